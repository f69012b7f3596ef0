"""Real models, against the figures of QSopt_ex, HiGHS and the collections themselves."""

import csv
import json
import sys
from fractions import Fraction

import pytest

import reflsn
from reflsn.exact.hints.log import Hint
from reflsn.model.display import sqrt_text
from reflsn.model.numbers import exact
from reflsn.processes.jobs import stop_helpers

pytestmark = pytest.mark.filterwarnings("ignore::reflsn.ReflsnWarning")

NORMS = {
    "afiro": "860.0192125",
    "adlittle": "528.2235365",
    "blend": "101.5013078",
    "sctap1": "18.84568626",
    "25fv47": "3167.096144",
}
HARD_FACES = ["grow7", "scsd8", "cycle", "perold", "pilot4", "pilotnov", "forplan"]
QPS = ["hs118", "dual1", "ksip", "qpcblend", "qpcstair", "yao", "qe226", "primal1", "cvxqp1_s"]


def published(folder, name):
    with open(folder / "expected.tsv", newline="") as table:
        return next(row for row in csv.DictReader(table, delimiter="\t") if row["name"] == name)


@pytest.mark.parametrize("name", [*NORMS, *HARD_FACES])
def test_netlib(data, name):
    solution = reflsn.solve(reflsn.read(data / "netlib" / f"{name}.mps.gz"))
    row = published(data / "netlib", name)
    assert float(solution.objective) == pytest.approx(float(row["float_objective"]), rel=1e-9)
    if row["exact_objective"]:
        assert exact(solution.objective) == exact(row["exact_objective"])
    if name in NORMS:
        assert sqrt_text(sum(exact(v) ** 2 for v in solution.x), 10) == NORMS[name]


@pytest.mark.parametrize("name", ["afiro", "adlittle", "blend"])
def test_the_same_x_without_hints_and_without_their_packages(data, name, monkeypatch):
    problem = reflsn.read(data / "netlib" / f"{name}.mps.gz")
    x = reflsn.solve(problem).x
    assert reflsn.solve(problem, hints=False).x == x
    stop_helpers()
    monkeypatch.setattr(sys, "executable", "")  # So the hints run here, and miss their packages.
    for package in ("highspy", "piqp"):
        monkeypatch.setitem(sys.modules, package, None)
    solution = reflsn.solve(problem)
    assert solution.x == x
    assert name == "afiro" or "gave up: import of highspy halted" in str(solution.hint_log)


@pytest.mark.parametrize("name", ["galenet", "klein1", "cplex2", "refinery", "gran", "pilot4i"])
def test_infeasible(data, name):
    assert reflsn.solve(reflsn.read(data / "infeasible" / f"{name}.mps.gz")).status == "infeasible"


@pytest.mark.parametrize("exponent", [-400, 30])
def test_extreme_units_need_no_exact_pivots(data, exponent):
    problem, unit = reflsn.read(data / "netlib" / "sctap1.mps.gz"), exact(10) ** exponent
    scales = [unit ** (i % 3 - 1) for i in range(problem.m)]
    limits = {
        side: [b if b is None else b * s * unit for b, s in zip(getattr(problem, side), scales)]
        for side in ("row_lo", "row_hi")
    }
    rows = [tuple((j, v * s) for j, v in row) for row, s in zip(problem.rows, scales)]
    restated = problem.replace_exact(rows=rows, c=[cost * unit for cost in problem.c], **limits)
    solution = reflsn.solve(restated)
    assert [exact(value) / unit for value in solution.x] == list(reflsn.solve(problem).x)
    assert solution.hint_log.exact_pivots < 100


def test_a_large_unbounded_model(data):
    # Maximising adlittle is unbounded, as HiGHS and QSopt_ex agree.
    problem = reflsn.read(data / "netlib" / "adlittle.mps.gz").replace_exact(maximize=True)
    assert reflsn.solve(problem).status == "unbounded"


@pytest.mark.parametrize("name", QPS)
def test_maros_meszaros(data, name):
    solution = reflsn.solve(reflsn.read(data / "qp" / f"{name}.qps.gz"))
    expected = float(published(data / "qp", name)["published_objective"])
    assert float(solution.objective) == pytest.approx(expected, rel=1e-6)


def test_tiny_entries_in_curved_columns_do_not_mislead_the_hint(data):
    problem = reflsn.read(data / "qp" / "hues-mod.qps.gz")
    solution = reflsn.solve(problem)
    assert float(solution.objective) == pytest.approx(3.482469e7, rel=1e-5)
    hints = {attempt.hint for attempt in solution.hint_log.attempts}
    assert Hint.PIQP in hints and Hint.MEHROTRA not in hints
    assert solution.hint_log.exact_pivots == 0


def test_the_indefinite_qp_is_refused(data):
    with pytest.raises(reflsn.NotConvexError):
        reflsn.solve(reflsn.read(data / "qp" / "values.qps.gz"))


def test_reported_failures_of_other_solvers(data):
    cases = sorted((data / "cases").glob("*.json"))
    assert cases
    for path in cases:
        expected = json.loads(path.read_text())["expected"]
        solution = reflsn.solve(reflsn.read(path))
        assert solution.status == expected["status"], path.name
        if "objective" in expected:
            assert solution.objective == Fraction(expected["objective"]), path.name
