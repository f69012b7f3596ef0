"""Each product of sparse.py against its definition, for short, long and very long numbers."""

import math
import random

import pytest
from gmpy2 import mpq, mpz

from reflsn.model import sparse

DENSE = [[mpq(2, 3), 0, -5, 1], [0, 0, 0, 0], [0, mpq(7, 2), 0, 0], [3, 1, mpq(-1, 5), 4]]
ROWS = tuple(tuple((j, mpq(a)) for j, a in enumerate(row) if a) for row in DENSE)
PRIMES = (3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41)
UNRELATED = [mpq(1, p ** int(200 / math.log2(p))) for p in PRIMES]


def vector(bits, seed, size=4):
    """Entries over divisors of one denominator, with a 0 among them."""
    chance, common = random.Random(seed), 30 * 7 ** (bits // 2)
    entries = [mpq(chance.randint(1, 999) * (-1) ** k, common) for k in range(size)]
    entries[seed % size] = mpq(0)
    return entries


def inner(x, y):
    return sum(a * b for a, b in zip(x, y, strict=True))


@pytest.mark.parametrize("bits", [0, 200, 5000])
def test_products_match_their_definitions(bits):
    x, y, costs = (vector(bits, seed) for seed in (1, 2, 3))
    product = [inner(row, x) for row in DENSE]
    assert sparse.multiply(ROWS, x) == product
    assert sparse.multiply(ROWS[1:3], y) == [0, DENSE[2][1] * y[1]]
    assert sparse.multiply(ROWS, [mpq(0)] * 4) == [0] * 4
    assert [sparse.row_dot(row, x) for row in ROWS] == product
    assert sparse.dot(x, y) == inner(x, y)
    assert sparse.quadratic_form(ROWS, x) == inner(x, product)
    assert sparse.distance2(x, y) == inner(x, x) - 2 * inner(x, y) + inner(y, y)
    assert sparse.add_multiple(x, mpq(3), y) == [a + 3 * b for a, b in zip(x, y)]
    columns = sparse.transpose(ROWS, 4)
    plain = [cost - inner(column, y) for cost, column in zip(costs, zip(*DENSE))]
    for hessian, bends in (((), [0] * 4), (ROWS, product)):
        prices, scale = sparse.reduced_costs(columns, costs, y, hessian, x)
        assert scale > 0
        assert [price / scale for price in prices] == [*map(sum, zip(plain, bends)), *y]


@pytest.mark.parametrize("bits", [0, 200, 5000])
def test_division_comes_back_in_lowest_terms(bits):
    scale = mpz(30 * 7 ** (bits // 2))
    values = [mpq(k * 7 ** (k % 3), 11) for k in range(-2, 250)]
    found = sparse.divide_all(values, scale)
    assert [q.as_integer_ratio() for q in found] == [(v / scale).as_integer_ratio() for v in values]


def test_denominators_are_cleared_only_where_they_are_long_and_related():
    assert sparse.as_integers([mpq(1, 2), mpq(-2, 3)]) == ([3, -4], 6)
    assert sparse.as_integers([mpq(1, 2), mpq(3)]) == ([1, 6], 2)
    assert sparse.as_integers([mpq(1, 2)], mpz(10)) == ([5], 10)
    assert sparse.as_integers([]) == ([], 1)
    assert sparse.common_denominator(UNRELATED) == math.prod(q.denominator for q in UNRELATED)
    assert sparse.common_denominator(UNRELATED, only_related=True) is None
    assert sparse.clear_denominator(UNRELATED) == (UNRELATED, 1)
    assert sparse.clear_denominator([mpq(1, 2), mpq(0)]) == ([mpq(1, 2), 0], 1)
    assert sparse.clear_denominator([mpq(1, 2**200), mpq(0), mpq(1, 3)]) == (
        [3, 0, 2**200],
        3 * 2**200,
    )


def test_rearrangements():
    assert sparse.sparse_row({3: 1, 0: 0, 1: -2}) == ((1, -2), (3, 1))
    assert sparse.restricted(ROWS[:1], [2, 3]) == [((0, -5), (1, 1))]
    assert sparse.restricted(ROWS[:1], [2], first=4) == [((4, -5),)]
    assert sparse.negated(ROWS[2:3]) == (((1, mpq(-7, 2)),),)
    assert sparse.spread([5, 6], [2, 0], 3) == [6, 0, 5]
    assert sparse.moved([None, 1], [5, 2]) == [None, 3]
    assert sparse.identity(2) == (((0, 1),), ((1, 1),))
    assert sparse.less_identity([((0, 2), (1, 3)), ()], 2) == (((1, 3),), ((1, -2),))


def test_the_shortest_cases():
    assert sparse.divide_all([mpq(3)], mpz(2)) == [mpq(3, 2)]
    assert type(sparse.dot([], [])) is mpq
