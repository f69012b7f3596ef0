"""Each formula of Section 3 on a model small enough for paper, with no constant equal to 1."""

from dataclasses import replace
from fractions import Fraction as F

import pytest
from gmpy2 import mpq

import reflsn
from reflsn import InputError, Problem, bounds
from reflsn.bounds import UnmetHypothesisError
from reflsn.bounds.form import linear_form
from reflsn.bounds.section2.theorems import Bound
from reflsn.bounds.section3 import constants, perturbed, schedule, sharp
from reflsn.exact.solver import prove
from reflsn.model.deadline import NEVER
from tests.bounds.helpers import EXAMPLE, FACE, plain_norms

# x̄(ε) = (0, 2) at every ε, with u = (0, 3 + 2ε) and v = (5, 0).
CORNER = Problem([5, 3], [[-1, 0], [0, 1]], row_lo=[-2, 2])
# The row x1 ≥ 0 repeats a bound, so W(ε) is u1 + v1 = 1 with u2 = 3 + 2ε.
TWICE = Problem([1, 3], [[1, 0], [0, 1]], row_lo=[0, 2])
# FACE, with a third column that is at least 3. x̄ = (2, 4, 3) and ε̄ = 1/2.
RAISED = Problem([-1, -2, 1], [[-1, -2, 0], [-1, 0, 0], [0, 0, 1]], row_lo=[-10, -6, 3])


def test_3_19():
    # x = (−10, −4), so Ax − b = (12, −6).
    assert bounds.perturbed_bound(CORNER, "1/2", [0, 1], [0, 0]) == Bound(
        "3.19",
        160,
        2,
        {"complementarity": 6, "constraint": 24, "sign": 50},
        {"epsilon": F(1, 2), "beta": 4, "gamma": 5},
    )
    # Both pairs of TWICE serve. The cheaper one puts its weight on the smaller residual.
    assert bounds.perturbed_bound(TWICE, "1/2", [0, 0], [0, 0]).constants["gamma"] == 1
    with pytest.raises(UnmetHypothesisError, match=r"^needs u ≥ 0, but u < 0 at 'r2'"):
        bounds.perturbed_bound(CORNER, 1, [0, -1], [0, 0])


def test_3_19_and_3_26_double_after_a_split():
    split = Problem([1], [[1]], row_lo=-2, lo=None)
    assert bounds.perturbed_bound(split, "1/2", [0], [0, 0]).scale == 4
    found = bounds.scheme_constants(split, epsilon0=3)
    assert (found.problem, found.optimum, found.distance_factor) == (split, (-2,), 2)
    assert found.residual_bound2("1/2", 5) == 20 * found.beta_bar
    assert found.delta2(5) == 5 * found.beta_bar / 3


def test_3_21_and_3_22():
    beta, gamma = perturbed.beta_basis(TWICE, "1/2"), perturbed.gamma_basis(TWICE, "1/2")
    assert (beta.multipliers.u, beta.multipliers.v) == ((0, 4), (1, 0))
    assert (gamma.multipliers.u, gamma.multipliers.v) == ((1, 4), (0, 0))
    assert beta.right_side == gamma.right_side == (1, 4, 8)
    assert 1 in beta.basis.rows and 0 in beta.basis.slacks and gamma.basis.rows == (0, 1)
    largest = max(filter(None, plain_norms([[1, 0], [0, 1]], [0, 2])))
    assert perturbed.basic_solution_bound(TWICE, "1/2") == 13 * largest
    with pytest.raises(UnmetHypothesisError, match="b ≠ 0"):
        perturbed.beta_basis(Problem([1], [[1]], row_lo=0), 1)


def test_the_optimum_stays_put_up_to_epsilon_bar():
    assert bounds.epsilon_bar(RAISED) == F(1, 2)
    assert bounds.perturbed_optimum(RAISED, "1/2") == (2, 4, 3)
    assert bounds.perturbed_optimum(RAISED, 2) == (F(1, 2), 1, 3)


