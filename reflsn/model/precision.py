"""FLINT's working precision, which is one setting for the whole process."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from reflsn.model.deadline import NEVER, Deadline

_TURN = threading.RLock()
# A waiting thread looks at its deadline and at Ctrl-C this often, which no one can notice.
_POLL_SECONDS = 0.05
# The precision to restore after each block that the thread with the turn has entered.
_saved: list[int] = []


@contextmanager
def precision(bits: int, deadline: Deadline = NEVER) -> Iterator[None]:
    """Run a block with FLINT's precision set to `bits`, and then restore the caller's setting.

    The setting is shared by all threads, so a lock admits one thread at a time. A thread that waits
    for the lock still obeys its deadline.
    """
    import flint

    has_turn = False
    try:
        while not (has_turn := _TURN.acquire(timeout=_POLL_SECONDS)):
            deadline.check()
        _saved.append(flint.ctx.prec)
        try:
            flint.ctx.prec = bits
            with deadline.in_force():  # At many digits, a single interval function is slow.
                yield
        finally:
            flint.ctx.prec = _saved[-1]
            _saved.pop()
    finally:
        if has_turn:
            _TURN.release()


def _end_other_threads_turn() -> None:
    """A fork has only the thread that made it, so another's block would never end."""
    global _TURN
    if _TURN.acquire(blocking=False):
        _TURN.release()
        return
    _TURN = threading.RLock()
    while _saved:
        sys.modules["flint"].ctx.prec = _saved.pop()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_end_other_threads_turn)
