"""Dense matrices whose least eigenvalue is known, and far too small for doubles to see."""

import random

import pytest
from gmpy2 import mpq

from reflsn import Problem
from reflsn.linalg.definiteness import congruence
from reflsn.linalg.definiteness.congruence import dominant_congruence
from reflsn.linalg.definiteness.eigenvector import negative_eigenvector
from reflsn.linalg.definiteness.ldl import analyse
from reflsn.model.deadline import NEVER
from reflsn.model.sparse import dot, less_identity, quadratic_form

SIZE = 36


def with_least_eigenvalue(least):
    """FᵀF has the eigenvalue 0, since F is wide."""
    chance = random.Random(1)
    factor = [[mpq(chance.randint(-99, 99), 7 + j) for j in range(SIZE)] for _ in range(20)]
    gram = [[sum(f[i] * f[j] for f in factor) for j in range(SIZE)] for i in range(SIZE)]
    return less_identity(Problem([0] * SIZE, P=gram).hessian, -mpq(least))


@pytest.mark.parametrize("least", ["1e-15", "1e-40"])
def test_a_tiny_positive_eigenvalue_is_proved_without_elimination(least):
    inertia = analyse(with_least_eigenvalue(least))
    assert inertia.definite and inertia.congruence


@pytest.mark.parametrize("least", ["0", "-1e-15", "-1e-40", "-1e-200", "-1", "-1e9"])
def test_nothing_else_is_shown_definite(least):
    assert dominant_congruence(with_least_eigenvalue(least), NEVER) is None


@pytest.mark.parametrize("factor", [[[1, 0], [0, 1]], [[1, 0], [0, 0]], [[1, 1], [-1, 1]]])
def test_no_suggestion_makes_a_singular_matrix_definite(monkeypatch, factor):
    monkeypatch.setattr(congruence, "_suggest", lambda *_: factor)
    for sign in (1, -1):
        singular = Problem([0, 0], P=[[1, sign], [sign, 1]]).hessian
        assert dominant_congruence(singular, NEVER) is None


def test_the_eigenvector_shows_a_defect_that_is_below_rounding():
    matrix = with_least_eigenvalue("-1e-16")
    w = list(map(mpq, negative_eigenvector(matrix, NEVER)))
    assert float(quadratic_form(matrix, w) / dot(w, w)) == pytest.approx(-1e-16, rel=1e-3, abs=0)
    assert negative_eigenvector(with_least_eigenvalue("1e-16"), NEVER) is None
