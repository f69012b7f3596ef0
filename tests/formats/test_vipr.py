"""VIPR files, through a reader that shares no code with the writer."""

import os

import pytest
from hypothesis import given

import reflsn
from reflsn import InputError, Problem, ReflsnWarning
from reflsn.cli.main import main
from reflsn.formats.vipr import vipr_text
from reflsn.model.numbers import exact
from tests.exact import brute_force
from tests.exact.programs import programs
from tests.formats.vipr_reader import Rejected, check, with_a_multiplier_changed


def text_of(problem):
    return vipr_text(problem, reflsn.solve(problem).proof)


@given(programs(3, ranks=(0,)))
def test_the_file_proves_what_brute_force_finds(problem):
    status, x = brute_force.answer(problem)
    if status == "optimal":
        value = sum(cost * exact(entry) for cost, entry in zip(problem.c, x))
        assert check(text_of(problem)) == (value, value)
    elif status == "infeasible":
        assert check(text_of(problem)) == "infeas"


def test_the_file_of_a_small_model(fixtures):
    """By hand: the row has the dual 1, which leaves `hired` the reduced cost 3.5 − 3."""
    text = text_of(reflsn.read(fixtures / "tie.mps"))
    assert text == (fixtures / "certificates" / "tie.vipr").read_text()
    assert text.endswith("sum G 10 OBJ { lin 2 3 1/2 4 1 } -1\n")


@pytest.mark.parametrize(
    "problem",
    [
        Problem([1], lo=2, hi=1),
        Problem([1], [[1]], row_lo=2, row_hi=1),
        Problem([1], [[0]], row_lo=1, row_hi=1),
    ],
)
def test_crossed_bounds_and_empty_rows(problem):
    assert check(text_of(problem)) == "infeas"


def test_a_constant_and_odd_names_stay_out_of_the_model():
    names = {"column_names": ["a b", "a_b", "%é\n"], "row_names": ["a b"], "name": "one\nVER 2"}
    problem = Problem([1, 2, 3], [[1, 1, 1]], row_lo=1, row_hi=2, offset=5, maximize=True, **names)
    assert check(text := text_of(problem)) == (6, 6)
    assert "% Add the model's constant, 5," in text and text.isascii()


@pytest.mark.parametrize(
    ("old", "new"),
    [("range 10 10", "range 11 11"), ("range 10 10", "range 9 9"), ("0 2 1 4", "0 1 1 4")],
)
def test_the_reader_rejects_a_false_claim(fixtures, old, new):
    with pytest.raises(Rejected):
        check((fixtures / "certificates" / "tie.vipr").read_text().replace(old, new))


def public_models(data):
    """A sample, or with REFLSN_ALL_MODELS=1 every one, which takes some minutes."""
    paths = sorted([*(data / "netlib").glob("*.gz"), *(data / "infeasible").glob("*.gz")])
    sample = ("afiro", "boeing1", "e226", "forplan", "seba", "galenet", "klein1", "woodinfe")
    return [p for p in paths if os.environ.get("REFLSN_ALL_MODELS") or p.name.startswith(sample)]


@pytest.mark.filterwarnings("ignore::reflsn.ReflsnWarning")
def test_public_models(data, tmp_path):
    paths = public_models(data)
    assert paths
    for k, path in enumerate(paths):
        solution = reflsn.solve(problem := reflsn.read(path), write_vipr=tmp_path / "proof.vipr")
        claim = check(text := (tmp_path / "proof.vipr").read_text())
        if path.parent.name == "infeasible":
            assert claim == "infeas", path.name
        else:
            assert claim == (exact(solution.objective) - problem.offset,) * 2, path.name
        with pytest.raises(Rejected):
            check(with_a_multiplier_changed(text, k))


def test_the_flag_changes_no_output(fixtures, tmp_path, capsys):
    command = ["solve", str(fixtures / "tie.mps"), "--json"]
    assert main(command) == 0
    plain = capsys.readouterr().out
    assert main([*command, "--write-vipr", str(tmp_path / "tie.vipr")]) == 0
    assert capsys.readouterr().out == plain
    assert check((tmp_path / "tie.vipr").read_text()) == (10, 10)


def test_a_repair_is_declared(tmp_path):
    problem = Problem([1], [[1]], row_hi="-1e-12")
    reflsn.solve(problem, repair="1e-9", write_vipr=tmp_path / "proof.vipr")
    assert check(text := (tmp_path / "proof.vipr").read_text()) == (0, 0)
    assert "repaired" in text


def test_what_vipr_cannot_hold(tmp_path):
    path = tmp_path / "proof.vipr"
    with pytest.raises(InputError, match="a QP"):
        reflsn.solve(Problem([1], P=[[1]]), write_vipr=path)
    with pytest.raises(InputError, match="enclose"):
        reflsn.solve(Problem([1]), enclose=True, write_vipr=path)
    with pytest.warns(ReflsnWarning, match="unbounded"):
        assert reflsn.solve(Problem([-1]), write_vipr=path).status == "unbounded"
    assert not path.exists()
