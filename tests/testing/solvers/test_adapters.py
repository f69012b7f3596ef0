"""Each adapter hands over the same problem, and reports its own solver's claim."""

import pickle
from importlib import metadata

import numpy as np
import pytest

from reflsn import InputError, Problem
from reflsn.model.errors import MissingExtraError
from reflsn.testing import adapter, adapters, hunt
from reflsn.testing.standalone.results import read_result, status_in

# Maximise x + 2y + z with 1 ≤ x + y ≤ 4, y − z = 1, x ≥ 1 and y ≤ 2.5: it is at (1.5, 2.5, 1.5).
LP = Problem(
    [1, 2, 1], [[1, 1, 0], [0, 1, -1]], [1, 1], [4, 1], [1, 0, 0], [None, 2.5, None], maximize=True
)
# 2x + y = 3 and x + 2y = 0 at the optimum.
QP = Problem([3, 0], lo=None, P=[[-2, -1], [-1, -2]], maximize=True)
OPTIMA = {
    "lp": (LP, (1.5, 2.5, 1.5)),
    "definite": (QP, (2, -1)),
    "definite with bounds": (QP.replace(lo=[None, 0], hi=[4, None]), (1.5, 0)),
    "singular": (Problem([-1, 1], lo=[None, 2], P=[[1, 0], [0, 0]]), (1, 2)),
}
INSTALLED = [each for each in adapters() if each.installed]


def installed(name):
    solver = adapter(name)
    if not solver.installed:
        pytest.skip(f"{name} is not installed")
    return solver


@pytest.mark.parametrize("solver", INSTALLED, ids=lambda each: each.name)
def test_an_adapter_translates_in_and_out(solver):
    tol = 1e-9 if solver.default_tolerance else None
    for kind, (problem, x) in OPTIMA.items():
        answer = solver.solve(problem, tol=tol)
        if kind.split()[0] in solver.kinds:
            assert (answer.status, answer.x) == ("optimal", pytest.approx(x, abs=1e-4)), kind
        else:
            assert answer.status == "unsupported"
    assert pickle.loads(pickle.dumps(solver)) == solver and solver.version


@pytest.mark.parametrize("solver", INSTALLED, ids=lambda each: each.name)
def test_an_adapter_passes_on_that_there_is_no_optimum(solver):
    if solver.name == "qpsolvers-cvxopt":
        pytest.skip("CVXOPT's QP solver has no status for infeasible or unbounded")
    P = None if "lp" in solver.kinds else [[1, 0], [0, 1]]
    assert solver.solve(Problem([1, 1], [[1, 1]], row_hi=-1, P=P)).status == "infeasible"
    if P is None and solver.name != "qpsolvers-proxqp":  # ProxQP calls this LP infeasible.
        assert "unbounded" in solver.solve(Problem([-1, -1], [[1, -1]], row_hi=1)).status


@pytest.mark.parametrize("name", ["clarabel", "cvxopt", "ecos", "quadprog"])
def test_no_infinite_bound_becomes_a_row(name, monkeypatch):
    solver, qpsolvers, given = installed(name), pytest.importorskip("qpsolvers"), []
    solve_problem = qpsolvers.solve_problem
    monkeypatch.setattr(
        qpsolvers, "solve_problem", lambda *both: given.append(both[0]) or solve_problem(*both)
    )
    solver.solve(Problem([1, 1], lo=[0, None], hi=[None, 3], P=[[1, 0], [0, 1]]))
    assert (list(given[0].h), given[0].lb, given[0].ub) == ([0, 3], None, None)


def test_ecos_reports_infeasibility_beside_an_infinite_bound():
    problem = Problem([1, 1], [[1, 0]], row_hi=-1, lo=[0, None], P=[[1, 0], [0, 1]])
    assert installed("ecos").solve(problem).status == "infeasible"


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("cvxopt", {"maxiters": 1}, "unknown"),
        ("daqp", {"iter_limit": 1}, "iteration limit"),
        ("ecos", {"max_iters": 1}, "Maximum number of iterations"),
        ("highs", {"qp_iteration_limit": 0}, "Iteration limit"),
        ("qpsolvers-highs", {"qp_iteration_limit": 0}, "Iteration limit"),
        ("clarabel", {"max_iter": 1}, "MaxIterations"),
        ("osqp", {"max_iter": 1}, "maximum iterations"),
        ("piqp", {"max_iter": 1}, "MAX_ITER"),
        ("proxqp", {"max_iter": 1}, "MAX_ITER"),
        ("qpalm", {"max_iter": 1}, "maximum iterations"),
        ("scs", {"max_iters": 1}, "max_iters"),
    ],
)
def test_a_solver_at_its_limit_claims_nothing(name, options, words):
    rows = [[1, 2, 1, 0], [3, 1, 0, 1], [0, 1, 1, 2]]
    problem = Problem([-9, 8, -7, 6], rows, row_hi=[2, 3, 1], P=np.eye(4) + 1)
    answer = installed(name).solve(problem, options=options)
    assert answer.status == "gave up" and words in answer.detail


