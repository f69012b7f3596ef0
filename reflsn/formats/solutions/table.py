"""`name value` text and CSV, as people type them and as spreadsheets save them."""

import csv
import re
from typing import NamedTuple

from reflsn.formats.solutions.listing import (
    Entry,
    Line,
    Listing,
    Positional,
    fault,
    plain,
    status_of,
)
from reflsn.formats.solutions.names import Names
from reflsn.formats.solutions.numbered import is_index, read_numbered
from reflsn.formats.solutions.separators import looks_numeric, with_decimal_points
from reflsn.formats.source import Source, lines_of, warn
from reflsn.model.numbers import quoted

_SPACE = " "
_DELIMITERS = (_SPACE, "\t", ";", ",", "|", "=", ":")
_SAMPLE = 200
_HEADINGS = {
    "column": ("value", "final value", "primal", "solution", "activity", "level", "val", "x"),
    "row": ("dual", "dual value", "shadow price", "marginal", "pi", "price", "value", "y"),
}
_OBJECTIVE = ("objective", "objective value", "obj", "=obj=")
_BARE_STATUSES = ("optimal", "infeasible", "unbounded", "infeasible or unbounded", "=infeas=")


class _Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


def read_table(source: Source, names: Names) -> Listing:
    lines = [
        Line(number, line)
        for number, line in enumerate(lines_of(source.text), 1)
        if line.strip() and not _is_comment(line.strip(), names)
    ]
    if (numbered := read_numbered(source, lines, names)) is not None:
        return numbered
    delimiter = _delimiter(lines[:_SAMPLE], names)
    layout = "name value" if delimiter in " =:" else "CSV"
    listing = Listing(layout, omits_zeros=True, is_one_vector=True)
    rows = [_Row(line.number, _cells(source, line, delimiter, names)) for line in lines]
    rows = [row for row in rows if row.filled and not _take_remark(row, listing, names)]
    entries = _entries(source, rows, names)
    if entries is None and listing.objective is not None and not rows:
        entries = []
    if entries is None and (rows or listing.status is None):
        raise fault(
            source,
            rows[0].line if rows else 0,
            f"its layout is not recognised, and no line has a {names.kind} of the model"
            + (f", such as {quoted(names.names[0])}, with a value" if names.names else ""),
        )
    if entries is not None:
        stated = [] if listing.objective is None else [Entry(None, listing.objective)]
        values = with_decimal_points(source, entries + stated, delimiter)
        listing.objective = values.pop().token if stated else None
        listing.primal = Positional(values) if isinstance(entries, Positional) else values
    return listing


def _is_comment(text: str, names: Names) -> bool:
    if text[0] not in "#%" and not re.fullmatch(r'(?i)"?sep=."?|[-=|:+\s]++', text):
        return False
    return text.rsplit(None, 1)[0] not in names and re.split(r"[,;\t]", text)[0] not in names


def _delimiter(sample: list[Line], names: Names) -> str:
    """The delimiter that sets off the most known names, or failing that the most numbers."""

    def score(delimiter: str) -> tuple[int, int]:
        rows = [[cell for cell in _split(line.text, delimiter, names) if cell] for line in sample]
        known = sum(cell in names for row in rows if len(row) > 1 for cell in row)
        if known:
            return known, sum(len(row) > 1 and looks_numeric(row[-1]) for row in rows)
        return 0, sum(all(map(looks_numeric, row)) and _count(row, sample, names) for row in rows)

    return max(_DELIMITERS, key=score)


def _count(row: list[str], sample: list[Line], names: Names) -> int:
    """How well a row of bare numbers fits: as all the values, or as one of them."""
    return len(sample) + 1 if len(row) == len(names.names) > 1 else len(row) == 1


def _split(text: str, delimiter: str, names: Names) -> list[str]:
    if delimiter in "=:":
        return [cell.strip() for cell in text.rsplit(delimiter, 1)]
    if delimiter == _SPACE:
        pair = text.strip().rsplit(None, 1)
        if pair[0] in names or not (pair[0].startswith('"') or len(pair[0].split()) > 1):
            return pair
        if '"' not in text:
            return text.split()
        text = " ".join(text.split())
    first = text.partition(delimiter)[0].strip()
    if '"' in text and not ('"' in first and first in names):
        try:
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
            return [cell.strip() for cell in cells]
        except csv.Error:  # A field past the module's limit, which is not ours to change.
            return [cell.strip().strip('"') for cell in text.split(delimiter)]
    return [
        cell.strip().strip('"') if k else cell.strip()
        for k, cell in enumerate(text.split(delimiter))
    ]


def _cells(source: Source, line: Line, delimiter: str, names: Names) -> list[str]:
    text = line.text
    if delimiter in " =:" and "#" in text and (remark := re.search(r"\s#\s", text)):
        text = text if text.strip().rsplit(None, 1)[0] in names else text[: remark.start()]
    cells = _split(text, delimiter, names) if text.strip() else []
    if text.count('"') % 2 and not any('"' in cell and cell in names for cell in cells):
        raise fault(source, line.number, "a quote is left open, so the file may be cut short")
    return cells


def _take_remark(row: _Row, listing: Listing, names: Names) -> bool:
    """Take a line that states the objective or the status, unless its label is a name."""
    cells = row.filled
    if len(cells) > 5 or cells[0] in names or cells[0][0].lower() not in "osiu=":
        return False
    text = plain(" ".join(cells))
    if text in _BARE_STATUSES:
        listing.status = status_of(text.replace("=infeas=", "infeasible"))
        return True
    if stated := re.fullmatch(r"status\b[ :=]*(\D+)", text):
        listing.status = status_of(stated[1])
        return True
    label, _, token = text.rpartition(" ")
    if (label in _OBJECTIVE or label.rstrip(" :=") in _OBJECTIVE) and looks_numeric(token):
        listing.objective = token
        return True
    return False


