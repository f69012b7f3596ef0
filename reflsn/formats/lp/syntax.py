"""The tokens and keywords of the CPLEX LP format."""

import re
from typing import NamedTuple

# Every quantifier is possessive, so that matching takes linear time on any text.
LETTER = r"[^\s+\-*^<>=:\[\]]"
_INDEX = r"\[(?:[^\s\[\]]++|\[[^\s\[\]]*+\])*+\]"
NAME = rf"(?![0-9./]){LETTER}++(?:{_INDEX}{LETTER}*+)*+"
NUMBER = r"(?>[0-9]++/[0-9]++|(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][+-]?+[0-9]++)?+)"
SIGNS = r"[-+\s]*+"
SIDE = rf"({SIGNS})({NUMBER}|(?i:inf(?:inity)?+)(?!{LETTER}|\[))"
OPERATOR = r"(<=|=<|>=|=>|==|[<>=])"
_BOUND = re.compile(
    rf"(?:{SIDE}\s*+{OPERATOR})?+\s*+({NAME})\s*+(?:{OPERATOR}{SIDE}|((?i:free)))?+\s*+"
)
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

_TYPESET = {"−": "-", "–": "-", "≤": "<", "≥": ">"}


class Bound(NamedTuple):
    """A line such as `0 <= x <= 4` or `x free`. Each side is (operator, signs, number)."""

    name: str
    left: tuple[str, str, str] | None
    right: tuple[str, str, str] | None
    free: bool

    def allows_negative(self) -> bool:
        """Whether, as a bound, it would lift the default x ≥ 0, which as a row it would not."""
        lower_sides = [self.left] if self.left and ">" not in self.left[0] else []
        lower_sides += [self.right] if self.right and "<" not in self.right[0] else []
        return self.free or any(signs.count("-") % 2 for _, signs, _ in lower_sides)


def as_bound(line: str) -> Bound | None:
    found = _BOUND.fullmatch(line)
    if found is None or not (found[3] or found[5] or found[8]) or (found[3] and found[8]):
        return None
    left = (found[3], found[1], found[2]) if found[3] else None
    right = (found[5], found[6], found[7]) if found[5] else None
    return Bound(found[4], left, right, bool(found[8]))


def without_comments(text: str) -> str:
    """The text on the same lines, with no comments and with typeset operators in ASCII."""
    text = re.sub(r"\\.*", "", text)
    return text if text.isascii() else text.translate(str.maketrans(_TYPESET))
