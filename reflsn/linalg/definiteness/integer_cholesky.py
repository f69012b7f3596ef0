"""Suggest a Cholesky factor of a sparse matrix that doubles cannot tell from singular.

Cholesky's method runs in long integers. Wherever rounding leaves an error e at (i, j) and (j, i),
at least |e| is held back from both diagonal entries. So if every pivot is positive, the matrix less
LLᵀ is diagonally dominant.
"""

from collections import defaultdict
from collections.abc import Iterator
from math import isqrt

from gmpy2 import mpq

from reflsn.certificates.definiteness import Factor
from reflsn.linalg.patterns import minimum_degree
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ZERO, Q, log2
from reflsn.model.sparse import Matrix

# The bits of L's entries, in successive tries. They bear a condition number of nearly 2^bits.
_BITS = (120, 600)


def integer_factors(matrix: Matrix, deadline: Deadline) -> Iterator[Factor]:
    """Factors of the rows that are not empty, with ever more digits."""
    turns = minimum_degree([[j for j, _ in row] for row in matrix], deadline)
    sizes = [log2(dict(row).get(i, ZERO)) for i, row in enumerate(matrix)]
    for bits in _BITS:
        # These powers of two bring the diagonal near 4^bits.
        scales = [mpq(2) ** (bits - size // 2) for size in sizes]
        if rows := _cholesky(matrix, scales, turns, deadline):
            yield Factor(scales, rows)


def _cholesky(
    matrix: Matrix, scales: list[Q], turns: list[int], deadline: Deadline
) -> list[dict[int, int]] | None:
    """The rows of L, with row i eliminated in the turn `turns[i]`."""
    triangle = []
    for i, given in deadline.watching(enumerate(matrix)):
        entries = {j: int(v * scales[i] * scales[j] // 1) for j, v in given if turns[j] >= turns[i]}
        triangle.append(defaultdict(int, entries))
        triangle[i][i] -= len(given)  # Each entry was rounded by less than 1.
    factor: list[dict[int, int]] = [{} for _ in matrix]
    for p in sorted((i for i, row in enumerate(matrix) if row), key=turns.__getitem__):
        row = triangle[p]
        # Each division below leaves less than the root, which the pivot less root² covers.
        root = isqrt(max(row.pop(p), 0)) - len(row)
        if root <= 0:
            return None
        factor[p][p] = root
        column = [(j, row[j] // root) for j in sorted(row, key=turns.__getitem__)]
        for k, (i, entry) in enumerate(column):
            deadline.check()
            factor[i][p] = entry
            later = triangle[i]
            later[i] -= row[i] % root
            for j, partner in column[k:]:
                later[j] -= entry * partner
        row.clear()
    return factor
