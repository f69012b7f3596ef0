"""A study guards a solver's releases: a folder of models, a baseline, a gate, and a sweep."""

import json
import math
import shlex
import sys
from pathlib import Path

import pytest
from scipy.optimize import linprog

from reflsn import InputError, Problem, TimeLimitError, write
from reflsn.cli.main import main
from reflsn.studies import Settings, study
from reflsn.studies.runs import grading, reference
from tests.studies.helpers import Page, only, table

# The least x with x ≥ k is k, and its dual is 1.
MODELS = {f"at{k}": Problem([1], [[1]], row_lo=[k]) for k in (1, 2, 3)}
MODELS["none"] = Problem([1], [[1]], row_hi=[-1])


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")


def solver(digits, on_none="infeasible"):
    """It gets `digits[k]` correct digits on the model with x ≥ k, or says what stands there."""

    def mine(problem):
        if problem.row_lo[0] is None:
            return on_none
        k = int(problem.row_lo[0])
        got = digits.get(k, 12)
        return got if isinstance(got, str) else [k + k * 0.2 * 10.0**-got]

    return mine


def run(folder, *solvers, models=MODELS, tol="1e-6", **options):
    settings = Settings(parts="solvers", solvers=solvers, tol=tol)
    return study(models, folder, settings=settings, **{"plots": False, **options})


def summary(result):
    return [(each.model, each.before, each.now, each.fails_gate) for each in result.setbacks]


def test_the_gate_fails_past_the_loss_allowed_and_the_page_leads_with_it():
    run("old", solver({3: math.inf}))
    result = run("new", solver({1: 10, 2: 9, 3: 14}), baseline="old", max_loss=2)
    assert summary(result) == [
        ("at2", "12", "9", True),
        ("at1", "12", "10", False),
        ("at3", "exact", "14", False),
    ]
    assert result.headline[0] == "The gate, of a loss of at most 2 digits, fails: mine on at2."
    texts = Page(result.report).texts
    assert texts.index(result.headline[0]) < texts.index("at2") < texts.index("Solvers")
    assert not run("new", solver({2: 9}), baseline="old", max_loss=4).fails_gate


@pytest.mark.parametrize(
    ("changed", "expected"),
    [
        (solver({2: "unbounded"}), ("at2", "12", "wrongly unbounded", True)),
        (solver({2: "time limit"}), ("at2", "12", "gave up", True)),
        (solver({}, on_none=[0]), ("none", "infeasible", "wrongly optimal", True)),
    ],
)
def test_a_new_failure_is_past_any_loss(changed, expected):
    run("old", solver({}))
    assert summary(run("new", changed, baseline="old", max_loss=99)) == [expected]
    assert not run("newer", changed, baseline="new", max_loss=0).setbacks


def test_the_fewest_digits_need_no_baseline():
    result = run("out", solver({1: 8, 2: 7, 3: "infeasible"}), min_digits=8)
    assert summary(result) == [("at2", "", "7", True), ("at3", "", "wrongly infeasible", True)]


def test_an_unchanged_solver_costs_no_exact_solve(monkeypatch):
    first = run("old", solver({}))
    for module in (reference, grading):
        monkeypatch.setattr(module, "prove", lambda *_: pytest.fail("it solved again"))
    monkeypatch.setattr(grading.Standard, "judge", lambda *_: pytest.fail("it graded again"))
    renamed = {f"{name} again": MODELS[name] for name in reversed(MODELS)}
    result = run("new", solver({}), models=renamed, baseline="old", max_loss=0)
    assert not result.setbacks and "No solver is worse than in the baseline." in result.headline
    digits = [
        [row["correct_digits"] for row in each.rows if row["solver"]] for each in (first, result)
    ]
    assert digits[0] == digits[1][::-1] == ["12", "12", "12", ""]


def test_a_damaged_certificate_is_not_reused():
    run("old", solver({}))
    saved = Path("old", "saved", "m1-solve.json")
    saved.write_text(saved.read_text().replace('"objective":"1"', '"objective":"2"'))
    notes = [
        row["note"] for row in run("new", solver({}), baseline="old").runs if not row["solver"]
    ]
    assert notes == ["", *[reference.REUSED] * 3]


