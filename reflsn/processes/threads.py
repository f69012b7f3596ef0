"""Wait for another thread, and end a call that cannot be sent to a child process.

A user's closure is such a call. It runs on a thread of its own while the caller waits, so the
caller's alarm and Ctrl-C work as usual. A hang in Python code is ended by raising an exception in
that thread. One in a system call or in native code cannot be ended: its thread is left behind, and
stops if it returns.
"""

import contextvars
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from reflsn.model.deadline import Deadline

T = TypeVar("T")

# On Windows a wait ignores Ctrl-C, so every wait is cut into slices of this many seconds.
SLICE_SECONDS = 0.05
# A function may swallow the exception with a bare `except`, so it is raised more than once.
_STOP_ATTEMPTS = 4


class _Stop(BaseException):
    """Not an Exception, so that the function does not catch it."""


def start_thread(target: Callable[[], object]) -> threading.Thread:
    thread = threading.Thread(target=target, name="reflsn", daemon=True)
    try:
        thread.start()
    except RuntimeError as error:  # There is no room for its stack.
        raise MemoryError(str(error)) from error
    return thread


def wait_for(items: SimpleQueue[T], deadline: "Deadline") -> T:
    """The next item, or TimeLimitError."""
    while True:
        deadline.check()
        with suppress(Empty):
            return items.get(timeout=min(SLICE_SECONDS, deadline.remaining()))


class CallingThread:
    """Runs one function at a time. It starts on first use, and again after each hang."""

    def __init__(self) -> None:
        self._thread: threading.Thread | None = None
        self._left_behind: list[threading.Thread] = []

    def call(self, function: Callable[[], T], deadline: "Deadline") -> T:
        """Return or raise as the function does, or raise TimeLimitError."""
        if self._thread is None:
            self._requests: SimpleQueue[Callable[[], Any] | None] = SimpleQueue()
            self._replies: SimpleQueue[tuple[T, BaseException | None]] = SimpleQueue()
            # The copy carries the caller's settings of decimal, gmpy2 and NumPy to the function.
            run = contextvars.copy_context().run
            self._thread = start_thread(partial(run, _serve, self._requests, self._replies))
        try:
            self._requests.put(function)
            result, error = wait_for(self._replies, deadline)
        except BaseException:
            self._abandon(self._thread)
            raise
        if error:
            raise error
        return result

    def stuck(self) -> int:
        """How many calls that hung are still running."""
        return sum(thread.is_alive() for thread in self._left_behind)

    def close(self) -> None:
        if self._thread is not None:
            self._requests.put(None)
            self._thread.join()
            self._thread = None

    def _abandon(self, thread: threading.Thread) -> None:
        self._thread = None
        self._requests.put(None)
        for _ in range(_STOP_ATTEMPTS):
            if thread.is_alive():
                _interrupt(thread)
                thread.join(SLICE_SECONDS)
        self._left_behind.append(thread)


def call_here(function: Callable[[], T], deadline: "Deadline") -> T:
    """For a function that needs the main thread. A long sleep in it is waited for."""
    caller, done = threading.current_thread(), threading.Event()

    def watch() -> None:
        while not done.wait(min(deadline.remaining(), threading.TIMEOUT_MAX)):
            if not deadline.remaining():
                return _interrupt(caller)

    try:
        watchdog = start_thread(watch)
        try:
            return function()
        finally:
            done.set()
            watchdog.join()
    except _Stop:
        deadline.check()
        raise


def _serve(requests: SimpleQueue[Any], replies: SimpleQueue[Any]) -> None:
    with suppress(_Stop):
        for function in iter(requests.get, None):
            try:
                replies.put((function(), None))
            except BaseException as error:  # Such as pytest's skip, which is meant for the caller.
                replies.put((None, error))


def _interrupt(thread: threading.Thread) -> None:
    import ctypes

    assert thread.ident is not None
    ctypes.pythonapi.PyThreadState_SetAsyncExc(
        ctypes.c_ulong(thread.ident), ctypes.py_object(_Stop)
    )
