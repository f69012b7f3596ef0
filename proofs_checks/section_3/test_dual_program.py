"""(3.4) and (3.11) to (3.14): the dual of the perturbed LP, at exact and approximate solutions."""

from hypothesis import given

from proofs_checks.cases import APPROXIMATE_SOLUTIONS, PERTURBED_LPS, dot, norm_inf
from reflsn import bounds


@given(PERTURBED_LPS.cases)
def test_3_4_and_definition_3_5_exact_solutions(case):
    epsilon, u, v, x = case.epsilon, case.u_bar, case.v_bar, case.x_bar
    assert dot(case.lp.row_lo, u) - epsilon * dot(x, x) / 2 == case.planted.objective
    assert bounds.failed_dual_conditions(case.lp, epsilon, u, v) == ()
    assert list(bounds.primal_point(case.lp, epsilon, u, v)) == x
    assert list(bounds.perturbed_optimum(case.lp, epsilon)) == x


@given(APPROXIMATE_SOLUTIONS.cases)
def test_3_11_to_3_13_theta_is_least_just_where_its_kkt_conditions_hold(case):
    at = (bounds.paper_form(case.lp), case.epsilon, case.u, case.v)
    excess = bounds.theta(*at) + case.epsilon * case.planted.objective
    assert list(bounds.primal_point(*at)) == case.x
    assert excess >= 0
    assert (excess == 0) == (not bounds.failed_dual_conditions(*at)) == case.is_in_w(case.u, case.v)


@given(APPROXIMATE_SOLUTIONS.cases)
def test_3_14_the_residual_vanishes_just_on_w(case):
    violations = (
        norm_inf([min(0, value) for value in part]) for part in (case.surplus(case.x), case.x)
    )
    residual2 = bounds.residual2(case.lp, case.epsilon, case.u, case.v)
    assert residual2 == abs(case.gap(case.x, case.u)) + sum(violations)
    assert (residual2 == 0) == case.is_in_w(case.u, case.v)
