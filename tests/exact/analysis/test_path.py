"""The path against projections found by brute force, and as users call it."""

import json
import math
from fractions import Fraction as F
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reflsn
from reflsn import InputError, Problem, bounds, schemes
from reflsn.cli.main import main
from reflsn.exact.analysis.path_plot import draw_path, iterates_of
from reflsn.exact.analysis.path_tracing import trace_path
from reflsn.exact.workspace import Workspace
from tests.exact import brute_force
from tests.exact.programs import programs

# Maximise x + 2y with x + 2y ≤ 10, x ≤ 6 and y ≤ 3. The path is t(1, 2) until y = 3, at t = 3/2,
# and then (t, 3) until the row is active, at t = 4.
CORNER = Problem([1, 2], [[1, 2]], row_hi=10, hi=[6, 3], maximize=True)


def projection_program(problem, t):
    """Minimise t·cx + ‖x‖²/2, whose optimum is the projection of −tc."""
    sign = -1 if problem.maximize else 1
    costs = [sign * t * F(int(cost.numerator), int(cost.denominator)) for cost in problem.c]
    return problem.replace(c=costs, P=[{j: 1} for j in range(problem.n)], maximize=False)


def assert_is_the_path(problem, found, solve):
    ts = [0, *(1 / point.epsilon for point in found.breakpoints[1:])]
    for t, point in zip(ts, found.breakpoints):
        assert point.x == solve(projection_program(problem, t))
    for t in [*(a + (b - a) * F(1, 3) for a, b in pairwise(ts)), ts[-1] + F(7)]:
        assert found.at(1 / t) == solve(projection_program(problem, t))
    assert found.epsilon_bar == found.breakpoints[-1].epsilon == bounds.epsilon_bar(problem)
    reflsn.verify(problem, json.loads(json.dumps(found.certificate)))


@given(programs(3, ranks=(0,)))
def test_the_path_is_the_projection_found_by_brute_force(problem):
    found = reflsn.path(problem)
    assert found.status == brute_force.answer(problem)[0]
    if found.status == "optimal":
        assert_is_the_path(problem, found, lambda program: brute_force.answer(program)[1])
    else:
        assert (found.breakpoints, found.epsilon_bar) == ((), None)
        reflsn.verify(problem, found)


@st.composite
def degenerate_lps(draw):
    """Bounded, with many more rows through one corner than it takes to fix it."""
    n, small = draw(st.integers(2, 6)), st.integers(-2, 2)
    corner = [draw(small) for _ in range(n)]
    rows = [[draw(small) for _ in range(n)] for _ in range(draw(st.integers(n, 3 * n)))]
    floors = [sum(a * v for a, v in zip(row, corner)) - draw(st.integers(0, 1)) for row in rows]
    return Problem([draw(st.integers(-9, 9)) for _ in range(n)], rows, floors, lo=-4, hi=4)


@given(degenerate_lps(), st.sampled_from([0, 1]))
def test_a_degenerate_path_is_the_same_however_its_segments_are_ended(problem, dual_steps):
    found = reflsn.path(problem)
    assert_is_the_path(problem, found, lambda program: reflsn.solve(program).x)
    other = trace_path(problem, found.points[-1].x, Workspace(), dual_steps)
    assert [point[:2] for point in other] == [point[:2] for point in found.points]


def test_a_path_worked_by_hand():
    found = reflsn.path(CORNER)
    assert found.breakpoints == ((math.inf, (0, 0)), (F(2, 3), (F(3, 2), 3)), (F(1, 4), (4, 3)))
    assert [found.at(e) for e in (math.inf, 2, "1/2", 1e-9)] == [(0, 0), (0.5, 1), (2, 3), (4, 3)]
    assert repr(found) == "<PerturbationPath: 3 breakpoints, epsilon_bar 0.25>"


@pytest.mark.parametrize("problem", [Problem([1, 1], lo=[0, 2]), Problem([]), Problem([], [[]])])
def test_a_path_that_never_moves(problem):
    found = reflsn.path(problem)
    assert found.breakpoints == ((math.inf, reflsn.solve(problem).x),)
    assert found.epsilon_bar == math.inf


