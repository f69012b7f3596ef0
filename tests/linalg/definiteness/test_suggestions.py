"""Each search finds evidence that the checker accepts, on a matrix of the kind that it is for."""

import random
from collections import defaultdict
from itertools import product

import pytest
from gmpy2 import mpq

from reflsn import Problem
from reflsn.certificates.definiteness import Evidence, shown_by
from reflsn.linalg.definiteness.congruence import dominant_congruence
from reflsn.linalg.definiteness.eigenvector import negative_eigenvector
from reflsn.linalg.definiteness.integer_cholesky import integer_factors
from reflsn.linalg.definiteness.ldl import analyse, suggestions
from reflsn.linalg.definiteness.rounded_ldl import rounded_factors
from reflsn.model.deadline import NEVER
from reflsn.model.sparse import dot, less_identity, quadratic_form, sparse_row
from tests.certificates.test_definiteness import assert_inertia, gram, rows


def with_least_eigenvalue(least, size=36):
    """FᵀF has the eigenvalue 0, since F is wide."""
    chance = random.Random(1)
    factor = [[mpq(chance.randint(-99, 99), 7 + j) for j in range(size)] for _ in range(20)]
    square = [[sum(f[i] * f[j] for f in factor) for j in range(size)] for i in range(size)]
    return less_identity(Problem([0] * size, P=square).hessian, -mpq(least))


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


def is_proved(search, matrix):
    return any(shown_by(Evidence(factor=each), matrix, NEVER) for each in search(matrix, NEVER))


@pytest.mark.usefixtures("with_and_without_kernel")
@pytest.mark.parametrize("signs", [[1] * 40, [1] * 37, [1] * 39 + [-1], [1, 1, -1] * 12], ids=len)
def test_a_dense_matrix_of_each_inertia(signs):
    evidence = assert_inertia(gram(0, 40, signs), signs, suggestions).evidence
    assert len(evidence.null_space) == (40 - len(signs) if min(signs) > 0 else 0)
    assert (evidence != Evidence()) == (min(signs) > 0)


@pytest.mark.parametrize(
    ("dense", "is_definite"),
    [
        ([[10**40, 0, 9 * 10**9], [0, 0, 0], [9 * 10**9, 0, f"1/{10**20}"]], True),
        ([[2 * 3**900, 1], [1, mpq(1, 3**900)]], True),
        ([[3**900, 1], [1, mpq(1, 3**900)]], False),
        ([[1, 1], [1, 1]], False),
        ([[1, 2], [2, 1]], False),
        ([[1, 1], [1, 0]], False),
        ([[1, 0], [0, -1]], False),
    ],
)
@pytest.mark.parametrize("search", [rounded_factors, integer_factors])
def test_factors_at_any_scale(search, dense, is_definite):
    assert is_proved(search, rows(dense)) == is_definite


def test_doubles_serve_a_large_sparse_matrix_that_is_well_conditioned():
    factor = analyse(chain(2000, mpq(1))).evidence.factor
    assert max(abs(value) for row in factor.rows for value in row.values()) <= 2**48


@pytest.mark.parametrize("exponent", [0, 100, 500])
def test_long_integers_see_a_tiny_eigenvalue(exponent):
    tiny = mpq(1, 2**exponent)
    assert is_proved(integer_factors, chain(20, tiny))
    assert not any(integer_factors(chain(20, -tiny), NEVER))
    assert not any(integer_factors(chain(20, 0), NEVER))


@pytest.mark.parametrize("least", ["1e-15", "1e-40"])
def test_a_congruence_proves_a_dense_matrix_with_a_tiny_eigenvalue(least):
    found = analyse(with_least_eigenvalue(least))
    assert found.definite and found.evidence.congruence


@pytest.mark.parametrize("least", ["0", "-1e-15", "-1e-40", "-1e-200", "-1", "-1e9"])
def test_no_other_matrix_has_a_congruence(least):
    assert dominant_congruence(with_least_eigenvalue(least), NEVER) is None


def test_the_eigenvector_shows_a_defect_that_is_below_rounding():
    matrix = with_least_eigenvalue("-1e-16")
    w = list(map(mpq, negative_eigenvector(matrix, NEVER)))
    assert float(quadratic_form(matrix, w) / dot(w, w)) == pytest.approx(-1e-16, rel=1e-3, abs=0)
    assert negative_eigenvector(with_least_eigenvalue("1e-16"), NEVER) is None
