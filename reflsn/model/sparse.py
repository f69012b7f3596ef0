"""Sparse rows of exact numbers, and their products with vectors."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from operator import attrgetter, mul, sub

import gmpy2
from gmpy2 import mpq, mpz

from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.numbers import ONE, ZERO, Q, from_coprime

Row = tuple[tuple[int, Q], ...]
"""Pairs (column, value), by rising column, with no zero value."""

Matrix = tuple[Row, ...]

ReducedCosts = tuple[list[Q], Q]
"""(s·d, s): the reduced costs d of all columns and rows, times some s > 0."""

# Below this length, the gcd in a sum of fractions costs less than clearing the denominators.
_SHORT_BITS = 128
# From this length, even a gcd with a short number costs much more than a look at the deadline.
_LONG_BITS = 4000
# Denominators are unrelated if their multiple is this many times longer than the longest of them.
_UNRELATED = 6
# A gcd of long numbers costs about ten products, so one in this many entries adds little.
_BATCH = 96

_denominator = attrgetter("denominator")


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
    return [tuple([(position[j], value) for j, value in row if j in position]) for row in rows]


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


def common_denominator(values: Iterable[Q], *, only_related: bool = False) -> mpz | None:
    """The least s > 0 that makes every value whole.

    With `only_related`, None where s would dwarf the longest denominator, and so save no work.
    """
    denominators = set(map(_denominator, values))
    common = max(denominators, default=mpz(1))
    limit = _UNRELATED * max(common.bit_length(), _SHORT_BITS)
    for denominator in denominators:
        if not gmpy2.is_divisible(common, denominator):
            common = gmpy2.lcm(common, denominator)
            if only_related and common.bit_length() > limit:
                return None
    return common


def as_integers(values: Sequence[Q], scale: mpz | None = None) -> tuple[list[mpz], mpz]:
    """Return (s·values, s), where s is `scale` or else the values' common denominator."""
    common: mpz = scale or common_denominator(values)
    if common == 1:
        return [value.numerator for value in values], common
    if common.bit_length() < _LONG_BITS:
        return [value.numerator * (common // value.denominator) for value in values], common
    cofactor = cache(lambda denominator: gmpy2.divexact(common, denominator))
    return [value.numerator * cofactor(value.denominator) for value in values], common


def clear_denominator(x: Sequence[Q]) -> tuple[Sequence[Q], Q]:
    """Return (s·x, s) for an integer s > 0 that makes sums over x cheap.

    Adding long fractions costs a gcd each time, so their common denominator is taken out. s is 1
    where the denominators are short or unrelated.
    """
    nonzero = list(filter(None, x))
    if max(map(_denominator, nonzero), default=1).bit_length() < _SHORT_BITS:
        return x, mpz(1)
    if (common := common_denominator(nonzero, only_related=True)) is None:
        return x, mpz(1)
    scaled = map(mpq, as_integers(nonzero, common)[0])
    return [next(scaled) if value else ZERO for value in x], common


def scaled_products(
    rows: Iterable[Row], scaled: Sequence[Q], scale: Q, deadline: Deadline = NEVER
) -> list[Q]:
    """Each row times a vector from `clear_denominator`, whose entries are whole unless s is 1."""
    products = []
    if scale.bit_length() < _LONG_BITS:
        entries = [value or None for value in scaled]  # None is quicker to skip than a zero.
        for row in deadline.watching(rows):
            total = ZERO
            for j, value in row:
                if (entry := entries[j]) is not None:
                    total += value * entry
            products.append(total)
        return products
    integers = [value.numerator for value in scaled]
    for row in rows:
        deadline.check()
        weights, common = as_integers([value for j, value in row if integers[j]])
        total = sum(map(mul, weights, [integers[j] for j, _ in row if integers[j]]))
        products.append(mpq(total, common))
    return products


def divide_all(values: Sequence[Q], scale: Q, deadline: Deadline = NEVER) -> list[Q]:
    """Each value over the positive integer `scale`: the way back from `clear_denominator`.

    Reducing a long fraction costs a gcd, which is worth many products. Every factor that a
    numerator shares with `scale` also divides the product of a batch, so one gcd serves for all.
    """
    if scale == 1:
        return list(values)
    if scale.bit_length() < _LONG_BITS:
        divisor = mpq(scale)
        return [value and value / divisor for value in values]
    quotients = [ZERO] * len(values)
    nonzero = [k for k, value in enumerate(values) if value]
    for start in range(0, len(nonzero), _BATCH):
        deadline.check()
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


def multiply(rows: Iterable[Row], x: Sequence[Q], deadline: Deadline = NEVER) -> list[Q]:
    """The product Ax."""
    rows = list(rows)
    if not any(x):
        return [ZERO] * len(rows)
    if all(len(row) < 2 for row in rows):
        return [row_dot(row, x) for row in rows]
    scaled, scale = clear_denominator(x)
    return divide_all(scaled_products(rows, scaled, scale, deadline), scale, deadline)


def dot(x: Sequence[Q], y: Sequence[Q], deadline: Deadline = NEVER) -> Q:
    pairs = [(a, b) for a, b in zip(x, y, strict=True) if a and b]
    x, x_scale = clear_denominator([a for a, _ in pairs])
    y, y_scale = clear_denominator([b for _, b in pairs])
    return sum(map(mul, deadline.watching(x), y), ZERO) / (x_scale * y_scale)


def add_multiple(x: Sequence[Q], factor: Q, y: Sequence[Q], deadline: Deadline = NEVER) -> list[Q]:
    """x + factor·y."""
    pairs = deadline.watching(zip(x, y, strict=True))
    return [a + factor * b if b else a for a, b in pairs]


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
    deadline: Deadline = NEVER,
) -> ReducedCosts:
    """Return (s·d, s) for some s > 0, where d is costs + Px − Aᵀy followed by y itself.

    These are the multipliers of the columns, then of the rows. Their signs need no division.
    """
    n, m = len(costs), len(y)
    scaled, scale = clear_denominator([*costs, *y, *(x if hessian else ())])
    gradient, dual = scaled[:n], scaled[n : n + m]
    if hessian:
        px = scaled_products(hessian, scaled[n + m :], scale, deadline)
        gradient = [cost + term for cost, term in zip(gradient, px, strict=True)]
    aty = scaled_products(columns, dual, scale, deadline)
    return [*map(sub, gradient, aty), *dual], scale


def quadratic_form(rows: Matrix, x: Sequence[Q], deadline: Deadline = NEVER) -> Q:
    """xPx."""
    scaled, scale = clear_denominator(x)
    return dot(scaled, scaled_products(rows, scaled, scale, deadline), deadline) / scale**2
