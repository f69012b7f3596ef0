"""Hold a time limit over work that does not look at the clock, such as reading a file.

This sets a signal handler, so it is for the command line and never for a call of the library.
"""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from reflsn.model.deadline import Deadline

# Seconds past the limit. Work that does look at the clock has stopped in its own way by then.
_GRACE = 0.5
if sys.platform == "win32":
    _ALARM = signal.SIGBREAK
else:
    _ALARM = signal.SIGALRM


@contextmanager
def backstop(deadline: "Deadline") -> Iterator[None]:
    """Raise TimeLimitError within the block once it is late."""
    wait = deadline.remaining() + _GRACE
    if wait > threading.TIMEOUT_MAX or threading.current_thread() is not threading.main_thread():
        yield
        return
    timer = threading.Timer(wait, signal_main_thread, [_ALARM])
    previous = signal.signal(_ALARM, lambda *_: deadline.check())
    try:
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            timer.join()
    finally:
        signal.signal(_ALARM, previous)


def signal_main_thread(number: signal.Signals) -> None:
    if sys.platform == "win32":
        _thread.interrupt_main(number)
    else:  # A real signal also ends a wait for a stalled pipe.
        signal.pthread_kill(threading.main_thread().ident or 0, number)