def test_3_24_and_3_25():
    found = bounds.scheme_constants(RAISED, epsilon0=2, mu="1/3")
    assert (found.epsilon0, found.epsilon_star, found.mu) == (2, F(1, 2), F(1, 3))
    assert found.tau == 3 * (2 * 3 + F(3, 2) + 4) * 2 == 69
    assert found.beta_bar == found.basis_norm.value * (2 * 69 + 4 + 2 * 69 + 2 * 69**2)
    assert bounds.tau(RAISED) == 3 * (3 + F(3, 2) + 4) * 2
    # With a small τ, it is the terms for ε ≤ ε* that count.
    c, x = [mpq(-1), mpq(-2)], [mpq(2), mpq(4)]
    assert constants._right_side_bound(c, x, mpq(4), mpq(3), mpq(1)) == 18 + 3 + 10 + 60


def test_3_26_and_its_hypotheses():
    found = bounds.scheme_constants(FACE, epsilon0=8)
    small = replace(found, beta_bar=F(1, 2), beta_sharp=F(1, 2))
    assert (small.sigma2, small.sigma2_sharp, small.residual_bound2(8, 0)) == (1, 1, 0)
    sharp = replace(found, beta_sharp=F(3))
    assert [sharp.sharp_bound2(e, 5) for e in (8, 2, "1/2", "1/3")] == [F(15, 8), 7.5, 30, 45]
    with pytest.raises(UnmetHypothesisError, match="between two"):
        sharp.sharp_bound2(1, 5)
    with pytest.raises(UnmetHypothesisError, match="not found"):
        replace(found, beta_sharp=None).sharp_bound2(8, 5)
    with pytest.raises(InputError, match="residual2 is negative"):
        found.residual_bound2(1, -1)


def test_the_least_power():
    rate, hair = mpq(1, 3), mpq(1, 10**60)
    goals = [mpq(1), rate, rate**5 + hair, rate**5, rate**5 - hair, 1 - hair]
    assert [schedule.least_power(rate, goal) for goal in goals] == [0, 1, 5, 5, 6, 1]


def test_the_bounds_on_an_optimum_term_by_term():
    assert bounds.norm_bound(FACE, [6, 2]) == Bound("3.6", 40, 1, {"norm2": 40}, {})
    terms = {"norm2": 40, "improvement": -10}
    assert bounds.limit_bound(FACE, [6, 2]) == Bound("3.9", 30, 1, terms, {})
    assert bounds.limit_bound(FACE.replace(c=[1, 2], maximize=True), [6, 2]).bound2 == 30
    improved = Bound("3.8", 30, 1, terms, {"epsilon": F(1, 2)})
    assert bounds.improved_bound(FACE, [6, 2], "1/2") == improved
    # x̂x has no lower bound on the first set of optima, and is least at −20 on the second.
    for lo in (None, -6):
        line = Problem([0, 0], [[1, 1]], 2, 2, lo=lo)
        assert bounds.improved_bound(line, [3, -1], 1).bound2 == 10
        assert bounds.limit_bound(line, [3, -1]).bound2 == 10


