"""`reflsn hunt` finds, shrinks and saves real faults, and raises no false alarm."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import reflsn
from reflsn.cli.main import main
from reflsn.testing import adapter, assert_optimal, hunt

ODD = Path(__file__).with_name("odd_solvers.py")
SAMPLE = "testing/hunt_v1.json"
# Runs a script as if reflsn were not installed.
WITHOUT_REFLSN = (
    "import runpy, sys; sys.modules['reflsn'] = None; "
    "runpy.run_path(sys.argv[1], run_name='__main__')"
)
needs_glpsol = pytest.mark.skipif(not shutil.which("glpsol"), reason="glpsol is not installed")


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run_script(path, *, alone=True):
    words = [sys.executable, *(["-c", WITHOUT_REFLSN] if alone else []), str(path)]
    return subprocess.run(words, capture_output=True, text=True, timeout=120, cwd="/")


@pytest.mark.parametrize(
    ("bug", "kind", "words", "size"),
    [
        ("ignores_upper_bounds", "wrong point", "misses the upper bound", 2),
        ("stops_early", "wrong point", "worse than optimal", 3),
        ("calls_unbounded_infeasible", "wrong status", "but the problem is unbounded", 1),
    ],
)
def test_a_planted_bug_is_found_shrunk_and_saved(fixtures, capsys, bug, kind, words, size):
    shutil.copy(fixtures / "testing" / "buggy.py", "mine.py")
    assert main(["hunt", f"mine:{bug}", "--examples", "30", "--json"]) == 1
    document = json.loads(capsys.readouterr().out)
    findings, sample = document["findings"], json.loads((fixtures / SAMPLE).read_text())
    assert document.keys() >= sample.keys() and findings[0].keys() >= sample["findings"][0].keys()
    found = next(each for each in findings if each["kind"] == kind and words in each["message"])
    assert found["rows"] + found["columns"] <= size
    model, certificate, script = (Path(name).absolute() for name in found["files"])
    reflsn.verify(reflsn.read(model), certificate)
    shown = run_script(script)
    assert shown.returncode == 1 and "FAULT" in shown.stdout
    Path("mine.py").write_text(f"from scipy.optimize import linprog as {bug}\n")
    assert run_script(script).returncode == 0


def test_sympy_gives_a_wrong_answer():
    import sympy
    from sympy.solvers.simplex import InfeasibleLPError, linprog

    if not sympy.__version__.startswith("1.14"):
        pytest.skip("the fault is that of sympy 1.14")
    (found,) = hunt("sympy", first=True, output="saved").findings
    assert found.kind in ("wrong status", "wrong point")
    assert found.problem.m + found.problem.n <= 5
    assert "FAULT" in run_script(found.files[-1].absolute()).stdout
    with pytest.raises(InfeasibleLPError):  # The same fault by hand: x = −1 is feasible.
        linprog([0], [[1]], [-1], bounds=[(-1, None)])


def test_highs_raises_no_false_alarm_on_2000_lps():
    result = hunt("highs", kinds=["lp"], examples=2000)
    assert result.examples == 2000
    for found in result.findings:  # Its presolve errs now and then. Without it, HiGHS agrees.
        again = adapter("highs").solve(found.problem, options={"presolve": "off"})
        assert found.answer.status != again.status == found.proof.status
    assert min(result.statuses[status] for status in ("optimal", "infeasible", "unbounded")) > 200


def test_the_solvers_own_input_and_output_do_no_harm(capsys):
    assert main(["hunt", f"{ODD}:noisy", "--examples", "5", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["examples"] == 5
    assert not Path("findings").exists()


def test_a_crash_of_the_process_is_a_finding():
    (found,) = hunt(f"{ODD}:dies", kinds="lp", size=2, first=True).findings
    assert (found.kind, found.message) == ("crash", "killed by SIGSEGV")
    assert (found.problem.m, found.problem.n) == (2, 1)
    assert "in dies" in str(found)


def test_a_hang_is_a_finding():
    (found,) = hunt(f"{ODD}:hangs", kinds="lp", size=2, first=True, timeout=1).findings
    assert (found.kind, found.problem.m, found.problem.n) == ("hang", 0, 1)


def test_running_out_of_time_is_no_hang(capsys):
    flags = ["--kinds", "lp", "--size", "2", "--timeout", "60", "--time-limit", "2"]
    assert main(["hunt", f"{ODD}:hangs", *flags]) == 3
    assert "no finding" in capsys.readouterr().out


@needs_glpsol
@pytest.mark.parametrize(
    ("template", "format"),
    [
        ("glpsol --freemps {model} --nopresol -w {solution}", "mps"),
        ("glpsol --lp {model} --nopresol -o {solution}", "lp"),  # Six digits.
    ],
)
def test_a_right_program_raises_no_alarm(template, format):
    result = hunt(template, format=format, examples=60)
    assert not result.findings and result.statuses["optimal"] > 20


@needs_glpsol
def test_a_wrong_program_is_found():
    result = hunt("glpsol --freemps {model} --max -w {solution}", first=True, output="saved")
    shown = run_script(result.findings[0].files[-1].absolute(), alone=False)
    assert shown.returncode == 1 and "FAULT" in shown.stdout


@pytest.mark.parametrize(
    ("script", "kind", "words"),
    [
        ("echo infeasible", "wrong status", "says infeasible"),
        ("echo x1 nan", "wrong", "x1"),
        ("echo hello", "crash", "unreadable output"),
        ("exit 7", "crash", "exit status 7"),
        ("kill -SEGV $$", "crash", "SIGSEGV"),
        ("true", "wrong status", "gives up"),
    ],
)
def test_what_a_program_can_do_wrong(script, kind, words):
    (found,) = hunt(f"sh -c '{script}' {{model}}", first=True).findings
    assert found.kind.startswith(kind) and words in str(found)


def test_a_hanging_program_is_ended_with_what_it_started():
    template = "sh -c 'sleep 60 & echo $! >> pids; wait' {model}"
    assert hunt(template, first=True, size=2, timeout=0.2).findings[0].kind == "hang"
    for pid in Path("pids").read_text().split():
        state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True)
        assert state.stdout.strip()[:1] in ("", "Z")


def test_a_command_never_meets_a_shell():
    hunt("echo {model} $(touch made) `touch made`", first=True)
    assert not Path("made").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "give a SOLVER"),
        (["nothing"], "not a built-in solver"),
        (["nowhere:solve"], "No module named 'nowhere'"),
        (["math:pi"], "not a function"),
        (["no-such-program {model}"], "is not found"),
        (["cat model.mps"], "lacks {model}"),
        (["cat {model} > {solution}"], "without a shell"),
        (["scipy", "--kinds", "singular"], "Choose from: lp"),
        (["sympy", "--solver-tol", "1e-9"], "no tolerance"),
        (["highs", "--option", "colour=red"], "colour"),
        (["highs", "--timeout", "0"], "timeout is 0"),
        (["highs", "--size", "1"], "size is 1"),
        (["highs", "--families", "lasso", "--kind", "lp"], "families has 'lasso'. Choose from"),
        (["highs", "--families", "cycling", "--size", "2"], "no problem within a size of 2"),
        (["highs", "-o", str(ODD)], "no writable folder"),
        (["highs", "--out", str(ODD)], "no writable folder"),
    ],
)
def test_bad_usage_is_no_finding(capsys, words, message):
    assert main(["hunt", *words]) == 2
    assert message in capsys.readouterr().err


def test_ctrl_c_shows_what_was_found(capsys):
    # A Ctrl-C reaches the hunt once the solver has had 30 problems, of which the first fail.
    Path("mine.py").write_text(
        "import itertools, os, signal\n"
        "calls = itertools.count()\n"
        "def never(problem):\n"
        "    if next(calls) == 30:\n"
        f"        os.kill({os.getpid()}, signal.SIGINT)\n"
        "    return {'status': 'infeasible', 0: 0}\n"
    )
    assert main(["hunt", "mine:never", "--json"]) == 1
    document = json.loads(capsys.readouterr().out)
    assert document["stopped"] == "interrupted"
    assert {each["kind"] for each in document["findings"]} == {"wrong status"}


def run_released_script(fixtures, name):
    words = [sys.executable, fixtures / "testing" / f"script_v1_{name}.txt"]
    return subprocess.run(words, capture_output=True, text=True, timeout=120)


def test_a_script_of_the_first_release_calls_a_function(fixtures):
    Path("odd.py").write_text("def never(problem): return 'infeasible'\n")
    shown = run_released_script(fixtures, "function")
    assert shown.returncode == 1 and "FAULT: the status is wrong" in shown.stdout
    Path("odd.py").write_text("from reflsn import solve as never\n")
    assert run_released_script(fixtures, "function").returncode == 0


@needs_glpsol
def test_a_script_of_the_first_release_reads_a_programs_solution(fixtures):
    shown = run_released_script(fixtures, "command")
    assert shown.returncode == 1 and "FAULT: the objective" in shown.stdout


def test_the_other_spellings_work():
    assert assert_optimal(reflsn.Problem([1]), [0.25], tolerance=0.5).objective_gap == 0.25
    result = hunt(lambda problem: "infeasible", first=True, out="saved", tolerance="1e-3")
    assert result.tol * 1000 == 1 and result.findings[0].files[0].parent == Path("saved")
    with pytest.raises(reflsn.InputError, match="out is another name for output"):
        hunt(reflsn.solve, out="here", output="there")


def test_the_time_limit_holds_while_a_module_loads():
    Path("slow.py").write_text("import time\ntime.sleep(600)\n")
    result = hunt("slow:solve", time_limit=0.2)
    assert (result.stopped, result.examples) == ("time limit", 0)