def test_the_command_takes_a_folder_and_names_the_models_that_fail(capsys):
    Path("models").mkdir()
    Path("models", "notes.txt").write_text("no model")
    for name, level in (("half.mps.gz", 3), ("third.lp", 2)):
        write(Problem([1], [[6]], row_lo=[level]), Path("models", name))
    Path("mine.py").write_text("def solve(p): return [float(p.row_lo[0] / 6)]\n")
    words = ["study", "models", "--parts", "solvers", "--no-plots", "--solvers", "mine.py:solve"]
    gate = ["--baseline", "old", "--max-loss", "1", "--json"]
    assert main([*words, "-o", "old"]) == main([*words, "-o", "same", *gate]) == 0
    Path("mine.py").write_text("def solve(p): return [round(float(p.row_lo[0] / 6), 9)]\n")
    capsys.readouterr()
    assert main([*words, "-o", "new", *gate]) == 1
    (setback,) = json.loads(capsys.readouterr().out)["setbacks"]
    assert (setback["model"], setback["before"], setback["now"]) == ("third", "16", "9")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_loss": 1}, "needs an earlier study"),
        ({"baseline": "."}, "holds no study"),
        ({"baseline": "old", "max_loss": -1}, "max_loss is -1"),
        ({"baseline": "old", "max_loss": 1, "models": Problem([7])}, "has no model of this study"),
        ({"baseline": "old", "output": "old"}, "would be written over"),
        ({"models": "old"}, "holds no MPS, QPS or LP file"),
    ],
)
def test_a_gate_that_could_only_pass_is_refused(options, message):
    run("old", solver({}))
    with pytest.raises(InputError, match=message):
        run(None, solver({}), **{"output": "new", **options})
    assert not Path("new").exists()


def test_the_tolerance_of_a_users_solver_is_swept():
    def optional(problem, tol=1e-12):
        return [1 + 0.2 * tol]

    def required(problem, tolerance):
        return [1 + 2 * tolerance]

    command = f"""{shlex.quote(sys.executable)} -c 'print("x1", 1 + 0.2 * {{tol}})' {{model}}"""
    result = run("out", optional, required, command, models=MODELS["at1"], tol=["1e-3", "1e-9"])
    digits = [row["correct_digits"] for row in result.rows[1:]]
    assert digits == ["12", "3", "9", "7", "2", "8", "8", "3", "9"]
    assert {row["verdict"] for row in result.rows[1:]} == {"right status"}


def test_the_digits_of_duals():
    def rough(c, A_ub, b_ub, A_eq, b_eq, bounds):
        result = linprog(c, A_ub, b_ub, A_eq, b_eq, bounds)
        result.ineqlin.marginals *= 1.00002
        return result

    result = run("out", rough, solver({}), models=MODELS["at2"].replace(c=[-1], maximize=True))
    assert [row["dual_digits"] for row in result.rows[1:]] == ["4", ""]
    assert "duals" in Page(result.report).texts


def test_many_models_lead_with_a_profile_and_a_sweep_is_plotted():
    pytest.importorskip("matplotlib")

    def swept(problem, tol=1e-9):
        return [float(problem.row_lo[0]) * (1 + 0.2 * tol)]

    models = {str(k): Problem([1], [[1]], row_lo=[k]) for k in range(1, 6)}
    result = run("out", swept, models=models, tol=["1e-4", "1e-8"], plots=True)
    assert (result.plots[0].stem, result.plots[-1].stem) == (
        "solvers-profile",
        "solvers-tolerances",
    )


def test_times_are_kept_apart_from_what_is_reproducible():
    def files(folder):
        return {path.name: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}

    run("plain", solver({}))
    run("timed", solver({}), times=True)
    assert all(float(row["seconds"]) >= 0 for row in table(Path("timed", "times.csv")))
    assert len(table(Path("timed", "times.csv"))) == 4
    assert files("plain") == {
        name: data for name, data in files("timed").items() if name != "times.csv"
    }


def test_an_enclosure_stands_in_where_the_exact_answer_takes_too_long(monkeypatch):
    def slow(*_):
        raise TimeLimitError("time is up")

    monkeypatch.setattr(reference, "prove", slow)
    result = run("out", solver({}), models=MODELS["at2"])
    assert only(result.rows, part="solve")["answer"] == "enclosed"
    assert only(result.rows, part="solvers")["correct_digits"] == "12"
