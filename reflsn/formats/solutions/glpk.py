"""The solution files of glpsol: the raw one of -w, and the report of -o."""

from reflsn.formats.solutions.listing import (
    Entry,
    Line,
    Listing,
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
_NONBASIC = ("NL", "NU", "NF", "NS")


def read_raw(source: Source) -> Listing:
    lines = [line for line in filled_lines(source) if line.text.split()[0].lower() != "c"]
    head = plain(lines[0].text).split()
    head_width, width, place = _SHAPES[head[1]]
    if plain(lines[-1].text) != "e o f":
        raise cut_short(source, "its closing `e o f`")
    if len(head) != head_width:
        raise unexpected(source, lines[0], "GLPK's solution line")
    values: dict[str, list[Entry]] = {"i": [], "j": []}
    for line in lines[1:-1]:
        words = line.text.split()
        entries = values.get(words[0].lower())
        if entries is None or len(words) != width or words[1] != str(len(entries) + 1):
            raise unexpected(source, line, "the next row or column")
        token = words[place] if entries is values["j"] else words[-1]
        entries.append(Entry(None, token, line.number))
    if head[2:4] != [str(len(values["i"])), str(len(values["j"]))]:
        raise fault(source, lines[0].number, "its counts differ from the rows and columns listed")
    listing = Listing("GLPK raw", values["j"], values["i"], objective=head[-1], digits=15)
    listing.status = _raw_status("".join(head[4:-1]))
    if head[1] == "ipt":
        listing.status = _interior_status(listing.status)
    if head[1] == "mip":
        listing.dual = None
    if head[4] == "u":
        listing.primal = listing.dual = listing.objective = None
    return listing


def _raw_status(letters: str) -> str:
    if letters.startswith("n"):
        return "infeasible"
    known = {"ff": "optimal", "o": "optimal", "fn": "unbounded", "in": "infeasible or unbounded"}
    return known.get(letters, "unknown")


def _interior_status(status: str | None) -> str | None:
    """GLPK's interior-point method says "infeasible" of the primal and the dual together."""
    return "infeasible or unbounded" if status == "infeasible" else status


def read_report(source: Source) -> Listing:
    listing = Listing("GLPK report", digits=6, space="")
    tables: dict[str, list[Entry]] = {"row": [], "column": []}
    table, objective_row, has_duals, undefined = "", "", False, False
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
            if has_duals and " st " not in heading:
                listing.status = _interior_status(listing.status)
        elif table in tables and words[0].isdigit():
            if len(words) == 2:  # A long name pushes its numbers to the next line.
                line = Line(line.number, f"{line.text} {next(lines, Line(0, '')).text}")
            tables[table].append(_report_entry(source, line, dual=table == "row"))
        elif table and heading.strip("- "):
            raise unexpected(source, line, "a line of a GLPK table")
    else:
        raise cut_short(source, "its closing lines")
    if undefined:
        return Listing(listing.layout, status="unknown")
    listing.primal = tables["column"]
    if has_duals:
        listing.dual = [entry for entry in tables["row"] if entry.name != objective_row]
    return listing


def _report_entry(source: Source, line: Line, *, dual: bool) -> Entry:
    words = line.text.split()
    state = words.pop(2).upper() if words[2:] and words[2].upper() in (*_NONBASIC, "B", "*") else ""
    if len(words) < 3:
        raise unexpected(source, line, "a name and its activity")
    if not dual:
        return Entry(words[1], words[2], line.number)
    blank = state == "B" or words[-1].lower() == "eps"
    return Entry(words[1], "0" if blank else words[-1], line.number)
