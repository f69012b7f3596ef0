"""Recognise a solution file by its content, and turn it into vectors in a model's order."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from reflsn.formats.solutions import glpk, glpk_report, highs, sparse_lists, structured
from reflsn.formats.solutions.listing import Entry, Listing, Positional, fault
from reflsn.formats.solutions.names import Names
from reflsn.formats.solutions.positions import model_rows, with_model_names
from reflsn.formats.solutions.table import read_table
from reflsn.formats.source import FilePath, Source, decode, read_bytes, warn
from reflsn.formats.tokens import NumberTable
from reflsn.model.errors import InputError
from reflsn.model.numbers import ZERO, Floats, Q, check_floats, quoted

# Each is matched against the file's start, in lower case, with single spaces and no blank lines.
_LAYOUTS: tuple[tuple[str, Callable[[Source], Listing]], ...] = (
    (
        r"\{\s?[\"}]|\{\s?$|\[\s?(?:[-\"\[\]{.0-9]|nan|null|inf|$)(?![^\n]*\] \S+\n)",
        structured.read_json,
    ),
    (r"<\?xml|<cplexsolution|<!doctype", structured.read_cplex),
    (r"model status\b(?!:.*\n[^#])", highs.read_raw),
    (r"\d+ \d+ : number of columns and rows", highs.read_old_raw),
    (r"columns\nindex ", highs.read_pretty),
    (r"(?:c(?: .*)?\n)*+s (?:bas|ipt|mip) ", glpk.read_raw),
    (r"problem:.*\nrows:", glpk_report.read_report),
    (r"[a-z][^\n]* - objective value", sparse_lists.read_cbc),
    (
        r"(?:solution status:.*\n)?objective value: \S+(?:\n.*\(obj:|\n?$)"
        r"|solution status:(?:.*\n?$|.*\nno solution)|no solution available",
        sparse_lists.read_scip,
    ),
    (r"(?:#.*\n)*?# objective value =", sparse_lists.read_gurobi),
    (r"status = [a-z_ ]+(?:\nstatus |\n?$)", sparse_lists.read_qsopt),
    (r"(?:primal|dual) (?:solution|ray) \(name|no (?:primal|dual) ", sparse_lists.read_soplex),
)
_OLD_GLPK = r"\d+ \d+\n(?:[1-6] [1-6] [-+.\d]\S*\n|[1-6] [-+.\d]\S*\n[-+.\d]\S*\n)"
_HEAD = 8192
_FEWEST_ROUNDED_DIGITS = 4
_OBJECTIVE_IN_DOUBT = "it counts the objective as a row, and several rows could be that one"
_PART_OF = {"reduced_costs": "duals", "ray": "ray", "farkas": "ray", "basis": "basis"}

_Placed = Sequence[Entry | None]
"""The entry of each of the model's columns or rows, or None where the file leaves it out."""


@dataclass(frozen=True)
class SolutionFile:
    """What a file claims. Nothing in it has been checked against the model but names and counts.

    `status` is "optimal", "infeasible", "unbounded", "infeasible or unbounded", "limit",
    "unknown", or None if the file states none. Only under "optimal" or None is `x` a claimed
    optimum. A `dual` is the optimal value's rate of change with its row's limit, in the model's
    own sense. `absent` counts the columns that were left out and so are 0. `digits` is the
    number of significant digits that the values have, or None if they are exact.

    `basis` has the statuses of the columns and those of the rows: the file's words, in lower case.
    `unusable` names each part besides x and `dual` that could not be read, with the cause.
    """

    x: tuple[Q, ...] | None
    dual: tuple[Q, ...] | None
    status: str | None
    stated_objective: Q | None
    layout: str
    absent: int
    digits: int | None
    reduced_costs: tuple[Q, ...] | None = None
    ray: tuple[Q, ...] | None = None
    farkas: tuple[Q, ...] | None = None
    basis: tuple[tuple[str, ...], tuple[str, ...]] | None = None
    unusable: tuple[tuple[str, str], ...] = ()


