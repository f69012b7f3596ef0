"""What a modelling package makes of a point, in its own floating-point arithmetic."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from operator import sub
from random import Random
from typing import Any, NamedTuple


class Noise(NamedTuple):
    """A rerun in which each number is multiplied by 1 + size·u, with u uniform on [−1, 1].

    The results then move by far more than rounding moves them, which bounds that.
    """

    seed: int
    size: float


class Condition(NamedTuple):
    """The bounds of a variable, or the domain of an expression. `subject` is the user's object."""

    subject: Any
    excess: float
    is_domain: bool = False


@dataclass
class Evaluation:
    """An excess is how far a constraint is violated, and is negative where it holds strictly.

    `excesses` follows the statement's first rows, which are those that the user wrote. A value is
    NaN where the package gives none.
    """

    objective: float = 0.0
    excesses: list[float] = field(default_factory=list)
    conditions: list[Condition] = field(default_factory=list)


def excess(value: float, lo: float | None, hi: float | None) -> float:
    if value != value:  # Python's max may pass over a NaN.
        return math.nan
    return max(-math.inf if lo is None else lo - value, -math.inf if hi is None else value - hi)


class Bounds:
    """The bounds of scalar variables, as the package gives them."""

    def __init__(self, variables: Sequence[Any], pairs: Iterable[tuple[Any, Any]]) -> None:
        listed, self._variables = list(pairs), variables
        self._lo = [-math.inf if lo is None else lo for lo, _ in listed]
        self._hi = [math.inf if hi is None else hi for _, hi in listed]

    def worst(self, point: Sequence[float]) -> list[Condition]:
        """The one condition that stands for them all, if there are any."""
        try:
            excesses = [*map(sub, self._lo, point), *map(sub, point, self._hi)]
        except OverflowError:  # An integer beyond the doubles.
            return []
        if not excesses:
            return []
        worst = max(excesses)
        return [Condition(self._variables[excesses.index(worst) % len(point)], worst)]


def perturbation(noise: Noise | None) -> Callable[[Any], float]:
    """The map from a number to its float in a run with this noise."""
    if noise is None:
        return float
    uniform = Random(noise.seed).uniform
    return lambda value: float(value) * (1 + noise.size * uniform(-1, 1))
