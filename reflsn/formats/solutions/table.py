"""`name value` text and CSV, as people type them and as spreadsheets save them.

Such a file does not say how it is laid out, so `read_table` makes these guesses, in this order:

1. Numbered values, `0,2.5` and `1,4`. They are tried on whole lines, before a delimiter is chosen,
   since a comma there could also be a decimal mark (numbered.py).
2. The delimiter, which cuts each line into cells (cells.py).
3. Lines that state the objective or the status are set aside.
4. What remains has one of three shapes. The last is the loosest, so it is tried last.

       names above values      bare values      a name and a value to a line
       east,west               2                east,2
       2,4                     4                west,4

5. The decimal mark, which is the same for all values (separators.py).

Lines above the data are titles. A variable that is left out counts as 0, so a line of data that
passed for a title would be a silent misreading. `_check_title` guards against that.
"""

import re

from reflsn.formats.solutions.cells import (
    SAMPLE,
    TYPED_DELIMITERS,
    Row,
    content_lines,
    guess_delimiter,
    split_row,
)
from reflsn.formats.solutions.listing import Entry, Listing, Positional, fault, plain, status_of
from reflsn.formats.solutions.names import Names
from reflsn.formats.solutions.numbered import is_index, read_numbered
from reflsn.formats.solutions.separators import looks_numeric, with_decimal_points
from reflsn.formats.source import Source, warn
from reflsn.model.numbers import quoted

# What the field of values may be headed, the surest first.
_HEADINGS = {
    "column": ("value", "final value", "primal", "solution", "activity", "level", "val", "x"),
    "row": ("dual", "dual value", "shadow price", "marginal", "pi", "price", "value", "y"),
}
_OBJECTIVE_LABELS = ("objective", "objective value", "obj", "=obj=")
_BARE_STATUSES = ("optimal", "infeasible", "unbounded", "infeasible or unbounded", "=infeas=")
_LONGEST_CLAIM = 6
"""The most cells in a line such as `model status: primal infeasible or unbounded`."""
_NAME_FIELDS = 8
"""The names are looked for in this many fields from the left."""
_MOST_CELLS_PER_CHARACTER = 8
"""Padding every line to the widest must not make the table far larger than its file."""


def read_table(source: Source, names: Names) -> Listing:
    lines = content_lines(source, names)
    if (numbered := read_numbered(source, lines, names)) is not None:
        return numbered

    delimiter = guess_delimiter(lines, names)
    rows = [split_row(source, line, delimiter, names) for line in lines]

    layout = "name value" if delimiter in TYPED_DELIMITERS else "CSV"
    listing = Listing(layout, omits_zeros=True, is_one_vector=True)
    rows = [row for row in rows if row.filled and not _record_claim(row, listing, names)]
    if not rows and listing.objective is None and listing.status is not None:
        return listing  # A status alone, such as `infeasible`.

    # An objective alone claims the point 0.
    entries = [] if not rows and listing.objective is not None else _entries(source, rows, names)

    stated = [] if listing.objective is None else [Entry(None, listing.objective)]
    values = with_decimal_points(source, entries + stated, delimiter)
    listing.objective = values.pop().token if stated else None
    listing.primal = Positional(values) if isinstance(entries, Positional) else values
    return listing


def _record_claim(row: Row, listing: Listing, names: Names) -> bool:
    """If a line states the objective or the status, record that. A variable's name comes first."""
    cells = row.filled
    if len(cells) > _LONGEST_CLAIM or cells[0] in names:
        return False
    text = plain(" ".join(cells))
    label, _, token = text.rpartition(" ")
    if text in _BARE_STATUSES:
        listing.status = status_of(text.replace("=infeas=", "infeasible"))
    elif stated := re.fullmatch(r"(?:model |solution )?status\b[ :=]*(\D+)", text):
        listing.status = status_of(stated[1])
    elif {label, label.rstrip(" :=")}.intersection(_OBJECTIVE_LABELS) and looks_numeric(token):
        listing.objective = token
    else:
        return False
    return True


def _entries(source: Source, rows: list[Row], names: Names) -> list[Entry]:
    """The entries of the first shape that fits. A shape that does not fit gives None."""
    for shape in (_names_above_values, _bare_values, _name_and_value_lines):
        if (entries := shape(source, rows, names)) is not None:
            return entries
    for row in rows:
        if len(row.filled) == 2 and looks_numeric(row.filled[1]):
            # It has the last shape, and the caller will refuse this name as unknown.
            return [Entry(row.filled[0], row.filled[1], row.line)]
    raise fault(
        source,
        rows[0].line if rows else 0,
        f"its layout is not recognised, and no line has a {names.kind} of the model"
        + (f", such as {quoted(names.names[0])}, with a value" if names.names else ""),
    )


