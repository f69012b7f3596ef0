"""Run a native solver in a helper process, where a time limit or Ctrl-C can end it.

HiGHS, PIQP and SuperLU cannot be stopped at will, may crash, and keep state that the caller's own
use of them would share. A helper is kept for the next job, and exits when none comes for a while.

Where there is no interpreter to start, as in a frozen application, a task runs to its end in a
thread of its own. HiGHS keeps its scheduler per thread, so the caller's is still left alone.
"""

import atexit
import os
import pickle
import sys
import threading
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, suppress
from queue import SimpleQueue
from typing import TYPE_CHECKING, Any, TypeVar

from reflsn.processes.interpreter import ChildDied, ChildInterpreter
from reflsn.processes.serving import RAISED, YIELDED, Reply, perform
from reflsn.processes.threads import start_thread, wait_for

if TYPE_CHECKING:
    from reflsn.model.deadline import Deadline

T = TypeVar("T")

IDLE_SECONDS = 10.0
# Seconds allowed for a generator to reach its next `yield` once it is no longer wanted. A new
# helper would take as long to load SciPy.
_GRACE = 0.5
# Starting BLAS's threads takes longer than our few dense products do.
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1"}


def run_in_child(task: Callable[..., T | None], *arguments: Any, deadline: "Deadline") -> T | None:
    """task(*arguments), or None if it fails. The task is a function at the top of a module."""
    with Job(task, *arguments, deadline=deadline) as job:
        result: T | None = job.result()
    return result


class Job:
    """A task that runs while the caller's `with` block does, and is ended with it.

    If its helper dies, as by the kernel's out-of-memory killer, it runs once more on a new one.
    """

    failure: Exception | None = None
    """Why there is no result: what the task raised, or `ChildDied`."""

    def __init__(self, task: Callable[..., Any], *arguments: Any, deadline: "Deadline") -> None:
        self._call, self._deadline = (task, arguments), deadline
        self._replies: SimpleQueue[Reply | Exception] = SimpleQueue()
        self._finished, self._changing_helper = threading.Event(), threading.Lock()
        self._items_relayed, self._is_wanted = 0, True

    def __enter__(self) -> "Job":
        self._deadline.check()
        self._helper = _pool.borrow()
        try:
            self._thread = start_thread(self._collect)
        except BaseException:
            self._abandon()
            raise
        return self

    def __iter__(self) -> Iterator[Any]:
        """What a generator function yields, other than None, until it ends or fails."""
        kind = YIELDED
        while kind == YIELDED:
            reply = wait_for(self._replies, self._deadline)
            if isinstance(reply, Exception):
                self.failure = reply
                return
            kind, value = reply[0], pickle.loads(reply[1])
            if kind == RAISED:
                self.failure = value
            elif value is not None:
                yield value

    @property
    def has_ended(self) -> bool:
        return self._finished.is_set()

    def result(self) -> Any:
        """What a plain function returns, or None if it fails."""
        return next(iter(self), None)

    def __exit__(self, *_: object) -> None:
        self._is_wanted = False
        try:
            if self._items_relayed:
                self._finished.wait(min(_GRACE, self._deadline.remaining()))
        finally:
            self._abandon()
            self._thread.join()

    def _abandon(self) -> None:
        with self._changing_helper:
            self._is_wanted = False
            if self._helper:
                self._helper.kill()

    def _collect(self) -> None:
        last: Reply | Exception
        try:
            last = self._run(pickle.dumps(self._call))
        except Exception as error:
            last = error
        # The helper is free for another job at once, though the caller's block may go on.
        with self._changing_helper:
            _pool.give_back(self._helper)
            self._helper = None
        self._finished.set()
        self._replies.put(last)

    def _run(self, request: bytes) -> Reply:
        for is_replacement in (False, True):
            if not (helper := self._helper):
                break
            try:
                return self._relay(helper.exchange(request))
            except ChildDied:
                with self._changing_helper:
                    if not self._is_wanted or (is_replacement and helper.has_started):
                        raise
                    _pool.give_back(helper)
                    self._helper = None if is_replacement else _pool.borrow()
        return self._relay(perform(request))

    def _relay(self, replies: Generator[Reply, None, None]) -> Reply:
        """Pass on a generator's items, but for those that came before a helper died."""
        with closing(replies):
            for position, reply in enumerate(replies):
                if reply[0] != YIELDED or not self._is_wanted:
                    break
                if position == self._items_relayed:
                    self._items_relayed += 1
                    self._replies.put(reply)
        return reply


def start_early(*modules: str) -> None:
    """Have a helper import these modules on another core, ahead of the first job."""
    _pool.give_back(_pool.borrow(*modules))


@atexit.register
def stop_helpers() -> None:
    """End the idle helpers."""
    _pool.keep_idle(0)


def core_count() -> int:
    """The cores that this process may use."""
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class _Pool:
    """Each running job has a helper. When none runs, at most one helper for each core is kept."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._idle: list[ChildInterpreter] = []
        self._lent: set[ChildInterpreter] = set()

    def borrow(self, *preload: str) -> ChildInterpreter | None:
        with self._lock:
            self.keep_idle(len(self._idle))
            # The one last used comes first, so that spare ones stay idle until they exit.
            if helper := self._idle.pop() if self._idle else _start(preload):
                self._lent.add(helper)
        return helper

    def give_back(self, helper: ChildInterpreter | None) -> None:
        if helper is None:
            return
        with self._lock:
            self._idle.append(helper)
            self._lent.discard(helper)
            is_in_use = any(lent.is_running for lent in self._lent)
            self.keep_idle(len(self._idle) if is_in_use else core_count())

    def keep_idle(self, count: int) -> None:
        """Close those that have exited, and all but the latest `count` of the others."""
        with self._lock:
            helpers, self._idle = self._idle, []
            for helper in reversed(helpers):
                if len(self._idle) < count and helper.is_running:
                    self._idle.insert(0, helper)
                else:
                    helper.close()


def _start(preload: tuple[str, ...]) -> ChildInterpreter | None:
    # In an application that embeds Python, `sys.executable` may be the application itself.
    program = os.path.basename(sys.executable or "").lower()
    if program.startswith(("python", "pypy")) and not getattr(sys, "frozen", False):
        with suppress(OSError):
            return ChildInterpreter(
                environment=_ENVIRONMENT,
                preload=preload,
                idle_seconds=IDLE_SECONDS,
                site_hooks=False,
            )
    return None


def _new_pool() -> None:
    global _pool
    _pool = _Pool()


_pool = _Pool()
if sys.platform != "win32":
    os.register_at_fork(after_in_child=_new_pool)
