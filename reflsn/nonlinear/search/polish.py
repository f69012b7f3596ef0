"""Newton's method on the KKT equations of a guessed active set.

The barrier converges only linearly where a constraint is weakly active. Such a constraint can be
left out without moving x̄, and then these steps double the digits each time.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from reflsn.model.deadline import Deadline
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.expressions.calculus import add_derivatives, differentiate
from reflsn.nonlinear.search.barrier import CentralPath
from reflsn.nonlinear.search.floating import Floating, Real

_MOST_STALLS = 3
_MOST_STEPS = 100


@dataclass(frozen=True)
class Estimate:
    """A point, with a multiplier for each of the landscape's inequalities and equalities."""

    x: Sequence[Real]
    u: Sequence[Real]
    prices: Sequence[Real]


def central_estimate(path: CentralPath) -> Estimate:
    return Estimate(path.x, [path.mu / slack for slack in path.slacks()], path.prices)


def strongly_active(before: Estimate, after: Estimate, mu_ratio: Real) -> tuple[int, ...]:
    """Along the path, a multiplier falls as 1, √μ or μ: strongly active, weakly, or inactive."""
    return tuple(i for i, u in enumerate(after.u) if (u / before.u[i]) ** 4 > mu_ratio)


def polish(
    path: CentralPath, active: Sequence[int], goal: int, deadline: Deadline
) -> Estimate | None:
    """Reduce the equations' residual to 2^−goal, or return None if it does not fall.

    Damping that shrinks with the residual keeps the steps quadratic when the active gradients are
    dependent, and keeps the multipliers near the barrier's, which are positive.
    """
    landscape, start, guard = path.landscape, central_estimate(path), path.arithmetic.mp.prec
    arithmetic = Floating(guard, deadline)
    nodes = [*(landscape.inequalities[i] for i in active), *landscape.equalities]
    x = [arithmetic.mp.convert(value) for value in start.x]
    weights = [arithmetic.mp.convert(w) for w in (*(start.u[i] for i in active), *start.prices)]
    softness = [arithmetic.mp.convert(path.mu) / w**2 for w in weights[: len(active)]]
    first = best = None
    stalls = 0
    for _ in range(_MOST_STEPS):
        deadline.check()
        try:
            rows = [differentiate(node, x, arithmetic) for node in nodes]
            model = differentiate(landscape.objective, x, arithmetic)
            for weight, row in zip(weights, rows):
                add_derivatives(model, weight, row)
            residual = max(map(abs, [*model.gradient.values(), *(row.value for row in rows)]))
            bits = arithmetic.bits(residual) if residual else -arithmetic.mp.prec
            if bits <= -goal and arithmetic.mp.prec >= guard + goal:
                found = dict(zip(active, weights))
                u = [found.get(i, arithmetic.mp.zero) for i in range(len(start.u))]
                return Estimate(x, u, weights[len(active) :])
            stalls += best is not None and bits >= best
            if stalls > _MOST_STALLS:
                return None
            first, best = (
                bits if first is None else first,
                bits if best is None else min(bits, best),
            )
            gained = min(first - best, max(goal + first, 0) // 2 + 32)
            damping = [arithmetic.mp.ldexp(value, -gained) for value in softness]
            step, changes = arithmetic.newton_step(len(x), model, rows, damping)
        except NoValueError:
            return None
        # The next residual may be the square of this one, and the step after it squares it again.
        arithmetic.set_precision(guard + min(5 * max(first - best, -best, 16), 2 * goal))
        x = [value + change for value, change in zip(x, step)]
        weights = [weight + change for weight, change in zip(weights, changes)]
    return None
