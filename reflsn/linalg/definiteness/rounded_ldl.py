"""Suggest a Cholesky factor from doubles, rounded to integers.

The factor is that of P − shift·I. So P − LLᵀ is the shift on its diagonal, plus rounding errors
that the shift should outweigh.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csc_matrix, csr_matrix, diags, identity
from scipy.sparse.linalg import splu

from reflsn.certificates.definiteness import Factor
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.numbers import ZERO, Q, log2, to_float
from reflsn.model.sparse import Matrix
from reflsn.processes.jobs import run_in_child

_BITS = 48
# Beside a diagonal of about 1. A smaller shift suits a worse condition, but outweighs less.
_SHIFTS = (2.0**-30, 2.0**-37, 2.0**-42)
# SuperLU cannot be interrupted, so a larger matrix is factored in a child process.
_LARGEST_IN_PROCESS = 1500


def rounded_factors(matrix: Matrix, deadline: Deadline) -> Iterator[Factor]:
    """Factors of the rows that are not empty, for ever smaller shifts."""
    if (scaled := _unit_diagonal(matrix, deadline)) is None:
        return
    floats, scales = scaled
    for shift in _SHIFTS:
        deadline.check()
        shifted = floats - shift * identity(len(matrix))
        if len(matrix) <= _LARGEST_IN_PROCESS:
            factor = _cholesky(shifted)
        else:
            factor = run_in_child(_cholesky, shifted, deadline=deadline)
        if factor is not None:
            columns, whole = factor.indices.tolist(), factor.data.tolist()
            rows = [dict(zip(columns[a:b], whole[a:b])) for a, b in pairwise(factor.indptr)]
            yield Factor([scale * 2**_BITS for scale in scales], rows)


def eigenvalue_floor(matrix: Matrix) -> Q | None:
    """A positive number that seems to be well below each eigenvalue of the rows that are not empty.

    None means that doubles see no such number. This cannot be interrupted.
    """
    if (scaled := _unit_diagonal(matrix, NEVER)) is None:
        return None
    floats, scales = scaled
    for shift in _SHIFTS[:2]:
        if _cholesky(floats - shift * identity(len(matrix))) is not None:
            return mpq(shift) / (64 * max(scales) ** 2)
    return None


def _unit_diagonal(matrix: Matrix, deadline: Deadline) -> tuple[csc_matrix, list[Q]] | None:
    """SPS in doubles, and the powers of two S that bring its diagonal near 1, if it is positive."""
    diagonal = [dict(row).get(i, ZERO) if row else mpq(1) for i, row in enumerate(matrix)]
    if min(diagonal) <= 0:
        return None
    scales = [mpq(2) ** -(log2(value) // 2 + 1) for value in diagonal]
    entries = [
        (to_float(scales[i] * value * scales[j]), i, j)
        for i, row in enumerate(deadline.watching(matrix))
        for j, value in row or [(i, diagonal[i])]
    ]
    values, row_indices, column_indices = zip(*entries)
    return csc_matrix((values, (row_indices, column_indices))), scales


def _cholesky(matrix: csc_matrix) -> csr_matrix | None:
    """The factor times 2^_BITS, in integers, or None if the matrix does not seem definite."""
    try:
        lu = splu(matrix.tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
    except RuntimeError:
        return None
    pivots = lu.U.diagonal()
    if not (pivots > 0).all():
        return None
    factor = csr_matrix(lu.L @ diags(np.sqrt(pivots)))[lu.perm_r]
    if not (np.abs(factor.data) <= 1).all():
        return None
    factor.data = np.rint(factor.data * 2.0**_BITS)
    return factor.astype(np.int64)
