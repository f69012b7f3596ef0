"""Prove a sparse matrix definite when doubles cannot tell it from singular.

Cholesky's method runs in long integers. Each rounding error e, at (i, j) and (j, i), is paid for by
taking at least |e| off both diagonal entries. So the matrix is LLᵀ plus a sum of semidefinite 2 by
2 terms, and if every pivot is positive then L is nonsingular.
"""

from collections import defaultdict
from math import isqrt

from gmpy2 import mpq

from reflsn.linalg.patterns import minimum_degree
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ZERO, log2
from reflsn.model.sparse import Matrix, Row, restricted

# The bits of L's entries, in successive tries. They bear a condition number of nearly 2^bits.
_BITS = (120, 600)

_Triangle = list[defaultdict[int, int]]


def proves_definite_in_integers(matrix: Matrix, deadline: Deadline) -> bool:
    """Whether the rows that are not empty were shown to be definite. False shows nothing."""
    turns = minimum_degree([[j for j, _ in row] for row in matrix], deadline)
    order = sorted((i for i, row in enumerate(matrix) if row), key=turns.__getitem__)
    rows = restricted((matrix[i] for i in order), order)
    return any(_has_factor(_rounded(rows, bits, deadline), deadline) for bits in _BITS)


def _rounded(rows: list[Row], bits: int, deadline: Deadline) -> _Triangle:
    """SPS in integers, as its upper triangle. Powers of two S make its diagonal ≈ 4^bits."""
    diagonal = (dict(row).get(i, ZERO) for i, row in enumerate(rows))
    scales = [mpq(2) ** (bits - log2(value) // 2) for value in diagonal]
    triangle = []
    for i, row in deadline.watching(enumerate(rows)):
        upper = defaultdict(int, {j: int(v * scales[i] * scales[j] // 1) for j, v in row if j >= i})
        upper[i] -= len(row)
        triangle.append(upper)
    return triangle


def _has_factor(triangle: _Triangle, deadline: Deadline) -> bool:
    """This uses up the triangle."""
    for p, row in enumerate(triangle):
        # What the root's square leaves of the pivot pays for a remainder in each later row.
        root = isqrt(max(row.pop(p), 0)) - len(row)
        if root <= 0:
            return False
        column = [(j, row[j] // root) for j in sorted(row)]
        for k, (i, factor) in enumerate(column):
            deadline.check()
            later = triangle[i]
            later[i] -= row[i] % root
            for j, partner in column[k:]:
                later[j] -= factor * partner
        row.clear()
    return True
