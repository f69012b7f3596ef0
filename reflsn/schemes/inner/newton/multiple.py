"""The proximal point method on (3.12), with semismooth Newton steps, in any arithmetic.

Write the rows and the signs of (3.3) as Gx ≥ h, and y for (u, v). A proximal step minimises
θ(y + Δ) + Σ Δᵢ²/(2pᵢ) over y + Δ ≥ 0, where pᵢ = κ/‖Gᵢ‖² and κ is the penalty. With g = ∇θ(y), the
change z = GᵀΔ in w solves

    z = GᵀΔ(z),    Δᵢ(z) = max(−yᵢ, −pᵢ(gᵢ + Gᵢz)),

which says that the gradient of a convex piecewise quadratic vanishes: the augmented Lagrangian of
(3.3). g is computed exactly and only the corrections are rounded, so every step also refines.
"""

from collections.abc import Iterator, Sequence

from gmpy2 import mpq

from reflsn.bounds.section3.dual_program import DualPoint
from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.schemes.arithmetic import InnerArithmetic, Number, PrecisionLost, exact_values
from reflsn.schemes.dual import Dual
from reflsn.schemes.inner.newton.factor import Links, solve_quasidefinite
from reflsn.schemes.limits import Budget

_FIRST_PENALTY_BITS, _GROWTH_BITS = 6, 3
_UNROUNDED_PENALTY_BITS = 256
_MOST_NEWTON_STEPS = 50
_PATIENCE, _PATIENCE_AT_THE_CEILING = 4, 40


