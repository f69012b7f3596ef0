"""Exact numbers and users' names as text. Nothing here goes through a float."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Literal

import gmpy2
from gmpy2 import mpq, mpz

from reflsn.model.numbers import Q, digits_in, exact, log2

Rounding = Literal["nearest", "up", "down"]

# Spreadsheets also take the full-width forms of these signs for the start of a formula.
_FORMULA_SIGNS = tuple("=+-@＝＋－＠")


def exact_text(value: Q | Fraction | int) -> str:
    """An integer or p/q, at any length: the form of numbers in JSON."""
    return str(exact(value))


def figure_text(value: Q | Fraction | float | None) -> str | None:
    """The same for a figure that may be `math.inf`, or None where it does not exist."""
    if value is None:
        return None
    return "inf" if value == math.inf else exact_text(value)


def named_texts(names: Iterable[str], values: Iterable[Q | Fraction]) -> dict[str, str]:
    """A vector in JSON, zeros included."""
    return dict(zip(names, map(exact_text, values), strict=True))


def decimal_text(
    value: Q | Fraction | int, digits: int = 12, rounding: Rounding = "nearest"
) -> str:
    """At most `digits` significant digits. "up" and "down" round towards +∞ and −∞.

    >>> decimal_text(Fraction(1, 3), 3, "up"), decimal_text(Fraction(-1, 10**400))
    ('0.334', '-1e-400')
    """
    number = exact(value)
    if not number:
        return "0"
    exponent = _exponent10(abs(number))
    scaled = number * mpq(10) ** (digits - 1 - exponent)
    if rounding == "nearest":
        mantissa = round(scaled)
    elif rounding == "up":
        mantissa = gmpy2.c_div(scaled.numerator, scaled.denominator)
    else:
        mantissa = gmpy2.f_div(scaled.numerator, scaled.denominator)
    figures = str(abs(mpz(mantissa)))
    exponent += len(figures) - digits
    return ("-" if number < 0 else "") + _place_point(figures.rstrip("0"), exponent, digits)


def sqrt_text(square: Q | Fraction | int, digits: int = 12, rounding: Rounding = "nearest") -> str:
    """The square root of `square`, correctly rounded. Print an upper bound with "up".

    >>> sqrt_text(2, 5), sqrt_text(2, 5, "up"), sqrt_text(Fraction(1, 4), 5, "up")
    ('1.4142', '1.4143', '0.5')
    """
    number = exact(square)
    if number < 0:
        raise ValueError("a negative number has no square root")
    if not number:
        return "0"
    scale = mpq(10) ** (digits + 2 - _exponent10(number) // 2)
    scaled = number * scale * scale
    root = gmpy2.isqrt(scaled.numerator // scaled.denominator)
    # An inexact root lies strictly between two integers, and rounds as their midpoint does.
    inside = mpq(root) if root * root == scaled else root + mpq(1, 2)
    return decimal_text(inside / scale, digits, rounding)


def number_text(value: Q | Fraction | int, digits: int = 12) -> str:
    """A decimal, followed by the exact fraction where that differs and is short.

    >>> number_text(Fraction(5, 4)), number_text(Fraction(1, 3), 4)
    ('1.25', '0.3333 (1/3)')
    """
    number = exact(value)
    decimal = decimal_text(number, digits)
    if number.numerator.bit_length() + number.denominator.bit_length() > 100:
        return decimal
    return decimal if exact(decimal) == number else f"{decimal} ({number})"


def printable(text: str) -> str:
    r"""Text with its control characters spelled out, so that it is safe on a terminal.

    >>> print(printable("a\x1b[2Jb"))
    a\x1b[2Jb
    """
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def spreadsheet_text(text: str) -> str:
    """Printable text, with a `'` in front if a spreadsheet would run it as a formula.

    >>> print(spreadsheet_text("=1+1"), spreadsheet_text("a=1"))
    '=1+1 a=1
    """
    cell = printable(text)
    return f"'{cell}" if cell.lstrip().startswith(_FORMULA_SIGNS) else cell


def _exponent10(positive: Q) -> int:
    exponent = digits_in(log2(positive))
    while positive < mpq(10) ** exponent:
        exponent -= 1
    while positive >= mpq(10) ** (exponent + 1):
        exponent += 1
    return exponent


def _place_point(figures: str, exponent: int, digits: int) -> str:
    if not -5 <= exponent < digits:
        return f"{figures[0]}.{figures[1:]}".rstrip(".") + f"e{exponent:+03d}"
    if exponent < 0:
        return "0." + "0" * (-exponent - 1) + figures
    whole, fraction = figures[: exponent + 1], figures[exponent + 1 :]
    return whole.ljust(exponent + 1, "0") + (f".{fraction}" if fraction else "")
