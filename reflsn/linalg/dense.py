"""Dense exact algebra by FLINT, which no conditioning troubles.

FLINT cannot be interrupted, so all but a short call goes to the helper process.
"""

from collections.abc import Callable, Sequence
from typing import Any

from gmpy2 import mpz

from reflsn.model.deadline import Deadline
from reflsn.model.sparse import Row, as_integers

IntegerRows = list[list[tuple[int, int]]]

PRIME = 2**61 - 31
# A call with size³ × the entries' bits below this takes FLINT a few hundredths of a second.
_SHORT_WORK = 10**7


def integer_rows(rows: Sequence[Row], deadline: Deadline) -> tuple[IntegerRows, list[mpz]]:
    """Each row times its common denominator, and those denominators."""
    whole, scales = [], []
    for row in rows:
        deadline.check()
        values, scale = as_integers([value for _, value in row])
        whole.append([(j, int(value)) for (j, _), value in zip(row, values)])
        scales.append(scale)
    return whole, scales


def as_flint(rows: IntegerRows, columns: Sequence[int]) -> Any:
    """Some columns of the rows, as FLINT's dense matrix."""
    from flint import fmpz_mat

    matrix, position = fmpz_mat(len(rows), len(columns)), {j: k for k, j in enumerate(columns)}
    for i, row in enumerate(rows):
        for j, value in row:
            if j in position:
                matrix[i, position[j]] = value
    return matrix


def call_flint(task: Callable[[IntegerRows], Any], rows: IntegerRows, deadline: Deadline) -> Any:
    """task(rows), or None if the helper process fails."""
    bits = max([value.bit_length() for row in rows for _, value in row], default=0)
    if len(rows) ** 3 * bits < _SHORT_WORK:
        return task(rows)
    from reflsn.processes.jobs import run_in_child

    return run_in_child(task, rows, deadline=deadline)


def independent_modulo_prime(rows: IntegerRows) -> tuple[list[int], list[int]]:
    """The rows and the columns of a largest submatrix that is nonsingular modulo the prime."""
    columns = pivot_columns(as_flint(rows, range(max(row[-1][0] for row in rows if row) + 1)))
    return pivot_columns(as_flint(rows, columns).transpose()), columns


def pivot_columns(matrix: Any) -> list[int]:
    """A basis of the columns of one of FLINT's integer matrices, modulo the prime."""
    from flint import nmod_mat

    echelon, rank = nmod_mat(matrix, PRIME).rref()
    basis: list[int] = []
    for j in range(matrix.ncols()):
        if len(basis) < rank and echelon[len(basis), j] != 0:
            basis.append(j)
    return basis
