"""The report of `glpsol -o`, which HiGHS writes too."""

import re

from reflsn.formats.solutions.glpk import NO_OPTIMUM, interior_status
from reflsn.formats.solutions.listing import (
    Entry,
    Line,
    Listing,
    cut_short,
    filled_lines,
    plain,
    status_of,
    unexpected,
)
from reflsn.formats.source import Source

_LONGEST_NAME_IN_LINE = 12
# With no basis, HiGHS leaves every marginal blank, and a line's last number is then a limit. A
# marginal shows as `< eps`, as a fourth number, or as text past the two limits' 28 columns.
_SHOWS_MARGINAL = re.compile(r"^\S++\s++\S++\s++[-+.\d]\S*+(?:.{30}|(?:\s++\S++){3}|.*eps$)", re.I)
_STATES = ("B", "NL", "NU", "NF", "NS", "*")


def read_report(source: Source) -> Listing:
    listing = Listing("GLPK report", digits=6, space="")
    tables: dict[str, list[Entry]] = {"row": [], "column": []}
    table, has_duals, shows_duals, undefined = "", False, False, False
    objective_row = ""
    lines = filled_lines(source)
    for line in lines:
        heading, words = plain(line.text), line.text.split()
        if heading.startswith(("karush", "integer feasibility", "end of output")):
            break
        if heading.startswith("status:"):
            listing.status, undefined = status_of(heading[7:]), "undefined" in heading
        elif heading.startswith("objective:") and len(words) >= 3:
            listing.objective, objective_row = words[-2], words[1] if "=" in words else ""
        elif heading.startswith(("no. row", "no. column")):
            table, has_duals = heading.split()[1].rstrip("s"), "marginal" in heading
            shows_duals = shows_duals or " st " in heading
            if has_duals and " st " not in heading:
                listing.status = interior_status(listing.status)
        elif table in tables and words[0].isdigit():
            # A long name pushes its numbers to the next line.
            if len(words) == 2 and len(words[1].encode(errors="replace")) > _LONGEST_NAME_IN_LINE:
                line = Line(line.number, f"{line.text} {next(lines, Line(0, '')).text}")
                words = line.text.split()
            shows_duals = shows_duals or bool(_SHOWS_MARGINAL.search(line.text))
            entry, is_free = _report_entry(source, line, words[1:], dual=table == "row")
            if is_free and table == "row":
                # The objective goes first, since it is the likeliest to be missing from the model.
                rank = 0 if entry.name in ("", objective_row) else len(listing.free_rows)
                listing.free_rows.insert(rank, len(tables["row"]))
            tables[table].append(entry)
        elif table and heading.strip("- "):
            raise unexpected(source, line, "a line of a GLPK table")
    else:
        if not table and listing.status in NO_OPTIMUM:  # With no point, HiGHS stops here.
            return Listing(listing.layout, status=listing.status)
        raise cut_short(source, "its closing lines")
    if undefined:
        return Listing(listing.layout, status="unknown")
    listing.primal = tables["column"]
    if has_duals and shows_duals:
        listing.dual = tables["row"]
    else:
        listing.primal = [entry._replace(reduced=None) for entry in listing.primal]
    return listing


def _report_entry(
    source: Source, line: Line, words: list[str], *, dual: bool
) -> tuple[Entry, bool]:
    """The value or the dual in a line's words, and whether the line shows no limit."""
    # HiGHS lists an objective that has no name as its status, if any, and its activity.
    if dual and words and len(words) == 1 + (words[0].upper() == "B"):
        return Entry("", "0", line.number), True
    name, *numbers = words or [""]
    state = numbers.pop(0).upper() if numbers and numbers[0].upper() in _STATES else ""
    if not numbers:
        raise unexpected(source, line, "a name and its activity")
    is_tiny = numbers[-1].lower() == "eps"
    is_free = len(numbers) == (3 if is_tiny else 1)
    marginal = "0" if state == "B" or is_tiny or is_free else numbers[-1]
    token, in_basis = marginal if dual else numbers[0], state.strip("*") or None
    return Entry(name, token, line.number, reduced=marginal, state=in_basis), is_free
