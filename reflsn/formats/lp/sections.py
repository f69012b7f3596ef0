"""An LP file cut into sections.

No word is reserved. A keyword that starts a line may also be a column (`gen <= 5`) or, with a colon
after it, a label (`end: x + y <= 4`). What follows it decides.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from reflsn.formats.lp.syntax import KEYWORD, LETTER, as_bound
from reflsn.formats.reading import Reading
from reflsn.model.errors import InputError
from reflsn.model.numbers import quoted

SENSES = ("minimize", "maximize")

_HEADER = re.compile(rf"\n[^\S\n]*+(?i:{KEYWORD})(?!{LETTER}|\[[^\s\[\]]*+\](?!\s*+/))")
_COLON = re.compile(r"[^\S\n]*+:")
_COLUMN_FOLLOWS = re.compile(r"[^\S\n]*+(?:[<>=]|(?i:free)[^\S\n]*+(?:\n|\Z))")
_LINE_ENDS = re.compile(r"[^\S\n]*+(?:\n|\Z)")
_COMPARISON = re.compile(r"[<>=]|\s(?i:free)(?!\S)")


class Section(NamedTuple):
    """A header and its body, text[start:end]. The header's own line starts at `line_start`."""

    kind: str
    word: str
    line_start: int
    start: int
    end: int
    may_be_label: bool


def split_sections(reading: Reading) -> list[Section]:
    """The objective and the sections after it, up to End."""
    text = reading.source.text
    _check_start(reading)
    sections = _joined(_without_labels(text, _joined(_keywords(text), text)), text)
    has_bounds = any(s.kind == "bounds" and not s.may_be_label for s in sections)
    sections = _joined(
        (s for s in sections if not s.may_be_label or (not has_bounds and _is_bounds(reading, s))),
        text,
    )
    for k, section in enumerate(sections):
        if section.kind == "end":
            if rest := text[section.start :].lstrip():
                reading.move_to(len(text) - len(rest))
                raise InputError("text follows End, where solvers would ignore it")
            return sections[:k]
    reading.move_to(len(text.rstrip()))
    raise InputError("the file ends without End, so it may be cut short")


def _joined(headers: Iterator[Section], text: str) -> list[Section]:
    """The sections, each running up to the next."""
    sections = list(headers)
    ends = [*(section.line_start for section in sections[1:]), len(text)]
    return [section._replace(end=end) for section, end in zip(sections, ends)]


def _keywords(text: str) -> Iterator[Section]:
    """The keywords that start a line, less those that are plainly columns."""
    for k, header in enumerate(_HEADER.finditer("\n" + text)):
        kind, start = header.lastgroup or "", header.end() - 1
        word = " ".join(header[kind].split())
        may_be_name = k > 0 and " " not in word
        if colon := _COLON.match(text, start):
            yield Section(kind, word, header.start(), colon.end(), len(text), may_be_name)
        elif not (may_be_name and _is_column(text, start, kind)):
            yield Section(kind, word, header.start(), start, len(text), False)


def _is_column(text: str, position: int, kind: str) -> bool:
    if kind in SENSES:
        return not _LINE_ENDS.match(text, position)
    return bool(_COLUMN_FOLLOWS.match(text, position))


def _without_labels(text: str, candidates: list[Section]) -> Iterator[Section]:
    """Settle each keyword with a colon, except `Bounds:` among the rows, which needs a closer look.

    Labels stand at the start of the objective and of rows. A row has a comparison, and an objective
    or a list of integer columns has none.
    """
    current = candidates[0]
    awaits_label = not text[current.start : current.end].strip()
    yield current
    for section in candidates[1:]:
        compares = section.may_be_label and _COMPARISON.search(text, section.start, section.end)
        if section.may_be_label and awaits_label and not compares:
            awaits_label = False
            continue
        awaits_label = False
        if not (compares and current.kind == "constraints"):
            current = section._replace(may_be_label=False)
            yield current
        elif section.kind == "bounds":
            yield section


def _is_bounds(reading: Reading, section: Section) -> bool:
    """Whether `Bounds:` heads the bounds, and is not the label of a row."""
    lines = reading.source.text[section.start : section.end].split("\n")
    parsed = [as_bound(line) for line in lines if line.strip()]
    bounds = [bound for bound in parsed if bound]
    if len(bounds) < len(parsed):
        return False
    stands_alone = not lines[0].strip()
    # No row is `x free`, and in CPLEX's own format no row has two sides.
    if any(bound.free or (stands_alone and bound.left and bound.right) for bound in bounds):
        return True
    reading.move_to(section.start)
    label = quoted(f"{section.word}:")
    if not stands_alone or (len(bounds) == 1 and bounds[0].allows_negative()):
        raise InputError(
            f"{label} could head the bounds or label a row. Remove the colon, or rename the row"
        )
    reading.assume("colon", f"{label} is taken as the header of the bounds, not as a row's label")
    return True


def _check_start(reading: Reading) -> None:
    text = reading.source.text
    start = len(text) - len(text.lstrip())
    reading.move_to(start)
    head = "\n" + text[start : start + 200]
    # lp_solve writes `max: 3x;`, and ends every statement with a semicolon.
    if head.startswith(("\n/*", "\n//")) or (
        re.match(r"\n(?:min|max)\w*\s*:", head, re.IGNORECASE) and re.search(r";(?!\S)", text)
    ):
        raise InputError(
            "this is lp_solve's LP format, and reflsn reads CPLEX's. "
            "Have lp_solve write the model as MPS, with -wfmps"
        )
    header = _HEADER.match(head)
    if header is None or header.lastgroup not in SENSES:
        raise InputError("an LP file starts with Minimize or Maximize")
    if re.match(r"[\s:]*multi-objective", head[header.end() :], re.IGNORECASE):
        raise InputError("several objectives (multi-objectives) are refused")
