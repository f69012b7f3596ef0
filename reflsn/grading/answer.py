"""What a solver under test said about a problem."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from reflsn.grading.text import point_text
from reflsn.model.display import printable
from reflsn.model.problem import numbered

AnswerStatus = Literal[
    "optimal",
    "infeasible",
    "unbounded",
    "infeasible or unbounded",
    "gave up",
    "unsupported",
    "crash",
    "hang",
]


@dataclass(frozen=True)
class Answer:
    """A solver's claim. `x` holds the binary values of its floats, or None if it gave no point.

    `detail` is the solver's own status, or what went wrong. `digits` is how many significant
    digits a solution file keeps, where that is limited.
    """

    status: AnswerStatus
    x: tuple[Fraction, ...] | None = None
    detail: str = ""
    digits: int | None = None
    traceback: str = ""

    def __str__(self) -> str:
        """The status, the solver's own words if they differ, and the point in decimals."""
        words = f" ({self.detail})" if self.detail.lower() not in ("", self.status) else ""
        if self.x is None:
            return printable(self.status + words)
        return printable(f"{self.status}{words}: {point_text(numbered('x', len(self.x)), self.x)}")
