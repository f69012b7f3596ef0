"""A native task that answers, hangs, crashes or raises, with a helper process and without one."""

import os
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from operator import truediv

import psutil
import pytest

from reflsn import TimeLimitError
from reflsn.model.deadline import NEVER, Deadline
from reflsn.processes import jobs
from reflsn.processes.interpreter import ChildDied
from reflsn.processes.jobs import Job, run_in_child, stop_helpers


def helper_id():
    return run_in_child(os.getpid, deadline=NEVER)


def dying_once(mark):
    """A generator of 1, 2 and 3, as source text. The first helper to reach 2 is killed."""
    dies = (
        f"k == 2 and not os.path.exists({str(mark)!r}) and (os.mkdir({str(mark)!r}), os._exit(9))"
    )
    return f"(({dies}) or k for os in [__import__('os')] for k in (1, 2, 3))"


def test_a_long_result_comes_back_and_the_helper_is_kept():
    first = helper_id()
    assert run_in_child(bytes, 10**6, deadline=NEVER) == b"\0" * 10**6
    assert helper_id() == first != os.getpid()


def test_a_generator_is_streamed():
    with Job(eval, "(k * k for k in range(1, 4))", deadline=NEVER) as job:
        assert list(job) == [1, 4, 9]


def test_a_task_that_hangs_is_ended_and_leaves_no_process_or_thread():
    pid, threads = helper_id(), threading.enumerate()
    with pytest.raises(TimeLimitError):
        run_in_child(time.sleep, 600, deadline=Deadline(0.2))
    assert helper_id() != pid and threading.enumerate() == threads
    assert not psutil.pid_exists(pid)


@pytest.mark.parametrize("call", [(os._exit, 9), (truediv, 1, 0), (print, "a solver's chatter")])
def test_a_failed_task_gives_nothing_and_spoils_no_later_one(call):
    assert run_in_child(*call, deadline=NEVER) is None
    assert run_in_child(truediv, 1, 2, deadline=NEVER) == 0.5


@pytest.mark.parametrize("executable", ["", "/no/such/folder/python", "an-application"])
def test_with_no_interpreter_to_start_a_task_runs_in_another_thread(executable, monkeypatch):
    stop_helpers()
    monkeypatch.setattr(sys, "executable", executable)
    assert helper_id() == os.getpid()
    assert run_in_child(threading.get_ident, deadline=NEVER) != threading.get_ident()


def test_a_job_says_why_it_has_no_result():
    with Job(truediv, 1, 0, deadline=NEVER) as raised, Job(os._exit, 9, deadline=NEVER) as died:
        assert raised.result() is None and died.result() is None
    assert isinstance(raised.failure, ZeroDivisionError)
    assert isinstance(died.failure, ChildDied) and str(died.failure) == "exit status 9"


def test_a_helper_that_dies_is_replaced_and_no_item_comes_twice(tmp_path):
    with Job(eval, dying_once(tmp_path / "died"), deadline=NEVER) as job:
        assert list(job) == [1, 2, 3]
    assert (tmp_path / "died").exists() and job.failure is None


def test_a_helper_is_replaced_only_once(tmp_path):
    task = f"import os; open({str(tmp_path / 'runs')!r}, 'ab', 0).write(b'x'); os._exit(9)"
    assert run_in_child(exec, task, deadline=NEVER) is None
    assert (tmp_path / "runs").read_text() == "xx"


def test_a_generator_that_is_left_early_keeps_its_helper():
    pid = helper_id()
    with Job(eval, "(k for k in __import__('itertools').count(1))", deadline=NEVER) as job:
        assert job.result() == 1
    assert helper_id() == pid


def test_requests_do_not_come_by_standard_input():
    assert run_in_child(os.read, 0, 1, deadline=Deadline(60)) == b""


def test_an_idle_helper_exits_and_is_collected(monkeypatch):
    stop_helpers()
    monkeypatch.setattr(jobs, "IDLE_SECONDS", 0.5)
    helper, patience = psutil.Process(helper_id()), Deadline(60)
    while helper.status() != psutil.STATUS_ZOMBIE or helper.num_threads() > 1:
        patience.check()
        time.sleep(0.05)
    assert helper_id() != helper.pid and not helper.is_running()
    stop_helpers()


def test_threads_leave_no_more_helpers_than_there_are_cores(monkeypatch):
    monkeypatch.setattr(jobs, "core_count", lambda: 1)
    together = threading.Barrier(3)

    def work(_):
        with Job(eval, "(__import__('os').getpid() for _ in iter(int, 1))", deadline=NEVER) as job:
            pid = job.result()
            together.wait(60)
        return pid

    with ThreadPoolExecutor(3) as threads:
        helpers = set(threads.map(work, range(3)))
    assert len(helpers) == 3 and sum(map(psutil.pid_exists, helpers)) <= 1
