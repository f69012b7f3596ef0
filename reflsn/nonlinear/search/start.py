"""A cheap way to a start at which no exponential is astronomically large.

The barrier needs steps in proportion to the logarithm of the largest value. That logarithm is
nearly affine where an exponential dominates, so Gauss–Newton steps on it arrive at once.
"""

from collections.abc import Sequence
from contextlib import suppress
from itertools import compress

from reflsn.model.deadline import Deadline
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.expressions.calculus import Jet, add_derivatives, differentiate, evaluate
from reflsn.nonlinear.expressions.tree import Node
from reflsn.nonlinear.search.barrier import BarrierProblem
from reflsn.nonlinear.search.floating import Floating, Real

_MODEST = 2**32
_MOST_STEPS = 1_000
_MOST_HALVINGS = 12


def moderated(
    x: list[Real],
    large: Sequence[Node],
    kept: BarrierProblem,
    arithmetic: Floating,
    deadline: Deadline,
) -> list[Real]:
    """Lower the `large` functions, within the strict inequalities and the equalities of `kept`."""

    def excess(point: list[Real]) -> Real:
        deadline.check()
        with suppress(NoValueError):
            if all(_is_inside(g, point, arithmetic) for g in kept.inequalities):
                values = (evaluate(node, point, arithmetic) for node in large)
                return sum(arithmetic.mp.log(v / _MODEST) ** 2 for v in values if v > _MODEST)
        return arithmetic.mp.inf

    with suppress(NoValueError):
        for _ in range(_MOST_STEPS):
            if not (current := excess(x)):
                break
            step = _step(x, large, kept, arithmetic)
            trials = ([a + d / 2**k for a, d in zip(x, step)] for k in range(_MOST_HALVINGS))
            if (better := next((t for t in trials if excess(t) < 0.98 * current), None)) is None:
                break
            x = better
    return x


def _step(
    x: list[Real], large: Sequence[Node], kept: BarrierProblem, arithmetic: Floating
) -> list[Real]:
    """The shortest step that, to first order, takes the logarithm of each large value to 0."""
    model, steepest, height = Jet(None, {}, []), arithmetic.mp.zero, arithmetic.mp.zero
    for node in large:
        value, gradient, _ = differentiate(node, x, arithmetic)
        if value > _MODEST:
            add_derivatives(model, arithmetic.mp.log(value) / value, Jet(None, gradient, []))
            model.hessian.append((value**-2, gradient, gradient))
            steepest = max([steepest, *(abs(slope) / value for slope in gradient.values())])
            height += arithmetic.mp.log(value)
    model.hessian.extend((steepest**2 / 1024, {j: 1}, {j: 1}) for j in range(len(x)))
    rows = [differentiate(h, x, arithmetic) for h in kept.equalities]
    limits = [(g, differentiate(g, x, arithmetic)) for g in kept.inequalities]
    while True:
        step = arithmetic.newton_step(len(x), model, rows)[0]
        # Add a barrier's Hessian for each constraint that the step would break, and solve again.
        # The new step then runs along those constraints.
        end = [value + change for value, change in zip(x, step)]
        crossed = [not _is_inside(g, end, arithmetic) for g, _ in limits]
        if not any(crossed):
            return step
        for _, row in compress(limits, crossed):
            add_derivatives(model, -(height**2) / row.value, Jet(None, {}, row.hessian))
            model.hessian.append(((height / row.value) ** 2, row.gradient, row.gradient))
        limits = [limit for limit, hit in zip(limits, crossed) if not hit]


def _is_inside(g: Node, x: Sequence[Real], arithmetic: Floating) -> bool:
    with suppress(NoValueError):
        return bool(evaluate(g, x, arithmetic) < 0)
    return False