def read_solution(
    path: FilePath,
    column_names: Sequence[str],
    row_names: Sequence[str],
    *,
    maximize: bool = False,
    floats: Floats = "decimal",
    duals: FilePath | None = None,
) -> SolutionFile:
    """Read a solution in any known layout.

    `maximize` is the model's sense, which sets the sign of a reflsn certificate's duals. `floats`
    says what the floats of a .npy file mean. `duals` is a second file, whose duals, reduced costs
    or Farkas vector take the place of the first one's.
    """
    source, listing = _load(path, Names(column_names, "column"), floats)
    if listing.primal is None and listing.status in (None, "optimal"):
        has = "duals but no" if listing.dual is not None else "no"
        raise fault(source, 0, f"this {listing.layout} file holds {has} values of the variables")
    if listing.layout == "CBC":
        sparse_lists.settle_cbc_rows(source, listing, column_names, row_names)
    x = dual = columns = rows = None
    if listing.primal is not None:
        columns = _placed(
            source, listing, listing.primal, Names(column_names, "column", listing.space)
        )
        x = _values(source, columns, column_names)
    if listing.dual is not None:
        rows = _placed_rows(source, listing, listing.dual, row_names)
        if rows is None:
            warn(f"{source.name}: {_OBJECTIVE_IN_DOUBT}, so the duals are left out.")
        else:
            dual = _duals(source, listing, rows, row_names, maximize)
    found = SolutionFile(
        x=x,
        dual=dual,
        status=listing.status,
        stated_objective=_objective(source, listing.objective),
        layout=listing.layout,
        absent=0 if listing.primal is None else len(column_names) - len(listing.primal),
        digits=_digits(listing),
        **_other_parts(source, listing, columns, rows, column_names, row_names),
    )
    if duals is None:
        return found
    source, listing, dual = _second_file(duals, column_names, row_names, maximize, floats)
    more = _other_parts(source, listing, None, None, column_names, row_names)
    return replace(
        found,
        dual=dual,
        reduced_costs=more.get("reduced_costs"),
        farkas=more.get("farkas", found.farkas),
        status=listing.status if found.status == "unknown" and "farkas" in more else found.status,
        unusable=found.unusable + more["unusable"],
    )


def read_duals(
    path: FilePath,
    column_names: Sequence[str],
    row_names: Sequence[str],
    *,
    maximize: bool = False,
    floats: Floats = "decimal",
) -> tuple[Q, ...]:
    """The row duals in a solver's file, or the one vector in a plain file, taken as duals."""
    source, listing, dual = _second_file(path, column_names, row_names, maximize, floats)
    if dual is None:
        raise fault(source, 0, f"this {listing.layout} file holds no duals of rows")
    return dual


def _second_file(
    path: FilePath, columns: Sequence[str], rows: Sequence[str], maximize: bool, floats: Floats
) -> tuple[Source, Listing, tuple[Q, ...] | None]:
    source, listing = _load(path, Names(rows, "row"), floats)
    if listing.layout == "CBC":
        sparse_lists.settle_cbc_rows(source, listing, columns, rows)
    entries = listing.dual
    if entries is None and listing.is_one_vector:
        entries = listing.primal
    if entries is None:
        return source, listing, None
    if (placed := _placed_rows(source, listing, entries, rows)) is None:
        raise fault(source, 0, _OBJECTIVE_IN_DOUBT)
    return source, listing, _duals(source, listing, placed, rows, maximize)


def _load(path: FilePath, names: Names, floats: Floats) -> tuple[Source, Listing]:
    check_floats(floats)
    name, data = read_bytes(path)
    if data.startswith(b"\x93NUMPY"):
        return Source(name, ""), structured.read_npy(name, data, len(names.names), floats)
    source = decode(name, data)
    return source, listing_of(source, names)


def listing_of(source: Source, names: Names) -> Listing:
    head = re.sub(r" ?\n\s*", "\n", re.sub(r"[^\S\n]+", " ", source.text.lstrip()[:_HEAD].lower()))
    if not head and names.names:
        raise fault(source, 0, "the file is empty")
    if not head:
        return Listing("name value", [], is_one_vector=True)
    if re.match(_OLD_GLPK, head):
        return glpk.read_old_raw(source)
    # A variable may well be called `[1]` or `model status`.
    first = source.text.lstrip()[:_HEAD].partition("\n")[0].rsplit(None, 1)
    if len(first) < 2 or first[0] not in names or not re.fullmatch(r"[-+./0-9eE]+", first[1]):
        for pattern, read in _LAYOUTS:
            if re.match(pattern, head):
                return read(source)
    return read_table(source, names)


def _placed_rows(
    source: Source, listing: Listing, entries: list[Entry], rows: Sequence[str]
) -> _Placed | None:
    names = Names(rows, "row", listing.space)
    kept = model_rows(listing, entries, names)
    return None if kept is None else _placed(source, listing, kept, names)


def _duals(
    source: Source, listing: Listing, placed: _Placed, rows: Sequence[str], maximize: bool
) -> tuple[Q, ...]:
    dual = _values(source, placed, rows)
    return tuple(-value for value in dual) if maximize and listing.dual_is_of_minimum else dual


