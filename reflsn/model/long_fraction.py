"""A Fraction that prints at any length.

By default Python refuses to spell an integer of over 4,300 digits. That limit is the caller's to
set, so the digits come from gmpy2.
"""

import fractions

from gmpy2 import mpfr, mpq

# The lowest limit that Python accepts is 640 digits, which is a little more than this.
_LONG_BITS = 2100


class Fraction(fractions.Fraction):
    """It keeps its parent's name, by which it prints and by which gmpy2 recognises it."""

    __slots__ = ()

    def __str__(self) -> str:
        return str(mpq(self))

    def __format__(self, spec: str, /) -> str:
        return super().__format__(spec) if spec else str(self)

    def __repr__(self) -> str:
        try:
            return super().__repr__()
        except ValueError:
            return f"<Fraction near {mpfr(mpq(self), 80):.17g}>"


def printable(value: fractions.Fraction) -> fractions.Fraction:
    """The value itself, unless it is long enough for some limit to stop it from printing."""
    bits = max(value.numerator.bit_length(), value.denominator.bit_length())
    return Fraction(value) if bits > _LONG_BITS else value
