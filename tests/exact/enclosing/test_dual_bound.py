"""Bounds on planted values: from perturbed duals, and from a solve that runs out of time."""

import json
import random
from contextlib import nullcontext
from fractions import Fraction as F

import pytest
from gmpy2 import mpq

import reflsn
from reflsn import Problem, TimeLimitError
from reflsn.cli import common
from reflsn.cli.main import main
from reflsn.exact.enclosing.dual_bound import dual_bound
from reflsn.exact.workspace import Workspace
from reflsn.model.deadline import Deadline
from reflsn.strategies import plant
from tests.exact.enclosing.test_enclose import chain


@pytest.mark.parametrize("conditioning", ["well", "ill"])
@pytest.mark.parametrize("rank", [0, "any"])
def test_each_bound_from_perturbed_duals_is_on_the_right_side(rank, conditioning):
    found = close = 0
    for seed in range(40):
        planted, chance = plant(seed, rank=rank, conditioning=conditioning), random.Random(seed)
        problem, sense = planted.problem, -1 if planted.problem.maximize else 1
        for size in (mpq(1, 10**30), mpq(1, 10**6), 1):
            x, dual = (
                [v * (1 + size * mpq(chance.uniform(-1, 1))) for v in vector]
                for vector in (planted.proof.x, planted.proof.dual)
            )
            if (bound := dual_bound(problem, x, dual, Workspace())) is not None:
                slack = sense * (planted.proof.objective - bound)
                assert slack >= 0
                found, close = found + 1, close + (size < 1e-20 and slack < 1e-6)
    assert found > 100 and close > 36


def test_rounded_duals_are_corrected_where_a_column_has_no_bound():
    problem = Problem([1], [[3]], row_lo=2, lo=None)
    assert dual_bound(problem, [mpq(2, 3)], [mpq("0.3333")], Workspace()) == mpq(2, 3)


def test_an_unbounded_program_has_no_bound():
    problem = Problem([-1, 0], [[1, -1]], row_hi=0)
    assert dual_bound(problem, [mpq(1)] * 2, [mpq(-1)], Workspace()) is None


@pytest.mark.parametrize("maximize", [False, True])
def test_a_long_bound_is_rounded_outward(maximize):
    value, sense = mpq(2**300, 3**190), -1 if maximize else 1
    bound = dual_bound(Problem([0], offset=value, maximize=maximize), [mpq(0)], [], Workspace())
    assert 0 < sense * (value - bound) < 1e-55 and bound.denominator.bit_length() < 210


def stopped_at(stage):
    def progress(now):
        if stage in now:
            raise TimeLimitError("the time limit was reached")

    return Deadline(1000, progress)


def test_a_limit_in_the_search_for_the_least_norm_leaves_the_value():
    problem = Problem([-1, -1], [[3, 3]], row_lo=2, maximize=True)
    found = reflsn.solve(problem, time_limit=stopped_at("optimal face"))
    assert (found.status, found.x, found.objective_bound) == ("limit", None, F(-2, 3))
    assert json.loads(json.dumps(found.certificate))["objective_bound"] == "-2/3"
    assert "no value is above -0.666666666666" in repr(found)
    with pytest.raises(reflsn.CertificateError, match="claims nothing"):
        reflsn.verify(problem, found)


def test_a_limit_in_the_exact_solve_leaves_the_bound_of_a_hint():
    problem = chain(100)
    found = reflsn.solve(problem, time_limit=stopped_at("equations exactly"))
    assert found.status == "limit"
    assert 0 <= reflsn.solve(problem).objective - found.objective_bound < 1e-6


def test_no_time_gives_no_bound():
    found = reflsn.solve(Problem([1], lo=1), time_limit=0)
    assert (found.status, found.objective_bound) == ("limit", None)
    assert "objective_bound" not in found.certificate


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_the_command_marks_what_it_has_proved(flags, fixtures, capsys, monkeypatch):
    monkeypatch.setattr(common, "watched", lambda _: nullcontext(stopped_at("optimal face")))
    assert main(["solve", str(fixtures / "tie.mps"), *flags]) == 3
    printed = capsys.readouterr().out
    if flags:
        assert json.loads(printed).items() >= {"status": "limit", "objective_bound": "10"}.items()
    else:
        assert printed == "status  limit\nproved so far: no value is below 10\n"


def test_check_marks_what_it_has_proved(fixtures, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(common, "watched", lambda _: nullcontext(stopped_at("optimal face")))
    (answer := tmp_path / "x.sol").write_text("west 6\n")
    words = ["check", str(fixtures / "tie.mps"), str(answer)]
    assert main([*words, "--json"]) == 3
    expected = {"status": "limit", "passed": None, "objective_bound": "10", "gap_bound": "2"}
    assert json.loads(capsys.readouterr().out).items() >= expected.items()
    assert main(words) == 3
    assert capsys.readouterr().out.startswith("UNDECIDED: time ran out. This much is proved:")
