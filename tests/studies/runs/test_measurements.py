"""The four questions, against values from the mathematics."""

import math
from fractions import Fraction

import pytest

from reflsn import Problem
from reflsn.strategies import plant
from reflsn.studies import Settings, generated, study
from tests.studies.helpers import EXAMPLE, FEED, RIDGE, SMALL, having, only


def run(models, folder, **settings):
    return study(models, folder, settings=Settings(**settings), plots=False)


def assert_113_bits_goes_on(result, name):
    for inner in ("sor", "newton"):
        double, quad = (only(result.runs, model=name, inner=inner, bits=b) for b in ("53", "113"))
        assert double["status"] == "stalled"
        # r² stalls near 2^−bits/ε, and target² times ε falls 6 bits a step: 60 bits buy 10 steps.
        assert 8 <= int(quad["steps"]) - int(double["stall_step"]) <= 12
        assert float(quad["least_error"]) < 1e-8 * float(double["least_error"])


def test_float64_stalls_where_113_bits_goes_on(tmp_path):
    result = run([FEED, RIDGE], tmp_path, parts="precision", bits=[53, 113])
    assert_113_bits_goes_on(result, "feed")
    assert_113_bits_goes_on(result, "ridge")
    assert result.headline[0] == (
        "In float64, Mangasarian and De Leone's relaxation method stalls on 2 of 2 LPs, "
        "and in 113 bits it gets further on 2."
    )


def test_float64_stalls_on_afiro_where_113_bits_goes_on(tmp_path, data):
    result = run(data / "netlib" / "afiro.mps.gz", tmp_path, parts="precision", bits=[53, 113])
    assert_113_bits_goes_on(result, "afiro")
    assert "In 113 bits it goes on" in str(result)


def test_rationals_do_not_stall_and_errors_start_from_the_exact_optimum(tmp_path):
    result = run(RIDGE, tmp_path, parts="precision", bits=[11, "rational"], inner="newton")
    assert only(result.runs, bits="11")["status"] == "stalled"
    assert only(result.runs, bits="rational")["status"] == "done"
    # Step 0 is u = v = 0, so x = (1, 3, 7)/10, and x̄ = 21(1, 3, 7)/59.
    error = float(only(result.rows, bits="11", step="0")["error"])
    assert error == pytest.approx((21 / 59 - 1 / 10) * math.sqrt(59), rel=1e-5)


@pytest.fixture(scope="module")
def edge(tmp_path_factory):
    problem = Problem([-1, -2], [[-1, -2], [-1, 0]], row_lo=[-10, -6], name="edge")
    folder = tmp_path_factory.mktemp("edge")
    return run([problem, RIDGE], folder, parts="convergence", max_sweeps=1000, nu=["1/4", "3/5"])


def test_the_threshold_and_the_proved_rates(edge):
    constants = only(edge.runs, model="edge", part="constants")
    assert constants["epsilon_bar"] == "0.5"
    assert float(constants["sigma"]) == pytest.approx(math.sqrt(1281), rel=1e-5)
    for mu, first in (("0.1", "1"), ("0.5", "1")):
        found = only(edge.runs, model="edge", mu=mu)
        assert found["first_exact_step"] == first
        assert 0 <= float(found["proved_rate"]) - 0.25 / math.sqrt(float(mu)) < 1e-3


def test_the_envelope_holds_from_the_first_exact_step_on(edge):
    rows = having(edge.rows, part="convergence", accepted="yes")
    first = {run["run"]: run["first_exact_step"] for run in edge.runs}
    assert len(rows) > 100
    for row in rows:
        assert bool(row["envelope"]) == (int(row["step"]) >= int(first[row["run"]]))
        assert not row["envelope"] or Fraction(row["error"]) <= Fraction(row["envelope"])
        assert bool(row["envelope_sharp"]) == bool(row["envelope"])
        if row["envelope"]:
            sharp = Fraction(row["envelope_sharp"])
            assert Fraction(row["error"]) <= sharp < Fraction(row["envelope"])


def test_observed_rates_and_errors_below_the_range_of_doubles(edge):
    linear = only(edge.runs, model="ridge", omega="1.5", mu="0.25", nu="0.25")
    assert 0 < float(linear["observed_rate"]) < float(linear["proved_rate"]) == 0.5
    fast = only(edge.runs, model="ridge", scheme="superlinear", inner="newton")
    assert float(fast["observed_order"]) == pytest.approx(2, abs=0.3)
    assert 0 < Fraction(fast["least_error"]) < Fraction(1, 10**600)
    assert float(fast["log10_least_error"]) < -600


