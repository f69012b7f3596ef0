"""A guess at the eigenvector of a symmetric matrix's lowest eigenvalue. It decides nothing."""

import numpy as np
from numpy.typing import NDArray

from reflsn.model.deadline import Deadline
from reflsn.model.numbers import to_float
from reflsn.model.sparse import Matrix

# Beside a largest entry of 1, doubles find an eigenvalue of this size to several digits.
_RESOLVED = 1e-9
# The square of a rounding error: what the second, closer look makes of an eigenvalue 0.
_NOISE = 1e-29
_VECTOR_BITS, _MATRIX_BITS = 52, 120
_ROWS_AT_ONCE = 64


def negative_eigenvector(matrix: Matrix, deadline: Deadline) -> list[float] | None:
    """The vector, scaled to a largest entry of 1, or None if no eigenvalue seems to be negative."""
    largest = max(abs(value) for row in matrix for _, value in row)
    support = [i for i, row in enumerate(matrix) if row]
    place = {i: k for k, i in enumerate(support)}
    rows = tuple(tuple((place[j], value / largest) for j, value in matrix[i]) for i in support)
    dense = np.zeros((len(rows), len(rows)))
    for i, row in enumerate(rows):
        deadline.check()
        dense[i, [j for j, _ in row]] = [to_float(value) for _, value in row]
    values, vectors = np.linalg.eigh(dense)
    if abs(values[0]) < _RESOLVED:
        # Rounding hides the signs of these eigenvalues, but not the subspace that they belong to.
        basis = vectors[:, values < _RESOLVED]
        values, mixes = np.linalg.eigh(basis.T @ _product(rows, basis, deadline))
        vectors = basis @ mixes
    if values[0] > -_NOISE:
        return None
    whole = np.zeros(len(matrix))
    whole[support] = vectors[:, 0]
    return list((whole / whole[np.abs(whole).argmax()]).tolist())


def _product(rows: Matrix, basis: NDArray[np.float64], deadline: Deadline) -> NDArray[np.float64]:
    """The matrix times the basis, in long integers, since nearly all of each sum cancels."""
    from flint import fmpz_mat

    right = fmpz_mat(np.rint(basis * 2.0**_VECTOR_BITS).astype(np.int64).tolist())
    product = []
    for first in range(0, len(rows), _ROWS_AT_ONCE):
        deadline.check()
        part = rows[first : first + _ROWS_AT_ONCE]
        left = fmpz_mat(len(part), len(rows))
        for i, row in enumerate(part):
            for j, value in row:
                left[i, j] = int((value.numerator << _MATRIX_BITS) // value.denominator)
        product += [float(int(entry)) for entry in (left * right).entries()]
    return np.ldexp(
        np.array(product, np.float64).reshape(basis.shape), -_VECTOR_BITS - _MATRIX_BITS
    )
