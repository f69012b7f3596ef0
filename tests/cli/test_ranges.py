"""`reflsn ranges`, and `reflsn solve --least-norm-dual`."""

import json

import pytest

import reflsn
from reflsn.api import progress
from reflsn.cli.main import main


@pytest.fixture
def run(capsys):
    def run(*words):
        return (main(list(map(str, words))), *capsys.readouterr())

    return run


@pytest.fixture
def market(fixtures):
    return fixtures / "market.lp"


def test_json_has_all_four_kinds(run, market):
    status, out, _ = run("ranges", market, "--sensitivity", "--json", "--no-hints")
    found = json.loads(out)
    assert status == 0 and found["columns"]["gas"] == {
        "value": ["40", "40"],
        "cost": ["-inf", "80"],
    }
    assert found["rows"] == {
        "demand": {"dual": ["30", "80"], "shift": ["-40", "15"]},
        "emissions": {"dual": ["0", "0"], "shift": ["-30", "inf"]},
    }


def test_names_may_hold_commas_and_stay_text(run, tmp_path):
    names = ["x(1,2)", "y", "\x1b[2J"]
    reflsn.write(reflsn.Problem([1, 0, 0], column_names=names), model := tmp_path / "model.json")
    out = run("ranges", model, "--columns", "y,x(1,2)", "--columns", names[2], "--json")[1]
    assert list(json.loads(out)["columns"]) == ["y", "x(1,2)", names[2]]
    text = run("ranges", model)[1]
    assert "\x1b" not in text and text.index("y  ") < text.index("x(1,2)")
    status, _, err = run("ranges", model, "--rows", "y")
    assert status == 2 and "--rows has 'y', which names no row" in err


def test_ends_that_print_alike_are_told_apart(run, tmp_path):
    narrow = reflsn.Problem([0], lo=1, hi="1.000000000000000000001")
    reflsn.write(narrow, model := tmp_path / "model.json")
    assert "1 to that + 1e-21" in run("ranges", model)[1]


def test_a_model_with_no_optimum_has_no_ranges(run, fixtures):
    assert run("ranges", fixtures / "short.mps")[:2] == (
        0,
        "status  infeasible, so there are no ranges\n",
    )


def test_a_limit_before_any_range_claims_nothing(run, market):
    status, out, err = run("ranges", market, "--time-limit", "0", "--json")
    assert (status, json.loads(out)["status"], json.loads(out)["rows"]) == (3, "limit", {})
    assert "nothing is claimed" in err


def test_an_interrupt_keeps_the_finished_ranges(run, market, monkeypatch):
    def show(_, stage):
        if stage == "6 of 10 ranges":
            raise KeyboardInterrupt

    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    monkeypatch.setattr(progress.ProgressLine, "show", show)
    status, out, err = run("ranges", market, "--sensitivity")
    assert status == 3 and "interrupted; the finished ranges are proved" in err
    assert "limit, with 4 ranges unfinished" in out and "30 to 80" in out and "-inf to 80" in out


def test_the_least_norm_dual_is_verified_and_another_optimal_dual_is_not(run, market, tmp_path):
    proof = tmp_path / "proof.json"
    assert run("solve", market, "--least-norm-dual", "-o", proof)[0] == 0
    assert "dual is the optimal dual of least 2-norm" in run("verify", market, proof)[1]
    assert json.loads(run("verify", market, proof, "--json")[1])["least_norm_dual"] is True
    document = json.loads(proof.read_text())
    proof.write_text(json.dumps(document | {"dual": {"demand": "80"}}))
    assert run("verify", market, proof)[0] == 1
    proof.write_text(json.dumps(document | {"least_norm_dual": {"rows": ["emissions"]}}))
    assert "in just the rows that are listed (emissions)" in run("verify", market, proof)[1]
