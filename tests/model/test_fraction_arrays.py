"""NumPy's functions on exact results, and on what is derived from them."""

import copy
import math
import pickle
from fractions import Fraction as F

import gmpy2
import numpy as np
import pytest
import sympy
from numpy import testing

import reflsn

A = np.array([[3, 0], [0, 7]])
RESULT = reflsn.linprog([1, 1], A_eq=A, b_eq=[1, 2])
X, FUN = RESULT.x, RESULT.fun
DERIVED = {
    "x": (X, [1 / 3, 2 / 7]),
    "A @ x": (A @ X, [1, 2]),
    "A.dot(x)": (A.dot(X), [1, 2]),
    "floats @ x": ((A / 2) @ X, [0.5, 1]),
    "x @ A": (X @ A, [1, 2]),
    "x - floats": (X - [0.25, 0.25], [1 / 12, 1 / 28]),
    "Fractions - x": (np.array([F(1), F(1)]) - X, [2 / 3, 5 / 7]),
    "powers": (2**X + X**2, [2 ** (1 / 3) + 1 / 9, 2 ** (2 / 7) + 4 / 49]),
    "Fraction ** x": (F(1, 2) ** (A @ X), [0.5, 0.25]),
    "slice": (X[::-1], [2 / 7, 1 / 3]),
    "concatenate": (np.concatenate([X, [1]]), [1 / 3, 2 / 7, 1]),
    "where": (np.where([True, False], X, 1), [1 / 3, 1]),
    "outer": (np.outer(X, [1]), [[1 / 3], [2 / 7]]),
    "pickled": (pickle.loads(pickle.dumps(X)), [1 / 3, 2 / 7]),
    "fun * array": (FUN * np.array([21, 42]), [13, 26]),
    "x[0]": (X[0], 1 / 3),
    "fun": (FUN, 13 / 21),
    "-fun": (-FUN, -13 / 21),
    "1 - fun / 2": (1 - FUN / 2, 29 / 42),
    "Fraction + fun": (F(1) + FUN, 34 / 21),
    "sum": (sum(X), 13 / 21),
    "x.max()": (X.max(), 1 / 3),
    "c @ x": (np.array([1, 1]) @ X, 13 / 21),
    "copied": (copy.deepcopy(FUN), 13 / 21),
    "marginals": (RESULT.eqlin.marginals, [1 / 3, 1 / 7]),
}


@pytest.mark.parametrize(("ours", "expected"), DERIVED.values(), ids=DERIVED)
def test_the_next_line_of_a_users_test(ours, expected):
    wrong = np.add(expected, 1e-3)
    for close in (np.allclose, lambda a, b: np.isclose(a, b).all()):
        assert close(ours, expected) and close(expected, ours) and close(ours, ours)
        assert not close(ours, wrong) and not close(wrong, ours)
    for check in (testing.assert_allclose, testing.assert_almost_equal):
        check(ours, expected)
        check(expected, ours)
        for pair in ((ours, wrong), (wrong, ours)):
            with pytest.raises(AssertionError):
                check(*pair)
    testing.assert_array_less(ours, wrong)
    assert not np.isnan(ours).any() and not np.isinf(ours).any() and np.isfinite(ours).all()
    assert np.array_equal(np.round(ours, 3), np.round(expected, 3))
    for function in (np.linalg.norm, np.exp, np.rint, np.std, np.mean, np.sign, np.floor, np.abs):
        testing.assert_allclose(function(ours), function(np.array(expected, float)), atol=1e-15)


def test_pytests_approx():
    x, fun = X, FUN
    assert x == pytest.approx([1 / 3, 2 / 7]) and x == pytest.approx(np.array([1 / 3, 2 / 7]))
    assert fun == pytest.approx(13 / 21) and x != pytest.approx(np.array([1 / 3, 0.285]))


def test_what_is_rational_stays_exact():
    assert all(isinstance(entry, F) for entry in (*X, *X.tolist(), FUN, *(A @ X), *(X / 3)))
    assert list(A @ X) == [1, 2] and X @ X == F(85, 441) == X.dot(X)
    assert np.linalg.norm(X, 1) == F(13, 21) and np.mean(X) == F(13, 42)
    assert list(np.clip(X, F(3, 10), None)) == [F(1, 3), F(3, 10)]
    assert list(np.cumsum(X)) == [F(1, 3), F(13, 21)]


def test_closeness_of_two_exact_vectors_is_not_decided_in_doubles():
    near = [F(1, 3), F(2, 7) + F(1, 10**25)]
    assert np.allclose(X, near, rtol=0, atol=1e-24) and np.allclose(near, X, rtol=0, atol=1e-24)
    assert not np.allclose(X, near, rtol=0, atol=1e-26)


def test_what_is_not_rational_comes_as_plain_floats():
    for found in (np.sqrt(X), X.astype(float), X.round(2), np.linalg.solve(A, X), X * 0.5):
        assert type(found) is np.ndarray and found.dtype == float
    assert np.linalg.norm(X) == pytest.approx(math.sqrt(85) / 21)
    assert X.round(2).tolist() == [0.33, 0.29]


def test_arithmetic_in_place():
    floats, exact = np.ones(2), X.copy()
    floats -= X
    exact *= 21
    assert floats == pytest.approx([2 / 3, 5 / 7]) and list(exact) == [7, 6]
    assert list(X) == [F(1, 3), F(2, 7)]


def test_infinite_residuals_and_numbers_beyond_doubles():
    assert np.isinf(RESULT.upper.residual).all() and not np.isnan(RESULT.upper.residual).any()
    huge = reflsn.linprog([1], [["-1e-5000"]], [-1])
    assert np.isfinite(huge.x).all() and np.isfinite(huge.fun)
    assert "1e+5000" in repr(huge.x) and "1e+5000" in repr(huge)


def test_they_print_and_convert_as_fractions_do():
    assert repr(X) == "array([Fraction(1, 3), Fraction(2, 7)], dtype=object)"
    assert (repr(FUN), str(FUN), hash(FUN)) == ("Fraction(13, 21)", "13/21", hash(F(13, 21)))
    assert gmpy2.mpq(FUN) == gmpy2.mpq(13, 21) and sympy.sympify(FUN) == sympy.Rational(13, 21)
    assert np.array([FUN, FUN]).tolist() == [F(13, 21)] * 2
    assert isinstance(np.array([FUN, 1])[0], F)
    assert np.array([FUN], float).tolist() == [13 / 21] == [np.float64(FUN)]


def test_a_value_takes_the_formats_of_a_float():
    assert f"{FUN:.3f} {X[0]:8.1%} {X[1]:.2e} {FUN}" == "0.619    33.3% 2.86e-01 13/21"