def _entries(source: Source, rows: list[_Row], names: Names) -> list[Entry] | None:
    if (across := _across(source, rows, names)) is not None:
        return across
    if (bare := _bare(rows, names)) is not None:
        return bare
    start = next((k for k, row in enumerate(rows) if _starts_data(row, names)), None)
    if start is None:
        for row in rows:
            if len(row.filled) == 2 and looks_numeric(row.filled[1]):
                return [Entry(row.filled[0], row.filled[1], row.line)]  # Refused for its name.
        return None
    # Pairs with unknown names just above are faulty data, and no title.
    while start and _is_like(rows[start - 1], rows[start]):
        start -= 1
    for row in rows[:start]:
        _check_title(source, row, names)
    return _down(source, rows[start - 1] if start else None, rows[start:], names)


def _check_title(source: Source, row: _Row, names: Names) -> None:
    """A value that is skipped as a title would pass for 0."""
    text = " ".join(row.filled)
    words = re.split(r"[\s,;=:|]+", text)
    if words[0] in names and any(map(looks_numeric, words[1:])):
        raise fault(source, row.line, f"{quoted(text)} is not laid out as the other lines are")
    if len(words) > 1 and (looks_numeric(words[-1]) or looks_numeric(row.filled[-1])):
        warn(f"{source.name}, line {row.line}: {quoted(text)} is taken as a title.")


def _starts_data(row: _Row, names: Names) -> bool:
    """A known name counts, unless the line reads as a heading or a title that mentions it."""
    cells = row.filled
    if any(map(looks_numeric, cells)):
        return any(cell in names for cell in (cells if len(cells) > 4 else cells[:2]))
    return cells[0] in names and not any(plain(c) in _HEADINGS[names.kind] for c in cells[1:])


def _is_like(row: _Row, data: _Row) -> bool:
    return len(row.filled) == len(data.filled) and looks_numeric(row.filled[-1])


def _across(source: Source, rows: list[_Row], names: Names) -> list[Entry] | None:
    """A line of names above a line of values."""
    if len(rows) < 2:
        return None
    head, values = rows[-2], rows[-1]
    labels = [cell for cell in head.filled if cell in names]
    if not labels or any(map(looks_numeric, head.filled)) or values.filled[0] in names:
        return None
    if len(labels) == 1 and len(values.filled) > 1:
        return None
    if any(_starts_data(row, names) for row in rows[:-2]):
        return None
    if len(values.cells) < len(head.cells) or any(values.cells[len(head.cells) :]):
        raise fault(source, values.line, "the values are not as many as the names above them")
    return [Entry(name, cell, values.line) for name, cell in zip(head.cells, values.cells) if name]


def _bare(rows: list[_Row], names: Names) -> list[Entry] | None:
    """Values in the model's order, down one column or along one line, perhaps under a heading."""
    start = next((k for k, row in enumerate(rows) if any(map(looks_numeric, row.filled))), None)
    if start is None or not all(map(looks_numeric, rows[start].filled)):
        return None
    data = rows[start:]
    is_line = len(data) == 1 and (len(data[0].filled) != 2 or data[0].filled[0] not in names)
    if not is_line and any(len(row.filled) > 1 for row in data):
        return None
    return Positional(Entry(None, cell, row.line) for row in data for cell in row.filled)


def _down(source: Source, header: _Row | None, rows: list[_Row], names: Names) -> list[Entry]:
    """One name and value to a line. Among more columns, a heading must say which is the value."""
    width = max(len(row.cells) for row in rows)
    if width * len(rows) > 8 * len(source.text):
        widest = max(rows, key=lambda row: len(row.cells))
        raise fault(source, widest.line, f"this line has {width} fields, far more than the others")
    table = [row.cells + [""] * (width - len(row.cells)) for row in rows]
    used = sorted({k for row in rows for k, cell in enumerate(row.cells) if cell})
    sample = table[:_SAMPLE]
    if len(used) > 2 and is_index([cells[used[0]] for cells in table]):
        used = used[1:] if any(cells[used[1]] in names for cells in sample) else used
    name_at = max(used[:8], key=lambda k: sum(cells[k] in names for cells in sample))
    others = [k for k in used if k != name_at]
    if len(others) > 1:
        numeric = [k for k in others if any(looks_numeric(cells[k]) for cells in table)]
        others = _headed(header, others, names) or numeric
    if len(others) != 1:
        odd = next((row for row in rows if len(row.filled) != 2), rows[0])
        raise fault(
            source,
            odd.line,
            f"a name and one value are needed, not {len(odd.filled)} fields. Among more columns, "
            f"head the right one {_HEADINGS[names.kind][0]!r}; quote a value with a decimal comma",
        )
    return [Entry(cells[name_at], cells[others[0]], row.line) for row, cells in zip(rows, table)]


def _headed(header: _Row | None, candidates: list[int], names: Names) -> list[int]:
    if header is None or max(candidates) >= len(header.cells):
        return []
    if not all(header.cells[k] for k in candidates[1:]):
        return []
    for heading in _HEADINGS[names.kind]:
        if found := [k for k in candidates if plain(header.cells[k].replace("_", " ")) == heading]:
            return found
    return []
