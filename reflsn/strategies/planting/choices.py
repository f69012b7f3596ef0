"""Where the planting code gets its choices: from Hypothesis, or from a seeded generator."""

from collections.abc import Callable, Sequence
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
