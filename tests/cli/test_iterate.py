"""reflsn iterate, as a user runs it."""

import json
import math
import subprocess
import sys
from fractions import Fraction

import pytest

import reflsn
from reflsn import Problem, formats
from reflsn.cli.main import main
from reflsn.model.numbers import exact
from reflsn.schemes import Reference, documents, iterate
from reflsn.schemes.inner.sweeper import Sweeper
from reflsn.schemes.run_plot import draw_run
from tests.schemes.helpers import SEVENTHS


@pytest.fixture
def command(capsys):
    def run(*words):
        status = main(["iterate", *map(str, words)])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def edge(fixtures):
    return fixtures / "schemes" / "edge.lp"


@pytest.fixture
def saved(tmp_path):
    def save(problem):
        formats.write(problem, tmp_path / "model.json")
        return tmp_path / "model.json"

    return save


def test_json_has_the_answer_its_certificate_and_the_steps(command, edge):
    status, out, err = command(edge, "--json")
    document = json.loads(out)
    assert (status, err, document["stop"]) == (0, "", "proved")
    assert document["x"] == {"x1": "2", "x2": "4"}
    reflsn.verify(reflsn.read(edge), document["certificate"])
    expected = {
        "epsilon": "1",
        "residual2": "0",
        "target2": "1",
        "u": {"r1": "0", "r2": "0"},
        "v": {"x1": "0", "x2": "0"},
        "x": {"x1": "1", "x2": "2"},
    }
    assert {key: document["steps"][0][key] for key in expected} == expected


def test_steps_runs_exactly_so_many_and_the_reference_marks_i_bar(command, edge):
    status, out, _ = command(edge, "--steps", 4, "--reference")
    rows = [line.split() for line in out.splitlines()[:6]]
    assert status == 0
    assert rows[0][-3:] == ["error", "bound", "paper's"]
    assert [row[-1] == "ī" for row in rows[1:5]] == [False, True, False, False]
    assert rows[5] == []
    assert "not proved" in out
    document = json.loads(command(edge, "--steps", 4, "--reference", "--json")[1])
    assert (document["stop"], document["reference"]["first_exact_step"]) == ("steps", 1)
    assert (document["steps"][0]["error2"], document["steps"][1]["bound2"]) == ("5", "1281/4")


def test_float_says_that_precision_ran_out(command, saved):
    words = saved(SEVENTHS), "--arithmetic", "float", "--steps", 30
    status, out, _ = command(*words)
    assert (status, "precision ran out" in out, "not proved" in out) == (3, True, True)
    status, out, err = command(*words, "--json")
    document = json.loads(out)
    assert (status, document["stop"], document["limit"]) == (3, "limit", "precision")
    assert document["x"] == document["unfinished"]["x"]
    assert "certificate" not in document
    assert "precision ran out" in err


@pytest.mark.parametrize("extra", [[], ["--reference"]])
def test_a_time_limit_still_gives_json(command, edge, extra):
    status, out, _ = command(edge, "--time-limit", 0, "--json", *extra)
    assert (status, json.loads(out)["stop"]) == (3, "limit")


@pytest.mark.parametrize("extra", [[], ["--reference"], ["--steps", 2]])
@pytest.mark.parametrize(
    ("problem", "stop"),
    [(Problem([1], [[1]], row_hi=[-1]), "infeasible"), (Problem([-1]), "unbounded")],
)
def test_no_optimum_is_an_answer(command, saved, problem, stop, extra):
    status, out, _ = command(saved(problem), "--json", *extra)
    assert (status, json.loads(out)["stop"]) == (0, stop)
    reflsn.verify(problem, json.loads(out)["certificate"])
    assert command(saved(problem), *extra)[1].startswith(stop)


