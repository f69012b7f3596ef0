"""Proximal steps on (3.12) in doubles, as corrections to an iterate that is held elsewhere.

The model keeps its own form. Its *lines* are the n columns and then the m rows, with the values
Gx for G = [I; A], and each has a lower and an upper limit and one multiplier y, which is positive
at the lower limit and negative at the upper. Lengths are multiplied by ε, so that z, the change in
εx, has the Hessian I. With a penalty p for each line, a proximal step finds the z with

    d + z = GᵀΔ,    Δ = the middle one of  −p(below + Gz),  −y  and  p(above − Gz),

where d = c + εx − Gᵀy, and `below` and `above` are the distances to the limits. Δ is the change in
y. That equation says that the gradient of a convex piecewise quadratic vanishes, the augmented
Lagrangian of (3.3), so Newton's method with an exact line search solves it.
"""

from dataclasses import dataclass

import numpy as np

from reflsn.schemes.arithmetic import DoublesFailed
from reflsn.schemes.inner.newton.system import Array, NewtonSystem
from reflsn.schemes.limits import Budget

FAR = 1e100
"""Stands for the distance to an absent limit, and caps every number that is handed in."""

# These were chosen for the fewest Newton steps on Netlib; a factor of 3 either way changes little.
_FIRST_PENALTY = 1e4
_GROWTH = 8
_MOST_CARRIED_PENALTY = 1e11
_EASY_STEPS, _MOST_STEPS = 12, 50
_GOOD_RATE = 0.1
# Rockafellar's relative criterion: a proximal step may end once its gradient is this share of Δ.
_INEXACTNESS = 0.5
# Past the first of these the LDLᵀ loses its accuracy, and past the second so does the pivoted LU.
_MOST_CHEAP_PENALTY, _MOST_PENALTY = 1e12, 1e26
_PATIENCE = 30


@dataclass
class Residuals:
    """How an iterate stands, in the terms of this module's docstring. `dual` is d."""

    y: Array
    below: Array
    above: Array
    dual: Array


