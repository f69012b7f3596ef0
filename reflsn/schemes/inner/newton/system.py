"""A model in doubles, and the linear system of a Newton step on it.

The model keeps its own form. Its *lines* are the n columns and then the m rows, with the values Gx
for G = [I; A]. Each has a lower and an upper limit and one multiplier y, which is positive at the
lower limit and negative at the upper. Lengths are multiplied by ε, so that z, the change in εx, has
the Hessian I. Δ is the change in y.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import qdldl
from scipy import sparse
from scipy.sparse.linalg import splu

from reflsn.model.lazy import cached_property
from reflsn.schemes.arithmetic import DoublesFailed

Array = np.ndarray[Any, Any]

FAR = 1e100
"""Stands for the distance to an absent limit, and caps every number that is handed in."""

# Ruiz's equilibration roughly halves the spread of the exponents in each pass.
_SCALING_PASSES = 8
# A solution serves once a round of refinement changes it by less than this share of its size.
_ACCURACY = 1e-7
_REFINEMENTS = 4
# SuperLU cannot be interrupted, and fills in far more. These limits, on the order and on the
# multiplications of the LDLᵀ, keep it within about a second.
_MOST_LU_ORDER, _MOST_LU_WORK = 8000, 3e7


@dataclass
class Residuals:
    """How an iterate stands: y, each line's distance to its two limits, and d = c + εx − Gᵀy."""

    y: Array
    below: Array
    above: Array
    dual: Array


class NewtonSystem:
    """Solves d + z = GᵀΔ, where Δ = Δ₀ − pGz on the active lines and Δ = Δ₀ on the others.

    The columns' Δ is eliminated, which leaves [D Aᵀ; A −E] with positive diagonals D and E. Such a
    matrix has an LDLᵀ in any order. QDLDL finds one fill-reducing order for all rows, and refactors
    with zeros for the inactive ones. It does not pivot, so a large p can spoil it; SuperLU, which
    does, then takes that one system, if the model is not too large.

    `weights` holds one over each line's squared length, once A is equilibrated.
    """

    def __init__(self, matrix: Any, is_equality: Array) -> None:
        self._matrix, self._transposed = matrix, matrix.T.tocsr()
        self.weights, self.is_equality = _line_weights(matrix), is_equality
        m, self._n = matrix.shape
        blocks = [[sparse.identity(self._n), matrix.T], [None, -sparse.identity(m)]]
        self._upper = sparse.csc_matrix(sparse.bmat(blocks))
        self._upper.sort_indices()
        self._entries = self._upper.data.copy()
        self._column_of_entry = np.repeat(np.arange(self._n + m), np.diff(self._upper.indptr))
        self._diagonal_entries = self._upper.indptr[1:] - 1
        self._diagonal = self._kept = np.ones(self._n + m)
        self._ldl: Any = None
        self._lu: Callable[[Array], Array] | None = None

    def values(self, z: Array) -> Array:
        """Gz."""
        return np.concatenate([z, self._matrix @ z])

    def combined(self, y: Array) -> Array:
        """Gᵀy."""
        combined: Array = y[: self._n] + self._transposed @ y[self._n :]
        return combined

    def factor(self, p: Array, is_active: Array) -> None:
        n = self._n
        if self._ldl is None:
            # The order is found from the pattern, on values for which no pivot can vanish.
            self._upper.data[:] = 1e-100
            self._upper.data[self._diagonal_entries] = 1
            self._ldl = qdldl.Solver(self._upper, upper=True)
        self._diagonal = np.concatenate([1 + p[:n] * is_active[:n], -1 / p[n:]])
        self._kept = np.concatenate([np.ones(n), is_active[n:]])
        self._upper.data[:] = self._entries * self._kept[self._column_of_entry]
        self._upper.data[self._diagonal_entries] = self._diagonal
        self._ldl.update(self._upper, upper=True)
        self._lu = None

    def step(self, dual: Array, start: Array) -> tuple[Array, Array]:
        """z and Δ for d = `dual` and Δ₀ = `start`, with the lines and p of the last `factor`."""
        n = self._n
        fixed = np.where(self._kept[n:], 0, start[n:])
        dual = dual - self._transposed @ fixed
        rhs = np.concatenate([start[:n] - dual, (fixed - start[n:]) * self._diagonal[n:]])
        solution, is_accurate = self._refined(self._lu or self._ldl.solve, rhs)
        if not is_accurate and self._lu is None and self.can_pivot:
            self._lu = self._pivoted_lu()
            solution, _ = self._refined(self._lu, rhs)
        if not np.isfinite(solution).all():
            raise DoublesFailed
        z, rows = solution[:n], -solution[n:]
        # From the first equation: the second would magnify the rounding of z by p.
        return z, np.concatenate([dual + z - self._transposed @ rows, rows + fixed])

    @cached_property
    def can_pivot(self) -> bool:
        """Whether the system is small enough for SuperLU. It must have been factored once."""
        if len(self.weights) > _MOST_LU_ORDER:
            return False
        counts = np.diff(sparse.csc_matrix(self._ldl.factors()[0]).indptr).astype(float)
        return bool(counts @ counts <= _MOST_LU_WORK)

    def _pivoted_lu(self) -> Callable[[Array], Array]:
        scales = abs(self._diagonal) ** -0.5
        whole = self._upper + sparse.triu(self._upper, 1).T
        scaled = sparse.csc_matrix(sparse.diags(scales) @ whole @ sparse.diags(scales))
        scaled.eliminate_zeros()
        try:
            factors = splu(scaled)
        except RuntimeError:  # It is singular in doubles.
            raise DoublesFailed from None
        return lambda rhs: scales * factors.solve(scales * rhs)

    def _refined(self, solve: Callable[[Array], Array], rhs: Array) -> tuple[Array, bool]:
        """A solution after iterative refinement, and whether that converged."""
        n, kept, sizes = self._n, self._kept, abs(self._diagonal)
        solution = solve(rhs) * kept
        for _ in range(_REFINEMENTS):
            coupled = np.concatenate([self._transposed @ solution[n:], self._matrix @ solution[:n]])
            change = solve((rhs - self._diagonal * solution - coupled) * kept) * kept
            solution = solution + change
            if sizes @ change**2 <= _ACCURACY**2 * (sizes @ solution**2):
                return solution, True
        return solution, False


def _line_weights(matrix: Any) -> Array:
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
    weights: Array = 1 / np.concatenate([column_scales**2, lengths2])
    return weights
