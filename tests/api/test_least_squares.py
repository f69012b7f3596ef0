"""`gram` and `solve_ls`, against sympy's exact matrices."""

from fractions import Fraction as F

import numpy as np
import pytest
import scipy.sparse
import sympy

import reflsn
from reflsn import InputError, NotConvexError, Problem, gram, solve_ls


def decimals(array):
    return np.vectorize(lambda value: F(repr(float(value))), [object])(array)


@pytest.mark.parametrize(("m", "n", "density"), [(3, 4, 1), (30, 28, 1), (40, 40, 0.1)])
def test_gram_is_the_exact_product(m, n, density):
    chance = np.random.default_rng(m)
    matrix = chance.standard_normal((m, n)) * (chance.random((m, n)) < density)
    matrix[:, 1] = 0
    expected = (decimals(matrix).T @ decimals(matrix)).tolist()
    assert gram(matrix).tolist() == expected == gram(scipy.sparse.csr_array(matrix)).tolist()


def test_gram_reads_floats_as_it_is_told():
    assert gram([[0.1]], floats="binary").tolist() == [[F(0.1) ** 2]]
    assert (0.1 * gram([[1]], floats="binary")).tolist() == [[F(0.1)]]
    assert gram(np.zeros((0, 2))).tolist() == [[0, 0], [0, 0]]


def test_a_gram_matrix_stays_exact_when_scaled_or_shifted():
    P, exact = gram([[0.1, 0.3]]), np.array([[F(1, 100), F(3, 100)], [F(3, 100), F(9, 100)]])
    for found, expected in [
        (2 * P, 2 * exact),
        (P / 3, exact / 3),
        (P / np.int64(7), exact / 7),
        (0.7 * P / 3.0, exact * F(7, 30)),
        (np.float64(0.7) * P.T, exact * F(7, 10)),
        (1e-6 * np.eye(2) + P, exact + np.eye(2, dtype=int) * F(1, 10**6)),
        (-P + P, 0 * exact),
    ]:
        assert found.tolist() == expected.tolist()
    assert np.linalg.eigvalsh(P) == pytest.approx([0, 0.1])


def test_a_covariance_of_low_rank_is_convex_through_gram():
    returns = np.random.default_rng(0).standard_normal((4, 9))
    centred, budget = returns - returns.mean(axis=0), {"A": np.ones(9), "b": 1, "lb": np.zeros(9)}
    with pytest.raises(NotConvexError):
        reflsn.solve_qp(np.cov(returns.T), np.zeros(9), **budget)
    weights = reflsn.solve_qp(2 * gram(centred) / 3, np.zeros(9), **budget)
    twin = Problem([0] * 9, [[1] * 9], 1, 1, P=gram(centred))
    assert tuple(weights) == reflsn.solve(twin).x and sum(weights) == 1


@pytest.mark.parametrize(("m", "n", "rank"), [(6, 3, 3), (3, 6, 3), (5, 5, 2)])
def test_solve_ls_gives_the_pseudoinverses_solution(m, n, rank):
    chance = np.random.default_rng(m)
    R = chance.integers(-9, 9, (m, rank)) @ chance.integers(-9, 9, (rank, n)) / 10
    s = chance.standard_normal(m)
    expected = sympy.Matrix(decimals(R)).pinv() * sympy.Matrix(decimals(s))
    assert list(solve_ls(R, s)) == [F(int(each.p), int(each.q)) for each in expected]


def test_weights_and_constraints():
    # The weighted mean of 0 and 1; then the projection of (1, 1) on x + 2y = 1 with x ≤ 1/2.
    assert list(solve_ls([[1], [1]], [0, 1], W=[[3, 1], [1, 0.5]])) == [F(3, 11)]
    assert list(solve_ls([[1], [1]], [0, 1], W=scipy.sparse.diags([1.0, 2.0]))) == [F(2, 3)]
    x = solve_ls(np.eye(2), [1, 1], np.array([1, 0]), 0.5, [[1, 2]], [1], [0, 0], [9, 9])
    assert list(x) == [F(1, 2), F(1, 4)]
    assert solve_ls([[1]], [0], G=[[1]], h=[-1], lb=[0]) is None
    assert list(solve_ls([[0, 0]], [1])) == [0, 0]


def test_a_wide_system_with_weights_and_bounds():
    R, s, W = np.array([[1, 2, 0, -1], [1, 2, 1, 0]]), np.array([9, -4]), np.array([[2, 1], [1, 3]])
    for weights in (W, np.ones((2, 2), int)):  # Under the second, the optima differ in Rx.
        box = {"lb": [-1] * 4, "ub": [1, 2, 3, 4]}
        expected = reflsn.solve_qp(R.T @ weights @ R, -R.T @ weights @ s, **box)
        assert list(solve_ls(R, s, W=weights, **box)) == list(expected)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: gram([1, 2]), r"F\[0\] is 1, not a row"),
        (lambda: gram(np.ones(2)), "F has the shape"),
        (lambda: gram(None), "F is None"),
        (lambda: gram([[1, 2], [3]]), r"F\[1\] has 1 columns"),
        (lambda: gram([[np.nan]]), r"F\[0\]\[0\] is nan"),
        (lambda: solve_ls([[1]], [1, 2]), "s has 2 entries but R has 1 rows"),
        (lambda: solve_ls([[1]], [1], W=np.eye(2)), "W has 2 columns but R has 1 rows"),
        (lambda: solve_ls([[1], [1]], [1, 1], W=[[1, 2], [3, 9]]), "W is not symmetric"),
    ],
)
def test_bad_input_names_the_argument(call, message):
    with pytest.raises(InputError, match=message):
        call()
