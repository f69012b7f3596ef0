"""Grades against intervals so wide that it matters which end each figure comes from."""

from dataclasses import replace
from fractions import Fraction as F
from types import SimpleNamespace

import pytest
from gmpy2 import mpq

from reflsn.grading import CLAIMS, enclosed_duals, enclosed_figures, enclosed_grade, ranges
from reflsn.grading.figures import DualFit, Violation
from reflsn.grading.grade import Grade
from reflsn.model.deadline import NEVER
from reflsn.nonlinear import Interval, Program, UndecidedError, Values
from tests.grading.test_worked_grades import rationals, submitted, verdicts

# The objective is 9 at the centre, and the stated range of the optimal value is [8, 10].
ROWS = ["x <= 5", "y >= 1", "x - y == -1"]
BOWL = Program(["x", "y"], minimize="x**2", subject_to=ROWS)


def enclosure(radius=1, x=(3, 4), convexity="proved", values=(8, 10)):
    return SimpleNamespace(
        status="enclosed",
        x=x,
        radius=radius,
        objective=9,
        convexity=convexity,
        _objective_range=lambda _: values,
        _signs=(),
    )


def graded(x, tol, program=BOWL, around=None, **more):
    around = around or enclosure()
    return enclosed_grade._grade(program, around, submitted(x, tol, **more), 5, NEVER)


def interval(lo, hi):
    return Interval(F(lo), F(hi))


def test_arithmetic_on_ranges():
    assert ranges.difference((1, 2), (10, 20)) == (-19, -8)
    assert ranges.scaled((1, 2), -3) == (-6, -3)
    signed = [(2, 3), (-3, -2), (-3, 2), (-2, 3)]
    assert list(map(ranges.magnitude, signed)) == [(2, 3), (2, 3), (0, 3), (0, 3)]


def test_every_figure_of_a_grade():
    missed = Violation(1, "row", "c1", "upper", 5)
    assert graded([6, 8], "0.01") == Grade(
        status="enclosed",
        claimed_status="optimal",
        status_correct=True,
        tol=F(1, 100),
        column_names=("x", "y"),
        claims=dict.fromkeys(CLAIMS, False),
        max_violation=1,
        worst_violation=missed,
        failed_violation=missed,
        objective=36,
        optimal_objective=9,
        objective_gap=27,
        distance2_to_optimal_set=25,
        nearest_optimum=(3, 4),
        distance2_to_least_norm=25,
        least_norm_optimum=(3, 4),
        correct_digits=0,
        intervals={
            "optimal_objective": (8, 10),
            "max_violation": (1, 1),
            "objective": (36, 36),
            "objective_gap": (26, 28),
            "distance2_to_optimal_set": (16, 36),
            "distance2_to_least_norm": (16, 36),
        },
    )
    (note,) = graded(None, 0, around=enclosure(convexity="assumed")).notes
    assert note.startswith("This grade rests on the model's word")


@pytest.mark.parametrize(
    ("tol", "expected"), [("3/2", True), ("1.49", None), ("2/3", None), ("0.66", False)]
)
def test_a_distance_of_4_to_6_beside_a_norm_of_4_to_6(tol, expected):
    assert verdicts(graded([6, 8], tol))[2:] == [expected] * 2


@pytest.mark.parametrize(
    ("tol", "expected"), [(1, True), ("0.99", None), ("0.6", None), ("0.59", False)]
)
def test_a_gap_of_6_to_8_beside_a_value_of_8_to_10(tol, expected):
    assert verdicts(graded([4, 5], tol))[:2] == [True, expected]


@pytest.mark.parametrize(
    ("feasible", "value", "optimal"), [(None, 9, None), (None, 99, False), (False, 9, False)]
)
def test_only_a_feasible_point_is_optimal(feasible, value, optimal):
    grade = replace(graded(None, 1), claims={"feasible": feasible})
    assert enclosed_figures.with_gap(grade, (mpq(value),) * 2, False).claims["optimal"] is optimal


def test_the_gap_of_a_maximum():
    assert graded([4, 5], 0, Program(["x", "y"], maximize="-x**2")).objective_gap == 25


@pytest.mark.parametrize(
    ("radius", "x", "digits"), [(1, 101, 2), ("1.001", 101, 1), ("0.01", 0, 2), ("0.011", 0, 1)]
)
def test_correct_digits_take_the_longest_distance_and_the_least_norm(radius, x, digits):
    assert graded([x, 0], 0, around=enclosure(radius, (x, 0))).correct_digits == digits


