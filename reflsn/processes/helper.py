"""The helper process of `jobs`: it reads pickled tasks, and writes pickled replies."""

import contextlib
import os
import pickle
import sys
from _thread import start_new_thread
from collections.abc import Callable, Iterator
from importlib import import_module
from importlib.util import find_spec, module_from_spec
from queue import SimpleQueue
from types import GeneratorType
from typing import Any, BinaryIO

READY = b"reflsn helper\n"
# The request that ends a generator at its next `yield`.
CANCEL = b""
# The kinds of reply. UNAVAILABLE means that the task's libraries could not be imported.
MORE, LAST, UNAVAILABLE = range(3)
NOTHING = pickle.dumps(None)

Reply = tuple[int, bytes]
"""A kind and a pickled result. Opening that can import, so it is left to the thread that asked."""


def replies(task: Callable[..., Any], arguments: tuple[Any, ...]) -> Iterator[Reply]:
    try:
        result = task(*arguments)
        if isinstance(result, GeneratorType):
            yield from ((MORE, pickle.dumps(item)) for item in result)
            result = None
        yield LAST, pickle.dumps(result)
    except ImportError:
        yield UNAVAILABLE, NOTHING
    except Exception:  # Whatever a hint does wrong, the exact method carries on without it.
        yield LAST, NOTHING


def serve() -> None:
    """Answer requests until the parent closes the pipe or ends."""
    import signal

    # Ctrl-C reaches a terminal's whole process group, and is for the parent to act on.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Starting BLAS's threads takes longer than our few dense products do.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    # The pipes move to descriptors of their own, so that nothing a solver prints can enter them.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    _spare_highs_numpy()
    for module in sys.argv[1].split():
        with contextlib.suppress(ImportError):
            import_module(module)
    requests: SimpleQueue[bytes] = SimpleQueue()
    start_new_thread(_listen, (incoming, requests))
    outgoing.write(READY)
    outgoing.flush()
    while True:
        if (request := requests.get()) == CANCEL:
            continue
        for reply in replies(_perform, (request,)):
            cancelled = not requests.empty()
            outgoing.write(pickle.dumps((LAST, NOTHING) if cancelled else reply))
            outgoing.flush()
            if cancelled:
                break


def _perform(request: bytes) -> Any:
    task, arguments = pickle.loads(request)
    return task(*arguments)


def _listen(incoming: BinaryIO, requests: SimpleQueue[bytes]) -> None:
    """Reading goes on during a task, so that the parent's end is seen at once."""
    try:
        while True:
            requests.put(pickle.load(incoming))
    finally:
        os._exit(0)


def _spare_highs_numpy() -> None:
    """Make `highspy._core` importable without the package's Python layer, which loads NumPy.

    That import takes longer than HiGHS does on most models. No other code shares this process.
    """
    if spec := find_spec("highspy"):
        sys.modules["highspy"] = module_from_spec(spec)
