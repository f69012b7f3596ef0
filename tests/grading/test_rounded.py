"""In a model that is infeasible by rounding, rounding excuses what it explains and no more."""

from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reflsn
from reflsn import InputError, Problem, check
from reflsn.grading import CLAIMS
from reflsn.strategies import convex_programs

TINY = F(1, 10**15)
GAP = Problem([1], [[1], [1]], [1 + TINY, None], [None, 1])


def with_rows(problem, rows, row_lo, row_hi):
    return problem.replace(
        A=[dict(row) for row in problem.rows] + rows,
        row_lo=[*problem.row_lo, *row_lo],
        row_hi=[*problem.row_hi, *row_hi],
        row_names=None,
    )


def test_an_unrelated_row_does_not_excuse_a_point_that_beats_the_optimum():
    big_m = Problem([1, 0, 0], [[1, 10**6, 0]], row_lo=1, hi=[None, 0, None])
    rounded = with_rows(big_m, [{2: 1}, {2: 1}], [TINY, None], [None, 0])
    for problem in (big_m, rounded):
        assert check(problem, [0, "1e-6", 0]).passes() is False
        assert check(problem, [1, 0, 0]).passes() is True


@given(convex_programs(), st.data())
def test_a_row_that_is_infeasible_by_rounding_changes_no_verdict(planted, data):
    problem, n = planted.problem, planted.problem.n
    steep = data.draw(st.sampled_from([1, 10**3, 10**6]))
    # One more column is pinned at 0. Its cost lets a point cheat within the tolerance.
    hessian = [dict(row) for row in problem.hessian]
    problem = Problem(
        [*problem.c, steep, 0],
        [dict(row) for row in problem.rows] or None,
        *(problem.row_lo, problem.row_hi, [*problem.lo, 0, 0], [*problem.hi, 0, None]),
        P=[*hessian, {}, {}] if hessian else None,
        maximize=problem.maximize,
    )
    size = data.draw(st.sampled_from([0, F(7, 10**10), F(7, 10**8), F(7, 10**5), 1]))
    steps = data.draw(st.lists(st.integers(-1, 1), min_size=n + 1, max_size=n + 1))
    x = [value + size * step for value, step in zip([*planted.x, 0], steps)] + [0]
    problem = with_rows(problem, [{n + 1: 1}], [None], [0])
    rounded = with_rows(problem, [{n + 1: data.draw(st.sampled_from([1, 3]))}], [TINY], [None])
    before, after = (check(model, x, paper_bounds=False) for model in (problem, rounded))
    assert after.status == "infeasible"
    assert [after.passes(claim) for claim in CLAIMS] == [before.passes(claim) for claim in CLAIMS]


def test_what_the_repair_itself_does_to_the_value_is_excused():
    """x ≥ 0 and x ≤ −1e-15 meet at −5e-16, where the steep cost gives −5e-4."""
    steep = Problem([10**12], [[1], [1]], [0, None], [None, -TINY], lo=None)
    assert [check(steep, [x]).passes() for x in (0, -TINY, 2 * TINY, -3 * TINY)] == [1, 1, 0, 0]


@pytest.mark.parametrize("sense", [1, -1])
def test_a_steep_shifted_row_excuses_no_waste_in_another_column(sense):
    """The repair moves the value by 5e-4. A second column that should be 0 gets none of that."""
    costs, rows = [sense * 10**12, sense], [[1, 0], [1, 0]]
    steep = Problem(costs, rows, [0, None], [None, -TINY], [None, 0], maximize=sense < 0)
    for first in (0, -TINY / 2, -TINY):
        assert check(steep, [first, 0]).passes() is True
    for x in ([0, "4e-4"], [-TINY / 2, "4e-4"], [-TINY, "9e-4"]):
        assert check(steep, x).passes() is False


def test_the_bounds_of_a_column_give_way_by_their_last_digits_alone():
    assert check(Problem([1], lo=0.1 + 0.2, hi=0.3), [0.3]).passes() is True
    magnified = Problem([0, 0], [[10**12, -(10**12)]], 0, 0, [0.1 + 0.2, 0.3], [0.1 + 0.2, 0.3])
    assert check(magnified, [0.3, 0.3]).passes() is True
    big_m = Problem([0], [[10**7]], row_lo=1, hi=0)
    grade = check(big_m, ["1e-7"], status="optimal")
    assert (grade.passes("feasible"), grade.passes(), grade.status_correct) == (True, False, False)


def test_a_model_that_is_unbounded_by_rounding_needs_a_repair_to_pass():
    sliding = Problem([1, -1 - TINY], [[1, -1]], 0, 0)
    grade = check(sliding, [0, 0])
    assert not grade and "unbounded by just 5e-16" in grade.notes[0]
    grade = check(sliding, [0, 0], repair="1e-9")
    assert grade and grade.repair.costs == {"x1": TINY / 2, "x2": TINY / 2}
    assert "repaired model" in str(grade).splitlines()[0]
    assert grade.to_json()["repair"]["costs"]["x1"] == str(TINY / 2)


def test_a_repaired_reference_is_no_proof_about_the_model_as_given():
    reference = reflsn.solve(GAP, repair="1e-9")
    with pytest.raises(InputError, match="it is about a repaired model"):
        check(GAP, [1], reference=reference)
    with pytest.raises(InputError, match="repaired by more than"):
        check(GAP, [1], reference=reference, repair="1e-20")
    for grade in (
        check(GAP, [1], reference=reference, repair="1e-9"),
        check(GAP, [1], reference=reflsn.solve(GAP), repair="1e-9"),
        check(reference.solved, [1], reference=reference),
    ):
        assert grade.optimal_objective == 1 + TINY / 2
