"""Each adapter hands over the same problem, and reports its own solver's claim."""

import pickle

import pytest

from reflsn import Problem
from reflsn.model.errors import MissingExtraError
from reflsn.testing import adapter, adapters
from reflsn.testing.standalone.results import read_result, status_in

# Maximise x + 2y + z with 1 ≤ x + y ≤ 4, y − z = 1, x ≥ 1 and y ≤ 2.5: it is at (1.5, 2.5, 1.5).
LP = Problem(
    [1, 2, 1], [[1, 1, 0], [0, 1, -1]], [1, 1], [4, 1], [1, 0, 0], [None, 2.5, None], maximize=True
)
# 2x + y = 3 and x + 2y = 0 at the optimum.
QP = Problem([3, 0], lo=None, P=[[-2, -1], [-1, -2]], maximize=True)
INSTALLED = [each for each in adapters() if each.installed]


@pytest.mark.parametrize("solver", INSTALLED, ids=lambda each: each.name)
def test_an_adapter_translates_in_and_out(solver):
    tolerance = 1e-9 if solver.default_tolerance else None
    assert solver.solve(LP, tolerance=tolerance).x == pytest.approx((1.5, 2.5, 1.5), abs=1e-5)
    quadratic = solver.solve(QP, tolerance=tolerance)
    if "definite" in solver.kinds:
        assert quadratic.x == pytest.approx((2, -1), abs=1e-5)
    else:
        assert quadratic.status == "unsupported"
    assert "infeasible" in solver.solve(Problem([1, 1], [[1, 1]], row_hi=-1)).status
    assert "unbounded" in solver.solve(Problem([-1, -1], [[1, -1]], row_hi=1)).status
    assert pickle.loads(pickle.dumps(solver)) == solver and solver.version


def test_a_tolerance_reaches_the_solver():
    solver = adapter("piqp")
    if not solver.installed:
        pytest.skip("qpsolvers is not installed")
    loose, tight = (abs(solver.solve(LP, tolerance=t).x[0] - 1.5) for t in (1e-1, 1e-10))
    assert tight < 1e-8 < loose


def test_qpsolvers_is_kept_from_its_fallback():
    solver = adapter("clarabel")
    if not solver.installed:
        pytest.skip("clarabel is not installed")
    assert solver.solve(QP).detail == "Solved"


def test_a_timeout_runs_it_in_a_child():
    assert adapter("highs").solve(LP, timeout=60).x == (1.5, 2.5, 1.5)


def test_a_missing_solver_names_its_package(monkeypatch):
    monkeypatch.setattr("reflsn.testing.solvers.catalogue._version", lambda package: None)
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
