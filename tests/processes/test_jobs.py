"""A native task that answers, hangs, crashes or raises, with a helper process and without one."""

import os
import subprocess
import sys
import threading
import time
from operator import truediv

import pytest

from reflsn import TimeLimitError
from reflsn.model.deadline import NEVER, Deadline
from reflsn.processes.jobs import Job, run_in_child, stop_helpers


def helper_id():
    return run_in_child(os.getpid, deadline=NEVER)


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True)
    return state.stdout.strip()[:1] not in ("", "Z")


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
    assert os.name != "posix" or not is_running(pid)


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


@pytest.mark.skipif(os.name != "posix", reason="asks ps")
def test_a_busy_helper_ends_when_its_parent_dies():
    script = """
import os, time
from reflsn.processes.jobs import Job, run_in_child
from reflsn.model.deadline import NEVER
print(run_in_child(os.getpid, deadline=NEVER), flush=True)
with Job(time.sleep, 600, deadline=NEVER):
    time.sleep(0.2)
    os._exit(0)
"""
    pid = int(subprocess.check_output([sys.executable, "-c", script], timeout=60))
    for _ in range(300):
        if not is_running(pid):
            return
        time.sleep(0.1)
    pytest.fail("the helper outlived its parent")
