"""From an estimate in doubles to an optimum and its multipliers with any number of digits.

The KKT equations of the estimated active set are solved by iterative refinement. A line that then
breaks a bound joins the set, and one whose multiplier has the wrong sign leaves it.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

from reflsn.exact.enclosing.kkt import solvers
from reflsn.exact.hints.floats import NearOptimum, NoHintError
from reflsn.linalg.refinement import ExactProduct, Integers, corrections, integers, size_in_bits
from reflsn.model.numbers import Q, to_float
from reflsn.model.problem import Problem

Sides = NDArray[np.int_]
"""For each line: 1 if it is held at its lower bound, −1 if at its upper, and else 0."""

_SWITCHES = 30
# While more lines than this are on the wrong side, each switch must cut them by this factor.
_FEW_WRONG, _LEAST_FALL = 60, 0.6
# Refinement has stalled if a step is not this many bits shorter than the one before.
_LEAST_GAIN = 4
# A value is taken to be right to within this many bits more than the last step, times the data.
_MARGIN_BITS = 16
# Bits kept below the last step, so that rounding to integers does not stall the refinement.
_GUARD_BITS = 128


class Polished(NamedTuple):
    """The value and the multiplier of each line, with an error of less than `noise`.

    `active` maps each line that is at a bound to that bound. A multiplier within the noise is 0.
    """

    values: list[Q]
    multipliers: list[Q]
    active: dict[int, Q]
    noise: Q
    sides: list[int]


class Polisher:
    """Works on a minimisation. A number is an integer, in units of 2^−bits."""

    def __init__(self, problem: Problem) -> None:
        self._problem, n = problem, problem.n
        hessian = problem.hessian or [()] * n
        # The unknowns are x and −y, which makes the matrix symmetric.
        rows = [
            (*p, *((n + i, a) for i, a in column)) for p, column in zip(hessian, problem.columns)
        ]
        rows += problem.rows
        self._product = ExactProduct(rows)
        pattern = [j for row in rows for j, _ in row], np.cumsum([0, *map(len, rows)])
        entries = np.array([to_float(value) for row in rows for _, value in row])
        if not np.isfinite(entries).all():
            raise NoHintError("doubles cannot hold this program")
        self._doubles = csr_matrix((entries, *pattern), shape=(len(rows),) * 2)
        self._data_bits = _MARGIN_BITS + math.frexp(np.abs(entries).max(initial=1))[1]
        self._is_column = np.arange(len(rows)) < n
        limits = problem.line_limits
        self._has_lo, self._has_hi = (np.array([e[k] is not None for e in limits]) for k in (0, 1))
        self._is_fixed = np.array([lo is not None and lo == hi for lo, hi in limits])

    def polish(self, estimate: NearOptimum, digits: int) -> Polished:
        """An optimum with an error below 10^−digits. Raises NoHintError if it reaches none."""
        problem, n = self._problem, self._problem.n
        self._bits = math.ceil(digits * math.log2(10)) + self._data_bits + _GUARD_BITS
        self._lo, self._hi = (self._whole([e[k] or 0 for e in problem.line_limits]) for k in (0, 1))
        self._costs = self._whole([*problem.c, *[0] * problem.m])
        start = self._whole(map(mpq, [*estimate.values[:n], *(-y for y in estimate.dual)]))
        sides = np.array(estimate.sides, int)
        tried: set[bytes] = set()
        wrong: float = math.inf
        while len(tried) < _SWITCHES and sides.tobytes() not in tried:
            tried.add(sides.tobytes())
            found = self._refined(start, sides)
            if isinstance(found, Polished):
                return found
            wrong, most = int((found != sides).sum()), max(_FEW_WRONG, wrong * _LEAST_FALL)
            if wrong > most:
                break
            sides = found
        raise NoHintError(f"none of {len(tried)} active sets is optimal")

    def _refined(self, start: Integers, sides: Sides) -> Polished | Sides:
        """The optimum if these are its active lines, or else the next guess."""
        bounds = np.where(sides > 0, self._lo, self._hi)
        is_unknown = (sides == 0) == self._is_column
        unknown = np.flatnonzero(is_unknown)
        first = np.where(is_unknown, start, np.where(self._is_column, bounds, 0))
        target = np.where(self._is_column, 0, bounds)[unknown]
        matrix = self._doubles[unknown][:, unknown].tocsc()
        z, product = first, self._product.times(first) + self._costs
        if not len(unknown):
            found = self._judged(z, product, sides, _GUARD_BITS)
            return sides if found is None else found
        for solve in solvers(matrix, int(self._is_column[unknown].sum())):
            z, before = first.copy(), math.inf
            product = self._product.times(z) + self._costs
            for step in corrections(lambda: target - product[unknown], solve):  # noqa: B023
                z[unknown] += step
                product = self._product.times(z) + self._costs
                size = max(size_in_bits(step), _GUARD_BITS)
                if size > max(before - _LEAST_GAIN, _GUARD_BITS):
                    break
                found = self._judged(z, product, sides, size)
                if found is not None:
                    return found
                before = size
        # The equations have no solution. The steps ran off along what makes them conflict.
        return self._switched(z, product, sides, 1 << self._bits - 40)

    def _judged(
        self, z: Integers, product: Integers, sides: Sides, step_bits: int
    ) -> Polished | Sides | None:
        """Other sides if some are clearly wrong, the optimum if it has its digits, or else None."""
        noise = 1 << step_bits + self._data_bits
        switched = self._switched(z, product, sides, noise)
        if (switched != sides).any():
            return switched
        if step_bits > _GUARD_BITS:
            return None
        values, multipliers = self._by_line(z, product)
        multipliers[np.abs(multipliers) <= noise] = 0
        problem, unit = self._problem, mpq(1, 1 << self._bits)
        active: dict[int, Q] = {}
        for has, whole, exact in (
            (self._has_lo, self._lo, problem.lo + problem.row_lo),
            (self._has_hi, self._hi, problem.hi + problem.row_hi),
        ):
            near = np.flatnonzero(has & (np.abs(values - whole) <= noise))
            active |= {k: exact[k] for k in near.tolist()}
        values, multipliers = ([unit * v for v in each] for each in (values, multipliers))
        return Polished(values, multipliers, active, unit * noise, sides.tolist())

    def _switched(self, z: Integers, product: Integers, sides: Sides, noise: int) -> Sides:
        values, multipliers = self._by_line(z, product)
        switched = sides.copy()
        switched[(sides == 0) & self._has_lo & (values < self._lo - noise)] = 1
        switched[(sides == 0) & self._has_hi & (values > self._hi + noise)] = -1
        switched[~self._is_fixed & (multipliers * sides.astype(object) < -noise)] = 0
        return switched

    def _by_line(self, z: Integers, product: Integers) -> tuple[Any, Any]:
        """The lines' values and their multipliers."""
        return np.where(self._is_column, z, product), np.where(self._is_column, product, -z)

    def _whole(self, values: Any) -> Integers:
        return integers((v.numerator << self._bits) // v.denominator for v in values)
