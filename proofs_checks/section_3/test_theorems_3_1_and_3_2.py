"""(3.3) to (3.10): the distance from any optimum x̂ of an LP to the one of least norm."""

import math
from fractions import Fraction

import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from proofs_checks.cases import EPSILONS, LP_OPTIMA, LPS, UNIQUE_LP_OPTIMA, dot, nonnegative
from reflsn import Problem, bounds

EXAMPLE_3_3 = Problem([0, 1], [[-1, 0], [0, 1]], row_lo=[-2, 1])
epsilons = st.sampled_from(EPSILONS)


@given(LPS.cases, st.sampled_from([1, mpq(1, 3), mpq(1001, 1000), 2]))
def test_3_3_and_3_23_the_least_norm_optimum_solves_the_qp_just_up_to_epsilon_bar(case, multiple):
    threshold = bounds.epsilon_bar(case.form)
    assert threshold >= case.planted.proof.epsilon
    epsilon = multiple * (mpq(10**9) if threshold == math.inf else threshold)
    # A form that knows ε̄ would not solve (3.3), so the bare problem is given.
    optimum = bounds.perturbed_optimum(case.problem, epsilon)
    assert (optimum == case.planted.x) == (epsilon <= threshold)


@given(LP_OPTIMA.cases)
def test_3_5_corollary_2_4_gives_the_norm(case):
    program = bounds.perturbed_program(case.form, case.planted.proof.epsilon)
    bound = bounds.feasible_pair_bound(program, case.x, case.u_bar)
    assert case.distance2 <= bound.bound2 == dot(case.x, case.x)


@given(LP_OPTIMA.cases)
def test_3_6_norm_bound(case):
    assert case.distance2 <= bounds.norm_bound(case.form, case.x).bound2


@given(LP_OPTIMA.cases, epsilons)
def test_3_7_and_3_8_improved_bound(case, epsilon):
    b, c, x_hat = case.problem.row_lo, case.problem.c, case.x
    u = bounds.improved_multipliers(case.form, x_hat, epsilon)
    slack = [v + epsilon * x for v, x in zip(case.lagrangian_gradient(x_hat, u), x_hat)]
    assert nonnegative(u, slack)
    length2, bound2 = dot(x_hat, x_hat), bounds.improved_bound(case.form, x_hat, epsilon).bound2
    assert case.distance2 <= bound2 == length2 - (dot(b, u) - dot(c, x_hat)) / epsilon <= length2


@given(LP_OPTIMA.cases)
def test_3_9_limit_bound(case):
    assert case.distance2 <= bounds.limit_bound(case.form, case.x).bound2 <= dot(case.x, case.x)


@given(LP_OPTIMA.cases, epsilons)
def test_3_9_is_the_limit_of_3_8(case, epsilon):
    """(3.8) falls with ε and is constant near 0. For data this short, 10⁻¹⁰⁰ is near enough."""
    coarse, fine = (
        bounds.improved_bound(case.form, case.x, size).bound2 for size in (epsilon, "1e-100")
    )
    assert bounds.limit_bound(case.form, case.x).bound2 == fine <= coarse


@pytest.mark.parametrize("epsilon", [Fraction(1), Fraction(1, 7), Fraction(1, 10**9)])
def test_example_3_3(epsilon):
    x_hat = (1, 1)
    assert bounds.optimum(EXAMPLE_3_3) == (0, 1)
    assert bounds.bounds_at(EXAMPLE_3_3, x_hat).distance2 == 1
    assert bounds.norm_bound(EXAMPLE_3_3, x_hat).bound2 == 2
    assert bounds.improved_multipliers(EXAMPLE_3_3, x_hat, epsilon) == (0, 1 + epsilon)  # (3.10)
    assert bounds.improved_bound(EXAMPLE_3_3, x_hat, epsilon).bound2 == 1
    assert bounds.limit_bound(EXAMPLE_3_3, x_hat).bound2 == 1


def test_example_3_3_has_the_printed_solution_set():
    for x in ([0, 1], [2, 1]):
        assert "3.6" in bounds.bounds_at(EXAMPLE_3_3, x).bounds
    for x in ([-0.1, 1], [2.1, 1], [1, 0.9], [1, 1.1]):
        assert "3.6" in bounds.bounds_at(EXAMPLE_3_3, x).unmet


@given(UNIQUE_LP_OPTIMA.cases)
def test_remark_3_4_at_a_unique_optimum_the_derivative_is_xx_and_the_bound_is_zero(case):
    epsilon = mpq(1, 10**100)
    u = bounds.improved_multipliers(case.form, case.x, epsilon)
    rise = dot(case.problem.row_lo, u) - dot(case.problem.c, case.x)
    assert rise / epsilon == dot(case.x, case.x)
    assert bounds.limit_bound(case.form, case.x).bound2 == 0
