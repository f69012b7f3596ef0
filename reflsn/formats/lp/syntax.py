"""The tokens and sections of the CPLEX LP format."""

import re
from typing import NamedTuple

from reflsn.formats.reading import Reading
from reflsn.model.errors import InputError

# Every quantifier is possessive, so that matching takes linear time on any text.
_LETTER = r"[^\s+\-*^<>=:\[\]]"
_INDEX = r"\[(?:[^\s\[\]]++|\[[^\s\[\]]*+\])*+\]"
NAME = rf"(?![0-9./]){_LETTER}++(?:{_INDEX}{_LETTER}*+)*+"
NUMBER = r"(?>[0-9]++/[0-9]++|(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][+-]?+[0-9]++)?+)"
SIGNS = r"[-+\s]*+"
SIDE = rf"({SIGNS})({NUMBER}|(?i:inf(?:inity)?+)(?!{_LETTER}|\[))"
OPERATOR = r"(<=|=<|>=|=>|==|[<>=])"
LABEL = r"([^\s:<>=]++)[^\S\n]*+:"

_KEYWORDS = {
    "minimize": r"min(?:imi[sz]e|imum)?+",
    "maximize": r"max(?:imi[sz]e|imum)?+",
    "constraints": r"subject[^\S\n]++to|such[^\S\n]++that|s\.t\.?+|st\.?+",
    "bounds": r"bounds?+",
    "refused": r"sos[12]?+|(?:lazy|general)[^\S\n]++constraints?+|user[^\S\n]++cuts|pwl(?:obj)?+",
    "integer": r"gen(?:erals?+)?+|int(?:egers?+)?+",
    "binary": r"bin(?:ary|aries)?+",
    "semi": r"semi(?:-continuous|s)?+",
    "end": r"end",
}
KEYWORD = "|".join(f"(?P<{kind}>{words})" for kind, words in _KEYWORDS.items())

_HEADER = re.compile(rf"\n[^\S\n]*+(?i:{KEYWORD})(?!{_LETTER}|\[[^\s\[\]]*+\](?!\s*+/))")
# These show that a keyword is a name after all: `end: ...`, `gen <= 5`, `bin free`.
_NAME_FOLLOWS = re.compile(r"[^\S\n]*+(?:[:<>=]|(?i:free)[^\S\n]*+(?:\n|\Z))")
_LINE_ENDS = re.compile(r"[^\S\n]*+(?:\n|\Z)")
_TYPESET = {"−": "-", "–": "-", "≤": "<", "≥": ">"}


class Section(NamedTuple):
    kind: str
    word: str
    start: int
    end: int


def without_comments(text: str) -> str:
    """The text on the same lines, with no comments and with typeset operators in ASCII."""
    text = re.sub(r"\\.*", "", text)
    return text if text.isascii() else text.translate(str.maketrans(_TYPESET))


def split_sections(reading: Reading) -> list[Section]:
    """The objective and the sections after it, up to End."""
    text = reading.source.text
    _check_start(reading)
    sections: list[Section] = []
    for header in _HEADER.finditer("\n" + text):
        kind, start = header.lastgroup or "", header.end() - 1
        if sections and len(header[kind].split()) == 1 and _is_name(text, start, kind):
            continue
        if sections:
            sections[-1] = sections[-1]._replace(end=header.start())
        if kind == "end":
            if rest := text[start:].lstrip():
                reading.move_to(len(text) - len(rest))
                raise InputError("text follows End, where solvers would ignore it")
            return sections
        sections.append(Section(kind, " ".join(header[kind].split()), start, len(text)))
    reading.move_to(len(text.rstrip()))
    raise InputError("the file ends without End, so it may be cut short")


def _is_name(text: str, position: int, kind: str) -> bool:
    if kind in ("minimize", "maximize"):
        return not _LINE_ENDS.match(text, position)
    return bool(_NAME_FOLLOWS.match(text, position))


def _check_start(reading: Reading) -> None:
    text = reading.source.text
    start = len(text) - len(text.lstrip())
    reading.move_to(start)
    head = "\n" + text[start : start + 200]
    if re.match(r"\n(?:/\*|//|(?:min|max)\w*\s*:)", head, re.IGNORECASE):
        raise InputError(
            "this is lp_solve's LP format, and reflsn reads CPLEX's. "
            "Have lp_solve write the model as MPS, with -wfmps"
        )
    header = _HEADER.match(head)
    if header is None or header.lastgroup not in ("minimize", "maximize"):
        raise InputError("an LP file starts with Minimize or Maximize")
    if re.match(r"\s*multi-objective", head[header.end() :], re.IGNORECASE):
        raise InputError("several objectives (multi-objectives) are refused")
