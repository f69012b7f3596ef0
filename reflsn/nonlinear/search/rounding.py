"""From the solver's floating-point estimates to the rational points that a bound needs."""

from collections.abc import Sequence
from functools import partial

from flint import arb
from gmpy2 import mpq

from reflsn.bounds.hypotheses import UnmetHypothesisError
from reflsn.linalg.systems import solve_system
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ONE, ZERO, Q, digits_in, log2
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.expressions.calculus import evaluate
from reflsn.nonlinear.program import Program
from reflsn.nonlinear.proof import distance
from reflsn.nonlinear.proof.balls import BALLS, balls, precision, rounded_up, upper
from reflsn.nonlinear.proof.checker import working_precision
from reflsn.nonlinear.proof.claim import Anchor, Evidence
from reflsn.nonlinear.proof.domains.polyhedron import Line
from reflsn.nonlinear.search.floating import Floating, Real
from reflsn.nonlinear.search.polish import KktPoint
from reflsn.nonlinear.search.region import Region


class Rounder:
    def __init__(self, program: Program, region: Region, deadline: Deadline) -> None:
        self._program = program
        self._region = region
        self._deadline = deadline
        self._arithmetic = Floating(program.base_precision, deadline)

    def anchor(self, centre: KktPoint, k: Q, bits: int) -> Anchor | None:
        """The shortest rounding of a point of the central path that serves in Theorem 2.5."""
        places = 4
        while places <= bits:
            self._deadline.check()
            x = self._point(centre.x, places)
            anchor = Anchor(x, x, self._multipliers(centre, places))
            try:
                needed = working_precision(self._program, [*x, *anchor.u_hat])
                with precision(needed, self._deadline):
                    distance.explicit_constants(self._program, k, anchor)
            except (UnmetHypothesisError, NoValueError):
                places *= 2
            else:
                return anchor
        return None

    def anchored(self, estimate: KktPoint, places: int, anchor: Anchor) -> Evidence:
        x, free = self._point(estimate.x, places), self._program.free
        x = [value if j in free else max(value, ZERO) for j, value in enumerate(x)]
        return Evidence(x, self._multipliers(estimate, places), anchor)

    def feasible(self, estimate: KktPoint, places: int, inside: Sequence[Real]) -> Evidence:
        """Moves x towards a strictly feasible point, just far enough to be feasible itself."""
        x = self._point(estimate.x, places)
        excesses = self._loose_values(x, places)
        if any(excess > 0 for excess in excesses):
            inner = self._point(inside, places)
            slacks = [-value for value in self._loose_values(inner, places)]
            ratios = (e / s if s > 0 else ONE for e, s in zip(excesses, slacks) if e > 0)
            share = min(ONE, mpq(10) ** (digits_in(log2(max(ratios))) + 2))
            x = [a + share * (b - a) for a, b in zip(x, inner)]
        return Evidence(x, self._multipliers(estimate, places))

    def _point(self, values: Sequence[Real], places: int) -> list[Q]:
        x = [self._arithmetic.rounded(value, places) for value in values]
        lines = [line for i in self._region.pinned if (line := self._region.rational_row(i))]
        return onto_lines(x, lines, self._deadline)

    def _multipliers(self, estimate: KktPoint, places: int) -> list[Q]:
        region, rounded = self._region, partial(self._arithmetic.rounded, places=places)
        u = {i: max(ZERO, rounded(value)) for i, value in zip(region.loose, estimate.u)}
        u |= {i: rounded(price) for i, price in zip(region.pinned, estimate.prices)}
        # A pinned inequality's price has either sign. The balance lifts it and keeps ∇L.
        equalities = {i for i, c in enumerate(self._program.constraints) if c.equality}
        signed = [i for i in region.pinned if i not in equalities]
        lift = max([ZERO, *(-u[i] / region.balance[i] for i in signed)])
        return [u.get(i, ZERO) + lift * region.balance.get(i, ZERO) for i in range(self._program.m)]

    def _loose_values(self, x: Sequence[Q], places: int) -> list[Q]:
        """Upper bounds on the inequalities, at the point where the checker will evaluate them."""
        # x may be a short fraction on the boundary, where the interval's width is all the excess.
        with precision(working_precision(self._program, [*x, mpq(10) ** places]), self._deadline):
            point = distance.on_equalities(self._program, balls(x))
            return [upper(evaluate(self._region.rows[i], point, BALLS)) for i in self._region.loose]


def onto_lines(x: list[Q], lines: Sequence[Line], deadline: Deadline) -> list[Q]:
    """x, moved so that each line is exactly 0."""
    misses = [-line.value(x) for line in lines]
    if not any(misses):
        return x
    # A variable that is at its bound stays there if the others can make up the difference.
    for movable in ({j for j, value in enumerate(x) if value}, set(range(len(x)))):
        matrix = [tuple(entry for entry in line.slopes if entry[0] in movable) for line in lines]
        if move := solve_system(matrix, len(x), misses, deadline):
            return [value + change for value, change in zip(x, move)]
    return x


def short_radius(square: Q, digits: int, deadline: Deadline) -> Q:
    """A short upper bound on the root. One far below the target would only take up room."""
    if not square:
        return square
    target = mpq(1, 10) ** digits
    with precision(64, deadline):
        root = upper(arb(BALLS.number(square)).sqrt())
    return min(rounded_up(max(root, target**3 / 10**100), 2), target)
