"""Theorem 2.2 with one pair of W, Remark 2.3 and Corollary 2.4."""

from hypothesis import given

from proofs_checks.cases import (
    FEASIBLE_PAIRS,
    INNER_FEASIBLE_PAIRS,
    QP_POINTS,
    QPS,
    minus,
    norm_1,
    norm_inf,
)
from reflsn import bounds

feasible_pairs = FEASIBLE_PAIRS.cases | INNER_FEASIBLE_PAIRS.cases


@given(QP_POINTS.cases)
def test_2_7_error_bound(case):
    assert case.distance2 <= bounds.kkt_bound(case.form, case.x, case.u).bound2


@given(QPS.cases)
def test_2_9_and_2_10_are_the_least_norms_over_w(case):
    for_u, for_v = (bounds.joint_multipliers(case.form, *weights) for weights in ((1, 0), (0, 1)))
    assert case.is_in_w(for_u.u, for_u.v)
    assert case.is_in_w(for_v.u, for_v.v)
    assert bounds.beta(case.form) == norm_1(for_u.u)
    assert bounds.gamma(case.form) == norm_1(for_v.v)
    for u in (case.u_bar, case.planted.other_dual or case.u_bar, for_u.u, for_v.u):
        assert norm_1(for_u.u) <= norm_1(u)
        assert norm_1(for_v.v) <= norm_1(case.lagrangian_gradient(case.x_bar, u))


@given(QPS.cases)
def test_2_8_and_2_11_alpha_bounds_the_optimum(case):
    k, x0 = bounds.modulus(case.form), bounds.best_feasible_point(case.form)
    reach = norm_1(case.gradient(x0)) / k
    assert min([*x0, *case.surplus(x0)]) >= 0
    assert norm_inf(minus(x0, case.x_bar)) <= reach
    assert norm_inf(case.x_bar) <= bounds.alpha(case.form) == norm_inf(x0) + reach


@given(QP_POINTS.cases)
def test_2_12_the_perturbation_is_the_violation_of_the_kkt_conditions(case):
    def shortfall(values):
        return tuple(max(-value, 0) for value in values)

    assert bounds.kkt_residuals(bounds.evaluate(case.form, case.x, case.u)) == bounds.Residuals(
        case.gap(case.x, case.u),
        shortfall(case.lagrangian_gradient(case.x, case.u)),
        shortfall(case.surplus(case.x)),
        shortfall(case.x),
    )


@given(QP_POINTS.cases)
def test_2_13_and_2_14_lipschitz_continuity(case):
    bound = bounds.lipschitz_bound(case.form, case.x, case.u)
    k, *weights = (bound.constants[name] for name in ("k", "alpha", "beta", "gamma"))
    assert bound.scale == max(1, *weights) / k
    assert case.distance2 <= bound.bound2


def test_remark_2_3_the_bound_is_zero_at_a_kkt_point():
    for case in map(QPS.seeded, range(30)):
        assert bounds.kkt_bound(case.form, case.x_bar, case.u_bar).bound2 == 0


@given(feasible_pairs)
def test_2_15_feasible_pairs(case):
    assert case.distance2 <= bounds.feasible_pair_bound(case.form, case.x, case.u).bound2
