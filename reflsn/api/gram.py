"""Exact products FᵀF, which are positive semidefinite by construction."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from gmpy2 import mpq

from reflsn.linalg.products import integer_row
from reflsn.model import arrays
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.errors import InputError
from reflsn.model.exporting import SparseRows, exact_matrix
from reflsn.model.numbers import ZERO, Floats, Q, check_floats, quoted
from reflsn.model.sparse import Matrix, sparse_row, transpose

# Fewer products of rationals than this take less time than importing FLINT.
_FEW_PRODUCTS = 20_000
# A product of rationals in Python costs about as much as this many in FLINT's dense product.
_FLINT_ADVANTAGE = 30
# FLINT cannot be interrupted, so it gets this many products at a time: a fraction of a second.
_BLOCK_PRODUCTS = 10**7


def gram(F: Any, *, floats: Floats = "decimal") -> Any:
    """FᵀF exactly, as a NumPy array of Fractions, for use as P.

    Rounded to doubles, a singular FᵀF is almost never semidefinite. This one always is. It stays
    exact when it is scaled or added to, even with floats, which are read as those of F are.

    >>> (gram([[0.1, 1]]) / 2).tolist()
    [[Fraction(1, 200), Fraction(1, 20)], [Fraction(1, 20), Fraction(1, 2)]]
    """
    check_floats(floats)
    n = width_of(F, "F")
    rows = arrays.matrix(F, "F", floats, n)
    product = exact_matrix([dict(row) for row in transposed_product(rows, n, rows, n)], n)
    product.reads_floats = floats
    return product


def width_of(value: Any, name: str) -> int:
    """The number of columns where no vector tells it. `arrays.matrix` checks the rest."""
    shape = value.size if isinstance(value, SparseRows) else getattr(value, "shape", None)
    if shape is not None:
        if len(shape) != 2:
            raise InputError(f"{name} has the shape {shape}. Give a matrix.")
        return int(shape[1])
    if arrays.is_scalar(value) or not isinstance(value, Sequence) or not value:
        raise InputError(f"{name} is {quoted(value)}. Give a matrix, as a sequence of rows.")
    if isinstance(value[0], Mapping):
        raise InputError(f"{name}[0] is a mapping, which does not tell its width. Give whole rows.")
    return 0 if arrays.is_scalar(value[0]) else len(value[0])


def transposed_product(
    left: Matrix, left_width: int, right: Matrix, right_width: int, deadline: Deadline = NEVER
) -> Matrix:
    """LᵀR, for two matrices with the same number of rows."""
    products = sum(len(a) * len(b) for a, b in zip(left, right, strict=True))
    if products > max(_FEW_PRODUCTS, len(left) * left_width * right_width // _FLINT_ADVANTAGE):
        return _dense_product(
            transpose(left, left_width), transpose(right, right_width), len(left), deadline
        )
    sums: list[defaultdict[int, Q]] = [defaultdict(lambda: ZERO) for _ in range(left_width)]
    for left_row, right_row in zip(left, right):
        for i, a in left_row:
            deadline.check()
            for j, b in right_row:
                sums[i][j] += a * b
    return tuple(map(sparse_row, sums))


def _dense_product(left: Matrix, right: Matrix, length: int, deadline: Deadline) -> Matrix:
    """The dot product of each vector in `left` with each in `right`, done in integers."""
    from flint import fmpz_mat

    def cleared(vectors: Matrix) -> tuple[Any, list[Any]]:
        integers, scales = fmpz_mat(len(vectors), length), []
        for i, vector in enumerate(vectors):
            deadline.check()
            values, scale = integer_row(vector)
            scales.append(scale)
            for (k, _), value in zip(vector, values):
                integers[i, k] = int(value)
        return integers, scales

    right_integers, right_scales = cleared(right)
    right_integers = right_integers.transpose()
    block, rows = max(1, _BLOCK_PRODUCTS // (length * len(right))), []
    for start in range(0, len(left), block):
        integers, scales = cleared(left[start : start + block])
        for sums, scale in zip((integers * right_integers).tolist(), scales):
            deadline.check()
            entries = enumerate(zip(map(int, sums), right_scales))
            rows.append(tuple((j, mpq(total, scale * s)) for j, (total, s) in entries if total))
    return tuple(rows)
