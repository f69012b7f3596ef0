"""`unique` and `norm_over`, against the range of each column over the optimal set."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reflsn
from reflsn import InputError, Problem
from reflsn.exact.solver import optimise
from tests.exact.programs import programs


def optimal_set(problem, x):
    """The optima of a convex QP share Px and cx."""
    held = [dict(row) for row in problem.hessian] + [dict(enumerate(problem.c))]
    levels = [sum(value * x[j] for j, value in row.items()) for row in held]
    rows = [dict(row) for row in problem.rows] + held
    limits = [*problem.row_lo, *levels], [*problem.row_hi, *levels]
    return Problem([0] * problem.n, rows, *limits, problem.lo, problem.hi)


@given(programs(5), st.data())
def test_the_norm_and_the_uniqueness_count_the_named_columns(problem, data):
    counted = sorted(data.draw(st.sets(st.integers(0, problem.n - 1))))
    names = [problem.column_names[j] for j in counted]
    solution = reflsn.solve(problem, unique=True, norm_over=names)
    if solution.status != "optimal":
        assert (solution.unique, solution.certificate["version"]) == (None, 1)
        return
    x, optima = solution.x, optimal_set(problem, solution.x)
    assert solution.objective == reflsn.solve(problem).objective
    slope = [x[j] if j in counted else 0 for j in range(problem.n)]
    assert optimise(optima.replace(c=slope)).objective == sum(value**2 for value in slope)
    ends = (
        optimise(optima.replace(c=[k == j for k in range(problem.n)], maximize=up)).objective
        == x[j]
        for j in counted
        for up in (False, True)
    )
    assert solution.unique == all(ends) == (solution.second_optimum is None)
    assert reflsn.verify(problem, solution) is None


def test_helper_columns_do_not_count():
    """|x − 1| + |x − 5| is least on [1, 5]. Counted, the helpers would draw x to 2."""
    rows = [[-1, 1, 0], [1, 1, 0], [-1, 0, 1], [1, 0, 1]]
    problem = Problem([0, 1, 1], rows, [-1, 1, -5, 5], lo=None)
    assert reflsn.solve(problem).x[0] == 2
    assert reflsn.solve(problem, norm_over=["x1"]).x[0] == 1


def test_a_free_line_of_optima_is_not_unique():
    solution = reflsn.solve(Problem([1, 1], [[1, 1]], 0, 0, lo=None), unique=True)
    assert solution.unique is False and sum(solution.second_optimum) == 0


@pytest.mark.parametrize(
    ("names", "message"),
    [("x1", "Give a list"), (["y"], "names no column"), ([0], "no column"), (["x1"] * 2, "twice")],
)
def test_bad_names_are_refused(names, message):
    with pytest.raises(InputError, match=message):
        reflsn.solve(Problem([1, 1]), norm_over=names)
