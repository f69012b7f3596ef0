"""Dense exact algebra by FLINT, which no conditioning troubles.

FLINT cannot be interrupted, so all but a short call goes to the helper process.
"""

from collections.abc import Callable, Sequence
from typing import Any

from gmpy2 import mpq, mpz

from reflsn.linalg.lu import SparseLU
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import Q
from reflsn.model.sparse import Row, as_integers, divide_all, transpose

Integers = list[list[int]]

# Up to this size any matrix is worth storing densely, and past it one with this share of nonzeros.
_SMALL_SIZE, _DENSE_SHARE = 300, 1 / 8
# A call with size³ × the entries' bits below this takes FLINT a few hundredths of a second.
_SHORT_WORK = 10**7


def suits_dense(rows: Sequence[Row]) -> bool:
    return len(rows) <= _SMALL_SIZE or sum(map(len, rows)) >= _DENSE_SHARE * len(rows) ** 2


def dense_integers(
    rows: Sequence[Row], width: int, deadline: Deadline
) -> tuple[Integers, list[mpz]]:
    """Each row in full, times its common denominator, and those denominators."""
    dense, scales = [], []
    for row in rows:
        deadline.check()
        values, scale = as_integers([value for _, value in row])
        dense.append([0] * width)
        for (j, _), value in zip(row, values):
            dense[-1][j] = int(value)
        scales.append(scale)
    return dense, scales


def call_flint(task: Callable[..., Any], *matrices: Integers, deadline: Deadline) -> Any:
    """task(*matrices), or None if the helper process fails."""
    bits = max(max(map(abs, row)).bit_length() for matrix in matrices for row in matrix)
    if len(matrices[0]) ** 3 * bits < _SHORT_WORK:
        return task(*matrices)
    from reflsn.model.apart.jobs import run_apart

    return run_apart(task, *matrices, deadline=deadline)


class DenseFactors:
    """A nonsingular matrix. Nothing is kept between solves, since FLINT's lifting dwarfs its LU."""

    def __init__(self, rows: Sequence[Row], deadline: Deadline) -> None:
        self._rows, self._deadline = rows, deadline

    def solve(self, rhs: Sequence[Q]) -> list[Q]:
        return self._solve(self._rows, rhs)

    def solve_transposed(self, rhs: Sequence[Q]) -> list[Q]:
        return self._solve(transpose(self._rows, len(self._rows)), rhs)

    def _solve(self, rows: Sequence[Row], rhs: Sequence[Q]) -> list[Q]:
        matrix, scales = dense_integers(rows, len(rows), self._deadline)
        side, common = as_integers([value * scale for value, scale in zip(rhs, scales)])
        found = call_flint(_solved, matrix, [[int(v)] for v in side], deadline=self._deadline)
        if found is None:
            return SparseLU(rows, len(rows), self._deadline).solve(rhs)
        numerators, denominator = found
        return divide_all(list(map(mpq, numerators)), common * denominator, self._deadline)


def _solved(matrix: Integers, side: Integers) -> tuple[list[int], int]:
    from flint import fmpz_mat

    numerators, denominator = fmpz_mat(matrix).solve(fmpz_mat(side)).numer_denom()
    return list(map(int, numerators.entries())), int(denominator)
