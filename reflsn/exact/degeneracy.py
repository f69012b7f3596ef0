"""How the active-set method chooses its pivots while they leave the point where it is."""

import random
from collections.abc import Mapping, Sequence

from reflsn.model.lazy import cached_property
from reflsn.model.numbers import Q, to_float

# Rates are held between these sizes, so that the ratios of doubles below stay finite.
_SLOWEST, _FASTEST = 1e-100, 1e100


class Stall:
    """What is remembered since the point last moved.

    Ties in the ratio test are broken as if each bound lay a small random distance away. That
    distance exists in this class alone, and is kept in floats. It nearly always ends a stall soon,
    but proves nothing. So once a basis returns, `cycling` is set and Bland's rule is followed.
    """

    def __init__(self) -> None:
        self.reset()

    @cached_property
    def _chance(self) -> random.Random:
        return random.Random(0)

    def reset(self) -> None:
        """The point has moved."""
        self.cycling = False
        self._bases: set[int] = set()
        self._distance: dict[int, float] = {}

    @property
    def is_standing_still(self) -> bool:
        """Whether a pivot has been made since the point last moved."""
        return bool(self._bases)

    def visit(self, basic: list[int]) -> None:
        key = hash(frozenset(basic))
        self.cycling = self.cycling or key in self._bases
        self._bases.add(key)

    def choose_leaving(
        self, blocking: list[int], direction: Mapping[int, Q], entering: int, fixed: Sequence[bool]
    ) -> int:
        """One of the lines that block a step of length 0."""
        if self.cycling:
            return min(blocking)
        for k in blocking:
            if fixed[k]:
                return k  # It can never enter again.
        speeds = {k: min(max(abs(to_float(v)), _SLOWEST), _FASTEST) for k, v in direction.items()}
        distance = self._distance
        for k in blocking:
            distance.setdefault(k, 1 + self._chance.random())
        leaving = min(blocking, key=lambda k: distance[k] / speeds[k])
        step = distance.pop(leaving) / speeds[leaving]
        approaching = set(blocking)
        for k in direction.keys() & distance.keys():
            distance[k] += -step * speeds[k] if k in approaching else step * speeds[k]
        distance[entering] = step
        return leaving
