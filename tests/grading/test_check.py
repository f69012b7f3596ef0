"""`reflsn.check` on problems whose figures can be worked out by hand."""

import json
import math
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import reflsn
from reflsn import InputError, Problem, check
from reflsn.grading import CLAIMS, Violation
from reflsn.interop.conventions import from_linprog
from reflsn.model.deadline import Deadline
from reflsn.strategies import convex_programs

# Its optima are the segment from (3, 0) to (0, 3), and the one of least norm is (3/2, 3/2).
SEGMENT = Problem([1, 1], [[1, 1]], row_lo=[3])
INFEASIBLE = Problem([1], [[1], [1]], row_lo=[5, None], row_hi=[None, 1])
UNBOUNDED = Problem([-1])
# x + y = 0.3 at x = 0.1 and y = 0.2, which doubles cannot do. z is left to optimise.
ROUNDED = Problem(
    [0, 0, 1], [[1, 1, 0]], [0.3], [0.3], [0.1, 0.2, 1], [0.1, 0.2, 5], floats="binary"
)


def claims(grade):
    return [grade.claims[claim] for claim in CLAIMS]


def test_every_figure_of_a_wrong_point():
    grade = check(SEGMENT, [5, -1])
    assert grade.max_violation == 1
    assert grade.worst_violation == Violation(1, "column", "x2", "lower", 0)
    assert (grade.objective, grade.optimal_objective, grade.objective_gap) == (4, 3, 1)
    assert (grade.nearest_optimum, grade.distance2_to_optimal_set) == ((3, 0), 5)
    assert grade.distance2_to_least_norm == F(37, 2)
    assert (grade.correct_digits, claims(grade)) == (0, [False] * 4)
    assert not grade


def test_another_optimum_than_ours_passes():
    grade = check(SEGMENT, {"x1": 3}, tol=0)
    assert claims(grade) == [True, True, True, False]
    assert (grade.distance2_to_optimal_set, grade.correct_digits) == (0, math.inf)
    assert grade and grade.passes("least-norm") is False


def test_the_gap_is_positive_for_a_worse_point_when_maximising():
    problem = Problem([2], hi=4, offset=10, maximize=True)
    assert check(problem, [3]).objective_gap == 2
    assert check(problem, [5]).objective_gap == -2


@pytest.mark.parametrize(
    ("problem", "edge", "claim"),
    [
        (Problem([0], lo=1000), "999.999", "feasible"),
        (Problem([0], lo="0.5"), "0.499999", "feasible"),
        (Problem([-1], lo=None, hi=1000), "999.999", "optimal"),
        (Problem([-1], lo=None, hi=1000, offset=1000), "999.999999", "optimal"),
        (Problem([0], lo=1000, hi=2000), "999.999", "accurate"),
        (Problem([0], lo=None, hi=-1000), "-1000.001", "least-norm"),
    ],
)
def test_a_claim_holds_on_its_edge_and_not_beyond(problem, edge, claim):
    assert check(problem, [edge]).claims[claim] is True
    assert check(problem, [F(edge) - F(1, 10**40)]).claims[claim] is False


def test_the_violation_that_fails_need_not_be_the_largest():
    grade = check(Problem([0, 0], lo=[10**9, 0]), [10**9 - 1, "-0.001"])
    assert (grade.max_violation, grade.worst_violation.name) == (1, "x1")
    assert grade.failed_violation.name == "x2"
    assert "column x2 by 0.001" in str(grade).splitlines()[0]


def test_a_point_that_beats_the_optimum_by_cheating_is_not_optimal():
    grade = check(Problem([10**6]), ["-1e-7"])
    assert claims(grade) == [True, False, True, True]
    assert "0.1 better than optimal" in str(grade)


def test_a_singular_qp_gets_exact_distances_and_no_bounds():
    problem = Problem([1, 0], lo=-10, hi=10, P=[[1, 0], [0, 0]])
    grade = check(problem, [0, 12])
    assert (grade.nearest_optimum, grade.distance2_to_optimal_set) == ((-1, 10), 5)
    assert grade.distance2_to_least_norm == 145
    assert not grade.bound2 and "k > 0" in grade.notes[0]


def test_the_papers_bounds_on_example_3_3():
    problem = Problem([0, 1], [[-1, 0], [0, 1]], row_lo=[-2, 1])
    bounds = check(problem, [1, 1]).bound2
    assert (bounds["3.6"], bounds["3.9"]) == (2, 1)
    assert not check(problem, [1, 1], paper_bounds=False).bound2


def test_bounds_that_take_too_long_are_left_out():
    class NothingToSpare(Deadline):
        def remaining(self):
            return 0

    grade = check(SEGMENT, [4, 0], time_limit=NothingToSpare())
    assert grade.objective_gap == 1 and "Left out" in grade.notes[0]


@given(convex_programs(), st.data())
def test_figures_agree_with_the_planted_answer(planted, data):
    n = planted.problem.n
    step = data.draw(st.lists(st.integers(-3, 3), min_size=n, max_size=n))
    x = [a + F(b, 8) for a, b in zip(planted.x, step)]
    grade = check(planted.problem, x)
    assert grade.distance2_to_least_norm == sum(F(b, 8) ** 2 for b in step)
    assert all(bound >= grade.distance2_to_least_norm for bound in grade.bound2.values())
    z = grade.nearest_optimum
    assert planted.problem.objective(z) == planted.objective
    assert check(planted.problem, z, paper_bounds=False).max_violation == 0
    for other in filter(None, (planted.x, planted.other_optimum)):
        assert sum((a - b) * (c - b) for a, b, c in zip(x, z, other)) <= 0  # z is the projection.


