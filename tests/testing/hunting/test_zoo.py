"""A hunt catches the zoo's planted faults, clears the sound solvers, and says what it tried."""

import subprocess
import sys
from itertools import islice

import pytest
from scipy.optimize import linprog

import reflsn
from reflsn.strategies import list_families, plant
from reflsn.testing import check_solver, hunt
from reflsn.testing.hunting.forms import ProblemForm
from reflsn.testing.hunting.problems import ProblemSource
from tests.testing.zoo import FAULTY, FOLDER, SOUND, Simplex, inequalities


@pytest.mark.parametrize("name", FAULTY)
def test_a_planted_fault_is_caught(name):
    (found,) = hunt(FAULTY[name], first=True, shrink_time=0, timeout=60).findings
    assert found.kind not in ("crash", "hang")


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_solver_is_cleared(name):
    examples = 25 if name.startswith("exact") else 200
    assert check_solver(SOUND[name], examples=examples, timeout=60).examples == examples


def test_a_finding_names_its_family_and_its_script_shows_the_fault(tmp_path):
    solver = f"{FOLDER}/solvers.py:big_m_1e9"
    (found,) = hunt(solver, families="large-duals", first=True, output=tmp_path).findings
    assert (found.family, found.families) == ("large-duals", {"large-duals": 1})
    assert "large-duals, which stresses a fixed big M" in str(found)
    assert max(found.problem.c) >= 10**9 and found.problem.n <= 2
    shown = subprocess.run([sys.executable, found.files[-1]], capture_output=True, text=True)
    assert shown.returncode == 1 and "FAULT" in shown.stdout


def test_a_clean_hunt_says_what_it_tried_and_what_it_did_not():
    result = hunt(linprog, examples=200)
    assert sum(result.families.values()) == 200 and result.largest == (60, 60)
    assert result.families.keys() == list_families().keys() - {"lasso", "portfolio", "control"}
    assert "untried  lasso, portfolio, control" in str(result)
    assert all(list_families()[name] in str(result) for name in result.families)


def test_shrinking_keeps_a_fault_that_needs_many_pivots():
    solver = inequalities(Simplex(most_pivots=20, at_the_limit="optimal"))
    (found,) = hunt(solver, families=["long-path"], first=True, shrink_time=1).findings
    arrays = found.problem.to_linprog()
    _, x = solver(arrays["c"], arrays["A_ub"], arrays["b_ub"])
    assert arrays["c"] @ x > linprog(**arrays).fun + 1e-6


@pytest.mark.parametrize(
    ("at_the_limit", "most_pivots", "is_a_fault"),
    [("iteration limit", 100, True), ("iteration limit", 400, False), ("optimal", 400, True)],
)
def test_an_honest_stop_passes_on_the_longest_paths_only(at_the_limit, most_pivots, is_a_fault):
    solver = inequalities(Simplex(most_pivots=most_pivots, at_the_limit=at_the_limit))
    assert (
        bool(hunt(solver, families=["long-path"], examples=10, shrink_time=0).findings)
        == is_a_fault
    )


def test_size_limits_every_family():
    sizes = []
    hunt(lambda p: sizes.append(max(p.m, p.n)) or reflsn.solve(p), size=5, examples=200)
    assert max(sizes) == 5


def test_only_ill_conditioning_goes_below_the_usual_tolerances():
    def smallest(conditioning):
        source = ProblemSource(("lp",), ("small-entries",), conditioning=conditioning)
        problems = (case.problem for case in islice(source.cases(0), 20))
        return min(abs(a) for problem in problems for row in problem.rows for _, a in row)

    assert smallest("ill") < 1e-9 < 1e-8 < smallest("well") < 1e-7


def test_rows_for_nonnegativity_go_only_to_a_solver_that_needs_them():
    def free(c, A_ub, b_ub):
        return linprog(c, A_ub, b_ub, bounds=(None, None))

    def nonnegative(c, A_ub, b_ub):
        shapes.append(A_ub.shape)
        return linprog(c, A_ub, b_ub)

    shapes = []
    check_solver(free, examples=20)
    check_solver(nonnegative, families="long-path", examples=3)
    assert all(m == n for m, n in shapes)


def test_equalities_with_bounds_are_a_signature():
    def solver(c, A_eq, b_eq, bounds):
        return linprog(c, A_eq=A_eq, b_eq=b_eq, bounds=bounds)

    assert check_solver(solver, examples=30).statuses.keys() >= {"optimal", "infeasible"}


@pytest.mark.parametrize(
    "form",
    [
        ProblemForm(True),
        ProblemForm(True, True),
        ProblemForm(False, True),
        ProblemForm(False, False, True),
    ],
)
def test_a_restated_problem_has_its_form_and_the_same_status(form):
    for seed in range(30):
        planted = plant(seed, status="any", conditioning="well")
        restated = form.of(planted.problem)
        solution = reflsn.solve(restated)
        assert form.holds(restated) and solution.status == planted.status
        if planted.status == "optimal" and not form.nonnegative:
            assert abs(solution.objective) == abs(planted.objective)


@pytest.mark.parametrize(
    ("error", "is_a_fault"),
    [(RuntimeError("too many iterations"), False), (TypeError("None is not iterable"), True)],
)
def test_on_extreme_scales_an_exception_passes_only_as_giving_up(error, is_a_fault):
    def solver(c, A_ub, b_ub):
        raise error

    assert (
        bool(hunt(solver, families="large-values", examples=3, shrink_time=0).findings)
        == is_a_fault
    )
