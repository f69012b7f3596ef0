"""NumPy arrays of exact values, as a CVXPY expression has them, and CVXPY's data as such arrays."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray
from scipy import sparse

from reflsn.model.deadline import enclosing_deadline
from reflsn.model.errors import InputError
from reflsn.model.numbers import ZERO, quoted
from reflsn.modelling import products
from reflsn.modelling.expressions import Value, are_numbers, from_weights, parts, total
from reflsn.modelling.products import SparseRow

Array: TypeAlias = NDArray[np.object_]

_ASYMMETRY = mpq(1, 10**12)


def shaped(values: Iterable[Any], shape: tuple[int, ...]) -> Array:
    """The values in row-major order. `np.array` would probe each one for being a sequence."""
    return np.fromiter(values, dtype=object).reshape(shape)


def entries(array: Array, shape: tuple[int, ...]) -> list[Any]:
    """The entries in row-major order, after broadcasting."""
    return (array if array.shape == shape else np.broadcast_to(array, shape)).ravel().tolist()


def fibres(array: Array, axis: int | tuple[int, ...] | None) -> list[list[Value]]:
    """For each entry of a reduction along `axis`, the entries that it reduces, column by column."""
    if axis is None or not array.ndim:
        return [array.ravel(order="F").tolist()]
    axes = [k % array.ndim for k in (axis if isinstance(axis, tuple) else (axis,))]
    kept = [k for k in range(array.ndim) if k not in axes]
    count = int(np.prod([array.shape[k] for k in kept]))
    moved = array.transpose(kept + axes[::-1])
    return moved.reshape(count, array.size // count if count else 0).tolist()


def leaf_value(leaf: Any) -> Any:
    """The floats that a constant, a parameter or a variable holds, dense or sparse, or None."""
    # Reading `value` from a leaf with a sparsity pattern makes CVXPY warn.
    return leaf.value if getattr(leaf, "sparse_idx", None) is None else leaf.value_sparse


def data_of(leaf: Any) -> Any:
    """The value of a constant or a parameter, which must have a real one."""
    value = leaf_value(leaf)
    if value is None:
        raise InputError(f"parameter {quoted(leaf.name())} has no value. Set its .value")
    if np.iscomplexobj(value):
        raise InputError("it has complex data. State the real and imaginary parts separately")
    return value


def dense(value: Any) -> NDArray[np.float64]:
    return np.asarray(value.toarray() if sparse.issparse(value) else value, dtype=float)


def exact_array(floats: NDArray[np.float64]) -> Array:
    """The shortest decimal of each finite float. An infinity stays the float that it is."""
    if np.isnan(floats).any():
        raise InputError("its data hold a NaN")
    result = np.full(floats.shape, ZERO, dtype=object)
    infinite = np.isinf(floats)
    result[infinite] = floats[infinite]
    wanted = (floats != 0) & ~infinite
    result[wanted] = _exact_entries(floats[wanted])
    return result


def data_rows(matrix: Any) -> list[SparseRow]:
    """The rows of a dense or sparse matrix of floats, exactly."""
    compressed = sparse.csr_array(matrix, dtype=float, copy=True)
    compressed.sum_duplicates()
    compressed.eliminate_zeros()
    if not np.isfinite(compressed.data).all():
        raise InputError("a matrix in it holds an infinity or a NaN")
    values, positions = _exact_entries(compressed.data).tolist(), compressed.indices.tolist()
    ends = compressed.indptr.tolist()
    return [(positions[start:end], values[start:end]) for start, end in pairwise(ends)]


def _exact_entries(floats: NDArray[np.float64]) -> Array:
    distinct, where = np.unique(floats, return_inverse=True)
    # This is `numbers.exact` for doubles that are known to be finite, at a third of the cost.
    texts = map(repr, enclosing_deadline().watching(distinct.tolist()))
    return shaped(map(mpq, texts), distinct.shape)[where]


def rows_times(rows: Sequence[SparseRow], right: Array) -> Array:
    """A matrix of numbers, given by its rows, times a matrix of values."""
    if right.shape[1] > 1 and are_numbers(right.flat):
        # Stand-ins for the columns make this one product, and not one for each column.
        width = right.shape[1]
        combined = products.times(rows, [from_weights(dict(enumerate(r))) for r in right.tolist()])
        found = (parts(value)[0].get(k, ZERO) for value in combined for k in range(width))
        return shaped(found, (len(rows), width))
    columns = [products.times(rows, column) for column in right.T.tolist()]
    return shaped((v for column in columns for v in column), (right.shape[1], len(rows))).T


def matrix_product(left: Array, right: Array) -> Array:
    """The product of two matrices of values, or of two stacks of them."""
    if left.ndim > 2 or right.ndim > 2:
        stack = np.broadcast_shapes(left.shape[:-2], right.shape[:-2])
        left, right = (np.broadcast_to(side, stack + side.shape[-2:]) for side in (left, right))
        found = [matrix_product(left[k], right[k]) for k in np.ndindex(stack)]
        return np.stack(found).reshape(stack + found[0].shape)
    shape = left.shape[0], right.shape[1]
    if are_numbers(left.flat):
        return rows_times([products.sparse(row) for row in left.tolist()], right)
    if are_numbers(right.flat):
        return matrix_product(right.T, left.T).T
    return shaped((total(row * column) for row in left for column in right.T), shape)


def inverse_times(matrix: Array, right: Array) -> Array:
    """The exact inverse of a positive definite matrix of numbers, times an array of values."""
    from flint import fmpq, fmpq_mat

    if not are_numbers(matrix.flat):
        raise InputError("reflsn covers matrix_frac with a constant matrix alone")
    rows = [[fmpq(int(a.numerator), int(a.denominator)) for a in row] for row in matrix]
    square = fmpq_mat(rows)
    # The eigenvalues of a symmetric S are all positive exactly when det(tI + S) has positive
    # coefficients. An asymmetry is forgiven where rounding explains it.
    is_definite = all(a > 0 for a in (-square - square.transpose()).charpoly().coeffs())
    if not is_definite or abs(matrix - matrix.T).max() > _ASYMMETRY * abs(matrix).max():
        raise InputError(
            "the matrix of its matrix_frac is singular, or not symmetric and positive definite"
        )
    inverse = square.inv().tolist()
    left = [products.sparse([mpq(int(a.p), int(a.q)) for a in row]) for row in inverse]
    return rows_times(left, right.reshape(len(right), -1)).reshape(right.shape)
