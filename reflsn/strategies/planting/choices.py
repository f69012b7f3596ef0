"""Where the planting code gets its choices: from Hypothesis, or from a seeded generator."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

BYTE = range(256)


class Choices:
    """Picks from pools, one byte a pick. `source(k)` returns k bytes.

    Each pool lists its simplest value first, so smaller bytes give a simpler problem. Hypothesis
    charges by the draw, which is why one draw serves many picks.

    >>> Choices(bytes).pick("ab", (0, 1, -1))
    ['a', 0]
    """

    def __init__(self, source: Callable[[int], bytes]) -> None:
        self._source = source

    def pick(self, *pools: Sequence[Any]) -> list[Any]:
        """One value from each pool."""
        return [pool[byte % len(pool)] for pool, byte in zip(pools, self._source(len(pools)))]

    def one(self, pool: Sequence[Any]) -> Any:
        return self.pick(pool)[0]

    def many(self, pool: Sequence[Any], count: int) -> list[Any]:
        return self.pick(*[pool] * count)

    def shuffled(self, values: Iterable[Any]) -> list[Any]:
        """The values in a drawn order, of which the simplest is their own."""
        left = list(values)
        return [left.pop(k) for k in self.pick(*map(range, range(len(left), 0, -1)))]
