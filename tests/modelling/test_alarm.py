"""The alarm on the translation, and the comparison with Clarabel, against planted wrong rules."""

import math
import operator

import cobra
import cvxpy as cp
import numpy as np
import pulp
import pyomo.environ as pyo
import pytest
from scipy import sparse

import reflsn
from reflsn.modelling import TranslationError
from reflsn.modelling import expressions as algebra
from reflsn.modelling.conversion import convert
from reflsn.modelling.cvxpy import Solver
from reflsn.modelling.evaluation import Evaluation
from reflsn.modelling.readers import cvxpy_atoms as atoms
from reflsn.modelling.readers import pulp_statement
from reflsn.modelling.readers.cvxpy_statement import CvxpyStatement
from tests.modelling.random_cvxpy import outcome, random_problem

x, TARGET = cp.Variable(3, name="x"), np.array([3, -2, 1])

# For each atom: its table, a wrong rule, and an expression that uses it.
WRONG_RULES = {
    "abs": (atoms.ELEMENTWISE, lambda atom: lambda a: algebra.largest([a, a * 0]), cp.abs(x)),
    "huber": (
        atoms.ELEMENTWISE,
        lambda atom: lambda a, m: algebra.huber(a, 2 * m),
        cp.huber(x, 0.1),
    ),
    "norm_inf": (
        atoms.REDUCTIONS,
        lambda atom, a: atoms.REDUCTIONS["norm1"](atom, a),
        cp.norm_inf(x),
    ),
    "cumsum": (
        atoms.ON_ARRAYS,
        lambda atom, a: a.ravel() if atom.axis is None else a,
        cp.cumsum(x),
    ),
    "logistic": (atoms.ELEMENTWISE, atoms.ELEMENTWISE["exp"], cp.logistic(x)),
}


@pytest.fixture(params=WRONG_RULES)
def planted(request, monkeypatch):
    table, rule, _ = WRONG_RULES[request.param]
    monkeypatch.setitem(table, request.param, rule)
    return request.param


def test_the_alarm_catches_a_wrong_rule(planted):
    cost, used = cp.sum_squares(x - TARGET), cp.sum(WRONG_RULES[planted][2])
    with pytest.raises(TranslationError, match=r"the objective is .* for the package"):
        reflsn.solve(cp.Problem(cp.Minimize(cost + used)), digits=10)
    with pytest.raises(TranslationError, match="'cap'"):
        cp.Problem(cp.Minimize(cost), [(used <= 0.5).set_label("cap")]).solve(
            solver=Solver(), digits=10
        )


def test_the_alarm_serves_the_other_questions(monkeypatch):
    monkeypatch.setitem(atoms.ELEMENTWISE, "abs", WRONG_RULES["abs"][1])
    problem = cp.Problem(cp.Minimize(cp.sum(cp.abs(x - TARGET))), [x <= 0])
    certificate = reflsn.solve(convert(problem).problem).certificate
    for question in (
        lambda: reflsn.verify(problem, certificate),
        lambda: reflsn.ranges(problem),
        lambda: reflsn.check(problem, {x: [9, 9, 9]}),
    ):
        with pytest.raises(TranslationError, match="the objective is"):
            question()


@pytest.fixture
def without_alarm(monkeypatch):
    """The alarm passes over a package that has no values to give."""
    monkeypatch.setattr(CvxpyStatement, "evaluate", lambda *_: Evaluation(math.nan))


def test_the_property_catches_a_wrong_rule(planted, without_alarm):
    def uses_the_atom(seed):
        return planted in (atom.__name__ for atom in random_problem(seed).atoms())

    outcomes = (outcome(seed) for seed in filter(uses_the_atom, range(1000)))
    assert any(found.startswith("WRONG") for found in outcomes)


def test_random_models_agree_with_clarabel():
    outcomes = {seed: outcome(seed) for seed in range(80)}
    assert {seed: found for seed, found in outcomes.items() if found.startswith("WRONG")} == {}
    assert sum(found.startswith("agreed") for found in outcomes.values()) > 60


def test_the_random_models_use_every_atom():
    used = {
        atom.__name__.lower().removesuffix("approx")
        for seed in range(600)
        for atom in random_problem(seed).atoms()
    }
    covered = set(atoms.MOVES).union(atoms.ON_ARRAYS, atoms.ELEMENTWISE, atoms.REDUCTIONS)
    # CVXPY's solvers take real and conj of complex expressions alone.
    assert covered - used - atoms.WRAPS == {"real", "conj"}


