"""Section 1: strong convexity and the norms."""

import sympy
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from proofs_checks.cases import QP_POINTS, dot, minus
from reflsn import Problem, bounds
from reflsn.bounds.section2.formulas import norm_1, norm_inf


@given(QP_POINTS.cases)
def test_1_2_strong_convexity(case):
    change = minus(case.gradient(case.x), case.gradient(case.x_bar))
    assert dot(change, minus(case.x, case.x_bar)) >= bounds.modulus(case.form) * case.distance2


def test_1_2_the_modulus_is_within_a_hundredth_of_the_least_eigenvalue():
    for seed in range(12):
        problem = QP_POINTS.seeded(seed).problem
        entries = [[str(dict(row).get(j, 0)) for j in range(problem.n)] for row in problem.hessian]
        least = sympy.Matrix(entries).charpoly().real_roots()[0]
        k = sympy.Rational(bounds.modulus(problem))
        assert k <= least <= k * sympy.Rational(101, 100)


@given(st.lists(st.integers(), min_size=1, max_size=5), st.integers(min_value=1))
def test_1_5_norm_equivalence(numerators, denominator):
    x, n = [mpq(value, denominator) for value in numerators], len(numerators)
    largest, length2, total = norm_inf(x), dot(x, x), norm_1(x)
    assert largest**2 <= length2 <= total**2 <= n * length2 <= (n * largest) ** 2


def test_a_longer_point_need_not_be_within_its_norm_of_a_shorter_one():
    """The introduction's example: Theorem 3.1 needs x̂ to be optimal, and refuses otherwise."""
    x_hat, x_bar = [1, 0], [0, 1]
    step = minus(x_hat, x_bar)
    assert dot(x_bar, x_bar) == dot(x_hat, x_hat) < dot(step, step)
    found = bounds.bounds_at(Problem([1, 0], [[1, 1]], row_lo=1), x_hat)
    assert found.distance2 == 2
    assert "optimal" in found.unmet["3.6"]
