"""`reflsn check`: exit statuses, the JSON contract, and real solvers' files."""

import json

import pytest

import reflsn
from reflsn.cli.main import main
from reflsn.testing import adapter

MODEL = "min\n x + y\nst\n need: 3 x + 3 y >= 10\nend\n"
FIGURES = ("max_violation", "objective_gap", "distance2_to_optimal_set", "distance2_to_least_norm")


@pytest.fixture
def run(capsys):
    def run(*words):
        status = main(["check", *map(str, words)])
        out, err = capsys.readouterr()
        return status, json.loads(out) if "--json" in words and out else out + err

    return run


@pytest.fixture
def grade(tmp_path, run):
    def grade(solution, *flags, model=MODEL):
        (tmp_path / "model.lp").write_text(model)
        (tmp_path / "answer").write_text(solution)
        return run(tmp_path / "model.lp", tmp_path / "answer", *flags)

    return grade


def test_the_json_contract(grade):
    status, document = grade("x 4\ny -1/3\n", "--json")
    assert status == 1
    assert [document[name] for name in FIGURES] == ["1/3", "1/3", "5/9", "85/9"]
    assert document["claims"] == dict.fromkeys(
        ["feasible", "optimal", "accurate", "least-norm"], False
    )
    assert document["nearest_optimum"] == {"x": "10/3", "y": "0"}


def test_every_field_of_version_1_is_still_written(run, fixtures):
    folder = fixtures / "checking"
    _, document = run(folder / "tilted.lp", folder / "tilted.sol", "--no-bounds", "--json")
    sample = json.loads((folder / "grade_v1.json").read_text())
    assert {name: document[name] for name in sample} == sample


@pytest.mark.parametrize(("claim", "status"), [("optimal", 0), ("accurate", 0), ("least-norm", 1)])
def test_require_picks_the_exit_status(grade, claim, status):
    assert grade("x 10/3\n", "--require", claim, "--tol", "0")[0] == status


def test_absent_names_are_counted(grade):
    assert "taken as 0: 1 of 2 variables" in grade("x 10/3\n")[1]


def test_few_digits_are_blamed_only_when_they_could_be_at_fault(grade):
    status, text = grade("x 3.333\ny 0\n")
    assert status == 1 and "keeps 4 significant digits" in text
    assert "significant digits" not in grade("x 3.331\ny 0\n")[1]


def test_a_claimed_status_has_null_figures(grade):
    status, document = grade("infeasible\n", "--json")
    assert (status, document["status_correct"]) == (1, False)
    assert [document[name] for name in FIGURES] == [None] * 4
    assert grade("unbounded\n", model=MODEL.replace("min", "max"))[0] == 0


def test_a_stated_objective_is_recomputed(grade):
    status, text = grade("# Objective value = 1\nx 10/3\ny 0\n")
    assert status == 0 and "states the objective 1, but its x gives 3.33" in text


def test_duals_from_a_second_file(grade, tmp_path):
    (tmp_path / "duals").write_text("need 1/3\n")
    assert grade("x 10/3\n", "--dual", tmp_path / "duals", "--json")[1]["dual_fit"]["fits"] is True


def test_bad_input_and_limits(grade):
    assert grade("z 1\n")[0] == grade("x 1\n", "--tol=-1")[0] == 2
    status, document = grade("x 1\n", "--time-limit", "0", "--json")
    assert (status, document["status"]) == (3, "limit")


def test_an_undecided_claim_exits_with_3(run, tmp_path):
    (tmp_path / "exact").write_text("x 1\n")
    model = tmp_path / "edge.toml"
    model.write_text('variables = ["x"]\nminimize = "(x-2)**2"\nsubject_to = ["exp(x) <= exp(1)"]')
    assert run(model, tmp_path / "exact", "--tol", "0", "--no-bounds")[0] == 3


def test_real_files_are_optimal_and_only_the_exact_ones_exactly(run, data):
    folder = data / "solutions"
    files = [
        f for f in folder.iterdir() if f.suffix not in (".md", ".mps") and "dual" not in f.name
    ]
    assert len(files) == 15
    assert all(run(folder / "model.mps", file, "--tol", "1e-5")[0] == 0 for file in files)
    exact = {f.name for f in files if run(folder / "model.mps", f, "--tol", "0")[0] == 0}
    assert exact == {"qsopt_ex.sol", "soplex_exact_primal.sol"}


@pytest.mark.parametrize(
    ("case", "holding"),
    [
        ("cbc-629", {"feasible", "optimal", "accurate"}),
        ("clarabel-36", {"feasible", "optimal"}),
        ("highs-295", {"feasible"}),
        ("qpoases-58", set()),
        ("scipy-8664", set()),
    ],
)
def test_reported_points(run, data, case, holding):
    path = data / "cases" / f"{case}.json"
    status, document = run(path, path, "--json")
    assert {claim for claim, holds in document["claims"].items() if holds} == holding
    assert status == ("optimal" not in holding)


def test_highs_on_afiro_is_optimal_but_not_of_least_norm(data):
    afiro = reflsn.read(data / "netlib" / "afiro.mps.gz")
    grade = reflsn.check(afiro, adapter("highs").solve(afiro).x)
    assert grade.passes("optimal") and not grade.passes("least-norm")


def test_standard_input_serves_one_file(capsys):
    assert main(["check", "-", "-"]) == 2
    assert "can be read once" in capsys.readouterr().err
