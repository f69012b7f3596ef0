"""The raw, sparse, pretty and old raw solution files of HiGHS."""

import re
from collections.abc import Iterator
from itertools import islice

from reflsn.formats.solutions.listing import (
    Entry,
    Line,
    Listing,
    Positional,
    cut_short,
    filled_lines,
    named_value,
    plain,
    status_of,
    unexpected,
)
from reflsn.formats.source import Source

_BLOCK = re.compile(r"# (columns|rows) (-?)([0-9]{1,12})( sparse)?")
_BASIS_STATUSES = ("LB", "UB", "BS", "FX", "FR", "NB")
_MIP_LINES = ("objective_bound ", "mip_rel_gap ", "objective bound:", "mip rel gap:")
_TYPES = ("continuous", "integer", "semi-conts", "semi-int", "implicit")


def read_raw(source: Source) -> Listing:
    listing = Listing("HiGHS", digits=13, space="_")
    lines = filled_lines(source)
    part = ""
    for line in lines:
        heading = plain(line.text)
        if heading.startswith("model status"):
            stated = heading.partition(":")[2] or next(lines, Line(0, "")).text
            listing.status = status_of(stated)
        elif heading in ("# primal solution values", "# dual solution values"):
            part = heading.split()[1]
        elif heading == "# basis":
            _read_basis(listing, lines)
            break
        elif heading.startswith("objective "):
            listing.objective = line.text.split()[-1]
        elif heading == "none" and part:
            part = "none"
        elif block := _BLOCK.fullmatch(heading):
            entries = _block(source, lines, int(block[3]), sparse=bool(block[2] or block[4]))
            if (part, block[1]) == ("primal", "columns"):
                listing.primal = entries
                # With no nonzero to list, the sparse count has no sign.
                if block[2] or block[4] or not entries:
                    listing.layout, listing.omits_zeros = "HiGHS sparse", True
            elif (part, block[1]) == ("dual", "rows"):
                listing.dual = entries
            elif (part, block[1]) == ("dual", "columns") and _has_same_names(
                listing.primal, entries
            ):
                pairs = zip(listing.primal or [], entries)
                listing.primal = [entry._replace(reduced=dual.token) for entry, dual in pairs]
        elif heading not in ("feasible", "infeasible") and not heading.startswith(_MIP_LINES):
            raise unexpected(source, line, "a heading of a HiGHS solution")
    _check_complete(source, listing, part)
    return listing


def _has_same_names(first: list[Entry] | None, second: list[Entry]) -> bool:
    return first is not None and [e.name for e in first] == [e.name for e in second]


def _read_basis(listing: Listing, lines: Iterator[Line]) -> None:
    """A block has a name and a code on each line or, before version 2, all codes on one line."""
    blocks: dict[str, list[list[str]]] = {"": []}
    block = blocks[""]
    for line in lines:
        if heading := _BLOCK.fullmatch(plain(line.text)):
            block = blocks.setdefault(heading[1], [])
        else:
            block.append(line.text.split())
    if "columns" not in blocks or listing.primal is None or listing.dual is None:
        return
    is_named = any("v2" in words for words in blocks[""])
    for entries, name in ((listing.primal, "columns"), (listing.dual, "rows")):
        codes = [code for words in blocks.get(name, []) for code in words[-is_named:]]
        codes += ["missing"] * (len(entries) - len(codes))
        entries[:] = [entry._replace(state=code) for entry, code in zip(entries, codes)]


def _check_complete(source: Source, listing: Listing, part: str) -> None:
    if part == "" or (part == "primal" and listing.primal is None):
        raise cut_short(source, "its primal values")
    if (part == "primal" and not listing.omits_zeros) or (part == "dual" and listing.dual is None):
        raise cut_short(source, "its dual values")


def _block(source: Source, lines: Iterator[Line], count: int, *, sparse: bool) -> list[Entry]:
    entries = []
    for line in islice(lines, count):
        if sparse:
            rest = named_value(source, line)
            if not rest.token.isdigit() or len(line.text.split()) < 3:
                raise unexpected(source, line, "a name, a value and an index")
            line = Line(line.number, rest.name or "")
        entries.append(named_value(source, line))
    if len(entries) < count:
        raise cut_short(source, f"all {count} values of a block")
    return entries


def read_pretty(source: Source) -> Listing:
    listing = Listing("HiGHS pretty", digits=6, space="_")
    table, named = "", True
    tables: dict[str, list[Entry]] = {"columns": [], "rows": []}
    for line in filled_lines(source):
        heading = plain(line.text)
        if heading in tables:
            table = heading
        elif heading.startswith("index "):
            named = heading.endswith("name")
        elif heading.startswith("model status:"):
            listing.status = status_of(heading.partition(":")[2])
        elif heading.startswith("objective value:"):
            listing.objective = line.text.split()[-1]
        elif table and line.text.split()[0].isdigit():
            tables[table] += _pretty_entry(source, line, dual=table == "rows", named=named)
        elif not heading.startswith(_MIP_LINES):
            raise unexpected(source, line, "a line of a HiGHS table")
    if listing.status is None:
        raise cut_short(source, "its model status")
    listing.primal, listing.dual = tables["columns"] or None, tables["rows"] or None
    return listing


def _pretty_entry(source: Source, line: Line, *, dual: bool, named: bool) -> list[Entry]:
    """The line's primal or dual value, which is blank where HiGHS has none."""
    words = line.text.split()[1:]
    name = words.pop() if named and words else None
    numbers = [w for w in words if w.upper() not in _BASIS_STATUSES and w.lower() not in _TYPES]
    if not 2 <= len(numbers) <= 4:
        raise unexpected(source, line, "two bounds, a primal value, a dual value and a name")
    state = next((word for word in words if word.upper() in _BASIS_STATUSES), None)
    reduced = numbers[3] if len(numbers) == 4 else None
    tokens = numbers[3 if dual else 2 :][:1]
    return [Entry(name, token, line.number, reduced=reduced, state=state) for token in tokens]


def read_old_raw(source: Source) -> Listing:
    """Style -1: the counts, three flags, and a line of value, dual and basis status for each."""
    lines = list(filled_lines(source))
    n, m = (int(count[:12]) for count in lines[0].text.split()[:2])
    has_primal, has_dual, has_basis = (
        any(plain(line.text) == f"t {part}" for line in lines[1:4])
        for part in ("primal solution", "dual solution", "basis")
    )
    if not has_primal:
        return Listing("HiGHS old raw", status="unknown")
    if len(lines) != n + m + 6:
        raise cut_short(source, f"exactly {n} columns and {m} rows")
    columns, rows = lines[5 : 5 + n], lines[6 + n :]
    for line in columns + rows:
        if len(line.text.split()) != 1 + has_dual + has_basis:
            raise unexpected(source, line, "the values of a row or column")
    listing = Listing("HiGHS old raw", digits=15)

    def entry(line: Line, place: int) -> Entry:
        words = line.text.split()
        reduced, state = words[1] if has_dual else None, words[-1] if has_basis else None
        return Entry(None, words[place], line.number, reduced=reduced, state=state)

    listing.primal = Positional(entry(line, 0) for line in columns)
    if has_dual:
        listing.dual = Positional(entry(line, 1) for line in rows)
    return listing
