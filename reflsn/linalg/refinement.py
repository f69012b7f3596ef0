"""Iterative refinement: one factorisation in doubles, and residuals that are exact.

A vector is a NumPy array of Python integers, which stand for multiples of some unit such as 2⁻⁵⁰⁰.
The caller chooses the unit, and nothing here depends on it. Each step gains about as many digits
as the solve in doubles has right, however many digits the vector has already.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reflsn.linalg.products import integer_row
from reflsn.model.numbers import ZERO
from reflsn.model.sparse import Row

Integers = NDArray[Any]
Floats = NDArray[np.float64]

# A residual is cut to this many bits on its way to doubles, which have room for 1,023.
_KEPT_BITS = 200


class ExactProduct:
    """A sparse rational matrix, for products with vectors of integers."""

    def __init__(self, rows: Sequence[Row]) -> None:
        filled = [row or ((0, ZERO),) for row in rows]
        cleared = list(map(integer_row, filled))
        self._values = integers([value for values, _ in cleared for value in values])
        self._scales = integers([scale for _, scale in cleared])
        self._columns = np.array([j for row in filled for j, _ in row], int)
        self._starts = np.array([0, *accumulate(map(len, filled))][:-1], int)

    def times(self, vector: Integers) -> Integers:
        """The exact product, with each entry rounded down to an integer."""
        sums = np.add.reduceat(self._values * vector[self._columns], self._starts)
        return sums // self._scales


def integers(values: Any) -> Integers:
    return np.fromiter(map(int, values), object)


def size_in_bits(vector: Integers) -> int:
    """The bits of the largest entry."""
    return int(np.abs(vector).max(initial=0)).bit_length()


def corrections(
    residual: Callable[[], Integers], solve: Callable[[Floats], Floats]
) -> Iterator[Integers]:
    """For ever: the step that `solve` finds for the current residual. The caller adds each one.

    The steps end if `solve` overflows. Here 3z = 10⁴⁰ is solved to its last digit:

    >>> z = integers([0])
    >>> for _, step in zip(range(4), corrections(lambda: 10**40 - 3 * z, lambda r: r / 3)):
    ...     z += step
    >>> z[0] == 10**40 // 3
    True
    """
    while True:
        exact = residual()
        shift = size_in_bits(exact) - _KEPT_BITS
        kept = exact >> shift if shift > 0 else exact << -shift
        step = np.ldexp(solve(np.ldexp(kept.astype(float), -_KEPT_BITS)), _KEPT_BITS)
        if not np.isfinite(step).all():
            return
        whole = integers(step.tolist())
        yield whole << shift if shift > 0 else whole >> -shift
