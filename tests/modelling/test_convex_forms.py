"""Ordinary convex models in CVXPY and Pyomo, against values worked by hand or Clarabel's."""

import math

import cvxpy as cp
import numpy as np
import pyomo.environ as pyo
import pytest

import reflsn
import reflsn.modelling.pyomo
from reflsn.modelling.cvxpy import Solver

x, X = cp.Variable(3), cp.Variable((2, 3))
a, b, c = cp.Variable(), cp.Variable(), cp.Variable()
p, q = cp.Variable(2, nonneg=True), cp.Variable(2, nonneg=True)
NEAR = cp.sum_squares(x - [1, -2, 3])
FIT = cp.sum_squares(X - np.array([[1, -2, 3], [4, 0.5, -1]]))
RATES = -cp.rel_entr(p, p + cp.multiply(np.array([1, 3]), q))
COUPLED = np.eye(3) + 1
BY_HAND = {
    # At the distance t towards (3, 4), the cost 2(5 − t) − 1 + t² is least at t = 1.
    "huber of a norm": (cp.Minimize(cp.huber(cp.norm(x[:2] - [3, 4])) + cp.sum_squares(x)), [], 8),
    # b·exp(2/b) is least at b = 2.
    "an exponential cone": (cp.Minimize(c), [cp.ExpCone(a, b, c), a == 2, b <= 5], 2 * math.e),
    "its closure": (cp.Maximize(a - c), [cp.ExpCone(a, b, c), b == 0], 0),
    "a power cone": (cp.Maximize(c), [cp.PowCone3D(a, b, c, 0.25), a + b == 4], 3**0.75),
    "no risk": (
        cp.Maximize(np.array([5, 7]) @ p + 2 * q[0]),
        [cp.sum(p) + q[0] == 1, cp.quad_form(p, np.array([[2, 1], [1, 3]])) <= 0],
        2,
    ),
    # By concavity the sum is at most log(1 + q₀ + 3q₁).
    "a user with nothing": (
        cp.Maximize(cp.sum(RATES)),
        [cp.sum(p) == 1, cp.sum(q) == 1],
        math.log(4),
    ),
    "ties": (cp.Minimize(cp.norm(cp.hstack([cp.sum(p) - 2, q[0] + 3, q[0] + 4]))), [], 5),
}
BY_CLARABEL = {
    "a mixed norm": (cp.Minimize(FIT + cp.mixed_norm(X, 2, 1)), []),
    "a norm of positive parts": (cp.Minimize(NEAR + cp.norm(cp.pos(x), 3)), []),
    "a norm of squares": (cp.Minimize(NEAR + cp.norm_inf(cp.square(x))), []),
    "the logarithm of a minimum": (cp.Maximize(cp.log(cp.min(x))), [cp.sum(x) == 1]),
    "its reciprocal": (cp.Minimize(cp.inv_pos(cp.min(x)) + NEAR), []),
    "a squared divergence": (cp.Minimize(NEAR + cp.sum_squares(cp.kl_div(x + 3, 1))), []),
    "xexp of a norm": (cp.Minimize(NEAR + cp.xexp(cp.norm(x))), []),
    "a power of a quadratic": (cp.Minimize(NEAR + cp.quad_form(x, np.eye(3) + 1) ** 1.5), []),
    "the largest two": (cp.Minimize(NEAR + cp.sum_largest(cp.exp(x), 2)), []),
    "their square": (cp.Minimize(NEAR + cp.square(cp.sum_largest(cp.exp(x), 1.5))), []),
    "a divergence of 0 in a norm": (cp.Minimize(NEAR + cp.norm(cp.kl_div(x + 3, x[0] + 3))), []),
    "a form of sizes": (cp.Minimize(NEAR + cp.quad_form(cp.abs(x), COUPLED)), []),
    "a form of exponentials": (cp.Minimize(NEAR + cp.quad_form(cp.exp(x), COUPLED)), []),
    "a form of concave entries": (
        cp.Maximize(cp.quad_form(cp.minimum(x, 0) - cp.square(x), -COUPLED) - NEAR),
        [],
    ),
    "a form as a limit": (
        cp.Minimize(NEAR + cp.sum_squares(p - 1)),
        [cp.quad_form(cp.hstack([cp.norm(x), cp.square(x[0]), p[0]]), COUPLED) <= 4],
    ),
    "a limit that is slack": (cp.Minimize(NEAR), [cp.quad_form(cp.abs(x), COUPLED) <= 400]),
    "cones by rows": (
        cp.Minimize(FIT),
        [cp.ExpCone(X[0], X[1], 2 + x), x <= 0.5, cp.sum(x) == 1.5],
    ),
    "a mean of three": (
        cp.Maximize(a),
        [cp.PowConeND(x, a, np.array([0.2, 0.3, 0.5])), np.array([1, 2, 3]) @ x == 1],
    ),
    "two such means": (
        cp.Minimize(FIT + cp.sum_squares(p - 5)),
        [cp.PowConeND(X, p, np.array([[0.2, 0.3, 0.5], [0.5, 0.25, 0.25]]), axis=1)],
    ),
}


