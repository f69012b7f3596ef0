"""A progress line on standard error, for runs that last."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.display import printable
from reflsn.model.options import one_of

_QUIET_SECONDS = 0.5


class ProgressLine:
    """Shows the latest stage and the time so far. A quick run shows nothing and loads nothing."""

    def __init__(self) -> None:
        self._stage = "working"
        self._started = time.monotonic()
        self._done = threading.Event()
        self._painter = threading.Thread(target=self._paint, daemon=True)

    def show(self, stage: str) -> None:
        self._stage = stage

    def __enter__(self) -> "ProgressLine":
        self._painter.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._painter.join()

    def _paint(self) -> None:
        if self._done.wait(_QUIET_SECONDS):
            return
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        console = Console(stderr=True)
        with Live(
            console=console, transient=True, auto_refresh=False, redirect_stdout=False
        ) as live:
            while not self._done.wait(0.1):
                line = f"{time.monotonic() - self._started:5.1f} s  {printable(self._stage)}"
                live.update(Text(line, no_wrap=True, overflow="ellipsis"), refresh=True)


class _ProgressLog:
    """Where no line can be redrawn, as in a notebook or a log: a new line now and then."""

    def __init__(self) -> None:
        self._started, self._next = time.monotonic(), 0.0

    def show(self, stage: str) -> None:
        if (seconds := time.monotonic() - self._started) >= self._next and sys.stderr:
            print(f"{seconds:5.1f} s  {printable(stage)}", file=sys.stderr, flush=True)
            self._next = seconds + max(1.0, seconds / 10)


@contextmanager
def deadline_with_progress(time_limit: TimeLimit, progress: bool) -> Iterator[Deadline]:
    """The deadline of a public call. With `progress`, what it reports shows on standard error."""
    one_of(progress, "progress", (True, False))
    deadline = Deadline.of(time_limit)
    if not progress:
        yield deadline
    elif sys.stderr and sys.stderr.isatty():
        with ProgressLine() as line:
            yield deadline.reporting_to(line.show)
    else:
        yield deadline.reporting_to(_ProgressLog().show)
