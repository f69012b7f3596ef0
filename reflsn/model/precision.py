"""FLINT's working precision, which is one setting for the whole process."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from reflsn.model.deadline import NEVER, Deadline

_TURN = threading.RLock()
# A waiting thread looks at its deadline and at Ctrl-C this often, which no one can notice.
_POLL_SECONDS = 0.05


@contextmanager
def precision(bits: int, deadline: Deadline = NEVER) -> Iterator[None]:
    """Run a block at this precision, and then put the caller's back. Threads take turns."""
    import flint

    has_turn = False
    try:
        while not (has_turn := _TURN.acquire(timeout=_POLL_SECONDS)):
            deadline.check()
        saved = flint.ctx.prec
        try:
            flint.ctx.prec = bits
            yield
        finally:
            flint.ctx.prec = saved
    finally:
        if has_turn:
            _TURN.release()
