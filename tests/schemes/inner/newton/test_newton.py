"""Newton's method in doubles, and the stopping test that its iterates feed."""

import subprocess
import sys
import time
from fractions import Fraction
from itertools import count

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import reflsn
from reflsn import Problem, bounds
from reflsn.model.deadline import NEVER
from reflsn.model.numbers import exact
from reflsn.schemes import iterate, stopping
from reflsn.schemes.active_set import proof_from_iterates
from reflsn.schemes.dual import Dual
from reflsn.schemes.inner.newton import multiple, proximal
from reflsn.schemes.inner.newton.system import NewtonSystem
from reflsn.strategies import linear_programs
from tests.schemes.helpers import EDGE, SEVENTHS, SEVENTHS_OPTIMUM, distance2


@pytest.fixture
def doubles_alone(monkeypatch):
    """Neither the slow factorisation nor exact pivoting can come to the rescue."""
    monkeypatch.setattr(multiple, "solve_quasidefinite", None)
    monkeypatch.setattr(stopping.StoppingTest, "by_pivoting", lambda *_: None)


@pytest.mark.parametrize("trial", [24, 0], ids=["semismooth", "interior"])
def test_the_iterates_alone_prove_degenerate_optima(doubles_alone, monkeypatch, trial):
    monkeypatch.setattr(proximal, "_FIRST_TRIAL", trial)

    @settings(max_examples=30)
    @given(linear_programs(degenerate=True, conditioning="well"))
    def check(planted):
        run = iterate(planted.problem, inner="newton", max_sweeps=3000)
        assert (run.status, run.x) == ("proved", planted.x)
        reflsn.verify(planted.problem, run)

    check()


def test_refinement_goes_far_below_the_range_of_doubles(doubles_alone):
    run = iterate(SEVENTHS, scheme="superlinear", steps=11, inner="newton")
    assert distance2(run.x, SEVENTHS_OPTIMUM) < Fraction(1, 2**4000)


def test_an_iterate_that_stands_still_above_epsilon_bar_proves_nothing():
    # x̄(ε) is the vertex 1 for every ε ≥ 1, and x̄ is 2.
    form = bounds.paper_form(Problem([-1], [[1], [-1]], row_lo=[1, -2]))
    before, point = (Dual(form).given(e, ([e - 1, 0], [0]), "") for e in map(exact, (16, 4)))
    assert (before.residual2, point.residual2, before.x, point.x) == (0, 0, [1], [1])
    assert proof_from_iterates(point, before, NEVER) is None


def test_a_wrong_active_set_is_not_mended():
    form = bounds.paper_form(EDGE)
    pairs = [("1/4", [0, 0]), ("1/16", [0, 0]), ("1/4", ["1/2", 0]), ("1/16", ["7/8", 0])]
    points = [Dual(form).given(exact(e), (u, [0, 0]), "") for e, u in pairs]
    assert proof_from_iterates(points[1], points[0], NEVER) is None
    assert list(proof_from_iterates(points[3], points[2], NEVER).x) == [2, 4]


@pytest.mark.parametrize("name", ["share2b", "scorpion"])
def test_a_real_model_is_proved_with_every_other_solver_gone(data, name):
    path = data / "netlib" / f"{name}.mps.gz"
    code = (
        "import sys, subprocess; sys.modules.update(highspy=None, piqp=None);"
        "import scipy.sparse; subprocess.Popen = None;"  # NumPy 1.26 runs lscpu as SciPy loads.
        "import reflsn, reflsn.exact.solver as solver; solver.search = solver.minimise_norm = None;"
        "run = reflsn.schemes.iterate(reflsn.read(sys.argv[1]), inner='newton');"
        "print(run.status, *run.x)"
    )
    done = subprocess.run([sys.executable, "-c", code, path], capture_output=True, text=True)
    assert done.stdout.split() == ["proved", *map(str, reflsn.solve(reflsn.read(path)).x)], (
        done.stderr
    )


@pytest.mark.parametrize("name", ["galenet", "itest2", "woodinfe", "bgprtr"])
def test_a_real_infeasible_model_is_reported(data, name):
    problem = reflsn.read(data / "infeasible" / f"{name}.mps.gz")
    run = iterate(problem, inner="newton")
    assert run.status == "infeasible"
    reflsn.verify(problem, run)


def enlarged(problem, extra=160):
    """With idle columns in one more row, so that no test of feasibility comes first."""
    n = problem.n
    return Problem(
        [*problem.c, *[0] * extra],
        [*map(dict, problem.rows), dict.fromkeys(range(n, n + extra), 1)],
        [*problem.row_lo, -1],
        [*problem.row_hi, None],
        [*problem.lo, *[0] * extra],
        [*problem.hi, *[None] * extra],
        maximize=problem.maximize,
    )


@pytest.mark.parametrize("status", ["infeasible", "unbounded"])
def test_newton_does_not_loop_without_an_optimum(status):
    @settings(max_examples=10)
    @given(linear_programs(status=status), st.sampled_from(["linear", "superlinear"]))
    def check(planted, scheme):
        assert iterate(enlarged(planted.problem), inner="newton", scheme=scheme).status == status

    check()


def test_a_newton_step_solves_its_equations_on_dependent_rows():
    matrix = np.array([[1.0, 2, 0], [2, 4, 0], [0, 1, 5]])
    lines = np.vstack([np.eye(3), matrix])
    system = NewtonSystem(sparse.csr_matrix(matrix), np.zeros(6, dtype=bool))
    p, dual, start = np.arange(1.0, 7), np.array([1.0, -2, 3]), np.linspace(-1, 1, 6)
    for is_active in ([1, 0, 0, 1, 1, 0], [0, 1, 1, 0, 1, 1]):
        system.factor(p, np.array(is_active, dtype=bool))
        z, change = system.step(dual, start)
        assert dual + z == pytest.approx(lines.T @ change)
        assert change == pytest.approx(start - is_active * p * (lines @ z))


@pytest.mark.parametrize(("size", "allowed"), [(20, True), (400, False)])
def test_the_lu_that_cannot_be_interrupted_is_kept_from_large_systems(size, allowed):
    matrix = sparse.csr_matrix(np.random.default_rng(0).random((size, size)))
    system = NewtonSystem(matrix, np.ones(2 * size, dtype=bool))
    system.factor(np.ones(2 * size), np.ones(2 * size, dtype=bool))
    assert system.can_pivot == allowed


def test_a_slow_step_is_broken_off_to_ask_about_feasibility(monkeypatch):
    monkeypatch.setattr(time, "thread_time", count(step=1000).__next__)
    monkeypatch.setattr(NewtonSystem, "factor", None)
    problem = enlarged(Problem([1], [[1], [-1]], row_lo=[2, -1]))
    assert iterate(problem, inner="newton").status == "infeasible"
