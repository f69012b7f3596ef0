"""The exact primal active-set method. On an LP it is the simplex method, pivot for pivot.

It starts from any basis, and has two phases. Phase 1 minimises the sum of the bound violations,
and so finds a feasible point or a proof that there is none. Phase 2 minimises the objective.

It ends, for these reasons. A step of positive length lowers the phase's objective, and in a QP is
followed by a minimisation over the lines that are not at a bound, so no active set returns. While
the point stands still, Bland's rule takes over as soon as a basis returns.
"""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from gmpy2 import mpq

from reflsn.certificates.proof import Status
from reflsn.exact.degeneracy import Stall
from reflsn.exact.point import Iterate
from reflsn.exact.subspace import Descent, minimise_on_subspace
from reflsn.model.lazy import cached_property
from reflsn.model.numbers import ONE, ZERO, Q, log2
from reflsn.model.sparse import quadratic_form, row_dot

Direction = dict[int, Q]
"""The rate of change of each line that moves."""


class Ending(NamedTuple):
    """`point.dual` proves an optimum or infeasibility, and `ray` unboundedness."""

    status: Status
    point: Iterate
    ray: Sequence[Q] = ()


class OutOfPivotsError(Exception):
    """The method has made the pivots that it was allowed. The point is where the last left it."""


def pivot_to_the_end(point: Iterate, most_pivots: float = inf) -> Ending:
    """Finish from a point that satisfies Ax = s, with its nonbasic lines within their bounds."""
    method = _ActiveSetMethod(point, most_pivots)
    return method.find_feasible_point() or method.minimise_objective()


