"""The bounds of Section 2 at a point of a nonlinear program, on cases worked out on paper."""

from fractions import Fraction as F

import pytest
from flint import arb, fmpq
from gmpy2 import mpq

from reflsn import InputError, TimeLimitError
from reflsn.nonlinear import Program, UndecidedError, at_point, bounds_at, verify
from reflsn.nonlinear.proof.balls import precision
from tests.nonlinear.helpers import program
from tests.nonlinear.proof.test_checker import AT_ZERO, EXPLICIT, LAGRANGIAN, MODEL
from tests.nonlinear.proof.test_local_bound import APART, AT_VERTEX, LINE


def at(x, dual=None, model=MODEL, document=EXPLICIT, **options):
    return bounds_at(model, [x], dual=dual, enclosure=verify(model, document), **options)


def squares(found):
    return {equation: float(bound.bound2) for equation, bound in found.bounds.items()}


# In MODEL, k = α = 2, β = 14/3 and γ = 7, so λ² = 7/2.
@pytest.mark.parametrize(
    ("x", "dual", "expected"),
    [
        ("3/4", [-2], {"2.13": 35 / 8, "2.15": 5 / 8, "2.19": 5 / 8, "lagrangian": 15 / 16}),
        # (2.20) gives u = 5/3, where ∇L = 0. The Lagrangian bound keeps the certificate's u = 2.
        ("3/4", None, {"2.13": 245 / 96, "2.15": 35 / 96, "2.19": 35 / 96, "lagrangian": 15 / 16}),
        ("3/2", [-1], {"2.13": 21 / 2, "2.19": 91 / 24}),
        ("1", [-1], dict.fromkeys(["2.13", "2.15", "2.19", "lagrangian"], 0)),
    ],
)
def test_each_bound(x, dual, expected):
    assert squares(at(x, dual)) == pytest.approx(expected)


def test_what_a_bound_is_made_of():
    found = at("3/4", [-2])
    assert [bound.equation for bound in found.bounds.values()] == list(found.bounds)
    constants = found.bounds["2.19"].constants
    assert constants == {"k": 2, "alpha": 2, "beta": F("4.666666666667"), "gamma": 7}
    assert found.bounds["2.13"].constants == constants | {"lambda2": F(7, 2)}
    assert found.bounds["2.15"].constants == found.bounds["lagrangian"].constants == {"k": 2}
    assert found.bounds["2.15"].terms == {"complementarity": F(5, 4)}
    assert found.unmet == {"2.7": "needs the set W exactly, but only an enclosure of x̄ is known"}
    assert found.enclosure.radius == F(4, 5)


def test_a_free_variable_doubles_the_papers_bounds():
    # At x = −2 and u = 2, ∇L = 0 and −ug = 2.
    model = program("x", "x**2/2", ["x <= -1"], free="x")
    document = EXPLICIT | {"x": {"x": "-1"}, "u": {"c1": "1"}, "modulus": "1", "x0": {"x": "-1"}}
    found = at(-2, None, model, document | {"x_hat": {"x": "-2"}, "u_hat": {"c1": "2"}})
    lambda2 = float(found.bounds["2.13"].constants["lambda2"])
    expected = {"2.13": 4 * lambda2, "2.15": 4, "2.19": 4, "lagrangian": 3}
    assert squares(found) == pytest.approx(expected)


def test_a_dual_is_the_slope_of_the_optimal_value_in_the_limit():
    rows = ["x <= 1", "x >= 0"]
    lowest, highest = program("x", "x", rows), Program("x", maximize="x", subject_to=rows)
    assert at_point.multipliers_from_duals(lowest, [-2, 3]) == [2, 3]
    assert at_point.multipliers_from_duals(highest, [2, -3]) == [2, 3]
    binary = program("x", "x", rows, floats="binary")
    assert at_point.multipliers_from_duals(binary, [0, 0.1]) == [0, F(0.1)]


