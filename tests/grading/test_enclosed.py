"""Nonlinear programs are graded against an enclosure, and nothing is guessed."""

from fractions import Fraction as F

import mpmath
import pytest

from reflsn import check
from reflsn.grading import CLAIMS
from reflsn.nonlinear import Program

# The optimum is (3/5, 4/5), with the value 16 and the dual −4.
DISC = Program(["x", "y"], minimize="(x - 3)**2 + (y - 4)**2", subject_to=["x**2 + y**2 <= 1"])
EXPONENTIAL = Program(["x"], minimize="exp(x) + x**2 - 4*x")


@pytest.fixture(scope="module")
def root():
    """2 − W(e²/2), the optimum of EXPONENTIAL."""
    with mpmath.workdps(130):
        return F(mpmath.nstr(2 - mpmath.lambertw(mpmath.e**2 / 2), 120))


def test_the_intervals_hold_the_true_figures():
    grade = check(DISC, [1, 1])
    truth = {"max_violation": 1, "objective_gap": -3, "distance2_to_optimal_set": F(1, 5)}
    for name, value in truth.items():
        lo, hi = grade.intervals[name]
        assert lo <= value <= hi and hi - lo < F(1, 10**25)
    assert [grade.claims[claim] for claim in CLAIMS] == [False] * 4
    assert (grade.worst_violation.name, grade.worst_violation.side) == ("c1", "upper")
    assert grade.bound2 and min(grade.bound2.values()) >= F(1, 5)


def test_digits_rise_until_a_close_call_is_decided(root):
    for nudge, verdict in ((-1, True), (1, False)):
        x = root + F(1, 10**6) + F(nudge, 10**100)
        assert check(EXPONENTIAL, [x], paper_bounds=False).claims["accurate"] is verdict


def test_what_no_enclosure_can_decide_stays_open():
    program = Program(["x"], minimize="(x - 2)**2", subject_to=["exp(x) <= exp(1)"])
    grade = check(program, [1], tol=0, paper_bounds=False)
    assert grade.passes("feasible") is None and not grade
    assert str(grade).startswith("UNDECIDED")


def test_correct_digits(root):
    assert check(EXPONENTIAL, [root + F(3, 10**13)]).correct_digits == 12


def test_maximising_with_an_equality():
    program = Program(["x", "y"], maximize="-x**2 - y**2", subject_to=["x + y == 2"])
    grade = check(program, [2, 0])
    assert abs(grade.objective_gap - 2) < F(1, 10**25) and grade.claims["feasible"]
    assert check(program, [0, 1]).failed_violation.side == "lower"
    assert check(program, [1, 1], [-2]).dual_fit.fits is True
    assert check(program, [1, 1], [2]).dual_fit.fits is False


def test_duals():
    assert check(DISC, ["0.6", "0.8"], [-4], paper_bounds=False).dual_fit.fits is True
    fit = check(DISC, ["0.6", "0.8"], [-3], paper_bounds=False).dual_fit
    assert (fit.fits, fit.max_violation, fit.violation_at) == (False, F(8, 5), ("column", "y"))


def test_a_claim_of_infeasible_is_wrong():
    grade = check(DISC, status="infeasible")
    assert grade.passes() is False and "has an optimum" in str(grade)


ENTROPY = Program(["x", "y"], minimize="x*log(x) + y*log(y)", subject_to=["x + y == 1", "y <= 0"])


def test_a_program_with_a_domain_is_graded_against_its_local_enclosure():
    program = Program(["x"], maximize="log(x) - x/3")
    assert check(program, ["3.000000001"], []).claims == dict.fromkeys(CLAIMS, True)
    lo, hi = check(program, [4]).intervals["distance2_to_optimal_set"]
    assert lo <= 1 <= hi and not check(program, [4])


def test_the_edge_of_the_domain_is_feasible_and_a_hair_beyond_it_is_not():
    grade = check(ENTROPY, [1, 0], [1, 0])
    assert grade and grade.dual_fit is None and "no gradient" in str(grade)
    grade = check(ENTROPY, [1, "-1e-20"])
    assert [grade.claims[claim] for claim in CLAIMS] == [False, False, True, True]
    assert "outside the domain of y*log(y)" in str(grade)
    assert grade.to_json()["failed_violation"]["part"] == "domain"
    assert check(ENTROPY, [9, "-1e-20"]).max_violation > 7


@pytest.mark.parametrize("x", [0, "-1e-9"])
def test_a_pole_and_its_far_side_are_outside_the_domain(x):
    grade = check(Program(["x"], minimize="x", subject_to=["1/x <= 1"]), [x])
    assert grade.passes("feasible") is False and "outside the domain" in str(grade)


def test_an_infeasible_program():
    program = Program(["x"], minimize="x", subject_to=["x**2 <= 1", "x >= 1 + 1e-12"])
    assert check(program, status="infeasible")
    grade = check(program, [2], status="optimal")
    assert grade.passes() is grade.status_correct is False and "is infeasible" in str(grade)
    assert check(program, [1]).passes() is None
