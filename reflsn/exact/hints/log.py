"""What each hint of a solve did, and how much was left to exact pivots."""

from dataclasses import dataclass, field
from enum import StrEnum


class Hint(StrEnum):
    """docs/solving.md says when each is used."""

    SCALING = "scaling"
    HEAD_START = "head start"
    EARLIER_BASIS = "earlier basis"
    TABLEAU = "dense tableau"
    HIGHS_SIMPLEX = "HiGHS simplex"
    HIGHS_INTERIOR_POINT = "HiGHS interior point"
    REFINEMENT = "iterative refinement"
    PRECISE_TABLEAU = "tableau in long floats"
    LEAST_DISTANCE = "least distance"
    HIGHS_ACTIVE_SET = "HiGHS active set"
    ROW_GENERATION = "row generation"
    PIQP = "PIQP"
    SMALL_SLACKS = "small slacks"
    MEHROTRA = "own interior point"
    SWITCHING = "switching bounds"
    OTHER_MULTIPLIERS = "other multipliers"
    FEASIBILITY = "feasibility LP"
    RAY = "ray LP"


@dataclass
class Attempt:
    """One use of a hint, on the model or on an auxiliary program with so many rows and columns.

    `succeeded` says that the hint did all of its job. For a basis or an active set, that is to be
    exactly optimal. `outcome` says in words what it did, or why it gave up.
    """

    hint: str
    rows: int
    columns: int
    succeeded: bool = False
    outcome: str = "was still running when the solve stopped"


@dataclass
class HintLog:
    """The `attempts` in their order, and the `exact_pivots` that the solve needed after them.

    In a QP, a step of the exact active-set method counts as a pivot.
    """

    attempts: list[Attempt] = field(default_factory=list)
    exact_pivots: int = 0

    def begin(self, hint: Hint, rows: int, columns: int) -> None:
        self.attempts.append(Attempt(hint.value, rows, columns))

    def end(self, outcome: str, *, succeeded: bool = False) -> None:
        """Conclude the attempt that began last."""
        self.attempts[-1].outcome, self.attempts[-1].succeeded = outcome, succeeded

    def record(
        self, hint: Hint, rows: int, columns: int, outcome: str, *, succeeded: bool = False
    ) -> None:
        self.begin(hint, rows, columns)
        self.end(outcome, succeeded=succeeded)

    def __str__(self) -> str:
        lines = [f"{a.hint} on {a.rows:,} x {a.columns:,}: {a.outcome}" for a in self.attempts]
        return "\n".join([*(lines or ["no hint was used"]), f"exact pivots: {self.exact_pivots:,}"])
