"""Reading numbers at the edges of each rule and limit."""

import math
from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pytest
import sympy
from gmpy2 import mpq

from reflsn import InputError
from reflsn.model.numbers import (
    MAX_DIGITS,
    MAX_EXPONENT,
    check_floats,
    coincide,
    exact,
    extended,
    log2,
    parse_number,
    to_fractions,
)
from reflsn.model.versions import known_version


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-12.50e+1", -125),
        ("+.5", mpq(1, 2)),
        ("7.", 7),
        ("3E2", 300),
        ("25e-3", mpq(1, 40)),
        ("-6/4", mpq(-3, 2)),
        ("+0/4", 0),
    ],
)
def test_a_text_means_what_it_spells(text, value):
    assert parse_number(text) == value


def test_the_limits_on_a_text_are_inclusive():
    assert parse_number("123", max_digits=3) == 123
    assert parse_number(f"1e-{MAX_EXPONENT}") * 10**MAX_EXPONENT == 1
    with pytest.raises(InputError, match="longer than the limit of 3"):
        parse_number("1234", max_digits=3)
    with pytest.raises(InputError, match="exponent past the limit"):
        parse_number(f"1e-{MAX_EXPONENT + 1}")


def test_a_float_is_its_shortest_decimal_unless_asked_otherwise():
    assert exact(0.1) == exact(np.array(0.1)) == exact(np.float32(0.1)) == mpq(1, 10)
    assert exact(1e23) == 10**23
    assert exact(2.0**55) == 36028797018963970
    assert exact(np.array(0.1), floats="binary") == Fraction(0.1)
    assert exact(np.float32(0.1), floats="binary") == mpq(13421773, 2**27)
    with pytest.raises(InputError, match="floats is 'hex'"):
        check_floats("hex")


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("kind", [float, str, np.float32, mpmath.mpf, gmpy2.mpfr, sympy.sympify])
def test_an_infinity_keeps_its_sign_and_is_not_exact(kind, sign):
    value = kind(sign * math.inf)
    assert extended(value, "b", "decimal") == sign * math.inf
    with pytest.raises(InputError, match=r"^the value is -?inf\. Give a finite"):
        exact(value)


@pytest.mark.parametrize("kind", [mpmath.mpf, gmpy2.mpfr, sympy.Float])
@pytest.mark.parametrize("value", [0, -0.375, 12])
def test_a_long_float_is_its_binary_value(kind, value):
    found = exact(kind(value))
    assert type(found) is mpq and found == Fraction(value)


def test_the_numbers_of_other_libraries():
    from flint import fmpq, fmpz

    values = (fmpz(3), fmpq(1, 3), np.True_, np.array(True), sympy.Rational(2, 6))
    assert [exact(value) for value in values] == [3, mpq(1, 3), 1, 1, mpq(1, 3)]
    assert exact(Fraction(np.int64(1), np.int64(3))) == mpq(1, 3)
    assert exact(Fraction(np.int64(3))) == 3
    assert exact(mpmath.ldexp(1, 4 * MAX_DIGITS)).numerator.bit_length() == 4 * MAX_DIGITS + 1


@pytest.mark.parametrize(
    "value",
    [
        "1/0",
        "one",
        np.array("one"),
        np.array([1]),
        mpmath.pi,
        sympy.pi,
        mpmath.ldexp(1, -4 * MAX_DIGITS - 1),
        type("Float", (), {})(),
        math.nan,
    ],
    ids=lambda value: type(value).__name__,
)
def test_a_refusal_names_the_place(value):
    with pytest.raises(InputError, match=r"^b\[2\]"):
        exact(value, "b[2]")


def test_small_helpers():
    assert to_fractions([mpq(-2, 6)]) == (Fraction(-1, 3),)
    assert [log2(mpq(8)), log2(mpq(-1, 8))] == [3, -3]
    pairs = [(1, 1), (1, 2), (None, 1), (1, None), (None, None)]
    assert [coincide(*pair) for pair in pairs] == [True, False, False, False, False]


def test_versions_start_at_one():
    assert [known_version(1, 2), known_version(2, 2)] == [1, 2]
    with pytest.raises(InputError, match="not a positive whole number"):
        known_version(0, 2)
