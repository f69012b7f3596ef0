"""Proximal steps on (3.12) in doubles, as corrections to an iterate that is held elsewhere.

With the notation of `system` and a penalty p for each line, a proximal step finds the z with

    d + z = GᵀΔ,    Δ = the middle one of  −p(below + Gz),  −y  and  p(above − Gz).

That says that the gradient of a convex piecewise quadratic vanishes, the augmented Lagrangian of
(3.3), so semismooth Newton steps with an exact line search solve it.
"""

import numpy as np

from reflsn.schemes.arithmetic import DoublesFailed
from reflsn.schemes.inner.newton.interior import InteriorMethod
from reflsn.schemes.inner.newton.system import FAR, Array, NewtonSystem, Residuals
from reflsn.schemes.limits import Budget

# These were chosen for the fewest Newton steps on Netlib; a factor of 3 either way changes little.
_FIRST_PENALTY = 1e4
_GROWTH = 8
_MOST_CARRIED_PENALTY = 1e11
_EASY_STEPS, _MOST_STEPS = 12, 25
_GOOD_RATE = 0.1
# Rockafellar's relative criterion: a proximal step may end once its gradient is this share of Δ.
_INEXACTNESS = 0.5
# The LDLᵀ starts to lose its accuracy at the first of these, and has none left at the second. The
# pivoted LU serves up to the third.
_MOST_CHEAP_PENALTY, _MOST_UNPIVOTED_PENALTY, _MOST_PENALTY = 1e12, 1e14, 1e26
# The proximal steps at the largest penalty that may gain little, before doubles are given up.
_PATIENCE = 100
# The semismooth steps at one ε before interior steps are tried, and before they are tried again.
_FIRST_TRIAL, _LATER_TRIALS = 24, 150
_PENALTY_AFTER_INTERIOR = 1e10
# If interior steps moved εx by this share of the first residuals, the next ε starts with them.
_MUCH_CHANGE = 1e-4


class ProximalMethod:
    """Chooses each step, and the penalty, which grows where steps are cheap and gain little."""

    def __init__(self, system: NewtonSystem, budget: Budget) -> None:
        self.system, self._budget = system, budget
        self._weights, self._is_equality = system.weights, system.is_equality
        self._penalty, self._fruitless = _FIRST_PENALTY, 0
        self._steps_left = _FIRST_TRIAL  # Until interior steps are due.
        self._changed_much = False
        self.has_diverged = False

    def begin(self) -> None:
        """Start on another ε, at which the active set may change again."""
        self._penalty = max(_FIRST_PENALTY, min(self._penalty / _GROWTH, _MOST_CARRIED_PENALTY))
        self._steps_left = 0 if self._changed_much else _FIRST_TRIAL
        self._fruitless, self._changed_much = 0, False

    def error(self, state: Residuals) -> float:
        """The size of the KKT residuals, as a length in εx. It is 0 just at a solution."""
        y = state.y / self._weights
        misses = np.clip(-y, -state.below, state.above)
        return float(np.sqrt(self._weights @ misses**2 + state.dual @ state.dual))

    def step(self, state: Residuals, size: float) -> tuple[Array, Array]:
        """One proximal step, or a series of interior ones. It updates `state`, and returns z and Δ.

        `size` is the `error` from which this round of refinement started.
        """
        if self._steps_left <= 0:
            move = InteriorMethod(self.system, state, size).run(self._budget)
            self.has_diverged |= move is None
            z, change = move or (np.zeros_like(state.dual), np.zeros_like(state.y))
            self._move(state, z, change)
            self._penalty = max(self._penalty, _PENALTY_AFTER_INTERIOR)
            self._steps_left = _LATER_TRIALS
            self._changed_much = bool(np.linalg.norm(z) > _MUCH_CHANGE * size)
            return z, change
        before = self.error(state)
        z, change, effort = self._minimise(state, self._penalty * self._weights)
        self._move(state, z, change)
        self._steps_left -= effort - 1
        self._adapt(self.error(state) / before if before else 0, effort)
        return z, change

    def _move(self, state: Residuals, z: Array, change: Array) -> None:
        moves = self.system.values(z)
        state.y = state.y + change
        state.below, state.above = state.below + moves, state.above - moves
        state.dual = state.dual + z - self.system.combined(change)

    def _adapt(self, rate: float, effort: int) -> None:
        if not np.isfinite(rate):
            raise DoublesFailed
        if self._penalty < _MOST_CHEAP_PENALTY:
            if effort < _EASY_STEPS and (rate > _GOOD_RATE or effort <= 2):
                self._penalty *= _GROWTH
        elif rate > 1 / 2 and effort < _EASY_STEPS:
            if self._penalty < (
                _MOST_PENALTY if self.system.can_pivot else _MOST_UNPIVOTED_PENALTY
            ):
                self._penalty *= _GROWTH
            else:
                self._fruitless += 1
        if self._fruitless > _PATIENCE:
            raise DoublesFailed

    def _minimise(self, state: Residuals, p: Array) -> tuple[Array, Array, int]:
        """z, Δ and the number of Newton steps.

        `low` and `high` are the outer two candidates for Δ. They are carried along and not formed
        afresh from z, which would magnify the rounding of Gz by the penalty.
        """
        released, z = -state.y, np.zeros(len(state.dual))
        low, high = -p * state.below, p * state.above
        for effort in range(1, _MOST_STEPS + 1):
            self._budget.take(1)
            at_low = (low > released) | self._is_equality
            at_high = (high < released) & ~at_low
            is_active = at_low | at_high
            change = np.where(at_low, low, np.where(at_high, high, released))
            self.system.factor(p, is_active)
            direction, aim = self.system.step(state.dual + z, change)
            moves = np.where(is_active, aim - change, -p * self.system.values(direction))
            next_low = np.where(at_low, aim, low + moves)
            next_high = np.where(at_high | self._is_equality, aim, high + moves)
            crossed = ((next_low > released) != at_low) | ((next_high < released) != at_high)
            if not (crossed & ~self._is_equality).any():
                return z + direction, np.clip(released, next_low, next_high), effort

            # A line enters or leaves the active set where `low` or `high` passes `released`.
            may_cross = ~self._is_equality & (moves != 0)
            lows = np.flatnonzero(may_cross & (at_low == (moves < 0)))
            highs = np.flatnonzero(may_cross & (at_high == (moves > 0)))
            lines, curvatures = np.concatenate([lows, highs]), moves**2 / p
            length = least_along(
                (released[lines] - np.concatenate([low[lows], high[highs]])) / moves[lines],
                np.where(np.concatenate([at_low[lows], at_high[highs]]), -1, 1) * curvatures[lines],
                float(direction @ direction),
                curvatures[is_active].sum(),
            )
            z = z + length * direction
            low = (1 - length) * low + length * next_low
            high = (1 - length) * high + length * next_high
            change = np.clip(released, low, high)
            gradient = state.dual + z - self.system.combined(change)
            if gradient @ gradient <= _INEXACTNESS**2 * (change**2 / p).sum():
                break
        return z, change, effort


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
    piece = max(0, int(np.count_nonzero(slopes < 0)) - 1)
    return float(starts[piece] - slopes[piece] / curvatures[piece])
