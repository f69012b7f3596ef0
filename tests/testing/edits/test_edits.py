"""A hunt of edits catches solvers that go stale, clears their twins, and shrinks the sequence."""

import json
import random
from collections import Counter
from importlib.metadata import version
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis.stateful import run_state_machine_as_test

import reflsn
from reflsn.cli.main import main
from reflsn.exact.solver import optimise
from reflsn.strategies.planting.choices import Choices
from reflsn.testing import check_solver, edit_machine, hunt, replay, shrink
from reflsn.testing.edits.choosing import Editor
from reflsn.testing.edits.steps import METHODS
from reflsn.testing.standalone.functions import load_function
from tests.testing.hunting.test_hunt import run_script
from tests.testing.zoo import FOLDER

SOUND, FAULTY, Fresh = (
    load_function(f"stale:{name}", FOLDER) for name in ("SOUND", "FAULTY", "Fresh")
)
CULPRITS = {
    "StaleInfeasibility": "add_column",
    "StaleSlackRow": "add_row",
    "StaleObjective": "set_cost",
    "StaleDuals": "delete_row",
    "StaleMatrix": "set_coefficient",
}


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", FAULTY)
def test_a_stale_solver_is_caught_by_the_one_edit_that_it_misses(name):
    (found,) = hunt(FAULTY[name], require="whole", first=True, timeout=60).findings
    assert [call[0] for call in found.edits] == ["solve", CULPRITS[name], "solve"]
    assert found.fresh_is_right and found.problem.m + found.problem.n <= 5


@pytest.mark.parametrize("name", SOUND)
def test_its_sound_twin_is_cleared(name):
    result = check_solver(SOUND[name], require="whole", examples=15, timeout=60)
    assert sum(result.statuses.values()) == 15 * 8 and all(result.edits.values())


def test_edits_change_the_status_the_optimum_or_nothing():
    choices, effects = Choices(random.Random(0).randbytes), Counter()
    for _ in range(20):
        editor = Editor(choices, METHODS, 5, optimise)
        for _ in range(5):
            before = editor.proof
            editor.edit(choices)
            after = editor.proof
            effects[before.status != after.status, before.objective != after.objective] += 1
    assert min(effects[True, True], effects[False, True], effects[False, False]) >= 10


def test_the_command_gives_the_edits_and_a_script_that_needs_no_reflsn(capsys):
    def write(name):
        Path("mine.py").write_text(
            f"import sys\nsys.path.append({FOLDER!r})\nfrom stale import {name} as Mine\n"
        )

    write("StaleSlackRow")
    assert main(["hunt", "mine.py:Mine", "--first", "--json", "--timeout", "60"]) == 1
    (found,) = json.loads(capsys.readouterr().out)["findings"]
    assert [edit["method"] for edit in found["edits"]] == ["solve", "add_row", "solve"]
    assert found["edits"][1]["arguments"][-1] == "inf" and found["fresh_is_right"]
    reflsn.verify(reflsn.read(found["files"][0]), found["files"][1])
    shown = run_script(Path(found["files"][-1]).absolute())
    assert shown.returncode == 1 and "FAULT" in shown.stdout
    write("SlackRow")
    assert list(replay("findings").values()) == [None]


class CostsOnly:
    def __init__(self, c, A, row_lo, row_hi, lo, hi):
        self.model, self.solves = Fresh(c, A, row_lo, row_hi, lo, hi), 0

    def set_cost(self, j, value):
        self.model.set_cost(j, value)

    def solve(self):
        self.solves += 1
        return self.changed(self.model.solve())

    def changed(self, answer):
        return answer


def test_only_the_edits_that_the_class_has_are_used():
    result = hunt(CostsOnly, examples=5, timeout=60)
    assert (
        not result.findings and list(result.edits) == ["set_cost"] and "5 sequences" in str(result)
    )


@pytest.mark.parametrize(("first_solve", "is_a_fault"), [(2, True), (1, False)])
def test_giving_up_without_an_optimum_is_a_fault_only_if_a_fresh_solver_knows(
    first_solve, is_a_fault
):
    class Shy(CostsOnly):
        def changed(self, answer):
            return "unknown" if "x" not in answer and self.solves >= first_solve else answer

    findings = hunt(Shy, examples=8, first=True, timeout=60).findings
    assert [found.edits for found in findings] == [(("solve",), ("solve",))] * is_a_fault


def test_a_fault_that_a_fresh_solver_has_too_needs_no_edit():
    class Shifted(CostsOnly):
        def changed(self, answer):
            return answer | {"x": answer["x"] + 1} if "x" in answer else answer

    (found,) = hunt(Shifted, first=True, timeout=60).findings
    assert (found.edits, found.fresh_is_right) == ((("solve",),), False)
    assert "gets the last model wrong too" in str(found)


def test_an_edit_that_raises_is_a_crash():
    class Brittle(CostsOnly):
        def set_cost(self, j, value):
            raise IndexError("no such column")

    (found,) = hunt(Brittle, first=True, timeout=60).findings
    assert (found.kind, [call[0] for call in found.edits]) == ("crash", ["set_cost", "solve"])


def test_highs_is_edited_through_its_own_calls():
    result = hunt("highs", edits=True, examples=12, require="whole", timeout=60, shrink_time=0)
    assert all(result.edits.values()) and result.parts["basis"] > 30
    assert all(found.answer.detail == "Unknown" for found in result.findings)


def test_a_saved_script_of_edits_runs_on_highs_alone(fixtures):
    shown = run_script(fixtures / "testing" / "script_v2_edits.txt")
    if version("highspy") == "1.16.1":
        assert "gave up (Unknown)" in shown.stdout and shown.returncode == 1
    assert "the right answer: unbounded" in shown.stdout and not shown.stderr


def test_a_class_is_a_solver_for_shrink_too():
    most = reflsn.Problem([1, 2], [[1, 1]], row_hi=3, maximize=True)
    assert shrink(Fresh, most, require="optimal,objective,duals,basis").finding is None


def test_the_state_machine_edits_a_live_solver():
    def run(solver, examples):
        machine = edit_machine(solver, require="whole", output="saved")
        chosen = settings(machine.TestCase.settings, max_examples=examples, derandomize=True)
        run_state_machine_as_test(machine, settings=chosen)

    run(SOUND["SlackRow"], 8)
    with pytest.raises(AssertionError, match=r"add_row\(.*\n.*solve\(\)\n.*last model right"):
        run(FAULTY["StaleSlackRow"], 300)
    assert len(list(Path("saved").glob("*.py"))) == 1


@pytest.mark.parametrize(
    ("solver", "options", "message"),
    [
        ("scipy", {"edits": True}, "scipy-highs cannot be edited"),
        (CostsOnly, {"families": ["thin"]}, "no families or conditioning"),
        (CostsOnly, {"kinds": ["definite"]}, "Choose from: lp"),
        (type("Few", (CostsOnly,), {"__init__": lambda self, c: None}), {}, "the class must take"),
        (type("Fixed", (CostsOnly,), {"set_cost": None}), {}, "no edit to try"),
    ],
)
def test_bad_usage(solver, options, message):
    with pytest.raises(reflsn.InputError, match=message):
        hunt(solver, **options)
