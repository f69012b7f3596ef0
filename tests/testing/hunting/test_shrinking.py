"""The shrinker ends at a small problem, and keeps its data exact in doubles."""

from hypothesis import given, settings

import reflsn
from reflsn import Problem
from reflsn.strategies import linear_programs
from reflsn.testing.hunting.shrinking import shrink


def smallest(problem, fails):
    return [problem, *shrink(problem, fails)][-1]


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


def test_no_step_leaves_the_doubles():
    seen = []
    smallest(Problem([1, 1], [[3, 7]], [10]), lambda p: seen.append(p) and False)
    numbers = [a for p in seen for row in p.rows for _, a in row]
    assert numbers and all(a.denominator == 1 for a in numbers)
