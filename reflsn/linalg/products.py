"""Exact products of a sparse matrix and a vector, done in integers where that is faster."""

from collections.abc import Sequence
from operator import mul

from gmpy2 import mpq, mpz

from reflsn.model.numbers import Q
from reflsn.model.sparse import Matrix, Row, as_integers, common_denominator, multiply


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