@pytest.mark.parametrize("name", ["afiro", "sc50a", "blend"])
def test_netlib(data, name):
    problem = reflsn.read(data / "netlib" / f"{name}.mps.gz")
    found = reflsn.path(problem)
    assert found.epsilon_bar == bounds.epsilon_bar(problem)
    epsilon = 3 * found.epsilon_bar
    assert found.at(epsilon) == reflsn.solve(projection_program(problem, 1 / epsilon)).x


def test_what_has_no_path_is_refused():
    with pytest.raises(InputError, match="a QP"):
        reflsn.path(Problem([1], P=[[1]]))
    with pytest.raises(InputError, match="epsilon > 0"):
        reflsn.path(CORNER).at(0)
    with pytest.raises(InputError, match="status is 'limit'"):
        reflsn.path(CORNER, time_limit=0).at(1)


def test_a_model_of_a_package():
    cp = pytest.importorskip("cvxpy")
    x = cp.Variable()
    assert reflsn.path(cp.Problem(cp.Maximize(x), [x <= 2])).epsilon_bar == F(1, 2)
    with pytest.raises(InputError, match="helper columns"):
        reflsn.path(cp.Problem(cp.Minimize(cp.abs(x - 1))))


def test_the_plot_shows_the_path_the_threshold_and_the_iterates():
    pytest.importorskip("matplotlib")
    found, run = reflsn.path(CORNER), schemes.iterate(CORNER)
    figure = draw_path(CORNER, found.points, found.x_at, iterates_of(run, CORNER))
    curve, iterates, threshold = figure.axes[1].lines
    assert (curve.get_ydata()[-1], iterates.get_xdata()[0]) == (10, 0)  # The run starts at ε = 1.
    assert threshold.get_xdata()[0] == pytest.approx(math.log10(1 / 4))
    assert len(iterates.get_xdata()) == len(run.steps)
    with pytest.raises(InputError, match="same problem"):
        iterates_of(run, CORNER.replace(hi=9))


@pytest.mark.parametrize(
    "problem", [Problem([]), Problem([-1], hi="1e400", column_names=["$_"]), Problem([1])]
)
def test_any_path_can_be_drawn(tmp_path, problem):
    pytest.importorskip("matplotlib")
    reflsn.path(problem, plot=tmp_path / "path.svg")
    assert "<svg" in (tmp_path / "path.svg").read_text()


@pytest.fixture
def corner(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    reflsn.write(CORNER, "corner.lp")
    return "corner.lp"


def test_the_command_gives_json_that_verifies(corner, capsys):
    assert main(["path", corner, "--json", "--at", "0.5", "-o", "proof.json"]) == 0
    document = json.loads(capsys.readouterr().out)
    assert [point["epsilon"] for point in document["breakpoints"]] == ["inf", "2/3", "1/4"]
    assert document["at"] == {"epsilon": "1/2", "x": {"x1": "2", "x2": "3"}}
    assert main(["verify", corner, "proof.json", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["breakpoints"] == 3
    assert main(["path", corner, "--json", "--time-limit", "0"]) == 3
    assert json.loads(capsys.readouterr().out)["status"] == "limit"


def test_the_command_draws_a_saved_run(corner, tmp_path):
    pytest.importorskip("matplotlib")
    assert main(["iterate", corner, "-o", "run.json"]) == 0
    assert main(["path", corner, "--plot", "path.svg", "--run", "run.json"]) == 0
    assert "its residual" in (tmp_path / "path.svg").read_text()


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        (None, "no run"),
        ([1], "not an object"),
        ([{"epsilon": "0", "residual2": "1"}], "epsilon > 0"),
        ([{"epsilon": "1", "residual2": "1", "x": {"z": "1"}}], "unknown name 'z'"),
        ([{"epsilon": "1", "residual2": "1", "x": {"x1": "1"}}], "lacks some"),
    ],
)
def test_a_bad_run_is_refused(tmp_path, steps, words):
    path = tmp_path / "run.json"
    path.write_text(json.dumps({"format": "reflsn-run", "version": 1, "steps": steps}))
    with pytest.raises(InputError, match=f"run.json: .*{words}"):
        iterates_of(path, CORNER)