@pytest.mark.parametrize("name", BY_HAND)
def test_values_worked_by_hand(name):
    objective, constraints, value = BY_HAND[name]
    problem = cp.Problem(objective, constraints)
    found = reflsn.solve(problem)
    assert float(found.objective) == pytest.approx(value, abs=1e-12)
    assert reflsn.verify(problem, found.certificate) is None


@pytest.mark.parametrize("name", BY_CLARABEL)
def test_clarabel_agrees_and_is_graded(name):
    problem = cp.Problem(*BY_CLARABEL[name])
    # CVXPY cannot hand Clarabel a quadratic objective in curved entries.
    value = problem.solve(cp.CLARABEL, use_quad_obj="a form" not in name)
    grade = reflsn.check(problem, tol="1e-5", paper_bounds=False)
    assert float(grade.optimal_objective) == pytest.approx(value, abs=1e-5)
    assert grade.passes("optimal")


def test_an_answer_among_many_optima_is_graded_by_its_value():
    problem = cp.Problem(*BY_HAND["ties"][:2])
    problem.solve(cp.CLARABEL)
    grade = reflsn.check(problem)
    assert (grade.passes("optimal"), grade.passes("accurate")) == (True, None)
    worse = reflsn.check(problem, {p: [1, 2], q: [0, 0]})
    assert not worse.passes("optimal") and "worse than optimal" in str(worse)


@pytest.mark.parametrize("sense", [cp.Minimize, cp.Maximize])
def test_duals_have_the_signs_that_cvxpy_gives_them(sense):
    rows = [x[0] + 2 * x[1] <= 6, cp.norm(x[1:]) <= 3, x[0] - x[2] == 0.5, x >= [0, 1.9, 0]]
    utility = cp.log(x[0]) + cp.log(x[1]) / 4 + x[2]
    problem = cp.Problem(sense(utility if sense is cp.Maximize else -utility), rows)
    problem.solve(cp.CLARABEL)
    theirs = [row.dual_value for row in rows]
    problem.solve(solver=Solver())
    found = reflsn.solve(problem)
    assert found.dual_radius < 1e-25
    for row, dual in zip(rows, theirs):
        np.testing.assert_allclose(row.dual_value, dual, atol=1e-3)
        np.testing.assert_allclose(np.array(found[row], dtype=float), row.dual_value)


PULL = cp.sum_squares(p - [0.5, 1])
CONES = {
    "one norm": (NEAR + 2 * a, cp.SOC(a, x)),
    "a norm at its apex": (NEAR + 9 * a, cp.SOC(a, x)),
    "a size": (cp.square(b - 3) + a, cp.SOC(a, b)),
    "a slack norm": (NEAR, cp.SOC(cp.Constant(9), x)),
    "norms of columns, one at its apex": (FIT + 5 * cp.sum(x), cp.SOC(x, X)),
    "norms of rows": (FIT + PULL, cp.SOC(2 * p, X + 1, axis=1)),
    "an exponential": (NEAR + c, cp.ExpCone(x[0] + x[2], cp.Constant(2), c)),
    "exponentials": (FIT + NEAR, cp.ExpCone(X[0] + 2, X[1] + 2, x + 3)),
    "a power": (PULL - c, cp.PowCone3D(p[0], 2 * p[1], c, 0.25)),
    "powers": (FIT + NEAR, cp.PowCone3D(X[0] + 3, X[1] + 2, 3 * x, [0.25, 0.5, 0.75])),
    "a mean": (NEAR - a, cp.PowConeND(x + 3, a, np.array([0.2, 0.3, 0.5]))),
    "means": (FIT + NEAR, cp.PowConeND(X + 3, 4 * x, np.full((2, 3), 0.5))),
}


