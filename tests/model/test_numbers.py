"""Numbers in and out, against the standard library's Fraction and Decimal."""

import decimal
import random
from fractions import Fraction as F

import gmpy2
import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from reflsn import InputError
from reflsn.model.display import decimal_text, sqrt_text
from reflsn.model.numbers import exact
from reflsn.model.sparse import divide_all, dot

TENTH = F(1, 10)
MODES = {
    "nearest": decimal.ROUND_HALF_EVEN,
    "up": decimal.ROUND_CEILING,
    "down": decimal.ROUND_FLOOR,
}


@pytest.mark.parametrize(
    ("value", "as_decimal", "as_binary"),
    [
        (0.1, TENTH, F(0.1)),
        (np.float64(0.1), TENTH, F(0.1)),
        (np.float32(0.1), TENTH, F(13421773, 2**27)),
        (1e23, 10**23, F(1e23)),
        (mpmath.mpf(0.1), F(0.1), F(0.1)),
        (gmpy2.mpfr(-0.1), -F(0.1), -F(0.1)),
        (sympy.Float(0.5), F(1, 2), F(1, 2)),
        *[(v, TENTH, TENTH) for v in (" 1e-1 ", "2/20", decimal.Decimal("0.10"), TENTH)],
        *[(v, TENTH, TENTH) for v in (sympy.Rational(1, 10), gmpy2.mpq(1, 10))],
        *[(v, 1, 1) for v in (np.int8(1), gmpy2.mpz(1), sympy.Integer(1), True, np.True_)],
    ],
)
def test_every_kind_of_number(value, as_decimal, as_binary):
    assert exact(value) == as_decimal
    assert exact(value, floats="binary") == as_binary


@pytest.mark.parametrize(
    "value",
    [
        *(float("nan"), float("inf"), np.float32("nan"), mpmath.inf, decimal.Decimal("NaN")),
        *("1_0", "٣", "0x10", "1/0", "", ".", "1e999999999", "1,5", None, 1j),
        *(sympy.pi, sympy.oo, sympy.Symbol("x"), mpmath.pi),
    ],
    ids=str,
)
def test_what_is_no_finite_rational_is_refused_by_name(value):
    with pytest.raises(InputError, match=r"b\[2\]"):
        exact(value, "b[2]")


@given(st.fractions(), st.integers(-500, 500), st.integers(1, 30), st.sampled_from(list(MODES)))
def test_decimals_round_as_asked(fraction, exponent, digits, rounding):
    value = fraction * F(10) ** exponent
    context = decimal.Context(prec=digits, rounding=MODES[rounding])
    expected = context.divide(value.numerator, value.denominator)
    assert decimal.Decimal(decimal_text(value, digits, rounding)) == expected


@given(st.fractions(min_value=0), st.integers(1, 30))
def test_roots_are_bracketed_tightly(square, digits):
    low, high = (F(sqrt_text(square, digits, rounding)) for rounding in ("down", "up"))
    assert low**2 <= square <= high**2
    assert high - low <= high * F(10) ** (1 - digits)


def test_long_fractions_come_back_in_lowest_terms():
    chance = random.Random(0)
    scale = 2**3000 * 3**2000 * 7
    values = [
        F(chance.getrandbits(5000) * chance.choice([0, 1, -6, 3**2100]), 5) for _ in range(70)
    ]
    quotients = divide_all([gmpy2.mpq(v) for v in values], gmpy2.mpz(scale))
    expected = [value / scale for value in values]
    assert [(q.numerator, q.denominator) for q in quotients] == [
        e.as_integer_ratio() for e in expected
    ]
    assert dot(quotients, quotients) == sum(e * e for e in expected)
