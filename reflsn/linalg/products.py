"""Exact matrix-vector products in integers, for a matrix that is used many times."""

from collections.abc import Sequence
from operator import mul

import gmpy2
from gmpy2 import mpq, mpz

from reflsn.model.numbers import Q
from reflsn.model.sparse import Matrix, Row, multiply

# A common denominator is worth having until it is this much longer than the longest one.
_SPARE_BITS = 512


def integer_row(row: Row) -> tuple[list[mpz], mpz]:
    """Return (the row's values times s, s), for the least integer s > 0 that makes them whole."""
    scale = gmpy2.lcm(1, *{value.denominator for _, value in row})
    if scale == 1:
        return [value.numerator for _, value in row], scale
    return [value.numerator * (scale // value.denominator) for _, value in row], scale


class IntegerMatrix:
    """Sparse rows with their denominators cleared, so that a product takes one gcd a row."""

    def __init__(self, rows: Matrix) -> None:
        self._rows = rows
        self._cleared = [([j for j, _ in row], *integer_row(row)) for row in rows]

    def times(self, x: Sequence[Q]) -> list[Q]:
        common = _common_denominator(x)
        if common is None:
            return multiply(self._rows, x)
        entry = [value.numerator * (common // value.denominator) for value in x].__getitem__
        return [
            mpq(sum(map(mul, values, map(entry, columns))), scale * common)
            for columns, values, scale in self._cleared
        ]


def _common_denominator(x: Sequence[Q]) -> mpz | None:
    denominators = {value.denominator for value in x}
    common = max(denominators, default=mpz(1))
    limit = 2 * common.bit_length() + _SPARE_BITS
    for denominator in denominators:
        common = gmpy2.lcm(common, denominator)
        if common.bit_length() > limit:
            return None
    return common
