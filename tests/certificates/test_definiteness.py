"""The checker's verdict on matrices whose inertia is known, with true and with forged evidence."""

import random

import numpy as np
import pytest
from gmpy2 import mpq

from reflsn import CertificateError, Problem
from reflsn.certificates.checker import check_proof
from reflsn.certificates.definiteness import (
    Evidence,
    Factor,
    Inertia,
    eliminate,
    inertia,
    shown_by,
)
from reflsn.certificates.proof import Proof
from reflsn.exact.solver import prove
from reflsn.exact.workspace import Workspace
from reflsn.model.deadline import NEVER


def rows(dense):
    return tuple(tuple((j, mpq(a)) for j, a in enumerate(row) if a) for row in dense)


def vector(*values):
    return tuple((j, mpq(value)) for j, value in enumerate(values))


def gram(seed, size, signs):
    """BᵀSB, where B has full row rank. By Sylvester's law its inertia is that of the signs S."""
    chance = random.Random(seed)
    entries = [0, 0, 1, -1, 2, mpq(1, 3)]
    factor = np.array(
        [
            [0] * i + [1] + [chance.choice(entries) for _ in range(i + 1, size)]
            for i in range(len(signs))
        ],
        dtype=object,
    )[:, chance.sample(range(size), size)]
    return factor.T @ np.diag(np.array(signs, dtype=object)) @ factor


def assert_inertia(dense, signs, suggest=None):
    found = inertia(rows(dense), NEVER, suggest)
    assert found.semidefinite == (min(signs) > 0)
    assert found.definite is (min(signs) > 0 and len(signs) == len(dense))
    if found.semidefinite:
        assert len(set(found.pivots)) == len(signs)
    else:
        w = found.witness
        assert sum(w[i] * dense[i][j] * w[j] for i in w for j in w) < 0
        assert all(dense[p][p] > 0 for p in found.pivots)
    return found


def is_shown(dense, **evidence):
    return shown_by(Evidence(**evidence), rows(dense), NEVER) is not None


@pytest.mark.parametrize(
    ("dense", "signs"),
    [
        ([[2, -1], [-1, 2]], [1, 1]),
        ([[1, -1], [-1, 1]], [1]),
        ([[0, 0], [0, 1]], [1]),
        ([[0, 0], [0, "-1/2"]], [-1]),
        ([[1, 0], [0, -1]], [1, -1]),
        ([[0, 1], [1, 0]], [1, -1]),
        ([[0, -3], [-3, 50]], [1, -1]),
        ([[0, "1/9"], ["1/9", 50]], [1, -1]),
        ([[1, 1, 1], [1, 1, 2], [1, 2, 1]], [1, 1, -1]),
    ],
)
def test_small_matrices(dense, signs):
    assert_inertia([[mpq(a) for a in row] for row in dense], signs)


@pytest.mark.parametrize("signs", [[1] * 6, [1] * 4, [1, 1, 1, 1, 1, -1], [1, 1, -1, 1]], ids=str)
def test_elimination_finds_the_inertia(signs):
    for seed in range(5):
        assert_inertia(gram(seed, 6, signs), signs)


@pytest.mark.parametrize(("last", "signs"), [(2, [1] * 5), (1, [1] * 5 + [-1])])
def test_a_cycle_whose_rows_come_up_twice_in_the_queue(last, signs):
    # The Laplacian of a cycle is singular, so any less on its diagonal makes it indefinite.
    dense = [[{0: 2, 1: -1, 5: -1}.get(abs(i - j), 0) for j in range(6)] for i in range(6)]
    dense[5][5] = last
    assert_inertia(dense, signs)


def test_elimination_gives_up_past_its_budget():
    matrix = rows(gram(0, 6, [1] * 6))
    assert eliminate(matrix, NEVER, 1) is None
    assert eliminate(matrix, NEVER, 1000).definite


def test_a_dominant_matrix_needs_no_suggestion():
    def suggest(*_):
        pytest.fail("a search was started")
        yield

    assert_inertia([[1, mpq(1, 2)], [mpq(1, 2), 1]], [1, 1], suggest)
    assert not is_shown([[1, 1], [1, 1]]) and not is_shown([[0, "1/2"], ["1/2", 1]])


def test_the_first_evidence_that_holds_is_used():
    false, true = (Evidence(((1, vector(1, sign)),)) for sign in (1, -1))
    asked = []

    def suggest(matrix, deadline):
        asked.append((matrix, deadline))
        return [false, true, Evidence()]

    assert assert_inertia([[1, 1], [1, 1]], [1], suggest) == Inertia(False, (0,), None, true)
    assert asked == [(rows([[1, 1], [1, 1]]), NEVER)]
    assert assert_inertia([[1, 2], [2, 1]], [1, -1], suggest).evidence == Evidence()


