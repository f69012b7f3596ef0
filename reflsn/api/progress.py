"""A progress line on standard error, for runs that last."""

import threading
import time

from reflsn.model.display import printable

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