def test_a_root_is_rounded_outwards():
    low, high = enclosed_figures.blurred_root(mpq(2, 3), mpq(0), 5)
    assert low**2 < mpq(2, 3) < high**2 and high - low == mpq(1, 10**15)
    assert enclosed_figures.blurred_root(mpq(1), mpq(3), 5) == (0, 4)


def test_each_side_that_may_be_missed():
    values = [interval(-1, "1/2"), interval(2, 3), interval(-4, 5)]
    found = list(enclosed_grade._violations(BOWL, rationals(["-1/2", 0]), values))
    assert [most for _, most in found] == [
        Violation(F(1, 2), "row", "c1", "upper", 5),
        Violation(3, "row", "c2", "lower", 1),
        Violation(5, "row", "c3", "upper", -1),
        Violation(4, "row", "c3", "lower", -1),
        Violation(F(1, 2), "column", "x", "lower", 0),
    ]
    assert [least.amount for least, _ in found] == [0, 2, 0, 0, F(1, 2)]
    values = [None, interval(-1, 0), interval(-3, -2)]
    ((least, most),) = enclosed_grade._violations(BOWL, rationals([0, "1/2"]), values)
    assert (least.amount, most.amount) == (2, 3)


@pytest.mark.parametrize(("tol", "feasible"), [(3, True), (2, None), ("1.9", False)])
def test_a_violation_of_2_to_3(tol, feasible):
    small, least, most = (Violation(amount, "row", "c", "upper", 0) for amount in (1, 2, 3))
    grade = enclosed_grade._with_violations(graded(None, tol), [(small, small), (least, most)])
    assert (grade.claims["feasible"], grade.intervals["max_violation"]) == (feasible, (2, 3))
    assert (grade.max_violation, grade.worst_violation) == (3, most)
    assert grade.failed_violation == (most if feasible is False else None)


@pytest.mark.parametrize(
    ("argument", "side", "amounts"),
    [((-3, -2), "lower", (2, 3)), (("1/2", 1), "upper", (F(1, 2), 1)), ((0, 0), "lower", (0, 0))],
)
def test_no_tolerance_excuses_a_point_outside_the_domain(monkeypatch, argument, side, amounts):
    monkeypatch.setattr(enclosed_grade, "domain_fault", lambda *_: ("1/x", interval(*argument)))
    grade = graded([3, 4], 100)
    assert grade.claims == dict(zip(CLAIMS, [False, False, True, True]))
    assert grade.failed_violation == Violation(amounts[1], "domain", "1/x", side, 0)
    assert (grade.intervals["max_violation"], grade.objective) == (amounts, None)


def test_a_point_at_a_pole_and_one_with_no_gradient():
    program = Program(["x", "y"], minimize="1/x - sqrt(y)")
    assert graded([-1, 1], 0, program).failed_violation.part == "domain"
    grade = graded([1, 0], 0, program, dual=[])
    assert grade.dual_fit is None and grade.notes[0].startswith("The duals are not graded")
    assert graded([3, 4], 0, dual=[0, 0, 0]).dual_fit.complementarity == 18


@pytest.mark.parametrize("sense", [1, -1])
def test_the_fit_of_duals(monkeypatch, sense):
    goal = {"minimize" if sense > 0 else "maximize": "x"}
    program = Program(["x", "y", "z"], free=["z"], subject_to=ROWS, **goal)
    # With u = (2, −1/2, −1), the multipliers of x, y and z lie in [3, 6], [−4, −2] and [−1, 1].
    slopes = [[(1, 2), (-4, -2), (0, 0)], [(1, 2), (0, 0), (0, 0)], [(0, 0)] * 3]
    slopes += [[(0, 0), (0, 0), (-1, 1)]]
    gradients = [[interval(*ends) for ends in row] for row in slopes]
    gradients[0] = [interval(*ranges.scaled(slope, sense)) for slope in gradients[0]]
    monkeypatch.setattr(enclosed_duals, "enclose_gradients", lambda *_: gradients)

    def fit(tol, objective):
        values = Values(interval(*objective), (interval(-2, -1), interval(5, 5), interval(1, 2)))
        monkeypatch.setattr(enclosed_duals, "enclose_values", lambda *_, **__: values)
        dual = rationals([-2 * sense, F(-sense, 2), sense])
        x = rationals([-2, 7, 1])
        return enclosed_duals.enclosed_dual_fit(program, x, dual, mpq(tol), 5, NEVER)

    # The products add up to between 9 and 18, beside an objective of 2 to 3.
    assert fit(9, (2, 3)) == DualFit(True, 4, ("column", "y"), 18, ("column", "x"))
    assert [fit(tol, (2, 3)).fits for tol in ("8.9", 3, "2.9")] == [None, None, False]
    # The worst multiplier is between 2 and 4 in size, and so is the steepest slope.
    edges = (2, "1.9", "0.5", "0.49")
    assert [fit(tol, (99, 99)).fits for tol in edges] == [True, None, None, False]


