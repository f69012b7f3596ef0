"""`time_limit` covers a call's conversions, and a result's properties start no search.

The clock here moves a millisecond each time it is read. So a call that has looked at it regularly
stops after a known number of looks, on any machine.
"""

import itertools
import time
from types import SimpleNamespace

import numpy as np
import pytest

import reflsn
from reflsn.model import deadline

N = 3000


@pytest.fixture
def looks(monkeypatch):
    count, start = itertools.count(), time.monotonic()
    clock = SimpleNamespace(monotonic=lambda: start + next(count) / 1000)
    monkeypatch.setattr(deadline, "time", clock)


@pytest.fixture
def tall():
    """A matrix whose last entry would be refused, were the conversion to get so far."""
    A = np.ones((N, 2))
    A[-1, -1] = np.nan
    return A


def test_the_drop_in_calls_stop_while_they_convert(looks, tall):
    assert reflsn.linprog([1, 1], tall, np.ones(N), time_limit=0.1).status == 1
    with pytest.raises(reflsn.TimeLimitError):
        reflsn.solve_qp(np.eye(2), [1, 1], tall, np.ones(N), time_limit=0.1)
    with pytest.raises(reflsn.TimeLimitError):
        reflsn.solve_ls(tall, np.ones(N), time_limit=0.1)
    with pytest.raises(reflsn.InputError, match="nan"):
        reflsn.linprog([1, 1], tall, np.ones(N))


def test_a_small_model_is_still_checked_with_no_time_at_all(looks):
    with pytest.raises(reflsn.InputError, match="nan"):
        reflsn.linprog([1], [[np.nan]], [1], time_limit=0)


def test_every_call_on_a_cvxpy_model_stops_while_it_converts(looks):
    cp = pytest.importorskip("cvxpy")
    from reflsn.modelling.cvxpy import Solver

    x = cp.Variable(N)
    model = cp.Problem(cp.Minimize(cp.sum(x)), [x >= 1])
    solution = reflsn.solve(model, time_limit=0.1)
    assert (solution.status, solution.x, solution.problem.n) == ("limit", None, 0)
    with pytest.raises(reflsn.InputError, match="the status is 'limit'"):
        solution[x]
    assert reflsn.ranges(model, time_limit=0.1).problem.n == 0
    assert reflsn.path(model, time_limit=0.1).solution.problem.n == 0
    with pytest.raises(reflsn.TimeLimitError):
        reflsn.verify(model, {"not": "a certificate"}, time_limit=0.1)
    with pytest.raises(reflsn.TimeLimitError):
        reflsn.check(model, "no point", time_limit=0.1)
    with pytest.raises(cp.SolverError, match="time limit"):
        model.solve(solver=Solver(), time_limit=0.1)


def test_pulps_solver_stops_while_it_reads(looks):
    pulp = pytest.importorskip("pulp")
    from reflsn.modelling.pulp import Solver

    model = pulp.LpProblem()
    x = model.add_variable("x")
    model += x
    for k in range(N):
        model += x >= k
    x.varValue = 5
    assert model.solve(Solver(msg=False, timeLimit=0.1)) == pulp.LpStatusNotSolved
    assert x.varValue is None


def test_pyomos_solver_stops_while_it_reads(looks):
    pyo = pytest.importorskip("pyomo.environ")
    from reflsn.modelling.pyomo import Solver

    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(N), bounds=(0, 1))
    model.cost = pyo.Objective(expr=sum(model.x.values()))
    results = Solver().solve(model, timelimit=0.1)
    assert results.solver.termination_condition == pyo.TerminationCondition.maxTimeLimit
    assert results.problem.number_of_variables != N


def test_a_conflict_is_found_within_the_limit_or_not_at_all(looks):
    cp = pytest.importorskip("cvxpy")
    x = cp.Variable(30)
    model = cp.Problem(cp.Minimize(0), [cp.abs(cp.diff(x)) <= 1, x[0] == 0, x[-1] >= 35])
    assert len(reflsn.solve(model).conflict) == 29 + 2
    limits = (2.0**k for k in range(-3, 9))
    hurried = next(s for t in limits if (s := reflsn.solve(model, time_limit=t)).status != "limit")
    assert hurried.status == "infeasible" and hurried.conflict is None
    reflsn.verify(model, hurried.certificate)
