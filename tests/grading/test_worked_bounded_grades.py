"""Grades with no solve, against an enclosure, and against a stored proof, all worked by hand."""

import json
import random
from dataclasses import replace
from fractions import Fraction as F
from types import SimpleNamespace

import pytest
from gmpy2 import mpq

import reflsn
from reflsn import InputError, Problem, TimeLimitError, check
from reflsn.cli.main import main
from reflsn.exact.workspace import Workspace
from reflsn.grading.bounded_grade import grade_by_enclosure, grade_so_far, grade_without_solving
from reflsn.grading.inputs import Submission
from reflsn.model.deadline import Deadline
from reflsn.strategies import plant
from tests.certificates.test_enclosure import BOWL, CAP, NEAR, changed

# The optimum is (2/3, 0), with the value 2/3 and the dual 1/3.
LP = Problem([1, 2], [[3, 1]], row_lo=2)
HIGH = Problem([-1, -2], [[3, 1]], row_lo=2, maximize=True)
OPEN = {"feasible": True, "optimal": None, "accurate": None, "least-norm": None}


def unsolved(problem, x, dual=None, **options):
    def no_solver(stage):
        assert "hint" not in stage and "checking the proof" not in stage

    return check(problem, x, dual, no_solve=True, time_limit=Deadline(None, no_solver), **options)


@pytest.mark.parametrize(("problem", "sense"), [(LP, 1), (HIGH, -1)])
def test_rounded_duals_and_a_point_near_x_settle_the_value(problem, sense):
    grade = unsolved(problem, ["0.6666666666", 0], [sense * F("0.3333333")], status="optimal")
    assert grade.objective_bound == sense * F("0.6666666")
    assert grade.gap_bound == F("0.0000000666") and grade.bound_is_upper == problem.maximize
    assert grade.intervals["optimal_objective"] == tuple(
        sorted([grade.objective_bound, sense * F(2, 3)])
    )
    assert grade.claims == OPEN | {"optimal": True} and grade.max_violation == F("2e-10")
    assert (grade.status, grade.status_correct, grade.claimed_status) == (
        "optimal",
        True,
        "optimal",
    )
    assert grade.optimal_objective is grade.objective_gap is None
    assert (grade.passes("status"), grade.passes("accurate")) == (True, None)


def test_an_exact_answer_is_proved_accurate_and_a_rounded_one_is_not():
    grade = unsolved(LP, ["2/3", 0], ["1/3"])
    assert grade.claims == OPEN | {"optimal": True, "accurate": True}
    assert (grade.optimal_objective, grade.objective_gap, grade.gap_bound) == (F(2, 3), 0, 0)
    assert unsolved(LP, ["0.6666666", 0], ["1/3"]).claims == OPEN | {"optimal": True}
    assert unsolved(LP, ["2/3", 0], ["1/3"], tol=0)


def test_a_poor_answer_is_undecided_and_says_how_poor_it_may_be():
    grade = unsolved(LP, [0, 2], ["1/3"])
    assert (grade.claims, grade.gap_bound, grade.passes()) == (OPEN, F(10, 3), None)
    assert str(grade).startswith("UNDECIDED: without a solve") and "3.334" in str(grade)


def test_without_duals_there_are_residuals_and_no_bound():
    grade = unsolved(LP, ["2/3", 0], status="optimal")
    assert (grade.status, grade.claims, grade.objective) == ("undecided", OPEN, F(2, 3))
    assert grade.objective_bound is grade.status_correct is None
    assert [grade.passes(name) for name in ("feasible", "status", "duals")] == [True, None, None]
    assert unsolved(Problem([1], lo=2), [2]).objective_bound == 2


def test_an_infeasible_point_fails_whatever_its_value():
    grade = unsolved(LP, [0, "1/3"], ["1/3"])
    assert grade.claims == OPEN | {"feasible": False, "optimal": False}
    assert (grade.status, grade.gap_bound) == ("undecided", 0)
    assert str(grade).startswith("FAIL: x is not optimal at tol 1e-06: it misses the lower bound")


def test_a_point_that_beats_the_optimum_by_a_small_violation_does_not_pass():
    tiny = Problem([1], [["1e-7"]], row_lo="1e-7", hi=5)
    assert unsolved(tiny, [0], [0]).passes() is None
    grade = unsolved(Problem([10**7], [[1]], row_lo=0, lo=None), ["-1e-7"], [10**7 - 1])
    assert grade.passes() is False and "1 better than optimal" in str(grade)
    crossed = Problem([0], [[1], [1]], [0, None], [None, "-1e-9"], lo=None)
    assert (unsolved(crossed, [0], [0, 0]).passes(), check(crossed, [0]).status) == (
        None,
        "infeasible",
    )


