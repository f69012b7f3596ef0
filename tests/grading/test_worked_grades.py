"""Grades of answers to LPs, worked out on paper, with each claim tried at its exact edge."""

import math
from dataclasses import replace
from fractions import Fraction as F

import pytest
from gmpy2 import mpq

from reflsn import InputError, Problem
from reflsn.certificates.proof import Proof
from reflsn.exact.solver import prove
from reflsn.grading import CLAIMS, measures
from reflsn.grading.exact_grade import gap_of_repair, grade_exactly, least_repair
from reflsn.grading.figures import DualFit, Violation, status_is_correct
from reflsn.grading.grade import Grade
from reflsn.grading.inputs import Submission
from reflsn.model.deadline import NEVER

# min x1 + 2 x2 with x1 + 2 x2 ≥ 10 and 0 ≤ x1 ≤ 6. The optima run from (0, 5) to (6, 2).
LP = Problem([1, 2], [[1, 2]], row_lo=10, hi=[6, None])
FLOOR = Problem([1], lo=4)
# x ≥ 0.002 and x ≤ 0 meet at 0.001, and that shift of the first row costs 1.
GAP = Problem([1000], [[1], [1]], ["0.002", None], [None, 0], lo=None)


def rationals(values):
    return None if values is None else [mpq(value) for value in values]


def submitted(x, tol, dual=None, status="optimal", norm_over=None):
    return Submission(rationals(x), rationals(dual), status, mpq(tol), norm_over)


def graded(problem, x, tol, **more):
    answer = submitted(x, tol, **more)
    return grade_exactly(problem, prove(problem, NEVER, norm_over=answer.norm_over), answer)


def verdicts(grade):
    return [grade.claims[claim] for claim in CLAIMS]


def test_every_figure_of_a_grade():
    missed = Violation(1, "column", "x1", "upper", 6)
    assert graded(LP, [7, "3/2"], "1/100", dual=[1]) == Grade(
        status="optimal",
        claimed_status="optimal",
        status_correct=True,
        tol=F(1, 100),
        column_names=("x1", "x2"),
        claims=dict.fromkeys(CLAIMS, False),
        max_violation=1,
        worst_violation=missed,
        failed_violation=missed,
        objective=10,
        optimal_objective=10,
        objective_gap=0,
        distance2_to_optimal_set=F(5, 4),
        nearest_optimum=(6, 2),
        distance2_to_least_norm=F(125, 4),
        least_norm_optimum=(2, 4),
        correct_digits=0,
        dual_fit=DualFit(True, 0, None, 0, None),
    )


@pytest.mark.parametrize(
    ("problem", "x", "tol", "expected"),
    [
        (FLOOR, [5], "0.25", [True, True, True, True]),
        (FLOOR, [5], "0.24", [True, False, False, False]),
        (FLOOR, [3], "0.25", [True, True, True, True]),
        (FLOOR, [3], "0.24", [False, False, False, False]),
        (Problem([1]), ["0.25"], "0.25", [True, True, True, True]),
        (Problem([1]), ["0.25"], "0.24", [True, False, False, False]),
        (LP, [6, 2], 0, [True, True, True, False]),
        (Problem([-1]), [1], 0, [True, False, False, False]),
    ],
)
def test_each_claim_holds_up_to_its_tolerance_and_no_further(problem, x, tol, expected):
    assert verdicts(graded(problem, x, tol)) == expected


def test_auxiliary_columns_are_neither_shown_nor_measured():
    grade = graded(LP, [2, 4], 0, norm_over=(0,))
    assert grade.column_names == ("x1",)
    assert (grade.least_norm_optimum, grade.nearest_optimum) == ((0,), (2,))
    assert (grade.distance2_to_least_norm, grade.correct_digits) == (4, math.inf)


def test_violations_and_gaps():
    x = rationals([9, -1])
    assert measures.violations(LP, x) == [
        Violation(3, "row", "r1", "lower", 10),
        Violation(3, "column", "x1", "upper", 6),
        Violation(1, "column", "x2", "lower", 0),
    ]
    assert measures.violations(LP, rationals([6, 2])) == []
    grade = graded(LP, [6, -1], "0.7")
    assert (grade.worst_violation.name, grade.failed_violation.name) == ("r1", "x2")
    assert measures.objective_gap(LP, x, mpq(10)) == -3
    assert measures.objective_gap(LP.replace(maximize=True), x, mpq(10)) == 3


