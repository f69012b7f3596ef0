"""A new Python interpreter that runs functions for this process.

It is never a fork, and does not import the caller's script, which so needs no main guard.
"""

import math
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import suppress
from queue import SimpleQueue
from typing import TYPE_CHECKING, Any, TypeVar

from reflsn.processes.child import ChildProcess, Output, describe_exit
from reflsn.processes.serving import GO_ON, RAISED, READY, STOP, YIELDED, Reply, receive, send
from reflsn.processes.threads import start_thread, wait_for

if TYPE_CHECKING:
    from reflsn.model.deadline import Deadline

T = TypeVar("T")

# The arguments are the import path, and then the four of `serving.main`.
_PROGRAM = (
    "import sys; sys.path[:], rest, sys.argv[1:] = sys.argv[1:-4], sys.argv[-4:], []; "
    "from reflsn.processes.serving import main; main(*rest)"
)
# A child that has closed its pipe may still be exiting, and its own exit status is the one to give.
_EXIT_SECONDS = 5


class ChildDied(Exception):
    """A child process ended before it had answered. The message says how."""


class ChildInterpreter(ChildProcess):
    """Runs one function at a time. The function, its arguments and its result are pickled.

    It imports `preload` at once, prints to `output`, and exits once idle for `idle_seconds`.
    Without `site_hooks` it starts sooner, and finds modules by this process's import path alone.
    """

    def __init__(
        self,
        *,
        output: Output = subprocess.DEVNULL,
        environment: Mapping[str, str] | None = None,
        preload: Sequence[str] = (),
        idle_seconds: float = math.inf,
        site_hooks: bool = True,
    ) -> None:
        self.has_started = False
        settings = " ".join(preload), str(idle_seconds)
        # -P keeps the current folder off the path until ours replaces it.
        flags = ["-P"] if site_hooks else ["-P", "-S"]
        command = [sys.executable, *flags, "-c", _PROGRAM, *_import_path(), *settings]
        super().__init__(
            command, stdout=output, stderr=output, environment=environment, connected=True
        )

    def call(self, function: Callable[..., T], *arguments: Any, deadline: "Deadline") -> T:
        """Return or raise as the function does. The deadline, or Ctrl-C, kills the child."""
        request = pickle.dumps((function, arguments))
        outcome: SimpleQueue[Reply | Exception] = SimpleQueue()

        def collect() -> None:
            try:
                outcome.put(next(self.exchange(request)))
            except Exception as error:
                outcome.put(error)

        thread = start_thread(collect)
        try:
            reply = wait_for(outcome, deadline)
        except BaseException:
            self.kill()
            raise
        finally:
            thread.join()
        if isinstance(reply, Exception):
            raise reply
        if reply[0] == RAISED:
            raise pickle.loads(reply[1])
        result: T = pickle.loads(reply[1])
        return result

    def exchange(self, request: bytes) -> Generator[Reply, None, None]:
        """The replies to a request. This blocks until the child answers, dies or is killed."""
        try:
            self.has_started = self.has_started or receive(self.replies) == READY
            send(self.requests, request)
            while (message := receive(self.replies)).startswith(YIELDED):
                try:
                    yield YIELDED, message[1:]
                except GeneratorExit:
                    send(self.requests, STOP)
                    return
                send(self.requests, GO_ON)
        except (OSError, EOFError):
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_EXIT_SECONDS)
            raise ChildDied(describe_exit(self.kill())) from None
        except MemoryError:
            self.kill()  # The rest of a message is still in the pipe.
            raise
        yield message[:1], message[1:]


def _import_path() -> list[str]:
    """Ours, without the current folder, where a stray `signal.py` would stand in for Python's.

    That folder stays if this package is in it, or the child might find another copy of reflsn.
    """
    home = os.path.realpath(os.path.join(os.path.dirname(__file__), os.pardir, os.pardir))
    entries = [path for path in sys.path if isinstance(path, str)]
    try:
        here = os.path.realpath(os.curdir)
    except OSError:  # It has been deleted.
        here, entries = "", list(filter(os.path.isabs, entries))
    paths = [path for path in map(os.path.realpath, entries) if path != here or path == home]
    return paths if home in paths else [*paths, home]
