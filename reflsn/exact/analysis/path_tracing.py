"""Follow x̄(ε) of an LP from ε = ∞ down to ε̄, by a parametric active-set method.

With t = 1/ε, x is the projection of −tc on the feasible set: x + tc = Aᵀy + z, for multipliers y
and z that fit x. Its slope d just after t minimises ‖d‖²/2 + cd over the critical cone, in which a
line with a multiplier keeps its value, and any other active line may leave its bound. That QP's
multipliers are the slopes of y and z. So all three are affine in t until a line meets a bound or a
multiplier meets 0.
"""

from collections.abc import Sequence
from typing import NamedTuple

from reflsn.certificates.path import PathPoint
from reflsn.exact.active_set import pivot_to_the_end
from reflsn.exact.point import Iterate
from reflsn.exact.search import search
from reflsn.exact.solver import optimise
from reflsn.exact.workspace import Workspace
from reflsn.model.numbers import ONE, ZERO, Q, coincide
from reflsn.model.problem import Problem
from reflsn.model.sparse import add_multiple, identity, reduced_costs

# Where the multipliers are not unique, they can change their slope while x keeps its own, and
# nothing bounds how often. After so many such steps, one LP finds the segment's end.
MOST_DUAL_STEPS = 8


class _Slope(NamedTuple):
    """The rates of change in t: of each line's value, and of the row duals."""

    lines: list[Q]
    dual: list[Q]


def trace_path(
    problem: Problem, optimum: Sequence[Q], work: Workspace, most_dual_steps: int = MOST_DUAL_STEPS
) -> list[PathPoint]:
    """The breakpoints of an LP whose least-norm optimum is given. They are not yet checked."""
    tracer = _Tracer(problem.minimizing(), work)
    points: list[PathPoint] = []
    last_slope, dual_steps = None, 0
    # Once x is the optimum it stays there, since the LP's own dual can be added to y.
    while tracer.point.x != list(optimum):
        work.deadline.report(f"following the path from breakpoint {len(points)}")
        slope = tracer.slope()
        if slope.lines != last_slope:
            points.append(tracer.point)
            last_slope, dual_steps = slope.lines, 0
        if dual_steps < most_dual_steps:
            tracer.step(slope)
        else:
            tracer.finish_segment(slope)
        dual_steps += 1
    return [*points, tracer.point]


class _Tracer:
    def __init__(self, lp: Problem, work: Workspace) -> None:
        self._lp, self._work = lp, work
        self._qp = lp.replace_exact(hessian=identity(lp.n))
        work.deadline.report("finding the feasible point nearest to 0")
        # The last QP that was solved. The next starts from its basis.
        self._solved = search(self._qp.replace_exact(c=[ZERO] * lp.n), work).point
        self._move_to(ZERO, self._solved.x, self._solved.dual)

    def _move_to(self, t: Q, x: Sequence[Q], dual: Sequence[Q]) -> None:
        self.point = PathPoint(t, list(x), dual)
        self._values = self._lp.line_values(x)
        self._multipliers = self._of_lines(add_multiple(x, t, self._lp.c), dual)

    def _of_lines(self, gradient: Sequence[Q], dual: Sequence[Q]) -> list[Q]:
        scaled, scale = reduced_costs(self._lp.columns, gradient, dual)
        return [value and value / scale for value in scaled]

    def slope(self) -> _Slope:
        """Solve the QP over the critical cone, from d = 0 and the last basis."""
        n, last = self._lp.n, self._solved
        lo, hi = (
            [
                ZERO if multiplier or coincide(value, limits[side]) else None
                for multiplier, value, limits in zip(
                    self._multipliers, self._values, self._lp.line_limits
                )
            ]
            for side in (0, 1)
        )
        cone = self._qp.replace_exact(lo=lo[:n], hi=hi[:n], row_lo=lo[n:], row_hi=hi[n:])
        start = Iterate(cone, (), [ZERO] * len(lo), self._work)
        start.basis, start.columns = last.basis, last.columns
        self._solved = pivot_to_the_end(start).point
        return _Slope(self._solved.values, self._solved.dual)

    def step(self, slope: _Slope) -> None:
        """Go on until a line meets a bound, or the multiplier of an inequality meets 0."""
        lp, (t, x, dual) = self._lp, self.point
        rates = self._of_lines(add_multiple(lp.c, ONE, slope.lines[: lp.n]), slope.dual)
        to_zero = [
            -multiplier / rate
            for multiplier, rate, limits in zip(self._multipliers, rates, lp.line_limits)
            if multiplier and rate and (multiplier > 0) != (rate > 0) and not coincide(*limits)
        ]
        step = min(self._to_bounds(slope) + to_zero)
        moved = add_multiple(x, step, slope.lines[: lp.n])
        self._move_to(t + step, moved, add_multiple(dual, step, slope.dual))

    def _to_bounds(self, slope: _Slope) -> list[Q]:
        """The step after which each moving line meets a bound."""
        return [
            (bound - value) / rate
            for value, rate, (lo, hi) in zip(self._values, slope.lines, self._lp.line_limits)
            if rate and (bound := hi if rate > 0 else lo) is not None
        ]

    def finish_segment(self, slope: _Slope) -> None:
        """Take the longest step s for which any multipliers fit, by an LP in (y, s).

        Row j of that LP is (Aᵀy)ⱼ − s(d + c)ⱼ = (x + tc)ⱼ − zⱼ. A multiplier may be positive if its
        line stays at its lower bound all along, and negative if it stays at its upper.
        """
        lp, (t, x, _) = self._lp, self.point
        n, d = lp.n, slope.lines[: lp.n]
        at_lo, at_hi = (
            [
                not rate and coincide(value, limits[side])
                for rate, value, limits in zip(slope.lines, self._values, lp.line_limits)
            ]
            for side in (0, 1)
        )
        gradient, rates = add_multiple(x, t, lp.c), add_multiple(lp.c, ONE, d)
        longest = Problem.from_exact(
            [ZERO] * lp.m + [-ONE],
            [
                (*column, (lp.m, -rate)) if rate else column
                for column, rate in zip(lp.columns, rates)
            ],
            [None if active else value for active, value in zip(at_lo, gradient)],
            [None if active else value for active, value in zip(at_hi, gradient)],
            [*(None if active else ZERO for active in at_hi[n:]), ZERO],
            [
                *(None if active else ZERO for active in at_lo[n:]),
                min(self._to_bounds(slope), default=None),
            ],
        )
        *dual, step = optimise(longest, self._work).x
        self._move_to(t + step, add_multiple(x, step, d), dual)
