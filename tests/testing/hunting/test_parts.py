"""A hunt holds a solver to its duals, rays, basis and objective, and so does its script."""

import shlex
from itertools import islice

import numpy as np
import pytest
from gmpy2 import mpq
from scipy.optimize import linprog

from reflsn import Problem
from reflsn.exact.solver import prove
from reflsn.grading.policy import Standard
from reflsn.testing import adapter, check_solver, hunt
from reflsn.testing.hunting.problems import ProblemSource
from reflsn.testing.solvers.command import Command
from reflsn.testing.standalone.functions import load_function
from reflsn.testing.standalone.programs import printed_status
from tests.testing.hunting.test_hunt import run_script
from tests.testing.zoo import FOLDER

SOUND, FAULTY, whole_answer = (
    load_function(f"postsolve:{name}", FOLDER) for name in ("SOUND", "FAULTY", "whole_answer")
)
NEW_FAMILIES = ("postsolve", "scaled", "fixed-costs")
KINDS = {"dual": "duals", "reduced_costs": "duals", "farkas": "ray"}


@pytest.mark.parametrize("name", FAULTY)
def test_a_fault_outside_x_is_caught(name):
    (found,) = hunt(FAULTY[name], require="whole", first=True, shrink_time=0, timeout=60).findings
    part = name.partition("_spoils_")[2]
    assert found.kind == f"wrong {KINDS.get(part, part)}"


@pytest.mark.parametrize("name", SOUND)
def test_its_sound_twin_is_cleared(name):
    assert (
        check_solver(SOUND[name], require="whole", examples=80, timeout=60).parts["objective"] > 30
    )


@pytest.mark.parametrize(
    "name",
    [
        "singleton_rows_spoils_dual",
        "singleton_rows_spoils_basis",
        "fixing_columns_spoils_objective",
        "negating_equalities_spoils_farkas",
    ],
)
def test_the_script_shows_the_fault_until_it_is_mended(tmp_path, name):
    def write(solver):
        text = f"import sys\nsys.path.append({FOLDER!r})\nfrom postsolve import {solver} as solve\n"
        (tmp_path / "mine.py").write_text(text)

    write(name)
    options = {"require": "whole", "first": True, "output": tmp_path, "shrink_time": 0.3}
    (found,) = hunt(f"{tmp_path}/mine.py:solve", **options).findings
    shown = run_script(found.files[-1])
    assert (
        shown.returncode == 1 and "FAULT" in shown.stdout and "cannot be read" not in shown.stdout
    )
    write(f"sound_{name.partition('_spoils')[0]}")
    assert run_script(found.files[-1]).returncode == 0


def test_a_part_that_is_not_required_gets_a_note():
    result = hunt(FAULTY["singleton_rows_spoils_dual"], families="postsolve", examples=12)
    assert not result.findings and list(result.notes) == ["duals"]
    assert "`--require duals` would" in " ".join(str(result).split())
    assert "not required: objective, duals, ray, basis" in str(result)


def test_a_part_that_is_required_by_name_must_be_given():
    result = hunt(linprog, require="whole", examples=10)
    assert "never given, and so not tested: ray, basis" in str(result)
    (found,) = hunt(linprog, require="duals,ray", first=True, shrink_time=0).findings
    assert (found.kind, found.message) == ("wrong ray", "the answer gives no ray")


def test_the_parts_of_a_restated_problem_are_put_back():
    def only_inequalities(c, A_ub, b_ub):
        free, below = np.full(len(c), np.inf), np.full(len(b_ub), -np.inf)
        return whole_answer(c, A_ub, below, b_ub, -free, free)

    def no_equalities(c, A_ub, b_ub, bounds):
        return linprog(c, A_ub, b_ub, bounds=bounds)

    for solver in (only_inequalities, no_equalities):
        assert check_solver(solver, require="whole", families=NEW_FAMILIES, examples=16).parts[
            "duals"
        ]


@pytest.mark.parametrize("name", ["highs", "scipy", "clarabel", "cvxopt"])
def test_an_adapter_gives_duals_and_a_value_in_the_models_terms(name):
    if not (solver := adapter(name)).installed:
        pytest.skip(f"{name} is not installed")
    # At (1.5, 2.5, 0.5, 0) the gradient is 2 r1 − r2 − r3, and x4 has the reduced cost −3.
    rows = [[1, 1, 0, 1], [1, -1, 0, 0], [0, 1, 1, 0]]
    problem = Problem([1, 2, -1, -1], rows, [1, -1, 3], [4, None, 3], maximize=True, offset=5)
    answer = solver.solve(problem)
    found = [answer.objective, *answer.dual, *answer.reduced_costs]
    assert list(map(float, found)) == pytest.approx([11, 2, -1, -1, 0, 0, 0, -3], abs=1e-5)


def test_the_families_have_a_dual_to_restore():
    cases = islice(ProblemSource(("lp",), ("postsolve",)).cases(0), 44)
    solved = [case for case in cases if case.proof.status == "optimal"]
    assert len(solved) == 36 and all(any(case.proof.dual) for case in solved)


def test_a_new_family_leaves_the_other_problems_of_a_seed_alone():
    def problems(*families):
        cases = ProblemSource(("lp",), ("random", "thin", *families)).cases(3)
        return list(islice((case.problem for case in cases if case.family not in families), 30))

    assert problems() == problems(*NEW_FAMILIES)


@pytest.mark.parametrize(
    ("printed", "status"),
    [
        ("SoPlex status       : problem is solved [unbounded]\nIterations : 1", "unbounded"),
        ("status = infeasible\nModel status : Optimal", "optimal"),
        ("SCIP Status : solving was interrupted [time limit reached]", "gave up"),
        ("The problem is infeasible.", "infeasible"),
        ("primal infeasibility 0\nexit status: 0\nstatus: reading", None),
    ],
)
def test_a_printed_status(printed, status):
    assert printed_status(printed) == status


@pytest.mark.parametrize(
    ("layout", "printed", "passes"),
    [
        ("SoPlex", "SoPlex status : problem is solved [unbounded]", True),
        ("SoPlex", "SoPlex status : problem is solved [optimal]", False),
        ("SoPlex", "", True),
        ("plain", "", False),
        ("plain", "unbounded", True),
    ],
)
def test_a_point_with_no_status_is_no_claim_if_the_program_prints_another(
    tmp_path, layout, printed, passes
):
    texts = {
        "SoPlex": "Primal solution (name, value):\nAll other variables are zero.\n",
        "plain": "x1 0\n",
    }
    (tmp_path / "x.sol").write_text(texts[layout])
    script = f'cp {shlex.quote(str(tmp_path / "x.sol"))} "$1"; echo "{printed}"'
    command = Command.of(f"sh -c {shlex.quote(script)} {{model}} {{solution}}", "mps")
    unbounded = Problem([1, -1], [[2, -1]], row_lo=0)
    fault = Standard("whole", mpq(1, 10**6)).fault(
        unbounded, prove(unbounded), command.answer(unbounded, 60)
    )
    assert (fault is None) == passes
