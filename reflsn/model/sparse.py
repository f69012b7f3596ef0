"""Sparse rows of exact numbers, and their products with vectors."""

from collections.abc import Iterable, Mapping, Sequence

import gmpy2
from gmpy2 import mpq, mpz

from reflsn.model.numbers import ZERO, Q

Row = tuple[tuple[int, Q], ...]
"""Pairs (column, value), by rising column, with no zero value."""

Matrix = tuple[Row, ...]

_SHORT_BITS = 256


def sparse_row(entries: Mapping[int, Q]) -> Row:
    return tuple(sorted((j, mpq(value)) for j, value in entries.items() if value))


def transpose(rows: Iterable[Row], width: int) -> Matrix:
    columns: list[list[tuple[int, Q]]] = [[] for _ in range(width)]
    for i, row in enumerate(rows):
        for j, value in row:
            columns[j].append((i, value))
    return tuple(map(tuple, columns))


def negated(rows: Iterable[Row]) -> Matrix:
    return tuple(tuple((j, -value) for j, value in row) for row in rows)


def row_dot(row: Row, x: Sequence[Q]) -> Q:
    total = ZERO
    for j, value in row:
        if x[j]:
            total += value * x[j]
    return total


def clear_denominator(x: Sequence[Q]) -> tuple[Sequence[Q], Q]:
    """Return (s·x, s) for an integer s > 0 that makes sums over x cheap.

    Adding long fractions costs a gcd each time, so their common denominator is taken out. s is 1
    where the denominators are short, or so unrelated that their multiple would dwarf them.
    """
    denominators = {value.denominator for value in x}
    common = max(denominators, default=mpz(1))
    longest = common.bit_length()
    if longest < _SHORT_BITS:
        return x, mpz(1)
    for denominator in denominators:
        if not gmpy2.is_divisible(common, denominator):
            common = gmpy2.lcm(common, denominator)
            if common.bit_length() > 6 * longest:
                return x, mpz(1)
    cofactors = {denominator: common // denominator for denominator in denominators}
    return [mpq(value.numerator * cofactors[value.denominator]) for value in x], common


def multiply(rows: Iterable[Row], x: Sequence[Q]) -> list[Q]:
    """The product Ax."""
    scaled, scale = clear_denominator(x)
    products = [row_dot(row, scaled) for row in rows]
    return products if scale == 1 else [value / scale for value in products]


def dot(x: Sequence[Q], y: Sequence[Q]) -> Q:
    (x, x_scale), (y, y_scale) = clear_denominator(x), clear_denominator(y)
    return sum((a * b for a, b in zip(x, y, strict=True) if a and b), ZERO) / (x_scale * y_scale)


def reduced_costs(
    columns: Sequence[Row], gradient: Sequence[Q], y: Sequence[Q]
) -> tuple[list[Q], Q]:
    """Return (s·d, s) for some s > 0, where d is g − Aᵀy followed by y itself.

    These are the prices of the columns, then of the rows. Their signs do not need the division.
    """
    scaled, scale = clear_denominator([*gradient, *y])
    prices = scaled[len(gradient) :]
    return [g - row_dot(column, prices) for g, column in zip(scaled, columns)] + list(prices), scale
