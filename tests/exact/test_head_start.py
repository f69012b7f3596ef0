"""A hint that starts early, from the file or beside the test of P, never changes the answer."""

import os

import highspy
import pytest

import reflsn
from reflsn import Problem
from reflsn.exact import search
from reflsn.exact.hints import lp_basis, qp_active_set
from reflsn.exact.hints.head_start import head_start
from reflsn.exact.options import SolveOptions
from reflsn.exact.solution import answer
from reflsn.exact.workspace import Workspace
from tests.exact.programs import ring


def cover(n, **changes):
    """Minimise Σx with x_k + x_{k+1} ≥ 1 round a cycle. The least norm has each x_k = 1/2."""
    rows = [{k: 1, (k + 1) % n: 1} for k in range(n)]
    return Problem([1] * n, rows, row_lo=1).replace(**changes)


def solve_after(path, problem):
    with head_start(str(path), work := Workspace()) as offer:
        offer(problem)
        return answer(problem, SolveOptions(), work)


@pytest.mark.parametrize("name", ["cover.mps", "cover.mps.gz"])
@pytest.mark.parametrize("changes", [{}, {"c": [-1] * 101, "maximize": True}])
def test_the_basis_of_the_file_is_used(tmp_path, monkeypatch, name, changes):
    reflsn.write(problem := cover(101, **changes), tmp_path / name)
    highs = highspy.Highs()
    highs.silent()
    if name.endswith(".gz") and highs.readModel(str(tmp_path / name)).name == "kError":
        pytest.skip("this HiGHS was built without zlib")
    monkeypatch.setattr(lp_basis, "propose_vertex", lambda *_: pytest.fail("HiGHS ran again"))
    assert solve_after(tmp_path / name, problem).x == (0.5,) * 101


@pytest.mark.parametrize(
    "in_the_file",
    [
        cover(99),
        cover(103),
        cover(101, c=range(101)),
        cover(101, hi=0),
        cover(101, P=[{k: 1} for k in range(101)]),
        Problem([1] * 300, [{k + 199: 1} for k in range(101)], row_lo=1),
        None,
    ],
    ids=["fewer", "more", "other costs", "infeasible", "a QP", "wider", "no model"],
)
def test_another_reading_changes_nothing(tmp_path, in_the_file):
    path = tmp_path / "model.mps"
    if in_the_file is None:
        path.write_text("nonsense\n")
    else:
        reflsn.write(in_the_file, path)
    assert solve_after(path, cover(101)).x == (0.5,) * 101


@pytest.fixture
def searching_ahead(monkeypatch):
    monkeypatch.setattr(search, "_COSTLY_CONVEXITY", 100)
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    monkeypatch.setattr(qp_active_set, "quick_estimates", lambda *_: pytest.fail("it ran again"))


def test_a_qp_uses_the_estimate_made_while_p_was_tested(searching_ahead):
    assert reflsn.solve(ring(200)).x == (1,) * 200


def test_an_early_estimate_does_not_hide_that_p_is_indefinite(searching_ahead):
    with pytest.raises(reflsn.NotConvexError):
        reflsn.solve(ring(200, bend=1))


def test_crossed_bounds_need_no_estimate(searching_ahead, monkeypatch):
    monkeypatch.setattr(qp_active_set, "early_estimate", lambda *_: pytest.fail("PIQP ran"))
    assert reflsn.solve(ring(200).replace(lo=2, hi=1)).status == "infeasible"
