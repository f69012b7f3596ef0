"""Rounding excuses only what it explains, in a hunt and in the script that it saves."""

import subprocess
import sys
from fractions import Fraction

import pytest
from gmpy2 import mpq

from reflsn import Problem, check
from reflsn.exact.solver import prove
from reflsn.grading.answer import plain_model
from reflsn.grading.part_residuals import fault_in
from reflsn.grading.policy import Standard
from reflsn.testing import Answer, hunt
from reflsn.testing.solvers.command import Command

STANDARD = Standard("optimal", mpq(1, 10**6))
# y must be 1, and the unrelated x is infeasible by 1e-15.
BARELY_INFEASIBLE = Problem([0, 1], [[1, 0], [0, 1]], ["1.000000000000001", 1], hi=[1, None])
BARELY_INFEASIBLE_RAY = BARELY_INFEASIBLE.replace(c=[0, -1])
# x = 1e7 (1 − w) with w ≤ 1, so 1e-7 too much of w gains 1. y should be 0.
STEEP = Problem([1, 0, 1], [[1, 10**7, 0]], [10**7], lo=[None, 0, 0], hi=[None, 1, None])
SMALL_ROW = Problem([1], [["1e-7"]], ["1e-7"])
THIRDS = Problem([1, 0], [[3000, -1000]], [0], lo=[0, 1])


def said(*x, status="optimal", digits=None):
    return Answer(status, tuple(map(Fraction, x)) or None, digits=digits)


CASES = [
    (BARELY_INFEASIBLE, said(1, 1), True),
    (BARELY_INFEASIBLE, said(1, 0), False),
    (BARELY_INFEASIBLE, said(1, 5), False),
    (BARELY_INFEASIBLE, said(), False),
    (BARELY_INFEASIBLE, said(status="unbounded"), False),
    (BARELY_INFEASIBLE_RAY, said(status="unbounded"), True),
    (BARELY_INFEASIBLE_RAY, said(1, 1), False),
    (SMALL_ROW.replace(hi=0), said(0), False),
    (STEEP, said(-1, "1.0000001", 0), True),
    (STEEP, said(-1, "1.0000001", "0.9"), False),
    (SMALL_ROW, said("0.9999999"), True),
    (SMALL_ROW, said(0), False),
    (THIRDS, said("0.333333", 1, digits=6), True),
    (THIRDS, said("0.33333", 1, digits=6), True),
    (THIRDS, said("0.33333", 1), False),
    (Problem([1], lo=1), said("1.000009", digits=6), False),
]


@pytest.mark.parametrize(("problem", "answer", "passes"), CASES)
def test_the_hunts_verdict(problem, answer, passes):
    assert (STANDARD.fault(problem, prove(problem), answer) is None) == passes


@pytest.mark.parametrize(
    ("problem", "answer", "passes"), [case for case in CASES if prove(case[0]).status == "optimal"]
)
def test_the_scripts_verdict(problem, answer, passes):
    right = STANDARD.right_answer("optimal", problem, prove(problem), answer)
    fault = fault_in(plain_model(problem, exact=True), right, answer.status, answer.x, {})
    assert (fault is None) == passes


@pytest.mark.parametrize(("problem", "answer", "passes"), CASES)
def test_check_and_a_study_agree_and_a_hunt_accuses_no_more(problem, answer, passes):
    fault, _ = STANDARD.judge("optimal", problem, prove(problem), answer)
    if answer.x is not None or answer.status != "optimal":
        assert bool(check(problem, answer.x, status=answer.status)) == (fault is None)
    assert passes or fault is not None


@pytest.mark.parametrize("body", ["raise SystemExit(0)", "return {'y': 1}"])
def test_a_script_does_not_pass_what_is_no_answer(tmp_path, body):
    (tmp_path / "odd.py").write_text(f"def solve(c, A_ub, b_ub):\n    {body}\n")
    findings = hunt(f"{tmp_path}/odd.py:solve", examples=4, size=2, out=tmp_path).findings
    assert findings
    for found in findings:
        shown = subprocess.run([sys.executable, found.files[-1]], capture_output=True, text=True)
        assert shown.returncode == 1 and "FAULT" in shown.stdout + shown.stderr


def test_a_program_that_writes_every_digit_gets_no_allowance_for_short_numbers(tmp_path):
    solution, problem = tmp_path / "x.sol", Problem([1], lo="1.000004")
    command = Command.of(f"sh -c 'cat {solution}' {{model}}", "mps")

    def passes(text):
        solution.write_text(f"x1 {text}\n")
        return STANDARD.fault(problem, prove(problem), command.answer(problem, 60)) is None

    assert passes("1.00000")
    assert passes("1.0000040000000001")
    assert not passes("1.00000")
