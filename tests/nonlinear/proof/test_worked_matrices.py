"""Sums of outer products, against NumPy's eigenvalues and cases worked out on paper."""

import random

import numpy as np
import pytest
from flint import arb, fmpq

from reflsn.model.deadline import NEVER
from reflsn.model.precision import precision
from reflsn.nonlinear.proof import matrices


def by_entries(rows):
    return [(v, {i: 1}, {j: 1}) for i, row in enumerate(rows) for j, v in enumerate(row)]


def exceeds(outers, columns, k, bits=128):
    with precision(bits):
        return matrices.exceeds(outers, columns, arb(k), NEVER)


def dense(outers, order):
    return [
        [sum(w * a.get(i, 0) * b.get(j, 0) for w, a, b in outers) for j in order] for i in order
    ]


def squares(size, count, length, seed, negative=0):
    generator, outers = random.Random(seed), []
    for k in range(count):
        a = {j: generator.randint(-9, 9) for j in generator.sample(range(size), length)}
        outers.append((fmpq(-1, 64) if k < negative else fmpq(generator.randint(1, 9), 4), a, a))
    return outers


# At this precision a block has 4 rows, and at 128 bits it has 79.
MANY_BITS = 200_000


@pytest.mark.parametrize("bits", [128, MANY_BITS])
@pytest.mark.parametrize("order", [[3, 0, 1, 2, 4, 5, 6, 7, 8], [0, 6, 1]])
def test_a_sum_of_outer_products(bits, order):
    long, other = {j: j + 1 for j in range(1, 9)}, {j: 2 - j for j in range(8)}
    outers = [(2, long, other), (3, {0: 2, 4: 5}, {1: 7}), (-5, other, long), (2, {0: 1}, {1: 4})]
    for some in (outers, outers[1::2]):
        with precision(bits):
            found = matrices.outer_sum(some, {j: k for k, j in enumerate(order)}, NEVER)
        assert found == dense(some, order)


@pytest.mark.parametrize(
    ("rows", "least"),
    [
        ([[arb(4, 1)]], 3),
        ([[5, 2, 2], [2, 5, 2], [2, 2, 5]], 3),
        ([[4, arb(0, 1)], [arb(0, 1), 4]], 3),
        ([[9, arb(0, 1)], [arb(0, 1), 4]], 3),
        ([[4, arb(0, 1)], [arb(0, 1), 9]], 3),
        ([[4, arb(2, 1)], [arb(2, 1), 4]], 1),
        ([[0]], 0),
    ],
)
def test_each_radius_is_taken_off_both_diagonal_entries(rows, least):
    assert not exceeds(by_entries(rows), range(len(rows)), least)
    assert exceeds(by_entries(rows), range(len(rows)), least - 0.01)


@pytest.mark.parametrize("corner", [(0, 1), (1, 19), (18, 19), (0, 89), (80, 89)])
@pytest.mark.parametrize("lower", [0, 1])
def test_a_dense_matrix_takes_its_radii_likewise(corner, lower):
    size = 20 if max(corner) < 20 else 90
    nothing = dict.fromkeys(range(17), 0)
    outers = [(1, nothing, nothing)] * size
    outers += [(4 if j == corner[lower] else 9, {j: 1}, {j: 1}) for j in range(size)]
    outers += [(arb(0, 1), {i: 1}, {j: 1}) for i, j in (corner, corner[::-1])]
    assert exceeds(outers, range(size), 2.99) and not exceeds(outers, range(size), 3)


@pytest.mark.parametrize(
    ("size", "count", "length", "negative"),
    [
        (12, 20, 3, 0),
        (12, 6, 9, 0),
        (12, 9, 9, 3),
        (20, 30, 18, 2),
        (40, 60, 8, 0),
        (85, 50, 20, 0),
    ],
)
def test_the_least_eigenvalue_is_numpys(size, count, length, negative):
    outers = squares(size, count, length, size + count, negative)
    outers += [(1 + j % 3, {j: 1}, {j: 1}) for j in range(size)]
    for columns in (range(size), range(size - 1, 1, -1))[: 1 + (size < 40)]:
        matrix = np.array(dense([(float(w), a, b) for w, a, b in outers], columns))
        least = np.linalg.eigvalsh(matrix)[0]
        assert exceeds(outers, columns, least - 1e-6)
        assert not exceeds(outers, columns, least + 1e-6)


def test_a_long_term_gives_the_curvature_that_the_rest_lacks():
    # A path's Laplacian is singular along 1, where w·11ᵀ has the eigenvalue 6w.
    ones, edges = dict.fromkeys(range(6), 1), [{j: 1, j + 1: -1} for j in range(5)]
    path = [(1000, edge, edge) for edge in edges]
    for w, least in ((fmpq(1, 2), 3), (arb(3, 1), 12), (0, 0), (-2, -12), (arb(0, 0.25), -1.5)):
        outers = [*path, (w, ones, ones)]
        assert exceeds(outers, range(6), least - 0.01) and not exceeds(
            outers, range(6), least + 0.01
        )
    assert not exceeds([*path, (0, ones, ones)], range(6), 0)


def test_a_dense_pivot_is_the_lower_end_of_its_interval():
    nothing = dict.fromkeys(range(17), 0)
    outers = [(1, nothing, nothing)] * 17 + [(9, {j: 1}, {j: 1}) for j in range(16)]
    for last, least in ((arb(4, 1), 3), (4, 4)):
        whole = [*outers, (last, {16: 1}, {16: 1})]
        assert exceeds(whole, range(17), least - 0.01) and not exceeds(whole, range(17), least)


def test_nothing_follows_from_an_entry_with_no_value():
    assert not exceeds([(arb("nan"), {0: 1}, {0: 1})], [0], 0)


def test_a_long_product_of_two_vectors_is_no_square():
    a, b = dict.fromkeys(range(4), 1), dict.fromkeys(range(4), -1)
    identity = [(1, {j: 1}, {j: 1}) for j in range(4)]
    assert exceeds([*identity, (1, a, b)], range(4), -3.01)
    assert not exceeds([*identity, (1, a, b)], range(4), -2.99)


def test_spans_cover_each_index_once():
    cases = {(7, 3): [(0, 3), (3, 7)], (6, 3): [(0, 3), (3, 6)], (1, 1): [(0, 1)], (2, 5): [(0, 2)]}
    for case, ends in cases.items():
        assert [(span.start, span.stop) for span in matrices.spans(*case)] == ends
