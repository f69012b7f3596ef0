"""Iterative refinement: an exact iterate, exact residuals, and corrections found in doubles.

Each round gains about ten digits, so the factorisation never needs more than doubles, however
small the target is. The iterate is in the model's own form, with one multiplier for each line (see
`proximal`), and is mapped to the paper's (u, v) when it is expected to meet the target.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csr_matrix

from reflsn.bounds.section3.dual_program import DualPoint
from reflsn.linalg.products import IntegerMatrix
from reflsn.model.numbers import ONE, ZERO, Q, log2, to_float
from reflsn.schemes.arithmetic import DoublesFailed, InnerArithmetic, PrecisionLost
from reflsn.schemes.dual import Dual, KnownPoint, line_multipliers
from reflsn.schemes.inner.newton.proximal import ProximalMethod
from reflsn.schemes.inner.newton.system import FAR, Array, NewtonSystem, Residuals
from reflsn.schemes.limits import Budget, MissedTargetError

# A round ends when its error is this share of its corrections, which is near their rounding errors.
_ROUND_ACCURACY = 1e-11
# It also ends after so many Newton steps, or at a divergence, for the run to look at the iterate.
_ROUND_STEPS = 200
# r² is brought this far below its target, which leaves room for rounding (u, v).
_MARGIN = 16
# Doubles are given up after so many whole rounds in a row that gained nothing.
_FRUITLESS_ROUNDS = 4
# A target of 0 needs an exact solve. This reduction of r² is enough to show the active set for it.
_TOWARDS_ZERO = mpq(1, 2**100)
# The sizes of entries of A whose squares and products doubles hold with room to spare.
_SAFE_ENTRIES = (1e-40, 1e40)


class RefinedNewton:
    """`arithmetic` is that in which (u, v) is handed out. It may be raised between calls."""

    def __init__(self, dual: Dual, arithmetic: InnerArithmetic, budget: Budget) -> None:
        self.arithmetic, self._dual, self._budget = arithmetic, dual, budget
        problem = self._problem = dual.form.source.minimizing()
        self._limits = problem.line_limits
        self._rows = IntegerMatrix(problem.rows)
        budget.deadline.check()
        self._columns = IntegerMatrix(problem.columns)
        self._method: ProximalMethod | None = None
        self._x: list[Q] = []
        self._y: list[Q] = []
        self._epsilon = ZERO
        self._zoom = ONE  # Residuals are multiplied by this, to stay within the range of doubles.

    @property
    def has_diverged(self) -> bool:
        return self._method is not None and self._method.has_diverged

    def improve(
        self, point: DualPoint, target2: Q, previous: DualPoint | None
    ) -> Iterator[DualPoint]:
        """The iterate that should meet the target, and one now and then on a long way to it."""
        if self._method is None:
            self._method = self._new_method()
            self._x = point.form.to_user((previous or point).x)
            self._y = line_multipliers(point)
        if point.epsilon != self._epsilon:
            self._epsilon, self._zoom = point.epsilon, 1 / point.epsilon
            self._method.begin()
        goal = (target2 or point.residual2 * _TOWARDS_ZERO) / _MARGIN
        best, fruitless = math.inf, 0
        while fruitless < _FRUITLESS_ROUNDS:
            try:
                with np.errstate(all="ignore"):
                    error_bits, is_finished = self._round(self._method, goal)
            except MissedTargetError:
                yield self._paper_point()
                raise
            if error_bits is None:
                yield self._paper_point()
                raise PrecisionLost  # Only the rounding of (u, v) can have missed the target.
            if is_finished:
                fruitless = 0 if error_bits < best else fruitless + 1
                best = min(best, error_bits)
            else:
                yield self._paper_point()
        raise DoublesFailed

    def _new_method(self) -> ProximalMethod:
        problem = self._problem
        values = np.array([to_float(a) for row in problem.rows for _, a in row])
        if (
            not problem.n
            or not ((abs(values) > _SAFE_ENTRIES[0]) & (abs(values) < _SAFE_ENTRIES[1])).all()
        ):
            raise DoublesFailed
        columns = np.array([j for row in problem.rows for j, _ in row], dtype=np.int64)
        starts = [0, *accumulate(map(len, problem.rows))]
        matrix = csr_matrix((values, columns, starts), shape=(problem.m, problem.n))
        self._budget.deadline.check()
        is_equality = np.array([lo is not None and lo == hi for lo, hi in self._limits])
        return ProximalMethod(NewtonSystem(matrix, is_equality), self._budget)

    def _round(self, method: ProximalMethod, goal: Q) -> tuple[int | None, bool]:
        """Correct the iterate once, unless r² is within `goal` already.

        Returns log₂ of the error at the start, or None if nothing was needed, and whether the round
        went as far as doubles allow.
        """
        state = self._residuals()
        y = np.array(list(map(to_float, self._y)))
        float_goal = to_float(goal * self._epsilon * self._zoom)
        error = method.error(state)
        if not error < FAR / 2 or not np.isfinite(y).all():
            raise DoublesFailed
        if _estimate(method, state, y) <= float_goal:
            return None, True
        shrink, last_step = to_float(1 / self._zoom), self._budget.sweeps + _ROUND_STEPS
        z, change = np.zeros(self._problem.n), np.zeros(len(y))
        was_zero, is_finished = state.y == 0, False
        had_diverged = method.has_diverged
        while (
            not is_finished
            and self._budget.sweeps < last_step
            and method.has_diverged == had_diverged
        ):
            more_z, more_change = method.step(state, error)
            z, change = z + more_z, change + more_change
            was_zero |= state.y == 0
            is_finished = (
                method.error(state) <= _ROUND_ACCURACY * max(error, float(np.linalg.norm(z)))
                or _estimate(method, state, y + shrink * change) <= float_goal / 2
            )
        if not (np.isfinite(z).all() and np.isfinite(change).all()):
            raise DoublesFailed
        self._correct(z, np.where(was_zero, state.y, change), was_zero)
        error_bits = math.frexp(error)[1] - log2(self._zoom)
        self._zoom *= mpq(2) ** -math.frexp(error)[1]
        return error_bits, is_finished

    def _residuals(self) -> Residuals:
        """Found exactly, and then rounded."""
        n, x, y, epsilon = self._problem.n, self._x, self._y, self._epsilon
        deadline, scale = self._budget.deadline, epsilon * self._zoom
        lines = list(zip([*x, *self._rows.times(x)], self._limits))
        deadline.check()
        combined = zip(self._problem.c, x, y, self._columns.times(y[n:]))
        deadline.check()
        return Residuals(
            _doubles(y, self._zoom),
            _doubles([None if lo is None else value - lo for value, (lo, _) in lines], scale),
            _doubles([None if hi is None else hi - value for value, (_, hi) in lines], scale),
            _doubles([c + epsilon * xj - yj - ay for c, xj, yj, ay in combined], self._zoom),
        )

    def _correct(self, z: Array, change: Array, is_replaced: Array) -> None:
        """A multiplier that has been 0 in this round is replaced, so that a 0 is exact."""
        unit = 1 / self._zoom
        x_unit = mpq(2) ** log2(unit / self._epsilon)
        # x moves by binary fractions alone, whatever ε is, which keeps its denominators short.
        moves = (z * to_float(unit / self._epsilon / x_unit)).tolist()
        self._x = [x + mpq(move) * x_unit if move else x for x, move in zip(self._x, moves)]
        y_unit = mpq(2) ** log2(unit)
        changes = zip(self._y, (change * to_float(unit / y_unit)).tolist(), is_replaced.tolist())
        self._y = [(ZERO if replaced else y) + mpq(more) * y_unit for y, more, replaced in changes]

    def _paper_point(self) -> DualPoint:
        """u is y by sides. v is the best for that u: it lifts Aᵀu − c to 0 where it is negative."""
        form, n, rounded = self._dual.form, self._problem.n, self.arithmetic.rounded
        self._budget.deadline.check()
        u = rounded(
            max(ZERO, sign * self._y[position if is_bound else n + position])
            for is_bound, position, sign in form.origins
        )
        reduced = [au - c for au, c in zip(form.transposed.times(u), form.problem.c)]
        v = rounded(-value if value < 0 else ZERO for value in reduced)
        point = DualPoint(form, self._epsilon, u, v)
        return KnownPoint(point, w=[a + b for a, b in zip(reduced, v)])


def _doubles(values: Sequence[Q | None], scale: Q) -> Array:
    rounded = [
        FAR if value is None else to_float(value * scale) if value else 0.0 for value in values
    ]
    clipped: Array = np.clip(np.array(rounded), -FAR, FAR)
    return clipped


def _estimate(method: ProximalMethod, state: Residuals, y: Array) -> float:
    """About r² of (3.14), in the units of `state`, with no cancellation in the gap."""
    moves = abs(
        method.system.values(state.dual)
    )  # x of (3.11) differs from ours by the dual residual.
    distances = np.where(y > 0, abs(state.below), abs(state.above)) + moves
    violations = np.maximum(0, -np.minimum(state.below, state.above)) + moves
    return float(abs(y) @ distances + violations.max())
