"""Free MPS, laid out so that it is fixed MPS too wherever the names and numbers are short."""

from collections.abc import Iterator

from reflsn.formats.spelling import Spelling, WrittenRow, label
from reflsn.model.numbers import ZERO, Q
from reflsn.model.problem import Problem
from reflsn.model.sparse import transpose

# HiGHS takes a line that starts with one of these for a header, indented or not.
_RESERVED = ("NAME", "OBJSENSE", "QSECTION", "QCMATRIX", "CSECTION", "'MARKER'")
# Older releases, such as 1.8, do the same with these, but only in capitals.
_RESERVED_IN_CAPITALS = (
    *("MAX", "MIN", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX", "ENDATA"),
    *("DELAYEDROWS", "MODELCUTS", "INDICATORS", "SETS", "SOS", "GENCONS"),
    *("PWLOBJ", "PWLNAM", "PWLCON"),
)


def mps_text(problem: Problem, *, fractions: bool = False) -> tuple[str, list[str]]:
    """The file's text, and a sentence for each way in which it departs from the problem."""
    spelling = Spelling(problem, mps_name, fractions=fractions)
    rows = list(spelling.rows(split_ranges=False))
    objective = spelling.fresh("row", "obj")
    lines = [f"NAME          {label(problem.name).lstrip('$*')}".rstrip()]
    if problem.maximize:
        lines += ["OBJSENSE", "    MAX"]
    lines += ["ROWS", f" N  {objective}", *(f" {_kind(row)}  {row.name}" for row in rows)]
    lines += ["COLUMNS", *_columns(problem, spelling, rows, objective)]
    lines += ["RHS", *_right_sides(problem, spelling, rows, objective)]
    for header, records in {
        "RANGES": list(_ranges(spelling, rows)),
        "BOUNDS": list(_bounds(problem, spelling)),
        "QUADOBJ": list(_quadratic(problem, spelling)),
    }.items():
        lines += [header, *records] if records else []
    return "\n".join([*spelling.comments("*"), *lines, "ENDATA", ""]), spelling.changes()


def mps_name(name: str) -> str:
    if " " in name or not name.isprintable():
        name = "".join(c if c.isprintable() and c != " " else "_" for c in name)
    is_reserved = name.upper() in _RESERVED or name in _RESERVED_IN_CAPITALS
    return f"_{name}" if name[0] in "$*" or is_reserved else name


def _record(first: str, second: str, token: str, kind: str = "") -> str:
    return f" {kind:<2} {first:<8}  {second:<8}  {token:>12}".rstrip()


def _kind(row: WrittenRow) -> str:
    """A ranged row hangs from its side nearer 0, which solvers in floats then keep exactly."""
    if row.low is None:
        return "L"
    if row.low == row.high:
        return "E"
    return "G" if row.high is None or abs(row.low) <= abs(row.high) else "L"


def _columns(
    problem: Problem, spelling: Spelling, rows: list[WrittenRow], objective: str
) -> Iterator[str]:
    columns = transpose((row.entries for row in rows), problem.n)
    for name, cost, entries in zip(spelling.columns, problem.c, columns):
        if cost or not entries:
            yield _record(name, objective, spelling.number(cost))
        for i, value in entries:
            yield _record(name, rows[i].name, spelling.number(value))


def _right_sides(
    problem: Problem, spelling: Spelling, rows: list[WrittenRow], objective: str
) -> Iterator[str]:
    name = spelling.fresh("row", "RHS")
    if problem.offset:
        yield _record(name, objective, spelling.number(-problem.offset))
    for row in rows:
        side = row.high if _kind(row) == "L" else row.low
        if side is None:  # As an N row, it would be dropped.
            yield _record(name, row.name, spelling.no_limit())
        elif side:
            yield _record(name, row.name, spelling.limit(side))


def _ranges(spelling: Spelling, rows: list[WrittenRow]) -> Iterator[str]:
    name = spelling.fresh("row", "RNG")
    for row in rows:
        if row.low is not None and row.high is not None and row.low != row.high:
            yield _record(name, row.name, spelling.limit(row.high - row.low))


def _bounds(problem: Problem, spelling: Spelling) -> Iterator[str]:
    name = spelling.fresh("column", "BND")
    for column, low, high in zip(spelling.columns, problem.lo, problem.hi):
        for kind, value in _bound_types(low, high):
            yield _record(name, column, "" if value is None else spelling.limit(value), kind)


def _bound_types(low: Q | None, high: Q | None) -> Iterator[tuple[str, Q | None]]:
    if low == high:
        yield "FR" if low is None else "FX", low
        return
    if low is None:
        yield "MI", None
    elif low or (high is not None and high < ZERO):  # Solvers differ on a lone negative UP.
        yield "LO", low
    if high is not None:
        yield "UP", high


def _quadratic(problem: Problem, spelling: Spelling) -> Iterator[str]:
    for i, row in enumerate(problem.hessian):
        for j, value in row:
            if j >= i:
                yield _record(spelling.columns[i], spelling.columns[j], spelling.number(value))
