"""The cost of reading a package's model, beside the package's own conversion, and iJO1366 solved.

python benchmarks/modelling.py

The package's own conversion is what it does before any solver starts: CVXPY's `get_problem_data`,
Pyomo's LP writer, PuLP's MPS writer, and COBRApy's filling of a new GLPK problem. Each time is the
least CPU time of three runs, on a model that is built afresh for each.

The last column is the time of the alarm on the translation, over that of the rest of a solve.
"""

import gc
import io
import tempfile
import time
from importlib.resources import files
from pathlib import Path

import cobra
import cvxpy as cp
import numpy as np
import pulp
import pyomo.environ as pyo
from pyomo.repn.plugins.lp_writer import LPWriter
from scipy import sparse

import reflsn
from reflsn.modelling.confirming import confirm_solution
from reflsn.modelling.conversion import convert

SOURCES, SINKS = 100, 200
COSTS = np.random.default_rng(0).uniform(1, 100, (SOURCES, SINKS)).round(2)


def cvxpy_transport():
    X = cp.Variable(COSTS.shape, nonneg=True)
    limits = [cp.sum(X, axis=1) <= 3, cp.sum(X, axis=0) >= 1]
    return cp.Problem(cp.Minimize(cp.sum(cp.multiply(COSTS, X))), limits)


def cvxpy_control():
    random, steps = np.random.default_rng(1), 100
    A, B = np.eye(8) + random.normal(size=(8, 8)) / 50, random.normal(size=(8, 2))
    x, u = cp.Variable((8, steps + 1)), cp.Variable((2, steps))
    cost, limits = 0, [x[:, 0] == 1]
    for t in range(steps):
        cost += cp.sum_squares(x[:, t + 1]) + cp.sum_squares(u[:, t])
        limits += [x[:, t + 1] == A @ x[:, t] + B @ u[:, t], cp.norm_inf(u[:, t]) <= 1]
    return cp.Problem(cp.Minimize(cost), limits)


def cvxpy_sparse_lp():
    random, x = np.random.default_rng(2), cp.Variable(2_000, nonneg=True)
    A = sparse.random_array((1_000, 2_000), density=0.01, rng=random)
    return cp.Problem(cp.Minimize(random.uniform(size=2_000) @ x), [A @ x >= 1])


def cvxpy_portfolio():
    random, w = np.random.default_rng(3), cp.Variable(100)
    covariance = np.cov(random.normal(size=(100, 300)))
    gain = random.uniform(size=100) @ w - cp.quad_form(w, covariance)
    return cp.Problem(cp.Maximize(gain), [cp.sum(w) == 1, w >= 0])


def cvxpy_lasso():
    random, x = np.random.default_rng(4), cp.Variable(50)
    A, b = random.normal(size=(200, 50)), random.normal(size=200)
    return cp.Problem(cp.Minimize(cp.sum_squares(A @ x - b) + 3 * cp.norm1(x)))


def pyomo_transport():
    m, costs = pyo.ConcreteModel(), COSTS.tolist()
    sources, sinks = range(SOURCES), range(SINKS)
    m.x = pyo.Var(sources, sinks, within=pyo.NonNegativeReals)
    m.cost = pyo.Objective(expr=sum(costs[i][j] * m.x[i, j] for i, j in m.x))
    m.supply = pyo.Constraint(sources, rule=lambda m, i: sum(m.x[i, j] for j in sinks) <= 3)
    m.demand = pyo.Constraint(sinks, rule=lambda m, j: sum(m.x[i, j] for i in sources) >= 1)
    return m


def pulp_transport():
    problem, costs = pulp.LpProblem(), COSTS.tolist()
    x = [[problem.add_variable(f"x_{i}_{j}", 0) for j in range(SINKS)] for i in range(SOURCES)]
    problem += pulp.LpAffineExpression(pair for row in zip(x, costs) for pair in zip(*row))
    for row in x:
        problem += pulp.lpSum(row) <= 3
    for column in zip(*x):
        problem += pulp.lpSum(column) >= 1
    return problem


def cvxpy_own(problem):
    problem.get_problem_data(cp.CLARABEL)


def pyomo_own(model):
    LPWriter().write(model, io.StringIO())


def pulp_own(problem):
    with tempfile.TemporaryDirectory() as folder:
        problem.writeMPS(str(Path(folder) / "model.mps"))


def cobra_own(model):
    model._solver = model.problem.Model()
    model._populate_solver(model.reactions, model.metabolites)


def seconds(action, build):
    times = []
    for _ in range(3):
        model = build()
        # A collection during the run should not have to scan all four packages and their models.
        gc.unfreeze()
        gc.collect()
        gc.freeze()
        started = time.process_time()
        action(model)
        times.append(time.process_time() - started)
    return min(times)


def alarm_share(build):
    model, started = build(), time.process_time()
    solution = reflsn.solve(model)
    whole = time.process_time() - started
    alarm = seconds(lambda _: confirm_solution(solution.conversion, solution), lambda: None)
    return alarm / (whole - alarm)


def main():
    coli = cobra.io.read_sbml_model(str(files("cobra") / "data" / "iJO1366.xml.gz"))
    cases = [
        ("COBRApy, iJO1366", coli.copy, cobra_own),
        ("Pyomo, transport 100 × 200", pyomo_transport, pyomo_own),
        ("PuLP, transport 100 × 200", pulp_transport, pulp_own),
        ("CVXPY, control over 100 steps", cvxpy_control, cvxpy_own),
        ("CVXPY, transport 100 × 200", cvxpy_transport, cvxpy_own),
        ("CVXPY, sparse LP 1,000 × 2,000", cvxpy_sparse_lp, cvxpy_own),
        ("CVXPY, portfolio of 100", cvxpy_portfolio, cvxpy_own),
        ("CVXPY, lasso 200 × 50", cvxpy_lasso, cvxpy_own),
    ]
    print("| model | reflsn, ms | the package, ms | ratio | alarm |\n|---|--:|--:|--:|--:|")
    for name, build, own in cases:
        ours, theirs = seconds(convert, build), seconds(own, build)
        times = f"{ours * 1e3:.0f} | {theirs * 1e3:.0f} | {ours / theirs:.2f}"
        print(f"| {name} | {times} | {alarm_share(build):.2f} |", flush=True)
    started = time.perf_counter()
    solution = reflsn.solve(coli)
    print(f"\niJO1366: {solution!r} in {time.perf_counter() - started:.1f} s")


if __name__ == "__main__":
    main()
