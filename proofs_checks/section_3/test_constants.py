"""(3.19) to (3.27) and (3.31), as corrected: the constants in the proof of Theorem 3.7."""

from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from proofs_checks.cases import (
    APPROXIMATE_SOLUTIONS,
    EPSILONS,
    LPS,
    PERTURBED_LPS,
    SHARES,
    dot,
    nonnegative,
    norm_1,
)
from reflsn import bounds

first_epsilons, shares = st.sampled_from(EPSILONS), st.sampled_from(SHARES)


@given(APPROXIMATE_SOLUTIONS.cases)
def test_3_19_error_bound_for_one_epsilon(case):
    assert case.distance2 <= bounds.perturbed_bound(case.lp, case.epsilon, case.u, case.v).bound2


@given(APPROXIMATE_SOLUTIONS.cases)
def test_3_20_two_equations_describe_w(case):
    """For the drawn u, and the one v that meets the first equation."""
    v = case.lagrangian_gradient(case.x_bar, case.u)
    value = dot(case.lp.c, case.x_bar) + case.epsilon * dot(case.x_bar, case.x_bar)
    described = nonnegative(v) and dot(case.lp.row_lo, case.u) == value
    assert described == (not bounds.failed_dual_conditions(case.lp, case.epsilon, case.u, v))


@given(PERTURBED_LPS.cases, st.booleans())
def test_3_21_beta_and_gamma_are_attained_at_bases(case, for_gamma):
    found = (bounds.gamma_basis if for_gamma else bounds.beta_basis)(case.lp, case.epsilon)
    pair, basis, gradient = found.multipliers, found.basis, case.gradient(case.x_bar)
    basic = [pair.u[i] for i in basis.rows] + [pair.v[j] for j in basis.slacks]
    right_side = [*gradient, dot(gradient, case.x_bar)]
    assert [dot(row, basic) for row in bounds.basis_matrix(case.lp, basis)] == right_side
    assert list(found.right_side) == right_side
    assert case.is_in_w(pair.u, pair.v)
    assert sum(basic) == pair.beta + pair.gamma
    assert pair.gamma <= norm_1(case.v_bar) if for_gamma else pair.beta <= norm_1(case.u_bar)


@given(PERTURBED_LPS.cases)
def test_3_22_the_largest_inverse_bounds_beta_and_gamma(case):
    """The sum is bounded at one pair of W(ε), which is what the corrected (3.19) needs."""
    pair = bounds.joint_multipliers(case.form, 1, 1)
    assert pair.beta + pair.gamma <= bounds.basic_solution_bound(case.lp, case.epsilon)


@given(LPS.cases, first_epsilons, shares)
def test_3_24_tau_bounds_every_perturbed_optimum(case, epsilon0, share):
    tau = bounds.tau(case.form, epsilon0=epsilon0)
    assert norm_1(case.x_bar) <= tau
    assert norm_1(bounds.perturbed_optimum(case.form, share * epsilon0)) <= tau


@given(LPS.cases, first_epsilons, shares)
def test_3_25_and_3_27_beta_bar_bounds_3_22_at_every_epsilon(case, epsilon0, share):
    constants = bounds.scheme_constants(case.form, epsilon0=epsilon0)
    assert bounds.basic_solution_bound(case.form, share * epsilon0) <= constants.beta_bar
    assert constants.sigma2 == max(1, constants.beta_bar)


def test_3_31_delta_and_the_first_exact_step():
    mu, epsilon0 = mpq(1, 4), mpq(100)
    steps = set()
    for case in map(LPS.seeded, range(40)):
        constants = bounds.scheme_constants(case.form, epsilon0=epsilon0)
        assert constants.delta2(9) == constants.sigma2 * 9 / epsilon0
        first = constants.first_exact_step(mu)
        steps.add(first)
        for i in range(max(first - 1, 0), first + 2):
            exact = bounds.perturbed_optimum(case.problem, mu**i * epsilon0) == case.planted.x
            assert exact == (i >= first)
    assert len(steps) > 2
