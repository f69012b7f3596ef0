"""`shrink` makes a user's model small, and `replay` runs what was saved."""

import json
import shutil
from pathlib import Path

import pytest
from scipy.optimize import linprog

import reflsn
from reflsn import Problem
from reflsn.cli.main import main
from reflsn.formats.spelling import finite_decimal
from reflsn.model.deadline import Deadline
from reflsn.strategies import plant
from reflsn.strategies.planting.assembly import numbers_in
from reflsn.testing import assert_fixed, hunt, replay, shrink
from reflsn.testing.hunting.problems import ProblemSource
from reflsn.testing.standalone.functions import load_function


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch, fixtures):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    shutil.copy(fixtures / "testing" / "wrappers.py", "mine.py")


def blend(size=8):
    """Decimal data and dense equalities, so that no entry of the optimum is a short decimal."""
    rows = [
        [f"{(3 * i * i + 7 * j * (i + j)) % 23 + 1}.7" for j in range(2 * size)]
        for i in range(size)
    ]
    levels = [f"{300 + i}.1" for i in range(size)]
    names = [f"oil{j}" for j in range(2 * size)]
    return Problem(
        [f"{j % 5 + 1}.3" for j in range(2 * size)], rows, levels, levels, column_names=names
    )


def wrapper(fixtures, name):
    return load_function(f"wrappers:{name}", str(fixtures / "testing"))


@pytest.mark.parametrize(
    ("name", "kind", "size"),
    [
        ("relaxes_equalities", "wrong point", (1, 3)),
        ("flips_duals_of_equalities", "wrong duals", (1, 1)),
    ],
)
def test_a_decimal_model_shrinks_to_the_least_that_the_fault_needs(fixtures, name, kind, size):
    found = shrink(wrapper(fixtures, name), blend(), require="whole").finding
    assert (found.kind, found.problem.m, found.problem.n) == (kind, *size)
    assert all(map(finite_decimal, numbers_in(found.problem)))
    assert set(found.origins["column_names"]) <= set(blend().column_names) and "x1=oil" in str(
        found
    )


def test_a_qp_shrinks():
    def halves_p(problem):
        return reflsn.solve(
            problem.replace(P=[{j: p / 2 for j, p in row} for row in problem.hessian] or None)
        )

    model = Problem(
        [-3, -5, 1], [[1, 1, 1]], row_hi=90, P=[[4, 1, 0], [1, 2, 0], [0, 0, 1]], offset=2
    )
    found = shrink(halves_p, model).finding
    assert (found.problem.m, found.problem.n, found.problem.is_lp) == (0, 1, False)


def test_the_command_saves_a_finding_that_replay_runs_until_it_is_fixed(capsys, fixtures):
    reflsn.write(blend(3), "blend.mps")
    assert main(["shrink", "mine:rounds_its_point", "blend.mps", "-o", "saved", "--json"]) == 1
    document = json.loads(capsys.readouterr().out)
    sample = json.loads((fixtures / "testing" / "shrink_v1.json").read_text())
    assert (
        document.keys() >= sample.keys() and document["finding"].keys() >= sample["finding"].keys()
    )
    small = reflsn.read(document["model"])
    assert small.m + small.n <= 2 and document["given"] == {"rows": 3, "columns": 6}
    reflsn.verify(small, document["finding"]["files"][1])
    Path("saved", "other.py").write_text("raise SystemExit('this is no finding')")
    assert main(["replay", "saved"]) == 1 and "0 fixed, 1 failing" in capsys.readouterr().out
    with pytest.raises(AssertionError, match=r"saved/mine-rounds_its_point-.*\.py: "):
        assert_fixed("saved")
    Path("mine.py").write_text("from scipy.optimize import linprog as rounds_its_point\n")
    assert main(["replay", "saved", "--json"]) == 0
    document = json.loads(capsys.readouterr().out)
    assert (
        document.keys() >= json.loads((fixtures / "testing" / "replay_v1.json").read_text()).keys()
    )
    assert list(document["faults"].values()) == [None]
    assert main(["shrink", "mine:rounds_its_point", "blend.mps", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["model"] is None and not Path("findings").exists()


def test_a_script_finds_its_solver_after_the_project_has_moved(tmp_path, monkeypatch):
    (old := tmp_path / "old").mkdir()
    monkeypatch.chdir(old)
    Path("mine.py").write_text("def solve(c, A_ub, b_ub): return 'infeasible'\n")
    shrink("mine.py:solve", Problem([1]), output="findings")
    monkeypatch.chdir(old.rename(tmp_path / "new"))
    assert list(replay("findings").values()) == ["the status is wrong"]


def test_a_script_of_the_first_release_is_replayed(fixtures):
    Path("odd.py").write_text("def never(problem): return 'infeasible'\n")
    script = fixtures / "testing" / "script_v1_function.txt"
    assert replay(script) == {script: "the status is wrong"}


def test_a_command_is_given_no_free_row():
    source = ProblemSource(("lp",), (), file_format="mps")
    assert source.admits(Problem([1], [[1]], 1)) and not source.admits(Problem([1], [[1]]))


def test_a_finding_without_a_script_is_not_called_fixed():
    hunt(lambda problem: "infeasible", first=True, output="saved", shrink_time=0)
    (why,) = replay("saved").values()
    assert why.startswith("it has no script")


@pytest.mark.parametrize("path", ["nowhere", "mine.py", "."])
def test_replay_runs_nothing_else(capsys, path):
    assert main(["replay", path]) == 2
    assert "saved" in capsys.readouterr().err


def test_at_a_limit_the_smallest_so_far_is_kept(fixtures):
    sizes = []

    class Impatient(Deadline):
        def report(self, stage):
            if stage.startswith("shrinking"):
                sizes.append(stage)
            self.check()

        def remaining(self):
            return 0 if len(set(sizes)) > 1 else 60

        def check(self):
            if not self.remaining():
                raise reflsn.TimeLimitError("time is up")

    result = shrink(
        wrapper(fixtures, "rounds_its_point"), blend(), time_limit=Impatient(), output="saved"
    )
    small = reflsn.read(result.model)
    assert result.stopped == "time limit" and 2 < small.m + small.n < 24
    assert sizes[0].endswith("8 by 16") and sizes[-1].endswith(f"{small.m} by {small.n}")


def test_a_wrong_part_that_is_not_required_gets_a_note(fixtures):
    result = shrink(wrapper(fixtures, "flips_duals_of_equalities"), blend())
    assert result.finding is None and "--require duals" in " ".join(str(result).split())


@pytest.mark.parametrize(
    ("solver", "model", "message"),
    [
        (linprog, plant(1, rank=2, min_columns=2).problem, "a QP that linprog does not take"),
        (linprog, [1, 2], "Give a linear or quadratic Problem"),
        ("nothing", Problem([1]), "not a built-in solver"),
    ],
)
def test_bad_input(solver, model, message):
    with pytest.raises(reflsn.InputError, match=message):
        shrink(solver, model)
