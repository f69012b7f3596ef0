"""The one door through which numbers come in, and the one through which they leave."""

import math
import numbers
import re
import sys
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, TypeAlias

import gmpy2
from gmpy2 import mpq, mpz

from reflsn.model import long_fraction
from reflsn.model.errors import InputError

Q: TypeAlias = mpq
Floats = Literal["decimal", "binary"]

ZERO = mpq(0)
ONE = mpq(1)

MAX_DIGITS = 1_000_000
MAX_EXPONENT = 100_000

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")
_RATIO = re.compile(r"([+-]?)([0-9]+)/([0-9]+)")
_INFINITY = re.compile(r"([+-]?)(?:inf|infinity)", re.IGNORECASE | re.ASCII)
_FRACTIONS = (Fraction, long_fraction.Fraction)
_MPZ = type(mpz(0))
_MPFR = type(gmpy2.mpfr(0))


def quoted(value: object) -> str:
    """A short, printable form of a piece of input, for a message."""
    try:
        text = repr(value[:60] if isinstance(value, str) else value)
    except ValueError:  # An integer past the interpreter's limit on digits.
        return "a very long number"
    return text if len(text) <= 44 else text[:40] + "..."


def parse_number(text: str, *, max_digits: int = MAX_DIGITS) -> Q:
    """The exact decimal or p/q that `text` spells. The caller adds the place to an error.

    >>> parse_number("-.1e+01"), parse_number("15/10")
    (mpq(-1,1), mpq(3,2))
    """
    if len(text) > max_digits:
        raise InputError(f"{quoted(text)} is longer than the limit of {max_digits:,} digits")
    if match := _DECIMAL.fullmatch(text):
        sign, whole, fraction, exponent = match.groups("")
        scale = mpz(exponent.lstrip("+")) if exponent else 0
        if abs(scale) > MAX_EXPONENT:
            raise InputError(f"{quoted(text)} has an exponent past the limit of {MAX_EXPONENT:,}")
        scale -= len(fraction)
        digits = mpz(whole + fraction)
        value = mpq(digits * mpz(10) ** scale) if scale >= 0 else mpq(digits, mpz(10) ** -scale)
    elif match := _RATIO.fullmatch(text):
        sign, numerator, denominator = match[1], mpz(match[2]), mpz(match[3])
        if not denominator:
            raise InputError(f"{quoted(text)} has a zero denominator")
        value = mpq(numerator, denominator)
    else:
        raise InputError(f"{quoted(text)} is not a number")
    return -value if sign == "-" else value


def check_floats(floats: str) -> None:
    if floats not in ("decimal", "binary"):
        raise InputError(f"floats is {quoted(floats)}. Give 'decimal' or 'binary'.")


def exact(value: object, where: str = "the value", floats: Floats = "decimal") -> Q:
    """A finite number of any supported type, exactly. `where` names it in an error.

    A float means its shortest decimal, or with `floats="binary"` its binary value.

    >>> exact(0.1), exact(0.5, floats="binary"), exact("2/6")
    (mpq(1,10), mpq(1,2), mpq(1,3))
    """
    number = extended(value, where, floats)
    if isinstance(number, float):
        raise InputError(f"{where} is {number}. Give a finite number.")
    return number


def extended(value: Any, where: str, floats: Floats) -> Q | float:
    """Like `exact`, but an infinity or a NaN comes back as that float."""
    if type(value) is int:
        return mpq(value)
    if type(value) is mpq:
        return value
    if isinstance(value, float):
        if not math.isfinite(value):
            return float(value)
        if floats == "binary" or (value.is_integer() and abs(value) < 2**53):
            return mpq(*value.as_integer_ratio())
        return parse_number(float.__repr__(value))
    if isinstance(value, (str, Decimal)):
        return _from_text(str(value).strip(), where)
    if isinstance(value, (numbers.Integral, _MPZ)):
        return mpq(int(value))
    if type(value) in _FRACTIONS and type(value.numerator) is type(value.denominator) is int:
        return mpq(value)
    if isinstance(value, numbers.Rational):
        return mpq(int(value.numerator), int(value.denominator))
    return _from_library_number(value, where, floats)


