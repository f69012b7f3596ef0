"""The shrinker ends at a small problem, and keeps its data exact in doubles."""

import pytest
from hypothesis import given, settings

import reflsn
from reflsn import Problem
from reflsn.exact.solver import prove
from reflsn.formats.spelling import finite_decimal
from reflsn.strategies import linear_programs, plant
from reflsn.strategies.planting.assembly import fits_doubles, numbers_in
from reflsn.testing import hunt
from reflsn.testing.hunting.restricting import anchored
from reflsn.testing.hunting.shrinking import shrink


def smallest(problem, fails):
    steps = shrink(problem, prove(problem), lambda each: _proof(each) if fails(each) else None)
    return [problem, *steps][-1].replace_exact(column_names=None, row_names=None)


def _proof(problem):
    try:
        return prove(problem)
    except reflsn.NotConvexError:
        return None


@settings(max_examples=20)
@given(linear_programs(status="unbounded"))
def test_an_unbounded_lp_shrinks_to_a_column_or_two(planted):
    small = smallest(planted.problem, lambda p: reflsn.solve(p).status == "unbounded")
    assert small.m + small.n <= 3


def test_with_no_condition_nothing_is_left():
    problem = Problem(
        [3, -7], [[5, 2]], [1], [9], [-4, None], 6, P=[[-2, 1], [1, -2]], maximize=True
    )
    assert smallest(problem, lambda _: True) == Problem([0])


def test_a_number_shrinks_to_the_least_that_fails():
    assert smallest(Problem([1000, 3]), lambda p: max(p.c) >= 37) == Problem([37])


def test_no_step_of_a_hunt_leaves_the_doubles():
    seen = []
    hunt(
        lambda p: seen.append(p) or [0] * p.n,
        families="nearly-parallel",
        kinds="lp",
        first=True,
        timeout=60,
    )
    assert len(seen) > 3 and all(map(fits_doubles, seen))


@pytest.mark.parametrize("seed", range(20))
def test_what_is_left_of_the_optimum_stays_optimal_and_the_data_stay_decimals(seed):
    problem = plant(seed, rank=seed % 3, min_columns=4, conditioning="well").problem
    anchor = anchored(problem, prove(problem))
    rest = anchor.without(rows={0, 2}, columns={1})
    x, dual = anchor.x[:1] + anchor.x[2:], anchor.dual[1:2] + anchor.dual[3:]
    assert reflsn.check(rest, x, dual, tol=0, require="optimal,duals", paper_bounds=False)
    assert all(map(finite_decimal, numbers_in(rest)))
