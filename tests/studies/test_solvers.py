"""A user's own solver in a study: its digits, its crash, its hang, and a change to its file."""

import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from reflsn import Problem, write
from reflsn.cli.main import main
from reflsn.model.errors import InputError, ReflsnWarning
from reflsn.processes.workers import Workers
from reflsn.studies import Settings, study
from reflsn.studies.results import RunResult
from reflsn.studies.runs.solver_runs import why_outdated
from reflsn.studies.solvers import StudySolver
from reflsn.testing import adapter
from tests.studies.helpers import Page, only, table

# The least x subject to x ≥ 1 is 1, so a point 1 + 2·10⁻ᵏ has k − 1 correct digits.
ONE = Problem([1], [[1]], row_lo=[1], name="one")
PYTHON = shlex.quote(sys.executable)


def run(folder, *solvers, models=ONE, **options):
    settings = Settings(parts="solvers", solvers=solvers, tol="1e-6")
    return study(models, folder, settings=settings, **{"plots": False, **options})


def digits(result):
    return [row["correct_digits"] for row in result.rows if row["tolerance"] == "default"]


def near(problem):
    return [1 + 2e-7]


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    write(ONE, "one.lp")
    return tmp_path


def test_a_file_a_module_and_a_command_reach_the_table_and_the_page(here, capsys):
    (here / "mine.py").write_text("def a(problem): return [1.002]\ndef b(problem): return [1.02]\n")
    command = f"""{PYTHON} -c 'print("x1", 1.000000000002)' {{model}}"""
    names = ["mine.py:a", "mine:b", command]
    flags = ["--parts", "solvers", "--no-plots", "--solvers", ",".join(names)]
    assert main(["study", "one.lp", "-o", "out", *flags]) == 0
    assert "On one, mine.py:a gets 2 correct digits" in capsys.readouterr().out
    rows = table(here / "out" / "results.csv")[1:]
    assert [(row["solver"], row["tolerance"], row["correct_digits"]) for row in rows] == [
        (name, "default", count) for name, count in zip(names, ("2", "1", "11"))
    ]
    assert set(names) <= set(Page(here / "out" / "report.html").texts)


@pytest.mark.skipif(not shutil.which("glpsol"), reason="needs GLPK's glpsol")
@pytest.mark.parametrize(("flag", "format"), [("--freemps", "mps"), ("--lp", "lp")])
def test_a_command_is_not_blamed_for_how_a_file_says_maximise(tmp_path, flag, format):
    most = Problem([1], [[1]], row_hi=[2], maximize=True, offset=5)
    command = f"glpsol {flag} {{model}} -w {{solution}}"
    assert digits(run(tmp_path, command, models=most, format=format)) == ["inf"]


def test_a_callable_and_an_adapter_run_beside_workers(tmp_path):
    solvers = near, lambda problem: [1], lambda problem: [1.2], adapter("highs")
    with Workers(1) as workers:
        result = run(tmp_path, *solvers, executor=workers)
    assert [each["solver"] for each in result.runs[1:]] == [
        *("near", "<lambda>", "<lambda> (2)", "highs")
    ]
    assert digits(result) == ["6", "inf", "0", "inf"]
    assert result.headline[1] == "For comparison, highs gets an exact optimum."


def test_a_function_gets_the_form_that_it_takes(tmp_path):
    def standard(c, A_eq, b_eq):
        assert A_eq.tolist() == [[-1, 1]]
        return [1 + 2e-5, 0]

    models = [ONE, ONE.replace(P=[[1]], name="curved")]
    result = run(tmp_path, standard, models=models)
    row = only(result.rows, model="one", part="solvers")
    assert row["correct_digits"] == "4" and "restated" in row["note"]
    assert only(result.rows, model="curved", part="solvers")["status"] == "does not apply"
    with pytest.raises(InputError, match=r"needs a value for 'rule'\. .* a default"):
        run(tmp_path / "other", lambda c, A_ub, b_ub, rule: None)


def test_each_failure_is_a_row_and_its_words_stay_text(here):
    pytest.importorskip("matplotlib")
    (here / "=bad.py").write_text("import os\ndef abort(problem): os._exit(7)\n")

    def shouts(problem):
        raise ValueError("<script>\x1b[2J")

    def formula(problem):
        return "=1+1"

    formula.__name__ = r"@<b>$\frac{$"
    solvers = "=bad.py:abort", shouts, formula, lambda p: "infeasible", lambda p: [float("nan")]
    result = run("out", *solvers, plots=True)
    rows = table(here / "out" / "results.csv")[1:]
    assert [row["answer"] for row in rows] == ["crash", "crash", "gave up", "infeasible", "optimal"]
    assert (rows[0]["solver"], rows[0]["note"]) == ("'=bad.py:abort", "exit status 7")
    assert (rows[2]["solver"], rows[2]["note"]) == (f"'{formula.__name__}", "'=1+1")
    page = Page(result.report)
    assert not {"script", "b"} & page.tags
    assert r"shouts crashes (ValueError: <script>\x1b[2J)." in page.texts
    assert {formula.__name__, "✗", "no usable point"} <= set(page.texts)
    assert "".join(result.findings["one"]).isprintable()


def test_a_point_that_check_fails_is_a_failure(tmp_path):
    pytest.importorskip("matplotlib")

    def zeros(problem):
        return [0]

    def rough(problem):
        return [1.0002]

    result = run(tmp_path, zeros, rough, near, plots=True)
    verdicts = [row["verdict"] for row in result.rows[1:]]
    assert verdicts == ["wrong point", "inaccurate", "right status"]
    assert "zeros gets 0 correct digits, but fails with a wrong point" in str(result)
    texts = Page(result.report).texts
    assert {"0, wrong point", "3, inaccurate"} <= set(texts)
    assert any("misses the lower bound 1 of row r1 by 1" in text for text in texts)


