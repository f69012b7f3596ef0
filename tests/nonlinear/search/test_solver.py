"""Enclosures hold answers that are known from elsewhere."""

import re
import tomllib
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import minimize
from scipy.special import logsumexp

import reflsn
from reflsn.model.numbers import exact
from reflsn.nonlinear import Program, UndecidedError, solve, verify
from reflsn.strategies import quadratic_programs
from reflsn.strategies.nonlinear import nonlinear_programs
from tests.nonlinear.helpers import as_program, distance2, program

MP = mpmath.MPContext()
MP.dps = 1_200
FEWER = settings(max_examples=settings.default.max_examples // 2)


def assert_encloses(model, optimum, digits=50):
    """An irrational optimum is given to 1,200 digits, and allowed an error of 1e-1150."""
    enclosure = solve(model, digits=digits)
    rational = all(isinstance(value, (int, Fraction)) for value in optimum)
    optimum = optimum if rational else [Fraction(str(value)) for value in optimum]
    radius = enclosure.radius + (0 if rational else Fraction(1, 10**1150))
    assert distance2(enclosure.x, optimum) <= radius**2
    assert enclosure.radius <= Fraction(1, 10**digits)
    assert (enclosure.status, enclosure.convexity) == ("enclosed", "proved")
    assert verify(model, enclosure.certificate).x == enclosure.x
    return enclosure


@pytest.fixture
def read(fixtures):
    return lambda name: reflsn.read(fixtures / "nonlinear" / f"{name}.toml")


def coefficients(fixtures, name, columns):
    """The linear forms inside exp, read without the parser under test."""
    text = tomllib.loads((fixtures / "nonlinear" / f"{name}.toml").read_text())["minimize"]
    numbers = re.findall(r"(-?[0-9.]+)\*[wp]", text.replace("- ", "-"))
    return np.array(numbers, dtype=float).reshape(-1, columns)


def test_the_projection_on_the_disc(read):
    enclosure = assert_encloses(read("disc"), [Fraction(3, 5), Fraction(4, 5)])
    assert enclosure.certificate["bound"] == "2.19"


@pytest.mark.parametrize("digits", [1, 50, 1_000])
def test_the_lambert_optimum(read, digits):
    best = 2 - MP.lambertw(MP.e**2 / 2)
    enclosure = assert_encloses(read("lambert"), [best], digits)
    value = Fraction(str(MP.exp(best) + best**2 - 4 * best))
    assert abs(enclosure.objective - value) <= enclosure.objective_radius < Fraction(20, 10**digits)


def test_ridge_logistic_regression_agrees_with_slsqp(read, fixtures):
    a = coefficients(fixtures, "logistic", 10)
    assert a.shape == (50, 10)
    peer = minimize(
        lambda w: np.logaddexp(0, a @ w).sum() + 0.05 * w @ w,
        np.zeros(10),
        method="SLSQP",
        constraints={"type": "ineq", "fun": lambda w: 4 - w @ w},
        tol=1e-13,
    )
    enclosure = solve(read("logistic"), digits=50)
    assert enclosure.radius <= Fraction(1, 10**50) and enclosure.convexity == "proved"
    assert list(map(float, enclosure.x)) == pytest.approx(peer.x, abs=1e-5)
    assert float(enclosure.objective) == pytest.approx(peer.fun, abs=1e-9)


def test_log_sum_exp_on_the_simplex_agrees_with_slsqp(read, fixtures):
    a = coefficients(fixtures, "simplex", 8)
    peer = minimize(
        lambda p: logsumexp(a @ p) + 0.25 * p @ p,
        np.full(8, 1 / 8),
        method="SLSQP",
        bounds=[(0, None)] * 8,
        constraints={"type": "eq", "fun": lambda p: p.sum() - 1},
        tol=1e-14,
    )
    enclosure = solve(read("simplex"), digits=50)
    assert enclosure.radius <= Fraction(1, 10**50) and enclosure.convexity == "proved"
    assert sum(enclosure.x) == 1 and min(enclosure.x) == 0
    assert list(map(float, enclosure.x)) == pytest.approx(peer.x, abs=1e-5)


def test_a_qp_encloses_its_exact_answer(read):
    assert_encloses(read("qp"), [Fraction(7, 5), Fraction(17, 10), 0])


@FEWER
@given(quadratic_programs(max_rows=4, max_columns=3))
def test_planted_qps_as_expressions(planted):
    enclosure = assert_encloses(as_program(planted.problem), planted.x, 30)
    assert abs(enclosure.objective - planted.objective) <= enclosure.objective_radius


@FEWER
@given(nonlinear_programs())
def test_planted_nonlinear_programs(planted):
    enclosure = assert_encloses(planted.program, planted.x, 30)
    assert abs(enclosure.objective) <= enclosure.objective_radius


ROOT_34 = [3 / MP.sqrt(34), 5 / MP.sqrt(34)]
TOWARDS = "(x - 3)**2 + (y - 5)**2"
DISC = "x**2 + y**2 <= 1"
HARD = {
    "duplicates": (TOWARDS, [DISC, DISC, "2*x**2 + 2*y**2 <= 2"], ROOT_34),
    "the same set by another function": (TOWARDS, [DISC, "exp(x**2 + y**2) <= exp(1)"], ROOT_34),
    "weakly active": ("(x - sqrt(0.5))**2 + (y - sqrt(0.5))**2", [DISC], [MP.sqrt(0.5)] * 2),
    "tangent": (
        "(x - 3)**2 + y**2",
        ["x**2 + y**2 <= 2", "(x + 1)**2 + y**2 <= (1 + sqrt(2))**2", "x <= sqrt(2)"],
        [MP.sqrt(2), 0],
    ),
    "barely active": ("(x - 1 - 1e-30)**2 + (y - pi)**2", ["x <= 1"], [1, MP.pi()]),
    "barely slack": ("(x - 1 + 1e-30)**2 + y**2", ["x <= 1"], [1 - Fraction(1, 10**30), 0]),
    "scaled rows": (TOWARDS, ["1e30*(x**2 + y**2) <= 1e30", "1e-30*x <= 1e-30"], ROOT_34),
    "a scaled objective": (f"1e-40*({TOWARDS}) + 1e40", [DISC], ROOT_34),
    "far away": ("x**2 + y**2", ["(x - 1e12)**2 + y**2 <= 2"], [10**12 - MP.sqrt(2), 0]),
    "a tiny set": ("x**2 + y**2", ["(x - 5)**2 + y**2 <= 2e-40"], [5 - MP.sqrt(2) / 10**20, 0]),
    "steep": ("x**2 + y**2", ["exp(x) <= y", "x >= 30"], [30, MP.exp(30)]),
    "astronomical at the origin": (
        "x**2 + y**2",
        ["exp(90000 - x) <= 2", "exp(70000 - y) <= 3"],
        [90000 - MP.log(2), 70000 - MP.log(3)],
    ),
    "astronomical at a bound": ("1e60*exp(10 - x) + x**2 + (y - 1)**2", ["x <= 5"], [5, 1]),
    "dependent equalities": (
        TOWARDS,
        ["3*x == 5*y/25*9", "x/3 - y/5 == 0", "0 == 0", DISC],
        ROOT_34,
    ),
    "an equality as two rows": (TOWARDS, ["5*x <= 3*y", "5*x >= 3*y", DISC], ROOT_34),
    "a thin wedge": ("(x + 1)**2 + exp(y) + y**2", ["x <= 1e-150*y"], [0, 0]),
    "a single point": (f"{TOWARDS} + exp(x)", ["x + y <= 0"], [0, 0]),
    "an irrational equality": (
        "x**2 + y**2",
        ["x + sqrt(2)*y == pi", "x + sqrt(2)*y == pi"],
        [MP.pi / 3, MP.pi * MP.sqrt(2) / 3],
    ),
    "multiples of an irrational equality": (
        "x**2 + y**2",
        ["x + y == pi", "2*pi == 2*x + 2*y", "x - y == 1", "2*x == pi + 1"],
        [(MP.pi + 1) / 2, (MP.pi - 1) / 2],
    ),
    "and an active row": (
        "x**2 + y**2",
        ["x + y == pi", "x**2 <= 2"],
        [MP.sqrt(2), MP.pi - MP.sqrt(2)],
    ),
}


@pytest.mark.parametrize("name", HARD)
def test_degenerate_and_badly_scaled_programs(name):
    objective, constraints, optimum = HARD[name]
    assert_encloses(program("x y", objective, constraints), optimum, 120)


def test_a_start_at_which_the_objective_is_astronomical():
    assert_encloses(program("x", "exp(1e6*x) + x**2 - 2e6*x - 2e-6*log(2)*x"), [MP.log(2) / 10**6])


def test_irrational_equalities_that_contradict_each_other_claim_nothing():
    with pytest.raises(UndecidedError):
        solve(program("x y", "x**2 + y**2", ["x + y == pi", "2*x + 2*y == 2*pi + 1e-60"]))


@pytest.mark.parametrize("equalities", [[], ["x == y"]])
def test_a_short_optimum_on_a_boundary_that_intervals_cannot_decide(equalities):
    rows = [*equalities, "logsumexp(x, y) <= 1 + log(2)"]
    assert_encloses(program("x y", "(x - 3)**2 + (y - 3)**2", rows), [1, 1], 2_000)


def test_far_slabs_whose_curved_edges_look_like_corners():
    rows = [
        "1e6*sqrt(9 + (3*x - 9*y - 8*z - 13e9)**2) <= 5e6",
        "sqrt(9 + (4*x/3 + 8*z - 19e9)**2) <= 5",
    ]
    # y = 0, and each affine form is at the near side of its slab, −4.
    x = Fraction(3, 13) * (32 * 10**9 - 8)
    z = (19 * 10**9 - 4 - 4 * x / 3) / 8
    assert_encloses(program("x y z", "x**2 + y**2 + z**2", rows), [x, 0, z])


def test_an_astronomical_start_between_curved_constraints():
    x, y = "(x - 3e9)", "(y - 5e9)"
    slab = f"sqrt(9 + (2*{x} + 9*{y})**2) <= 6"
    model = program("x y", f"cosh({x} - {y}) + {x}**2 + {y}**2", [slab], free="x y")
    assert_encloses(model, [3 * 10**9, 5 * 10**9])


def test_an_exponential_of_a_huge_argument():
    # The slope of log(1 + exp(x)) there is within exp(−10⁹⁹) of 1.
    model = program("x", "(x - 1e100)**2 + log(1 + exp(x))")
    assert_encloses(model, [MP.mpf(10) ** 100 - 0.5])


def test_a_radius_past_the_exponents_of_input():
    enclosure = solve(program("x", "(x - sqrt(2))**2"), digits=100_000)
    low, high = (exact(enclosure.x[0]) + sign * exact(enclosure.radius) for sign in (-1, 1))
    assert low**2 <= 2 <= high**2 and high - low <= 2 * exact(10) ** -100_000


def test_maximising_with_free_variables_and_reversed_rows():
    model = Program(
        ["x", "y"],
        free=["x", "y"],
        maximize="7 - (x + 3)**2 - (y + 5)**2",
        subject_to="1 >= x*x + y*y",
    )
    enclosure = assert_encloses(model, [-value for value in ROOT_34])
    value = Fraction(str(7 - (MP.sqrt(34) - 1) ** 2))
    assert abs(enclosure.objective - value) <= enclosure.objective_radius


def test_an_assumed_program_says_so(read):
    enclosure = solve(read("assumed"), digits=50)
    root = Fraction(str(MP.findroot(lambda x: 2 * x + MP.cos(x), -0.45)))
    assert abs(enclosure.x[0] - root) <= enclosure.radius
    assert enclosure.convexity == enclosure.certificate["convexity"] == "assumed"
    assert "assumed" in repr(enclosure)


def test_where_a_line_touches_a_disc_there_is_no_multiplier_and_nothing_is_claimed():
    with pytest.raises(UndecidedError, match="no strictly feasible point was found"):
        solve(program("x y", TOWARDS, [DISC, "x >= 1"]))


@pytest.mark.parametrize(
    "constraints", [["exp(x - y) <= 0"], ["x <= -1"], ["x == 1", "2*x == 3"], ["1 <= 0"]]
)
def test_an_infeasible_program_is_proved_so(constraints):
    assert solve(program("x y", TOWARDS, constraints)).status == "infeasible"


def test_a_tangent_need_not_meet_an_irrational_row_on_which_no_sign_rests():
    assert solve(program("x", "x", ["x >= pi", "x**2 <= 1"], free="x")).status == "infeasible"


def test_limits_and_bad_arguments(read):
    with pytest.raises(reflsn.TimeLimitError):
        solve(read("lambert"), time_limit=0)
    for digits in (0, 1.5, True, "3", 100_001):
        with pytest.raises(reflsn.InputError, match="digits is"):
            solve(read("lambert"), digits=digits)
    with pytest.raises(reflsn.InputError, match=r"Give a reflsn\.nonlinear\.Program"):
        solve("lambert.toml")


def test_global_precisions_are_left_alone_and_change_nothing(read, monkeypatch):
    usual = solve(read("lambert")).certificate
    monkeypatch.setattr(flint.ctx, "prec", 7)
    monkeypatch.setattr(mpmath.mp, "prec", 9)
    assert solve(read("lambert")).certificate == usual
    assert (flint.ctx.prec, mpmath.mp.prec) == (7, 9)
