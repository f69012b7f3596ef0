import random
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction as F
from math import comb
from multiprocessing import get_context

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reflsn import Problem, bounds
from reflsn.bounds.section3.enumeration import make_tiles, scan
from reflsn.model.deadline import Deadline
from reflsn.model.errors import InputError, TimeLimitError
from reflsn.model.sparse import sparse_row
from tests.bounds.helpers import EXAMPLE, THIN, inverse_norm, plain_norms, system_lp, systems


def random_system(m, n, entry):
    rng = random.Random(m * n)
    rows = [[entry(rng) for _ in range(n + 1)] for _ in range(m)]
    return [row[:n] for row in rows], [row[n] for row in rows]


def random_lp(m, n):
    return system_lp(*random_system(m, n, lambda rng: rng.randint(-2, 2)))


def assert_agrees_with_plain_enumeration(a, b):
    norms = plain_norms(a, b)
    nonsingular = [norm for norm in norms if norm is not None]
    found = bounds.basis_norm(system_lp(a, b))
    assert found.exact
    assert (found.value, found.candidates) == (max(nonsingular), len(norms))
    assert found.nonsingular == len(nonsingular)
    assert inverse_norm(bounds.basis_matrix(system_lp(a, b), found.worst)) == found.value


@given(systems())
def test_k_agrees_with_plain_enumeration(system):
    assert_agrees_with_plain_enumeration(*system)


@given(systems(), st.sampled_from([1, 20]))
def test_small_tiles_find_what_large_ones_do(system, words):
    rows = [sparse_row(dict(enumerate([*row, side]))) for row, side in zip(*system)]

    def totals(*size):
        tallies = list(map(scan, make_tiles(rows, len(system[0][0]) + 1, *size)))
        candidates, nonsingular, norms, *_ = zip(*tallies)
        return sum(candidates), sum(nonsingular), max(norms)

    assert totals(words) == totals()


@pytest.mark.parametrize("bits", [4, 9, 12, 15, 20, 30, 31, 62, 63, 64, 200])
def test_k_is_exact_on_either_side_of_64_bits(bits):
    signed = random_system(5, 4, lambda rng: rng.choice([-1, 1]) * (2**bits - rng.randint(0, 3)))
    assert_agrees_with_plain_enumeration(*signed)
    tiny = random_system(4, 3, lambda rng: F(rng.randint(-9, 9), 2**bits))
    assert_agrees_with_plain_enumeration(*tiny)


@pytest.mark.parametrize(("m", "n"), [(16, 2), (2, 25), (6, 6), (1, 9)])
def test_tall_and_wide_models(m, n):
    system = random_system(m, n, lambda rng: F(rng.randint(1, 99), rng.randint(1, 9)) - 9)
    assert_agrees_with_plain_enumeration(*system)


def test_k_is_the_largest_norm_of_an_inverse_and_a_slack_makes_it_at_least_one():
    assert bounds.basis_norm(THIN).value == 101
    assert bounds.basis_norm(Problem([0], [[1]], row_lo=10)).value == 1


@given(systems())
def test_cramer_and_hadamard_bound_k_on_fractional_data(system):
    largest = max(norm for norm in plain_norms(*system) if norm is not None)
    assert bounds.cramer_hadamard_bound(system_lp(*system)) >= largest


def test_cramer_and_hadamard_are_sharp_on_one_small_row():
    # The determinant is 1/1000, so the bound holds only once the denominators are cleared.
    problem = Problem([0], [[0]], row_lo="-1/1000")
    assert bounds.cramer_hadamard_bound(problem) == bounds.basis_norm(problem).value == 1000


def test_past_the_budget_k_is_bounded_and_labelled():
    found = bounds.basis_norm(random_lp(40, 40), time_limit=0)
    assert (found.exact, found.candidates, found.worst) == (False, comb(80, 41), None)
    assert bounds.basis_norm(EXAMPLE, budget=4).exact
    assert not bounds.basis_norm(EXAMPLE, budget=3).exact


def test_the_result_does_not_depend_on_the_workers():
    problem = random_lp(7, 6)
    serial = bounds.basis_norm(problem)
    for pool in ThreadPoolExecutor(3), ProcessPoolExecutor(2, get_context("spawn")):
        with pool:
            assert bounds.basis_norm(problem, executor=pool) == serial


def test_memory_does_not_grow_with_the_candidates():
    def peak(problem):
        tracemalloc.start()
        try:
            bounds.basis_norm(problem)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(random_lp(12, 11)) < 2 * peak(random_lp(10, 10))  # 8 times the candidates


def test_progress_counts_up_to_the_total():
    stages = []
    bounds.basis_norm(random_lp(5, 5), time_limit=Deadline(None, stages.append))
    assert stages[-1] == "enumerating bases: 210 of 210"


def test_a_time_limit_stops_the_enumeration():
    def expire(_):
        deadline.check = Deadline(0).check

    deadline = Deadline(None, expire)
    with ThreadPoolExecutor(1) as pool, pytest.raises(TimeLimitError):
        bounds.basis_norm(random_lp(9, 9), executor=pool, time_limit=deadline)


def test_bad_arguments():
    with pytest.raises(bounds.UnmetHypothesisError, match="b ≠ 0"):
        bounds.basis_norm(Problem([1], [[1]], row_lo=0))
    with pytest.raises(InputError, match="budget is -1"):
        bounds.basis_norm(EXAMPLE, budget=-1)
    with pytest.raises(InputError, match="a basis takes 3"):
        bounds.basis_matrix(EXAMPLE, bounds.Basis((0, 2), (0,)))
