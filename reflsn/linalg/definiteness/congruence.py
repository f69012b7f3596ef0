"""Suggest a congruence for a dense matrix that doubles cannot tell from singular.

If XᵀPX is strictly diagonally dominant with a positive diagonal, then X is nonsingular and P is
definite. Floats suggest X, and the product is exact. Each round takes about 13 digits off the
condition number, so the floats of the next round see further.
"""

from typing import Any

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from reflsn.linalg.products import integer_row
from reflsn.model.deadline import Deadline
from reflsn.model.sparse import Matrix, restricted, sparse_row

Integers = list[list[int]]

_ROUNDS = 6
# Beside a diagonal of about 1, a smaller eigenvalue in doubles is mostly rounding error.
_SMALLEST = 1e-13
_BITS = 50
# FLINT cannot be interrupted, so it gets this many rows of a product at a time.
_ROWS_AT_ONCE = 64


def dominant_congruence(matrix: Matrix, deadline: Deadline) -> Matrix | None:
    """Such an X for the rows that are not empty, if one is found."""
    support = [i for i, row in enumerate(matrix) if row]
    rows = restricted((matrix[i] for i in support), support)
    scales = [int(integer_row(row)[1]) for row in rows]
    product = [[0] * len(rows) for _ in rows]
    for i, row in enumerate(rows):
        deadline.check()
        for j, value in row:
            product[i][j] = int((value * scales[i]).numerator) * scales[j]
    whole = None
    for _ in range(_ROUNDS):
        if (factor := _suggest(product, deadline)) is None:
            return None
        whole = factor if whole is None else _times(whole, factor, deadline)
        transposed = [list(column) for column in zip(*factor)]
        product = _times(transposed, _times(product, factor, deadline), deadline)
        if all(2 * row[i] > sum(map(abs, row)) for i, row in enumerate(product)):
            placed = {
                i: sparse_row({j: scale * value for j, value in zip(support, row)})
                for i, scale, row in zip(support, scales, whole)
            }
            return tuple(placed.get(i, ()) for i in range(len(matrix)))
    return None


def _times(left: Integers, right: Integers, deadline: Deadline) -> Integers:
    factor: Any = fmpz_mat(right)
    rows: Integers = []
    for first in range(0, len(left), _ROWS_AT_ONCE):
        deadline.check()
        block = fmpz_mat(left[first : first + _ROWS_AT_ONCE]) * factor
        rows += ([int(entry) for entry in row] for row in block.tolist())
    return rows


def _suggest(matrix: Integers, deadline: Deadline) -> Integers | None:
    """Eigenvectors over the roots of their eigenvalues, after a scaling by powers of two."""
    halves = [row[i].bit_length() // 2 for i, row in enumerate(matrix)]
    scaled: NDArray[np.float64] = np.empty((len(matrix), len(matrix)))
    for i, row in enumerate(matrix):
        deadline.check()
        if row[i] <= 0 or any(v.bit_length() > halves[i] + h + 2 for v, h in zip(row, halves)):
            return None
        scaled[i] = [value / (1 << halves[i] + half) for value, half in zip(row, halves)]
    values, vectors = np.linalg.eigh(scaled)
    if values[0] < -_SMALLEST * len(matrix):
        return None
    factor = np.ldexp(vectors / np.sqrt(np.maximum(values, _SMALLEST)), _BITS)
    return [
        [int(v) << max(halves) - half for v in row] for row, half in zip(factor.tolist(), halves)
    ]