def test_scs_saying_unbounded_claims_only_that_the_dual_is_infeasible():
    answer = installed("scs").solve(Problem([-1, -1], [[1, -1]], row_hi=1))
    assert (answer.status, answer.detail) == ("infeasible or unbounded", "unbounded")


@pytest.mark.parametrize(
    "problem",
    [
        Problem([1, 1], [[1, 1], [2, 2]], [1, 2], [1, 2]),
        Problem([1, 1], [[1, 1]], row_lo=1, lo=None),
        Problem([0, 0], [[1, 0]], lo=None, P=[[1, 1], [1, 1]]),
    ],
)
def test_cvxopts_precondition_on_rank_is_no_crash(problem):
    solver = installed("cvxopt")
    answer = solver.solve(problem)
    assert answer.status == "unsupported" and "rank" in answer.detail
    assert not solver.can_solve(problem)


@pytest.mark.parametrize("solver", INSTALLED, ids=lambda each: each.name)
def test_an_unknown_option_is_refused_by_name(solver):
    with pytest.raises(InputError, match=f"{solver.name} does not run with spam=42"):
        solver.solve(LP, options={"spam": 42}, tol=solver.default_tolerance)


@pytest.mark.parametrize("name", ["scipy", "scipy-highs-ipm", "highs", "qpsolvers-highs"])
def test_a_tolerance_below_highs_least_is_refused(name):
    with pytest.raises(InputError, match="primal_feasibility_tolerance=1e-12"):
        installed(name).solve(LP, tol=1e-12)


def test_a_value_that_the_solver_does_not_take_is_refused():
    with pytest.raises(InputError, match="eps_abs=-1"):
        installed("piqp").solve(LP, options={"eps_abs": -1})
    with pytest.raises(InputError, match="tol is -1"):
        adapter("highs").solve(LP, tol=-1)


def test_an_option_that_scipy_hands_on_to_highs_is_accepted():
    pytest.importorskip("scipy", "1.15")
    assert adapter("scipy").solve(LP, options={"random_seed": 3}).status == "optimal"


def test_a_hunt_tries_its_options_on_a_problem_that_the_solver_takes():
    assert hunt(installed("ecos"), solver_tol=1e-9, examples=2, size=2).examples == 2
    with pytest.raises(InputError, match="1e-12: it would ignore"):
        hunt("scipy", solver_tol=1e-12, examples=1)


def test_a_tolerance_reaches_the_solver():
    solver = installed("piqp")
    loose, tight = (abs(solver.solve(LP, tolerance=t).x[0] - 1.5) for t in (1e-1, 1e-10))
    assert tight < 1e-8 < loose


def test_qpsolvers_is_kept_from_its_fallback():
    assert installed("clarabel").solve(QP).detail == "Solved"


def test_a_timeout_runs_it_in_a_child():
    assert adapter("highs").solve(LP, timeout=60).x == (1.5, 2.5, 1.5)


def test_a_missing_solver_names_its_package(monkeypatch):
    def nothing_is_installed(package):
        raise metadata.PackageNotFoundError(package)

    monkeypatch.setattr(metadata, "version", nothing_is_installed)
    assert adapter("proxqp").version is None
    with pytest.raises(MissingExtraError, match="pip install qpsolvers proxsuite"):
        adapter("proxqp").solve(QP)


def test_short_names():
    names = [adapter(name).name for name in ("scipy", "scipy:simplex", "highs", "osqp")]
    assert names == ["scipy-highs", "scipy-simplex", "highs", "qpsolvers-osqp"]


@pytest.mark.parametrize(
    ("native", "status"),
    [
        ("Solved", "optimal"),
        ("PrimalInfeasible", "infeasible"),
        ("dual infeasible", "infeasible or unbounded"),
        ("Primal infeasible or unbounded", "infeasible or unbounded"),
        ("AlmostSolved", "gave up"),
        ("solved inaccurate", "gave up"),
        ("Not Solved", "gave up"),
        ("suboptimal", "gave up"),
        ("Optimization failed", "gave up"),
        (1, "gave up"),
    ],
)
def test_native_statuses(native, status):
    assert status_in(native) == status


@pytest.mark.parametrize(
    ("result", "status"),
    [
        ((2, None), "infeasible"),
        ((3, None), "unbounded"),
        ((2, [1, 1]), "optimal"),
        ((None, 2), "infeasible or unbounded"),
    ],
)
def test_a_number_beside_no_point_is_scipys_code(result, status):
    assert read_result(result)[0] == status
