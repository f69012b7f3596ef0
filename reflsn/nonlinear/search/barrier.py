"""The central path of the logarithmic barrier, followed by damped Newton steps."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from reflsn.model.deadline import Deadline
from reflsn.nonlinear.errors import NoValueError, UndecidedError
from reflsn.nonlinear.expressions.calculus import (
    Jet,
    add_derivatives,
    along,
    differentiate,
    evaluate,
)
from reflsn.nonlinear.expressions.tree import Node, rational
from reflsn.nonlinear.search.floating import Floating, Real

# Each advance divides μ by 2 to the power of its cut.
_FIRST_CUT, _LEAST_CUT = 6, 2
# Counts of Newton steps in one centring.
_QUICK_STEPS, _SLOW_STEPS, _MOST_STEPS = 4, 10, 30
_MOST_SETBACKS, _MOST_RESTARTS = 12, 200
_CENTRED_BITS = 10
# A step that is cut to less than this length is refined by this many bisections.
_SHORT_STEP, _BISECTIONS = 2**-8, 64


@dataclass(frozen=True)
class BarrierProblem:
    """Minimise objective + μ(proximal − Σ log(−inequalities)), where the equalities are 0."""

    objective: Node
    inequalities: Sequence[Node]
    equalities: Sequence[Node]
    proximal: Node = rational(0)  # noqa: RUF009 (a Node is immutable)


class CentralPath:
    """Needs a strictly feasible x. After `start` and each `advance`, x is centred for `mu`."""

    def __init__(
        self, problem: BarrierProblem, x: Sequence[Real], bits: int, deadline: Deadline
    ) -> None:
        self.problem = problem
        self.arithmetic = Floating(bits, deadline)
        self.x = [self.arithmetic.mp.convert(value) for value in x]
        self.mu: Real = self.arithmetic.mp.one
        self.multipliers: list[Real] = []
        """Those of the equalities."""
        self._guard_bits = bits
        self._cut = _FIRST_CUT
        self._is_leaving_boundary = False
        self._deadline = deadline

    def start(self, mu: Real) -> None:
        """Centre for μ or, since a larger one is easier, for the first larger one that works."""
        for setback in range(_MOST_SETBACKS):
            self.mu = self.arithmetic.mp.ldexp(mu, 4 * setback**2)
            for _ in range(_MOST_RESTARTS):
                if self.centre() is not None:
                    return
                if not self._is_leaving_boundary:
                    break
            self._guard_bits += self._guard_bits // 2
        raise UndecidedError("the solver did not reach the central path")

    def advance(self) -> None:
        """Divide μ by 2^cut. The cut doubles if centring is quick, and shrinks if it is slow."""
        x, mu = self.x, self.mu
        for _ in range(_MOST_SETBACKS):
            self.mu = self.arithmetic.mp.ldexp(mu, -self._cut)
            steps = self.centre(previous_mu=mu)
            if steps is not None:
                if steps <= _QUICK_STEPS:
                    self._cut *= 2
                elif steps > _SLOW_STEPS:
                    self._cut = max(_LEAST_CUT, self._cut * 2 // 3)
                return
            if self._cut > _LEAST_CUT:
                self.x, self._cut = x, max(_LEAST_CUT, self._cut // 4)
            else:
                self._guard_bits += self._guard_bits // 2
        raise UndecidedError("the solver lost the central path")

    def centre(self, previous_mu: Real = None, bits: int = _CENTRED_BITS) -> int | None:
        """Step until the squared Newton decrement is below 2^−bits·μ. None means that it is not.

        A first step with the Hessian of the previous μ follows the path's tangent.
        """
        self._set_precision(bits)
        self._is_leaving_boundary = False
        for steps in range(_MOST_STEPS):
            self._deadline.check()
            predicting = previous_mu is not None and not steps
            try:
                direction, decrement2 = self._direction(previous_mu if predicting else self.mu)
            except NoValueError:
                return None
            if not predicting and abs(decrement2) <= self.arithmetic.mp.ldexp(self.mu, -bits):
                return steps
            if not self._move(direction, decrement2) and not predicting:
                return None
        # From very near the boundary, a Newton step only doubles the slack, and its squared
        # decrement is about μ for each such constraint. That is slow progress, and no failure.
        self._is_leaving_boundary = decrement2 <= 2 * self.mu * len(self.problem.inequalities)
        return None

    def slacks(self) -> list[Real]:
        return [-evaluate(g, self.x, self.arithmetic) for g in self.problem.inequalities]

    def _set_precision(self, extra: int) -> None:
        arithmetic = self.arithmetic
        height = arithmetic.bits(1 + abs(evaluate(self.problem.objective, self.x, arithmetic)))
        arithmetic.set_precision(
            self._guard_bits + extra + height + 2 * abs(arithmetic.bits(self.mu))
        )

    def _direction(self, hessian_mu: Real) -> tuple[list[Real], Real]:
        problem, x, arithmetic = self.problem, self.x, self.arithmetic
        barrier = differentiate(problem.proximal, x, arithmetic)
        for g in problem.inequalities:
            row = differentiate(g, x, arithmetic)
            if not row.value < 0:
                raise NoValueError("rounding has taken the point outside")
            add_derivatives(barrier, -1 / row.value, row)
            barrier.hessian.append((row.value**-2, row.gradient, row.gradient))
        model = differentiate(problem.objective, x, arithmetic)
        add_derivatives(model, self.mu, Jet(None, barrier.gradient, []))
        add_derivatives(model, hessian_mu, Jet(None, {}, barrier.hessian))
        rows = [differentiate(h, x, arithmetic) for h in problem.equalities]
        direction, self.multipliers = arithmetic.newton_step(len(x), model, rows)
        drift = sum(y * row.value for y, row in zip(self.multipliers, rows))
        return direction, drift - along(model.gradient, direction)

    def _move(self, direction: Sequence[Real], decrement2: Real) -> bool:
        """Backtrack to a sufficient decrease, then look further out, or up to the boundary."""

        def point(length: Real) -> list[Real]:
            return [value + length * change for value, change in zip(self.x, direction)]

        start = self._merit(self.x)
        length, too_long = self.arithmetic.mp.one, None
        for tries in range(2, self.arithmetic.mp.prec):
            best = self._merit(point(length))
            if best < start - length * max(decrement2, 0) / 10_000:
                break
            too_long, length = length, length / 2 ** (1 + tries // 16)
        else:
            return False
        # A quadratic falls by half of the squared decrement. If this function fell by clearly more,
        # or the step was cut, a longer step may be better.
        if too_long is not None or start - best > 0.55 * decrement2:
            for _ in range(_MOST_STEPS):
                longer = 2 * length if too_long is None else (length + too_long) / 2
                if (merit := self._merit(point(longer))) < best:
                    length, best = longer, merit
                elif too_long is None and merit == self.arithmetic.mp.inf:
                    too_long = longer
                else:
                    break
        if too_long is not None and length < _SHORT_STEP:
            length = self._lowest(point, length, best, too_long)
        self.x = point(length)
        return True

    def _lowest(
        self, point: Callable[[Real], list[Real]], length: Real, best: Real, width: Real
    ) -> Real:
        """The lowest place on a line, which lies within `width` of `length`.

        A very short step means that the function is nearly kinked there, as sqrt(1 + t²) is on a
        large scale. The Hessian shows that curvature only very near the kink. So bisect until x is
        that near, and the next Newton step will run along the kink and not across it.
        """
        for _ in range(_BISECTIONS):
            width /= 2
            for trial in (length - width, length + width):
                if (merit := self._merit(point(trial))) < best:
                    length, best = trial, merit
                    break
        return length

    def _merit(self, x: Sequence[Real]) -> Real:
        self._deadline.check()
        problem, arithmetic = self.problem, self.arithmetic
        try:
            slacks = [-evaluate(g, x, arithmetic) for g in problem.inequalities]
            if not all(slack > 0 for slack in slacks):
                return arithmetic.mp.inf
            barrier = evaluate(problem.proximal, x, arithmetic)
            barrier -= arithmetic.mp.log(arithmetic.mp.fprod(slacks))
            # Rounding leaves x slightly off the equalities. Adding y·h(x) cancels the change in the
            # objective that this causes, which the line search would take for progress.
            drift = sum(
                y * evaluate(h, x, arithmetic) for y, h in zip(self.multipliers, problem.equalities)
            )
            return evaluate(problem.objective, x, arithmetic) + self.mu * barrier + drift
        except NoValueError:
            return arithmetic.mp.inf
