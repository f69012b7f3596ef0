"""A cursor over one section of an LP file, which reads labels, sums and operators."""

import re
from typing import NamedTuple

from reflsn.formats.lp.sections import Section
from reflsn.formats.lp.syntax import LABEL, NAME, NUMBER, OPERATOR, SIDE, SIGNS
from reflsn.formats.reading import Reading, Side
from reflsn.formats.tokens import INFINITY
from reflsn.model.errors import InputError
from reflsn.model.numbers import ONE, ZERO, Q, quoted

_VARIABLE = rf"({NAME})(?![^\S\n]*+:)"
_TERM = re.compile(rf"({SIGNS})({NUMBER})?+(?:\s*+(?(2)(?:\*\s*+)?+){_VARIABLE})?+")
_SECOND_FACTOR = re.compile(rf"\s*+(?:\^\s*+({NUMBER})|\*\s*+({NAME}))")
_CLOSING = re.compile(rf"\s*+\](?:\s*+/\s*+({NUMBER}))?+")
_LABEL = re.compile(rf"\s*+{LABEL}")
_OPERATOR = re.compile(rf"\s*+{OPERATOR}")
_SIDE = re.compile(SIDE)
_NEXT = re.compile(r"\s*+(\S{0,40})")
_MISREAD_NUMBER = re.compile(r"[dD,][0-9]")
_ARITHMETIC = re.compile(r".*(?:/[0-9.]+|[²³])|.*[·×].*")


Products = dict[tuple[int, int], list[Q]]
"""The terms that add up to each entry in the Hessian's upper triangle."""


class Sum(NamedTuple):
    linear: dict[int, Q]
    constant: Q


class Columns(dict[str, int]):
    """Maps a name to its column, and numbers a new name in turn."""

    def __init__(self, reading: Reading) -> None:
        super().__init__()
        self._reading = reading

    def __missing__(self, name: str) -> int:
        if INFINITY.fullmatch(name):
            raise InputError(f"{quoted(name)} stands where a finite number or a name must")
        unbalanced = name.count("(") != name.count(")")
        if unbalanced and name[0] in "()":
            raise InputError(
                f"the LP format has no parentheses, as at {quoted(name)}. Multiply out"
            )
        if (
            unbalanced
            or name[-1] == ";"
            or ((not name.isalnum() or not name.isascii()) and _ARITHMETIC.fullmatch(name[-60:]))
        ):
            self._reading.assume("name", f"{quoted(name)} is taken as one name")
        index = self[name] = len(self)
        return index


