"""`solve(changed, start=solution)` gives what a cold solve does, with less work."""

import pickle
import random
from collections import Counter

import pytest

import reflsn
from reflsn import InputError, Problem
from tests.exact.analysis.definitions import degenerate


def changed(problem, rng):
    """One edit, of any kind. It may leave the model with no optimum."""
    i, j, value = rng.randrange(problem.m), rng.randrange(problem.n), rng.randint(-2, 2)

    def put(values, k, new):
        return [*values[:k], *new, *values[k + 1 :]]

    by_row = {key: getattr(problem, key) for key in ("row_lo", "row_hi", "row_names")}
    rows = list(map(dict, problem.rows))
    new_row = dict(zip(by_row, (value - 1, None, f"new{rng.random()}")))
    edits = [
        {"lo": put(problem.lo, j, [value]), "hi": put(problem.hi, j, [value])},
        {"lo": put(problem.lo, j, [None])},
        {"c": put(problem.c, j, [value])},
        {"c": [2 * cost for cost in problem.c]},
        {"row_lo": put(problem.row_lo, i, [value]), "row_hi": put(problem.row_hi, i, [value + 1])},
        {"A": put(rows, i, [rows[i] | {j: value}])},
        {"A": [*rows, {j: 1}]} | {key: [*old, new_row[key]] for key, old in by_row.items()},
        {"A": put(rows, i, [])} | {key: put(old, i, []) for key, old in by_row.items()},
        {"column_names": put(problem.column_names, j, [f"new{rng.random()}"])},
        {"P": [{k: -1 if problem.maximize else 1} for k in range(problem.n)]},
        {"P": None},
    ]
    return problem.replace(**rng.choice(edits))


@pytest.mark.parametrize(("n", "m", "seeds"), [(6, 6, 30), (70, 60, 2)])
def test_a_series_gives_the_answers_of_cold_solves(n, m, seeds):
    statuses = Counter()
    for seed in range(seeds):
        rng, problem = random.Random(seed), degenerate(seed, n, m, rank=seed % 4 // 3)
        last = reflsn.solve(problem)
        for _ in range(5):
            other = changed(problem, rng)
            options = {key: rng.random() < 0.3 for key in ("unique", "least_norm_dual")}
            counted = rng.choice([None, None, other.column_names[:3]])
            cold = reflsn.solve(other, norm_over=counted, **options)
            hints = rng.random() < 0.8
            last = reflsn.solve(other, norm_over=counted, start=last, hints=hints, **options)
            reflsn.verify(other, last)
            size = 3 if counted else n
            assert (last.status, last.unique) == (cold.status, cold.unique)
            assert (last.objective, (last.x or ())[:size]) == (
                cold.objective,
                (cold.x or ())[:size],
            )
            assert last.dual == cold.dual or not options["least_norm_dual"]
            statuses[last.status] += 1
            problem = other if last.status == "optimal" else problem
    assert seeds < 10 or len(statuses) == 3


def hints_of(solution):
    return [str(attempt.hint) for attempt in solution.hint_log.attempts]


def test_work_that_is_still_good_is_not_done_again():
    """Each x is worth 1, and 101 rows of neighbours limit their sums."""
    n = 202
    rows = [{2 * k: 1, 2 * k + 1: 1, (2 * k + 2) % n: 1} for k in range(101)]
    ring = Problem([1] * n, rows, row_hi=[1 + k % 3 for k in range(101)], maximize=True)
    first = pickle.loads(pickle.dumps(reflsn.solve(ring)))
    assert hints_of(first)[0] == "HiGHS simplex"
    assert hints_of(reflsn.solve(ring.replace(hi=9), start=first)) == []
    infeasible = reflsn.solve(ring.replace(lo=5), start=first)
    assert infeasible.status == "infeasible"
    for other in (ring.replace(c=[2] * n), ring.replace(row_hi=2)):
        again = reflsn.solve(other, start=infeasible)
        assert hints_of(again) == ["earlier basis"] and again.x == reflsn.solve(other).x


def test_an_optimum_that_stays_optimal_need_not_stay_least():
    before = reflsn.solve(Problem([1, 1], [[1, 1]], row_lo=4, hi=[1, None]))
    assert before.x == (1, 3)
    assert reflsn.solve(Problem([1, 1], [[1, 1]], row_lo=4), start=before).x == (2, 2)


def test_any_solution_serves_and_nothing_else_does():
    problem = Problem([1, 1], [[1, 1]], row_lo=4)
    others = [
        Problem([]),
        Problem([-1]),
        Problem([1, 2, 3], P=[{0: 1}, {1: 1}, {}], maximize=False),
    ]
    starts = [*map(reflsn.solve, others), reflsn.solve(problem, time_limit=0)]
    assert {reflsn.solve(problem, start=start).x for start in starts} == {(2, 2)}
    with pytest.raises(InputError, match=r"start is \(2, 2\). Give the result of reflsn.solve"):
        reflsn.solve(problem, start=(2, 2))
