"""Hold a time limit over work that does not look at the clock, such as reading a file."""

import _thread
import signal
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
    try:
        with _interruptible(deadline):
            timer.start()
            try:
                yield
            finally:
                timer.cancel()
                timer.join()
    except KeyboardInterrupt:
        deadline.check()
        raise


@contextmanager
def _interruptible(deadline: Deadline) -> Iterator[None]:
    """A shell starts a background job with SIGINT ignored, which would silence the timer too."""
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        yield
        return
    signal.signal(signal.SIGINT, lambda *_: deadline.check())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
