"""A child process. Every process that reflsn starts is one of these."""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from io import FileIO
from typing import IO, TYPE_CHECKING, Any

from reflsn.processes.lifeline import Lifeline
from reflsn.processes.threads import SLICE_SECONDS

if TYPE_CHECKING:
    from reflsn.model.deadline import Deadline

Output = IO[bytes] | int | None

_children: set["ChildProcess"] = set()
# Held while a child's descriptors are opened or closed, so that a fork finds each one on record.
_CHANGING = threading.RLock()


class ChildProcess:
    """A program that ends, with all that it started, at `close` or when this process ends.

    It is in a new process group, so Ctrl-C reaches this process alone. Its standard input is
    empty. With `connected` it gets two more arguments, the ends of the pipes `requests` and
    `replies`, which `serving.inherited` opens.
    """

    requests: FileIO
    replies: FileIO

    def __init__(
        self,
        command: Sequence[str],
        *,
        stdout: Output,
        stderr: Output,
        environment: Mapping[str, str] | None = None,
        connected: bool = False,
    ) -> None:
        self._lifeline, self._first_lifeline, self._pipes = Lifeline(), Lifeline(), ExitStack()
        with _CHANGING, ExitStack() as after_start, ExitStack() as on_failure:
            on_failure.enter_context(self._pipes)
            on_failure.callback(self._first_lifeline.cut)
            shared, group = [], 0
            if connected:
                their_requests, self.requests = _pipe(after_start, self._pipes)
                self.replies, their_replies = _pipe(self._pipes, after_start)
                shared = [_inheritable(their_requests), _inheritable(their_replies)]
            elif sys.platform != "win32":
                # This process may die before it can tie the child. One with pipes would see them
                # close, but any other must start in a group that is held already. It is tied as
                # well, in case it goes on to lead its own group, as `timeout` does.
                group = self._first_lifeline.new_group()
            self._process = subprocess.Popen(
                [*command, *map(str, shared)],
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
                env={**os.environ, **environment} if environment else None,
                **_platform_options(shared, group),
            )
            on_failure.callback(self.close)
            _children.add(self)
            self._lifeline.tie(self._process.pid)
            on_failure.pop_all()

    def __enter__(self) -> "ChildProcess":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def is_running(self) -> bool:
        return self._process.poll() is None

    def wait(self, deadline: "Deadline") -> int:
        """The exit status, which is minus the signal's number if a signal killed it."""
        while True:
            with suppress(subprocess.TimeoutExpired):
                return self._process.wait(min(SLICE_SECONDS, deadline.remaining()))
            deadline.check()

    def kill(self) -> int:
        """Give the exit status. Another thread may be using the pipes, and will find them ended."""
        with _CHANGING:
            # Once the leader has been waited for, its number may be another's. The lifeline
            # still knows the group.
            if sys.platform != "win32" and self.is_running:
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(self._process.pid, signal.SIGKILL)
            self._lifeline.cut()
            self._first_lifeline.cut()
        self._process.kill()
        return self._process.wait()

    def close(self) -> None:
        self.kill()
        with _CHANGING:
            self._pipes.close()
            _children.discard(self)

    def _disown(self) -> None:
        self._process.returncode = 0  # It is not the fork's to kill or to wait for.
        self._lifeline.disown()
        self._first_lifeline.disown()
        self._pipes.close()


def describe_exit(status: int) -> str:
    if status < 0 and -status in set(signal.Signals):
        return f"killed by {signal.Signals(-status).name}"
    return f"exit status {status}"


def _pipe(reader: ExitStack, writer: ExitStack) -> tuple[FileIO, FileIO]:
    """The two ends, each closed by its stack. They have no buffer, and so no lock to be forked."""
    reading, writing = map(_past_standard_streams, os.pipe())
    return reader.enter_context(FileIO(reading)), writer.enter_context(FileIO(writing, "w"))


def _past_standard_streams(descriptor: int) -> int:
    """If the shell has closed 0, 1 or 2, a new pipe gets that number, which the child reuses."""
    if descriptor > 2:
        return descriptor
    try:
        return _past_standard_streams(os.dup(descriptor))
    finally:
        os.close(descriptor)


def _inheritable(pipe: FileIO) -> int:
    """The number by which the child will know the pipe."""
    if sys.platform == "win32":
        import msvcrt

        os.set_handle_inheritable(handle := msvcrt.get_osfhandle(pipe.fileno()), True)
        return handle
    return pipe.fileno()


def _platform_options(shared: list[int], group: int) -> dict[str, Any]:
    if sys.platform == "win32":
        startup = subprocess.STARTUPINFO(lpAttributeList={"handle_list": shared})
        return {"startupinfo": startup, "creationflags": subprocess.CREATE_NO_WINDOW}
    return {"pass_fds": shared, "process_group": group}


def _disown_children() -> None:
    """A fork that kept its copies of the lifelines would keep the children alive."""
    while _children:
        _children.pop()._disown()
    _CHANGING.release()


if sys.platform != "win32":
    os.register_at_fork(
        before=_CHANGING.acquire,
        after_in_parent=_CHANGING.release,
        after_in_child=_disown_children,
    )