@pytest.mark.parametrize(("farkas", "verdict"), [([0.3333], True), ([-1], None), (None, None)])
def test_a_farkas_vector_settles_infeasibility(farkas, verdict):
    short = Problem([-5], [[3]], row_lo=2, hi="0.6", offset=9, P=[[1]])
    grade = unsolved(short, {"status": "infeasible", "farkas": farkas})
    assert grade.passes() is verdict and str(grade).startswith("PASS" if verdict else "UNDECIDED")
    assert (
        unsolved(short.replace(hi="2/3"), {"status": "infeasible", "farkas": [1]}).passes() is None
    )


def test_a_program_that_is_not_convex_is_refused():
    with pytest.raises(reflsn.NotConvexError):
        unsolved(Problem([0], P=[[-1]], hi=1), [0])


@pytest.mark.parametrize("rank", [0, "any"])
def test_no_verdict_without_a_solve_contradicts_the_exact_one(rank):
    passed = 0
    for seed in range(30):
        planted, chance = plant(seed, rank=rank), random.Random(seed)
        exact, sense = reflsn.solve(planted.problem), -1 if planted.problem.maximize else 1
        for size in (1e-14, 1e-7, 1e-3):
            x, dual = (
                [v * F(1 + size * chance.uniform(-1, 1)) for v in vector]
                for vector in (exact.x, exact.dual)
            )
            quick = unsolved(planted.problem, x, dual)
            full = check(planted.problem, x, reference=exact, paper_bounds=False)
            assert all(quick.claims[name] in (None, full.claims[name]) for name in full.claims)
            assert (
                quick.objective_bound is None
                or sense * (exact.objective - quick.objective_bound) >= 0
            )
            passed += size < 1e-13 and bool(quick)
    assert passed >= 25


@pytest.mark.parametrize(("problem", "sense"), [(BOWL, 1), (CAP, -1)])
def test_a_grade_against_a_wide_enclosure(problem, sense):
    # The ball has its centre at (3, 3.99) and the radius 0.2, and the value is ±25 within 2.5.
    stored = changed(NEAR, radius=F(1, 5), objective=25 * sense, objective_radius=F(5, 2))
    grade = check(problem, [3, "4.99"], [2 * sense], "optimal", reference=stored, tol="1/5")
    assert (grade.status, grade.status_correct) == ("enclosed", True)
    assert (grade.optimal_objective, grade.objective_gap) == (25 * sense, F("8.9001"))
    assert grade.intervals["objective_gap"] == (F("6.4001"), F("11.4001"))
    assert grade.intervals["distance2_to_least_norm"] == (F(16, 25), F(36, 25))
    assert grade.least_norm_optimum == grade.nearest_optimum == (3, F("3.99"))
    assert grade.claims == OPEN | {"optimal": False} and grade.dual_fit is not None
    assert check(problem, status="infeasible", reference=stored).passes() is False


def test_an_enclosure_gives_the_exact_grades_verdicts():
    for x in (["2/3", 0], ["0.66666667", 0], ["0.6667", 0], [0, 2], [0, 0]):
        exact, near = check(LP, x), check(LP, x, enclose=True)
        assert (near.status, near.claims) == ("enclosed", exact.claims)
        assert near.correct_digits == min(exact.correct_digits, 29)
    assert check(LP, ["2/3", 0], enclose=True, tol="1e-60", require="accurate")
    assert check(LP, ["2/3", 0], enclose=True, tol=0).passes() is None
    assert check(LP, {"x2": 0}, enclose=True, norm_over=["x2"]).least_norm_optimum == (0,)


@pytest.mark.parametrize("how", [{"enclose": True}, {"no_solve": True}])
def test_the_other_parts(how):
    answer = {"status": "optimal", "x": ["2/3", 0], "dual": ["1/3"], "objective": "2/3"}
    answer["basis"] = ["basic", "lower"], ["lower"]
    holds = {name: part.holds for name, part in check(LP, answer, **how).parts.items()}
    assert holds == {"objective": True, "duals": how.get("enclose"), "basis": True}
    wrong = answer | {"objective": 1, "basis": (["lower", "basic"], ["lower"])}
    grade = check(LP, wrong, **how)
    assert (grade.passes("objective"), grade.passes("basis")) == (False, False)


@pytest.mark.parametrize("options", [{}, {"enclose": True}])
def test_a_stored_proof_is_checked_and_spares_the_solve(options, tmp_path):
    solution, stages = reflsn.solve(LP, **options), []
    (path := tmp_path / "proof.json").write_text(json.dumps(solution.certificate))
    for reference in solution, solution.certificate, path:
        watched = {"time_limit": Deadline(None, stages.append), "paper_bounds": False}
        grade = check(LP, ["2/3", 0], reference=reference, **watched)
        assert grade and grade.status == solution.status and "checking convexity" not in stages
        for other in LP.replace(row_lo=3), Problem([1]):
            with pytest.raises(InputError, match=r"^reference does not solve this problem"):
                check(other, [0] * other.n, reference=reference)


