"""The strategies reach the cases that trip solvers, and shrink to small ones."""

import subprocess
import sys
from random import Random

import pytest
import sympy
from hypothesis import find, given, settings
from hypothesis import strategies as st

from reflsn import InputError, strategies
from reflsn.strategies import convex_programs, linear_programs, plant, points, quadratic_programs
from tests.strategies.helpers import dense, is_double, is_feasible, limits_at, numbers_in


def active(planted):
    return [value in ends for value, *ends in limits_at(planted.problem, planted.x)]


def row_limits(planted):
    return list(zip(planted.problem.row_lo, planted.problem.row_hi))


def has_dependent_rows(planted):
    problem = planted.problem
    return (
        problem.m <= problem.n and sympy.Matrix(dense(problem.rows, problem.n)).rank() < problem.m
    )


FEATURES = {
    "free variable": lambda p: (None, None) in zip(p.problem.lo, p.problem.hi),
    "negative lower bound": lambda p: any(lo is not None and lo < 0 for lo in p.problem.lo),
    "active upper bound": lambda p: any(v == hi != 0 for v, hi in zip(p.x, p.problem.hi)),
    "fixed variable": lambda p: any(a == b is not None for a, b in zip(p.problem.lo, p.problem.hi)),
    "equality": lambda p: any(lo == hi for lo, hi in row_limits(p)),
    "range": lambda p: any(None not in (lo, hi) and lo < hi for lo, hi in row_limits(p)),
    "dependent rows": has_dependent_rows,
    "zero objective": lambda p: not any(p.problem.c),
    "maximise": lambda p: p.problem.maximize,
    "primal degeneracy": lambda p: sum(active(p)) > p.problem.n,
    "active row without a price": lambda p: any(a and not y for a, y in zip(active(p), p.dual)),
    "x not a vertex": lambda p: sum(active(p)) < p.problem.n,
    "x not a double": lambda p: not all(map(is_double, p.x)),
    "entries of every size": lambda p: any(0 < abs(v) < 1e-3 for v in numbers_in(p.problem)),
}


@pytest.mark.parametrize("feature", FEATURES)
def test_at_least_one_lp_in_forty_has(feature):
    assert sum(map(FEATURES[feature], map(plant, range(200)))) >= 5


def test_ill_conditioned_rows_and_hessians_are_nearly_singular():
    import numpy as np

    def condition(rows, n):
        matrix = np.array(dense(rows, n), dtype=float)
        values = np.linalg.svd(matrix / np.abs(matrix).max(axis=1, keepdims=True).clip(1e-300))[1]
        return values[0] / values[-1] if values[-1] > 1e-13 else 0

    size = {"min_rows": 4, "max_rows": 4, "min_columns": 4, "max_columns": 4}
    problems = [plant(seed, rank="full", conditioning="ill", **size).problem for seed in range(60)]
    assert sum(condition(problem.rows, 4) > 1e5 for problem in problems) >= 5
    assert sum(condition(problem.hessian, 4) > 1e5 for problem in problems) >= 2


@pytest.mark.parametrize(
    ("strategy", "condition"),
    [
        (linear_programs(), FEATURES["active upper bound"]),
        (linear_programs(status="any"), lambda p: p.status == "infeasible" and p.problem.nonzeros),
        (quadratic_programs(), FEATURES["equality"]),
        (convex_programs(), lambda p: p.rank and p.unique is False),
    ],
)
def test_examples_shrink_to_small_integers(strategy, condition):
    search = settings(max_examples=500, database=None)
    problem = find(strategy, condition, settings=search, random=Random(0)).problem
    assert problem.m <= 1
    assert problem.n <= 2
    assert all(v.denominator == 1 and abs(v) <= 3 for v in numbers_in(problem))


def test_a_seed_always_gives_the_same_program():
    assert plant(7, rank="any") == plant(7, rank="any")
    assert len({plant(seed).problem for seed in range(50)}) == 50


def test_planting_by_seed_does_not_load_hypothesis():
    script = "import sys, reflsn.strategies as s; s.plant(0); sys.exit('hypothesis' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def distance(planted, x):
    return max(abs(a - b) for a, b in zip(x, planted.x))


PLACES = {
    "near": lambda planted, x: distance(planted, x) < 1,
    "far": lambda planted, x: distance(planted, x) >= 10,
    "infeasible": lambda planted, x: not is_feasible(planted.problem, x),
    "negative": lambda planted, x: min(x) < 0,
}


@given(convex_programs(form="paper"), st.sampled_from(list(PLACES)), st.data())
def test_points_lie_where_they_were_asked_for(planted, where, data):
    x, u = data.draw(points(planted, where=where))
    assert PLACES[where](planted, x)
    assert len(u) == planted.problem.m
    assert all(value >= 0 for value in u)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: linear_programs(form="standard"), "form is 'standard'. Give one of 'general'"),
        (lambda: linear_programs(min_rows=8), "max_rows is 6. Give a whole number, from 8 to 250"),
        (lambda: linear_programs(max_columns=2.5), "max_columns is 2.5"),
        (lambda: convex_programs(rank=6), "max_columns is 5. Give a whole number, from 6"),
        (lambda: convex_programs(rank=5, optimum="multiple"), "max_columns is 5"),
        (lambda: convex_programs(rank=-1), "rank is -1"),
        (lambda: quadratic_programs(status="unbounded"), "never unbounded"),
        (lambda: quadratic_programs(interior=True, status="any"), "interior=True needs"),
        (lambda: points(plant(0, status="infeasible", form="paper")), "points needs"),
        (lambda: points(plant(0, form="paper"), where="close"), "where is 'close'"),
        (lambda: plant(None), "seed is None"),
    ],
)
def test_impossible_requests_are_refused_at_once(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_every_public_name_loads():
    assert all(callable(getattr(strategies, name)) for name in strategies.__all__)
