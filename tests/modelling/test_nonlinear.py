"""CVXPY and Pyomo models that are not LPs or QPs, against answers known in closed form."""

from fractions import Fraction
from math import e, log, sqrt

import cvxpy as cp
import numpy as np
import pyomo.environ as pyo
import pytest

import reflsn
import reflsn.modelling.pyomo
from reflsn import InputError, NotConvexError
from reflsn.modelling.cvxpy import Solver

x = cp.Variable(3, name="x")
w = np.array([1, 2, 2])
SIMPLEX = [cp.sum(x) == 1]
SOFTMAX = np.exp(w) / np.exp(w).sum()

CVXPY_CASES = {
    "entr": (cp.Maximize(cp.sum(cp.entr(x)) + w @ x), SIMPLEX, SOFTMAX),
    "log": (cp.Maximize(w @ cp.log(x)), SIMPLEX, w / 5),
    "analytic centre": (cp.Maximize(cp.sum(cp.log(x + 1) + cp.log(w - x))), [], (w - 1) / 2),
    "log1p": (cp.Maximize(w @ cp.log1p(x) - cp.sum(x) / 4), [], 4 * w - 1),
    "exp": (cp.Minimize(cp.sum(cp.exp(x)) - w @ x), [], np.log(w)),
    "xexp": (cp.Minimize(cp.sum(cp.xexp(x) - 5 * x)), [x <= 0.5], [0.5] * 3),
    "sqrt": (cp.Maximize(w @ cp.sqrt(x)), SIMPLEX, w**2 / 9),
    "cube": (cp.Minimize(cp.sum(x**3) - 3 * w @ x), [], np.sqrt(w)),
    "cube on its domain's edge": (cp.Minimize(cp.sum(x**3) + w @ x), [], [0] * 3),
    "fourth power": (cp.Minimize(cp.sum(x**4) + 4 * w @ x), [], -np.cbrt(w)),
    "power": (cp.Minimize(cp.sum(x**1.5) - 1.5 * w @ x), [], w**2),
    "inv_pos": (cp.Minimize(w**2 @ cp.inv_pos(x)), SIMPLEX, w / 5),
    "norm": (cp.Minimize(cp.norm(x)), [w @ x == 9], w),
    "ball": (cp.Maximize(w @ x), [cp.norm(x) <= 1], w / 3),
    "cone": (cp.Maximize(w @ x), [cp.SOC(2, x - 1)], 1 + 2 * w / 3),
    "ellipse": (cp.Maximize(cp.sum(x)), [cp.quad_form(x, np.eye(3) + 1) <= 12], [1] * 3),
    "pnorm": (cp.Minimize(cp.pnorm(x, 3)), SIMPLEX, [1 / 3] * 3),
    "log_sum_exp": (cp.Minimize(cp.log_sum_exp(x + w)), [cp.sum(x) == 1], 2 - w),
    "kl_div": (cp.Minimize(cp.sum(cp.kl_div(x, w))), SIMPLEX, w / 5),
    "rel_entr": (cp.Minimize(cp.sum(cp.rel_entr(x, w))), [], w / e),
    "geo_mean": (cp.Maximize(cp.geo_mean(x, w)), SIMPLEX, w / 5),
    "harmonic_mean": (cp.Maximize(cp.harmonic_mean(x)), [w**2 @ x <= 5], 1 / w),
    "quad_over_lin": (
        cp.Minimize(cp.quad_over_lin(x[:2], x[2]) + x[2]),
        [x[:2] == [3, 4]],
        [3, 4, 5],
    ),
    "logistic": (cp.Minimize(cp.sum(cp.logistic(x)) - w @ x / 4), [], [-log(3), 0, 0]),
    "a kink": (cp.Minimize(cp.sum(cp.exp(x)) - w**2 @ x + cp.norm1(x)), [], [0, log(3), log(3)]),
    "huber": (cp.Minimize(cp.sum(cp.huber(x - 9) + cp.exp(x))), [], [log(2)] * 3),
}


