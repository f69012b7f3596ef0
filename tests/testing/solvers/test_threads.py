"""A hunt of a function catches its hang, and leaves the caller's timers and handlers alone."""

import os
import signal
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

import reflsn
from reflsn.testing import hunt

needs_timers = pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="no interval timers")


def spins(problem):
    while problem.m == 0 and problem.n == 1:
        pass
    return reflsn.solve(problem)


@pytest.fixture
def blocks():
    """A solver that waits in a system call, until the test is over."""
    over = threading.Event()
    yield lambda problem: over.wait()
    over.set()


@pytest.fixture
def alarm():
    def ring(*_):
        raise TimeoutError("the caller's alarm")

    handler, timer = signal.signal(signal.SIGALRM, ring), signal.getitimer(signal.ITIMER_REAL)
    yield ring
    signal.setitimer(signal.ITIMER_REAL, *timer)
    signal.signal(signal.SIGALRM, handler)


@needs_timers
def test_the_callers_alarm_rings_in_the_caller_and_is_no_finding(alarm, blocks):
    signal.setitimer(signal.ITIMER_REAL, 0.2)
    with pytest.raises(TimeoutError, match="the caller's alarm"):
        hunt(blocks, timeout=600)


@needs_timers
def test_timers_handlers_filters_and_threads_are_as_they_were(alarm, monkeypatch):
    def solver(problem):
        assert signal.getsignal(signal.SIGALRM) is alarm
        assert signal.getitimer(signal.ITIMER_REAL)[0] > 500
        warnings.warn("the solver's own", stacklevel=1)
        return reflsn.solve(problem)

    monkeypatch.delattr(os, "fork")
    warnings.simplefilter("error", UserWarning)
    signal.setitimer(signal.ITIMER_REAL, 1000)
    before = list(warnings.filters), set(threading.enumerate())
    assert not hunt(solver, examples=5).findings
    assert warnings.filters == before[0] and set(threading.enumerate()) <= before[1]


def test_a_loop_is_ended_also_off_the_main_thread():
    before = set(threading.enumerate())
    with ThreadPoolExecutor(1) as pool:
        (found,) = pool.submit(hunt, spins, size=2, timeout=0.3, first=True).result().findings
    assert (found.kind, found.problem.m, found.problem.n) == ("hang", 0, 1)
    for thread in set(threading.enumerate()) - before:
        thread.join(30)
        assert not thread.is_alive()


def test_a_call_that_cannot_be_ended_is_left_behind_a_few_times_only(blocks):
    before = threading.active_count()
    result = hunt(blocks, timeout=0.01)
    assert [found.kind for found in result.findings] == ["hang"]
    assert result.stopped == "too many crashes or hangs"
    assert threading.active_count() - before < 10


def test_the_time_limit_ends_a_call_and_is_no_hang(blocks):
    result = hunt(blocks, timeout=600, time_limit=0.2)
    assert result.stopped == "time limit" and not result.findings


def test_ctrl_c_ends_a_call():
    def solver(problem):
        signal.raise_signal(signal.SIGINT)
        while True:
            time.sleep(0.01)

    with pytest.raises(KeyboardInterrupt):
        hunt(solver, timeout=600)


def test_a_function_that_needs_the_main_thread_gets_it():
    def solver(problem):
        signal.signal(signal.SIGINT, signal.getsignal(signal.SIGINT))
        return spins(problem)

    assert [found.kind for found in hunt(solver, size=2, timeout=0.3, first=True).findings] == [
        "hang"
    ]
