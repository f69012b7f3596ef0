"""The arithmetics in which an inner solver may run. None of them decides anything."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import gmpy2
from gmpy2 import mpq, mpz

from reflsn.model.errors import InputError
from reflsn.model.numbers import ZERO, Q, digits_in, to_float, to_fraction
from reflsn.model.options import one_of, whole_number

Number = Any
"""A float, a gmpy2 mpfr or a gmpy2 mpq, according to the arithmetic."""

NAMES = ("auto", "rational", "mp", "float")
FLOAT_BITS = 53
START_BITS = 169  # 50 digits
MAX_BITS = 1 << 18


class PrecisionLost(Exception):
    """An inner solver can get no further in its arithmetic."""


class DoublesFailed(PrecisionLost):
    """Not even exact residuals let a factorisation in doubles get further on this model."""


@dataclass(frozen=True)
class InnerArithmetic(ABC):
    """Works at `bits` bits (None is unrounded), and may be raised as far as `ceiling`."""

    name: ClassVar[str]
    bits: int | None
    ceiling: int

    @abstractmethod
    def number(self, value: Q) -> Number:
        """The number of this arithmetic that stands for an exact one."""

    @abstractmethod
    def public(self, value: Number) -> Any:
        """The same number, in the type that users see."""

    def numbers(self, values: Iterable[Q]) -> list[Number]:
        return list(map(self.number, values))

    def rounded(self, values: Iterable[Q]) -> list[Q]:
        """The exact values that an iterate takes when this arithmetic stores it."""
        return exact_values(self.numbers(values))

    def kept(self, numbers: list[Number]) -> list[Number]:
        """Numbers of this arithmetic, as they are carried from one sweep to the next."""
        return numbers

    def noise2(self, size2: Q, count2: Q) -> Q:
        """Σ(aᵢeᵢ)², where eᵢ is the spacing of numbers at yᵢ, from Σ(aᵢyᵢ)² and Σaᵢ²."""
        return size2 * self.unit**2

    def context(self) -> AbstractContextManager[Any]:
        """Where its operations round as they should. Never yield from inside it."""
        return nullcontext()

    @property
    def unit(self) -> Q:
        return ZERO if self.bits is None else mpq(1, mpz(1) << self.bits)

    def raised(self) -> "InnerArithmetic | None":
        """Twice the precision, or None at the ceiling."""
        if self.bits is None or self.bits >= self.ceiling:
            return None
        return replace(self, bits=min(2 * self.bits, self.ceiling))


class Float(InnerArithmetic):
    """IEEE doubles."""

    name = "float"

    def number(self, value: Q) -> Number:
        return to_float(value)

    def public(self, value: Number) -> Any:
        if not math.isfinite(value):
            raise PrecisionLost
        return float(value)

    def raised(self) -> InnerArithmetic | None:
        return Multiple(self.bits, self.ceiling).raised()


class Multiple(InnerArithmetic):
    """Binary floating point at any precision. MPFR rounds as mpmath does, and is faster."""

    name = "mp"

    def number(self, value: Q) -> Number:
        return gmpy2.mpfr(value, self.bits, _DEFAULTS)

    def public(self, value: Number) -> Any:
        import mpmath

        mantissa, exponent = value.as_mantissa_exp()
        return mpmath.mp.make_mpf(mpmath.libmp.from_man_exp(int(mantissa), int(exponent)))

    def context(self) -> AbstractContextManager[Any]:
        context: AbstractContextManager[Any] = gmpy2.context(precision=self.bits)
        return context


class Rational(InnerArithmetic):
    """Exact operations. Between sweeps the iterate goes to the nearest multiple of 2^−bits."""

    name = "rational"

    def number(self, value: Q) -> Number:
        return value

    def public(self, value: Number) -> Any:
        return to_fraction(value)

    def rounded(self, values: Iterable[Q]) -> list[Q]:
        if self.bits is None:
            return list(values)
        scale = mpz(1) << self.bits
        return [mpq(round(value * scale), scale) if value else ZERO for value in values]

    def kept(self, numbers: list[Number]) -> list[Number]:
        return self.rounded(numbers)

    def noise2(self, size2: Q, count2: Q) -> Q:
        return count2 * self.unit**2


_DEFAULTS = gmpy2.context()  # Whatever rounding the caller has set for gmpy2 stays out.


def exact_values(numbers: Iterable[Number]) -> list[Q]:
    """The values of numbers of any arithmetic."""
    try:
        return [mpq(number) if number else ZERO for number in numbers]
    except (OverflowError, ValueError):
        raise PrecisionLost from None  # An infinity or a NaN.


def bits_for(digits: int) -> int:
    """The precision that mpmath takes for so many decimal digits.

    >>> bits_for(15), bits_for(50)
    (53, 169)
    """
    return round((digits + 1) * 3.3219280948873626)


def choose_arithmetic(
    name: str, digits: int | None = None, bits: int | None = None, rounded: bool = True
) -> InnerArithmetic:
    """The arithmetic that the public options ask for. A stated precision is never exceeded."""
    one_of(name, "arithmetic", NAMES)
    bits = _stated_bits(digits, bits)
    if not rounded:
        if name != "rational" or bits is not None:
            raise InputError("only rational arithmetic with no stated precision can be unrounded.")
        return Rational(None, MAX_BITS)
    if name == "float":
        if bits not in (None, FLOAT_BITS):
            raise InputError("float always has 53 bits. For another precision, choose mp.")
        return Float(FLOAT_BITS, FLOAT_BITS)
    if name == "auto" and (bits is None or bits >= FLOAT_BITS):
        return Float(FLOAT_BITS, bits or MAX_BITS)
    kind = Rational if name == "rational" else Multiple
    return kind(bits or START_BITS, bits or MAX_BITS)


def _stated_bits(digits: int | None, bits: int | None) -> int | None:
    if digits is None:
        return None if bits is None else whole_number(bits, "bits", 2, MAX_BITS)
    if bits is not None:
        raise InputError("digits and bits both state the precision. Give one of them.")
    return bits_for(whole_number(digits, "digits", 1, digits_in(MAX_BITS) - 2))