def test_correct_digits_change_at_each_power_of_ten():
    for digits in (1, 2, 3, 7, 40, 1000):
        edge = mpq(1, 100**digits)
        assert measures.correct_digits(edge) == digits
        assert measures.correct_digits(edge * mpq(1001, 1000)) == digits - 1
    assert measures.correct_digits(mpq(10**9)) == 0


@pytest.mark.parametrize("sense", [1, -1])
def test_the_fit_of_duals(sense):
    # The row's price is 1/2, and the reduced costs are (3/2, −9/2, −1/2, −1, 0).
    costs = [sense * cost for cost in (2, -4, 0, F(-1, 2), F(1, 2))]
    problem = Problem(costs, [[1] * 5], 1, None, 1, [None, None, 8, None, None], maximize=sense < 0)
    x, dual = rationals([3, 1, 4, 2, 2]), [mpq(sense, 2)]

    def fit(tol, **changes):
        return measures.dual_fit(problem.replace(**changes), x, dual, mpq(tol))

    # The products are 11/2, 3 and 2, beside an objective of 2. The steepest slope is 4.
    assert fit("21/4") == DualFit(True, F(9, 2), ("column", "x2"), F(21, 2), ("row", "r1"))
    assert not fit("5.2").fits
    assert fit("9/8", offset=100).fits and not fit("1.1", offset=100).fits
    assert fit(0, row_lo=12).complementarity_at == ("column", "x1")
    assert measures.dual_fit(Problem([]), [], [], mpq(0)) == DualFit(True, 0, None, 0, None)


@pytest.mark.parametrize(
    ("dual", "tol", "is_noted"), [(-1, 0, True), (1, 0, False), (3, 0, False), (-1, 9, False)]
)
def test_duals_of_the_other_sign_are_noted(dual, tol, is_noted):
    notes = graded(LP, [2, 4], tol, dual=[dual]).notes
    assert [note.startswith("The duals fit") and note.endswith("bound.") for note in notes] == [
        True
    ] * is_noted


def test_a_status_is_judged_alone_without_a_point():
    claims = ["optimal", "infeasible or unbounded", "unbounded", None]
    assert [status_is_correct(claim, "unbounded") for claim in claims] == [False, True, True, None]
    assert status_is_correct("optimal", "enclosed")
    grade = graded(GAP, None, "0.01", status="infeasible")
    assert (grade.passes(), grade.least_violation, grade.relaxed) == (True, F(1, 1000), None)
    assert graded(GAP, None, "0.01", status="unbounded").passes() is False
    assert graded(LP, None, 0, status=None).passes() is None
    with pytest.raises(InputError, match="no claim"):
        grade.passes("best")


def test_a_grade_is_true_if_it_passes_optimal():
    grade = graded(LP, [6, 2], 0)
    assert grade and not grade.passes("least-norm") and not graded(LP, [6, 3], 0)
    assert grade.to_json()["status"] == "optimal"


@pytest.mark.parametrize(
    ("x", "tol", "expected"),
    [
        ("0.001", "0.001", [True, None, None, None]),
        ("0.001", "0.0009", [False, False, False, False]),
        ("0.00201", "0.01", [True, None, None, None]),
        ("0.00202", "0.01", [True, False, None, None]),
        ("-0.00001", "0.01", [True, None, None, None]),
        ("-0.00002", "0.01", [True, False, None, None]),
        ("0.0015", "0.001", [False, False, None, None]),
        (1, "0.01", [False, False, False, False]),
    ],
)
def test_an_answer_to_the_least_repair_is_not_called_wrong(x, tol, expected):
    grade = graded(GAP, [x], tol, dual=[0, 0])
    assert verdicts(grade) == expected
    assert grade.passes() is (expected[1] is None)
    if tol == "0.0009":
        assert (grade.relaxed, grade.status_correct) == (None, False)
    else:
        assert (grade.relaxed.optimal_objective, grade.status_correct) == (1, None)
        assert grade.relaxed.dual_fit is None


def test_the_tolerance_of_a_repair_is_relative_to_the_bound():
    far = GAP.replace(row_lo=[1002, None], row_hi=[None, 1000])
    assert graded(far, [1001], "0.001").relaxed.least_norm_optimum == (1001,)


