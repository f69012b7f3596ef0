"""Hold a time limit over work that does not look at the clock, such as reading a file."""

import _thread
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from reflsn.model.deadline import Deadline

# Seconds past the limit. Work that does look at the clock has stopped in its own way by then.
_GRACE = 1.0


@contextmanager
def backstop(deadline: Deadline) -> Iterator[None]:
    """Interrupt the block as Ctrl-C would once it is late, and raise TimeLimitError instead."""
    wait = deadline.remaining() + _GRACE
    if wait > threading.TIMEOUT_MAX or threading.current_thread() is not threading.main_thread():
        yield
        return
    timer = threading.Timer(wait, _thread.interrupt_main)
    timer.start()
    try:
        try:
            yield
        finally:
            timer.cancel()
            timer.join()
    except KeyboardInterrupt:
        deadline.check()
        raise
