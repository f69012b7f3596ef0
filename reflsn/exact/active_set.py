"""The exact primal active-set method. On an LP it is the simplex method, pivot for pivot.

It starts from any basis and any point. It ends, for these reasons. A step of positive length
lowers the objective, and is followed by a minimisation over the free lines, so no set of held lines
returns. While the point stands still, Bland's rule takes over as soon as a basis returns.
"""

import random
from collections.abc import Sequence
from dataclasses import dataclass

from gmpy2 import mpq

from reflsn.certificates.proof import Status
from reflsn.exact.point import Iterate
from reflsn.exact.subspace import Descent, minimise_on_subspace
from reflsn.model.numbers import ONE, ZERO, Q, log2, to_float
from reflsn.model.sparse import quadratic_form, row_dot

Moves = dict[int, Q]


@dataclass(frozen=True)
class Outcome:
    """`point.dual` proves an optimum or infeasibility, and `ray` unboundedness."""

    status: Status
    point: Iterate
    ray: Sequence[Q] = ()


def pivot_to_the_end(point: Iterate) -> Outcome:
    """Finish from a point that satisfies Ax = s, with its nonbasic lines within their bounds."""
    return _Pivoting(point).run()


class _Stall:
    """What is remembered while the point stands still."""

    def __init__(self, chance: random.Random) -> None:
        self.cycling = False
        self._chance = chance
        self._seen: set[int] = set()
        self._room: dict[int, float] = {}

    def visit(self, basic: list[int]) -> None:
        key = hash(frozenset(basic))
        self.cycling = self.cycling or key in self._seen
        self._seen.add(key)

    def pick(self, blocking: list[int], moves: Moves, entering: int, point: Iterate) -> int:
        """Choose among lines that block at once, as if each had a little random room."""
        if self.cycling:
            return min(blocking)
        if fixed := [k for k in blocking if point.lo[k] == point.hi[k]]:
            return fixed[0]
        speeds = {k: min(max(abs(to_float(v)), 1e-100), 1e100) for k, v in moves.items()}
        room = self._room
        for k in blocking:
            room.setdefault(k, 1 + self._chance.random())
        leaving = min(blocking, key=lambda k: room[k] / speeds[k])
        step = room.pop(leaving) / speeds[leaving]
        closing = set(blocking)
        for k in moves.keys() & room.keys():
            room[k] += -step * speeds[k] if k in closing else step * speeds[k]
        room[entering] = step
        return leaving


