"""Interior Newton steps, for an ε at which the active set changes a great deal.

A semismooth step may change the active set by a single line. These steps solve the same linear
system with every line partly active, by Mehrotra's predictor and corrector, and their number hardly
depends on how many lines change. Semismooth steps then finish. The notation is that of `system`.
"""

from typing import NamedTuple

import numpy as np

from reflsn.schemes.inner.newton.system import FAR, Array, NewtonSystem, Residuals
from reflsn.schemes.limits import Budget

# These were chosen for the fewest Newton steps on Netlib, where one call takes 30 to 100.
# The proximal penalty on the rows, which keeps the system definite when they are dependent.
_PENALTY = 1e14
# The mean of slack × multiplier at the end, over the squared size of the first residuals. At 1e-16,
# the semismooth steps that follow can still number in the hundreds.
_REDUCTION, _REDUCTION_IF_STALLED = 1e-23, 1e-13
# A change in a multiplier, over that size. Feasible models stay some orders of magnitude below it.
_DIVERGED = 1e12
_MOST_STEPS = 200
# Longer steps than this leave the central path on ill-conditioned models, and then stall.
_TO_BOUNDARY = 0.9
# How many more solves may lengthen a step that is shorter than this.
_CORRECTORS, _GOOD_LENGTH = 2, 0.5
# One over the penalty that holds a fixed column: far beyond every other entry of the system.
_FIXED = 1e-30


class _Direction(NamedTuple):
    z: Array
    change: Array
    slack: Array
    multiplier: Array


class InteriorMethod:
    """`size` is about how far εx has to move from `state`.

    A *side* is a finite limit of a line that is no equality. Each has a positive `slack` and
    `multiplier`. A line's own multiplier is that of its lower side less that of its upper.
    """

    def __init__(self, system: NewtonSystem, state: Residuals, size: float) -> None:
        self._system, self._state, self._size = system, state, size
        is_equality, n = system.is_equality, len(state.dual)
        lows = np.flatnonzero((state.below < FAR / 2) & ~is_equality)
        highs = np.flatnonzero((state.above < FAR / 2) & ~is_equality)
        self._lines = np.concatenate([lows, highs])
        self._signs = np.concatenate([np.ones(len(lows)), -np.ones(len(highs))])
        self._distances = np.concatenate([state.below[lows], state.above[highs]])
        self._is_limited = is_equality | (self._by_line(abs(self._signs)) > 0)
        self._softness = 1 / (_PENALTY * system.weights)
        self._softness[:n] = _FIXED * is_equality[:n]
        self._slack, self._multiplier = self._centred_start(size**2)
        self._z = np.zeros(n)
        self._change = self._line_changes(np.zeros(len(state.y)), self._multiplier)

    def run(self, budget: Budget) -> tuple[Array, Array] | None:
        """z and Δ, or None if the multipliers diverge, as they do on an infeasible model.

        A side whose multiplier ends below its slack gets 0 instead.
        """
        last = np.inf
        for _ in range(_MOST_STEPS if len(self._lines) else 0):
            budget.take(1)
            self._step()
            if not (self._change**2 / self._system.weights).max() < (_DIVERGED * self._size) ** 2:
                return None
            mu = np.mean(self._slack * self._multiplier) / self._size**2
            if mu < _REDUCTION or last <= mu < _REDUCTION_IF_STALLED:
                break
            last = mu
        is_active = self._multiplier > self._system.weights[self._lines] * self._slack
        return self._z, self._line_changes(self._change, self._multiplier * is_active)

    def _centred_start(self, mu: float) -> tuple[Array, Array]:
        """Slacks and multipliers with the product `mu`, and with the iterate's difference."""
        unit = np.sqrt(self._system.weights[self._lines])
        multipliers = np.maximum(self._signs * self._state.y[self._lines], 0)
        difference = self._distances * unit - multipliers / unit
        larger = (abs(difference) + np.sqrt(difference**2 + 4 * mu)) / 2
        slack = np.where(difference > 0, larger, mu / larger) / unit
        return slack, mu / slack

    def _step(self) -> None:
        system, slack, multiplier = self._system, self._slack, self._multiplier
        stiffness = self._by_line(multiplier / slack)
        give = np.where(stiffness > 0, 1 / stiffness, 0)
        p = np.where(self._is_limited, 1 / (give + self._softness), system.weights)
        system.factor(p, self._is_limited)

        moves = system.values(self._z)
        miss = self._distances + self._signs * moves[self._lines] - slack
        dual = self._state.dual + self._z - system.combined(self._change)

        def direction(products: Array) -> _Direction:
            """Newton's step that changes each slack × multiplier by `products`."""
            pull = self._by_line(self._signs * (products - multiplier * miss) / slack)
            due = np.where(system.is_equality, -self._state.below - moves, pull * give)
            z, change = system.step(dual, p * due)
            # Two formulas for the move of each line. The first is accurate where the line is stiff.
            values = np.where(
                stiffness > system.weights,
                (pull - change) * give,
                system.values(z) + self._softness * change,
            )
            more_slack = miss + self._signs * values[self._lines]
            return _Direction(z, change, more_slack, (products - multiplier * more_slack) / slack)

        def longest(step: _Direction, share: float) -> float:
            """At most 1, and `share` of the way to where a slack or a multiplier would be 0."""
            fall = max((-step.slack / slack).max(), (-step.multiplier / multiplier).max())
            return float(share / max(share, fall))

        mu, first = np.mean(slack * multiplier), direction(-slack * multiplier)
        length = longest(first, 1)
        reached = np.mean((slack + length * first.slack) * (multiplier + length * first.multiplier))
        aim = mu * (reached / mu) ** 3
        wanted = aim - slack * multiplier - length * first.slack * first.multiplier
        step = direction(wanted)
        length = longest(step, _TO_BOUNDARY)
        # Gondzio's correctors: pull the products that would block a longer step towards the aim.
        for _ in range(_CORRECTORS if length < _GOOD_LENGTH else 0):
            trial = min(1, 1.5 * length + 0.2)
            products = (slack + trial * step.slack) * (multiplier + trial * step.multiplier)
            pull = np.maximum(np.clip(products, aim / 10, aim * 10) - products, -aim * 10)
            better = direction(wanted + pull)
            if (longer := longest(better, _TO_BOUNDARY)) < 1.01 * length:
                break
            step, length, wanted = better, longer, wanted + pull
        self._z = self._z + length * step.z
        self._slack, self._multiplier = (
            slack + length * step.slack,
            multiplier + length * step.multiplier,
        )
        self._change = self._line_changes(self._change + length * step.change, self._multiplier)

    def _line_changes(self, of_equalities: Array, multiplier: Array) -> Array:
        """Δ for every line."""
        of_others = self._by_line(self._signs * multiplier) - self._state.y
        return np.where(self._system.is_equality, of_equalities, of_others)

    def _by_line(self, values: Array) -> Array:
        """The sum over each line's sides."""
        return np.bincount(self._lines, values, len(self._state.y))
