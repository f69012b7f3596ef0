"""`index value` lines for all of a vector, as pandas, R and a loop in C write them."""

import re

from reflsn.formats.solutions.listing import Entry, Line, Listing, Positional
from reflsn.formats.solutions.names import Names
from reflsn.formats.solutions.separators import is_separated, looks_numeric, with_decimal_points
from reflsn.formats.source import Source, warn
from reflsn.model.numbers import quoted

_PAIR = re.compile(r"([0-9]++)\s*([\s,;:])\s*+(\S++)")


def read_numbered(source: Source, lines: list[Line], names: Names) -> Listing | None:
    """None unless the lines count through the model's names, below any titles and a heading."""
    size = len(names.names)
    if size < 2 or len(lines) < size:
        return None
    texts = [line.text.replace('"', "").strip() for line in lines]
    above = [re.split(r"[\s,;:=]+", text) for text in texts[:-size]]
    if any(looks_numeric(words[0]) or (words[1:] and words[0] in names) for words in above):
        return None
    heading = above[-1] if above else []
    texts, lines = texts[-size:], lines[-size:]
    pairs = [pair for pair in map(_PAIR.fullmatch, texts) if pair and looks_numeric(pair[3])]
    if len(pairs) < size or not is_index([pair[1] for pair in pairs]):
        return None
    delimiter = pairs[0][2]
    if any(pair[1] in names or pair[2] != delimiter or delimiter in pair[3] for pair in pairs):
        return None
    if len(heading) < 2 and all(map(is_separated, texts)):
        warn(
            f"{source.name}, line {lines[0].number}: {quoted(texts[0])} is taken as one number. "
            "If it is an index and a value, add a heading for the two columns."
        )
        return None
    entries = [Entry(None, pair[3], line.number) for pair, line in zip(pairs, lines)]
    values = Positional(with_decimal_points(source, entries, delimiter))
    return Listing("index value", values, is_one_vector=True)


def is_index(cells: list[str]) -> bool:
    return any(cells == [str(k + first) for k in range(len(cells))] for first in (0, 1))
