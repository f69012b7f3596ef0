"""The local bound and the proofs of infeasibility: cases worked by hand, and forgeries.

Each forgery states something false, or leaves it unproved, and one condition alone rejects it.
"""

import copy
import json
import random
from fractions import Fraction

import pytest

import reflsn
from reflsn import CertificateError
from reflsn.nonlinear import solve, verify
from tests.nonlinear.helpers import distance2, program
from tests.nonlinear.textbook import OPTIMA, model

HEADER = {"format": "reflsn-certificate", "version": 2, "convexity": "proved", "signs": []}
LOCAL = HEADER | {"status": "enclosed", "bound": "local", "u": {}, "penalties": {}}
LOCAL["subgradients"] = {}
CONFLICT = HEADER | {"status": "infeasible", "farkas": {}, "tangents": []}


def local(x, radius, ball, modulus, **fields):
    return LOCAL | {"x": x, "radius": radius, "ball": ball, "modulus": modulus} | fields


def tangent(row, multiplier="1", **x):
    return {"row": row, "x": x, "multiplier": multiplier}


# min x over x ≥ 0, at x = 1/100. With φ = x − x + 2x², the gap is 49/5000 and ‖∇φ‖ = 1/25.
LINE = program("x", "x")
AT_VERTEX = local({"x": "1/100"}, "1/10", "1/4", "3", u={"column x": "1"})
AT_VERTEX["penalties"] = {"column x": "2"}
# min ‖(x, y)‖ + x/2 at its kink, where the subgradient (−1/2, 0) leaves 1/2 for the penalty.
KINK = program("x y", "norm(x, y) + x/2", free="x y")
AT_KINK = local({}, "0", "1/10", "1/2", u={"epigraph 1.1": "1"}, penalties={"epigraph 1.1": "1"})
AT_KINK["subgradients"] = {"epigraph 1.1": ["-1/2", "0"]}


def test_the_bound_is_the_one_worked_by_hand():
    r = Fraction((1 / 25 + (1 / 625 + 6 * 49 / 5000) ** 0.5) / 3)
    assert verify(LINE, AT_VERTEX | {"radius": str(r + Fraction(1, 10**12))}).is_local
    with pytest.raises(CertificateError, match="more than the radius"):
        verify(LINE, AT_VERTEX | {"radius": str(r - Fraction(1, 10**12))})
    assert verify(KINK, AT_KINK).radius == 0