def test_numbers_past_the_interpreters_digit_limit_go_out_and_come_back(command, saved, tmp_path):
    model = saved(SEVENTHS)
    _, out, _ = command(model, "--scheme=superlinear", "--inner=newton", "--steps=15", "--json")
    last = json.loads(out)["steps"][-1]
    assert exact(last["residual2"]) <= exact(last["target2"]) == Fraction(1, 2**28 * 4 ** (2**14))
    (tmp_path / "run.json").write_text(out)
    assert command(model, "--trace", tmp_path / "run.json")[0] == 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--mu 1", "0 < mu < 1"),
        ("--nu 1/2", "nu < sqrt(mu)"),
        ("--eta 1", "0 < eta < 1"),
        ("--rho 1", "rho > 1"),
        ("--scheme superlinear --xi 0", "xi > 0"),
        ("--omega 2", "0 < omega < 2"),
        ("--omega 0 --vectors", "0 < omega < 2"),
        ("--epsilon0 0", "epsilon0 > 0"),
        ("--arithmetic float --digits 30", "53 bits"),
        ("--unrounded", "only rational"),
        ("--plot picture.txt", ".png, .svg or .pdf"),
        ("--plot no/such/folder.png", "cannot be written"),
        ("--trace missing.json", "cannot be read"),
        ("--vectors --steps 3", "--steps belongs to a run"),
        ("--vectors --reference", "--reference belongs to a run"),
    ],
)
def test_bad_input_exits_with_2_before_any_output(command, edge, words, message):
    status, out, err = command(edge, *words.split())
    assert (status, out) == (2, "")
    assert message in err


def test_the_other_schemes_parameters_neither_bind_nor_pass_unremarked(command, edge):
    assert command(edge, "--scheme", "superlinear", "--mu", "1/100")[::2] == (0, "")
    assert "has no effect" in command(edge, "--xi", 3)[2]


def test_an_interrupt_keeps_the_steps_so_far(command, edge, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Sweeper, "sweep", interrupt)
    status, out, _ = command(edge, "--json")
    document = json.loads(out)
    assert (status, document["limit"], len(document["steps"])) == (3, "interrupt", 1)
    with pytest.raises(KeyboardInterrupt):
        iterate(SEVENTHS)


def test_a_qp_is_refused(command, saved):
    status, _, err = command(saved(Problem([1], P=[[1]])))
    assert (status, "need an LP" in err) == (2, True)


def test_a_run_is_its_own_trace_and_a_changed_one_fails(command, edge, tmp_path):
    path = tmp_path / "run.json"
    document = json.loads(command(edge, "--json", "--steps", 4, "--mu", "1/3")[1])
    path.write_text(json.dumps(document))
    assert command(edge, "--trace", path)[0] == 0
    assert command(edge, "--trace", path, "--nu", "1/1000")[0] == 1
    document["steps"][2]["u"]["r1"] = "5"
    path.write_text(json.dumps(document))
    status, out, _ = command(edge, "--trace", path)
    assert (status, "failed: step 2 breaks (3.29)" in out) == (1, True)
    grade = json.loads(command(edge, "--trace", path, "--json")[1])
    assert (grade["passed"], grade["faults"][0]["step"], len(grade["steps"])) == (False, 2, 3)


@pytest.mark.parametrize("name", ["example_3_3", "scaled", "edge"])
def test_the_command_makes_the_stored_vectors(command, fixtures, name):
    out = command(fixtures / "schemes" / f"{name}.lp", "--vectors")[1]
    assert out == (fixtures / "schemes" / f"{name}.vectors.json").read_text()


def test_the_plot_reaches_far_below_the_range_of_floats():
    pytest.importorskip("matplotlib")
    run = iterate(SEVENTHS, scheme="superlinear", inner="newton", steps=12)
    lines = draw_run(run, Reference(SEVENTHS, scheme="superlinear")).axes[1].lines
    errors = next(line for line in lines if line.get_label() == "true error").get_ydata()
    assert -math.inf < errors[-1] < -600


def test_a_name_is_text_in_the_plot(command, saved, tmp_path):
    pytest.importorskip("matplotlib")
    model = saved(Problem([1], [[1]], row_lo=[0], name=r"$\nonsense{$"))
    assert command(model, "--plot", tmp_path / "run.svg")[0] == 0
    assert "<svg" in (tmp_path / "run.svg").read_text()