class Cursor:
    def __init__(self, reading: Reading, columns: Columns, section: Section) -> None:
        self._reading, self._columns = reading, columns
        self.text, self.position, self._end = reading.source.text, section.start, section.end

    def peek(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        return pattern.match(self.text, self.position, self._end)

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := self.peek(pattern):
            self.position = found.end()
        return found

    def upcoming(self) -> str:
        """The next word, or "" at the section's end. An error now is on that word's line."""
        found = self.peek(_NEXT)
        assert found is not None
        self._reading.move_to(found.start(1) if found[1] else self.position)
        return found[1]

    def unexpected(self, wanted: str) -> InputError:
        word = self.upcoming()
        if word.startswith("->"):
            return InputError("an indicator constraint (->) is refused")
        if word.startswith(("^", "*")):
            return InputError("a product or power of variables belongs in the objective's [ ] / 2")
        found = f"{quoted(word)} stands" if word else "the section ends"
        return InputError(f"{found} where {wanted} should come")

    def label(self) -> str | None:
        found = self.take(_LABEL)
        return found[1] if found else None

    def at_label(self) -> bool:
        return bool(self.peek(_LABEL))

    def operator(self) -> str | None:
        """One of "<", ">" and "=", where the first two include equality."""
        found = self.take(_OPERATOR)
        return direction(found[1]) if found else None

    def side(self) -> Side | None:
        found = self.take(_SIDE)
        if found is None:
            return None
        self._reading.move_to(found.start(2))
        self._check_number_ends(found.end())
        return signed_side(self._reading, found[1], found[2])

    def sum(self, hessian: Products | None = None) -> Sum:
        """Terms, up to the first that has no sign. Brackets add to `hessian`, if there is one."""
        linear: dict[int, Q] = {}
        repeats: dict[int, list[Q]] = {}
        constants = []
        first = True
        while term := self._term(first=first):
            first = False
            value, j = term
            if j is None:
                constants.append(value)
            elif j in linear:
                repeats.setdefault(j, [linear[j]]).append(value)
            elif j >= 0:
                linear[j] = value
            elif hessian is None:
                raise InputError("this row has a [ ], and quadratic constraints are refused")
            else:
                self._bracket(value, hessian)
        linear.update((j, total(values)) for j, values in repeats.items())
        return Sum(linear, total(constants))

    def _term(self, *, first: bool) -> tuple[Q, int | None] | None:
        """A value and its column, which is None for a constant and -1 for an opening bracket."""
        found = _TERM.match(self.text, self.position, self._end)
        assert found is not None
        signs, token, name = found.groups()
        negative = signs.count("-") & 1
        if not (first or "+" in signs or "-" in signs):
            return None
        if name is None and token is None:
            return self._opening(found, -ONE if negative else ONE)
        self.position = found.end()
        try:
            value = ONE if token is None else self._reading.numbers[token]
            if name is None:
                return -value if negative else value, None
            if name[0] in "dD," and token is not None:
                self._check_number_ends(found.end(2))
            if name not in self._columns:
                self._reading.move_to(self.position)
            return -value if negative else value, self._columns[name]
        except InputError:
            self._reading.move_to(self.position)
            raise

    def _opening(self, found: re.Match[str], sign: Q) -> tuple[Q, int] | None:
        if self.text.startswith("[", found.end(), self._end):
            self.position = found.end() + 1
            self._reading.move_to(self.position)
            return sign, -1
        if not found[1].strip():
            return None
        if not self.text.startswith("->", found.end() - 1):
            self.position = found.start() + len(found[1].rstrip())
        raise self.unexpected("a term")

    def _bracket(self, sign: Q, hessian: Products) -> None:
        """[ a x^2 + b x*y ] / 2 gives Pxx = a and Pxy = Pyx = b/2."""
        first = True
        while term := self._term(first=first):
            first = False
            value, i = term
            factor = self.take(_SECOND_FACTOR)
            self._reading.move_to(self.position)
            if i is None or i < 0 or factor is None:
                raise InputError("each term in [ ] is a square or a product of two variables")
            if factor[1] and self._reading.numbers[factor[1]] != 2:
                raise InputError(f"the power {quoted(factor[1])} is refused; only ^2 is read")
            j = i if factor[1] else self._columns[factor[2]]
            key = (min(i, j), max(i, j))
            hessian.setdefault(key, []).append(sign * (value if i == j else value / 2))
        closing = self.take(_CLOSING)
        if closing is None:
            raise self.unexpected("a sign or ]")
        self._reading.move_to(self.position)
        if closing[1] is None or self._reading.numbers[closing[1]] != 2:
            raise InputError("[ ] must be followed by / 2; solvers differ on what else it means")

    def _check_number_ends(self, position: int) -> None:
        if _MISREAD_NUMBER.match(self.text, position):
            raise InputError(
                f"a number is joined to {quoted(self.text[position : position + 2])}. Write an "
                "exponent with e and a decimal with a point, or put a space before a name"
            )


def total(values: list[Q]) -> Q:
    """Adding by halves keeps a long sum of unlike fractions from taking quadratic time."""
    half = len(values) // 2
    return total(values[:half]) + total(values[half:]) if half else sum(values, ZERO)


def direction(operator: str) -> str:
    return operator.strip("=") or "="


def signed_side(reading: Reading, signs: str, token: str) -> Side:
    value = reading.side(token)
    return -value if signs.count("-") & 1 else value
