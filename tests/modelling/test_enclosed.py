"""`enclose=True` for each package, on min x with 3x ≥ 1. The optimum and its dual are 1/3."""

from fractions import Fraction as F

import pytest

import reflsn


def assert_near_a_third(model, variable):
    found = reflsn.solve(model, enclose=True)
    assert found.status == "enclosed"
    assert 0 < abs(found[variable] - F(1, 3)) <= found.radius == F(1, 10**30)
    assert reflsn.verify(model, found) is None


def test_cvxpy():
    cp = pytest.importorskip("cvxpy")
    from reflsn.modelling.cvxpy import Solver

    x = cp.Variable()
    model = cp.Problem(cp.Minimize(x), [row := 3 * x >= 1])
    assert_near_a_third(model, x)
    assert model.solve(solver=Solver(), enclose=True) == x.value == row.dual_value == 1 / 3


def test_pyomo():
    pyo = pytest.importorskip("pyomo.environ")
    from reflsn.modelling.pyomo import Solver

    model = pyo.ConcreteModel()
    model.x = pyo.Var()
    model.cost, model.row = pyo.Objective(expr=model.x), pyo.Constraint(expr=3 * model.x >= 1)
    assert_near_a_third(model, model.x)
    assert pyo.check_optimal_termination(Solver().solve(model, options={"enclose": True}))
    assert model.x.value == 1 / 3


def test_pulp():
    pulp = pytest.importorskip("pulp")
    from reflsn.modelling.pulp import Solver

    model = pulp.LpProblem()
    x = model.add_variable("x")
    model += x
    model += 3 * x >= 1
    assert_near_a_third(model, x)
    model.solve(Solver(enclose=True))
    assert x.varValue == 1 / 3


def test_cobra():
    cobra = pytest.importorskip("cobra")
    model, metabolite = cobra.Model(), cobra.Metabolite("m")
    supply, use = cobra.Reaction("supply", upper_bound=1), cobra.Reaction("use")
    supply.add_metabolites({metabolite: 1})
    use.add_metabolites({metabolite: -3})
    model.add_reactions([supply, use])
    model.objective = use
    assert_near_a_third(model, use)