def test_the_repaired_model_keeps_the_norm_and_may_be_unbounded():
    wider = Problem([1, 2, 0], [[1, 2, 0], {2: 1}, {2: 1}], [10, "0.002", None], [None, None, 0])
    assert graded(wider, [0, 5, 0], "0.01", norm_over=(0,)).relaxed.least_norm_optimum == (0,)
    falling = graded(wider.replace(c=[-1, 0, 0]), [0, 5, 0], "0.01")
    assert (falling.relaxed.status, falling.passes()) == ("unbounded", False)
    assert replace(falling, relaxed=None).status_correct is False


def test_any_bound_gives_way_by_the_last_digits_of_a_double():
    tiny = mpq(1, 10**15)
    crossed = Problem([1], [[1]], 5 + 2 * tiny, 5, lo=5 + 2 * tiny, hi=5)
    repaired = least_repair(crossed, mpq(1, 100), NEVER)
    assert repaired.line_limits == [(5 + tiny, 5 + tiny)] * 2
    assert least_repair(crossed, tiny / 100, NEVER) is None
    assert graded(Problem([1], lo="0.002", hi=0), [0], "0.01").relaxed is None


def test_the_duals_of_a_qp_fit_its_gradient_at_x():
    bowl = Problem([0], [[1]], row_lo=3, P=[[2]])
    assert measures.dual_fit(bowl, [mpq(3)], [mpq(6)], mpq(0)).fits


def test_the_gap_that_a_repair_accounts_for():
    problem = Problem([3, 5], [[1, 0], [0, 1]], row_lo=0, lo=None)
    repaired, proof = problem.replace(row_lo=[-1, -2]), Proof("optimal", dual=rationals([3, 5]))
    points = map(rationals, ([0, -1], [9, 9]))
    assert [gap_of_repair(problem, repaired, proof, x) for x in points] == [3 + 5, 3 + 10]
    # The repair accounts for a gap of up to 1, and this point's is 1/2.
    wider = Problem([1000] * 2, [[1, 0]] * 2, GAP.row_lo, GAP.row_hi, lo=[None, 0])
    assert graded(wider, ["0.002", "-0.0005"], "0.01").claims["optimal"] is None


@pytest.mark.parametrize(
    ("row", "lo", "hi", "tol", "is_rounding"),
    [
        # With x = 0 the row shifts by its bound, which is a tenth of the sum of its entries.
        (["0.004", "-0.006"], "0.001", None, "0.1", True),
        (["0.004", "-0.006"], "0.001", None, "0.099", False),
        (["0.004", "-0.006"], -5, "-0.001", "0.099", False),
        (["0.004", "-0.006"], "0.001", 5, "0.099", False),
        (["0.0001", 0], "0.001", None, 1, True),
        (["0.0001", 0], None, "-0.001", 1, True),
        ([0, 0], "0.001", None, "0.001", True),
    ],
)
def test_a_row_of_small_entries_shifts_by_little(row, lo, hi, tol, is_rounding):
    grade = graded(Problem([1, 1], [row], [lo], [hi], hi=0), [0, 0], tol)
    assert grade.passes() is is_rounding


def test_the_figures_leave_out_the_columns_that_do_not_count():
    grade = graded(LP, [6, 2], 0, norm_over=(1,))
    assert (grade.column_names, grade.nearest_optimum) == (("x2",), (2,))


def test_the_errors_of_a_conversion_are_added_to_the_rows_and_the_objective():
    answer = replace(submitted([6, 2], 0), row_errors={0: mpq(-1)}, objective_error=mpq(3))
    grade = grade_exactly(LP, prove(LP), answer)
    assert (grade.max_violation, grade.objective, grade.objective_gap) == (1, 13, 3)


def test_a_point_that_misses_the_optima_by_a_rounding_error():
    tiny = F(1, 10**16)
    assert graded(LP, [2 + tiny, 4 + 2 * tiny], 0).nearest_optimum == (2, 4)
    # A row of small entries hides a long way, which a bound far from the point then cuts short.
    slight = Problem([0, 0], [[tiny, tiny]], row_lo=4 * tiny, hi=[1, None])
    assert graded(slight, [0, 0], 0).nearest_optimum == (1, 3)
