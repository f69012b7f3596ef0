"""The solution files that are lists of names and values: CBC, SCIP, Gurobi, QSopt_ex, SoPlex."""

import re
from collections.abc import Sequence
from itertools import takewhile

from reflsn.formats.solutions.listing import (
    Entry,
    Line,
    Listing,
    cut_short,
    fault,
    filled_lines,
    named_value,
    plain,
    status_of,
    unexpected,
)
from reflsn.formats.source import Source, warn

_QSOPT_PARTS = ("vars:", "reduced cost:", "pi:", "slack:")
_SOPLEX_HEADING = re.compile(r"(primal solution|dual solution|reduced costs|primal ray|dual ray)\b")


def read_cbc(source: Source) -> Listing:
    """The first run of rising indices is given as duals, until `settle_cbc_rows` has seen it."""
    head, *lines = filled_lines(source)
    status, _, objective = plain(head.text).partition(" - objective value")
    blocks: list[list[Entry]] = [[]]
    duals = []
    last_index = -1
    for line in lines:
        words = line.text.removeprefix("**").split()
        if len(words) < 4 or not re.fullmatch(r"[0-9]{1,12}", words[0]):
            raise unexpected(source, line, "an index, a name and two values")
        if int(words[0]) <= last_index:  # The rows came first, and the columns start here.
            if len(blocks) == 2:
                raise fault(source, line.number, "the index starts over a second time")
            blocks.append([])
        last_index, name = int(words[0]), " ".join(words[1:-2])
        blocks[-1].append(Entry(name, words[-2], line.number, last_index, reduced=words[-1]))
        if len(blocks) == 1:
            duals.append(Entry(name, words[-1], line.number, last_index))
    return Listing(
        "CBC",
        blocks[-1],
        duals,
        status_of(status),
        objective.strip() or None,
        omits_zeros=True,
        digits=8,
    )


def settle_cbc_rows(
    source: Source, listing: Listing, columns: Sequence[str], rows: Sequence[str]
) -> None:
    """Tell CBC's rows from its columns, which no heading parts, and keep only complete duals."""

    def is_row(entry: Entry) -> bool:
        k = entry.place or 0
        return entry.name not in columns[k : k + 1] and entry.name in (*rows[k : k + 1], f"cons{k}")

    primal, dual = listing.primal or [], listing.dual or []
    if primal[:1] and dual[:1] and primal[0].line == dual[0].line:
        # The index never started over. Still, the first column listed may lie past the last row.
        dual = list(takewhile(is_row, dual))
        listing.primal = primal[len(dual) :]
    if 0 < len(dual) < len(rows):
        warn(
            f"{source.name}: it lists {len(dual)} of {len(rows)} rows, so the duals are left out. "
            "CBC lists every row with `printingOptions all`."
        )
    listing.dual = dual if dual and len(dual) >= len(rows) else None


def _with_row_numbers(entries: list[Entry] | None, prefix: str) -> list[Entry] | None:
    """QSopt_ex and SoPlex call a row that has no name by a prefix and its number from 1."""
    if entries is None:
        return None
    numbers = (re.fullmatch(f"{prefix}([1-9][0-9]{{0,11}})", entry.name or "") for entry in entries)
    return [e._replace(place=int(n[1]) - 1) if n else e for e, n in zip(entries, numbers)]


def read_scip(source: Source) -> Listing:
    listing = Listing("SCIP", omits_zeros=True, digits=15)
    with_costs = "(obj:" in source.text.lower()
    for line in filled_lines(source):
        heading = plain(line.text)
        if heading.startswith("solution status:"):
            listing.status = status_of(heading.partition(":")[2])
        elif heading.startswith("objective value:") and listing.primal is None:
            listing.primal, listing.objective = [], heading.partition(":")[2].strip()
        elif heading == "no solution available":
            return Listing("SCIP", status=listing.status or "unknown")
        elif listing.primal is None or (with_costs and not heading.endswith(")")):
            raise unexpected(source, line, "a name, a value and its cost")
        else:
            pair = line.text[: line.text.rfind("(")] if with_costs else line.text
            listing.primal.append(named_value(source, Line(line.number, pair.strip())))
    if listing.primal is None:
        raise cut_short(source, "its objective value")
    return listing


def read_gurobi(source: Source) -> Listing:
    entries = []
    listing = Listing("Gurobi", digits=17)
    for line in filled_lines(source):
        if plain(line.text).startswith("# objective value"):
            listing.objective = line.text.rpartition("=")[2].strip()
        elif not line.text.startswith("#"):
            entries.append(named_value(source, line))
    listing.primal = entries
    return listing


def read_qsopt(source: Source) -> Listing:
    listing = Listing("QSopt_ex", omits_zeros=True)
    parts: dict[str, list[Entry]] = {}
    entries = None
    for line in filled_lines(source):
        heading = plain(line.text)
        name, equals, token = line.text.rpartition("=")
        if heading in _QSOPT_PARTS:
            entries = parts.setdefault(heading, [])
        elif entries is not None and equals:
            entries.append(Entry(name.strip(), token.strip(), line.number))
        elif entries is None and heading.startswith("status"):
            listing.status = status_of(heading.removeprefix("status").replace("_", " "))
        elif entries is None and heading.startswith("value") and equals:
            listing.objective = token.strip()
        else:
            raise unexpected(source, line, "`name = value`")
    if listing.status == "optimal" or parts:
        for part in _QSOPT_PARTS:
            if part not in parts:
                raise cut_short(source, f"its part {part.upper()[:-1]}")
        listing.primal, listing.dual = parts["vars:"], _with_row_numbers(parts["pi:"], "c")
        listing.vectors["reduced_costs"] = parts["reduced cost:"]
    return listing


def read_soplex(source: Source) -> Listing:
    parts: dict[str, list[Entry]] = {}
    entries = None
    for line in filled_lines(source):
        heading = plain(line.text)
        if entries is not None and heading.startswith("all other"):
            entries = None
        elif entries is not None:
            entries.append(named_value(source, line))
        elif (found := _SOPLEX_HEADING.match(heading)) and found[1] not in parts:
            entries = parts[found[1]] = []
        elif not heading.startswith("no "):
            raise unexpected(source, line, "a heading of a SoPlex solution")
    if entries is not None:
        raise cut_short(source, "its closing `All other ...` line")
    rays = {"primal ray": "unbounded", "dual ray": "infeasible"}
    vectors = {
        "reduced_costs": parts.get("reduced costs"),
        "ray": parts.get("primal ray"),
        "farkas": _with_row_numbers(parts.get("dual ray"), "C"),
    }
    return Listing(
        "SoPlex",
        parts.get("primal solution"),
        _with_row_numbers(parts.get("dual solution"), "C"),
        next(
            (status for ray, status in rays.items() if ray in parts), None if parts else "unknown"
        ),
        omits_zeros=True,
        digits=16 if "(within" in source.text.lower() else None,
        vectors={name: entries for name, entries in vectors.items() if entries is not None},
    )