@pytest.mark.parametrize("name", CONES)
def test_the_duals_of_cones_are_clarabels(name):
    cost, cone = CONES[name]
    row = cp.sum(cost.variables()[0]) <= 1
    objective = cp.Maximize(-cost) if len(name) % 2 else cp.Minimize(cost)
    problem = cp.Problem(objective, [cone, row])
    problem.solve(cp.CLARABEL)
    theirs = [*cone.dual_value, row.dual_value]
    problem.solve(solver=Solver())
    for ours, dual in zip([*cone.dual_value, row.dual_value], theirs, strict=True):
        assert np.shape(ours) == np.shape(dual)
        np.testing.assert_allclose(ours, dual, atol=2e-3)


def test_a_cone_that_has_no_dual_gets_none():
    # The dual would be (−1, v, 0), and no such vector is in the dual cone.
    cone = cp.ExpCone(a, b, c)
    problem = cp.Problem(cp.Maximize(a), [cone, b == 0])
    with pytest.warns(reflsn.ReflsnWarning, match="no duals were found for the cones"):
        problem.solve(solver=Solver())
    assert a.value == 0 and cone.dual_value == [None] * 3


@pytest.mark.parametrize(("exponent", "shift"), [(1.5, 0), (3, 3), (6, 3)])
def test_a_power_of_a_convex_base_with_no_sign_is_that_of_its_positive_part(exponent, shift):
    # The first base is negative at the optimum. The last is affine, and so is kept nonnegative.
    bases = cp.hstack([cp.abs(x[0]) - 2, cp.square(x[2]) - 1, x[1] + shift])
    problem = cp.Problem(cp.Minimize(NEAR + cp.sum(cp.power(bases, exponent))))
    with pytest.warns(reflsn.ReflsnWarning, match="that of pos"):
        found = reflsn.solve(problem)
    with np.errstate(invalid="ignore"):
        problem.solve(cp.CLARABEL)
    assert float(found.objective) == pytest.approx(problem.solution.opt_val, abs=1e-5)
    assert float(found[x][0]) == pytest.approx(1) and found[x][1] + shift >= 0


@pytest.mark.parametrize(
    "objective",
    [
        cp.Maximize(cp.quad_form(cp.abs(x), COUPLED)),
        cp.Maximize(cp.sqrt(cp.quad_form(cp.abs(x), COUPLED))),
        cp.Minimize(NEAR + cp.quad_form(cp.abs(x), 4 * np.eye(3) - 1)),
        cp.Minimize(NEAR + cp.quad_form(cp.abs(x) - 1, COUPLED)),
        # This is 2|x₀| + 2|x₁|. With variables above the sizes, it would be linear and unbounded.
        cp.Maximize(
            cp.quad_form(cp.hstack([1, cp.abs(x[:2])]), np.array([[0, 1, 1], [1, 0, 0], [1, 0, 0]]))
        ),
    ],
)
def test_a_form_that_is_not_convex_in_its_curved_entries_is_refused(objective):
    with pytest.raises(reflsn.InputError, match=r"convex|concave"):
        reflsn.solve(cp.Problem(objective, [cp.abs(x) <= 1]))


def test_a_cone_as_pyomo_users_write_it_and_its_duals():
    m = pyo.ConcreteModel()
    m.u, m.v, m.length = pyo.Var(), pyo.Var(), pyo.Var(within=pyo.NonNegativeReals)
    m.cone = pyo.Constraint(expr=m.u**2 + m.v**2 <= m.length**2)
    m.line = pyo.Constraint(expr=(39, 5 * m.u + 12 * m.v, 50))
    m.shortest, m.dual = pyo.Objective(expr=m.length), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    pyo.SolverFactory("reflsn").solve(m)
    # The line is 39/13 from the origin. With b added to length², the length is √(9 − b).
    found = m.length.value, m.dual[m.line], m.dual[m.cone]
    assert found == pytest.approx((3, 1 / 13, -1 / 6), abs=1e-12)


def test_a_rounded_covariance_in_a_constraint_is_repaired():
    beta, w = np.array([0.1, 0.3, 0.7]), cp.Variable(3, nonneg=True)
    limit = cp.quad_form(w, np.outer(beta, beta)) <= 0.25
    problem = cp.Problem(cp.Maximize(np.array([1, 3, 4]) @ w), [cp.sum(w) == 1, limit])
    # The limit is beta·w ≤ 1/2, which half each of the last two assets meets.
    assert float(reflsn.solve(problem, repair=1e-9).objective) == pytest.approx(3.5, abs=1e-7)