@pytest.mark.parametrize("name", CVXPY_CASES)
def test_a_cvxpy_model_is_enclosed_and_graded(name):
    objective, constraints, expected = CVXPY_CASES[name]
    problem = cp.Problem(objective, constraints)
    solution = reflsn.solve(problem, digits=15)
    assert solution.status == "enclosed" and solution.radius <= Fraction(1, 10**15)
    np.testing.assert_allclose(solution[x], expected, atol=1e-14)
    reflsn.verify(problem, solution)
    assert reflsn.check(problem, {x: expected}, paper_bounds=False)
    assert not reflsn.check(problem, {x: np.add(expected, [0.1, 0, 0])}, paper_bounds=False)


def test_clarabel_is_graded_and_the_solver_fills_in_the_values():
    problem = cp.Problem(*CVXPY_CASES["entr"][:2])
    problem.solve(cp.CLARABEL)
    assert reflsn.check(problem, tol="1e-5")
    assert problem.solve(solver=Solver()) == pytest.approx(log(e + 2 * e**2))
    np.testing.assert_allclose(x.value, SOFTMAX, rtol=1e-14)
    # The gradient of the objective is w − 1 − log x, which is the same in each entry.
    assert float(reflsn.solve(problem)[SIMPLEX[0]]) == pytest.approx(log(e + 2 * e**2) - 1)


def test_a_domain_holds_even_for_an_entry_that_is_not_used():
    y = cp.Variable(2)
    problem = cp.Problem(cp.Minimize(cp.sum_squares(y + 1) - 4 * cp.log(y)[0]))
    problem.solve(cp.CLARABEL)
    np.testing.assert_allclose(reflsn.solve(problem)[y], y.value, atol=1e-4)
    assert y.value[1] > -1e-6


def test_infeasibility_is_proved():
    problem = cp.Problem(cp.Minimize(cp.sum(x)), [cp.norm(x) <= 1, x >= 1])
    assert reflsn.solve(problem).status == "infeasible"
    assert problem.solve(solver=Solver()) == np.inf and reflsn.check(problem)


def test_what_a_nonlinear_model_cannot_do_is_refused(tmp_path):
    problem = cp.Problem(*CVXPY_CASES["log"][:2])
    with pytest.raises(InputError, match="for LPs and QPs"):
        reflsn.solve(problem, unique=True)
    with pytest.raises(InputError, match="not an LP or a QP"):
        reflsn.write(problem, tmp_path / "model.mps")
    with pytest.raises(NotConvexError):
        reflsn.solve(cp.Problem(cp.Minimize(cp.sum(cp.log(x))), [x >= 1, x <= 2]))


@pytest.mark.parametrize(
    ("cost", "expected"),
    [
        (lambda a, b: a * pyo.log(a) + b * pyo.log(b / 3), 1 / 4),
        (lambda a, b: -pyo.log(a) - 2 * pyo.log(b), 1 / 3),
        (lambda a, b: -pyo.sqrt(a) - 2 * b**0.5, 1 / 5),
        (lambda a, b: -pyo.sqrt(a * b), 1 / 2),
        (lambda a, b: 1 / a + 4 / b, 1 / 3),
        (lambda a, b: pyo.exp(2 * a) + 4 * b, log(2) / 2),
        (lambda a, b: pyo.log(pyo.exp(a) + pyo.exp(b + 0.5)), 3 / 4),
        (lambda a, b: pyo.sqrt(a**2 + 3 * b**2), 3 / 4),
        (lambda a, b: a**2 / b + b, 1 - sqrt(1 / 2)),
    ],
)
def test_a_pyomo_model_is_enclosed_and_graded(cost, expected):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(["a", "b"], bounds=(0, 2))
    m.total = pyo.Constraint(expr=sum(m.x.values()) == 1)
    m.cost = pyo.Objective(expr=cost(*m.x.values()))
    assert float(reflsn.solve(m, digits=15)[m.x["a"]]) == pytest.approx(expected, abs=1e-14)
    pyo.assert_optimal_termination(pyo.SolverFactory("reflsn").solve(m, options={"digits": 12}))
    assert reflsn.check(m, paper_bounds=False)
    m.x["a"], m.x["b"] = expected + 0.1, 0.9 - expected
    assert not reflsn.check(m, paper_bounds=False)
