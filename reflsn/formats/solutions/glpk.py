"""The raw layout of `glpsol -w`, which HiGHS writes too, and its older form, which CBC writes."""

import math
import re

from reflsn.formats.solutions.listing import (
    Entry,
    Line,
    Listing,
    Positional,
    cut_short,
    fault,
    filled_lines,
    plain,
    status_of,
    unexpected,
)
from reflsn.formats.source import Source

# The number of fields on the solution line and on a value line, and the value's place in that.
_SHAPES = {"bas": (7, 5, 3), "ipt": (6, 4, 2), "mip": (6, 3, 2)}
# The older layout gives a status as a number: undefined, feasible, infeasible, no feasible point
# exists, optimal or unbounded. These are the letters of today's layout.
_STATUS_LETTERS = {"1": "u", "2": "f", "3": "i", "4": "n", "5": "o", "6": "?"}
_SAME_VALUE = 1e-6
"""Only a row's identity rests on this. It allows for an interior-point method's residuals."""
NO_OPTIMUM = ("infeasible", "unbounded", "infeasible or unbounded")


def read_raw(source: Source) -> Listing:
    lines = [line for line in filled_lines(source) if line.text.split()[0].lower() != "c"]
    head = plain(lines[0].text).split()
    head_width, width, place = _SHAPES[head[1]]
    # HiGHS gives an infeasible or unbounded status in this comment only.
    comment = re.search(r"(?im)^[ \t]*+c[ \t]++status:(.*)", source.text)
    remarked = status_of(comment[1]) if comment else "unknown"
    fallback = remarked if remarked in NO_OPTIMUM else "unknown"
    if len(lines) == 1 and head[4:5] == ["u"] and fallback != "unknown":
        return Listing("GLPK raw", status=fallback)
    if plain(lines[-1].text) != "e o f":
        raise cut_short(source, "its closing `e o f`")
    if len(head) != head_width:
        raise unexpected(source, lines[0], "GLPK's solution line")
    values: dict[str, list[Entry]] = {"i": [], "j": []}
    for line in lines[1:-1]:
        words = line.text.split()
        entries = values.get(words[0].lower())
        if head[1] == "bas" and len(words) == width - 1 and not words[2].isalpha():
            words.insert(2, "")  # HiGHS leaves the basis status blank where it has no basis.
        if entries is None or len(words) != width or words[1] != str(len(entries) + 1):
            raise unexpected(source, line, "the next row or column")
        token = words[place] if entries is values["j"] else words[-1]
        reduced = None if head[1] == "mip" else words[-1]
        state = words[2] or None if head[1] == "bas" else None
        entries.append(Entry(None, token, line.number, reduced=reduced, state=state))
    if head[2:4] != [str(len(values["i"])), str(len(values["j"]))]:
        raise fault(source, lines[0].number, "its counts differ from the rows and columns listed")
    listing = Listing("GLPK raw", values["j"], values["i"], objective=head[-1], digits=15)
    listing.status = _raw_status("".join(head[4:-1]), fallback)
    if head[1] == "ipt":
        listing.status = interior_status(listing.status)
    if head[1] == "mip":
        listing.dual = None
    else:
        rows, columns = ([x for x in lines if x.text[0].lower() == mark] for mark in "ij")
        listing.free_rows = _objective_rows(rows, columns, head[-1])
    if head[4] == "u":
        listing.primal = listing.dual = listing.objective = None
    return listing


def _objective_rows(rows: list[Line], columns: list[Line], stated: str) -> list[int]:
    """The rows that could be the objective: their dual is 0, and their activity is its value.

    GLPK leaves the objective's constant out of that activity, which is then cx. Since
    c = A'y + d, cx is the sum of value times dual over all rows and columns.
    """
    try:
        fields = (line.text.split() for line in rows + columns)
        pairs = [(float(words[-2]), float(words[-1])) for words in fields]
        targets = (float(stated), sum(value * dual for value, dual in pairs))
    except ValueError:
        return []
    return [
        k
        for k, (activity, dual) in enumerate(pairs[: len(rows)])
        if not dual
        and any(
            math.isclose(activity, t, rel_tol=_SAME_VALUE, abs_tol=_SAME_VALUE) for t in targets
        )
    ]


def read_old_raw(source: Source) -> Listing:
    """What CBC's `gsolu` writes, as older releases of GLPK did.

    The counts of rows and columns come first, then the status and the objective. A line follows
    for each row and each column: basis status, value and dual, or for an integer model the value.
    """
    counts, head, *lines = filled_lines(source)
    m, n = (int(count[:12]) for count in counts.text.split())
    *codes, objective = head.text.split()
    if len(lines) < m + n:
        raise cut_short(source, f"all {m} rows and {n} columns")
    width = 3 if len(codes) == 2 else 1
    for k, line in enumerate(lines):
        if k >= m + n or len(line.text.split()) != width:
            raise unexpected(
                source, line, "the end" if k >= m + n else "a row's or column's values"
            )
    listing = Listing("GLPK old raw", objective=objective, digits=6)
    listing.status = _raw_status("".join(_STATUS_LETTERS[code] for code in codes))
    if codes[0] == "1":
        return Listing(listing.layout, status="unknown")
    listing.primal = Positional(
        Entry(None, words[width // 2], line.number, reduced=words[2] if width == 3 else None)
        for line in lines[m:]
        for words in [line.text.split()]
    )
    if width == 3:
        listing.dual = Positional(Entry(None, r.text.split()[2], r.number) for r in lines[:m])
        # CBC puts the objective first, with a dual of 1.0.
        if m and lines[0].text.split()[1:] == [objective, "1.0"]:
            listing.free_rows = [0]
        else:
            listing.free_rows = _objective_rows(lines[:m], lines[m:], objective)
    return listing


def _raw_status(letters: str, fallback: str = "unknown") -> str:
    if letters.startswith("n"):
        return "infeasible"
    known = {"ff": "optimal", "o": "optimal", "fn": "unbounded", "in": "infeasible or unbounded"}
    return known.get(letters, fallback)


def interior_status(status: str | None) -> str | None:
    """GLPK's interior-point method says "infeasible" of the primal and the dual together."""
    return "infeasible or unbounded" if status == "infeasible" else status
