"""What ends a run early, and how the time is shared out."""

import time
from collections.abc import Callable
from typing import Literal, TypeVar

from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.errors import LimitError, TimeLimitError
from reflsn.model.options import whole_number

RunLimit = Literal["time", "sweeps", "precision", "inner", "interrupt"]
_Result = TypeVar("_Result")
# In CPU time. Newton's method needs less for one ε on Netlib's models of up to 10,000 nonzeros.
_SLOW_SECONDS = 3.0


class MissedTargetError(LimitError):
    """The next target was not reached. `limit` is "sweeps", "precision" or "inner"."""

    def __init__(self, limit: RunLimit, message: str) -> None:
        super().__init__(limit, message)
        self.limit = limit

    def __str__(self) -> str:
        return str(self.args[1])


class Budget:
    """The time and the sweeps that a whole run may take, and the sweeps that it has taken."""

    def __init__(self, time_limit: TimeLimit, max_sweeps: int | None) -> None:
        self.deadline = Deadline.of(time_limit)
        self._most = None if max_sweeps is None else whole_number(max_sweeps, "max_sweeps", 0)
        self.sweeps = 0
        self._stage, self._stage_start = "", 0
        self._stage_cpu = time.thread_time()
        self.if_slow: Callable[[], None] | None = None
        """Called before each sweep, once one ε has taken long. It may end the run by an error."""

    def begin(self, stage: str) -> None:
        """Start on one ε. The progress line shows `stage`, and the sweeps since."""
        self._stage, self._stage_start = stage, self.sweeps
        self._stage_cpu = time.thread_time()
        self.deadline.report(stage)

    @property
    def stage_sweeps(self) -> int:
        return self.sweeps - self._stage_start

    def take(self, wanted: int) -> int:
        """Count up to `wanted` sweeps as done, and return how many. Raises if there is none."""
        self.deadline.report(f"{self._stage}, {self.stage_sweeps:,} sweeps")
        if self.if_slow and time.thread_time() - self._stage_cpu > _SLOW_SECONDS:
            self.if_slow()
        granted = wanted if self._most is None else min(wanted, self._most - self.sweeps)
        if not granted:
            raise MissedTargetError("sweeps", f"the limit of {self._most:,} sweeps was reached")
        self.sweeps += granted
        return granted


class Share:
    """Gives exact work its turns, so that on a large model it cannot starve the iteration.

    A turn lasts `seconds`, or `part` of the run so far if that is more. After one that ran out, the
    next waits until it can be twice as long; with `wait`, so does the first.
    """

    def __init__(
        self, deadline: Deadline, seconds: float, part: float, *, wait: bool = False
    ) -> None:
        self._deadline = deadline
        self._seconds, self._part = seconds, part
        self._too_short = seconds if wait else 0.0
        self._started = time.monotonic()

    def attempt(self, work: Callable[[Deadline], _Result]) -> _Result | None:
        """The result of `work`, or None if it has had no turn or did not finish in it."""
        turn = max(self._seconds, self._part * (time.monotonic() - self._started))
        if turn < 2 * self._too_short:
            return None
        try:
            return work(Deadline(min(turn, self._deadline.remaining())))
        except TimeLimitError:
            self._deadline.check()
            self._too_short = turn
            return None