class _Pivoting:
    def __init__(self, point: Iterate) -> None:
        self.point = point
        self.basis = point.basis
        self.chance = random.Random(0)
        self.stall = _Stall(self.chance)
        self.count = 0
        # A price is judged against its column's size, since a long column allows a short step.
        self.sizes = [max((abs(v) for _, v in column), default=ONE) for column in point.columns]

    def run(self) -> Outcome:
        point = self.point
        while violated := point.violated(self.basis.members):
            costs = [ZERO] * len(point.values)
            for k in violated:
                costs[k] = ONE if point.clipped(k) < point.values[k] else -ONE
            point.price_basis(costs)
            if self._advance(costs, curved=False):
                return Outcome("infeasible", point)
        curved = not point.problem.is_lp
        self.stall = _Stall(self.chance)
        costs = point.gradient()
        moved = True
        while True:
            if curved and moved:
                if outcome := self._settle():
                    return outcome
                costs = point.gradient()
            else:
                point.price_basis(costs)
            stall = self.stall
            if outcome := self._advance(costs, curved):
                return outcome
            moved = self.stall is not stall

    def _advance(self, costs: list[Q], curved: bool) -> Outcome | None:
        """Move one nonbasic line whose price does not fit, as far as pays and is allowed."""
        point = self.point
        self.count += 1
        point.deadline.report(f"exact pivot {self.count}")
        prices, scale = point.prices(costs)
        candidates = point.mispriced(prices, point.nonbasic())
        if not candidates:
            return Outcome("optimal", point)
        self.stall.visit(self.basis.members)
        entering = self._choose(candidates, prices)
        expressed = self.basis.express(entering)
        rising = prices[entering] < 0
        moves = {k: -v if rising else v for k, v in zip(self.basis.members, expressed) if v}
        moves[entering] = ONE if rising else -ONE
        step, blocking = self._ratio_test(moves)
        if curved and step != 0 and (bend := self._curvature(moves)):
            best = abs(prices[entering]) / (scale * bend)
            if step is None or best < step:
                # Any shorter step lowers the objective too, and a power of two keeps numbers short.
                step, blocking = mpq(2) ** (log2(best) - 1), [entering]
        if step is None:
            return self._unbounded(moves)
        if step:
            self._move(moves, step)
            leaving = entering if entering in blocking else blocking[0]
        else:
            leaving = self.stall.pick(blocking, moves, entering, point)
        if leaving != entering:
            self.basis.exchange(leaving, entering, expressed)
        return None

    def _choose(self, candidates: list[int], prices: list[Q]) -> int:
        point = self.point
        # A superbasic line that enters cannot leave before the point moves, so these go first.
        inside = [k for k in candidates if point.lo[k] != point.values[k] != point.hi[k]]
        if self.stall.cycling:
            return min(inside or candidates)
        return max(inside or candidates, key=lambda k: abs(prices[k]) / self.sizes[k])

    def _ratio_test(self, moves: Moves) -> tuple[Q | None, list[int]]:
        """The longest step that breaks no further bound and mends at most one, and who blocks."""
        point = self.point
        shortest, blocking = None, []
        for k, move in moves.items():
            value = point.values[k]
            bound = point.clipped(k)
            if bound is value:
                bound = point.hi[k] if move > 0 else point.lo[k]
            elif (bound > value) != (move > 0):
                continue
            if bound is None or (shortest == 0 and bound != value):
                continue
            step = (bound - value) / move
            if shortest is None or step < shortest:
                shortest, blocking = step, [k]
            elif step == shortest:
                blocking.append(k)
        return shortest, blocking

    def _move(self, moves: Moves, step: Q) -> None:
        for k, move in moves.items():
            self.point.values[k] += step * move
        self.stall = _Stall(self.chance)

    def _curvature(self, moves: Moves) -> Q:
        return quadratic_form(self.point.problem.hessian, self._over_columns(moves))

    def _over_columns(self, moves: Moves) -> list[Q]:
        return [moves.get(j, ZERO) for j in range(self.point.problem.n)]

    def _unbounded(self, moves: Moves) -> Outcome:
        return Outcome("unbounded", self.point, self._over_columns(moves))

    def _settle(self) -> Outcome | None:
        """Minimise over the free lines, holding each that meets a bound, and leave prices."""
        point = self.point
        while superbasic := point.superbasic():
            point.deadline.report(f"exact active-set step, {len(superbasic)} free directions")
            found = minimise_on_subspace(point, {*point.basic, *superbasic}, {})
            if isinstance(found, Descent):
                moves = {k: move for k, move in enumerate(found.direction) if move}
            elif point.allows(found.values):
                point.values, point.dual = found.values, found.dual
                return None
            else:
                pairs = enumerate(zip(point.values, found.values))
                moves = {k: new - old for k, (old, new) in pairs if new != old}
            step, blocking = self._ratio_test(moves)
            if step is None:
                return self._unbounded(moves)
            self._move(moves, step)
            if set(blocking).isdisjoint(superbasic):
                self._replace(blocking[0], superbasic)
        point.price_basis(point.gradient())
        return None

    def _replace(self, leaving: int, superbasic: list[int]) -> None:
        """Give a basic line's place to one of the superbasic lines that moved it."""
        row = self.basis.solve_transposed(
            [ONE if k == leaving else ZERO for k in self.basis.members]
        )
        entering = next(k for k in superbasic if row_dot(self.point.columns[k], row))
        self.basis.exchange(leaving, entering, self.basis.express(entering))
