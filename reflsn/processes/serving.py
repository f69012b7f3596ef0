"""The child's side of a `ChildInterpreter`, and the messages that the two exchange.

A request is a pickled function with its arguments. The reply is RETURNED or RAISED, with a pickle.
Before it, a generator sends YIELDED for each item, and waits to be told to GO_ON or to STOP.
"""

import os
import pickle
import sys
import threading
from collections.abc import Generator
from contextlib import suppress
from importlib import import_module
from io import FileIO
from types import GeneratorType

from reflsn.processes.blas import guard_blas

READY, GO_ON, STOP = b"ready", b"go on", b"stop"
YIELDED, RETURNED, RAISED = b"y", b"r", b"e"

Reply = tuple[bytes, bytes]
"""A kind and a pickle. Opening that can import, so it is left to the thread that asked."""


def serve(requests: FileIO, replies: FileIO, preload: list[str], idle_seconds: float) -> None:
    """Answer requests until the parent closes the pipe, or sends none for `idle_seconds`."""
    if sys.platform != "win32":
        # A solver's own forks must not hold the pipe open, or its crash would look like a hang.
        os.register_at_fork(after_in_child=replies.close)
    with suppress(EOFError, BrokenPipeError):
        send(replies, READY)
        for module in preload:
            with suppress(ImportError, MemoryError):
                import_module(module)
        while True:
            for kind, content in perform(_next_request(requests, idle_seconds)):
                send(replies, kind + content)
                if kind == YIELDED and receive(requests) == STOP:
                    break


def perform(request: bytes) -> Generator[Reply, None, None]:
    try:
        function, arguments = pickle.loads(request)
        result = function(*arguments)
        if isinstance(result, GeneratorType):
            yield from ((YIELDED, pickle.dumps(item)) for item in result)
            result = None
        yield RETURNED, pickle.dumps(result)
    except Exception as error:  # The parent decides what it means.
        yield RAISED, _pickled_error(error)


def send(pipe: FileIO, message: bytes) -> None:
    rest = memoryview(len(message).to_bytes(8) + message)
    while rest:
        rest = rest[pipe.write(rest) :]


def receive(pipe: FileIO) -> bytes:
    return _read_exactly(pipe, int.from_bytes(_read_exactly(pipe, 8)))


def inherited(number: str, mode: str) -> FileIO:
    """A pipe from the parent.

    It is not standard input, which a solver may read. Also, on Windows the import of NumPy can
    hang while standard input is being read (numpy/numpy#24290).
    """
    descriptor = int(number)
    if sys.platform == "win32":
        import msvcrt

        descriptor = msvcrt.open_osfhandle(descriptor, os.O_RDONLY if mode == "r" else os.O_WRONLY)
    os.set_inheritable(descriptor, False)
    return FileIO(descriptor, mode)


def main(preload: str, idle_seconds: str, requests: str, replies: str) -> None:
    guard_blas()
    serve(inherited(requests, "r"), inherited(replies, "w"), preload.split(), float(idle_seconds))


def _next_request(requests: FileIO, idle_seconds: float) -> bytes:
    if idle_seconds > threading.TIMEOUT_MAX:
        return receive(requests)
    # Windows cannot read a pipe with a timeout. An idle child has nothing to clean up.
    timer = threading.Timer(idle_seconds, os._exit, [0])
    timer.start()
    try:
        return receive(requests)
    finally:
        timer.cancel()


def _read_exactly(pipe: FileIO, count: int) -> bytes:
    rest = whole = memoryview(bytearray(count))
    while rest:
        if not (length := pipe.readinto(rest)):
            raise EOFError
        rest = rest[length:]
    return bytes(whole)


def _pickled_error(error: Exception) -> bytes:
    import traceback

    error.add_note("In the child process:\n" + "".join(traceback.format_tb(error.__traceback__)))
    try:
        pickle.loads(content := pickle.dumps(error))
    except Exception:  # Not every library's errors survive pickling.
        content = pickle.dumps(RuntimeError(f"{type(error).__name__}: {error}"))
    return content
