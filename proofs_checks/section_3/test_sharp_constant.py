"""β*, which is not in the paper, and the parts of β̄, each against a brute-force value."""

from fractions import Fraction
from itertools import count

from gmpy2 import mpq
from hypothesis import example, given, settings
from hypothesis import strategies as st

from proofs_checks.cases import LPS
from proofs_checks.section_3.brute_force import TinyLP
from reflsn import Problem, bounds, solve
from reflsn.bounds.section3.constants import _right_side_bound
from tests.schemes.helpers import EDGE, dot

PROBLEMS = LPS.cases.map(lambda case: case.problem)
FIRST_EPSILONS = st.sampled_from([Fraction(1), Fraction(1, 10), Fraction(7), Fraction(100)])
RATES = st.sampled_from([Fraction(1, 4), Fraction(1, 10), Fraction(2, 3)])
SLOW = settings(max_examples=settings.default.max_examples // 2)
# The active set changes several times along a slow schedule, which the bisection must notice.
WEDGE = Problem([-1, 0], [[0, 1], [-1, -100], [1, 1]], row_lo=[0, -5, 1])


@SLOW
@given(PROBLEMS, FIRST_EPSILONS, RATES)
@example(WEDGE, Fraction(100), Fraction(2, 3))
def test_beta_sharp_is_the_least_bound_along_the_schedule(problem, epsilon0, mu):
    tiny, found = (
        TinyLP(problem, solve(problem).x),
        bounds.beta_sharp(problem, epsilon0=epsilon0, mu=mu),
    )
    first = next(i for i in count() if epsilon0 * mu**i <= tiny.epsilon_bar())
    # Two steps past ī are tried as well. Later ones only come nearer to the value at 0.
    schedule = [epsilon0 * mu**i for i in range(first + 3)]
    assert found == max(map(tiny.least_multipliers, [*schedule, 0]))


@given(LPS.cases, FIRST_EPSILONS, RATES)
def test_beta_sharp_is_at_most_beta_bar(case, epsilon0, mu):
    constants = bounds.scheme_constants(case.form, epsilon0=epsilon0, mu=mu)
    assert constants.beta_sharp <= constants.beta_bar
    assert constants.sigma2_sharp == max(1, constants.beta_sharp)


@SLOW
@given(PROBLEMS, FIRST_EPSILONS)
@example(EDGE, Fraction(7))
def test_3_25_each_part_of_beta_bar(problem, epsilon0):
    x = solve(problem).x
    tiny, found = TinyLP(problem, x), bounds.scheme_constants(problem, epsilon0=epsilon0)
    least = min(tiny.epsilon_bar(), epsilon0)
    tau, largest = tiny.tau(epsilon0, least), tiny.basis_norm()
    assert (found.epsilon_bar, found.epsilon_star) == (tiny.epsilon_bar(), least)
    assert (found.tau, found.basis_norm.value) == (tau, largest)
    c_1, c_inf = sum(map(abs, tiny.c)), max(map(abs, tiny.c))
    gradient = max(least * sum(x) + c_1, epsilon0 * tau + c_1)
    value = max(abs(dot(tiny.c, x)) + least * dot(x, x), c_inf * tau + epsilon0 * tau * tau)
    assert found.beta_bar == largest * (gradient + value)


def test_3_25_the_arms_for_small_epsilon():
    """τ ≥ ‖x̄‖₁ hides these two in every LP, so they are tried with a τ that is too small."""
    # ε*‖x̄‖₁ + ‖c‖₁ = 7/2 + 3, and |cx̄| + ε* x̄x̄ = 5 + 25/2.
    assert _right_side_bound([mpq(1), mpq(-2)], [mpq(3), mpq(4)], 1, mpq(1, 2), 0) == 24
