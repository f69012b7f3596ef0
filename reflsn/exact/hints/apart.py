"""Run a native solver so that a time limit or Ctrl-C can stop it, and its crash is not ours."""

import contextlib
import os
import pickle
import select
import signal
import threading
import warnings
from collections.abc import Callable
from typing import NoReturn, TypeVar

from reflsn.model.deadline import Deadline

T = TypeVar("T")

# A solver finishes a matrix with fewer nonzeros than this before anyone would wish to stop it.
_QUICK = 3000


def run_apart(task: Callable[[], T | None], nonzeros: int, deadline: Deadline) -> T | None:
    """The task's result, or None if it fails. PIQP cannot be interrupted, hence a process."""
    deadline.check()
    if nonzeros < _QUICK or not hasattr(os, "fork"):
        return _attempt(task)
    reading, writing = os.pipe()
    try:
        with warnings.catch_warnings():
            # The child takes no lock that another thread could have held.
            warnings.simplefilter("ignore", DeprecationWarning)
            child = os.fork()
    except OSError:
        os.close(reading)
        os.close(writing)
        return _attempt(task)
    if child == 0:
        _serve(task, writing)
    try:
        os.close(writing)
        return _receive(reading, deadline)  # type: ignore[return-value]
    finally:
        os.close(reading)
        with contextlib.suppress(ProcessLookupError, ChildProcessError):
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)


def _attempt(task: Callable[[], T | None]) -> T | None:
    try:
        return task()
    except Exception:  # Whatever a hint does wrong, the exact method carries on without it.
        return None


def _serve(task: Callable[[], object], pipe: int) -> NoReturn:
    def answer() -> None:
        with contextlib.suppress(OSError), open(pipe, "wb") as stream:
            pickle.dump(_attempt(task), stream)

    try:
        # HiGHS ties its workers to the calling thread, and the parent's did not survive the fork.
        worker = threading.Thread(target=answer)
        worker.start()
        worker.join()
    finally:
        os._exit(0)


def _receive(pipe: int, deadline: Deadline) -> object:
    chunks = []
    waiting = select.poll()
    waiting.register(pipe, select.POLLIN)
    while True:
        deadline.check()
        if waiting.poll(50):
            if not (chunk := os.read(pipe, 1 << 20)):
                break
            chunks.append(chunk)
    return _attempt(lambda: pickle.loads(b"".join(chunks)))
