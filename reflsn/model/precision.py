"""FLINT's working precision, which is one setting for the whole process."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from reflsn.model.deadline import NEVER, Deadline

_TURN = threading.RLock()
# A waiting thread looks at its deadline and at Ctrl-C this often, which no one can notice.
_POLL_SECONDS = 0.05


class _Blocks(threading.local):
    deadline = NEVER


_BLOCKS = _Blocks()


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
        saved, outer = flint.ctx.prec, _BLOCKS.deadline
        try:
            flint.ctx.prec, _BLOCKS.deadline = bits, outer if deadline is NEVER else deadline
            yield
        finally:
            flint.ctx.prec, _BLOCKS.deadline = saved, outer
    finally:
        if has_turn:
            _TURN.release()


def check_deadline() -> None:
    """Check the deadline that the enclosing `precision` block was given.

    At many digits a single interval function is slow, and its callers have no deadline at hand.
    """
    _BLOCKS.deadline.check()
