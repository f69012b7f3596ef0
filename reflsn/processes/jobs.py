"""Run a native solver in a helper process, where a time limit or Ctrl-C can end it.

HiGHS, PIQP and SuperLU cannot be stopped at will, may crash, and keep state that the caller's own
use of them would share. The helper is a new interpreter, never a fork, and imports nothing of the
caller's, so a script needs no main guard. It is kept for the next call, and ends with its parent.

Where there is no interpreter to start, as in a frozen application, a task runs to its end in a
thread of its own. HiGHS keeps its scheduler per thread, so the caller's is still left alone.
"""

import atexit
import contextlib
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any, TypeVar

from reflsn.processes.helper import (
    CANCEL,
    LAST,
    MORE,
    NOTHING,
    READY,
    UNAVAILABLE,
    Reply,
    replies,
)

if TYPE_CHECKING:
    from reflsn.model.deadline import Deadline

T = TypeVar("T")

# Seconds between looks at the deadline: prompt to a person, and no load on the machine.
_PATIENCE = 0.05
# Seconds allowed for a cancelled generator to end. A new helper would take as long to load SciPy.
_GRACE = 0.5
_PROGRAM = (
    "import sys; sys.path[:] = sys.argv[2:]; from reflsn.processes.helper import serve; serve()"
)
_BROKEN = (OSError, EOFError, ValueError, pickle.UnpicklingError)

# Idle helpers by their parent's process id, since a child that the caller forks must not use them.
_idle: dict[int, list["_Helper"]] = {}


def run_in_child(task: Callable[..., T | None], *arguments: Any, deadline: "Deadline") -> T | None:
    """task(*arguments), or None if it fails. The task is a function at the top of a module."""
    with Job(task, *arguments, deadline=deadline) as job:
        result: T | None = job.result()
    return result


class Job:
    """A task that runs while the caller's `with` block does, and is ended with it."""

    def __init__(self, task: Callable[..., Any], *arguments: Any, deadline: "Deadline") -> None:
        self._task, self._arguments, self._deadline = task, arguments, deadline
        self._replies: SimpleQueue[Reply] = SimpleQueue()
        self._finished, self._ending = threading.Event(), threading.Lock()
        self._has_yielded = self._abandoned = False
        # A thread does the waiting, since Windows cannot wait on a pipe with a timeout.
        self._thread = threading.Thread(target=self._collect, daemon=True)

    def __enter__(self) -> "Job":
        self._deadline.check()
        self._helper = _borrow()
        self._thread.start()
        return self

    def __iter__(self) -> Iterator[Any]:
        """What a generator function yields, other than None, until it ends or fails."""
        kind = MORE
        while kind == MORE:
            self._deadline.check()
            with contextlib.suppress(Empty):
                kind, result = self._replies.get(timeout=_PATIENCE)
                if result != NOTHING:
                    self._has_yielded = True
                    yield pickle.loads(result)

    @property
    def has_ended(self) -> bool:
        return self._finished.is_set()

    def result(self) -> Any:
        """What a plain function returns, or None if it fails."""
        return next(iter(self), None)

    def __exit__(self, *_: object) -> None:
        helper = self._helper
        try:
            if helper and self._has_yielded:
                with self._ending:
                    if not self._finished.is_set():
                        helper.cancel()
                self._finished.wait(_GRACE)
        finally:
            with self._ending:
                self._abandoned = not self._finished.is_set()
            if helper and self._abandoned:
                helper.process.kill()
            self._thread.join()
            if helper and self._abandoned:
                helper.stop()

    def _collect(self) -> None:
        last: Reply = (UNAVAILABLE, NOTHING)
        try:
            if self._helper:
                last = self._relay(self._helper.replies(self._task, self._arguments))
            if last[0] == UNAVAILABLE and not self._abandoned:
                last = self._relay(replies(self._task, self._arguments))
        finally:
            self._finish()
            self._replies.put(last)

    def _finish(self) -> None:
        """The helper is free for another job at once, though the caller's block may go on."""
        with self._ending:
            if self._helper and not self._abandoned:
                _idle.setdefault(os.getpid(), []).append(self._helper)
            self._finished.set()

    def _relay(self, source: Iterator[Reply]) -> Reply:
        while (reply := next(source))[0] == MORE and not self._abandoned:
            self._replies.put(reply)
        return reply


def start_early(*modules: str) -> None:
    """Have a helper import these modules on another core, ahead of the first call."""
    if not _idle.get(os.getpid()) and (helper := _start(*modules)):
        _idle.setdefault(os.getpid(), []).append(helper)


@atexit.register
def stop_helpers() -> None:
    for helper in _idle.pop(os.getpid(), []):
        helper.stop()


class _Helper:
    def __init__(self, *modules: str) -> None:
        package_parent = os.path.abspath(os.path.join(__file__, *[os.pardir] * 3))
        paths = [os.path.abspath(path) for path in sys.path if isinstance(path, str)]
        if package_parent not in paths:
            paths.append(package_parent)
        self._ready = False
        # -S skips the site's start-up hooks, whose effect on the path is already in `paths`.
        self.process = subprocess.Popen(
            [sys.executable, "-S", "-c", _PROGRAM, " ".join(modules), *paths],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def is_alive(self) -> bool:
        return self.process.poll() is None

    def replies(self, task: object, arguments: object) -> Iterator[Reply]:
        """The replies to a task. A crash counts as a last reply with no result."""
        process = self.process
        assert process.stdin and process.stdout
        try:
            # The inner pickle is opened by the helper's main thread, where it may import or fail.
            request = pickle.dumps(pickle.dumps((task, arguments)))
            self._ready = self._ready or process.stdout.read(len(READY)) == READY
            if not self._ready:
                process.kill()
                yield UNAVAILABLE, NOTHING
            process.stdin.write(request)
            process.stdin.flush()
            while True:
                yield pickle.load(process.stdout)
        except _BROKEN:
            process.kill()
        process.wait()
        yield LAST, NOTHING

    def cancel(self) -> None:
        assert self.process.stdin
        with contextlib.suppress(OSError):
            self.process.stdin.write(pickle.dumps(CANCEL))
            self.process.stdin.flush()

    def stop(self) -> None:
        self.process.kill()
        with contextlib.suppress(OSError), self.process:
            pass  # Leaving the block closes the pipes and collects the exit status.


def _borrow() -> _Helper | None:
    """A helper for this thread alone."""
    idle = _idle.get(os.getpid(), [])
    with contextlib.suppress(IndexError):
        while not (helper := idle.pop()).is_alive():
            helper.stop()
        return helper
    return _start()


def _start(*modules: str) -> _Helper | None:
    # In an application that embeds Python, `sys.executable` may be the application itself.
    program = os.path.basename(sys.executable or "").lower()
    if getattr(sys, "frozen", False) or not program.startswith(("python", "pypy")):
        return None
    try:
        return _Helper(*modules)
    except OSError:
        return None
