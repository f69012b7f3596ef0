"""`reflsn suite` writes files that agree with each other, and that need no reflsn to be used."""

import json
import shutil
import subprocess
from fractions import Fraction

import pytest
from scipy.optimize import linprog

import reflsn
from reflsn.cli.main import main
from reflsn.strategies import list_families
from reflsn.testing import suite


def written(folder, *flags):
    assert main(["suite", str(folder), *flags]) == 0
    return json.loads((folder / "index.json").read_text())["problems"]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("suite")


@pytest.fixture(scope="module")
def problems(folder):
    return written(folder, "--examples", "60")


def test_thirty_problems_have_every_family_status_and_kind(problems):
    assert {entry["family"] for entry in problems[:30]} == list_families().keys()
    assert len({entry["status"] for entry in problems[:30]}) == 3
    assert len({entry["kind"] for entry in problems[:30]}) == 3
    assert {entry["unique"] for entry in problems} == {True, False, None}


def test_the_three_files_and_the_index_agree(folder, problems):
    for entry in problems:
        model = reflsn.read(folder / entry["model"])
        reflsn.verify(model, folder / entry["certificate"])
        text = (folder / entry["arrays"]).read_text()
        assert json.loads(text) == json.loads(text, parse_float=Fraction)
        arrays = reflsn.read(folder / entry["arrays"])
        assert arrays.replace(row_names=model.row_names) == model
        certificate = json.loads((folder / entry["certificate"]).read_text())
        assert certificate["status"] == entry["status"]
        if entry["status"] == "optimal":
            x = [float(Fraction(certificate["x"].get(name, 0))) for name in model.column_names]
            assert (x, certificate["unique"]) == (entry["x"], entry["unique"])


@pytest.mark.skipif(not shutil.which("node"), reason="Node.js is not installed")
def test_a_javascript_program_checks_answers(folder, problems, fixtures, tmp_path):
    def checked():
        (tmp_path / "answers.json").write_text(json.dumps(answers))
        words = ["node", fixtures / "testing" / "read_suite.js", folder, tmp_path / "answers.json"]
        done = subprocess.run(words, capture_output=True, text=True, timeout=120)
        return done.returncode, done.stdout.splitlines()

    answers = {entry["name"]: {"status": entry["status"], "x": entry["x"]} for entry in problems}
    for entry in (entry for entry in problems if entry["kind"] == "lp"):
        result = linprog(**json.loads((folder / entry["arrays"]).read_text()))
        status = {0: "optimal", 2: "infeasible", 3: "unbounded"}[result.status]
        answers[entry["name"]] = {"status": status, "x": list(result.x) if result.success else None}
    assert checked() == (0, ["60 checked"])

    cycling, control, dense = (
        next(entry["name"] for entry in problems if entry["family"] == family)
        for family in ("cycling", "control", "dense")
    )
    answers[cycling]["x"] = [0] * len(answers[cycling]["x"])
    answers[dense]["status"] = "unbounded"
    answers[control]["x"] = [value + 1e-3 for value in answers[control]["x"]]
    wrong = [f"{cycling}: not optimal", f"{dense}: unbounded, but it is optimal"]
    assert checked() == (1, [*wrong, f"{control}: not feasible", "60 checked"])


def test_a_seed_fixes_the_bytes_also_over_an_earlier_suite(tmp_path):
    first, second = tmp_path / "first", tmp_path / "deeper" / "second"
    written(first, "--examples", "6", "--seed", "3")
    assert len(written(second, "--examples", "9", "--kind", "definite")) == 9
    assert contents(first) != contents(second)
    written(second, "--examples", "6", "--seed", "3")
    assert contents(first) == contents(second)


@pytest.mark.parametrize("name", ["notes.txt", "README.md", "index.json", "0001-random.mps"])
def test_a_folder_with_another_file_is_refused(tmp_path, capsys, name):
    (tmp_path / name).write_text("mine")
    assert main(["suite", str(tmp_path)]) == 2
    assert f"holds {name}" in capsys.readouterr().err
    assert contents(tmp_path) == {name: b"mine"}


def test_a_file_added_to_a_suite_stops_a_second_run_before_any_change(tmp_path):
    written(tmp_path, "--examples", "2")
    (tmp_path / "results.csv").write_text("mine")
    before = contents(tmp_path)
    assert main(["suite", str(tmp_path)]) == 2
    assert contents(tmp_path) == before


@pytest.mark.parametrize("flags", [["--kinds", "milp"], ["--seed", "-1"]])
def test_bad_usage_makes_no_folder(tmp_path, flags):
    assert main(["suite", str(tmp_path / "new"), *flags]) == 2
    assert not (tmp_path / "new").exists()


def test_an_interrupted_run_leaves_no_index_and_can_be_repeated(tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    written(tmp_path, "--examples", "2")
    with monkeypatch.context() as patch:
        patch.setattr(suite, "_arrays_text", interrupt)
        assert main(["suite", str(tmp_path)]) == 3
    assert "index.json" not in contents(tmp_path)
    assert len(written(tmp_path, "--examples", "2")) == 2
