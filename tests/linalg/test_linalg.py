"""Our sparse algebra against FLINT's dense one."""

import random

import pytest
from flint import fmpq, fmpq_mat
from gmpy2 import mpq, mpz
from hypothesis import given
from hypothesis import strategies as st

from reflsn.linalg.blocks import DenseFactors, block_factors
from reflsn.linalg.definiteness.ldl import analyse
from reflsn.linalg.definiteness.rounded_ldl import rounded_factors
from reflsn.linalg.expansions import recover_denominator
from reflsn.linalg.float_lu import IllConditionedError
from reflsn.linalg.lifting import LiftedFactors
from reflsn.linalg.rank import nonsingular_part
from reflsn.linalg.systems import factor, solve_or_refute
from reflsn.model.deadline import NEVER
from reflsn.model.sparse import sparse_row

seeds = st.integers(0, 10**9).map(random.Random)
pytestmark = pytest.mark.usefixtures("with_and_without_kernel")


def sparse(dense):
    return tuple(sparse_row(dict(enumerate(row))) for row in dense)


def flint(dense):
    return fmpq_mat([[fmpq(str(value)) for value in row] for row in dense])


def column(vector):
    return flint([[value] for value in vector])


def product(left, right):
    return [[sum(a * b for a, b in zip(row, other)) for other in zip(*right)] for row in left]


def random_matrix(chance, m, n, density=0.6, size=5):
    def entry():
        return mpq(chance.randint(-size, size), chance.choice([1, 1, 3, 10]))

    return [[entry() * (chance.random() < density) for _ in range(n)] for _ in range(m)]


@given(seeds, st.sampled_from([1, mpq(3**14_000, 2)]))
def test_any_system_is_solved_or_refuted(chance, unit):
    """With the long unit, elimination is too costly, and the methods for large systems run."""
    m, n, k = (chance.randint(1, 7) for _ in range(3))
    dense = product(random_matrix(chance, m, k), random_matrix(chance, k, n))
    rhs = [row[0] + chance.choice([0, 0, 0, 1]) for row in dense]
    scaled = sparse([[unit * value for value in row] for row in dense])
    x, y = solve_or_refute(scaled, n, [unit * value for value in rhs], NEVER)
    assert len(nonsingular_part(scaled, n, NEVER)[0]) == flint(dense).rank()
    if x is not None:
        assert flint(dense) * column(x) == column(rhs)
    else:
        assert flint([y]) * flint(dense) == fmpq_mat(1, n)
        assert (flint([y]) * column(rhs))[0, 0] > 0


@pytest.mark.parametrize("slope", [0, 1])
def test_a_kkt_system_with_columns_of_no_curvature(slope):
    """The last two columns are alike, so the equations hold only if their right sides are too."""
    unit, normals = mpq(3**14_000, 2), [[1, 2, 3, 3], [2, 1, 3, 3], [1, 1, 1, 1]]
    dense = [[(i == j) * (i < 2) for j in range(4)] + [a[i] for a in normals] for i in range(4)]
    dense, rhs = dense + [[*a, 0, 0, 0] for a in normals], [1, 1, 3, 3 + slope, 5, 6, 7]
    scaled = sparse([[unit * value for value in row] for row in dense])
    x, y = solve_or_refute(scaled, 7, [unit * value for value in rhs], NEVER, primal=4)
    if slope:
        assert y == [0, 0, -y[3], y[3], 0, 0, 0] and y[3] > 0
    else:
        assert flint(dense) * column(x) == column(rhs)


@given(seeds, st.sampled_from([factor, block_factors]))
def test_a_sparse_matrix_is_factored_or_found_singular(chance, method):
    n = chance.randint(1, 14)
    dense = random_matrix(chance, n, n, density=1.5 / n)
    for i, j in enumerate(chance.sample(range(n), n)):
        dense[i][j] += chance.random() < 0.95
    factors, rhs = method(sparse(dense), NEVER), [mpq(k, 3**100) for k in range(n)]
    assert (factors is None) == (flint(dense).det() == 0)
    if factors:
        assert flint(dense) * column(factors.solve(rhs)) == column(rhs)
        assert flint([factors.solve_transposed(rhs)]) * flint(dense) == flint([rhs])


@given(seeds, st.sampled_from([40, 3000, 9000]))
def test_a_denominator_is_recovered_from_twice_its_digits(chance, bits):
    fraction, shift = mpq(chance.getrandbits(bits), chance.getrandbits(bits) + 1), 2 * bits + 40
    expansion = (fraction.numerator << shift) // fraction.denominator
    assert recover_denominator(expansion, shift, mpz(1)) == fraction.denominator


def lifted(rows, deadline):
    return LiftedFactors(rows, deadline, fallback=lambda: pytest.fail("the lifting gave up"))


