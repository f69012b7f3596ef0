import json
import random
from fractions import Fraction as F
from math import comb

import pytest

import reflsn
from reflsn import Problem
from reflsn.bounds import form
from reflsn.bounds.section3 import bases
from reflsn.cli import common
from reflsn.cli.main import main
from reflsn.formats import write
from reflsn.model.deadline import Deadline
from reflsn.model.errors import TimeLimitError
from tests.bounds.helpers import FACE, SHARED


@pytest.fixture
def command(capsys, tmp_path):
    """Run the verb on models, on points given as {name: value}, and on plain words."""

    def saved(place, word):
        if isinstance(word, Problem):
            write(word, path := tmp_path / f"{place}.json")
        elif isinstance(word, dict):
            path = tmp_path / f"{place}.txt"
            path.write_text("".join(f"{name} {value}\n" for name, value in word.items()))
        else:
            path = word
        return str(path)

    def run(*words, status=0):
        assert main(["bounds", *(saved(*pair) for pair in enumerate(words))]) == status
        out, run.err = capsys.readouterr()
        return json.loads(out) if "--json" in words else out

    return run


def test_the_stored_sample_of_the_format(command, fixtures):
    folder = fixtures / "bounds"
    found = command(folder / "example.lp", folder / "example.sol", "--json")
    stored = json.loads((folder / "example_v1.json").read_text())
    assert found == stored | {"beta_sharp": "2", "sigma2_sharp": "2"}
    names = ("epsilon_bar", "basis_norm", "basis_norm_exact", "tau", "beta_bar", "distance2")
    assert [found[name] for name in names] == ["inf", "5", True, "6", "245", "1"]
    assert (found["bound2"]["3.6"], found["bound2"]["3.9"]) == ("2", "1")


def test_epsilon0_and_jobs(command):
    found = command(FACE, "--json", "--jobs", "2")
    assert [found[name] for name in ("epsilon_bar", "tau", "beta_bar")] == ["1/2", "12", "1281"]
    # At x = 0, τ = n‖c‖₁/ε*.
    assert command(FACE, "--json", "--epsilon0", "1/4")["tau"] == "24"


def test_past_the_budget_the_count_comes_first_and_k_is_labelled(command):
    text = command(FACE, "--budget", "3")
    assert "4 candidate bases" in command.err
    assert text.count("an upper bound, by Cramer and Hadamard") == 4
    found = command(FACE, "--budget", "3", "--json")
    assert found["basis_norm_exact"] is False
    assert F(found["basis_norm"]) >= 7
    assert F(found["beta_bar"]) == F(found["basis_norm"]) * F(1281, 7)


def test_theorem_2_2_at_its_counterexample(command):
    found = command(SHARED, "--dual", {"r1": 0}, {"x1": -1}, "--json")
    assert (found["distance2"], found["bound2"]["2.7"]) == ("1", "1")
    assert "2.15" not in found["bound2"]
    assert "a feasible x" in found["unmet"]["2.15"]


def test_a_certificates_duals_are_used_in_the_models_sense(command, tmp_path):
    model = Problem([4], [[1]], row_hi=1, P=[[-1]], maximize=True)
    (path := tmp_path / "proof.json").write_text(json.dumps(reflsn.solve(model).certificate))
    assert command(model, path, "--json")["bound2"]["2.15"] == "0"
    assert "from the duals given" in command(model, path)
    assert "that of (2.20)" in command(model, path, "--best-dual")


@pytest.mark.parametrize(
    ("words", "figure", "hypothesis"),
    [
        ([Problem([1], [[1]], row_lo=0)], "beta_bar", "b ≠ 0"),
        ([Problem([1])], "basis_norm", "b ≠ 0"),
        ([Problem([-1], [[1]], row_lo=1)], "tau", "the model is unbounded"),
        ([Problem([1], [[-1]], row_lo=1), {"x1": 0}], "3.6", "the model is infeasible"),
        ([Problem([0], [[1]], 1, 1, P=[[1]]), {"x1": 2}], "2.19", "a Slater point"),
        ([FACE, {"x1": 1}], "3.9", "not optimal"),
        ([SHARED, {"x1": 1}, "--dual", {"r1": -1}], "2.7", "u < 0"),
        ([Problem([0, 0], P=[[1, 1], [1, 1]]), {"x1": 1}], "2.7", "k > 0, but P is singular"),
    ],
)
def test_a_failed_hypothesis_is_named_and_gets_no_number(command, words, figure, hypothesis):
    found = command(*words, "--json")
    assert hypothesis in found["unmet"][figure]
    assert found.get(figure) is None
    assert figure not in found.get("bound2", {})
    assert hypothesis in command(*words)