def test_3_13_and_3_14():
    # w = (−3, −1), so x = (−6, −2) and Ax − b = (8, −4).
    point = (CORNER, "1/2", [0, 2], [2, 0])
    assert bounds.residual2(*point) == (12 + 8) + 4 + 6
    assert bounds.theta(*point) == 5 - 2
    assert bounds.failed_dual_conditions(CORNER, 1, [0, 6], [5, -1]) == ("e", "f")
    assert bounds.failed_dual_conditions(CORNER, 1, [-5, 5], [0, 0]) == ("b", "c")
    assert bounds.residual2(Problem([]), 1, [], []) == 0


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("epsilon0", lambda bad: bounds.tau(FACE, epsilon0=bad)),
        ("epsilon0", lambda bad: bounds.beta_sharp(FACE, epsilon0=bad)),
        ("epsilon0", lambda bad: bounds.scheme_constants(FACE, epsilon0=bad)),
        ("mu", lambda bad: bounds.scheme_constants(FACE, mu=bad)),
        ("epsilon", lambda bad: bounds.scheme_constants(FACE).residual_bound2(bad, 1)),
        ("epsilon", lambda bad: bounds.improved_bound(FACE, [6, 2], bad)),
        ("epsilon", lambda bad: bounds.improved_multipliers(FACE, [6, 2], bad)),
        ("epsilon", lambda bad: bounds.theta(FACE, bad, [0, 0], [0, 0])),
    ],
)
def test_a_bad_argument_is_named(name, call):
    for bad in (0, "?"):
        with pytest.raises(InputError, match=rf"^{name}\b"):
            call(bad)


def test_other_bad_arguments_are_named():
    with pytest.raises(InputError, match=r"^residual2\b"):
        bounds.scheme_constants(FACE).residual_bound2(1, "?")
    with pytest.raises(InputError, match=r"^v\b"):
        bounds.theta(FACE, 1, [0, 0], ["?", 0])
    with pytest.raises(UnmetHypothesisError, match=r"^needs an optimal x̂,"):
        bounds.norm_bound(FACE, [7, 0])


def test_a_reference_is_used_only_for_its_own_model():
    assert bounds.scheme_constants(FACE, reference=reflsn.solve(FACE)).optimum == (2, 4)
    for given in ({"reference": reflsn.solve(EXAMPLE)}, {"proof": prove(EXAMPLE, NEVER)}):
        with pytest.raises(reflsn.ReflsnError):
            bounds.scheme_constants(FACE, **given)


def test_past_the_budget_k_is_only_bounded():
    assert not bounds.scheme_constants(FACE, budget=1).basis_norm.exact


def test_what_is_remembered_depends_on_the_schedule():
    # In CORNER, ‖u‖₁ + ‖v‖₁ = 8 + 2ε.
    form = linear_form(CORNER)
    assert [bounds.scheme_constants(form, epsilon0=e).beta_sharp for e in (1, 3)] == [10, 14]
    assert [bounds.tau(form, epsilon0=e) for e in (1, 2)] == [24, 16]


@pytest.mark.parametrize(("a", "least"), [("3/2", F(2, 3)), ("2/3", 1)])
def test_which_multipliers_are_least(a, least):
    # The first column has a·u1 + v1 = 1, and the second has u2 = 3 + 2ε.
    problem = TWICE.replace(A=[[a, 0], [0, 1]])
    assert bounds.beta_sharp(problem) == least + 5
    assert perturbed.gamma_basis(problem, 1).multipliers.gamma == 0


@pytest.mark.parametrize("peak", range(6))
def test_bisection_finds_a_peak_at_any_step(peak):
    assert sharp.largest_between(0, 5, lambda i: (7 if i == peak else 1, bytes(i))) == 7


def test_the_largest_multiplier_may_lie_in_the_middle_of_the_schedule():
    # x̄(ε) runs along the first row from ε = 1 to 1/3, where that row's multiplier is 100/3.
    problem = Problem([-1, 0], [["-1/100", "1/100"], [-2, 1], [-1, 0]], row_lo=["-1/100", -3, -3])
    assert bounds.beta_sharp(problem, epsilon0="4/3", mu="1/4") == mpq(100, 3)


def test_the_longest_schedule():
    # Each step of this μ, just under 1/2, adds 2¹⁶ bits. ε̄ is 1/2, so four steps reach it from 8.
    mu = mpq(2**65534 - 1, 2**65535)
    found = [bounds.scheme_constants(FACE, epsilon0=e, mu=mu).beta_sharp for e in (8, 16)]
    assert [value is None for value in found] == [False, True]
