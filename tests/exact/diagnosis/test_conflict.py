"""A conflict cannot hold, and can without any one of its members."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reflsn
from reflsn import Problem
from reflsn.exact.solver import optimise
from reflsn.linalg.lu import SparseLU
from reflsn.model.sparse import identity
from tests.exact.programs import programs

DROPPED_IN_TURN = 30


def normals(problem, members):
    lines = {("column", name): row for name, row in zip(problem.column_names, identity(problem.n))}
    lines |= {("row", name): row for name, row in zip(problem.row_names, problem.rows)}
    return [lines[each.part, each.name] for each in members]


def can_hold(problem, members):
    sides = ([m.limit if m.side == side else None for m in members] for side in ("lower", "upper"))
    rows = [dict(row) for row in normals(problem, members)]
    return optimise(Problem([0] * problem.n, rows or None, *sides, lo=None)).status == "optimal"


def assert_irreducible(problem, members):
    assert not can_hold(problem, members)
    for k in range(len(members)):
        assert can_hold(problem, members[:k] + members[k + 1 :])


def test_two_separate_conflicts_are_not_both_named():
    problem = Problem([0, 0], [[1, 0], [0, 1]], row_lo=[2, 5], hi=[1, 1])
    solution = reflsn.solve(problem)
    assert solution.certificate["version"] == 1
    assert solution.certificate["conflict"] in [
        [
            {"part": "row", "name": row, "side": "lower"},
            {"part": "column", "name": column, "side": "upper"},
        ]
        for row, column in (("r1", "x1"), ("r2", "x2"))
    ]
    assert len(solution.certificate["farkas"]) == 1
    assert reflsn.solve(Problem([1])).conflict is None


@pytest.mark.parametrize(
    "problem",
    [Problem([0], lo=2, hi=1), Problem([0], [[0]], 2, 1), Problem([0], [[0]], -1, -2)],
)
def test_crossed_bounds(problem):
    assert_irreducible(problem, reflsn.solve(problem).conflict)


@given(programs(6, ranks=(0,)), st.data())
def test_no_member_can_be_dropped(drawn, data):
    levels = data.draw(st.lists(st.integers(-9, 9), min_size=drawn.m, max_size=drawn.m))
    rows = [dict(row) for row in drawn.rows] + [dict.fromkeys(range(drawn.n), s) for s in (1, -1)]
    problem = Problem(drawn.c, rows, [*levels, 1, 0], [*levels, None, None], drawn.lo, drawn.hi)
    assert_irreducible(problem, reflsn.solve(problem).conflict)


def test_each_conflict_of_the_public_models_is_irreducible(data):
    paths = sorted((data / "infeasible").glob("*.mps*"))
    assert len(paths) == 20
    for path in paths:
        problem = reflsn.read(path)
        members = reflsn.solve(problem).conflict
        assert SparseLU(normals(problem, members), problem.n).rank == len(members) - 1, path.name
        if len(members) <= DROPPED_IN_TURN:
            assert_irreducible(problem, members)


def test_a_conflict_in_the_last_digit_of_a_double_shows_that_digit():
    rounded = Problem([1], [[1], [1]], [0.1 + 0.2, None], [None, 0.3])
    shown = [member.inequality(6) for member in reflsn.solve(rounded).conflict]
    assert shown == [">= 0.30000000000000004", "<= 0.3"]
