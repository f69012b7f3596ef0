"""Two solvers in doubles for the KKT equations of one active set.

The matrix is [[P, Eᵀ], [E, 0]]. It may be singular, so each factors it with a small diagonal added,
which makes a step a proximal one: of all the solutions, it moves to one nearby.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np
import qdldl
from scipy.sparse import csc_matrix, diags
from scipy.sparse.linalg import splu

from reflsn.linalg.refinement import Floats

Solve = Callable[[Floats], Floats]

_SCALING_PASSES = 8
# Without pivoting, a smaller diagonal than this loses more to rounding than it gains.
_QUICK_DIAGONAL = 1e-9
_CAREFUL_DIAGONAL = 1e-14
# A light P makes the LU pivot in E, and so spares it the square of E's condition number.
_LIGHT = 1e-4
_MOST_INNER_STEPS = 25


def solvers(matrix: csc_matrix, columns: int) -> Iterator[Solve]:
    """A quick solver, and then one that bears a worse condition. P has so many columns."""
    scales = _equilibrating(matrix)
    is_column = np.arange(len(scales)) < columns
    signs = np.where(is_column, 1.0, -1.0)
    scaled = csc_matrix(diags(scales) @ matrix @ diags(scales))
    with suppress(RuntimeError, ValueError):  # A pivot is 0.
        factors = qdldl.Solver(csc_matrix(scaled + diags(_QUICK_DIAGONAL * signs)))
        yield _iterated(scaled, scales, factors.solve)
    lengths = np.sqrt(np.asarray(scaled.multiply(scaled).sum(axis=0)).ravel())
    scales = scales * np.where(is_column, _LIGHT**0.5, _LIGHT**-0.5 / np.maximum(lengths, 1))
    scaled = csc_matrix(diags(scales) @ matrix @ diags(scales))
    with suppress(RuntimeError):
        shifted = csc_matrix(scaled + diags(_CAREFUL_DIAGONAL * signs))
        yield _iterated(scaled, scales, splu(shifted, diag_pivot_thresh=0.01).solve)


def _equilibrating(matrix: csc_matrix) -> Floats:
    """A diagonal D that brings the largest entry of each row of DMD near 1 (Ruiz)."""
    entries, scales = abs(matrix).tocoo(), np.ones(matrix.shape[0])
    for _ in range(_SCALING_PASSES):
        largest = np.zeros(len(scales))
        np.maximum.at(
            largest, entries.row, entries.data * scales[entries.row] * scales[entries.col]
        )
        scales /= np.sqrt(np.where(largest > 0, largest, 1))
    return scales


def _iterated(matrix: csc_matrix, scales: Floats, solve: Solve) -> Solve:
    """Repeat the solve on its own residual while that helps, to undo the added diagonal."""

    def iterated(given: Floats) -> Floats:
        target = scales * given
        found = solve(target)
        residual = target - matrix @ found
        for _ in range(_MOST_INNER_STEPS):
            better = found + solve(residual)
            left = target - matrix @ better
            if not np.abs(left).max() < np.abs(residual).max() / 2:
                break
            found, residual = better, left
        return scales * found

    return iterated