@pytest.mark.parametrize(
    "null_space",
    [
        pytest.param(((1, vector(0, 1, 0)), (2, vector(0, 0, 1))), id="Pv is not 0"),
        pytest.param(((1, vector(0, 0, 0)), (2, vector(0, 0, 0))), id="v is 0 at its own index"),
        pytest.param(((1, vector(0, 1, -1)), (2, vector(0, 1, -1))), id="v uses another's index"),
    ],
)
def test_forged_null_vectors_do_not_hide_a_negative_block(null_space):
    assert not is_shown([[1, 0, 0], [0, -1, -1], [0, -1, -1]], null_space=null_space)


@pytest.mark.parametrize("false", [vector(0, 0, 1), vector(0, 0, 0)])
def test_one_true_null_vector_does_not_excuse_another(false):
    null_space = ((1, vector(1, -1, 0)), (2, false))
    assert not is_shown([[1, 1, 0], [1, 1, 0], [0, 0, -1]], null_space=null_space)


@pytest.mark.parametrize("weak", [None, 0, 1, 2])
def test_what_a_factor_leaves_must_be_dominant_to_the_last_unit(weak):
    factor = np.array([[5, 0, 0], [-7, 2, 0], [3, 9, 4]], object)
    scales = np.array([mpq(2), mpq(1, 3), mpq(-5)])
    left = [[2 + (i != weak) if i == j else -1 for j in range(3)] for i in range(3)]
    dense = (factor @ factor.T + left) / np.outer(scales, scales)
    given = Factor(list(scales), [dict(enumerate(row)) for row in factor.tolist()])
    assert is_shown(dense, factor=given) == (weak is None)


@pytest.mark.parametrize(("entry", "holds"), [(2, False), (3, True)])
def test_fill_in_of_a_factor_counts_against_it(entry, holds):
    # LLᵀ is [[1, 1], [1, 1]] and P is diagonal, so −1 is left where P has no entry.
    assert is_shown(np.diag([entry] * 2).tolist(), factor=Factor([1, 1], [{0: 1}] * 2)) == holds


def test_an_entry_that_the_factor_lacks_counts_in_full():
    factor = Factor([1, 1], [{0: 1}, {1: 1}])
    assert is_shown([[4, -2], [-2, 4]], factor=factor)
    assert not is_shown([[3, -2], [-2, 3]], factor=factor)


@pytest.mark.parametrize("factor", [Factor([1], [{}, {}]), Factor([1, 1], [{}])], ids=str)
def test_a_factor_must_cover_every_row(factor):
    with pytest.raises(ValueError, match="zip"):
        is_shown([[1, 0], [0, -1]], factor=factor)


def test_a_congruence_must_be_strictly_dominant_in_every_row():
    assert is_shown([[1, 2], [2, 5]], congruence=rows([[1, -2], [0, 1]]))
    assert not is_shown([[1, 2], [2, 5]], congruence=rows([[1, 0], [-2, 1]]))
    for x in ([[1, 0], [0, 1]], [[1, 0], [0, 0]], [[1, 1], [-1, 1]], [[1, 1], [0, 0]]):
        assert not is_shown([[1, 1], [1, 1]], congruence=rows(x))


def test_the_checker_tests_the_evidence_that_it_is_handed():
    zero = [mpq(0)] * 2
    origin = Proof("optimal", zero, mpq(0), epsilon=mpq(1), curvature=zero)
    asked = []

    def suggest(matrix, _):
        asked.append(matrix)
        return [Evidence(((1, vector(1, -1)),))]

    check_proof(Problem([0, 0], lo=None, P=[[1, 1], [1, 1]]), origin, NEVER, suggest)
    with pytest.raises(CertificateError, match="not convex"):
        check_proof(Problem([0, 0], lo=None, P=[[1, 2], [2, 1]]), origin, NEVER, suggest)
    assert len(asked) == 2


def test_a_wrong_verdict_of_the_solver_does_not_reach_the_checker():
    class Mistaken(Workspace):
        def inertia(self, model):
            return Inertia(definite=True, pivots=(0, 1, 2))

    with pytest.raises(CertificateError, match=r"own proof failed.*not convex"):
        prove(Problem([0, 0, 0], lo=None, P=[[1, 2, 0], [2, 1, 0], [0, 0, 1]]), Mistaken())
