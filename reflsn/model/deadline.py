"""A time limit and a progress line, passed down to everything that can run long."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from copy import copy
from itertools import chain, islice
from typing import TypeVar

from reflsn.model.errors import InputError, TimeLimitError
from reflsn.model.numbers import quoted

T = TypeVar("T")

# Items between looks at the clock: too many for it to cost anything, and too few to take a second.
_STRIDE = 128
# Seconds by which a conversion may pass the limit. So a small model's faults are reported, and its
# result has the model, even with a limit of 0.
_CONVERSION_GRACE = 0.25


class Deadline:
    """Runs from its creation, or from `started` on the monotonic clock.

    With `seconds=None` it never expires.
    """

    def __init__(
        self,
        seconds: float | None = None,
        progress: Callable[[str], None] | None = None,
        *,
        started: float | None = None,
    ) -> None:
        try:
            self.seconds = math.inf if seconds is None else float(seconds)
        except OverflowError:
            self.seconds = math.inf if seconds and seconds > 0 else math.nan
        except (TypeError, ValueError):
            self.seconds = math.nan
        if not self.seconds >= 0:
            raise InputError(
                f"time_limit is {quoted(seconds)}. Give a number of seconds, 0 or more."
            )
        self._end = (time.monotonic() if started is None else started) + self.seconds
        self._progress = progress

    @classmethod
    def of(cls, time_limit: "TimeLimit") -> "Deadline":
        """Accept a public `time_limit` argument: seconds, None, or a deadline already running."""
        return time_limit if isinstance(time_limit, Deadline) else cls(time_limit)

    def reporting_to(self, progress: Callable[[str], None] | None) -> "Deadline":
        """The same time limit, with another progress line or with none."""
        other = copy(self)
        other._progress = progress
        return other

    def remaining(self) -> float:
        return max(0.0, self._end - time.monotonic())

    def check(self) -> None:
        if time.monotonic() >= self._end:
            raise TimeLimitError(f"the time limit of {self.seconds:g} s was reached")

    def watching(self, items: Iterable[T]) -> Iterator[T]:
        """The items, with the time checked every so often. For loops too tight to call `check`."""
        source = iter(items)
        if self.seconds == math.inf:
            return source

        def stride() -> list[T]:
            self.check()
            return list(islice(source, _STRIDE))

        return chain.from_iterable(iter(stride, []))

    @contextmanager
    def in_force(self) -> Iterator[None]:
        """Make this the `enclosing_deadline` of the block, unless it is NEVER."""
        token = _ENCLOSING.set(_ENCLOSING.get() if self is NEVER else self)
        try:
            yield
        finally:
            _ENCLOSING.reset(token)

    def converting(self) -> AbstractContextManager[None]:
        """`in_force`, for a block that converts the user's arrays or model."""
        later = copy(self)
        later._end += _CONVERSION_GRACE
        return later.in_force()

    def report(self, stage: str) -> None:
        """Tell whoever is watching what runs now, and check the time."""
        if self._progress is not None:
            self._progress(stage)
        self.check()


TimeLimit = float | Deadline | None
NEVER = Deadline()
_ENCLOSING = ContextVar("deadline", default=NEVER)


def enclosing_deadline() -> Deadline:
    """For code that cannot be passed one: an overloaded operator, or a public constructor."""
    return _ENCLOSING.get()


def check_deadline() -> None:
    _ENCLOSING.get().check()
