"""An MPS file cut into sections, and its data lines into fields."""

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from reflsn.formats.reading import Reading
from reflsn.formats.source import lines_of
from reflsn.model.errors import InputError
from reflsn.model.numbers import quoted

QUADRATIC = ("QUADOBJ", "QMATRIX", "QSECTION")

_PLAIN = ("ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX", "ENDATA")
_KNOWN = (*_PLAIN, "NAME", "OBJSENSE", "OBJNAME", "QSECTION")
_UNSUPPORTED = {
    "QCMATRIX": "quadratic constraints",
    "CSECTION": "cones",
    "SOS": "special ordered sets",
    "SETS": "special ordered sets",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "a piecewise-linear objective",
    "LAZYCONS": "lazy constraints",
    "USERCUTS": "user cuts",
}
_HEADER = re.compile(r"\n([^\s*].*)")
_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_NUMBER_STARTS = (24, 49)
_CARD_WIDTH = 72  # Columns 73 to 80 of a punched card hold a sequence number.


class Section(NamedTuple):
    """A header's keyword, the rest of its line, and where its data lies in the text."""

    keyword: str
    argument: str
    line: int
    start: int
    end: int


def split_sections(reading: Reading) -> list[Section]:
    """The sections before ENDATA, in the file's order."""
    text = reading.source.text
    headers = _HEADER.finditer("\n" + text)
    sections = [Section("", "", 1, 0, len(text))]
    for header in headers:
        reading.move_to(header.start())
        word, *rest = header[1].split(None, 1)
        keyword = "OBJSENSE" if word.upper() == "OBJSEN" else word.upper()
        last = sections[-1]
        if last.keyword in ("OBJSENSE", "OBJNAME") and keyword not in _KNOWN:
            continue
        section = Section(keyword, "".join(rest).strip(), reading.line, header.end() - 1, len(text))
        sections[-1] = last._replace(end=header.start())
        if keyword == "ENDATA":
            _check_header(section, word, sections)
            _check_empty(reading, sections[0], "data comes before the first section")
            _check_empty(reading, section, "text follows ENDATA, where solvers would ignore it")
            return sections[1:]
        if keyword in _KNOWN or text[header.end() :].strip():
            _check_header(section, word, sections)
        sections.append(section)
    _check_empty(reading, sections[0], "a section's name must start in column 1")
    reading.move_to(len(text.rstrip()))
    raise InputError("the file ends without ENDATA, so it may be cut short")


def records(reading: Reading, section: Section, *, fixed: bool = False) -> Iterator[list[str]]:
    """The fields of each data line, while `reading.line` follows along."""
    split = fixed_fields if fixed else str.split
    lines = lines_of(reading.source.text, section.start, section.end)
    for number, line in enumerate(lines, section.line):
        if line and line[0] != "*" and not line.isspace():
            reading.line = number
            if fields := split(line):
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


def _check_header(section: Section, word: str, earlier: list[Section]) -> None:
    keyword = section.keyword
    if keyword in _UNSUPPORTED:
        raise InputError(f"the section {keyword} holds {_UNSUPPORTED[keyword]}, which is refused")
    if keyword not in _KNOWN:
        raise InputError(f"{quoted(word)} is not a known section. A data line starts with a space")
    if keyword in _PLAIN and section.argument[:1] not in ("", "$", "*"):
        raise InputError(f"text follows the header {keyword}. A data line starts with a space")
    if keyword == "OBJSENSE":
        return
    seen = {section.keyword for section in earlier}
    if keyword in QUADRATIC and seen.intersection(QUADRATIC):
        raise InputError(
            f"{keyword} is a second quadratic section. Only the objective may have one, and "
            "solvers differ on two"
        )
    if keyword in seen:
        raise InputError(f"the section {keyword} comes a second time")
    needed = {"COLUMNS": "ROWS", "ROWS": "", "NAME": "", "OBJNAME": ""}.get(keyword, "COLUMNS")
    if needed not in seen:
        raise InputError(f"there is no {needed} section before {keyword}")


def _check_empty(reading: Reading, section: Section, complaint: str) -> None:
    for _ in records(reading, section):
        raise InputError(complaint)