class ProximalMethod:
    """Holds the penalty, which grows where proximal steps are cheap and gain little."""

    def __init__(
        self, system: NewtonSystem, weights: Array, is_equality: Array, budget: Budget
    ) -> None:
        self._system, self._weights, self._budget = system, weights, budget
        self._is_equality, self._n = is_equality, system.matrix.shape[1]
        self._penalty = _FIRST_PENALTY
        self._fruitless = 0

    def begin(self) -> None:
        """Start on another ε, at which the active set may change again."""
        self._penalty = max(_FIRST_PENALTY, min(self._penalty / _GROWTH, _MOST_CARRIED_PENALTY))
        self._fruitless = 0

    def values(self, z: Array) -> Array:
        """Gz."""
        return np.concatenate([z, self._system.matrix @ z])

    def error(self, state: Residuals) -> float:
        """The size of the KKT residuals, as a length in εx. It is 0 just at a solution."""
        y = state.y / self._weights
        misses = np.clip(-y, -state.below, state.above)
        return float(np.sqrt(self._weights @ misses**2 + state.dual @ state.dual))

    def step(self, state: Residuals) -> tuple[Array, Array]:
        """One proximal step. It updates `state`, and returns z and Δ."""
        before = self.error(state)
        z, change, effort = self._minimise(state, self._penalty * self._weights)
        moves = self.values(z)
        state.y = state.y + change
        state.below, state.above = state.below + moves, state.above - moves
        state.dual = state.dual + z - self._priced(change)
        self._adapt(self.error(state) / before, effort)
        return z, change

    def _adapt(self, rate: float, effort: int) -> None:
        if not np.isfinite(rate):
            raise DoublesFailed
        if self._penalty < _MOST_CHEAP_PENALTY:
            if effort < _EASY_STEPS and (rate > _GOOD_RATE or effort <= 2):
                self._penalty *= _GROWTH
        elif rate > 1 / 2 and effort < _EASY_STEPS and self._penalty < _MOST_PENALTY:
            self._penalty *= _GROWTH
        elif rate > 1 / 2 and self._penalty >= _MOST_PENALTY:
            self._fruitless += 1
        if self._fruitless > _PATIENCE:
            raise DoublesFailed

    def _priced(self, y: Array) -> Array:
        """Gᵀy."""
        priced: Array = y[: self._n] + self._system.transposed @ y[self._n :]
        return priced

    def _minimise(self, state: Residuals, p: Array) -> tuple[Array, Array, int]:
        """z, Δ and the number of Newton steps.

        `low` and `high` are the outer two candidates for Δ. They are carried along and not formed
        afresh from z, which would magnify the rounding of Gz by the penalty.
        """
        released, z = -state.y, np.zeros(self._n)
        low, high = -p * state.below, p * state.above
        for effort in range(1, _MOST_STEPS + 1):
            self._budget.take(1)
            at_low = (low > released) | self._is_equality
            at_high = (high < released) & ~at_low
            is_active = at_low | at_high
            change = np.where(at_low, low, np.where(at_high, high, released))
            direction, aim = self._newton(state.dual + z, change, is_active, p)
            moves = np.where(is_active, aim - change, -p * self.values(direction))
            next_low = np.where(at_low, aim, low + moves)
            next_high = np.where(at_high | self._is_equality, aim, high + moves)
            crossed = ((next_low > released) != at_low) | ((next_high < released) != at_high)
            if not (crossed & ~self._is_equality).any():
                return z + direction, np.clip(released, next_low, next_high), effort

            # A line enters or leaves the active set where `low` or `high` passes `released`.
            may_cross = ~self._is_equality & (moves != 0)
            lows = np.flatnonzero(may_cross & (at_low == (moves < 0)))
            highs = np.flatnonzero(may_cross & (at_high == (moves > 0)))
            lines, bends = np.concatenate([lows, highs]), moves**2 / p
            length = least_along(
                (released[lines] - np.concatenate([low[lows], high[highs]])) / moves[lines],
                np.where(np.concatenate([at_low[lows], at_high[highs]]), -1, 1) * bends[lines],
                direction @ direction,
                bends[is_active].sum(),
            )
            z = z + length * direction
            low = (1 - length) * low + length * next_low
            high = (1 - length) * high + length * next_high
            change = np.clip(released, low, high)
            gradient = state.dual + z - self._priced(change)
            if gradient @ gradient <= _INEXACTNESS**2 * (change**2 / p).sum():
                break
        return z, change, effort

    def _newton(
        self, dual: Array, change: Array, is_active: Array, p: Array
    ) -> tuple[Array, Array]:
        """The step in z that solves the equation on this active set, and the Δ that it gives."""
        n, transposed = self._n, self._system.transposed
        dual = dual - transposed @ np.where(is_active[n:], 0, change[n:])
        solution = self._system.solve(
            np.concatenate([1 + p[:n] * is_active[:n], -1 / p[n:]]),
            is_active[n:],
            np.concatenate([change[:n] - dual, change[n:] / p[n:]]),
        )
        direction, rows = solution[:n], -solution[n:]
        return direction, np.concatenate([dual + direction - transposed @ rows, rows])


def least_along(breakpoints: Array, jumps: Array, least: float, extra: float) -> float:
    """The t ≥ 0 that minimises a convex piecewise quadratic along a Newton direction.

    Its curvature starts at `least` + `extra`, changes by `jumps` at `breakpoints`, and is never
    below `least`. With no breakpoint in the way, the minimum is at 1.

    >>> least_along(np.array([0.5]), np.array([1.0]), 1.0, 0.0)
    0.75
    """
    order = np.argsort(breakpoints)
    starts = np.concatenate([[0], np.clip(breakpoints[order], 0, FAR)])
    curvatures = np.maximum(least, least + extra + np.concatenate([[0], jumps[order].cumsum()]))
    slopes = np.concatenate([[0], (curvatures[:-1] * np.diff(starts)).cumsum()]) - (least + extra)
    piece = max(0, np.count_nonzero(slopes < 0) - 1)
    return float(starts[piece] - slopes[piece] / curvatures[piece])
