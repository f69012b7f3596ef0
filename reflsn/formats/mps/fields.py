"""The data lines of an MPS file, cut into fields."""

from collections.abc import Container, Iterator

from reflsn.formats.mps.sections import Section
from reflsn.formats.reading import Reading
from reflsn.formats.source import lines_of
from reflsn.model.errors import InputError
from reflsn.model.numbers import quoted

_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_NUMBER_STARTS = (24, 49)
_CARD_WIDTH = 72  # Columns 73 to 80 of a punched card hold a sequence number.


def records(reading: Reading, section: Section, *, fixed: bool = False) -> Iterator[list[str]]:
    """The fields of each data line, while `reading.line` follows along."""
    lines = lines_of(reading.source.text, section.start, section.end)
    for number, line in enumerate(lines, section.line):
        if (fields := line.split()) and line[0] != "*":
            reading.line = number
            if not fixed or (fields := fixed_fields(line)):
                yield fields


def without_comment(
    reading: Reading, fields: list[str], shortest: int, declared: Container[str]
) -> list[str]:
    """Drop a `$` or `*` comment that follows a record of at least `shortest` fields."""
    for k in range(shortest, len(fields)):
        if fields[k].startswith(("$", "*")) and fields[k] not in declared:
            if fields[k][0] == "*":
                reading.assume(
                    "star", f"the text from {quoted(fields[k])} on is taken as a comment"
                )
            fields = fields[:k]
            while fields and not fields[-1]:
                fields.pop()
            break
    return fields


def fixed_fields(line: str) -> list[str]:
    """The fields of a line in fixed form. Names keep inner spaces, and a blank name is "".

    >>> fixed_fields("              KILN 2              1.")
    ['', 'KILN 2', '1.']
    """
    fields = _by_columns(line.expandtabs())
    if fields is None and not line.isascii():  # Writers in C count bytes, not letters.
        spread = _by_columns(line.encode(errors="replace").decode("ascii", "surrogateescape"))
        if spread is not None:
            fields = [f.encode(errors="surrogateescape").decode(errors="replace") for f in spread]
    if fields is None and "\t" in line:
        fields = [field.strip() for field in line.split("\t") if field.strip()]
    if fields is None:
        raise InputError("this line fits neither free MPS nor the columns of fixed MPS")
    while fields and not fields[-1]:
        fields.pop()
    return fields


def _by_columns(line: str) -> list[str] | None:
    line = line.rstrip()
    if len(line) <= 80 and line[_CARD_WIDTH - 1 : _CARD_WIDTH] == " ":
        line = line[:_CARD_WIDTH].rstrip()
    fields: list[str] = []
    position = 0
    for start, end in (*_FIELDS, (len(line), len(line))):
        if line[position:start].strip():
            fields.append(line[position:].strip())
            # Only a comment may run through the gaps.
            comment = next((k for k, f in enumerate(fields) if k > 1 and f[:1] in ("$", "*")), None)
            if comment is None:
                return None
            fields[comment:] = [line[line.index(fields[comment], _FIELDS[1][1]) :]]
            break
        if start in _NUMBER_STARTS and len(line) > end and " " not in line[end - 1 :]:
            end = len(line)  # A long last number may overrun its field.
        fields.append(line[start:end].strip())
        position = max(position, end)
    return fields if fields[0] else fields[1:]