def test_a_missing_extra_is_named_before_the_run(command, edge, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    status, out, err = command(edge, "--plot", tmp_path / "run.png")
    assert (status, out, ".[plot]" in err) == (2, "", True)


def test_a_run_loads_no_other_solver(edge):
    code = (
        "import sys; from reflsn.cli.main import main; import reflsn.exact.solver as solver;"
        "solver.minimise_norm = None;"
        "assert main(['iterate', sys.argv[1], '--inner', 'newton']) == 0;"
        "assert not {'highspy', 'piqp', 'numba', 'matplotlib', 'sympy'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code, edge], capture_output=True).returncode == 0


def test_output_goes_on_to_verify_and_to_trace(command, edge, tmp_path, capsys):
    path = tmp_path / "run.json"
    status, out, _ = command(edge, "-o", path)
    document = json.loads(path.read_text())
    assert (status, "proved" in out, document["status"]) == (0, True, "proved")
    assert document == json.loads(command(edge, "--json")[1])
    assert main(["verify", str(edge), str(path)]) == 0
    assert command(edge, "--trace", path)[0] == 0
    for run in (document, path, iterate(reflsn.read(edge))):
        reflsn.verify(reflsn.read(edge), run)
    assert command(edge, "-o", edge)[0] == 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"x": {"x1": "6", "x2": "2"}}, "x is not the one"),
        ({"status": "infeasible"}, "status is not the one"),
        ({"stop": "unbounded"}, "status is not the one"),
        ({"certificate": None}, "holds no certificate"),
    ],
)
def test_a_run_may_claim_no_more_than_its_certificate(command, edge, change, message):
    with pytest.raises(reflsn.CertificateError, match=message):
        reflsn.verify(reflsn.read(edge), json.loads(command(edge, "--json")[1]) | change)


def test_every_column_is_explained_and_constants_read_as_in_bounds(command, saved, capsys):
    out = command(model := saved(SEVENTHS), "--steps", 2, "--reference")[1]
    assert all(f"\n  {name} " in out for name in out.splitlines()[0].split())
    main(["bounds", str(model)])
    rows = [line.split() for line in capsys.readouterr().out.splitlines()]
    figures = {row[0]: row[2] for row in rows if row[0] in ("ε̄", "σ", "σ*")}
    assert figures["ε̄"] == "0.777777"
    assert [f"{symbol} = {text}." in out for symbol, text in figures.items()] == [True] * 3


def test_the_envelope_is_the_sharp_one_beside_the_papers(command, edge):
    document = json.loads(command(edge, "--steps", 2, "--reference", "--json")[1])
    assert [document["reference"][key] for key in ("beta_sharp", "sigma2")] == ["1", "1281"]
    assert document["steps"][1]["bound2_sharp"] == "1/4"
    pytest.importorskip("matplotlib")
    problem = reflsn.read(edge)
    lines = draw_run(iterate(problem, steps=2), Reference(problem)).axes[1].lines
    envelope = next(line for line in lines if "reflsn's σ*" in line.get_label())
    assert 10 ** envelope.get_ydata()[1] == pytest.approx(0.5)


def test_steps_are_written_as_they_come_and_not_after_the_limit(command, saved, monkeypatch):
    events, write, sweep = [], documents._step_document, Sweeper.sweep
    monkeypatch.setattr(documents, "_step_document", lambda *a: events.append("step") or write(*a))
    monkeypatch.setattr(Sweeper, "sweep", lambda *a: events.append("sweep") or sweep(*a))
    out = command(saved(SEVENTHS), "--steps", 9, "--max-sweeps", 20, "--json")[1]
    assert events.count("step") > 2
    assert events[-2:] == ["sweep", "step"]  # That of the unfinished step.
    run = iterate(reflsn.read(saved(SEVENTHS)), steps=9, max_sweeps=20)
    assert out == json.dumps(documents.run_document(run), indent=1) + "\n"
