"""The least-norm dual and the ranges, by the objects of each package.

In the market, a demand of 100 is met exactly by the plants that cost 10 and 30, and the next costs
80. Two equal rows state the demand, so the least-norm dual gives each of them 15.
"""

import math
from fractions import Fraction

import pytest

import reflsn
from reflsn import InputError

COSTS, SIZES = [10, 30, 80], [60, 40, 50]


def test_cvxpy():
    cp = pytest.importorskip("cvxpy")
    from reflsn.modelling.cvxpy import Solver

    x = cp.Variable(3, nonneg=True, bounds=[0, cp.Constant(SIZES).value])
    rows = [cp.sum(x) >= 100, cp.sum(x) == 100]
    problem = cp.Problem(cp.Minimize(x @ COSTS), rows)
    solution = reflsn.solve(problem, least_norm_dual=True)
    assert [solution[row] for row in rows] == [15, -15]
    assert list(solution.to_frame("rows")["dual"]) == [15, -15]
    problem.solve(solver=Solver(), least_norm_dual=True)
    assert [row.dual_value for row in rows] == [15, -15]
    found = reflsn.ranges(problem, sensitivity=True)
    assert [entry.cost for entry in found[x]] == [(-math.inf, 80), (-math.inf, 80), (30, math.inf)]
    assert found[rows[0]] == ((0, math.inf), (-math.inf, 0))
    assert found[rows[1]] == ((-80, math.inf), (0, 50))
    with pytest.raises(InputError, match="Give a list of variables"):
        reflsn.ranges(problem, columns=x)
    with pytest.raises(InputError, match="which is no constraint"):
        reflsn.ranges(problem, rows=[x])
    with pytest.raises(InputError, match="there is no range for"):
        reflsn.ranges(problem, columns=[x])[rows[0]]


def test_rows_that_define_helpers_count_in_no_norm_and_no_table():
    """|x| has the slopes −1 to 1 at 0, so any dual in [−2, 0] fits, and 0 is the least."""
    cp = pytest.importorskip("cvxpy")
    x = cp.Variable()
    row = x == 0
    problem = cp.Problem(cp.Minimize(cp.abs(x) + x), [row])
    solution = reflsn.solve(problem, least_norm_dual=True)
    reflsn.verify(problem, solution.certificate)
    assert solution[row] == 0 and solution.problem.m > 1
    found = reflsn.ranges(problem)
    assert found[row].dual == (-2, 0)
    assert len(solution.to_frame()) == len(found.to_frame()) == 2 == len(solution.reduced_costs) + 1
    with pytest.raises(InputError, match="nonlinear"):
        reflsn.ranges(cp.Problem(cp.Minimize(cp.exp(x) - x)))
    with pytest.raises(InputError, match="nonlinear"):
        reflsn.solve(cp.Problem(cp.Minimize(cp.exp(x) - x)), least_norm_dual=True)


def test_pyomo():
    pyo = pytest.importorskip("pyomo.environ")
    from reflsn.modelling.pyomo import Solver

    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(3), bounds=lambda _, k: (0, SIZES[k]))
    m.idle = pyo.Var(bounds=(0, 1))
    m.demand = pyo.Constraint("ab", rule=lambda m, _: sum(m.x.values()) == 100)
    m.cost = pyo.Objective(expr=sum(cost * m.x[k] for k, cost in enumerate(COSTS)))
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    assert reflsn.solve(m, least_norm_dual=True)[m.demand] == {"a": 15, "b": 15}
    Solver().solve(m, options={"least_norm_dual": True})
    assert [m.dual[row] for row in m.demand.values()] == [15, 15]
    m.demand["b"].deactivate()
    found = reflsn.ranges(m, columns=[m.x], rows=[m.demand["a"]])
    assert found[m.demand]["a"].dual == (30, 80) and found[m.x[1]].value == (40, 40)
    with pytest.raises(InputError, match="'idle', which is fixed or unused"):
        reflsn.ranges(m, columns=[m.idle])


def test_pulp():
    pulp = pytest.importorskip("pulp")
    from reflsn.modelling.pulp import Solver

    model = pulp.LpProblem(sense=pulp.LpMaximize)
    x = [model.add_variable(f"x{k}", 0, size) for k, size in enumerate(SIZES)]
    rows = [pulp.lpSum(x) >= 100, pulp.lpSum(x) >= 100]
    model += -pulp.lpDot(COSTS, x)
    for row in rows:
        model += row
    assert reflsn.solve(model, least_norm_dual=True)[rows[0]] == -15
    model.solve(Solver(least_norm_dual=True))
    assert [row.pi for row in rows] == [-15, -15] and [v.dj for v in x] == [20, 0, -50]
    found = reflsn.ranges(model, columns=x[2:], rows=rows, sensitivity=True)
    assert found[rows[1]].dual == (-80, 0) and found[x[2]].cost == (-math.inf, -30)


def test_cobra_agrees_with_its_own_flux_variability_analysis():
    cobra = pytest.importorskip("cobra")
    from importlib.resources import files

    model = cobra.io.read_sbml_model(str(files("cobra") / "data" / "textbook.xml.gz"))
    found, solution = reflsn.ranges(model), reflsn.solve(model, least_norm_dual=True)
    peer = cobra.flux_analysis.flux_variability_analysis(model, processes=1)
    assert found.to_frame("columns")[["value_lo", "value_hi"]].to_numpy() == pytest.approx(
        peer.to_numpy(), abs=1e-6
    )
    prices = model.optimize().shadow_prices
    for metabolite in model.metabolites:
        lo, hi = found[metabolite].dual
        assert lo <= solution[metabolite] <= hi
        assert lo - Fraction(1, 10**6) <= prices[metabolite.id] <= hi + Fraction(1, 10**6)
    assert sum(y * y for y in solution.dual) < (prices**2).sum()
    some = reflsn.ranges(model, columns=[model.reactions.FRD7, "PGI"])
    assert list(some.columns) == ["FRD7", "PGI"]


def test_the_range_of_a_cost_is_about_the_optimum_that_solve_gives():
    """Each x in [0, 4] is optimal. The least is 0, where the slopes are −2 and 0."""
    cp = pytest.importorskip("cvxpy")
    x = cp.Variable()
    problem = cp.Problem(cp.Minimize(cp.abs(x) + cp.abs(x - 4)))
    assert reflsn.solve(problem)[x] == 0
    assert reflsn.ranges(problem, sensitivity=True)[x] == ((0, 4), (0, 2))


def test_check_reads_the_whole_of_a_models_own_solution():
    cp = pytest.importorskip("cvxpy")
    x = cp.Variable(2)
    model = cp.Problem(cp.Maximize(x[0] - 2 * cp.abs(x[1])), [x[0] - x[1] <= 1])
    assert reflsn.check(model, reflsn.solve(model), require="optimal,duals,objective").passes()
    for constraints in ([x >= 1, x <= 0], [x >= 1]):
        model = cp.Problem(cp.Maximize(x[0]), constraints)
        assert reflsn.check(model, reflsn.solve(model), require="ray").passes()
