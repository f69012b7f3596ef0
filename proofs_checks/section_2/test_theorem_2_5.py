"""The explicit constants (2.16) to (2.18), Theorem 2.5 and Remark 2.6."""

from hypothesis import given

from proofs_checks.cases import (
    INNER_FEASIBLE_PAIRS,
    QP_POINTS,
    SLATER_PAIRS,
    SLATER_POINTS,
    norm_1,
    norm_inf,
)
from reflsn import bounds
from reflsn.exact.solver import optimise


@given(INNER_FEASIBLE_PAIRS.cases)
def test_2_16_any_feasible_point_bounds_alpha(case):
    k = bounds.modulus(case.form)
    assert bounds.alpha(case.form) <= bounds.alpha_bound(case.x, case.gradient(case.x), k=k)


@given(SLATER_PAIRS.cases)
def test_2_17_and_2_18_bound_every_pair_of_w(case):
    """The printed β and γ are minima. Theorem 2.5 rests on the maxima, which are checked here."""
    pairs, m = bounds.multiplier_set(case.form), case.problem.m
    limits = bounds.multiplier_bounds(bounds.evaluate(case.form, *case.slater))
    parts = (range(m), range(m, pairs.n))
    for limit, part, planted in zip(limits, parts, (case.u_bar, case.v_bar)):
        costs = [cost + (j in part) for j, cost in enumerate(pairs.c)]
        largest = optimise(pairs.replace_exact(c=costs, maximize=True)).objective
        assert norm_1(planted) <= largest <= limit


@given(SLATER_POINTS.cases)
def test_2_19_explicit_error_bound(case):
    given_points = {"x0": case.slater[0], "slater": case.slater}
    assert case.distance2 <= bounds.explicit_bound(case.form, case.x, case.u, **given_points).bound2


@given(QP_POINTS.cases)
def test_2_20_no_multiplier_gives_a_better_bound(case):
    """x̄ serves as x⁰. The terms of (2.19) in β and γ do not depend on u."""
    alpha = norm_inf(case.x_bar) + norm_1(case.gradient(case.x_bar)) / bounds.modulus(case.form)

    def bracket(u):
        shortfall = sum(max(-value, 0) for value in case.lagrangian_gradient(case.x, u))
        return case.gap(case.x, u) + alpha * shortfall

    best = bounds.best_multipliers(case.form, case.x, x0=case.x_bar)
    halfway = [(a + b) / 2 for a, b in zip(best, case.u)]
    assert min(best, default=0) >= 0
    assert bracket(best) <= min(map(bracket, (case.u, case.u_bar, halfway, [0] * len(best))))