def test_a_verdict_that_was_saved_on_the_status_alone_is_not_kept():
    def outdated(digits, **known):
        rows = [{"tolerance": "default", "correct_digits": digits}]
        return why_outdated(StudySolver("scipy"), RunResult("done", rows=rows, known=known))

    assert outdated("0") and not outdated("16") and not outdated("0", points_judged=True)


def test_a_hang_is_a_row_and_the_next_solver_runs(tmp_path):
    def spins(problem):
        while True:
            time.sleep(0.01)

    result = run(tmp_path, spins, near, run_time_limit=2)
    row = only(result.rows, solver="spins")
    assert (row["status"], row["answer"]) == ("timed out", "hang")
    assert only(result.rows, solver="near")["correct_digits"] == "6"
    assert result.headline[-1] == "1 run timed out."


def test_several_models_are_summed_up(tmp_path):
    pytest.importorskip("matplotlib")
    models = {f"at {k}": ONE.replace(row_lo=[k]) for k in (1, 2, 3, 4)}

    def uneven(problem):
        k = int(problem.row_lo[0])
        return "unbounded" if k == 4 else [k + 2 * k * 1e-3**k]

    result = run(tmp_path, uneven, models=models, plots=True)
    assert str(result) == (
        "On 4 models, uneven gets 5 correct digits in the median, 2 correct digits at worst and "
        "fails on 3."
    )
    assert result.plots[0].stem == "solvers"


@pytest.mark.parametrize(
    ("solver", "edited"),
    [("mine.py:solve", "mine.py"), ("mine:solve", "helper.py"), ("-m mine", "mine.py")],
)
def test_a_changed_file_is_noticed(here, solver, edited):
    (here / "helper.py").write_text("ERROR = 2e-3\n")
    (here / "mine.py").write_text(
        "from helper import ERROR\n"
        "def solve(problem): return [1 + ERROR * 1e-0]\n"
        "if __name__ == '__main__': print('x1', *solve(None))\n"
    )
    solvers = solver if ":" in solver else f"{PYTHON} {solver} {{model}}", near
    assert digits(run("out", *solvers)) == ["2", "6"]
    assert run("out", *solvers).resumed == 3
    (here / "out" / "plots").mkdir()
    (here / "out" / "plots" / "m1-solvers.svg").write_text("of the old solver")
    path = here / edited
    path.write_text(path.read_text().replace("2e-3", "2e-8").replace("1e-0", "1e-5"))
    with pytest.warns(ReflsnWarning, match="mine.* has changed"):
        result = run("out", *solvers)
    assert (result.resumed, digits(result)) == (2, ["7", "6"])
    assert not list((here / "out" / "plots").iterdir())


def test_a_closure_is_never_taken_for_unchanged(tmp_path):
    def off_by(error):
        return lambda problem: [1 + error]

    assert digits(run(tmp_path, off_by(2e-3))) == ["2"]
    assert digits(run(tmp_path, off_by(2e-9))) == ["8"]


def test_a_stored_command_is_never_run_unasked(here):
    settings = Settings(parts="solvers")
    study(ONE, "out", settings=settings, plots=False, time_limit=0)
    manifest = json.loads((here / "out" / "study.json").read_text())
    manifest["settings"]["solvers"] = ["mine.py:solve"]
    (here / "out" / "study.json").write_text(json.dumps(manifest))
    with pytest.raises(InputError, match=r"holds another study: it has solvers = mine\.py:solve"):
        study(ONE, "out", settings=settings, plots=False)
    assert replace(settings, solvers=["all", near]).solvers == (*settings.solvers, near)


def test_no_plot_is_begun_after_the_time_limit(tmp_path):
    pytest.importorskip("matplotlib")
    run(tmp_path, near)
    with pytest.warns(ReflsnWarning, match="left plots undrawn"):
        result = run(tmp_path, near, plots=True, time_limit=0)
    assert digits(result) == ["6"] and not result.plots


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_a_study_leaves_no_trace(tmp_path, monkeypatch):
    def state():
        handlers = [signal.getsignal(each) for each in signal.Signals]
        timer = signal.getitimer(signal.ITIMER_REAL)[0] > 0
        return handlers, timer, list(warnings.filters), list(sys.path), set(threading.enumerate())

    pytest.importorskip("matplotlib")
    run(tmp_path / "imports", near, plots=True)
    monkeypatch.setattr(os, "fork", lambda: pytest.fail("it forked"))
    before = state()
    with ThreadPoolExecutor(2) as executor:
        result = run(tmp_path / "out", near, "highs", plots=True, executor=executor)
    assert digits(result) == ["6", "inf"]
    after = state()
    assert after[:4] == before[:4] and after[4] <= before[4]


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("jobs", ["1", "2"])
def test_ctrl_c_ends_a_hanging_command_too(here, jobs):
    os.mkfifo("alive")  # It reads as ended once the command, its only writer, has ended.
    script = 'import time; held = open("alive", "w"); time.sleep(100)'
    flags = ["--parts", "solvers", "--solvers", f"{PYTHON} -c '{script}' {{model}}"]
    process = subprocess.Popen(
        [sys.executable, "-m", "reflsn", "study", "one.lp", "-o", "out", "--jobs", jobs, *flags],
        stderr=subprocess.PIPE,
    )
    with open("alive") as alive:
        process.send_signal(signal.SIGINT)
        said = process.communicate(timeout=60)[1].decode()
        os.set_blocking(alive.fileno(), False)
        assert os.read(alive.fileno(), 1) == b""
    assert process.returncode == 3 and "the same command resumes" in said
    assert "Traceback" not in said