def _from_text(text: str, where: str) -> Q | float:
    if match := _INFINITY.fullmatch(text):
        return -math.inf if match[1] == "-" else math.inf
    try:
        return parse_number(text)
    except InputError as error:
        raise InputError(f"{where}: {error}.") from None


def _from_library_number(value: Any, where: str, floats: Floats) -> Q | float:
    # A number of some library's type proves that the library is loaded, so none is imported here.
    numpy, sympy = sys.modules.get("numpy"), sys.modules.get("sympy")
    if numpy and isinstance(value, numpy.floating):
        if not numpy.isfinite(value):
            return float(value)
        if floats == "binary":
            return mpq(*value.as_integer_ratio())
        return parse_number(numpy.format_float_scientific(value, unique=True))
    if numpy and isinstance(value, (numpy.bool_, numpy.ndarray)) and value.ndim == 0:
        return extended(value[()] if value.dtype != bool else int(value), where, floats)
    if sympy and isinstance(value, sympy.Basic) and value in (sympy.oo, -sympy.oo, sympy.nan):
        return float(value)
    if isinstance(value, _MPFR) and not gmpy2.is_regular(value):
        return ZERO if value == 0 else float(value)
    if type(value).__name__ in ("fmpz", "fmpq"):
        return parse_number(str(value))
    # mpmath's constants, such as pi, have `_mpf_` too, but they are not rational.
    if hasattr(value, "_mpf_") and type(value).__name__ in ("mpf", "mpfr", "Float"):
        sign, mantissa, exponent, _ = value._mpf_
        if not mantissa:
            return float(value) if exponent else ZERO
        if abs(exponent) > 4 * MAX_DIGITS:
            raise InputError(f"{where} has an exponent past the limit.")
        return mpq(-int(mantissa) if sign else int(mantissa)) * mpq(2) ** int(exponent)
    raise InputError(
        f"{where} is {quoted(value)}, which is not a rational number. "
        "Give an int, a Fraction, a float or a string such as '1/3'."
    )


@numbers.Rational.register
class _LowestTerms:
    """Fraction copies the parts of a Rational, which spares it a slow gcd of huge integers."""

    __slots__ = ("denominator", "numerator")

    def __init__(self, numerator: mpz, denominator: mpz) -> None:
        self.numerator = int(numerator)
        self.denominator = int(denominator)


def _reduced_fraction(numerator: mpz, denominator: mpz) -> Fraction:
    return Fraction(_LowestTerms(numerator, denominator))  # type: ignore[call-overload,no-any-return]


def from_coprime(numerator: mpz, denominator: mpz) -> Q:
    """A fraction already in lowest terms. Going by way of Fraction spares gmpy2 its own gcd."""
    return mpq(_reduced_fraction(numerator, denominator))


def to_fraction(value: Q) -> Fraction:
    """The public form of an exact number."""
    fraction = _reduced_fraction(value.numerator, value.denominator)
    return long_fraction.printable(fraction)


def to_fractions(values: Iterable[Q]) -> tuple[Fraction, ...]:
    return tuple(map(to_fraction, values))


def to_float(value: Q) -> float:
    """The nearest double, or an infinity where there is none. For hints and plots, not proofs."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def coincide(a: Q | None, b: Q | None) -> bool:
    """Whether both are numbers, and equal. gmpy2 is a hundred times slower to compare with None."""
    return a is not None and b is not None and a == b


def log2(value: Q) -> int:
    """log₂|value| to within 1, for a nonzero value of any size."""
    bits: int = value.numerator.bit_length() - value.denominator.bit_length()
    return bits


def digits_in(bits: int) -> int:
    """The decimal digits that so many bits make, rounded down: about bits·log₁₀2."""
    return bits * 30102999566 // 10**11
