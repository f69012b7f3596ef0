"""Cutting the lines of a text or CSV file into cells, when the delimiter is not known."""

import csv
import re
from typing import NamedTuple

from reflsn.formats.solutions.listing import Line, fault
from reflsn.formats.solutions.names import Names
from reflsn.formats.solutions.separators import looks_numeric
from reflsn.formats.source import Source, lines_of

SAMPLE = 200
"""The lines that a guess about the whole file looks at: far more than any title takes."""

TYPED_DELIMITERS = (" ", "=", ":")
"""These make a file `name value` text. Any other makes it CSV."""

# Of two that fit equally well, the earlier is taken.
_DELIMITERS = (" ", "\t", ";", ",", "|", "=", ":")
_ASSIGNMENTS = ("=", ":", ":=", "->")
# Excel's `sep=;`, and a rule such as Markdown's `|---|---|`.
_DECORATION = re.compile(r'(?i)"?sep=."?|[-=|:+*_~\s]++')


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


def content_lines(source: Source, names: Names) -> list[Line]:
    """The lines that are not blank, comments or decoration."""
    lines = (Line(number, text) for number, text in enumerate(lines_of(source.text), 1))
    return [line for line in lines if line.text.strip() and not _is_comment(line.text, names)]


def _is_comment(text: str, names: Names) -> bool:
    text = text.strip()
    if text[0] not in "#%" and not _DECORATION.fullmatch(text):
        return False
    # A variable may be called `#x` or `-`.
    return text.rsplit(None, 1)[0] not in names and re.split(r"[,;\t]", text)[0] not in names


def guess_delimiter(lines: list[Line], names: Names) -> str:
    """The delimiter that sets off the most known names, or failing that the most bare numbers."""
    sample = lines[:SAMPLE]
    commas_cut = _has_comma_fields([line.text.strip() for line in sample])

    def fit(delimiter: str) -> tuple[int, int]:
        rows = [[cell for cell in _split(line.text, delimiter, names) if cell] for line in sample]
        known_names = sum(cell in names for row in rows if len(row) > 1 for cell in row)
        if known_names:
            return known_names, sum(len(row) > 1 and looks_numeric(row[-1]) for row in rows)
        if commas_cut:
            return 0, delimiter == ","
        # Bare numbers come all on one line, which outweighs any count, or one to a line.
        widths = [len(row) for row in rows if all(map(looks_numeric, row))]
        is_whole_vector = len(names.names) > 1 and len(names.names) in widths
        return 0, widths.count(1) + is_whole_vector * (len(sample) + 1)

    return max(_DELIMITERS, key=fit)


def _has_comma_fields(texts: list[str]) -> bool:
    """Whether the commas in lines such as `7,2` or `,2` end fields, and are no decimal marks.

    A heading such as `name,value` above them shows that, and so does an empty first field.
    """
    if any(re.fullmatch(r",\S+", text) for text in texts):
        return True
    is_heading = len(texts) > 1 and re.fullmatch(r"[^;\t]*,[^\s\d;][^;\t]*", texts[0])
    return bool(is_heading) and len({text.count(",") for text in texts}) == 1


def split_row(source: Source, line: Line, delimiter: str, names: Names) -> Row:
    """A line's cells, without a `# remark` at its end."""
    text = line.text
    remark = delimiter in TYPED_DELIMITERS and "#" in text and re.search(r"\s#\s", text)
    if remark and text.strip().rsplit(None, 1)[0] not in names:
        text = text[: remark.start()]
    cells = _split(text, delimiter, names) if text.strip() else []
    if text.count('"') % 2 and not any('"' in cell and cell in names for cell in cells):
        raise fault(source, line.number, "a quote is left open, so the file may be cut short")
    return Row(line.number, cells)


def _split(text: str, delimiter: str, names: Names) -> list[str]:
    if delimiter in "=:":  # A name may hold one of these, and a value cannot.
        return [cell.strip() for cell in text.rsplit(delimiter, 1)]
    if delimiter != " ":
        return _split_csv(text, delimiter, names)
    pair = text.strip().rsplit(None, 1)
    if pair[0] in names:  # The name may hold spaces or quotes.
        return pair
    if '"' in text and (pair[0].startswith('"') or len(pair[0].split()) > 1):
        return _split_csv(" ".join(text.split()), " ", names)
    return [word for word in text.split() if word not in _ASSIGNMENTS or word in names]


def _split_csv(text: str, delimiter: str, names: Names) -> list[str]:
    first, *others = (cell.strip() for cell in text.split(delimiter))
    if '"' not in text or ('"' in first and first in names):
        return [first, *(cell.strip('"') for cell in others)]
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:  # A field past the module's limit, which is not ours to change.
        return [cell.strip('"') for cell in (first, *others)]
    return [cell.strip() for cell in cells]
