"""The linear system of a Newton step, factored once in doubles. It proves nothing."""

from typing import Any

import numpy as np
from scipy import sparse

from reflsn.exact.enclosing.kkt import solvers
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.search.tape import Curvature, Vector, scaled_rows

# A vector with more entries than this is long: its outer product would fill a sparse matrix.
_LONG = 32


class KktFactors:
    """Of [[H + diag(damping), Jᵀ], [J, 0]]. Raises NoValueError if doubles cannot factor that.

    A singular matrix is shifted, so a consistent system gets one of its solutions.
    """

    def __init__(self, hessian: Curvature, damping: Vector, jacobian: Any) -> None:
        n, rows, weights = len(damping), hessian.rows, hessian.weights
        is_long = (np.diff(rows.indptr) > _LONG) & (weights != 0)
        short, long, long_weights = rows[~is_long], rows[is_long], weights[is_long]
        block = short.T @ scaled_rows(weights[~is_long], short) + hessian.cross + hessian.cross.T
        if 2 * len(long_weights) > n:
            block, long, long_weights = (
                block + _gram(long, long_weights),
                long[:0],
                long_weights[:0],
            )
        # Each long w·aaᵀ that is left becomes a border √|w|·a, with the corner −sign(w).
        border = sparse.vstack([jacobian, scaled_rows(np.sqrt(abs(long_weights)), long)])
        corners = np.concatenate([np.zeros(jacobian.shape[0]), -np.sign(long_weights)])
        matrix = sparse.bmat([[block, border.T], [border, sparse.csr_array((len(corners),) * 2)]])
        matrix = sparse.csc_matrix(matrix + sparse.diags(np.concatenate([damping, corners])))
        if not np.isfinite(matrix.data).all():
            raise NoValueError("a Newton system overflows doubles")
        self._borders, self._solvers = np.zeros(len(long_weights)), solvers(matrix, n)
        if not self.take_more_care():
            raise NoValueError("a Newton system is singular")

    def take_more_care(self) -> bool:
        """Go on to a slower factorisation that bears a worse condition, if there is one."""
        if solve := next(self._solvers, None):
            self._solve = solve
        return solve is not None

    def solve(self, sides: Vector) -> Vector:
        return self._solve(np.concatenate([sides, self._borders]))[: len(sides)]


def _gram(rows: Any, weights: Vector) -> Any:
    """Σ w·aaᵀ, by a dense product in the columns that occur."""
    used = np.unique(rows.indices)
    dense = rows[:, used].toarray()
    found = sparse.coo_array(dense.T @ (weights[:, None] * dense))
    return sparse.csr_array((found.data, (used[found.row], used[found.col])), (rows.shape[1],) * 2)