@pytest.mark.parametrize(
    ("dual", "expected"),
    [
        ([0, -3, 0], DualFit(False, 3, ("row", "c2"), 12, ("column", "y"))),
        ([0, 0, 0], DualFit(True, 0, None, 0, None)),
        (["-1/2", 0, 0], DualFit(False, 0, None, F(5, 2), ("row", "c1"))),
    ],
)
def test_the_sign_of_a_rows_multiplier(dual, expected):
    assert graded([0, 4], 0, dual=dual).dual_fit == expected


def test_the_multiplier_of_a_free_column_must_be_zero():
    program = Program(["x", "y"], free=["x"], minimize="x**2")
    assert graded([3, 4], 0, program, dual=[]).dual_fit == DualFit(
        False, 6, ("column", "x"), 0, None
    )


@pytest.mark.parametrize(
    ("x", "tol", "radii", "asked", "accurate"),
    [
        ([3, 4], 0, [0], [30], True),
        (None, 0, [1], [30], None),
        ([3, 4], F(1, 2**100), [1, 0], [41, 82], True),
        ([3, 4], "0.1", [1] * 4, [30, 60, 120, 240], None),
        ([3, 4], "0.1", [1, 1], [30, 60, 120], None),
    ],
)
def test_the_digits_double_until_all_is_decided(monkeypatch, x, tol, radii, asked, accurate):
    calls, enclosures = [], [enclosure(radius, values=(9, 9)) for radius in radii]

    def solve(program, digits, time_limit):
        calls.append((program, digits))
        if len(calls) > len(radii):
            raise UndecidedError("no smaller ball was proved")
        return enclosures[len(calls) - 1]

    monkeypatch.setattr(enclosed_grade.nonlinear, "solve", solve)
    grade, last = enclosed_grade.grade_enclosed(BOWL, submitted(x, tol), NEVER)
    assert calls == [(BOWL, digits) for digits in asked]
    assert grade.claims["accurate"] is accurate and last is enclosures[-1]
    is_open = x is not None and accurate is None
    assert [f"With {asked[len(radii) - 1]} digits" in note for note in grade.notes] == [1] * is_open


def test_a_point_of_an_infeasible_program():
    program = Program(["x"], minimize="x", subject_to=["x <= 1", "x >= 1.5"])

    def grade(x, tol):
        return enclosed_grade.grade_enclosed(program, submitted(x, tol), NEVER)[0]

    assert (grade(None, 0).status, grade(None, 0).max_violation) == ("infeasible", None)
    far, near = grade([1], 0), grade([1], 1)
    assert (verdicts(far), far.status_correct) == ([False] * 4, False)
    assert (verdicts(near), near.status_correct) == ([True, None, None, None], None)
    assert near.notes[0].startswith("No point meets every constraint")


def test_a_multiplier_of_the_wrong_sign_fails_by_itself():
    assert graded([0, 0], 0, dual=[0, -3, 0]).dual_fit == DualFit(False, 3, ("row", "c2"), 0, None)
    assert graded([0, 0], 1, dual=["1/2", -3, 0]).dual_fit.fits is False


def test_irrational_figures_get_the_digits_that_are_asked_for():
    # At x = 1 the products are 3 − e for the row and 1 + e for the column.
    program, x = Program(["x"], minimize="x", subject_to=["exp(x) <= 3"]), rationals([1])
    fit = enclosed_duals.enclosed_dual_fit(program, x, rationals([-1]), mpq(0), 200, NEVER)
    assert 0 <= fit.complementarity - 4 < F(1, 10**200)
    program = Program(["x"], minimize="x", subject_to=["exp(x) <= 2", "x <= -1"])
    grade, _ = enclosed_grade.grade_enclosed(program, submitted([2], 0), NEVER)
    low, high = grade.intervals["max_violation"]
    assert 0 < high - low < F(1, 10**240)


def test_with_a_known_enclosure_nothing_is_solved_even_in_doubt():
    known = enclosure(1, values=(9, 9))
    grade, last = enclosed_grade.grade_enclosed(BOWL, submitted([3, 4], "0.1"), NEVER, known=known)
    assert grade.claims["accurate"] is None and last is known
