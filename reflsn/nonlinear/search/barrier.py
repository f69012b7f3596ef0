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

_FIRST_CUT, _LEAST_CUT = 6, 2
_QUICK_STEPS, _SLOW_STEPS, _MOST_STEPS = 4, 10, 30
_MOST_SETBACKS, _MOST_RESTARTS = 12, 200
_CENTRED_BITS = 10
_JAMMED, _CORNER_BITS = 2**-8, 64


@dataclass(frozen=True)
class Landscape:
    """Minimise objective + μ(proximal − Σ log(−inequalities)), where the equalities are 0."""

    objective: Node
    inequalities: Sequence[Node]
    equalities: Sequence[Node]
    proximal: Node = rational(0)  # noqa: RUF009 (a Node is immutable)


class CentralPath:
    """Needs a strictly feasible x. After `start` and each `advance`, x is centred for `mu`."""

    def __init__(
        self, landscape: Landscape, x: Sequence[Real], bits: int, deadline: Deadline
    ) -> None:
        self.landscape = landscape
        self.arithmetic = Floating(bits, deadline)
        self.x = [self.arithmetic.mp.convert(value) for value in x]
        self.mu: Real = self.arithmetic.mp.one
        self.prices: list[Real] = []
        """The multipliers of the equalities."""
        self._guard = bits
        self._cut = _FIRST_CUT
        self._is_escaping = False
        self._deadline = deadline

    def start(self, mu: Real) -> None:
        """Centre for μ or, since a larger one is easier, for the first larger one that works."""
        for setback in range(_MOST_SETBACKS):
            self.mu = self.arithmetic.mp.ldexp(mu, 4 * setback**2)
            for _ in range(_MOST_RESTARTS):
                if self.centre() is not None:
                    return
                if not self._is_escaping:
                    break
            self._guard += self._guard // 2
        raise UndecidedError("the solver did not reach the central path")

    def advance(self) -> None:
        """Divide μ by 2^cut, where the cut grows while centring is quick."""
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
                self._guard += self._guard // 2
        raise UndecidedError("the solver lost the central path")

    def centre(self, previous_mu: Real = None, bits: int = _CENTRED_BITS) -> int | None:
        """Step until the squared Newton decrement is below 2^−bits·μ. None means that it is not.

        A first step with the Hessian of the previous μ follows the path's tangent.
        """
        self._set_precision(bits)
        self._is_escaping = False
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
        # Leaving a wall doubles the slack at each step, with a decrement² of μ. It needs time.
        self._is_escaping = decrement2 <= 2 * self.mu * len(self.landscape.inequalities)
        return None

    def slacks(self) -> list[Real]:
        return [-evaluate(g, self.x, self.arithmetic) for g in self.landscape.inequalities]

    def _set_precision(self, extra: int) -> None:
        arithmetic = self.arithmetic
        height = arithmetic.bits(1 + abs(evaluate(self.landscape.objective, self.x, arithmetic)))
        arithmetic.set_precision(self._guard + extra + height + 2 * abs(arithmetic.bits(self.mu)))

    def _direction(self, bending_mu: Real) -> tuple[list[Real], Real]:
        landscape, x, arithmetic = self.landscape, self.x, self.arithmetic
        barrier = differentiate(landscape.proximal, x, arithmetic)
        for g in landscape.inequalities:
            row = differentiate(g, x, arithmetic)
            if not row.value < 0:
                raise NoValueError("rounding has taken the point outside")
            add_derivatives(barrier, -1 / row.value, row)
            barrier.bends.append((row.value**-2, row.gradient, row.gradient))
        model = differentiate(landscape.objective, x, arithmetic)
        add_derivatives(model, self.mu, Jet(None, barrier.gradient, []))
        add_derivatives(model, bending_mu, Jet(None, {}, barrier.bends))
        rows = [differentiate(h, x, arithmetic) for h in landscape.equalities]
        direction, self.prices = arithmetic.newton_step(len(x), model, rows)
        drift = sum(price * row.value for price, row in zip(self.prices, rows))
        return direction, drift - along(model.gradient, direction)

    def _move(self, direction: Sequence[Real], decrement2: Real) -> bool:
        """Backtrack to a sufficient decrease, then look further out, or up to the boundary."""

        def point(length: Real) -> list[Real]:
            return [value + length * change for value, change in zip(self.x, direction)]

        start = self._height(self.x)
        length, too_long = self.arithmetic.mp.one, None
        for tries in range(2, self.arithmetic.mp.prec):
            best = self._height(point(length))
            if best < start - length * max(decrement2, 0) / 10_000:
                break
            too_long, length = length, length / 2 ** (1 + tries // 16)
        else:
            return False
        # Where the fall is what Newton's model foresaw, the full step is the best one.
        if too_long is not None or start - best > 0.55 * decrement2:
            for _ in range(_MOST_STEPS):
                longer = 2 * length if too_long is None else (length + too_long) / 2
                if (height := self._height(point(longer))) < best:
                    length, best = longer, height
                elif too_long is None and height == self.arithmetic.mp.inf:
                    too_long = longer
                else:
                    break
        if too_long is not None and length < _JAMMED:
            length = self._lowest(point, length, best, too_long)
        self.x = point(length)
        return True

    def _lowest(
        self, point: Callable[[Real], list[Real]], length: Real, best: Real, width: Real
    ) -> Real:
        """The lowest place on a line, which lies within `width` of `length`.

        A very short step has met a corner, such as that of sqrt(1 + t²) seen from afar. Only from
        inside the bend does the Hessian show it, so that the next step can follow the valley.
        """
        for _ in range(_CORNER_BITS):
            width /= 2
            for trial in (length - width, length + width):
                if (height := self._height(point(trial))) < best:
                    length, best = trial, height
                    break
        return length

    def _height(self, x: Sequence[Real]) -> Real:
        self._deadline.check()
        landscape, arithmetic = self.landscape, self.arithmetic
        try:
            slacks = [-evaluate(g, x, arithmetic) for g in landscape.inequalities]
            if not all(slack > 0 for slack in slacks):
                return arithmetic.mp.inf
            barrier = evaluate(landscape.proximal, x, arithmetic)
            barrier -= arithmetic.mp.log(arithmetic.mp.fprod(slacks))
            # The prices keep rounding errors in the equalities from looking like progress.
            drift = sum(
                price * evaluate(h, x, arithmetic)
                for price, h in zip(self.prices, landscape.equalities)
            )
            return evaluate(landscape.objective, x, arithmetic) + self.mu * barrier + drift
        except NoValueError:
            return arithmetic.mp.inf
