"""The CPLEX LP format, in the part of it that HiGHS and GLPK read."""

import re
from collections.abc import Iterable, Iterator

from reflsn.formats.lp.syntax import KEYWORD
from reflsn.formats.spelling import Spelling, WrittenRow, label
from reflsn.model.numbers import ZERO, Q
from reflsn.model.problem import Problem

_WIDTH = 100
_FORBIDDEN = re.compile(r"[^A-Za-z0-9!\"#$%&(),.?@_`'{}|~]")
# HiGHS reads a number from any name that starts with inf or nan.
_NEEDS_PREFIX = re.compile(rf"[0-9.,()]|inf|nan|(?:{KEYWORD}|free|subject|such)\Z", re.IGNORECASE)


def lp_text(problem: Problem, *, fractions: bool = False) -> tuple[str, list[str]]:
    """The file's text, and a sentence for each way in which it departs from the problem."""
    spelling = Spelling(problem, lp_name, fractions=fractions)
    rows = list(spelling.rows(split_ranges=True)) or [_filler(spelling)]
    lines = ["Maximize" if problem.maximize else "Minimize"]
    lines += _wrapped(f"{spelling.fresh('row', 'obj')}:", _objective(problem, spelling))
    lines.append("Subject To")
    for row in rows:
        lines += _wrapped(f"{row.name}:", _constraint(row, spelling))
    if bounds := list(_bounds(problem, spelling)):
        lines += ["Bounds", *bounds]
    title = [f"\\ Problem: {label(problem.name)}"] if label(problem.name) else []
    return "\n".join([*title, *spelling.comments("\\"), *lines, "End", ""]), spelling.changes()


def lp_name(name: str) -> str:
    name = _FORBIDDEN.sub("_", name.replace("[", "(").replace("]", ")"))
    if name.count("(") != name.count(")"):
        name = name.replace("(", "_").replace(")", "_")
    return f"_{name}" if _NEEDS_PREFIX.match(name) else name


def _filler(spelling: Spelling) -> WrittenRow:
    name = spelling.fresh("row", "filler")
    spelling.record(None, "GLPK needs a row, so the row 0 >= 0 is added", topic="filler")
    return WrittenRow(name, (), ZERO, None)


def _term(value: Q, name: str, spelling: Spelling) -> str:
    # The sign stands apart, so a note is keyed by the token without it.
    return f"{'-' if value < 0 else '+'} {spelling.number(abs(value))} {name}".rstrip()


def _limit(value: Q, spelling: Spelling) -> str:
    return ("-" if value < 0 else "") + spelling.limit(abs(value))


def _objective(problem: Problem, spelling: Spelling) -> Iterator[str]:
    """Every column is named, since readers number the columns as they meet them."""
    names = spelling.columns
    for cost, name in zip(problem.c, names):
        yield _term(cost, name, spelling)
    if problem.hessian:
        yield "+ ["
        for i, row in enumerate(problem.hessian):
            for j, value in row:
                if j == i:
                    yield _term(value, f"{names[i]}^2", spelling)
                elif j > i:
                    yield _term(2 * value, f"{names[i]} * {names[j]}", spelling)
        yield "] / 2"
    if problem.offset:
        yield _term(problem.offset, "", spelling)


def _constraint(row: WrittenRow, spelling: Spelling) -> Iterator[str]:
    for j, value in row.entries or ([(0, ZERO)] if spelling.columns else []):
        yield _term(value, spelling.columns[j], spelling)
    if row.low is not None:
        yield f"{'>=' if row.high is None else '='} {_limit(row.low, spelling)}"
    else:
        yield f"<= {spelling.no_limit() if row.high is None else _limit(row.high, spelling)}"


def _bounds(problem: Problem, spelling: Spelling) -> Iterator[str]:
    for name, low, high in zip(spelling.columns, problem.lo, problem.hi):
        if low is None and high is None:
            yield f" {name} free"
        elif high is None:
            if low:
                yield f" {name} >= {_limit(low, spelling)}"
        elif low == high:
            yield f" {name} = {_limit(high, spelling)}"
        else:
            floor = "-inf" if low is None else _limit(low, spelling)
            yield f" {floor} <= {name} <= {_limit(high, spelling)}"


def _wrapped(first: str, pieces: Iterable[str]) -> Iterator[str]:
    line = f" {first}"
    for piece in pieces:
        if len(line) + len(piece) >= _WIDTH:
            yield line
            line = "  "
        line += f" {piece}"
    yield line
