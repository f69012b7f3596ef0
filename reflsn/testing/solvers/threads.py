"""Run a function in this process and outlive its hang, with no timer and no signal handler.

The function runs on a thread of its own while the caller waits, so the caller's alarm and Ctrl-C
work as usual. A hang in Python code is ended by raising an exception in that thread. One in a
system call or in native code cannot be ended: its thread is left behind, and stops if it returns.
"""

import contextlib
import contextvars
import ctypes
import queue
import threading
import time

from reflsn.model.problem import Problem
from reflsn.testing.answer import Answer, Call, ignoring_warnings
from reflsn.testing.solvers.child import hang

# On Windows a wait on a lock ignores Ctrl-C, so we wait in slices of this many seconds.
_SLICE = 0.1
# A function may swallow the exception with a bare `except`, so it is raised more than once.
_STOP_ATTEMPTS, _STOP_SECONDS = 4, 0.05
_NEEDS_MAIN_THREAD = "only works in main thread"


class _Stop(BaseException):
    """Not an Exception, so that the solver does not catch it."""


class SolverThread:
    """Starts on first use, and again after each hang."""

    def __init__(self) -> None:
        self._thread: threading.Thread | None = None
        self._left_behind: list[threading.Thread] = []
        self._needs_main_thread = False

    def __enter__(self) -> "SolverThread":
        return self

    def __exit__(self, *_: object) -> None:
        if self._thread is not None:
            self._requests.put(None)
            self._thread.join()

    def stuck(self) -> int:
        """How many calls that hung are still running."""
        return sum(thread.is_alive() for thread in self._left_behind)

    def answer(self, call: Call, problem: Problem, timeout: float) -> Answer:
        with ignoring_warnings():
            if not self._needs_main_thread:
                answer = self._on_own_thread(call, problem, timeout)
                if answer.status != "crash" or _NEEDS_MAIN_THREAD not in answer.detail:
                    return answer
                self._needs_main_thread = True  # The function sets a signal handler of its own.
            return _on_this_thread(call, problem, timeout)

    def _on_own_thread(self, call: Call, problem: Problem, timeout: float) -> Answer:
        if self._thread is None:
            self._start()
        end, reply = time.monotonic() + timeout, None
        try:
            self._requests.put((call, problem))
            while reply is None and (left := end - time.monotonic()) > 0:
                with contextlib.suppress(queue.Empty):
                    reply = self._replies.get(timeout=min(left, _SLICE))
        finally:
            if reply is None:
                self._abandon()
        if isinstance(reply, BaseException):
            raise reply
        return reply or hang(timeout)

    def _start(self) -> None:
        requests: queue.SimpleQueue[tuple[Call, Problem] | None] = queue.SimpleQueue()
        replies: queue.SimpleQueue[Answer | BaseException] = queue.SimpleQueue()

        def serve() -> None:
            with contextlib.suppress(_Stop):
                for call, problem in iter(requests.get, None):
                    try:
                        replies.put(call.run(problem))
                    except BaseException as error:  # Such as pytest's skip, meant for the caller.
                        replies.put(error)

        # The copy carries the caller's settings of decimal, gmpy2 and NumPy to the function.
        context = contextvars.copy_context()
        thread = threading.Thread(target=context.run, args=(serve,), name="solver", daemon=True)
        self._requests, self._replies = requests, replies
        thread.start()
        self._thread = thread

    def _abandon(self) -> None:
        thread, self._thread = self._thread, None
        assert thread is not None
        self._requests.put(None)
        for _ in range(_STOP_ATTEMPTS):
            if thread.is_alive():
                _interrupt(thread)
                thread.join(_STOP_SECONDS)
        self._left_behind.append(thread)


def _on_this_thread(call: Call, problem: Problem, timeout: float) -> Answer:
    """Here a hang ends only when Python code next runs, so a long sleep is waited for."""
    caller, done = threading.current_thread(), threading.Event()

    def watch() -> None:
        if not done.wait(min(timeout, threading.TIMEOUT_MAX)):
            _interrupt(caller)

    watchdog = threading.Thread(target=watch, daemon=True)
    try:
        try:
            watchdog.start()
            return call.run(problem)
        finally:
            done.set()
            watchdog.join()
    except _Stop:
        return hang(timeout)


def _interrupt(thread: threading.Thread) -> None:
    assert thread.ident is not None
    ctypes.pythonapi.PyThreadState_SetAsyncExc(
        ctypes.c_ulong(thread.ident), ctypes.py_object(_Stop)
    )