def test_a_stored_proof_of_a_nonlinear_program(fixtures):
    program = reflsn.read(fixtures / "nonlinear" / "lambert.toml")
    stored = json.loads((fixtures / "nonlinear" / "lambert.certificate.json").read_text())
    assert check(program, stored["x"], reference=stored, require="accurate")
    with pytest.raises(InputError, match="reference does not solve"):
        check(program, stored["x"], reference=stored | {"radius": "0"})
    with pytest.raises(InputError, match="no_solve"):
        check(program, stored["x"], no_solve=True)


@pytest.mark.parametrize(
    "options",
    [
        {"no_solve": True, "repair": 1},
        {"no_solve": True, "enclose": True},
        {"no_solve": True, "reference": NEAR},
        {"no_solve": "yes"},
        {"enclose": True, "repair": 1},
        {"reference": NEAR, "repair": 1},
    ],
)
def test_options_that_clash_are_refused(options):
    with pytest.raises(InputError, match=r"no_solve|repair"):
        check(BOWL, [3, 4], **options)


@pytest.mark.parametrize(("dual", "bound"), [(["1/4"], F(1, 2)), (None, F(2, 3))])
def test_at_a_time_limit_the_error_holds_what_was_proved(dual, bound):
    def late(stage):
        if "optimal face" in stage:
            raise TimeLimitError("the time limit was reached")

    with pytest.raises(TimeLimitError) as caught:
        check(LP, [0, 2], dual, time_limit=Deadline(1000, late))
    proved = caught.value.proved
    assert (proved.claims, proved.objective, proved.objective_bound) == (OPEN, 4, bound)


def test_the_command_line(tmp_path, capsys):
    model, proof, answer, dual = (str(tmp_path / n) for n in ("m.lp", "p.json", "x.sol", "y.sol"))
    reflsn.write(LP, model)
    (tmp_path / "x.sol").write_text("x1 0.66666667\nx2 0\n")
    (tmp_path / "y.sol").write_text("r1 0.33333333\n")

    def run(*words):
        status = main(["check", model, answer, "--json", *words])
        return status, json.loads(capsys.readouterr().out or "{}")

    status, grade = run("--no-solve", "--dual", dual)
    assert (status, F(grade["objective_bound"])) == (0, F("0.66666666"))
    status, grade = run("--no-solve")
    assert (status, grade["objective_bound"], grade["passed"]) == (3, None, None)
    assert run("--enclose")[1]["status"] == "enclosed"
    (tmp_path / "p.json").write_text(json.dumps(reflsn.solve(LP).certificate))
    assert run("--reference", proof)[1]["optimal_objective"] == "2/3"
    (tmp_path / "p.json").write_text(json.dumps(reflsn.solve(LP).certificate | {"objective": "1"}))
    assert run("--reference", proof) == (2, {})


def test_a_distance_is_as_sharp_as_the_enclosure():
    tiny = mpq(1, 10**30)
    ball = SimpleNamespace(
        x=[mpq(2, 3), mpq(0)], radius=tiny, objective=mpq(2, 3), objective_radius=tiny
    )
    grade = grade_by_enclosure(LP, ball, Submission([mpq(1), mpq(1)], None, "optimal", mpq(0)))
    low, high = grade.intervals["distance2_to_optimal_set"]
    assert low <= F(10, 9) <= high < low + F(1, 10**28) and grade.column_names == ("x1", "x2")


@pytest.mark.parametrize(("problem", "sense"), [(LP, 1), (HIGH, -1)])
def test_the_gap_without_a_solve_has_the_models_sense_and_a_conversions_error(problem, sense):
    answer = Submission([mpq(2, 3), mpq(0)], [mpq(sense, 3)], "optimal", mpq(0))
    answer = replace(answer, objective_error=mpq(sense))
    lo, hi = grade_without_solving(problem, answer, None, Workspace()).intervals["objective_gap"]
    assert lo <= 1 <= hi < lo + F(1, 1000)


def test_a_farkas_vector_is_not_judged_by_the_objective():
    # At 0 the square of a free column would lend the missing bound its curvature.
    feasible = Problem([0], [[1]], row_lo=2, lo=None, P=[[1]])
    assert unsolved(feasible, {"status": "infeasible", "farkas": [1]}).passes() is None
    short = Problem([0], [[3]], row_lo=2, hi="0.6", maximize=True)
    assert unsolved(short, {"status": "infeasible", "farkas": [1]}).passes() is True


def test_with_no_time_left_for_a_bound_the_residuals_remain():
    answer = Submission([mpq(0), mpq(2)], [mpq(1, 4)], "optimal", mpq(0))
    grade = grade_so_far(LP, answer, Workspace(Deadline(0)))
    assert (grade.objective, grade.objective_bound) == (4, None)