def test_a_pair_that_breaks_3_17_does_not_apply(edge):
    row = only(edge.rows, model="edge", nu="0.6")
    assert row["status"] == "does not apply" and "(3.17)" in row["note"]


def test_no_bound_is_below_the_distance_and_each_is_seen(tmp_path):
    qps = generated(3, rank="full", conditioning="well")
    result = run([RIDGE, EXAMPLE, *qps, *generated(3, seed=3)], tmp_path, parts="tightness")
    assert {run["status"] for run in result.runs} <= {"done", "does not apply"}
    rows = [row for row in result.rows if row["ratio"]]
    assert all(float(row["ratio"]) >= 1 for row in rows)
    equations = {row["equation"] for row in having(rows, model="ridge")}
    assert equations == {"2.7", "2.13", "2.15", "2.19", "3.6", "3.8", "3.9", "3.19", "3.26"}
    # On Example 3.3 the optima are (t, 1), where (3.9) is x̂x̂ − 1 = t²: the distance itself.
    sharp = having(rows, model="example_3_3", path="optimal", equation="3.9")
    assert [row["ratio"] for row in sharp] == ["1"] * 7
    assert float(sharp[-1]["error"]) == pytest.approx(1e-18 * float(sharp[0]["error"]), abs=0)
    assert "needs an optimal" in having(result.rows, path="any", equation="3.6")[0]["note"]


def test_solver_digits_follow_the_tolerance_and_a_refusal_is_a_row(tmp_path):
    solvers = ["scipy-interior-point", "highs", "sympy"]
    result = run(FEED, tmp_path, parts="solvers", solvers=solvers, tolerances=["1e-2", "1e-12"])

    def row(solver, tolerance):
        return only(result.rows, solver=solver, tolerance=tolerance)

    loose, tight = (int(row(solvers[0], each)["correct_digits"]) for each in ("0.01", "1e-12"))
    assert loose < 7 < 10 < tight
    assert 14 <= int(row("highs", "default")["correct_digits"]) <= 17
    assert row("highs", "1e-12")["answer"] == "unsupported"
    assert only(result.rows, solver="sympy")["correct_digits"] == "inf"


def test_what_does_not_apply_says_so(tmp_path):
    models = {
        "empty": plant(1, status="infeasible", conditioning="well").problem,
        "open": Problem([-1]),
        "flat": Problem([1, 1], P=[[1, 0], [0, 0]]),
    }
    result = run(models, tmp_path, solvers="scipy-highs", tolerances="1e-6")
    for name, part, cause in (
        ("empty", "precision", "infeasible"),
        ("open", "tightness", "unbounded"),
        ("flat", "convergence", "this is a QP"),
        ("flat", "tightness", "singular"),
        ("flat", "solvers", "takes lp only"),
    ):
        rows = having(result.rows, model=name, part=part)
        assert rows and all(r["status"] == "does not apply" and cause in r["note"] for r in rows)
    assert only(result.rows, model="empty", tolerance="default")["verdict"] == "right status"
    assert "proved infeasible" in result.findings["empty"][0]


def test_a_generated_family_is_that_of_its_seeds(tmp_path):
    family = generated(2, seed=5, max_rows=3)
    assert [each.problem for each in family] == [plant(k, max_rows=3).problem for k in (5, 6)]
    result = study(family, tmp_path, settings=SMALL, plots=False)
    assert "plant(6, rank=0, max_rows=3)" in result.report.read_text(encoding="utf-8")


def test_study_takes_what_plant_gives(tmp_path):
    planted = [plant(3, status=status) for status in ("optimal", "infeasible", "unbounded")]
    one = study(planted[0], output=tmp_path / "one", settings=SMALL, plots=False)
    assert only(one.runs, part="solve")["answer"] == "optimal"
    several = study(planted, out=tmp_path / "several", settings=SMALL, plots=False)
    answers = [run["answer"] for run in having(several.runs, part="solve")]
    assert answers == [each.status for each in planted]
    assert len(several.findings) == 3
    assert "several" in repr(several) and "does not apply" in repr(several)


def test_settings_print_as_they_are_written_and_take_tol():
    settings = Settings(parts="solvers", solvers="highs", tol=["1e-9", "1e-3"])
    assert settings == Settings(parts="solvers", solvers="highs", tolerances=["1e-3", "1e-9"])
    assert eval(repr(settings)) == settings
