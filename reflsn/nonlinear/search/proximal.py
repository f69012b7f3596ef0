"""Central paths that exist on an unbounded set, and the search for an interior point along one.

The proximal term μΣ(xⱼ/Rⱼ)² keeps the path bounded. When it outweighs the barrier, it is what holds
x back from lower values of the objective, so each Rⱼ is then raised to the size of xⱼ.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from gmpy2 import mpq

from reflsn.model.deadline import Deadline
from reflsn.nonlinear.expressions.calculus import Jet, differentiate, evaluate
from reflsn.nonlinear.expressions.tree import Node, power, variable, weighted_sum
from reflsn.nonlinear.search.barrier import BarrierProblem, CentralPath
from reflsn.nonlinear.search.floating import Floating, Real
from reflsn.nonlinear.search.start import moderated

NO_INTERIOR = "no strictly feasible point was found"
_MOST_ROUNDS = 2_000
# The weights 1/Rⱼ² have to stay within the limit on the length of a number.
MOST_REACH_BITS = 16_000


class ProximalPath(CentralPath):
    """The proximal term has the first `count` variables, and Rⱼ is 2 to the power reach[j]."""

    def __init__(
        self, problem: BarrierProblem, x: Sequence[Real], count: int, bits: int, deadline: Deadline
    ) -> None:
        super().__init__(problem, x, bits, deadline)
        self._reach = [0] * count
        self._widen()

    def rounds(self, mu: Real, most_reach: int = MOST_REACH_BITS) -> Iterator[bool]:
        """Centre for ever smaller μ. Each round yields whether it has the last one's Rⱼ.

        The rounds end if an Rⱼ passes 2^most_reach.
        """
        self.start(mu)
        yield False
        for _ in range(_MOST_ROUNDS):
            weight = evaluate(self.problem.proximal, self.x, self.arithmetic)
            weight /= max(len(self.problem.inequalities), len(self._reach), 1)
            if weight < 4:
                self.advance()
            elif self._widen() > min(most_reach, MOST_REACH_BITS):
                return
            else:
                self.start(self.mu * weight)
            yield weight < 4

    def shifted_term(self) -> Node:
        """The proximal term, centred at a generic point in place of the origin."""
        shifts = ((mpq(1, (j + 2) * 2**r), variable(j)) for j, r in enumerate(self._reach))
        return weighted_sum([(1, self.problem.proximal), *shifts])

    def _widen(self) -> int:
        self._reach = [max(old, self.arithmetic.bits(v)) for old, v in zip(self._reach, self.x)]
        term = weighted_sum(
            (mpq(1, 4 ** min(r, MOST_REACH_BITS)), power(variable(j), mpq(2)))
            for j, r in enumerate(self._reach)
        )
        self.problem = replace(self.problem, proximal=term)
        return max(self._reach, default=0)


def relaxations(
    x: list[Real], wanted: Sequence[Node], kept: BarrierProblem, bits: int, deadline: Deadline
) -> Iterator[ProximalPath]:
    """The path that minimises s over wanted ≤ s, strictly within `kept`. Its last variable is s."""
    arithmetic, s = Floating(bits, deadline), variable(len(x))
    x = moderated(x, wanted, kept, arithmetic, deadline)
    worst = max(evaluate(g, x, arithmetic) for g in wanted)
    margin = max(arithmetic.mp.one, abs(worst))
    rows = [*(weighted_sum([(1, g), (-1, s)]) for g in wanted), *kept.inequalities]
    relaxed = BarrierProblem(s, rows, kept.equalities)
    path = ProximalPath(relaxed, [*x, worst + margin], len(x), bits, deadline)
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
