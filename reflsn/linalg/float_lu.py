"""Solve with a square matrix in doubles, to suggest digits to the lifting."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reflsn.model.deadline import Deadline

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
FloatSolve = Callable[[Floats], Floats]

# Up to this size, working with a dense inverse takes less time than loading SciPy.
_DENSE_SIZE = 520
# Up to this size SuperLU, which cannot be interrupted, ends within a second even if it fills in.
SHORT_SUPERLU_SIZE = 1500


class IllConditionedError(Exception):
    """Doubles cannot suggest digits for this matrix, which may be singular."""


def float_solver(
    values: Floats, indices: Indices, starts: Indices, deadline: Deadline
) -> FloatSolve:
    """A function from b to about M⁻¹b, for M in compressed rows, none of them empty.

    b may be one vector, or one in each row of an array.
    """
    size, lengths = len(starts) - 1, np.diff(starts)
    with np.errstate(all="ignore"):
        weights = 1 / np.maximum.reduceat(np.abs(values), starts[:-1])
        values = values * np.repeat(weights, lengths)
    if not np.isfinite(values).all():
        raise IllConditionedError
    try:
        if size <= _DENSE_SIZE:
            dense = np.zeros((size, size))
            dense[np.repeat(np.arange(size), lengths), indices] = values
            solve = _by_inverse(dense)
        elif size <= SHORT_SUPERLU_SIZE:
            solve = _superlu(values, indices, starts).solve
        else:
            solve = _by_factors_from_helper(values, indices, starts, deadline)
    except (RuntimeError, np.linalg.LinAlgError):
        raise IllConditionedError from None
    return lambda rhs: solve((weights * rhs).T).T


def _by_inverse(dense: Floats) -> FloatSolve:
    # An inverse from the right leaves small residuals, which is what the lifting needs.
    inverse = np.linalg.inv(dense)
    return lambda rhs: inverse @ rhs


def _superlu(values: Floats, indices: Indices, starts: Indices) -> Any:
    from scipy.sparse import csr_matrix
    from scipy.sparse.linalg import splu

    return splu(csr_matrix((values, indices, starts), shape=(len(starts) - 1,) * 2).tocsc())


def _factors(values: Floats, indices: Indices, starts: Indices) -> tuple[Any, Any, Any, Any]:
    lu = _superlu(values, indices, starts)
    return lu.L, lu.U, np.argsort(lu.perm_r), lu.perm_c


def _by_factors_from_helper(
    values: Floats, indices: Indices, starts: Indices, deadline: Deadline
) -> FloatSolve:
    from reflsn.processes.jobs import Job

    with Job(_factors, values, indices, starts, deadline=deadline) as job:
        from scipy.sparse.linalg import splu

        found = job.result()
    if found is None:
        raise IllConditionedError
    *triangles, row_order, column_order = found
    # A SuperLU object cannot be pickled, but factoring a triangle in its own order makes one.
    lower, upper = (splu(triangle, "NATURAL", 0.0, relax=1) for triangle in triangles)
    return lambda rhs: upper.solve(lower.solve(rhs[row_order]))[column_order]
