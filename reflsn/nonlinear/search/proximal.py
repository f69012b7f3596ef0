"""Central paths that exist on an unbounded set, and the search for an interior point along one.

A tether μΣ(xⱼ/Rⱼ)² keeps the path bounded. It is lengthened whenever it pulls harder than the
barrier can push, for it then holds x back from where the objective is lower.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from gmpy2 import mpq

from reflsn.model.deadline import Deadline
from reflsn.nonlinear.expressions.calculus import Jet, differentiate, evaluate
from reflsn.nonlinear.expressions.tree import Node, power, variable, weighted_sum
from reflsn.nonlinear.search.barrier import CentralPath, Landscape
from reflsn.nonlinear.search.floating import Floating, Real
from reflsn.nonlinear.search.start import tamed

NO_INTERIOR = "no strictly feasible point was found"
_MOST_ROUNDS = 2_000
# The tether's weights have to stay within the limit on the length of a number.
MOST_REACH_BITS = 16_000


class TetheredPath(CentralPath):
    """The first `count` variables are tethered, each with an Rⱼ of 2 to the power reach[j]."""

    def __init__(
        self, landscape: Landscape, x: Sequence[Real], count: int, bits: int, deadline: Deadline
    ) -> None:
        super().__init__(landscape, x, bits, deadline)
        self._reach = [0] * count
        self._lengthen()

    def rounds(self, mu: Real, most_reach: int = MOST_REACH_BITS) -> Iterator[bool]:
        """Centre for ever smaller μ. Each round says whether it came straight from the last.

        They end if x passes 2^most_reach.
        """
        self.start(mu)
        yield False
        for _ in range(_MOST_ROUNDS):
            strain = evaluate(self.landscape.proximal, self.x, self.arithmetic)
            strain /= max(len(self.landscape.inequalities), len(self._reach))
            if strain < 4:
                self.advance()
            elif self._lengthen() > min(most_reach, MOST_REACH_BITS):
                return
            else:
                self.start(self.mu * strain)
            yield strain < 4

    def shifted_tether(self) -> Node:
        """A tether to some other place than the origin."""
        shifts = ((mpq(1, (j + 2) * 2**r), variable(j)) for j, r in enumerate(self._reach))
        return weighted_sum([(1, self.landscape.proximal), *shifts])

    def _lengthen(self) -> int:
        self._reach = [max(old, self.arithmetic.bits(v)) for old, v in zip(self._reach, self.x)]
        tether = weighted_sum(
            (mpq(1, 4 ** min(r, MOST_REACH_BITS)), power(variable(j), mpq(2)))
            for j, r in enumerate(self._reach)
        )
        self.landscape = replace(self.landscape, proximal=tether)
        return max(self._reach)


def relaxations(
    x: list[Real], wanted: Sequence[Node], kept: Landscape, bits: int, deadline: Deadline
) -> Iterator[TetheredPath]:
    """The path that minimises s over wanted ≤ s, strictly within `kept`. Its last variable is s."""
    arithmetic, s = Floating(bits, deadline), variable(len(x))
    x = tamed(x, wanted, kept, arithmetic, deadline)
    worst = max(evaluate(g, x, arithmetic) for g in wanted)
    margin = max(arithmetic.mp.one, abs(worst))
    rows = [*(weighted_sum([(1, g), (-1, s)]) for g in wanted), *kept.inequalities]
    relaxed = Landscape(s, rows, kept.equalities)
    path = TetheredPath(relaxed, [*x, worst + margin], len(x), bits, deadline)
    for _ in path.rounds(margin):
        yield path
        if arithmetic.bits(path.mu) < -2 * bits:
            return


def nearest_on(equalities: Sequence[Node], x: list[Real], arithmetic: Floating) -> list[Real]:
    """The point nearest to x at which these independent affine functions are 0."""
    if not equalities:
        return x
    one = arithmetic.mp.one
    identity = Jet(None, {}, [(one, {j: one}, {j: one}) for j in range(len(x))])
    rows = [differentiate(h, x, arithmetic) for h in equalities]
    return [a + d for a, d in zip(x, arithmetic.newton_step(len(x), identity, rows)[0])]
