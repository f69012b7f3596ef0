"""Products of matrices, small and large enough for each route, against NumPy's on objects."""

import random

import flint  # noqa: F401  Loaded here, so that its import is no part of a test's time.
import numpy as np
import pytest
from gmpy2 import mpq

from reflsn.model.products import gram_rows, transposed_product
from reflsn.model.sparse import sparse_row


def rows(dense):
    return tuple(sparse_row(dict(enumerate(row))) for row in dense)


def drawn(height, width, draw):
    return np.array([[draw() for _ in range(width)] for _ in range(height)], object)


def assert_gram(dense):
    given = [{k: value for k, value in enumerate(row) if value} for row in dense.tolist()]
    found = [[row.get(j, 0) for j in range(len(dense))] for row in gram_rows(given)]
    assert found == (dense @ dense.T).tolist()


@pytest.mark.parametrize(("height", "left", "right"), [(4, 5, 3), (40, 31, 29)])
def test_a_transposed_product(height, left, right):
    chance = random.Random(0)
    a, b = (
        drawn(height, width, lambda: mpq(chance.randint(-9, 9), chance.randint(1, 7)))
        for width in (left, right)
    )
    a[:, 1] = 0
    assert transposed_product(rows(a), left, rows(b), right) == rows(a.T @ b)
    with pytest.raises(ValueError, match="zip"):
        transposed_product(rows(a), left, rows(b)[1:], right)


def test_a_transposed_product_of_numbers_so_long_that_it_is_done_in_blocks():
    a = drawn(30, 30, iter(range(1, 901)).__next__)
    b, long = a.copy(), 2 ** (64 * 4000)
    b[0, 0] = long
    assert transposed_product(rows(a), 30, rows(b), 30) == rows(a.T @ b)


@pytest.mark.parametrize("bits", [1, 20, 48, 62, 63, 64, 121, 128, 200])
@pytest.mark.parametrize("shape", [(3, 3), (25, 40)])
def test_a_gram_matrix_is_exact_to_the_last_bit(bits, shape):
    chance = random.Random(bits)
    dense = drawn(*shape, lambda: chance.randint(1 - 2**bits, 2**bits - 1))
    dense[1] = 0
    assert_gram(dense)


@pytest.mark.parametrize("bits", [*range(26, 30), *range(52, 58)])
@pytest.mark.parametrize("length", [127, 128, 129, 255, 257])
def test_no_sum_of_the_largest_entries_overflows(bits, length):
    assert_gram(np.array([[2**bits - 1] * length, [1 - 2**bits] * length], object))


def test_entries_that_numpy_would_turn_into_floats():
    assert_gram(np.array([[2**64 - 1] * 150, [-1] * 150], object))


def test_a_gram_matrix_of_more_rows_than_are_formed_at_once():
    given = [{k: i + k for k in range(i, i + 7)} for i in range(1, 600)]
    for i, row in enumerate(gram_rows(given)):
        near = range(max(0, i - 6), min(len(given), i + 7))
        assert row == {j: sum(v * given[j].get(k, 0) for k, v in given[i].items()) for j in near}
    assert i == len(given) - 1


def test_a_column_that_is_not_there_is_refused():
    with pytest.raises(ValueError, match="indices"):
        list(gram_rows([dict.fromkeys(range(-1, 200), 1)]))


def test_a_gram_matrix_with_no_entries():
    assert list(gram_rows([{}, {}])) == [{}, {}]