def test_a_dropped_domain_is_named(monkeypatch):
    monkeypatch.setattr(atoms, "nonnegative_parts", lambda *_: {})
    problem = cp.Problem(cp.Minimize(cp.sum_squares(x - TARGET) - 0 * cp.sum(cp.sqrt(x))))
    with pytest.raises(TranslationError, match=r"outside the domain of 'Power.*, by 2\."):
        reflsn.solve(problem)


@pytest.mark.parametrize("constraints", [[], [x[2] == 0]])
def test_a_strictly_feasible_point_refutes_infeasible(monkeypatch, constraints):
    """The planted domain, x ≥ 0 for every atom, changes no value."""
    monkeypatch.setattr(
        atoms, "nonnegative_parts", lambda kind, atom, args: {0: list(args[0].flat)}
    )
    problem = cp.Problem(cp.Minimize(cp.norm1(x)), [x[0] <= -1, *constraints])
    x.value = np.array([-2, 0, 0])
    with pytest.raises(TranslationError, match="values that the variables hold meet them all"):
        reflsn.solve(problem)


def test_a_wrong_rule_is_caught_with_no_optimum_too(monkeypatch):
    monkeypatch.setitem(atoms.ELEMENTWISE, "divexpression", lambda atom: operator.mul)
    y = cp.Variable()
    for constraints in ([y / 2 >= 1, y / 2 <= 0], [y / 2 <= 0]):
        with pytest.raises(TranslationError, match=r"'constraints\[0\]'"):
            reflsn.solve(cp.Problem(cp.Minimize(y), constraints))


def test_a_sparse_constant_raises_no_alarm_where_cvxpy_cannot_evaluate_it():
    stacked = cp.concatenate([cp.Constant(sparse.csc_array([[0.5]])), x[:1, None]], axis=None)
    assert reflsn.solve(cp.Problem(cp.Minimize(0), [cp.sum(stacked) == 1]))[x][0] == 0.5


def test_rounding_raises_no_alarm():
    y = cp.Variable(2)
    cancelling = cp.Problem(
        cp.Minimize((y[0] + 1e17) - 1e17), [y[0] >= 3, 1e15 * y[1] - y[0] == 1e14]
    )
    assert reflsn.solve(cancelling).objective == 3
    on_the_edge = cp.Problem(cp.Minimize(y[0] - 0 * cp.sqrt(1e12 * (3 * y[0] - 1))))
    assert 3 * reflsn.solve(on_the_edge)[y][0] == 1
    # In floats 0.1 + 0.2 is the right side, and exactly it is not.
    y.value = np.array([0.1, 0.2])
    rounded = cp.Problem(cp.Minimize(0), [y == y.value, cp.sum(y) == 0.1 + 0.2])
    assert reflsn.solve(rounded).status == "infeasible"
    rough = reflsn.solve(cp.Problem(cp.Maximize(cp.sum(y)), [1e6 * cp.norm(y) <= 1e6]), digits=2)
    assert float(rough.objective) == pytest.approx(math.sqrt(2), abs=0.02)


def test_the_alarm_leaves_a_pyomo_model_as_it_was_and_names_a_domain():
    m = pyo.ConcreteModel()
    m.x, m.weight = pyo.Var(initialize=4), pyo.Param(mutable=True, initialize=0)
    m.cost = pyo.Objective(expr=(m.x + 1) ** 2 - m.weight * pyo.sqrt(m.x))
    with pytest.raises(TranslationError, match=r"outside the domain of 'sqrt\(x\)', by 1\."):
        reflsn.solve(m)
    assert m.x.value == 4 and not m.x.stale


def test_the_alarm_serves_pyomo_pulp_and_cobra(monkeypatch):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(-2, 5))
    m.cost = pyo.Objective(expr=abs(m.x))
    monkeypatch.setattr(algebra, "absolute", lambda value: value)
    with pytest.raises(TranslationError, match="the objective is 2 for the package and -2"):
        reflsn.solve(m)

    diet = pulp.LpProblem()
    diet.setObjective(1 * diet.add_variable("oats", 3))
    monkeypatch.setattr(pulp_statement, "bounds_of", lambda variable: (algebra.HALF, None))
    with pytest.raises(TranslationError, match=r"outside the bounds of 'oats', by 2\.5"):
        reflsn.solve(diet)

    cell, uptake = cobra.Model(), cobra.Reaction("uptake", upper_bound=5)
    cell.add_reactions([uptake])
    cell.objective = uptake
    cell.add_cons_vars(cell.problem.Constraint(uptake.flux_expression, ub=2, name="cap"))
    monkeypatch.setattr(
        "reflsn.modelling.readers.cobra_statement.limit",
        lambda end, upper: end and 2 * algebra.ONE * int(end),
    )
    with pytest.raises(TranslationError, match="violates 'cap', by 2"):
        reflsn.solve(cell)
