"""Sparse rows of exact numbers, and their products with vectors."""

from collections.abc import Iterable, Mapping, Sequence

import gmpy2
from gmpy2 import mpq, mpz

from reflsn.model.numbers import ONE, ZERO, Q, from_coprime

Row = tuple[tuple[int, Q], ...]
"""Pairs (column, value), by rising column, with no zero value."""

Matrix = tuple[Row, ...]

_SHORT_BITS = 256
_LONG_BITS = 4000
_BATCH = 96


def sparse_row(entries: Mapping[int, Q]) -> Row:
    return tuple(sorted((j, mpq(value)) for j, value in entries.items() if value))


def transpose(rows: Iterable[Row], width: int) -> Matrix:
    columns: list[list[tuple[int, Q]]] = [[] for _ in range(width)]
    for i, row in enumerate(rows):
        for j, value in row:
            columns[j].append((i, value))
    return tuple(map(tuple, columns))


def restricted(rows: Iterable[Row], columns: Iterable[int], first: int = 0) -> list[Row]:
    """The entries in the given columns, which are numbered afresh from `first`."""
    position = {j: k for k, j in enumerate(columns, first)}
    return [tuple((position[j], value) for j, value in row if j in position) for row in rows]


def negated(rows: Iterable[Row]) -> Matrix:
    return tuple(tuple((j, -value) for j, value in row) for row in rows)


def spread(values: Sequence[Q], places: Sequence[int], size: int) -> list[Q]:
    """A vector that has the values at the given places, and 0 elsewhere."""
    by_place = dict(zip(places, values))
    return [by_place.get(k, ZERO) for k in range(size)]


def moved(limits: Iterable[Q | None], steps: Iterable[Q]) -> list[Q | None]:
    """Each limit plus its step. A limit that is not there stays away."""
    return [None if end is None else end + step for end, step in zip(limits, steps, strict=True)]


def identity(size: int) -> Matrix:
    return tuple(((j, ONE),) for j in range(size))


def less_identity(rows: Iterable[Row], k: Q) -> Matrix:
    """M − kI, for a square M."""
    cells = map(dict, rows)
    return tuple(sparse_row(row | {i: row.get(i, ZERO) - k}) for i, row in enumerate(cells))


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


def scaled_products(rows: Iterable[Row], scaled: Sequence[Q], scale: Q) -> list[Q]:
    """Each row times a vector from `clear_denominator`: integers, unless `scale` is 1."""
    if scale.bit_length() < _LONG_BITS:
        return [row_dot(row, scaled) for row in rows]
    integers = [value.numerator for value in scaled]
    products = []
    for row in rows:
        terms = [(value, integers[j]) for j, value in row if integers[j]]
        common = gmpy2.lcm(*(value.denominator for value, _ in terms))
        products.append(mpq(sum((value * common).numerator * n for value, n in terms), common))
    return products


def divide_all(values: Sequence[Q], scale: Q) -> list[Q]:
    """Each value over the positive integer `scale`: the way back from `clear_denominator`.

    Reducing a long fraction costs a gcd, which is worth many products. Every factor that a
    numerator shares with `scale` also divides the product of a batch, so one gcd serves for all.
    """
    if scale == 1:
        return list(values)
    if scale.bit_length() < _LONG_BITS:
        return [value / scale for value in values]
    quotients = [ZERO] * len(values)
    nonzero = [k for k, value in enumerate(values) if value]
    for start in range(0, len(nonzero), _BATCH):
        batch = nonzero[start : start + _BATCH]
        product = mpz(1)
        for k in batch:
            product = product * values[k].numerator % scale
        shared = gmpy2.gcd(product, scale)
        for k in batch:
            numerator, denominator = values[k].numerator, values[k].denominator
            common = gmpy2.gcd(numerator, shared)
            quotients[k] = from_coprime(numerator // common, denominator * (scale // common))
    return quotients


def multiply(rows: Iterable[Row], x: Sequence[Q]) -> list[Q]:
    """The product Ax."""
    rows = list(rows)
    if all(len(row) < 2 for row in rows):
        return [row_dot(row, x) for row in rows]
    scaled, scale = clear_denominator(x)
    return divide_all(scaled_products(rows, scaled, scale), scale)


def dot(x: Sequence[Q], y: Sequence[Q]) -> Q:
    (x, x_scale), (y, y_scale) = clear_denominator(x), clear_denominator(y)
    return sum((a * b for a, b in zip(x, y, strict=True) if a and b), ZERO) / (x_scale * y_scale)


def distance2(x: Sequence[Q], z: Sequence[Q]) -> Q:
    """‖x − z‖²."""
    difference = [a - b for a, b in zip(x, z, strict=True)]
    return dot(difference, difference)


def reduced_costs(
    columns: Sequence[Row],
    costs: Sequence[Q],
    y: Sequence[Q],
    hessian: Matrix = (),
    x: Sequence[Q] = (),
) -> tuple[list[Q], Q]:
    """Return (s·d, s) for some s > 0, where d is costs + Px − Aᵀy followed by y itself.

    These are the prices of the columns, then of the rows. Their signs do not need the division.
    """
    n, m = len(costs), len(y)
    scaled, scale = clear_denominator([*costs, *y, *(x if hessian else ())])
    gradient, prices = scaled[:n], scaled[n : n + m]
    if hessian:
        bends = scaled_products(hessian, scaled[n + m :], scale)
        gradient = [cost + bend for cost, bend in zip(gradient, bends, strict=True)]
    paid = scaled_products(columns, prices, scale)
    return [g - price for g, price in zip(gradient, paid, strict=True)] + list(prices), scale


def quadratic_form(rows: Matrix, x: Sequence[Q]) -> Q:
    """xPx."""
    scaled, scale = clear_denominator(x)
    return dot(scaled, scaled_products(rows, scaled, scale)) / scale**2
