"""Programs that are not strongly convex on Rⁿ: enclosures hold answers known from elsewhere."""

import csv
import json
from fractions import Fraction

import pytest
from hypothesis import given, settings

import reflsn
from reflsn.nonlinear import UndecidedError, solve, verify
from reflsn.strategies import nonlinear_programs
from tests.nonlinear.helpers import distance2, program
from tests.nonlinear.textbook import INFEASIBLE, MP, OPTIMA, model


def assert_encloses(convex, optimum, digits=30, known_digits=120):
    enclosure = solve(convex, digits=digits)
    assert (enclosure.status, enclosure.convexity) == ("enclosed", "proved")
    assert enclosure.radius <= Fraction(1, 10**digits)
    reach = enclosure.radius + Fraction(1, 10**known_digits)
    assert distance2(enclosure.x, [Fraction(str(value)) for value in optimum]) <= reach**2
    assert verify(convex, json.loads(json.dumps(enclosure.certificate))).x == enclosure.x
    return enclosure


def assert_infeasible(convex):
    found = solve(convex)
    assert (found.status, found.convexity, found.x) == ("infeasible", "proved", None)
    assert verify(convex, json.loads(json.dumps(found.certificate))).status == "infeasible"


@pytest.mark.parametrize(
    "name", ["hs10", "hs34", "hs64", "hs73", "hs112", "die", "centre", "cosh", "apart"]
)
def test_the_stored_programs(fixtures, name):
    folder = fixtures / "nonlinear" / "textbook"
    rows = csv.DictReader((folder / "expected.tsv").read_text().splitlines(), delimiter="\t")
    expected, convex = (
        {row["name"]: row for row in rows}[name],
        reflsn.read(folder / f"{name}.toml"),
    )
    if expected["status"] == "infeasible":
        assert_infeasible(convex)
    else:
        found = assert_encloses(convex, expected["x"].split(), known_digits=41)
        error = abs(found.objective - Fraction(expected["objective"]))
        assert error <= found.objective_radius + Fraction(1, 10**40) < Fraction(1, 10**25)


@pytest.mark.parametrize("name", OPTIMA)
def test_closed_forms(name):
    assert_encloses(model(OPTIMA[name]), OPTIMA[name][4])


@pytest.mark.parametrize("name", INFEASIBLE)
def test_infeasible_programs(name):
    assert_infeasible(model(INFEASIBLE[name]))


@settings(max_examples=settings.default.max_examples // 4)
@given(nonlinear_programs(domain=True, max_rows=3, max_columns=3))
def test_planted_programs(planted):
    enclosure = assert_encloses(planted.program, planted.x)
    assert abs(enclosure.objective) <= enclosure.objective_radius


def test_an_optimum_that_is_nearer_to_the_edge_than_the_digits_asked_for():
    enclosure = solve(program("x", "1e130*x - log(x)"), digits=1)
    assert abs(enclosure.x[0] - Fraction(1, 10**130)) <= enclosure.radius
    assert float(enclosure.objective) == pytest.approx(float(1 + 130 * MP.log(10)))


@pytest.mark.parametrize(("objective", "row"), [("x", "x**pi <= 0"), ("x**sqrt(2)", "x <= 0")])
def test_an_irrational_power_of_zero_is_not_called_infeasible(objective, row):
    with pytest.raises(UndecidedError):
        solve(program("x", objective, [row]))


def test_a_newton_system_that_is_sparse_but_for_one_long_row():
    names, weights = [f"x{j}" for j in range(40)], range(1, 41)
    objective = " + ".join(f"{w * w}/{name}" for w, name in zip(weights, names))
    budget = program(" ".join(names), objective, [" + ".join(names) + " <= 820"])
    assert_encloses(budget, weights)


@pytest.mark.parametrize("digits", [1, 1_000])
def test_any_number_of_digits(digits):
    with MP.workdps(1_100):
        assert_encloses(program("x", "x*log(x)"), [1 / MP.e], digits, known_digits=1_090)


@pytest.mark.parametrize(
    ("objective", "constraints", "seems"),
    [
        ("norm(x, y) + norm(x - 1, y - 2)", [], "not to be isolated"),
        ("1/x + y", [], "not to be attained"),
        ("exp(-x) + y", [], "not to be attained"),
        ("y - x", [], "unbounded"),
        ("y - log(x)", [], "unbounded"),
        ("(x - sqrt(2))**4 + y", [], "flat to second order"),
    ],
)
def test_what_cannot_be_proved_is_named_and_not_claimed(objective, constraints, seems):
    with pytest.raises(UndecidedError, match=seems):
        solve(program("x y", objective, constraints))


def test_an_entropy_may_have_its_minus_sign_inside_the_factor():
    # With t = x − 1 this is t·log(t/2), whose slope is 0 at t = 2/e, and whose value is 0 at t = 0.
    objective = "(1 - x)*log(2/(x - 1))"
    assert_encloses(program("x", objective, []), [1 + 2 / MP.e])
    assert_encloses(program("x", objective, ["x <= 1"]), [1])