def _names_above_values(source: Source, rows: list[Row], names: Names) -> list[Entry] | None:
    """The last line holds the values, and the line above it their names."""
    if len(rows) < 2:
        return None
    *titles, head, values = rows
    known = sum(cell in names for cell in head.filled)
    if not known or any(map(looks_numeric, head.filled)) or values.filled[0] in names:
        return None
    if known == 1 and len(values.filled) > 1:  # A heading that happens to be a name, such as x.
        return None
    if any(_is_data(row, names) for row in titles):
        return None
    if len(values.cells) < len(head.cells) or any(values.cells[len(head.cells) :]):
        raise fault(source, values.line, "the values are not as many as the names above them")
    return [Entry(name, cell, values.line) for name, cell in zip(head.cells, values.cells) if name]


def _bare_values(source: Source, rows: list[Row], names: Names) -> list[Entry] | None:
    """Numbers in the model's order, one to a line or all on one line."""
    start = next((k for k, row in enumerate(rows) if all(map(looks_numeric, row.filled))), None)
    if start is None:
        return None
    titles, data = rows[:start], rows[start:]
    if any(_is_data(row, names) and any(map(looks_numeric, row.filled)) for row in titles):
        return None
    first = data[0].filled
    is_one_line = len(data) == 1 and not (len(first) == 2 and first[0] in names)
    if not is_one_line and any(len(row.filled) > 1 for row in data):
        return None
    for row in titles:
        _check_title(source, row, names)
    return Positional(Entry(None, cell, row.line) for row in data for cell in row.filled)


def _name_and_value_lines(source: Source, rows: list[Row], names: Names) -> list[Entry] | None:
    """One variable to a line, perhaps with further fields such as its bounds."""
    start = next((k for k, row in enumerate(rows) if _is_data(row, names)), None)
    if start is None:
        return None
    # A line just above that has the same shape is data with a wrong name, and no title.
    while start and _has_shape_of(rows[start - 1], rows[start]):
        start -= 1
    titles, data = rows[:start], rows[start:]
    for row in titles:
        _check_title(source, row, names)
    table = _padded(source, data)
    name_at, value_fields = _fields(table, titles[-1].cells if titles else [], names)
    if len(value_fields) != 1:
        odd = next((row for row in data if len(row.filled) != 2), data[0])
        raise fault(
            source,
            odd.line,
            f"a name and one value are needed, not {len(odd.filled)} fields. Among more columns, "
            f"head the right one {_HEADINGS[names.kind][0]!r}; quote a value with a decimal comma",
        )
    return [Entry(cells[name_at], cells[value_fields[0]], r.line) for r, cells in zip(data, table)]


def _is_data(row: Row, names: Names) -> bool:
    """Whether a line has a known name, and is not just a title or a heading that mentions one."""
    cells = row.filled
    if not any(map(looks_numeric, cells)):
        return cells[0] in names and not any(plain(c) in _HEADINGS[names.kind] for c in cells[1:])
    # The name comes first, or after an index. Only a wide table may have it further right.
    return any(cell in names for cell in (cells if len(cells) > 4 else cells[:2]))


def _has_shape_of(row: Row, data: Row) -> bool:
    return len(row.filled) == len(data.filled) and looks_numeric(row.filled[-1])


def _check_title(source: Source, row: Row, names: Names) -> None:
    """Refuse a title that is plainly data, and warn of one that could be."""
    text = " ".join(row.filled)
    words = re.split(r"[\s,;=:|]+", text)
    if words[0] in names and any(map(looks_numeric, words[1:])):
        raise fault(source, row.line, f"{quoted(text)} is not laid out as the other lines are")
    if len(words) > 1 and (looks_numeric(words[-1]) or looks_numeric(row.filled[-1])):
        warn(f"{source.name}, line {row.line}: {quoted(text)} is taken as a title.")


def _padded(source: Source, rows: list[Row]) -> list[list[str]]:
    widest = max(rows, key=lambda row: len(row.cells))
    width = len(widest.cells)
    if width * len(rows) > _MOST_CELLS_PER_CHARACTER * len(source.text):
        raise fault(source, widest.line, f"this line has {width} fields, far more than the others")
    return [row.cells + [""] * (width - len(row.cells)) for row in rows]


def _fields(table: list[list[str]], heading: list[str], names: Names) -> tuple[int, list[int]]:
    """The field of the names, and the fields that could hold the values."""
    used = sorted({k for cells in table for k, cell in enumerate(cells) if cell})

    def known_names(k: int) -> int:
        return sum(cells[k] in names for cells in table[:SAMPLE])

    if len(used) > 2 and is_index([cells[used[0]] for cells in table]) and known_names(used[1]):
        used = used[1:]  # A running number, as pandas writes before the names.
    name_at = max(used[:_NAME_FIELDS], key=known_names)
    others = [k for k in used if k != name_at]
    if len(others) < 2:
        return name_at, others
    numeric = [k for k in others if any(looks_numeric(cells[k]) for cells in table)]
    return name_at, _headed(heading, others, names) or numeric


def _headed(heading: list[str], fields: list[int], names: Names) -> list[int]:
    """The fields that a heading marks as the values, if the heading spans the table."""
    if max(fields) >= len(heading) or not all(heading[k] for k in fields[1:]):
        return []
    for word in _HEADINGS[names.kind]:
        if found := [k for k in fields if plain(heading[k].replace("_", " ")) == word]:
            return found
    return []