PULLED = program("x y", "norm(x, y) - 2*x + x**2 + y**2", free="x y")  # x̄ = (1/2, 0)
POLE = program("x y", "1/(x - y) + x**2 + y**2", ["x + y >= 0"], free="x y")
NEAR_POLE = local({"x": "1/2", "y": "-1/2"}, "0", "1/100", "1")
FORGERIES = {
    "a ball that crosses the domain's edge": (
        program("x", "x*log(x) - x"),
        local({"x": "1"}, "0", "3/2", "1/3"),
        "smoothness on the ball",
    ),
    "an edge that no smooth term shows": (
        program("x", "x**2 + 0*log(x - 1/1000)"),
        local({"x": "1/500"}, "1/100", "1/10", "1"),
        "continuity on the ball",
    ),
    # Far out, the Hessian of exp(−x) holds only on a ball that is too small for its slope.
    "a radius as large as the ball": (
        program("x", "exp(-x)"),
        local({"x": "1"}, "8", "1", "1/10"),
        "a radius inside the ball",
    ),
    "a ball of radius 0": (LINE, local({}, "0", "0", "1", u={"column x": "1"}), "inside the ball"),
    # Every x ≥ 0 is optimal, and only the penalty would single out 0.
    "a penalty too large for its multiplier": (
        program("x", "0*x"),
        local({}, "0", "1/10", "1", penalties={"column x": "1"}),
        "penalties within their multipliers",
    ),
    "a penalty just too large": (
        LINE,
        AT_VERTEX | {"penalties": {"column x": "4"}},
        "penalties within their multipliers",
    ),
    "a negative penalty": (LINE, AT_VERTEX | {"penalties": {"column x": "-1"}}, "penalties ≥ 0"),
    "a negative multiplier": (
        program("x", "(x - 1)**2"),
        local({}, "0", "1/10", "1", u={"column x": "-2"}),
        "u ≥ 0",
    ),
    "a modulus too large": (LINE, AT_VERTEX | {"modulus": "4001/1000"}, "the modulus on the ball"),
    "a modulus that holds only at the centre": (
        program("x", "x - log(x)"),
        local({"x": "1"}, "0", "1/2", "9/10"),
        "the modulus on the ball",
    ),
    "a variable with no curvature": (program("x y", "x"), AT_VERTEX, "the modulus on the ball"),
    "curvature on the diagonal alone": (
        program("x y", "(x - y)**2"),
        local({}, "0", "1/10", "1"),
        "the modulus on the ball",
    ),
    "a sign that no row implies": (POLE, NEAR_POLE, "are a convex set"),
    "a sign from the wrong row": (POLE, NEAR_POLE | {"signs": [{"row c1": "1"}]}, "a convex set"),
    "a sign from a negative multiplier": (
        program("x", "1/x + x", ["x <= 0"], free="x"),
        local({"x": "-1"}, "0", "1/10", "1", signs=[{"row c1": "-1"}]),
        "is negative",
    ),
    "a sign from a row that is not linear": (
        program("x", "x**3 - 3*x", ["x**2 - x <= 4"], free="x"),
        local({"x": "1"}, "0", "1/10", "1", signs=[{"row c1": "1"}]),
        "not a linear row",
    ),
    "a sign from the wrong side of an irrational bound": (
        program("x", "1/x + x", ["x <= sqrt(2)"], free="x"),
        local({"x": "1"}, "0", "1/10", "1"),
        "a convex set",
    ),
    "a local minimum": (
        program("x", "x**3 - 3*x", ["x >= -3"], free="x"),
        local({"x": "1"}, "0", "1/10", "1"),
        "the objective is convex",
    ),
    "a concave piece that is above the others": (
        program("x", "max(1 - (x - 1)**2, 0) + x**2/2", free="x"),
        local({}, "1", "2", "1/2"),
        "the objective is convex",
    ),
    "a divergence that is not one": (
        program("x", "(x*log(x) - x + 1/2)**2 + (x - 2)**2/100"),
        local({"x": "2"}, "1/2", "1", "1/100"),
        "the objective is convex",
    ),
    "a log-sum-exp that may be negative": (
        program("x y", "log(exp(x) + exp(y))**2", free="x y"),
        local({}, "9", "10", "1"),
        "the objective is convex",
    ),
    "a concave factor of its exponential": (
        program("x", "sqrt(x)*exp(sqrt(x)) - 3*x"),
        local({"x": "1"}, "1/2", "2/3", "1/10"),
        "the objective is convex",
    ),
    "a concave constraint that does not always hold": (
        program("x", "(x - 1/2)**2 + x**4", ["x**4 >= 1"], free="x"),
        local({"x": "-1"}, "0", "1/10", "1", u={"row c1": "7/4"}),
        "constraint 'c1' is convex",
    ),
    "a centre that breaks a constraint": (
        program("x", "x - log(x)", ["x**2 <= 1/4"]),
        local({"x": "1"}, "0", "1/10", "1/2"),
        "a feasible x",
    ),
    "a centre that breaks a sign": (
        program("x", "(x + 1)**2"),
        local({"x": "-1"}, "0", "1/10", "1"),
        "a feasible x",
    ),
    "a centre outside the domain": (
        program("x", "x**2 + 0*sqrt(x - 1/100)"),
        local({}, "0", "1/10", "1"),
        "an x in the domain",
    ),
    "a centre that misses an equality": (
        program("x", "(x - 1)**2", ["x == 1.01"]),
        local({"x": "1"}, "1/1000", "1/10", "1", u={"row c1": "-1/50"}),
        "more than the radius",
    ),
    "a subgradient outside the unit ball": (
        PULLED,
        AT_KINK | {"subgradients": {"epigraph 1.1": ["2", "0"]}},
        "penalties within their multipliers",
    ),
    "a subgradient of the wrong length": (
        KINK,
        AT_KINK | {"subgradients": {"epigraph 1.1": ["-1/2"]}},
        "has 2 parts",
    ),
    "a subgradient of what is no norm": (
        LINE,
        AT_VERTEX | {"subgradients": {"column x": ["1"]}},
        "has 0 parts",
    ),
    "a row that is not there": (LINE, AT_VERTEX | {"u": {"row c9": "1"}}, "there is no"),
    "convexity assumed": (LINE, AT_VERTEX | {"convexity": "assumed"}, "convexity is"),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_forged_enclosures(name):
    given, document, reason = FORGERIES[name]
    with pytest.raises(CertificateError, match=reason):
        verify(given, document)


# The tangent of x² − 1 at 4 is 8x − 17, and 8(3 − x) more makes 7.
APART = program("x", "x", ["x**2 <= 1", "x >= 3"], free="x")
BY_TANGENT = CONFLICT | {"farkas": {"row c2": "8"}, "tangents": [tangent("row c1", x="4")]}
FALSE_CONFLICTS = {
    "nothing": (LINE, CONFLICT, "not proved positive"),
    "a sum of 0": (
        program("x", "x", ["x <= 0"]),
        CONFLICT | {"farkas": {"row c1": "1"}},
        "not proved positive",
    ),
    "a negative multiplier": (
        program("x", "x", ["x >= -1"]),
        CONFLICT | {"farkas": {"row c1": "-1"}},
        "is negative",
    ),
    "a negative multiplier of a tangent": (
        program("x", "x", ["x**2 <= 1"]),
        CONFLICT | {"tangents": [tangent("row c1", "-1")]},
        "is negative",
    ),
    "a tangent of a concave function": (
        program("x", "x", ["1 - x**2 <= 0"]),
        CONFLICT | {"tangents": [tangent("row c1")]},
        "constraint 'c1' is convex",
    ),
    # At −1, where x³ is concave, the tangent 3x + 1 is above the function.
    "a tangent where the function is not convex": (
        program("x", "x", ["x**3 <= 1"]),
        CONFLICT | {"tangents": [tangent("row c1", x="-1")]},
        "breaks 'column x'",
    ),
    "a tangent beyond an irrational bound": (
        program("x", "x", ["x**3 <= 27", "x >= sqrt(2)"], free="x"),
        CONFLICT | {"tangents": [tangent("row c1", x="-9"), tangent("row c2", "243")]},
        "breaks 'row c2'",
    ),
    "a tangent outside the domain": (
        program("x", "x", ["1/nonneg(1 - x**2) <= 2"]),
        CONFLICT | {"tangents": [tangent("row c1", x="2")]},
        "not proved nonnegative",
    ),
    "a slope that is small but not 0": (
        program("x", "x", ["exp(x) + x/1e30 + 1 <= 0"], free="x"),
        CONFLICT | {"tangents": [tangent("row c1", x="-99"), tangent("row c1", x="-98")]},
        "not proved positive",
    ),
    "a slope that is left in another direction": (
        program("x y", "x", ["cosh(x) + y/1e30 <= 0"], free="x y"),
        CONFLICT | {"tangents": [tangent("row c1", x="-1/9"), tangent("row c1", x="1/9")]},
        "not proved",
    ),
    "an irrational power of 0": (program("x", "x", ["x**pi <= 0"]), CONFLICT, "not proved"),
    "an irrational power that is held at 0": (
        program("x", "x**sqrt(2)", ["x <= 0"]),
        CONFLICT,
        "not proved",
    ),
    "an edge that is in the domain": (
        program("x", "x*log(x) - sqrt(x)", ["x <= 0"]),
        CONFLICT,
        "not proved positive",
    ),
    "a row that is not there": (APART, CONFLICT | {"tangents": [tangent("c1")]}, "has tangents"),
}


def test_a_tangent_worked_by_hand():
    assert verify(APART, BY_TANGENT).status == "infeasible"


@pytest.mark.parametrize("name", FALSE_CONFLICTS)
def test_forged_conflicts(name):
    given, document, reason = FALSE_CONFLICTS[name]
    with pytest.raises(CertificateError, match=reason):
        verify(given, document)


@pytest.mark.parametrize(("given", "document"), [(KINK, AT_KINK), (APART, BY_TANGENT)])
def test_a_field_that_is_missing_or_of_another_type_is_rejected(given, document):
    for field in document:
        with pytest.raises(CertificateError):
            verify(given, {key: value for key, value in document.items() if key != field})
        for junk in (None, 7, "x", [7], [{"row": 7}], {"x": 7}, {"x": [7]}):
            with pytest.raises(CertificateError):
                verify(given, document | {field: junk})


@pytest.mark.parametrize("name", ["the group lasso", "a degenerate vertex", "market impact"])
def test_whatever_is_accepted_is_true(name):
    given, optimum = model(OPTIMA[name]), [Fraction(str(v)) for v in OPTIMA[name][4]]
    generator, genuine, accepted = random.Random(5), solve(given).certificate, 0
    for _ in range(60):
        forged, size = copy.deepcopy(genuine), Fraction(1, 10 ** generator.randint(3, 12))
        for key in ("x", generator.choice(["x", "u"])):
            entry = generator.choice(given.column_names if key == "x" else list(forged[key]))
            nudge = size * generator.randint(-3, 9)
            forged[key][entry] = str(Fraction(forged[key].get(entry, 0)) + nudge)
        forged["ball"], forged["modulus"] = "1/100", "1/200"
        forged["penalties"] = dict.fromkeys(forged["penalties"], "1")
        forged["radius"] = str(size * 10 ** generator.randint(0, 8))
        try:
            enclosure = verify(given, forged)
        except CertificateError:
            continue
        accepted += 1
        assert distance2(enclosure.x, optimum) <= enclosure.radius**2
    assert 2 < accepted < 58


@pytest.mark.parametrize(
    ("name", "status"),
    [("kinks", "enclosed"), ("textbook/hs73", "enclosed"), ("textbook/apart", "infeasible")],
)
def test_stored_certificates_of_version_2(fixtures, name, status):
    given = reflsn.read(fixtures / "nonlinear" / f"{name}.toml")
    path = fixtures / "nonlinear" / f"{name}.certificate.json"
    assert json.loads(path.read_text())["version"] == 2
    found = verify(given, path)
    assert found.status == verify(given, found).status == verify(given, str(path)).status == status
    assert " at 0x" not in repr(found) + str(found)
