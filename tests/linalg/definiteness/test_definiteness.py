"""Each route to a verdict on definiteness, with matrices whose inertia is known by construction."""

import random
from types import SimpleNamespace

import numpy as np
import pytest
from gmpy2 import mpq
from scipy.sparse import csr_matrix, identity

from reflsn.linalg import products
from reflsn.linalg.definiteness import congruence, ldl, rounded_ldl
from reflsn.model.deadline import NEVER


def rows(dense):
    return tuple(tuple((j, mpq(a)) for j, a in enumerate(row) if a) for row in dense)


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


def assert_inertia(dense, signs, hint=()):
    found = ldl.analyse(rows(dense), NEVER, hint)
    assert found.semidefinite == (min(signs) > 0)
    assert found.definite is (min(signs) > 0 and len(signs) == len(dense))
    if found.semidefinite:
        assert len(set(found.pivots)) == len(signs)
    else:
        w = found.witness
        assert sum(w[i] * dense[i][j] * w[j] for i in w for j in w) < 0
        assert all(dense[p][p] > 0 for p in found.pivots)
    return found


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


@pytest.mark.usefixtures("with_and_without_kernel")
@pytest.mark.parametrize("few", [ldl._FEW_NONZEROS, 0], ids=["as small", "as large"])
@pytest.mark.parametrize("signs", [[1] * 6, [1] * 4, [1, 1, 1, 1, 1, -1], [1, 1, -1, 1]], ids=str)
def test_every_route_finds_the_inertia(monkeypatch, few, signs):
    monkeypatch.setattr(ldl, "_FEW_NONZEROS", few)
    for seed in range(5):
        found = assert_inertia(gram(seed, 6, signs), signs)
        assert len(found.null_space) == (0 if few else 6 - len(signs))


def test_null_vectors_are_used_only_if_true(monkeypatch):
    ones, saddle = [[1, 1], [1, 1]], [[1, 2], [2, 1]]
    hint = ((1, ((0, mpq(1)), (1, mpq(-1)))),)
    assert assert_inertia(ones, [1], hint).null_space == hint
    assert assert_inertia(saddle, [1, -1], hint).null_space == ()
    # The first is true, but does not show that row 2 depends on the others.
    block = [[1, 1, 0], [1, 1, 0], [0, 0, -1]]
    assert_inertia(block, [1, -1], (hint[0], (2, hint[0][1])))
    assert_inertia(block, [1, -1], (hint[0], (2, ((2, mpq(1)),))))
    monkeypatch.setattr(ldl, "_FEW_NONZEROS", 0)
    monkeypatch.setattr(ldl, "suggest_null_space", lambda *_: hint)
    assert_inertia(saddle, [1, -1])


def test_a_matrix_that_doubles_take_for_singular(monkeypatch):
    monkeypatch.setattr(ldl, "_FEW_NONZEROS", 0)
    monkeypatch.setattr(congruence, "_ROWS_AT_ONCE", 2)
    signs = [1, 1, mpq(1, 10**25)]
    dense = gram(1, 3, signs)
    factors, product = assert_inertia(dense, signs).congruence
    x = np.linalg.multi_dot([np.array(factor, dtype=object) for factor in factors])
    assert (x.T @ dense @ x).tolist() == product


@pytest.mark.parametrize(
    ("dense", "is_dominant"),
    [([[1, 1], [1, 1]], False), ([[9, 2], [2, 0]], False), ([[3, -2], [-2, 3]], True)],
)
def test_a_congruence_must_be_strictly_dominant_in_every_row(monkeypatch, dense, is_dominant):
    monkeypatch.setattr(congruence, "_suggest", lambda *_: [[1, 0], [0, 1]])
    assert (congruence.dominant_congruence(rows(dense), NEVER) is not None) == is_dominant


@pytest.mark.parametrize("group", [1, 2, 128])
def test_the_error_of_a_rounded_factor_is_exact_to_the_last_bit(monkeypatch, group):
    monkeypatch.setattr(rounded_ldl, "_ROWS_AT_ONCE", group)
    chance = random.Random(0)
    factor = np.tril([[chance.randint(-(2**48), 2**48) for _ in range(3)] for _ in range(3)])
    square = factor.astype(object) @ factor.T.astype(object)
    for weak in (None, 0, 1, 2):
        error = [[2 + (i != weak) if i == j else -1 for j in range(3)] for i in range(3)]
        matrix = [dict(row) for row in rows((square + error) * mpq(1, 2**96))]
        assert rounded_ldl._leaves_dominant(matrix, csr_matrix(factor), NEVER) == (weak is None)


