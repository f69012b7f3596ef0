"""Planted problems, built in each package, give the planted answer back exactly."""

import cobra
import cvxpy as cp
import numpy as np
import pulp
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reflsn
from reflsn.model.numbers import to_fraction
from reflsn.strategies import convex_programs, linear_programs

# These have small integers, which mean the same as decimals and as doubles.
LPS = st.one_of(
    linear_programs(conditioning="well", optimum="multiple"),
    linear_programs(conditioning="well", status="any"),
)
QPS = st.one_of(LPS, convex_programs(conditioning="well"))
# Pyomo and PuLP keep a Fraction as it is, so they can hold the badly scaled ones too.
ALL_LPS = st.one_of(LPS, linear_programs(conditioning="ill"))
ALL_QPS = st.one_of(ALL_LPS, convex_programs())


def number(value):
    return None if value is None else float(value)


def fraction(value):
    return None if value is None else to_fraction(value)


def rows_of(problem, number=number):
    for row, lo, hi in zip(problem.rows, problem.row_lo, problem.row_hi):
        yield [(j, number(a)) for j, a in row], number(lo), number(hi)


def matrix(rows, n):
    return np.array([[dict(row).get(j, 0) for j in range(n)] for row in rows], float).reshape(-1, n)


def in_cvxpy(problem):
    lo = [-np.inf if end is None else float(end) for end in problem.lo]
    hi = [np.inf if end is None else float(end) for end in problem.hi]
    x, A = cp.Variable(problem.n), matrix(problem.rows, problem.n)
    constraints = [x >= np.array(lo), x <= np.array(hi)]
    for a, (_, low, high) in zip(A, rows_of(problem)):
        if low is not None:
            constraints.append(a @ x == low if low == high else a @ x >= low)
        if high not in (None, low):
            constraints.append(a @ x <= high)
    objective = np.array(problem.c, float) @ x + float(problem.offset)
    if problem.hessian:
        objective += cp.quad_form(x, matrix(problem.hessian, problem.n)) / 2
    sense = cp.Maximize if problem.maximize else cp.Minimize
    return cp.Problem(sense(objective), constraints), lambda solution: solution[x]


def in_pyomo(problem):
    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(
        range(problem.n), bounds=lambda _, j: (fraction(problem.lo[j]), fraction(problem.hi[j]))
    )
    model.rows, model.zero = pyo.ConstraintList(), pyo.Param(initialize=0, mutable=True)
    for row, lo, hi in rows_of(problem, fraction):
        if lo is not None or hi is not None:
            model.rows.add((lo, sum((a * x[j] for j, a in row), model.zero * x[0]), hi))
    bends = (fraction(a) / 2 * x[i] * x[j] for i, row in enumerate(problem.hessian) for j, a in row)
    linear = sum(fraction(cost) * x[j] for j, cost in enumerate(problem.c))
    model.cost = pyo.Objective(
        expr=fraction(problem.offset) + linear + sum(bends),
        sense=pyo.maximize if problem.maximize else pyo.minimize,
    )
    return model, lambda solution: solution[x].values()


def in_pulp(problem):
    model = pulp.LpProblem("planted", pulp.LpMaximize if problem.maximize else pulp.LpMinimize)
    bounds = enumerate(zip(problem.lo, problem.hi))
    x = [model.add_variable(f"x{j}", fraction(lo), fraction(hi)) for j, (lo, hi) in bounds]
    model += pulp.LpAffineExpression(zip(x, map(fraction, problem.c)), fraction(problem.offset))
    for row, lo, hi in rows_of(problem, fraction):
        for sense, end in ((pulp.LpConstraintGE, lo), (pulp.LpConstraintLE, hi)):
            if end is not None:
                # PuLP would subtract `rhs=` from the float 0.0, and so round it.
                body = pulp.LpAffineExpression([(x[j], a) for j, a in row], constant=-end)
                model += pulp.LpConstraint(body, sense)
    return model, lambda solution: [solution[variable] for variable in x]


def in_cobra(problem):
    model, reactions = cobra.Model("planted"), []
    for j, (lo, hi) in enumerate(zip(problem.lo, problem.hi)):
        reactions.append(cobra.Reaction(f"R{j}"))
        reactions[j].bounds = (
            -np.inf if lo is None else float(lo),
            np.inf if hi is None else float(hi),
        )
    model.add_reactions(reactions)
    for i, (row, lo, hi) in enumerate(rows_of(problem)):
        if row and lo == hi == 0:
            metabolite = cobra.Metabolite(f"M{i}")
            for j, a in row:
                reactions[j].add_metabolites({metabolite: a})
        else:
            body = sum(a * reactions[j].flux_expression for j, a in row)
            model.add_cons_vars(model.problem.Constraint(body, lb=lo, ub=hi))
    linear = sum(float(cost) * r.flux_expression for cost, r in zip(problem.c, reactions))
    model.objective = model.problem.Objective(
        linear + float(problem.offset), direction="max" if problem.maximize else "min"
    )
    return model, lambda solution: [solution[reaction] for reaction in reactions]


@pytest.mark.parametrize(
    ("build", "problems"),
    [(in_cvxpy, QPS), (in_pyomo, ALL_QPS), (in_pulp, ALL_LPS), (in_cobra, LPS)],
)
@settings(max_examples=40)
@given(st.data())
def test_the_planted_answer_comes_back(build, problems, data):
    planted = data.draw(problems.filter(lambda planted: planted.problem.crossed_line() is None))
    model, values_in = build(planted.problem)
    solution = reflsn.solve(model)
    assert (solution.status, solution.objective) == (planted.status, planted.objective)
    if planted.status == "optimal":
        assert tuple(values_in(solution)) == planted.x
    reflsn.verify(model, solution)
    assert reflsn.check(model, solution, paper_bounds=False, reference=solution).status_correct
