"""The options that say which programs to plant."""

from dataclasses import dataclass
from typing import Literal, TypedDict, get_args

from reflsn.model.errors import InputError
from reflsn.model.numbers import quoted

Form = Literal["general", "paper"]
Outcome = Literal["optimal", "infeasible", "unbounded", "any"]
Optimum = Literal["any", "unique", "multiple"]
Conditioning = Literal["any", "well", "ill"]
NamedRank = Literal["any", "singular", "full"]
Rank = int | NamedRank

# At this size the planted integers are still far below 2⁵³.
LARGEST = 250


class Options(TypedDict, total=False):
    """The keywords that every strategy of programs takes. `Recipe` gives their meaning."""

    form: Form
    status: Outcome
    optimum: Optimum
    degenerate: bool
    conditioning: Conditioning
    min_rows: int
    max_rows: int
    min_columns: int
    max_columns: int


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """Checked options."""

    rank: Rank = 0
    """Of P: a number, "full" for strongly convex, "singular" for 0 < rank < n, or "any"."""
    form: Form = "general"
    """The "paper" form minimises over Ax ≥ b, x ≥ 0. The "general" one has every kind of limit."""
    status: Outcome = "optimal"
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
        check_word("form", self.form, get_args(Form))
        check_word("status", self.status, get_args(Outcome))
        check_word("optimum", self.optimum, get_args(Optimum))
        check_word("conditioning", self.conditioning, get_args(Conditioning))
        check_word("degenerate", self.degenerate, (False, True))
        check_word("interior", self.interior, (False, True))
        _check_count("min_rows", self.min_rows, 0)
        _check_count("min_columns", self.min_columns, 1)
        if isinstance(self.rank, str):
            check_word("rank", self.rank, get_args(NamedRank))
        else:
            _check_count("rank", self.rank, 0)
        _check_count("max_rows", self.max_rows, max(1, self.min_rows))
        _check_count("max_columns", self.max_columns, self.fewest_columns)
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


def check_word(name: str, value: object, allowed: tuple[object, ...]) -> None:
    if value not in allowed:
        raise InputError(f"{name} is {quoted(value)}. Give one of {', '.join(map(repr, allowed))}.")


def _check_count(name: str, value: object, least: int) -> None:
    if type(value) is not int or not least <= value <= LARGEST:
        raise InputError(f"{name} is {quoted(value)}. Give an integer from {least} to {LARGEST}.")
