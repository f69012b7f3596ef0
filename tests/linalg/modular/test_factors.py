"""The compiled kernel against FLINT's dense algebra."""

import random

import pytest
from flint import fmpq, fmpq_mat
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from reflsn import Problem, solve
from reflsn.linalg.systems import factor, solve_system
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.errors import TimeLimitError
from reflsn.model.sparse import sparse_row

kernel = pytest.importorskip("reflsn.linalg.modular.kernel", reason="it needs a C compiler")

from reflsn.linalg.modular import factors  # noqa: E402
from reflsn.linalg.modular.factors import ModularLU  # noqa: E402

seeds = st.integers(0, 10**9).map(random.Random)
P = kernel.PRIME
EDGES = [P - 1, P + 1, 2**55, 2**56 - 1, 2**56, 2**63, P**2 - 1, P**2 + 1, 2**112 + 1]


def sparse(dense):
    return [sparse_row(dict(enumerate(row))) for row in dense]


def flint(dense):
    return fmpq_mat([[fmpq(str(value)) for value in row] for row in dense])


def column(vector):
    return flint([[value] for value in vector])


def random_matrix(chance, m, n, sizes):
    density = chance.choice([2 / n, 4 / n, 0.3, 1])
    return [
        [
            chance.choice([-1, 1]) * chance.choice(sizes) * (chance.random() < density)
            for _ in range(n)
        ]
        for _ in range(m)
    ]


@given(seeds)
def test_the_pivots_make_a_largest_nonsingular_part(chance):
    m, n = chance.randint(1, 70), chance.randint(1, 70)
    dense = random_matrix(chance, m, n, [1, 1, 1, 2, mpq(1, 3)])
    for _ in range(chance.randint(0, m // 2)):
        first, second = chance.choices(dense, k=2)
        dense[chance.randrange(m)] = [a - b for a, b in zip(first, second)]
    lu = ModularLU(sparse(dense), n, NEVER)
    rank = flint(dense).rank()
    assert len(lu.pivot_rows) == len(lu.pivot_columns) == rank
    part = [[dense[i][j] for j in lu.pivot_columns] for i in lu.pivot_rows]
    assert not rank or flint(part).det() != 0
    assert lu.is_solvable == (m == n == rank)


@given(seeds, st.sampled_from([[1, 2, 5], [mpq(7, 10**17), 3], [1, *EDGES]]))
def test_both_systems_are_solved_again_and_again(chance, sizes):
    n = chance.randint(1, 24)
    dense = random_matrix(chance, n, n, sizes)
    for i, j in enumerate(chance.sample(range(n), n)):
        dense[i][j] = mpq(chance.getrandbits(20) + 1, 7)
    lu = ModularLU(sparse(dense), n, NEVER)
    assert lu.is_solvable
    for entries in ([0], [0, 0, 1], EDGES, [mpq(1, 3**5000), 5**4000, 0], [1, mpq(1, P)]):
        rhs = [mpq(chance.choice([-1, 1]) * chance.choice(entries)) for _ in range(n)]
        assert flint(dense) * column(lu.solve(rhs)) == column(rhs)
        assert flint([lu.solve_transposed(rhs)]) * flint(dense) == flint([rhs])


def test_denominators_that_a_random_sum_loses():
    # With 2 and 3 shared by many unknowns, their weighted sum often has neither below the line.
    for n in range(1, 60):
        diagonal = [2 + k % 2 for k in range(n)]
        lu = ModularLU([((k, mpq(d)),) for k, d in enumerate(diagonal)], n, NEVER)
        assert lu.solve([mpq(1)] * n) == [mpq(1, d) for d in diagonal]


def test_a_matrix_beyond_doubles():
    hilbert = [[mpq(1, i + j + 1) for j in range(40)] for i in range(40)]
    # The entries of the inverse of a Hilbert matrix add up to n².
    assert sum(ModularLU(sparse(hilbert), 40, NEVER).solve([mpq(1)] * 40)) == 1600


def test_a_determinant_that_the_prime_divides(monkeypatch):
    monkeypatch.setattr("reflsn.linalg.systems._ELIMINATION_BUDGET", -1)
    monkeypatch.setattr("reflsn.linalg.blocks._BUDGET_BESIDE_KERNEL", -1)
    rows = sparse([[1, 1], [1, P + 1]])
    assert not ModularLU(rows, 2, NEVER).is_solvable
    assert solve_system(rows, 2, [mpq(0), mpq(1)]) == [mpq(-1, P), mpq(1, P)]
    assert factor(rows, nonsingular=True).solve([mpq(0), mpq(1)]) == [mpq(-1, P), mpq(1, P)]


@pytest.mark.parametrize("entry", [P, mpq(1, P)], ids=["P", "1/P"])
@pytest.mark.parametrize("hessian", [None, [{j: 1} for j in range(30)]], ids=["LP", "QP"])
def test_a_model_full_of_the_prime_is_solved(entry, hessian):
    chance = random.Random(0)
    dense = [
        [chance.choice([1, -2, 3]) * (entry if j < 3 else 1) for j in range(30)] for _ in range(30)
    ]
    x = [mpq(1, 1 + j) for j in range(30)]
    assert flint(dense).det() != 0
    sides = [sum(a * b for a, b in zip(row, x)) for row in dense]
    assert list(solve(Problem([1] * 30, dense, sides, sides, P=hessian)).x) == x


@pytest.mark.parametrize("long_line", [[(0, 1), (0, 2)], [(1, 0), (2, 0)]], ids=["row", "column"])
def test_a_line_whose_sum_could_overflow_is_declined(monkeypatch, long_line):
    dense = [[int(i == j or (i, j) in long_line) for j in range(3)] for i in range(3)]
    for most in (2, 3):
        monkeypatch.setattr(factors, "MOST_TERMS", most)
        assert ModularLU(sparse(dense), 3, NEVER).is_solvable == (most == 3)


def test_the_kernel_stops_for_the_clock(monkeypatch):
    monkeypatch.setattr(factors, "_WORK", 1)
    rows = sparse([[1, 2, 3], [4, 5, 6], [7, 8, 10]])
    lu = ModularLU(rows, 3, deadline := Deadline(1000))
    assert lu.solve([mpq(6), mpq(15), mpq(25)]) == [1, 1, 1]
    deadline.__init__(0)
    with pytest.raises(TimeLimitError):
        lu.solve([mpq(1)] * 3)


def test_the_kernel_refuses_what_would_reach_outside_its_memory():
    for row in ([(2, 1)], [(-1, 1)], [(0, 1), (0, 1)], [(0, P)]):
        with pytest.raises(ValueError, match="out of"):
            kernel.start([row], 1, 2, 1)
    with pytest.raises(IndexError):
        kernel.start([[]], 2, 2, 1)
    handle = kernel.start([[(0, 2)]], 1, 1, 1)
    with pytest.raises(ValueError, match="full rank"):
        kernel.begin(handle, False, 1)
    assert kernel.eliminate(handle, 100)
    with pytest.raises(ValueError, match="begun"):
        kernel.lift(handle, 1)
    kernel.begin(handle, False, 1)
    with pytest.raises(ValueError, match="does not fit"):
        kernel.set_rhs(handle, 1, bytes(7))
    with pytest.raises(ValueError, match="not been found"):
        kernel.digits(handle, 0, 0, 1)
