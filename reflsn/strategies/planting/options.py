"""The options that say which programs to plant."""

from dataclasses import dataclass
from typing import Literal, TypedDict, get_args

from reflsn.model.errors import InputError
from reflsn.model.options import one_of, plain_int

Form = Literal["general", "paper"]
WantedStatus = Literal["optimal", "infeasible", "unbounded", "any"]
Optimum = Literal["any", "unique", "multiple"]
Conditioning = Literal["any", "well", "ill"]
NamedRank = Literal["any", "singular", "full"]
Rank = int | NamedRank

# At this size the planted integers are still far below 2⁵³.
LARGEST = 250


class Options(TypedDict, total=False):
    """The keywords that every strategy of programs takes. `CheckedOptions` gives their meaning."""

    form: Form
    status: WantedStatus
    optimum: Optimum
    degenerate: bool
    conditioning: Conditioning
    min_rows: int
    max_rows: int
    min_columns: int
    max_columns: int


@dataclass(frozen=True, kw_only=True)
class CheckedOptions:
    """Checked options."""

    rank: Rank = 0
    """Of P: a number, "full" for strongly convex, "singular" for 0 < rank < n, or "any"."""
    form: Form = "general"
    """The "paper" form minimises over Ax ≥ b, x ≥ 0. The "general" one has every kind of limit."""
    status: WantedStatus = "optimal"
    optimum: Optimum = "any"
    """Whether a program that has an optimum must have just one, or several."""
    degenerate: bool = False
    """Always, and not only at times, add a redundant active row, so that multipliers differ."""
    conditioning: Conditioning = "any"
    """"well" keeps to small integers. "ill" has nearly dependent rows and wide scales."""
    interior: bool = False
    """Plant a strictly feasible point, as (2.6) asks."""
    min_rows: int = 0
    max_rows: int = 6
    min_columns: int = 1
    max_columns: int = 5

    def __post_init__(self) -> None:
        one_of(self.form, "form", get_args(Form))
        one_of(self.status, "status", get_args(WantedStatus))
        one_of(self.optimum, "optimum", get_args(Optimum))
        one_of(self.conditioning, "conditioning", get_args(Conditioning))
        one_of(self.degenerate, "degenerate", (False, True))
        one_of(self.interior, "interior", (False, True))
        plain_int(self.min_rows, "min_rows", 0, LARGEST)
        plain_int(self.min_columns, "min_columns", 1, LARGEST)
        if isinstance(self.rank, str):
            one_of(self.rank, "rank", get_args(NamedRank))
        else:
            plain_int(self.rank, "rank", 0, LARGEST)
        plain_int(self.max_rows, "max_rows", max(1, self.min_rows), LARGEST)
        plain_int(self.max_columns, "max_columns", self.fewest_columns, LARGEST)
        if self.rank == "full" and self.needs_flat_direction:
            raise InputError(
                "a strongly convex program is never unbounded and never has several optima. "
                "Use convex_programs for those."
            )
        if self.interior and (self.rank != "full" or self.status != "optimal"):
            raise InputError("interior=True needs a strongly convex program with an optimum.")

    @property
    def needs_flat_direction(self) -> bool:
        """Whether P must have a null vector."""
        return self.status == "unbounded" or self.optimum == "multiple"

    @property
    def fewest_columns(self) -> int:
        if isinstance(self.rank, int):
            return max(self.min_columns, self.rank + self.needs_flat_direction)
        return max(self.min_columns, 2 if self.rank == "singular" else 1)
