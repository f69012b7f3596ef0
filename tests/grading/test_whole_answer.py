"""The other parts of an answer, as files and Python results give them, and in the report."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linprog

import reflsn
from reflsn import Problem, check
from reflsn.cli.main import main
from reflsn.model.deadline import Deadline
from reflsn.nonlinear import Program
from reflsn.strategies import plant

FORMATS = Path(__file__).parents[2] / "fixtures" / "formats"
WORKSHOP = str(FORMATS / "workshop.mps")
# A range, a lower limit, an equality and a free row, which linprog takes in another order.
MIXED = Problem(
    [1, 2, -1],
    [[1, 1, 0], [1, -1, 0], [0, 1, 1], [1, 1, 1]],
    [1, -1, 3, None],
    [4, None, 3, None],
    maximize=True,
    offset=5,
)


@pytest.mark.parametrize(
    ("name", "has_basis", "reduced", "basic"),
    [
        ("cbc.sol", False, "0                   1.375", None),
        ("cbc_gsolu.sol", False, "0 1.375", None),
        ("cplex.sol", False, 'reducedCost="1.375', None),
        ("glpk_raw.sol", True, "l 0 1.375", "i 3 b"),
        ("glpk_report.txt", True, "0                       1.375", "order        B "),
        ("gurobi.json", False, '"RC": 1.375', None),
        ("highs_old_raw.sol", True, "0 1.375", None),
        ("highs_pretty.txt", True, "0        1.375", "2     BS"),
        ("highs_raw.sol", True, "stools 1.375", "order 1"),
        ("qsopt_ex.sol", False, "stools = 11/8", None),
    ],
)
def test_the_parts_of_a_file(tmp_path, name, has_basis, reduced, basic):
    text, model = (FORMATS / "solutions" / name).read_text(), reflsn.read(WORKSHOP)

    def parts(old="", new=""):
        assert old in text
        (tmp_path / name).write_text(text.replace(old, new))
        return check(model, tmp_path / name, paper_bounds=False).parts

    assert parts()["duals"].holds and parts()["basis"].holds is (has_basis or None)
    spoiled = reduced.replace("1.375", "2.375").replace("11/8", "19/8")
    assert "that of stools is 2.375" in parts(reduced, spoiled)["duals"].reason
    if basic:
        nonbasic = (
            basic.replace("3 b", "3 l")
            .replace(" B ", " NL")
            .replace("BS", "LB")
            .replace("r 1", "r 0")
        )
        assert "wrong size" in parts(basic, nonbasic)["basis"].reason


def test_a_basis_that_is_cut_short_spoils_nothing_else(tmp_path):
    text = (FORMATS / "solutions" / "highs_raw.sol").read_text()
    (tmp_path / "x.sol").write_text(text.rpartition("labour")[0])
    grade = check(reflsn.read(WORKSHOP), tmp_path / "x.sol")
    assert grade and grade.passes("duals") and not grade.passes("whole")


def test_a_second_file_has_reduced_costs_or_a_farkas_vector(tmp_path, capsys):
    primal, dual = (
        str(FORMATS / "solutions" / f"soplex_{each}.sol") for each in ("primal", "dual")
    )
    assert main(["check", WORKSHOP, primal, "--dual", dual, "--require", "optimal,duals"]) == 0
    assert "PASS: x is optimal at tol 1e-06; also right: duals" in capsys.readouterr().out
    assert main(["check", WORKSHOP, primal, "--require", "duals"]) == 1
    assert "FAIL: the answer gives no duals" in capsys.readouterr().out
    model, primal, dual = (tmp_path / name for name in ("m.mps", "x.sol", "y.sol"))
    reflsn.write(Problem([0], [[1], [1]], [3, None], [None, 2]), model)
    primal.write_text("No primal information available.\n")
    for second, status in (("-1", 0), ("-2", 1)):
        dual.write_text(
            f"Dual ray (name, value):\nr1 1\nr2 {second}\nAll other entries are zero.\n"
        )
        assert (
            main(["check", *map(str, (model, primal, "--dual", dual)), "--require", "ray"])
            == status
        )


def test_json_in_and_out(tmp_path, capsys):
    basis = {
        "columns": ["basic", "basic", "lower"],
        "rows": {"wood": "upper", "labour": "upper", "order": "basic"},
    }
    answer = {
        "x": [2.875, 1.375, 0],
        "dual": [-0.875, -0.375, 1],
        "objective": -11.375,
        "basis": basis,
    }
    (tmp_path / "x.json").write_text(json.dumps(answer))
    words = ["check", WORKSHOP, str(tmp_path / "x.json"), "--json", "--require"]
    assert main([*words, "basis,objective"]) == 0
    document = json.loads(capsys.readouterr().out)
    assert document["require"] == "basis,objective"
    assert document["parts"]["duals"]["nearest"] == {"wood": "-7/8", "labour": "-3/8", "order": "0"}
    assert main([*words, "whole"]) == 1
    with pytest.raises(SystemExit):
        main([*words, "optimal,best"])


@pytest.mark.parametrize("solve", [linprog, reflsn.linprog])
def test_a_result_of_linprog_is_put_in_the_models_rows_and_sense(solve):
    grade = check(MIXED, solve(**MIXED.to_linprog()), require="optimal,objective,duals")
    assert grade and grade.dual_fit.fits
    assert (
        tuple(grade.parts["duals"].nearest.values()) == reflsn.solve(MIXED).dual == (2, -1, -1, 0)
    )


def test_marginals_that_are_wrong_or_of_another_model_get_a_note():
    result = linprog(**MIXED.to_linprog())
    result.eqlin.marginals *= -7
    assert "The duals are not optimal" in check(MIXED, result).notes[-1]
    result.eqlin.marginals = []
    grade = check(MIXED, result)
    assert grade and "The duals cannot be read" in grade.notes[-1]


@pytest.mark.parametrize("seed", range(24))
def test_reflsns_own_answers_are_whole(seed):
    planted = plant(seed, rank=seed % 2, status="any", conditioning="well")
    for answer in (planted, reflsn.solve(planted.problem)):
        has_rows = planted.problem.m > 0
        require = ["whole", "objective", *["duals", "ray"] * has_rows]
        assert check(planted.problem, answer, tol=0, require=require, paper_bounds=False)


def test_a_part_that_is_not_required_gives_way_to_the_clock():
    class NothingToSpare(Deadline):
        def remaining(self):
            return 0

    solution = reflsn.solve(MIXED)
    assert check(MIXED, solution, time_limit=NothingToSpare()).passes("duals") is None
    assert check(MIXED, solution, time_limit=NothingToSpare(), require="duals")


def test_the_parts_of_an_answer_to_a_nonlinear_program():
    bowl = Program(["x"], minimize="x**2 + 1", subject_to=["x >= 2"])

    def passes(require, **parts):
        return check(bowl, {"status": "optimal", "x": [2], **parts}, paper_bounds=False).passes(
            require
        )

    assert passes("objective,duals", objective=5, dual=[4])
    assert [passes("whole", objective=4), passes("whole", dual=[3]), passes("duals")] == [False] * 3


FLOORS = Problem([1, 2], [[1, 0], [0, 1]], row_lo=[3, 5])


@pytest.mark.parametrize("status", ["Infeasible", "UNBOUNDED", "infeasible_or_unbounded"])
def test_a_false_status_fails_however_it_is_spelt(status):
    assert check(FLOORS, {"status": status, "x": [3, 5]}).passes() is False


@pytest.mark.parametrize(
    ("part", "given"),
    [
        ("objective", {"objective": np.array([[13.0]])}),
        ("basis", {"basis": np.array([[1, 1], [0, 0]])}),
        ("duals", {"dual": [1, 2], "slack": [0, 0]}),
    ],
)
def test_a_right_part_passes_in_other_usual_shapes(part, given):
    assert check(FLOORS, {"status": "Optimal", "x": [3, 5], **given}).passes([part, "status"])