def _other_parts(
    source: Source,
    listing: Listing,
    columns: _Placed | None,
    rows: _Placed | None,
    column_names: Sequence[str],
    row_names: Sequence[str],
) -> dict[str, Any]:
    """The further fields of a `SolutionFile`. A flaw in one of them does not spoil the rest."""

    def listed(name: str) -> tuple[_Placed, Sequence[str]]:
        is_by_row = name in ("farkas", "basis of rows")
        names = Names(*((row_names, "row") if is_by_row else (column_names, "column")))
        return _placed(source, listing, listing.vectors[name], names), names.names

    def vector(name: str) -> tuple[Q, ...] | None:
        if name in listing.vectors:
            return _values(source, *listed(name))
        # A column that is left out has the value 0, but may have any reduced cost.
        entries = [e for e in columns or () if e is not None and e.reduced is not None]
        if name != "reduced_costs" or not entries or len(entries) < len(column_names):
            return None
        return _values(source, [e._replace(token=e.reduced or "") for e in entries], column_names)

    def basis(_: str) -> tuple[tuple[str, ...], ...] | None:
        if "basis of rows" in listing.vectors:
            both = (listed(f"basis of {kind}")[0] for kind in ("columns", "rows"))
            return tuple(
                tuple(e.token.lower() if e else "missing" for e in placed) for placed in both
            )
        placed = [*(columns or [None]), *([None] * len(row_names) if rows is None else rows)]
        states = tuple(entry.state.lower() for entry in placed if entry and entry.state)
        n = len(column_names)
        return (states[:n], states[n:]) if len(states) == len(placed) else None

    found: dict[str, Any] = {"unusable": ()}
    for name, part in _PART_OF.items():
        try:
            if (value := (basis if name == "basis" else vector)(name)) is not None:
                found[name] = value
        except InputError as error:
            found["unusable"] += ((part, str(error).rstrip(".")),)
    return found


def _placed(source: Source, listing: Listing, entries: list[Entry], names: Names) -> _Placed:
    size = len(names.names)
    positional = isinstance(entries, Positional) or any(e.name is None for e in entries[:1])
    if positional and len(entries) != size:
        cause = (
            f"it has {len(entries)} values without names, and the model has {size} {names.kind}s"
        )
        raise fault(source, 0, cause)
    values: dict[int, Entry] = {}
    respelled = None
    for position, entry in enumerate(with_model_names(source, entries, names)):
        name, line = entry.name, entry.line
        try:
            k = position if name is None else names.index(name)
            if k in values:
                raise InputError(f"{quoted(names.names[k])} is given twice")
            values[k] = entry
        except InputError as error:
            raise fault(source, line, str(error)) from None
        if name not in (None, names.names[k], f"'{names.names[k]}") and respelled is None:
            respelled = f"{quoted(name)} is taken for the {names.kind} {quoted(names.names[k])}"
    if len(values) < size and not listing.omits_zeros:
        missing = next(name for k, name in enumerate(names.names) if k not in values)
        cause = (
            f"the {names.kind} {quoted(missing)} is missing, and {listing.layout} files list all"
        )
        raise fault(source, 0, cause)
    if respelled:
        warn(f"{source.name}: {respelled}, and other names likewise.")
    return [values.get(k) for k in range(size)]


def _values(source: Source, placed: _Placed, names: Sequence[str]) -> tuple[Q, ...]:
    numbers, values = NumberTable(), []
    for entry, name in zip(placed, names):
        try:
            values.append(ZERO if entry is None else _value(numbers, entry.token, name))
        except InputError as error:
            raise fault(source, entry.line if entry else 0, str(error)) from None
    return tuple(values)


def _value(numbers: NumberTable, token: str, name: str) -> Q:
    if not token:
        raise InputError(f"{quoted(name)} has no value")
    try:
        return numbers[token]
    except InputError as error:
        raise InputError(f"the value of {quoted(name)}: {error}") from None


def _objective(source: Source, token: str | None) -> Q | None:
    if token is None or token.lower().lstrip("+-") in ("nan", "inf", "infinity"):
        return None
    try:
        return NumberTable()[token]
    except InputError as error:
        raise fault(source, 0, f"the stated objective: {error}") from None


def _digits(listing: Listing) -> int | None:
    """The layout's precision, or else that of the longest decimal if it looks rounded."""
    if listing.digits is not None:
        return listing.digits
    decimals = (e.token for e in listing.primal or () if not e.token.lstrip("+-").isdigit())
    mantissas = (re.split("[eEdD]", token)[0] for token in decimals if "/" not in token)
    longest = max((len(m.replace(".", "").lstrip("+-0")) for m in mantissas), default=0)
    return longest if longest >= _FEWEST_ROUNDED_DIGITS else None
