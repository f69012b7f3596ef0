"""`check` and `assert_optimal` take what the other calls give."""

import pytest
import scipy.optimize

import reflsn
from reflsn import InputError, Problem, check
from reflsn.schemes import iterate
from reflsn.testing import Answer, adapter, assert_least_norm, assert_optimal

# Its optima are the segment from (3, 0) to (0, 3).
SEGMENT = Problem([1, 1], [[1, 1]], row_lo=[3])
SHORT = Problem([1], [[1]], row_lo=2, hi=1)
# min t with t ≥ |x − 1|, as a modelling package writes it.
HELPED = Problem([1, 0], [[1, -1], [1, 1]], [-1, 1], lo=None, column_names=["t", "x"])


@pytest.mark.parametrize("solve", [reflsn.solve, iterate, adapter("highs").solve])
def test_a_solution_a_run_and_an_answer(solve):
    grade = assert_optimal(SEGMENT, solve(SEGMENT))
    assert (grade.claimed_status, grade.objective) == ("optimal", 3)
    assert assert_optimal(SHORT, solve(SHORT)).status_correct
    assert not check(Problem([1]), solve(SHORT))


def test_a_solution_brings_its_duals():
    assert assert_least_norm(SEGMENT, reflsn.solve(SEGMENT)).dual_fit.fits


@pytest.mark.parametrize("linprog", [reflsn.linprog, scipy.optimize.linprog])
def test_a_result_of_linprog(linprog):
    assert check(SEGMENT, linprog([1, 1], [[-1, -1]], [-3])).status_correct
    assert check(SHORT, linprog([1], [[-1]], [-2], bounds=(0, 1))).status_correct


def test_the_codes_of_scipys_other_solvers_claim_nothing():
    grade = check(SEGMENT, scipy.optimize.OptimizeResult(x=[3, 0], status=2))
    assert grade and grade.claimed_status is None


def test_an_enclosure(fixtures):
    program = reflsn.read(fixtures / "nonlinear" / "disc.toml")
    assert check(program, reflsn.solve(program, digits=12), paper_bounds=False)


@pytest.mark.parametrize("kind", [str, lambda path: path])
def test_a_path(tmp_path, kind):
    (tmp_path / "x.sol").write_text("x2 4\n")
    grade = check(SEGMENT, kind(tmp_path / "x.sol"))
    assert grade.objective_gap == 1 and "1 of 2 variables" in grade.notes[0]
    with pytest.raises(AssertionError, match="1 worse than optimal"):
        assert_optimal(SEGMENT, kind(tmp_path / "x.sol"))
    with pytest.raises(InputError, match="absent"):
        assert_optimal(SEGMENT, kind(tmp_path / "absent.sol"))


def test_the_text_of_a_number_is_still_a_point():
    assert check(Problem([1], lo="1/3"), "1/3", tol=0)


@pytest.mark.parametrize("answer", [Answer("crash"), reflsn.solve(SEGMENT, time_limit=0)])
def test_an_answer_that_claims_nothing_does_not_pass(answer):
    with pytest.raises(AssertionError, match="no point, so it claims nothing"):
        assert_optimal(SHORT, answer)


def test_auxiliary_columns_take_their_best_values_unless_they_are_given():
    for point in ([4], {"x": 4}):
        grade = check(HELPED, point, norm_over=["x"])
        assert (grade.objective, grade.max_violation, grade.distance2_to_least_norm) == (3, 0, 9)
        assert (grade.column_names, grade.nearest_optimum) == (("x",), (1,))
    grade = check(HELPED, [5, 1], norm_over=["x"])
    assert (grade.objective, grade.claims["optimal"], grade.claims["least-norm"]) == (
        5,
        False,
        True,
    )


def test_a_point_that_no_auxiliary_value_saves_shows_its_whole_violation():
    assert check(HELPED.replace(hi=[2, None]), [4], norm_over=["x"]).max_violation == 1


def test_a_reference_must_have_the_same_norm():
    with pytest.raises(InputError, match="other columns"):
        check(SEGMENT, [0, 3], reference=reflsn.solve(SEGMENT, norm_over=["x1"]))


def test_the_report_reconciles_optimal_with_not_accurate():
    flat = Problem(["1e-9"], hi=1)
    assert "the value is right, yet x is 1 from any optimum" in str(check(flat, [1]))
    assert "Accurate but not optimal" in str(check(Problem([10**9]), ["1e-7"]))
    assert "but not" not in str(check(flat, [0]))
