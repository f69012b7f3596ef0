"""The dual (2.1), the KKT conditions (2.2) to (2.4), and Lemma 2.1."""

from hypothesis import given

from proofs_checks.cases import QP_POINTS, QPS, SLATER_PAIRS, dot, nonnegative
from reflsn import bounds


@given(SLATER_PAIRS.cases)
def test_2_1_weak_duality(case):
    point = bounds.evaluate(case.form, *case.slater)
    dual_objective = case.problem.objective(case.slater[0]) + dot(point.u, point.g)
    assert dual_objective - dot(point.x, point.gradient) <= case.planted.objective


@given(QPS.cases)
def test_2_2_to_2_4_the_optimum_is_complementary(case):
    value = bounds.twisted_derivative(bounds.evaluate(case.form, case.x_bar, case.u_bar))
    assert list(value) == case.v_bar + case.surplus(case.x_bar)
    assert nonnegative(value)
    assert dot(case.x_bar + case.u_bar, value) == 0


@given(QP_POINTS.cases)
def test_2_5_strong_monotonicity(case):
    point = bounds.evaluate(case.form, case.x, case.u)
    optimum = bounds.evaluate(case.form, case.x_bar, case.u_bar)
    assert bounds.monotonicity_gap(point, optimum) >= bounds.modulus(case.form) * case.distance2