class MultipleNewton:
    def __init__(self, dual: Dual, arithmetic: InnerArithmetic, budget: Budget) -> None:
        self._dual, self._arithmetic, self._budget = dual, arithmetic, budget
        rows = [*dual.rows, *(((j, ONE),) for j in range(dual.n))]
        self._rows = [[(j, arithmetic.number(a)) for j, a in row] for row in rows]
        self._lengths = [length or ONE for length in dual.lengths] + [ONE] * dual.n
        self._zero, self._one = arithmetic.numbers([ZERO, ONE])
        # A proximal step magnifies rounding errors by κ, so κ may take half of the precision.
        bits = arithmetic.bits
        self._most_penalty_bits = _UNROUNDED_PENALTY_BITS if bits is None else bits // 2
        self._last_penalty_bits = 0

    def improve(
        self, point: DualPoint, target2: Q, previous: DualPoint | None
    ) -> Iterator[DualPoint]:
        """The iterate after each proximal step, with a penalty that grows."""
        epsilon = point.epsilon
        # Cutting ε scales x of (3.11) up, while x̄(ε) moves little: the last step's x is nearer.
        z = [epsilon * (old - new) for old, new in zip((previous or point).x, point.x)]
        penalty_bits = max(_FIRST_PENALTY_BITS, self._last_penalty_bits - _GROWTH_BITS)
        penalty_bits = min(penalty_bits, self._most_penalty_bits)
        best, fruitless = point.residual2, 0
        patience = _PATIENCE if self._arithmetic.raised() else _PATIENCE_AT_THE_CEILING
        while fruitless < patience:
            before = self._budget.sweeps
            moved, z = self._proximal_step(point, mpq(2) ** penalty_bits, z)
            self._last_penalty_bits = penalty_bits
            yield moved
            if 2 * moved.residual2 < best:
                best, fruitless = moved.residual2, 0
            elif penalty_bits == self._most_penalty_bits and self._arithmetic.bits is not None:
                fruitless += patience if moved.w == point.w and moved.u == point.u else 1
            effort = self._budget.sweeps - before
            if effort < _MOST_NEWTON_STEPS:
                penalty_bits += max(_GROWTH_BITS, penalty_bits // 2 if effort <= 2 else 0)
            penalty_bits = min(penalty_bits, self._most_penalty_bits)
            point = moved
        raise PrecisionLost

    def _proximal_step(
        self, point: DualPoint, penalty: Q, start: Sequence[Q]
    ) -> tuple[DualPoint, list[Q]]:
        """The next iterate, and z as measured from it: 0, but for errors and unfinished work."""
        arithmetic, exact_y = self._arithmetic, [*point.u, *point.v]
        y = arithmetic.numbers(exact_y)
        g = arithmetic.numbers([*(point.epsilon * slack for slack in point.slack), *point.w])
        p = arithmetic.numbers(penalty / length for length in self._lengths)
        if not all(p):
            raise PrecisionLost
        z = arithmetic.numbers(arithmetic.rounded(start))
        with arithmetic.context():
            for _ in range(_MOST_NEWTON_STEPS):
                self._budget.take(1)
                z, is_exact = self._newton_step(y, g, p, z)
                if is_exact:
                    break
                z = arithmetic.kept(z)
            pushes = self._pushes(g, p, z)
            changes = exact_values(max(push, -multiplier) for push, multiplier in zip(pushes, y))
        moved = arithmetic.rounded(max(ZERO, a + b) for a, b in zip(exact_y, changes))
        after = self._dual.point(point.epsilon, moved[: self._dual.m], moved[self._dual.m :])
        return after, [a + old - new for a, old, new in zip(exact_values(z), point.w, after.w)]

    def _newton_step(
        self, y: list[Number], g: list[Number], p: list[Number], z: list[Number]
    ) -> tuple[list[Number], bool]:
        """The next z, and whether it is the minimiser."""
        pushes = self._pushes(g, p, z)
        descent = [-value for value in z]
        for row, push, multiplier in zip(self._rows, pushes, y):
            if change := max(push, -multiplier):
                for j, a in row:
                    descent[j] += change * a
        heights = [multiplier + push for multiplier, push in zip(y, pushes)]
        direction = self._direction([i for i, h in enumerate(heights) if h > 0], p, descent)
        slope = -sum((a * b for a, b in zip(descent, direction)), self._zero)
        if not slope < 0:
            return z, True
        length, is_exact = self._line_search(heights, p, direction, slope)
        return [a + length * b for a, b in zip(z, direction)], is_exact

    def _pushes(self, g: list[Number], p: list[Number], z: list[Number]) -> list[Number]:
        return [-weight * (a + b) for weight, a, b in zip(p, g, self._times(z))]

    def _times(self, z: list[Number]) -> list[Number]:
        return [sum([a * z[j] for j, a in row], self._zero) for row in self._rows]

    def _direction(self, active: list[int], p: list[Number], rhs: list[Number]) -> list[Number]:
        """Solve (I + Σ pᵢGᵢᵀGᵢ) d = rhs. Each row keeps an unknown, so none fills the matrix."""
        diagonal = [self._one] * len(rhs)
        links: list[Links] = [{} for _ in rhs]
        for i in active:
            row = self._rows[i]
            if len(row) == 1:
                diagonal[row[0][0]] += p[i] * row[0][1] * row[0][1]
                continue
            for j, a in row:
                links[j][len(links)] = a
            links.append(dict(row))
            diagonal.append(-1 / p[i])
        padded = rhs + [self._zero] * (len(links) - len(rhs))
        return solve_quasidefinite(diagonal, links, padded, self._budget.deadline)[: len(rhs)]

    def _line_search(
        self, heights: list[Number], p: list[Number], direction: list[Number], slope: Number
    ) -> tuple[Number, bool]:
        """The least point along `direction`, and whether it comes before every breakpoint."""
        curvature = least = sum((a * a for a in direction), self._zero)
        breakpoints = []
        for height, weight, rate in zip(heights, p, self._times(direction)):
            fall, added = weight * rate, weight * rate * rate
            if height > 0:
                curvature += added
            if fall and (height > 0) == (fall > 0):
                breakpoints.append((height / fall, -added if height > 0 else added))
        if not least > 0:
            raise PrecisionLost
        length, crossed = self._zero, False
        for position, change in sorted(breakpoints):
            if slope + curvature * (position - length) >= 0:
                break
            slope += curvature * (position - length)
            length, curvature, crossed = position, max(least, curvature + change), True
        return length - slope / curvature, not crossed
