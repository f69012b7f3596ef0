"""Newton's method on the KKT equations of a guessed active set.

The barrier converges only linearly where a constraint is weakly active. Such a constraint can be
left out without moving x̄, and then these steps double the digits each time.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from reflsn.model.deadline import Deadline
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.expressions.calculus import add_derivatives, differentiate
from reflsn.nonlinear.expressions.tree import Node
from reflsn.nonlinear.search.barrier import CentralPath
from reflsn.nonlinear.search.floating import Floating, Real

_MOST_STALLS = 3
_MOST_STEPS = 100


@dataclass(frozen=True)
class KktPoint:
    """A point, with a multiplier u for each inequality and y for each equality."""

    x: Sequence[Real]
    u: Sequence[Real]
    y: Sequence[Real]


def central_estimate(path: CentralPath) -> KktPoint:
    return KktPoint(path.x, [path.mu / slack for slack in path.slacks()], path.multipliers)


def strongly_active(before: KktPoint, after: KktPoint, mu_ratio: Real) -> tuple[int, ...]:
    """The inequalities whose multipliers stay away from 0.

    Along the central path, that of a strongly active constraint tends to a positive limit. That of
    a weakly active one falls like √μ, and that of an inactive one like μ. So compare with μ^(1/4).
    """
    return tuple(i for i, u in enumerate(after.u) if (u / before.u[i]) ** 4 > mu_ratio)


def solve_kkt(
    path: CentralPath,
    objective: Node,
    equations: Sequence[tuple[Node, Real, Real]],
    goal: int,
    deadline: Deadline,
) -> tuple[list[Real], list[Real]] | None:
    """x and the multipliers, with a residual of 2^−goal, or None if the residual does not fall.

    Each equation is a function that is to be 0, its multiplier so far, and its damping. Damping
    that shrinks with the residual keeps the steps quadratic when the gradients are dependent, and
    keeps the multipliers near the barrier's, which are positive. The path's proximal term does the
    same for variables that the equations leave open.
    """
    problem, guard = path.problem, path.arithmetic.mp.prec
    arithmetic = Floating(guard, deadline)
    convert = arithmetic.mp.convert
    x, weights = list(map(convert, path.x)), [convert(w) for _, w, _ in equations]
    proximal = differentiate(problem.proximal, x, arithmetic)._replace(gradient={})
    first = best = None
    stalls = 0
    for _ in range(_MOST_STEPS):
        deadline.check()
        try:
            rows = [differentiate(node, x, arithmetic) for node, _, _ in equations]
            model = differentiate(objective, x, arithmetic)
            for weight, row in zip(weights, rows):
                add_derivatives(model, weight, row)
            residual = max(map(abs, [0, *model.gradient.values(), *(row.value for row in rows)]))
            bits = arithmetic.bits(residual) if residual else -arithmetic.mp.prec
            if bits <= -goal and arithmetic.mp.prec >= guard + goal:
                return x, weights
            stalls += best is not None and bits >= best
            if stalls > _MOST_STALLS:
                return None
            first, best = (
                bits if first is None else first,
                bits if best is None else min(bits, best),
            )
            gained = min(first - best, max(goal + first, 0) // 2 + 32)
            damping = [arithmetic.mp.ldexp(convert(soft), -gained) for _, _, soft in equations]
            add_derivatives(model, arithmetic.mp.ldexp(convert(path.mu), -gained), proximal)
            step, changes = arithmetic.newton_step(len(x), model, rows, damping)
        except NoValueError:
            return None
        # The next residual may be the square of this one, and the step after it squares it again.
        arithmetic.set_precision(guard + min(5 * max(first - best, -best, 16), 2 * goal))
        x = [value + change for value, change in zip(x, step)]
        weights = [weight + change for weight, change in zip(weights, changes)]
    return None