def test_printed_bounds_are_rounded_up(command):
    assert "(3.6) Theorem 3.1: at most 6.32456," in command(FACE, {"x1": 6, "x2": 2})  # √40
    assert "at most 1.41422," in command(Problem([0, 0]), {"x1": 1, "x2": 1})


def test_numbers_past_the_interpreters_digit_limit(command):
    long = "1." + "".join(random.Random(0).choices("123456789", k=5000))
    for flags in ([], ["--json"]):
        assert command(Problem([-1], [[f"-{long}"]], row_lo=-1), {"x1": long}, *flags)


@pytest.mark.parametrize("model", [FACE, Problem([0, 0], lo=None, P=[[2, 1], [1, 1]])])
def test_with_no_time_nothing_is_claimed(command, model):
    found = command(model, {"x1": 1}, "--time-limit", "0", "--json", status=3)
    assert (found["status"], found["distance2"], found["bound2"]) == ("limit", None, {})
    assert "time ran out" in command(model, {"x1": 1}, "--time-limit", "0", status=3)


def test_an_enumeration_that_runs_out_of_time_leaves_the_labelled_bound(command, monkeypatch):
    def too_slow(*_):
        raise TimeLimitError

    monkeypatch.setattr(bases, "_enumerate", too_slow)
    found = command(FACE, "--json", status=3)
    assert (found["unfinished"], found["basis_norm_exact"]) == (["basis_norm"], False)
    assert F(found["beta_bar"]) >= 1281


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([FACE, "--epsilon0", "0"], "epsilon0 is 0"),
        ([FACE, "--mu", "1"], "0 < μ < 1"),
        ([FACE, "--dual", {"r1": 1}], "Give a SOLUTION"),
        ([FACE, {"y": 1}], "y"),
        (["-", "-"], "standard input"),
        ([Problem([0], P=[[-1]])], "not convex"),
    ],
)
def test_bad_input(command, words, message):
    assert not command(*words, status=2)
    assert message in command.err


def test_afiro(command, data):
    found = command(data / "netlib" / "afiro.mps.gz", "--json")
    assert (found["basis_norm_exact"], found["basis_candidates"]) == (False, str(comb(67, 33)))
    assert F(1, 4**6) <= F(found["epsilon_bar"]) < F(1, 4**5)
    assert F(found["beta_bar"]) > F(found["tau"]) > 860  # ‖x̄‖₂ is 860.019...


def test_a_perturbed_point_of_hs118(command, data):
    (path,) = (data / "qp").glob("hs118.*")
    model = reflsn.read(path)
    point = dict(zip(model.column_names, (x + F(1, 1000) for x in reflsn.solve(model).x)))
    found = command(path, point, "--json")
    assert F(found["distance2"]) == F(15, 10**6) <= F(found["bound2"]["2.7"])
    assert F(found["bound2"]["2.7"]) <= F(found["bound2"]["2.19"])


def test_the_best_bound_comes_first_and_the_terms_on_request(command):
    words = Problem([-2], [[-1]], row_lo=[-1], P=[[1]]), {"x1": "1.5"}
    least = min(command(*words, "--json")["bound2"].items(), key=lambda item: F(item[1]))[0]
    lines = command(*words).splitlines()
    assert lines[2] == "The true distance ‖x − x̄‖ is 0.5."
    assert lines[3].startswith(f"The best bound is ({least})")
    assert not any("complementarity" in line for line in lines)
    terms = command(*words, "--terms")
    assert "β × largest constraint violation" in terms and "sum of constraint violations" in terms


def test_no_pass_over_the_matrix_is_left_for_after_the_time_limit(command, monkeypatch):
    events = []

    def expired(_):
        events.append("limit")
        raise TimeLimitError

    def noting(function):
        return lambda *arguments: events.append("pass") or function(*arguments)

    monkeypatch.setattr(Deadline, "check", expired)
    monkeypatch.setattr(bases, "cramer_hadamard_bound", noting(bases.cramer_hadamard_bound))
    monkeypatch.setattr(form, "IntegerMatrix", noting(form.IntegerMatrix))
    monkeypatch.setattr(common, "load_model", lambda *_, **__: FACE)
    assert command("model", "--budget", "1", "--json", status=3)["basis_norm"] is not None
    assert "pass" not in events[events.index("limit") :]
