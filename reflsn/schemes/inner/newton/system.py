"""The linear system of a Newton step in doubles, and the scaling of the constraints."""

from typing import Any

import numpy as np
import qdldl
from scipy import sparse
from scipy.sparse.linalg import splu

from reflsn.model.deadline import Deadline
from reflsn.schemes.arithmetic import DoublesFailed

Array = np.ndarray[Any, Any]

# Ruiz's equilibration roughly halves the spread of the exponents in each pass.
_SCALING_PASSES = 8
# A solution serves once a round of refinement changes it by less than this share of its size.
_ACCURACY = 1e-7
_REFINEMENTS = 4


def line_weights(matrix: Any) -> Array:
    """One over the squared length of each column's bound and each row, once A is equilibrated."""
    sizes, column_scales = abs(matrix).tocoo(), np.ones(matrix.shape[1])
    values = sizes.data
    for _ in range(_SCALING_PASSES if matrix.nnz else 0):
        row_peaks, column_peaks = np.zeros(matrix.shape[0]), np.zeros(matrix.shape[1])
        np.maximum.at(row_peaks, sizes.row, values)
        np.maximum.at(column_peaks, sizes.col, values)
        column_peaks[column_peaks == 0] = 1
        values = values / np.sqrt(row_peaks[sizes.row] * column_peaks[sizes.col])
        column_scales /= np.sqrt(column_peaks)
    if matrix.nnz:
        column_scales /= np.exp(np.log(column_scales).mean())
    lengths2 = matrix.multiply(matrix) @ column_scales**2
    lengths2[np.diff(matrix.indptr) == 0] = 1
    return 1 / np.concatenate([column_scales**2, lengths2])


class NewtonSystem:
    """Solves [D Aᵀ; A −E][z; s] = [f; g] on the active rows, for positive diagonals D and E.

    The matrix is quasi-definite, so it has an LDLᵀ in any order. QDLDL finds one fill-reducing
    order for all rows, and refactors with zeros for the inactive ones. It does not pivot, so a
    large penalty can spoil it; SuperLU, which does, then solves that one system.
    """

    def __init__(self, matrix: Any, deadline: Deadline) -> None:
        self.matrix, self.transposed = matrix, matrix.T.tocsr()
        self._deadline = deadline
        m, self._n = matrix.shape
        blocks = [[sparse.identity(self._n), matrix.T], [None, -sparse.identity(m)]]
        self._upper = sparse.csc_matrix(sparse.bmat(blocks))
        self._upper.sort_indices()
        self._entries = self._upper.data.copy()
        self._column_of_entry = np.repeat(np.arange(self._n + m), np.diff(self._upper.indptr))
        self._diagonal_entries = self._upper.indptr[1:] - 1
        self._factors: Any = None

    def solve(self, diagonal: Array, active_rows: Array, rhs: Array) -> Array:
        """[z; s], with s = 0 on the inactive rows. `diagonal` is D and then −E."""
        kept = np.concatenate([np.ones(self._n), active_rows])
        rhs = np.where(kept, rhs, 0)
        self._upper.data[:] = self._entries * kept[self._column_of_entry]
        self._upper.data[self._diagonal_entries] = diagonal
        solution, is_accurate = self._refined(self._ldl(), diagonal, kept, rhs)
        if not is_accurate:
            solution, _ = self._refined(self._pivoted_lu(diagonal, kept), diagonal, kept, rhs)
        if not np.isfinite(solution).all():
            raise DoublesFailed
        return solution

    def _ldl(self) -> Any:
        if self._factors is None:
            # The order is found from the pattern, on values for which no pivot can vanish.
            pattern = self._upper.copy()
            pattern.data[:] = 1e-100
            pattern.data[self._diagonal_entries] = 1
            self._factors = qdldl.Solver(pattern, upper=True)
        self._factors.update(self._upper, upper=True)
        return self._factors.solve

    def _pivoted_lu(self, diagonal: Array, kept: Array) -> Any:
        scales = abs(diagonal) ** -0.5
        whole = self._upper + sparse.triu(self._upper, 1).T
        scaled = sparse.csc_matrix(sparse.diags(scales) @ whole @ sparse.diags(scales))
        scaled.eliminate_zeros()
        try:
            factors = splu(scaled)
        except RuntimeError:  # It is singular in doubles.
            raise DoublesFailed from None
        return lambda rhs: scales * factors.solve(scales * rhs)

    def _refined(self, solve: Any, diagonal: Array, kept: Array, rhs: Array) -> tuple[Array, bool]:
        """A solution after iterative refinement, and whether that converged."""
        n, weights = self._n, abs(diagonal)
        solution = solve(rhs) * kept
        for _ in range(_REFINEMENTS):
            coupled = np.concatenate([self.transposed @ solution[n:], self.matrix @ solution[:n]])
            change = solve((rhs - diagonal * solution - coupled) * kept) * kept
            solution = solution + change
            if weights @ change**2 <= _ACCURACY**2 * (weights @ solution**2):
                return solution, True
        return solution, False
