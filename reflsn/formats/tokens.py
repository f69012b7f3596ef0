"""Number tokens, each distinct one parsed once."""

import math
import re

from gmpy2 import mpq

from reflsn.model.errors import InputError
from reflsn.model.numbers import Q, digits_in, parse_number, quoted

MAX_EXPANSION = 100_000_000
"""The digits that one file's huge exponents may stand for in all: 1e99999 is short to write."""

INFINITY = re.compile(r"[+-]?inf(?:inity)?", re.IGNORECASE | re.ASCII)

_DOUBLE_DIGITS = 400
_is_short_decimal = re.compile(r"-?(?=\.?[0-9])[0-9]{0,20}+(?:\.[0-9]{0,20})?").fullmatch


class NumberTable(dict[str, Q]):
    """Maps a token to its exact value. The caller adds the place to an error."""

    def __init__(self) -> None:
        super().__init__()
        self._expansion = 0

    def __missing__(self, token: str) -> Q:
        if _is_short_decimal(token):  # Nearly every token is, and this way takes half the time.
            whole, _, fraction = token.partition(".")
            value = self[token] = mpq(int(whole + fraction), 10 ** len(fraction))
            return value
        value = self._parse(token)
        digits = digits_in(value.numerator.bit_length() + value.denominator.bit_length())
        excess = digits - 2 * len(token) - _DOUBLE_DIGITS
        if excess > 0:
            self._charge(excess)  # It is not kept, so that each use counts: a reader may copy it.
        else:
            self[token] = value
        return value

    def _parse(self, token: str) -> Q:
        try:
            return parse_number(token)
        except InputError:
            if INFINITY.fullmatch(token):
                raise InputError(f"{quoted(token)} stands where a finite number must") from None
            if fortran := re.fullmatch(r"([+-]?[0-9.]++)[dD]([+-]?[0-9]++)", token):
                return parse_number(f"{fortran[1]}e{fortran[2]}")
            raise

    def extended(self, token: str) -> Q | float:
        """The value, or ±math.inf where the token spells an infinity."""
        if token[-1:] in "fFyY" and INFINITY.fullmatch(token):
            return -math.inf if token[0] == "-" else math.inf
        return self[token]

    def _charge(self, digits: int) -> None:
        self._expansion += digits
        if self._expansion > MAX_EXPANSION:
            raise InputError(
                f"the exponents so far stand for more than the limit of {MAX_EXPANSION:,} digits"
            )
