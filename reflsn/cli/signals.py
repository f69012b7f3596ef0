"""SIGTERM and SIGHUP unwind a command as Ctrl-C does, so that it leaves no partial file."""

import math
import signal
import sys
import threading
import time
from typing import Any

from reflsn.processes.backstop import signal_main_thread

_ENDING = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]
# `timeout` and many CI systems signal both the process and its group. The second signal must not
# cut the clean-up short, so one that comes within this many seconds is dropped.
_REPEAT_SECONDS = 1.0
_RETRY_SECONDS = 0.01


class _Interrupt(KeyboardInterrupt):
    """If a plain one has passed through `exec`, Python ends by SIGINT even though it was caught."""


class EndingSignals:
    """Within the block they raise KeyboardInterrupt. After it the process only exits, unhindered.

    A signal that was ignored, as by `nohup`, stays so.
    """

    def __init__(self) -> None:
        self.have_come = False
        self._latest = -math.inf

    def __enter__(self) -> "EndingSignals":
        sys.unraisablehook = self._raise_again
        for number in _ENDING:
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, self._interrupt)
        return self

    def __exit__(self, *_: object) -> None:
        self._latest = math.inf
        for number in _ENDING:
            signal.signal(number, signal.SIG_IGN)

    def _interrupt(self, number: int, _: object) -> None:
        if (now := time.monotonic()) > self._latest + _REPEAT_SECONDS:
            self.have_come, self._latest, self._number = True, now, number
            raise _Interrupt

    def _raise_again(self, unraisable: Any) -> None:
        """Python drops an exception in a finaliser or in the callback of a weak reference."""
        if self.have_come and unraisable.exc_type is _Interrupt:
            self._latest = -math.inf
            threading.Timer(_RETRY_SECONDS, signal_main_thread, [self._number]).start()
        elif unraisable.exc_type is not MemoryError:
            sys.__unraisablehook__(unraisable)
