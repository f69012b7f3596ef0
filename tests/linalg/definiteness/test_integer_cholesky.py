"""Cholesky's method in integers, on matrices whose inertia is known."""

from collections import defaultdict
from itertools import product

import pytest
from gmpy2 import mpq

from reflsn.linalg.definiteness import integer_cholesky, ldl
from reflsn.linalg.definiteness.integer_cholesky import proves_definite_in_integers
from reflsn.model.deadline import NEVER
from reflsn.model.sparse import sparse_row


def rows(dense):
    return tuple(sparse_row(dict(enumerate(row))) for row in dense)


def is_definite(a, b, c, d, e, f):
    """Sylvester's criterion for [[a, b, c], [b, d, e], [c, e, f]]."""
    determinant = a * (d * f - e * e) - b * (b * f - e * c) + c * (b * e - d * c)
    return a > 0 and a * d > b * b and determinant > 0


def chain(size, last):
    """Σ (x_k − 2x_{k+1})² + last·x_0², with an empty row in front. It has the sign of `last`.

    Along (1, 1/2, 1/4, …) the last term is all there is.
    """
    cells = [defaultdict(int) for _ in range(size + 1)]
    for k in range(1, size):
        for (i, a), (j, b) in product([(k, 1), (k + 1, -2)], repeat=2):
            cells[i][j] += a * b
    cells[1][1] += last
    return tuple(map(sparse_row, cells))


@pytest.mark.parametrize("exponent", [0, 100, 500])
def test_a_tiny_eigenvalue_counts_with_its_sign(exponent):
    tiny = mpq(1, 2**exponent)
    assert proves_definite_in_integers(chain(20, tiny), NEVER)
    assert not proves_definite_in_integers(chain(20, -tiny), NEVER)
    assert not proves_definite_in_integers(chain(20, 0), NEVER)


def test_units_do_not_matter():
    huge = mpq(3) ** 900
    assert proves_definite_in_integers(rows([[2 * huge, 1], [1, 1 / huge]]), NEVER)
    for dense in ([[huge, 1], [1, 1 / huge]], [[0, 1], [1, 1]], [[-1]]):
        assert not proves_definite_in_integers(rows(dense), NEVER)


def test_coarse_roundings_are_paid_for():
    accepted = 0
    for a, b, c, d in product([9, 16, 30, 49], range(-14, 15, 3), range(-13, 14, 5), [9, 20]):
        for e, f in product([-11, -4, 0, 5, 12], range(1, 30, 2)):
            triangle = [{0: a, 1: b, 2: c}, {1: d, 2: e}, {2: f}]
            if integer_cholesky._has_factor([defaultdict(int, row) for row in triangle], NEVER):
                assert is_definite(a, b, c, d, e, f)
                accepted += 1
    assert accepted > 1000


@pytest.mark.parametrize(
    ("triangle", "accepted"),
    [
        ([{0: 1}], True),
        ([{0: 0}], False),
        ([{0: -1}], False),
        # The root is 4 − 1, and 8 = 2·3 + 2. So 2² and 2 come off the last entry.
        ([{0: 16, 1: 8}, {1: 7}], True),
        ([{0: 16, 1: 8}, {1: 6}], False),
    ],
)
def test_a_pivot_must_stay_positive(triangle, accepted):
    triangle = [defaultdict(int, row) for row in triangle]
    assert integer_cholesky._has_factor(triangle, NEVER) == accepted


def test_the_rounding_of_the_entries_is_paid_for():
    # The scales are 2³ and 2², and each row has two entries.
    matrix = rows([[1, mpq(-1, 3)], [mpq(-1, 3), mpq(22, 5)]])
    assert integer_cholesky._rounded(list(matrix), 3, NEVER) == [{0: 62, 1: -11}, {1: 68}]


def test_a_large_sparse_matrix_beyond_doubles_needs_no_exact_elimination(monkeypatch):
    monkeypatch.setattr(ldl, "_eliminate", lambda *_: None)
    inertia = ldl.analyse(chain(400, mpq(1, 10**30)))
    assert inertia.semidefinite and inertia.pivots == tuple(range(1, 401))