@pytest.mark.parametrize("n", [600, 1600], ids=["SuperLU here", "SuperLU in a helper"])
def test_a_sparse_system_too_large_for_an_inverse_is_lifted(n):
    rows = [sparse_row({(i - 1) % n: mpq(1), i: mpq(5), (i + 3) % n: mpq(-2)}) for i in range(n)]
    x = [mpq(i * i % 101, 103) for i in range(n)]
    assert lifted(rows, NEVER).solve([sum(v * x[j] for j, v in row) for row in rows]) == x


def test_the_rank_of_a_matrix_too_wide_to_store_densely():
    chance, unit = random.Random(4), mpq(3**3000, 7)
    dense = product(random_matrix(chance, 50, 20), random_matrix(chance, 20, 25))
    rows = sparse([[unit * value for value in row] for row in dense])
    assert len(nonsingular_part(rows, 100_000, NEVER)[0]) == flint(dense).rank()


@pytest.mark.parametrize("seed", range(0, 8, 3))
@pytest.mark.parametrize("method", [lifted, block_factors, DenseFactors])
def test_large_systems_match_flint(method, seed):
    chance = random.Random(seed)
    dense = random_matrix(chance, 45, 45, density=[0.05, 0.5][seed % 2], size=10 ** (1 + 3 * seed))
    for i in range(45):
        dense[i][7 * i % 45] += mpq(10 ** (1 + 3 * seed), 7)
    factors = method(sparse(dense), NEVER)
    for bits in (3, 6000):
        rhs = [mpq(chance.getrandbits(bits) - 2, 3 ** (bits // 2)) for _ in range(45)]
        assert column(factors.solve(rhs)) == flint(dense).solve(column(rhs))
        assert column(factors.solve_transposed(rhs)) == flint(dense).transpose().solve(column(rhs))


def test_a_matrix_beyond_doubles_falls_back_to_elimination():
    hilbert = [[mpq(1, i + j + 1) for j in range(40)] for i in range(40)]
    with pytest.raises(IllConditionedError):
        lifted(sparse(hilbert), NEVER)
    # The entries of the inverse of a Hilbert matrix add up to n².
    assert sum(block_factors(sparse(hilbert), NEVER).solve([mpq(1)] * 40)) == 1600
    assert block_factors(sparse([*hilbert[:39], hilbert[0]]), NEVER) is None


def gram(chance, n, rank, shift):
    factor = random_matrix(chance, rank, n)
    dense = product(list(zip(*factor)), factor)
    return [[v + shift * (i == j) for j, v in enumerate(row)] for i, row in enumerate(dense)]


@given(seeds)
def test_definiteness_matches_the_characteristic_polynomial(chance):
    n = chance.randint(1, 6)
    dense = gram(chance, n, chance.randint(1, 7), chance.choice([0, 0, -1, mpq(-1, 10**30)]))
    # The roots are real, so none is negative exactly when the coefficients alternate.
    signs = [(-1) ** (n - k) * a for k, a in enumerate(flint(dense).charpoly().coeffs())]
    inertia = analyse(sparse(dense))
    assert inertia.semidefinite == all(a >= 0 for a in signs)
    assert inertia.definite == all(a > 0 for a in signs)
    if inertia.semidefinite:
        assert len(inertia.pivots) == flint(dense).rank()
    else:
        w = [inertia.witness.get(j, 0) for j in range(n)]
        assert (flint([w]) * flint(dense) * column(w))[0, 0] < 0


@pytest.mark.parametrize("shift", [mpq(1, 1000), 0, mpq(-1, 10**30), mpq(-1, 1000)])
def test_rounded_factors_prove_a_definite_matrix_and_no_other(shift):
    matrix = sparse(gram(random.Random(1), 40, 39, shift))
    assert any(rounded_factors(matrix, NEVER)) == (shift > 0)
    assert analyse(matrix).definite == (shift > 0)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_dense_matrix_of_low_rank(sign):
    chance = random.Random(2)
    parts = zip(gram(chance, 50, 9, 0), gram(chance, 50, 1, 0))
    inertia = analyse(sparse([[a + sign * b for a, b in zip(*rows)] for rows in parts]))
    assert (inertia.definite, inertia.semidefinite) == (False, sign > 0)
    assert sign < 0 or len(inertia.pivots) == 10


def test_a_sparse_singular_matrix_that_fills_in():
    chance, n = random.Random(3), 300
    terms = [dict.fromkeys(chance.sample(range(n), 5), 1) for _ in range(n - 3)]
    dense = [[0] * n for _ in range(n)]
    for weight, term in enumerate(terms):
        for i in term:
            for j in term:
                dense[i][j] += weight + 1
    inertia = analyse(sparse(dense))
    assert inertia.evidence.null_space and inertia.semidefinite
    assert len(inertia.pivots) == flint(dense).rank()
