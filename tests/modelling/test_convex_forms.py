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
    value = problem.solve(cp.CLARABEL)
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
