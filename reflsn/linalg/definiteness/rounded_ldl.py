"""Prove a large matrix definite with short numbers: P = LLᵀ + E, with E diagonally dominant.

Floats suggest L. Whatever they suggest, LLᵀ is semidefinite, and E is computed in integers.
"""

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csc_matrix, csr_matrix, diags, identity
from scipy.sparse.linalg import splu

from reflsn.linalg.float_lu import SHORT_SUPERLU_SIZE
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import Q, log2, to_float
from reflsn.model.sparse import Matrix
from reflsn.processes.jobs import run_in_child

_LIMB = 24
_BITS = 2 * _LIMB
# Factoring P − shift·I leaves the shift on the diagonal of E, to outweigh the rounding.
_SHIFTS = (2.0**-30, 2.0**-37, 2.0**-42)
# Rows of LLᵀ are formed in groups of at most this size and this work, between looks at the clock.
_ROWS_AT_ONCE, _PRODUCTS_AT_ONCE = 128, 5 * 10**7


def proves_definite(matrix: Matrix, deadline: Deadline) -> bool:
    """Whether the rows that are not empty were shown to be definite. False shows nothing."""
    rows = _unit_diagonal(matrix, deadline)
    if rows is None:
        return False
    entries = [
        (to_float(value), i, j)
        for i, row in enumerate(deadline.watching(rows))
        for j, value in row.items()
    ]
    values, row_indices, column_indices = zip(*entries)
    floats = csc_matrix((values, (row_indices, column_indices)), shape=(len(rows),) * 2)
    for shift in _SHIFTS:
        deadline.check()
        shifted = floats - shift * identity(len(rows))
        is_short = len(rows) <= SHORT_SUPERLU_SIZE
        factor = (
            _suggest(shifted) if is_short else run_in_child(_suggest, shifted, deadline=deadline)
        )
        if factor is not None and _leaves_dominant(rows, factor, deadline):
            return True
    return False


def _unit_diagonal(matrix: Matrix, deadline: Deadline) -> list[dict[int, Q]] | None:
    """SPS for a diagonal S of powers of two, which has the same inertia as P."""
    diagonal = {i: dict(row).get(i, 0) for i, row in enumerate(matrix) if row}
    if min(diagonal.values()) <= 0:
        return None
    scales = {i: mpq(2) ** -(log2(value) // 2 + 1) for i, value in diagonal.items()}
    position = {i: k for k, i in enumerate(diagonal)}
    return [
        {position[j]: v * scales[i] * scales[j] for j, v in matrix[i]}
        for i in deadline.watching(diagonal)
    ]


def _suggest(matrix: csc_matrix) -> csr_matrix | None:
    """A Cholesky factor times 2^_BITS, as integers of at most that size."""
    try:
        lu = splu(matrix.tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
    except RuntimeError:
        return None
    pivots = lu.U.diagonal()
    if not (pivots > 0).all():
        return None
    factor = csr_matrix(lu.L @ diags(np.sqrt(pivots)))[lu.perm_r]
    # The second limit keeps every sum in `_leaves_dominant` below 2^63.
    if not (np.abs(factor.data) <= 1).all() or np.diff(factor.indptr).max() >= 1 << 13:
        return None
    factor.data = np.rint(factor.data * 2.0**_BITS)
    return factor.astype(np.int64)


def _leaves_dominant(rows: list[dict[int, Q]], factor: csr_matrix, deadline: Deadline) -> bool:
    high, low = factor.copy(), factor.copy()
    high.data, low.data = np.divmod(factor.data, 1 << _LIMB)
    high_t, low_t = high.T.tocsr(), low.T.tocsr()
    group = min(_ROWS_AT_ONCE, 1 + _PRODUCTS_AT_ONCE // factor.nnz)
    for first in range(0, len(rows), group):
        deadline.check()
        part = slice(first, first + group)
        limbs = (low[part] @ low_t, high[part] @ low_t + low[part] @ high_t, high[part] @ high_t)
        for k, row in enumerate(rows[part]):
            error = {j: value * (1 << 2 * _BITS) for j, value in row.items()}
            for place, limb in enumerate(limbs):
                span = slice(limb.indptr[k], limb.indptr[k + 1])
                for j, value in zip(limb.indices[span].tolist(), limb.data[span].tolist()):
                    error[j] = error.get(j, 0) - (value << place * _LIMB)
            if error.pop(first + k) <= sum(map(abs, error.values())):
                return False
    return True