@pytest.mark.parametrize(
    ("x", "dual", "model", "document", "equation", "reason"),
    [
        (
            2,
            [0],
            MODEL,
            EXPLICIT,
            "2.15",
            "a feasible x, but that is not proved of constraint 'c1'",
        ),
        (1, None, MODEL, LAGRANGIAN, "2.15", "a Slater point, but none was found"),
        (1, [0], MODEL, LAGRANGIAN, "2.15", "a Slater point, but none was found"),
        (
            *(0, None, program("x", "x**2", ["x == 0", "x <= 1"]), AT_ZERO, "2.19"),
            "a Slater point, but the model has an equality",
        ),
        (
            *("1e99", None, program("x", "cosh(x)"), AT_ZERO, "lagrangian"),
            "finite values, but a value is too large to write down",
        ),
    ],
)
def test_an_unmet_hypothesis_is_named(x, dual, model, document, equation, reason):
    assert at(x, dual, model, document).unmet[equation] == f"needs {reason}"


def test_a_local_enclosure_gives_the_distance_alone():
    found = at(1, None, LINE, AT_VERTEX)
    reason = "needs smooth functions and a modulus on all of Rⁿ, but only a local bound was proved"
    assert found.unmet == dict.fromkeys(["2.7", "2.13", "2.15", "2.19", "lagrangian"], reason)
    assert found.bounds == {} and found.distance2 == pytest.approx((0.89**2, 1.09**2))
    with pytest.raises(InputError, match="only a local bound"):
        at_point.explicit_constants(found.enclosure)


@pytest.mark.parametrize(
    ("x", "radius", "low", "high"),
    [(3, "0", 9, 9), (3, "1/3", F(64, 9), F(100, 9)), (1, "4/3", 0, F(49, 9))],
)
def test_the_true_distance_is_rounded_outwards(x, radius, low, high):
    found = at(x, None, program("x", "x**2"), AT_ZERO | {"radius": radius}).distance2
    assert 0 <= low - found.lo < 1e-28 and 0 <= found.hi - high < 1e-28


def test_the_distance_keeps_30_digits_of_its_width():
    radius = F(1, 3 * 10**40)
    found = at(1, None, program("x", "x**2"), AT_ZERO | {"radius": str(radius)}).distance2
    assert 0 <= found.hi - (1 + radius) ** 2 < radius / 10**28


def test_only_an_inexact_term_is_rounded_and_that_is_upwards():
    with precision(300):
        terms = {"exact": fmpq(7, 3), "interval": arb(1) / 3}
        found = at_point._bound("2.19", mpq(1), terms, {}).terms
    assert found["exact"] == F(7, 3)
    assert 0 < found["interval"] - F(1, 3) < 1e-29
    assert 10**30 % found["interval"].denominator == 0
    tiny = arb(2.0**-200)
    assert at_point._bound("2.19", mpq(1), {"a": -tiny, "b": tiny}, {}).bound2 == 0
    with pytest.raises(InputError, match="its square is negative"):
        at_point._bound("2.19", mpq(1), {"a": fmpq(-1, 2)}, {})


def test_with_no_enclosure_the_program_is_solved():
    assert bounds_at(program("x", "(x - 1)**2"), [3]).distance2 == (4, 4)
    with pytest.raises(InputError, match="infeasible"):
        bounds_at(APART, [3])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"program": "x"}, "program is"),
        ({"dual": [1, 2]}, "dual has"),
        ({"enclosure": EXPLICIT}, "enclosure is not"),
        ({"program": LINE}, "enclosure is not"),
    ],
)
def test_a_bad_argument_is_named(arguments, message):
    with pytest.raises(InputError, match=f"^{message}"):
        bounds_at(**{"program": MODEL, "x": [1], "enclosure": verify(MODEL, EXPLICIT)} | arguments)


def test_no_bound_is_dropped_in_silence_at_the_time_limit():
    with pytest.raises(TimeLimitError):
        at(1, time_limit=0)


def test_there_is_no_distance_to_one_of_many_optima():
    with pytest.raises(UndecidedError, match="only its value is proved"):
        bounds_at(program("x y", "x"), [0, 0])