@given(convex_programs())
def test_planted_duals_fit_exactly(planted):
    dual = [-price if planted.problem.maximize else price for price in planted.dual]
    fit = check(planted.problem, planted.x, dual, tol=0, paper_bounds=False).dual_fit
    assert (fit.fits, fit.max_violation, fit.complementarity) == (True, 0, 0)


def test_duals_that_do_not_fit_are_placed():
    fit = check(SEGMENT, [3, 0], [F(1, 2)]).dual_fit
    assert (fit.fits, fit.complementarity, fit.complementarity_at) == (False, 1.5, ("column", "x1"))
    grade = check(SEGMENT, [3, 0], [-1])
    assert (grade.dual_fit.max_violation, grade.dual_fit.violation_at) == (1, ("row", "r1"))
    assert "signs are flipped" in grade.notes[0]


@pytest.mark.parametrize(
    ("problem", "right"),
    [
        (SEGMENT, set()),
        (INFEASIBLE, {"infeasible", 2, "infeasible or unbounded"}),
        (UNBOUNDED, {"unbounded", 3, "infeasible or unbounded"}),
    ],
)
def test_a_claim_of_no_optimum_is_graded(problem, right):
    for status in ("infeasible", "unbounded", "infeasible or unbounded", 2, 3):
        grade = check(problem, None, status=status)
        assert grade.passes() is grade.passes("feasible") is (status in right)
        assert claims(grade) == [None] * 4


def test_a_point_for_a_model_without_an_optimum():
    grade = check(INFEASIBLE, [0], status="optimal")
    assert (grade.max_violation, grade.least_violation, grade.status_correct) == (5, 2, False)
    assert claims(grade) == [False] * 4 and grade.objective_gap is None
    assert claims(check(UNBOUNDED, [7])) == [True, False, False, False]


def test_infeasible_by_rounding_is_not_held_against_the_solver():
    grade = check(ROUNDED, [0.1, 0.2, 1], status="optimal")
    assert grade.status == "infeasible"
    assert grade.least_violation == (F(0.1) + F(0.2) - F(0.3)) / 3
    assert claims(grade) == [True, None, None, None] and grade.status_correct is None
    assert grade.passes() is True and grade.objective_gap is None
    assert check(ROUNDED, status="infeasible").passes() is True


def test_rounding_does_not_excuse_a_bad_answer():
    grade = check(ROUNDED, [0.1, 0.2, 5])
    assert grade.passes() is False and "4 worse than optimal" in str(grade)
    assert check(ROUNDED, [0.1, 0.2, 1], tol=0).passes() is False
    assert check(ROUNDED, status="unbounded").passes() is False


def test_scipy_6690_in_doubles(data):
    from scipy.optimize import linprog

    case = json.loads((data / "cases" / "scipy-6690.json").read_text())
    arrays = [np.array(case[k], float) for k in ("c", "A_ub", "b_ub", "A_eq", "b_eq", "bounds")]
    result = linprog(*arrays)
    grade = check(from_linprog(*arrays, floats="binary"), result.x, status=result.status)
    assert grade.status == "infeasible" and 0 < grade.least_violation < 1e-15
    assert grade.passes() is True


def test_floats_are_read_as_the_problems_were():
    assert check(Problem([1], lo=0.1), [0.1]).objective_gap == 0
    assert check(Problem([1], lo=0.1, floats="binary"), [0.1]).objective_gap == 0
    assert check(Problem([1], lo=0.1), [0.1], floats="binary").objective_gap == F(0.1) - F(1, 10)


def test_a_reference_is_used_only_if_it_is_proved_for_this_problem():
    reference = reflsn.solve(SEGMENT)
    assert check(SEGMENT, [4, 0], reference=reference).objective_gap == 1
    with pytest.raises(InputError, match="does not solve this problem"):
        check(Problem([1, 2], [[1, 1]], row_lo=[3]), [3, 0], reference=reference)
    with pytest.raises(InputError, match="does not solve this problem"):
        check(Problem([1, 1, 1]), [0, 0, 0], reference=reference)


def test_long_numbers_print():
    grade = check(Problem([1], lo=1), [1 + F(1, 10**5000)])
    assert grade.correct_digits == 5000 and "1e-5000" in str(grade)
    assert len(grade.to_json()["objective_gap"]) == 5003


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "x is None"),
        ({"x": [1]}, "x has 1 entries but needs 2"),
        ({"x": len}, "x is .*number"),
        ({"x": [1, math.nan]}, r"x\[1\] is nan"),
        ({"x": {"y": 1}}, "the key 'y'"),
        ({"x": [3, 0], "dual": [1, 2]}, "dual has 2 entries but needs 1"),
        ({"x": [3, 0], "tol": -1}, "tol is -1"),
        ({"x": [3, 0], "status": "fine"}, "status is 'fine'"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        check(SEGMENT, **arguments)


class Series:
    """The part of a pandas Series that `check` relies on."""

    def __init__(self, values, index):
        self.values, self.index = values, index

    def __len__(self):
        return len(self.values)

    def to_numpy(self):
        return np.array(self.values)


def test_a_labelled_vector_goes_by_its_labels():
    problem = Problem([1, 2], [[1, 1]], row_lo=3, column_names=["a", "b"])
    assert check(problem, Series([0, 3], ["b", "a"])).objective == 3
    assert check(problem, Series([0, 3], range(2))).objective == 6
    with pytest.raises(InputError, match="the key 'B'"):
        check(problem, Series([0, 3], ["B", "a"]))
    with pytest.raises(InputError, match="no label twice"):
        check(problem, Series([0, 3], ["a", "a"]))
