"""Exact products with a sparse matrix, done in integers where that is faster."""

from collections import defaultdict
from collections.abc import Sequence
from operator import mul
from typing import Any

from gmpy2 import mpq, mpz

from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.numbers import ZERO, Q
from reflsn.model.sparse import (
    Matrix,
    Row,
    as_integers,
    common_denominator,
    multiply,
    sparse_row,
    transpose,
)

# Fewer products of rationals than this take less time than importing FLINT.
_FEW_PRODUCTS = 20_000
# A product of rationals in Python costs about as much as this many in FLINT's dense product.
_FLINT_ADVANTAGE = 30
# FLINT cannot be interrupted, so it gets this many products of words at a time: half a second.
_BLOCK_PRODUCTS = 10**8


def integer_row(row: Row) -> tuple[list[mpz], mpz]:
    """Return (the row's values times s, s), for the least integer s > 0 that makes them whole."""
    return as_integers([value for _, value in row])


class IntegerMatrix:
    """Sparse rows with their denominators cleared, so that a product takes one gcd a row."""

    def __init__(self, rows: Matrix) -> None:
        self._rows = rows
        self._cleared = [([j for j, _ in row], *integer_row(row)) for row in rows]

    def times(self, x: Sequence[Q]) -> list[Q]:
        common = common_denominator(x, only_related=True)
        if common is None:
            return multiply(self._rows, x)
        entry = as_integers(x, common)[0].__getitem__
        return [
            mpq(sum(map(mul, values, map(entry, columns))), scale * common)
            for columns, values, scale in self._cleared
        ]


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
    words = 1 + (_longest(left) + _longest(right)) // 64
    block, rows = max(1, _BLOCK_PRODUCTS // (length * len(right) * words)), []
    for start in range(0, len(left), block):
        integers, scales = cleared(left[start : start + block])
        for sums, scale in zip((integers * right_integers).tolist(), scales):
            deadline.check()
            entries = enumerate(zip(map(int, sums), right_scales))
            rows.append(tuple((j, mpq(total, scale * s)) for j, (total, s) in entries if total))
    return tuple(rows)


def _longest(vectors: Matrix) -> int:
    """The bits of the longest numerator."""
    return int(max([v.numerator.bit_length() for row in vectors for _, v in row], default=0))