class _ActiveSetMethod:
    def __init__(self, point: Iterate, most_pivots: float) -> None:
        self.point, self.most_pivots = point, most_pivots
        self.basis = point.basis
        self.stall = Stall()
        self.pivots = 0

    @cached_property
    def sizes(self) -> list[Q]:
        """Each column's largest entry. The entering line has the largest |reduced cost| / size."""
        return [max([abs(v) for _, v in column], default=ONE) for column in self.point.columns]

    def find_feasible_point(self) -> Ending | None:
        """Phase 1. None means that the point is now feasible."""
        point = self.point
        while violated := point.violated(self.basis.members):
            costs = [ZERO] * len(point.values)
            for k in violated:
                costs[k] = mpq(point.breach(k))
            point.solve_dual(costs)
            # The sum of violations is never negative, so this phase can end only at a minimum.
            if self._pivot(costs, curved=False):
                point.optimal_costs = None  # They were those of the violations.
                return Ending("infeasible", point)
        return None

    def minimise_objective(self) -> Ending:
        """Phase 2, from a feasible point."""
        point, curved = self.point, not self.point.problem.is_lp
        self.stall.reset()
        costs = point.gradient()
        while True:
            if curved and not self.stall.is_standing_still:
                if unbounded := self._minimise_off_bounds():
                    return unbounded
                costs = point.gradient()
            else:
                point.solve_dual(costs)
            if ending := self._pivot(costs, curved):
                return ending

    def _pivot(self, costs: list[Q], curved: bool) -> Ending | None:
        """Move a nonbasic line whose reduced cost has the wrong sign, while the objective falls.

        `curved` says that `costs` is the gradient of a quadratic, which the step will change.
        """
        point = self.point
        self.pivots += 1
        point.deadline.report(f"exact pivot {self.pivots}")
        reduced, scale = point.reduced_costs(costs)
        candidates = point.dual_infeasible(reduced, point.nonbasic())
        if not candidates:
            point.optimal_costs = reduced, scale
            return Ending("optimal", point)
        if self.pivots > self.most_pivots:
            raise OutOfPivotsError
        point.work.log.exact_pivots += 1
        self.stall.visit(self.basis.members)
        entering = self._choose_entering(candidates, reduced)
        expressed = self.basis.express(entering)
        rising = reduced[entering] < 0
        direction = {k: -v if rising else v for k, v in zip(self.basis.members, expressed) if v}
        direction[entering] = ONE if rising else -ONE
        step, blocking = self._ratio_test(direction)
        if curved and (step is None or step) and (curvature := self._curvature(direction)):
            to_minimum = abs(reduced[entering]) / (scale * curvature)
            if step is None or to_minimum < step:
                # Any shorter step lowers the objective too, and a power of two keeps numbers short.
                step, blocking = mpq(2) ** (log2(to_minimum) - 1), [entering]
        if step is None:
            return self._unbounded(direction)
        if step:
            self._move(direction, step)
            leaving = entering if entering in blocking else blocking[0]
        else:
            leaving = self.stall.choose_leaving(blocking, direction, entering, point.fixed)
        if leaving != entering:
            self.basis.exchange(leaving, entering, expressed)
        return None

    def _choose_entering(self, candidates: list[int], reduced: list[Q]) -> int:
        # A superbasic line that enters cannot leave before the point moves, so these go first.
        candidates = list(filter(self.point.is_inside, candidates)) or candidates
        if self.stall.cycling:
            return min(candidates)
        return max(candidates, key=lambda k: abs(reduced[k]) / self.sizes[k])

    def _ratio_test(self, direction: Direction) -> tuple[Q | None, list[int]]:
        """The step to the first bound that a line meets, and the lines that meet one there.

        A violated line blocks when it gets back to its bound, since its cost in phase 1 changes.
        """
        point = self.point
        shortest = None
        blocking: list[int] = []
        for k, rate in direction.items():
            breach, rising = point.breach(k), rate > ZERO
            if breach and rising == (breach > 0):
                continue  # It moves farther from the bound that it violates.
            meets_upper = breach > 0 if breach else rising
            bound = point.hi[k] if meets_upper else point.lo[k]
            if bound is None or (blocking and not shortest and bound != point.values[k]):
                continue
            step = (bound - point.values[k]) / rate
            if shortest is None or step < shortest:
                shortest, blocking = step, [k]
            elif step == shortest:
                blocking.append(k)
        return shortest, blocking

    def _move(self, direction: Direction, step: Q) -> None:
        for k, rate in direction.items():
            self.point.values[k] += step * rate
        self.stall.reset()

    def _curvature(self, direction: Direction) -> Q:
        return quadratic_form(self.point.problem.hessian, self._over_columns(direction))

    def _over_columns(self, direction: Direction) -> list[Q]:
        return [direction.get(j, ZERO) for j in range(self.point.problem.n)]

    def _unbounded(self, direction: Direction) -> Ending:
        return Ending("unbounded", self.point, self._over_columns(direction))

    def _minimise_off_bounds(self) -> Ending | None:
        """Minimise a QP over the basic and superbasic lines, and set the row duals there.

        A line that meets a bound on the way is held at it, and the minimisation starts again.
        """
        point = self.point
        while superbasic := point.superbasic():
            point.deadline.report(f"exact active-set step, {len(superbasic)} free directions")
            found = minimise_on_subspace(point, {*point.basic, *superbasic}, {})
            if isinstance(found, Descent):
                direction = {k: rate for k, rate in enumerate(found.direction) if rate}
            elif point.allows(found.values):
                point.values, point.dual = found.values, found.dual
                return None
            else:
                pairs = enumerate(zip(point.values, found.values))
                direction = {k: new - old for k, (old, new) in pairs if new != old}
            point.work.log.exact_pivots += 1
            step, blocking = self._ratio_test(direction)
            if step is None:
                return self._unbounded(direction)
            self._move(direction, step)
            if set(blocking).isdisjoint(superbasic):
                self._replace_by_superbasic(blocking[0], superbasic)
        point.solve_dual(point.gradient())
        return None

    def _replace_by_superbasic(self, leaving: int, superbasic: list[int]) -> None:
        """Give a basic line's place to one of the superbasic lines that moved it."""
        row = self.basis.solve_transposed(
            [ONE if k == leaving else ZERO for k in self.basis.members]
        )
        entering = next(k for k in superbasic if row_dot(self.point.columns[k], row))
        self.basis.exchange(leaving, entering, self.basis.express(entering))
