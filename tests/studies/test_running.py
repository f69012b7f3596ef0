"""The same results wherever the runs go, and however often the study is stopped."""

import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from reflsn import Problem
from reflsn.bounds import basis_norm
from reflsn.cli.main import main
from reflsn.model.errors import ReflsnError
from reflsn.processes.workers import Workers
from reflsn.strategies import plant
from reflsn.studies import cluster, study
from reflsn.studies.runs import worker
from tests.studies.helpers import FEED, RIDGE, SMALL, contents, having, only

FLAGS = "--no-plots --max-sweeps 400 --steps 9 --solvers highs --tolerances 1e-6 --bits 24,53,113"


def command(folder, *more):
    return ["study", str(FEED), str(RIDGE), "--out", str(folder), *FLAGS.split(), *more]


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    folder = tmp_path_factory.mktemp("serial")
    assert main(command(folder)) == 0
    return contents(folder)


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        host="127.0.0.1",
        n_workers=2,
        threads_per_worker=2,
        scheduler_port=0,
        dashboard_address=None,
        worker_dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path_factory.mktemp("dask")),
    ) as local:
        yield local


def test_dask_matches_a_serial_run(serial, scheduler, tmp_path):
    before = scheduler.scheduler.n_tasks
    assert main(command(tmp_path, "--scheduler", scheduler.scheduler_address)) == 0
    assert contents(tmp_path) == serial
    assert scheduler.scheduler.n_tasks - before == len(list(tmp_path.glob("saved/*")))


def test_bases_are_enumerated_on_dask(scheduler):
    sizes = {"min_rows": 9, "max_rows": 9, "min_columns": 7, "max_columns": 7}
    problem = plant(2, form="paper", conditioning="well", **sizes).problem
    before = scheduler.scheduler.n_tasks
    with cluster(scheduler.scheduler_address) as executor:
        example = Problem([0, 1], [[-1, 0], [0, 1]], row_lo=[-2, 1])
        assert basis_norm(example, executor=executor).value == 5
        found = basis_norm(problem, executor=executor)
    assert found.exact and found == basis_norm(problem)
    assert scheduler.scheduler.n_tasks - before > 2


def test_the_bounds_command_takes_a_scheduler(scheduler, fixtures, capsys):
    before = scheduler.scheduler.n_tasks
    model = str(fixtures / "bounds" / "example.lp")
    assert main(["bounds", model, "--json", "--scheduler", scheduler.scheduler_address]) == 0
    assert json.loads(capsys.readouterr().out)["basis_norm"] == "5"
    assert scheduler.scheduler.n_tasks > before


def test_a_worker_that_dies_while_enumerating_claims_nothing(fixtures, capsys, monkeypatch):
    submit = Workers.submit
    monkeypatch.setattr(Workers, "submit", lambda self, *_: submit(self, os._exit, 1))
    assert main(["bounds", str(fixtures / "bounds" / "example.lp"), "--jobs", "2"]) == 3
    out, err = capsys.readouterr()
    assert not out and "worker process died" in err and "nothing is claimed" in err


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_a_killed_study_resumes_to_the_same_results(serial, tmp_path, capsys):
    arguments = command(tmp_path, "--jobs", "2")
    process = subprocess.Popen([sys.executable, "-m", "reflsn", *arguments], stdout=subprocess.PIPE)
    total = sum(name.startswith("saved/") for name in serial)
    while len(list(tmp_path.glob("saved/*.json"))) < total // 2 and process.poll() is None:
        time.sleep(0.002)
    process.kill()
    process.communicate(timeout=60)  # The workers hold the pipe, so this shows that they ended too.
    assert process.returncode == -signal.SIGKILL
    saved = {path: path.stat().st_ino for path in tmp_path.glob("saved/*.json")}
    assert total // 2 <= len(saved) < total

    assert main(arguments) == 0
    assert f"({len(saved)} were saved earlier)" in capsys.readouterr().out
    assert contents(tmp_path) == serial
    assert {path: path.stat().st_ino for path in saved} == saved


def test_a_worker_that_dies_costs_one_task():
    with Workers(1) as workers:
        doomed, next_one = workers.submit(os._exit, 1), workers.submit(abs, -3)
        with pytest.raises(ReflsnError, match="worker process died"):
            doomed.result()
        assert next_one.result() == 3


def test_a_failed_run_is_a_row_and_is_tried_again(tmp_path, monkeypatch):
    def fail(bench, **_):
        raise ZeroDivisionError("no luck")

    with monkeypatch.context() as patch:
        patch.setitem(worker._RUNS, "precision", fail)
        result = study(FEED, tmp_path, settings=SMALL, plots=False)
    row = only(result.rows, bits="53")
    assert (row["status"], row["note"]) == ("failed", "ZeroDivisionError: no luck")
    assert "2 runs failed" in str(result)
    again = study(FEED, tmp_path, settings=SMALL, plots=False)
    assert again.resumed == 2 and only(again.runs, bits="53")["status"] == "stalled"


def test_a_broken_executor_gives_rows(tmp_path):
    executor = ThreadPoolExecutor(1)
    executor.shutdown()
    result = study(FEED, tmp_path, settings=SMALL, executor=executor, plots=False)
    assert [run["status"] for run in result.runs] == ["failed", "skipped", "skipped", "skipped"]


def test_a_run_that_times_out_waits_for_a_longer_limit(tmp_path):
    def attempt(seconds):
        return study(FEED, tmp_path, settings=SMALL, plots=False, run_time_limit=seconds)

    first = attempt(0)
    assert only(first.rows, part="solve")["status"] == "timed out"
    assert only(first.rows, bits="53")["status"] == "skipped"
    assert attempt(0).resumed == 1
    assert only(attempt(None).runs, bits="53")["status"] == "stalled"


def test_the_study_time_limit_leaves_runs_pending(tmp_path):
    result = study(FEED, tmp_path, settings=SMALL, plots=False, time_limit=0)
    assert having(result.runs, status="pending") == list(result.runs)
    assert not having(study(FEED, tmp_path, settings=SMALL, plots=False).runs, status="pending")
