"""A child process that runs a solver, so that its crash or its hang can be outlived."""

import contextlib
import faulthandler
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.errors import InputError
from reflsn.model.problem import Problem
from reflsn.testing.answer import OUR_FOLDER, Answer, Call, describe

LOAD_SECONDS = 300
_ORPHAN_SECONDS = 30
_TAIL_BYTES = 20_000
# The child gets the parent's import path before it imports anything of ours.
_BOOT = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


class Child:
    """Starts on first use, and again after each death. `load` runs first, untimed."""

    def __init__(self, load: Callable[[], Any]) -> None:
        self._load = load
        self._process: subprocess.Popen[bytes] | None = None
        self._loaded: Any = None

    def __enter__(self) -> "Child":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def start(self, deadline: Deadline = NEVER) -> Any:
        """Return what `load` returned. A solver that cannot be loaded is bad input."""
        if self._process is None:
            self._log = tempfile.TemporaryFile()  # noqa: SIM115 (closed with the process)
            self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
            self._process = subprocess.Popen(
                [sys.executable, "-c", _BOOT, *sys.path],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log,
                start_new_session=True,
            )
            pipes = (self._process.stdout, self._replies)
            threading.Thread(target=_collect, args=pipes, daemon=True).start()
            self._loaded = self._ask(self._load, (), min(LOAD_SECONDS, deadline.remaining() + 0.01))
            if isinstance(self._loaded, Answer):
                self.close()
                deadline.check()
                raise InputError(f"the solver could not be loaded: {self._loaded.detail}")
        return self._loaded

    def answer(self, call: Call, problem: Problem, timeout: float) -> Answer:
        self.start()
        answer: Answer = self._ask(call.answer, (problem,), timeout)
        return answer

    def close(self) -> None:
        if self._process is not None:
            process, self._process = self._process, None
            end_process(process)
            with contextlib.suppress(OSError):
                process.stdin.close()  # type: ignore[union-attr]
            self._log.close()

    def _ask(self, function: Callable[..., Any], arguments: tuple[Any, ...], timeout: float) -> Any:
        process = self._process
        assert process is not None and process.stdin is not None
        timeout = min(timeout, 1e6)
        with contextlib.suppress(OSError):  # A dead child shows as the end of its replies.
            pickle.dump((function, arguments, timeout), process.stdin)
            process.stdin.flush()
        try:
            reply = self._replies.get(timeout=timeout)
        except queue.Empty:
            self.close()
            return hang(timeout)
        if reply is not EOFError:
            return reply
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(5)
        # A fatal signal leaves the stack, the solver's frames first.
        output = tail(self._log).partition(f'  File "{OUR_FOLDER}')[0]
        self.close()
        return Answer("crash", detail=describe_exit(process.returncode), traceback=output)


def hang(timeout: float) -> Answer:
    return Answer("hang", detail=f"no answer within {timeout:.3g} s")


def end_process(process: "subprocess.Popen[bytes]") -> None:
    """End a process that has a session of its own, and whatever it started."""
    if hasattr(os, "killpg"):
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()


def describe_exit(code: int) -> str:
    if code < 0 and -code in set(signal.Signals):
        return f"killed by {signal.Signals(-code).name}"
    return f"exit status {code}"


def tail(log: IO[bytes]) -> str:
    log.seek(max(0, log.seek(0, os.SEEK_END) - _TAIL_BYTES))
    return log.read().decode(errors="replace")


def _collect(pipe: IO[bytes], replies: "queue.SimpleQueue[Any]") -> None:
    with pipe, contextlib.suppress(Exception):
        while True:
            replies.put(pickle.load(pipe))
    replies.put(EOFError)


def serve() -> None:
    """The child's loop. The solver's own reading and printing are kept off the two pipes."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    faulthandler.enable()
    while True:
        try:
            function, arguments, timeout = pickle.load(requests)
        except EOFError:
            return
        with contextlib.suppress(OSError):  # Keep this call's output alone.
            os.ftruncate(2, os.lseek(2, 0, os.SEEK_SET))
        # Should the parent be killed, a hanging solver must not run on for ever.
        faulthandler.dump_traceback_later(timeout + _ORPHAN_SECONDS, exit=True)
        try:
            reply = function(*arguments)
        except InputError as error:
            reply = Answer("crash", detail=str(error))
        except BaseException as error:  # A Rust panic is no Exception.
            reply = Answer("crash", detail=describe(error))
        faulthandler.cancel_dump_traceback_later()
        pickle.dump(reply, replies)
        replies.flush()
