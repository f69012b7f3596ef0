"""What a search hands to the driver: estimates of the optimum and its multipliers, as rationals."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple, Protocol

from gmpy2 import mpq

from reflsn.model.numbers import Q, exact, to_fraction
from reflsn.nonlinear.expressions.tree import Node

_MAX_SIMPLE_DIGITS = 40


class Active(NamedTuple):
    """A function that is 0 at the optimum: the row `name`, or one part of that row's norm.

    The multiplier of a weak one is 0 there.
    """

    name: str
    g: Node
    multiplier: Any
    is_part: bool = False
    is_weak: bool = False


class Estimate(NamedTuple):
    """A point of the smooth form and multipliers by row, rounded to `places` decimal places."""

    x: list[Q]
    u: dict[str, Q]
    subgradients: dict[str, list[Q]]
    places: int
    entropy_slopes: Mapping[str, Q] = MappingProxyType({})
    weak: Sequence[str] = ()
    curvature: Q | None = None
    """The Lagrangian's least curvature along the active rows, if the search has an estimate."""

    @classmethod
    def of(
        cls, x: Iterable[Q], active: Sequence[Active], places: int, slopes: Mapping[str, Q]
    ) -> "Estimate":
        estimate = cls(list(x), {}, {}, places, slopes, [a.name for a in active if a.is_weak])
        for name, _, multiplier, is_part, _ in active:
            if is_part:
                estimate.subgradients.setdefault(name, []).append(multiplier)
            else:
                estimate.u[name] = multiplier
        return estimate


class Guess(NamedTuple):
    """One choice of the active constraints. `refine(b)` solves its equations to b bits, or gives
    None, and `bits` is the b to try first. With `is_last`, a bracket from it ends the search."""

    refine: Callable[[int], Estimate | None]
    bits: int
    is_last: bool = False


class Search(Protocol):
    """A way to find estimates. The driver turns them into proofs."""

    def guesses(self, bits: int) -> Iterator[Guess]:
        """Ever better guesses, for a proof that needs about this many bits."""

    def inside(self, places: int) -> list[Q]:
        """A point that meets the inequalities strictly."""

    def centres(self) -> Iterator[Estimate]:
        """Ever closer estimates of one point of the central path."""


def simplified(decimal: Q, places: int) -> Q:
    """A simple fraction if one rounds to this decimal, to hit a rational optimum exactly."""
    ceiling = 10 ** min(places // 3, _MAX_SIMPLE_DIGITS)
    simple = exact(to_fraction(decimal).limit_denominator(ceiling))
    return simple if 2 * abs(simple - decimal) <= mpq(1, 10**places) else decimal
