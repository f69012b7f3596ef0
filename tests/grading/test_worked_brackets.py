"""Grades against a bracket of the optimal value, which says nothing about distances."""

from fractions import Fraction as F

from reflsn.grading import enclosed_grade
from reflsn.grading.figures import status_is_correct
from reflsn.model.deadline import NEVER
from reflsn.nonlinear import Program, verify
from tests.grading.test_worked_grades import submitted
from tests.nonlinear.proof.test_edges_of_ties import NEAR_VALLEY, VALLEY


def test_only_feasibility_and_the_value_are_graded():
    # The bracket is [4.94, 5.06], and the value at (0, 0) is 6.
    known = verify(VALLEY, NEAR_VALLEY)
    for tol, optimal in (("1/4", True), ("1/5", None), ("1/10", False)):
        grade, enclosure = enclosed_grade.grade_enclosed(
            VALLEY, submitted([0, 0], tol), NEVER, known
        )
        claims = {"feasible": True, "optimal": optimal, "accurate": None, "least-norm": None}
        assert (grade.claims, grade.least_norm_optimum, enclosure) == (claims, None, known)
        assert grade.intervals["optimal_objective"] == (F(494, 100), F(506, 100))
        assert grade.notes[0].startswith("There seem to be many") and len(grade.notes) == 1 + (
            optimal is None
        )


def test_a_doubt_about_feasibility_alone_asks_for_more_digits():
    model = Program(["x", "y"], minimize="(x - 1)**2", subject_to="exp(x - y) <= exp(2)")
    grade, _ = enclosed_grade.grade_enclosed(model, submitted([3, 1], 0), NEVER)
    assert (grade.claims["feasible"], grade.claims["optimal"]) == (None, False)
    assert "With 240 digits" in grade.notes[-1]


def test_a_bracket_stands_for_an_optimum():
    assert status_is_correct("optimal", "bracketed")
    assert not status_is_correct("unbounded", "bracketed")