@pytest.mark.parametrize(("entry", "is_dominant"), [(3, False), (4, True)])
def test_fill_in_of_a_rounded_factor_counts_as_error(entry, is_dominant):
    # LLᵀ is [[1, 1], [1, 1]] and P is diagonal, so E has −1 where P has no entry.
    matrix = [{i: mpq(entry - 1, 2**96)} for i in range(2)]
    assert rounded_ldl._leaves_dominant(matrix, csr_matrix([[1, 0], [1, 0]]), NEVER) == is_dominant


@pytest.mark.parametrize(
    ("dense", "is_definite"),
    [
        ([[10**40, 0, 9 * 10**9], [0, 0, 0], [9 * 10**9, 0, f"1/{10**20}"]], True),
        ([[1, 1], [1, 1]], False),
        ([[1, 2], [2, 1]], False),
        ([[1, 1], [1, 0]], False),
        ([[1, 0], [0, -1]], False),
    ],
)
def test_rounded_factors_at_any_scale(dense, is_definite):
    assert rounded_ldl.proves_definite(rows(dense), NEVER) is is_definite


@pytest.mark.parametrize(("few", "block"), [(10**9, 1), (0, 1), (0, 30), (0, 10**9)])
def test_a_transposed_product_by_either_route(monkeypatch, few, block):
    monkeypatch.setattr(products, "_FEW_PRODUCTS", few)
    monkeypatch.setattr(products, "_BLOCK_PRODUCTS", block)
    left, right = gram(2, 5, [1, 1, -1])[:4], gram(3, 4, [1, mpq(1, 7), 1])[:, :3]
    assert products.transposed_product(rows(left), 5, rows(right), 3) == rows(left.T @ right)


@pytest.mark.parametrize(("last", "signs"), [(2, [1] * 5), (1, [1] * 5 + [-1])])
def test_a_cycle_whose_rows_come_up_twice_in_the_queue(last, signs):
    # The Laplacian of a cycle is singular, so any less on its diagonal makes it indefinite.
    dense = [[{0: 2, 1: -1, 5: -1}.get(abs(i - j), 0) for j in range(6)] for i in range(6)]
    dense[5][5] = last
    assert_inertia(dense, signs)


def test_an_easy_verdict_takes_no_elimination(monkeypatch):
    monkeypatch.delattr(ldl, "_eliminate")
    assert_inertia([[1, mpq(1, 2)], [mpq(1, 2), 1]], [1, 1])
    assert_inertia([[1, 1], [1, 1]], [1], ((1, ((0, mpq(1)), (1, mpq(-1)))),))


def test_a_dense_singular_matrix_needs_no_congruence(monkeypatch):
    monkeypatch.setattr(ldl, "_FEW_NONZEROS", 0)
    assert assert_inertia(gram(0, 6, [1] * 4), [1] * 4).congruence is None


@pytest.mark.parametrize(
    ("entry", "width", "pivot", "is_kept"),
    [(1, 2**13 - 1, 1, True), (1.01, 1, 1, False), (1, 2**13, 1, False), (1, 1, 0, False)],
)
def test_a_factor_that_could_overflow_is_not_used(monkeypatch, entry, width, pivot, is_kept):
    factor = csr_matrix(np.full((1, width), entry))
    lu = SimpleNamespace(L=factor, U=pivot * identity(width), perm_r=[0])
    monkeypatch.setattr(rounded_ldl, "splu", lambda *_, **__: lu)
    assert (rounded_ldl._suggest(identity(1)) is not None) == is_kept


def test_a_large_matrix_is_factored_apart(monkeypatch):
    calls = []
    monkeypatch.setattr(rounded_ldl, "SHORT_SUPERLU_SIZE", 2)
    monkeypatch.setattr(rounded_ldl, "run_in_child", lambda f, m, deadline: calls.append(m) or f(m))
    for size in (2, 3):
        assert rounded_ldl.proves_definite(rows(np.eye(size, dtype=int).tolist()), NEVER)
    assert [matrix.shape for matrix in calls] == [(3, 3)]


def test_only_a_positive_diagonal_can_be_scaled():
    assert rounded_ldl._unit_diagonal(rows([[1, 1], [1, 0]]), NEVER) is None
    assert rounded_ldl._unit_diagonal(rows([[8]]), NEVER) == [{0: mpq(1, 2)}]
