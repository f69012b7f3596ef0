"""An MPS file cut into sections."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from reflsn.formats.reading import Reading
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
_TAKE_ONE_WORD = ("OBJSENSE", "OBJNAME", "QSECTION", "QCMATRIX")

_IN_COLUMN_ONE = re.compile(r"\n([^\s*]\S*+)(.*)")
_STARTS_WITH_KEYWORD = re.compile(
    rf"\n[^\S\n]*+((?ai:{'|'.join((*_KNOWN, 'OBJSEN', *_UNSUPPORTED))}))(?!\S)(.*)"
)
_DATA = re.compile(r"^(?!\*)[^\S\n]*+\S", re.MULTILINE)


class Section(NamedTuple):
    """A header's keyword, the rest of its line, and where its data lies in the text."""

    keyword: str
    argument: str
    line: int
    start: int
    end: int


def split_sections(reading: Reading, *, by_indent: bool) -> list[Section]:
    """The sections before ENDATA, in the file's order.

    The format's own rule is `by_indent`: a header starts in column 1, and a data line does not.
    Without it, a header is any line that starts with a keyword and cannot be a data line.
    """
    text = reading.source.text
    # With a line break in front, the first line is found like any other.
    padded = "\n" + text
    headers = _IN_COLUMN_ONE.finditer(padded) if by_indent else _headers_anywhere(reading, padded)
    sections = [Section("", "", 1, 0, len(text))]
    for header in headers:
        reading.move_to(header.start())
        keyword, last = _keyword(header), sections[-1]
        if last.keyword in ("OBJSENSE", "OBJNAME") and keyword not in _KNOWN:
            continue
        section = Section(keyword, header[2].strip(), reading.line, header.end() - 1, len(text))
        sections[-1] = last._replace(end=header.start())
        if keyword == "ENDATA":
            _check_header(section, header[1], sections)
            if _finds_data(reading, sections[0]):
                raise InputError("data comes before the first section")
            _check_after_end(reading, padded, section)
            return sections[1:]
        if keyword in _KNOWN or text[header.end() :].strip():
            _check_header(section, header[1], sections)
        sections.append(section)
    reading.move_to(len(text.rstrip()))
    raise InputError("the file ends without ENDATA, so it may be cut short")


def _keyword(line: re.Match[str]) -> str:
    word = line[1].upper()
    return "OBJSENSE" if word == "OBJSEN" else word


def _cannot_be_data(line: re.Match[str]) -> bool:
    """Whether a line that starts with a keyword has too few fields to be anything but a header."""
    rest = line[2].split()
    return (
        not rest or rest[0] in ("$", "*") or (len(rest) == 1 and _keyword(line) in _TAKE_ONE_WORD)
    )


def _headers_anywhere(reading: Reading, padded: str) -> Iterator[re.Match[str]]:
    lines = list(_STARTS_WITH_KEYWORD.finditer(padded))
    present = {_keyword(line) for line in lines if _cannot_be_data(line)}
    past_rows = False
    for line in lines:
        keyword = _keyword(line)
        past_rows = past_rows or keyword == "ROWS"
        if _cannot_be_data(line) or not past_rows:
            yield line
        elif keyword not in (*present, "NAME") and line.start(1) == line.start() + 1:
            # Taking `RHS cap 4` for a column called RHS would lose the right-hand side.
            reading.move_to(line.start())
            raise InputError(
                f"{quoted(line[1])} could be a header or a name here. Give a header a line of its "
                "own, and start a data line with a space"
            )


def _check_after_end(reading: Reading, padded: str, end: Section) -> None:
    """Solvers ignore what follows ENDATA. That is safe for remarks, but not for a lost section."""
    for line in _STARTS_WITH_KEYWORD.finditer(padded, end.start + 1):
        keyword = _keyword(line)
        if keyword not in ("NAME", "ENDATA") and (_cannot_be_data(line) or line[1].isupper()):
            reading.move_to(line.start())
            raise InputError(f"the section {keyword} follows ENDATA, where solvers would ignore it")
    if _finds_data(reading, end):
        reading.assume("after", "the text after ENDATA is ignored")


def _finds_data(reading: Reading, section: Section) -> bool:
    """Whether a section has a data line. If so, `reading.line` moves to the first."""
    if found := _DATA.search(reading.source.text, section.start, section.end):
        reading.move_to(found.start())
    return bool(found)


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
    if keyword == "NAME" and "ROWS" in seen:
        raise InputError("NAME comes after ROWS. A data line starts with a space")
    needed = {"COLUMNS": "ROWS", "ROWS": "", "NAME": "", "OBJNAME": ""}.get(keyword, "COLUMNS")
    if needed not in seen:
        raise InputError(f"there is no {needed} section before {keyword}")
