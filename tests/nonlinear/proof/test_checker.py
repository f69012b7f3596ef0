"""The checker accepts stored certificates, and rejects each kind of forgery for its own reason."""

import json
import random
import subprocess
import sys
from fractions import Fraction

import pytest

import reflsn
from reflsn import CertificateError
from reflsn.nonlinear import solve, verify
from tests.nonlinear.helpers import distance2, program

HEADER = {"format": "reflsn-certificate", "version": 1, "status": "enclosed"}
# min (x − 2)² over x² ≤ 1, with x̄ = 1 and ū = 1. At x̂ = 1/2 and û = 4, ∇L = 1 and g = −3/4, so
# β = 14/3 and γ = 7. At x = 3/4 and u = 2, ∇L = 1/2 and g = −7/16: the bracket is 5/4.
MODEL = program("x", "(x - 2)**2", ["x**2 <= 1"])
EXPLICIT = HEADER | {
    **{"x": {"x": "3/4"}, "u": {"c1": "2"}, "radius": "4/5", "modulus": "2"},
    **{"convexity": "proved", "bound": "2.19"},
    **{"x0": {"x": "1"}, "x_hat": {"x": "1/2"}, "u_hat": {"c1": "4"}},
}
# There, the Lagrangian bound is (2·7/8 + 1/8)/2 = 15/16.
LAGRANGIAN = EXPLICIT | {"bound": "lagrangian", "radius": "97/100"}


@pytest.mark.parametrize(
    ("document", "square"),
    [
        (EXPLICIT, Fraction(5, 8)),
        (LAGRANGIAN, Fraction(15, 16)),
        # ∇L = 2 and g = 5/4, so the bracket is 3 − 5/4 + (14/3)(5/4).
        (EXPLICIT | {"x": {"x": "3/2"}, "u": {"c1": "1"}}, Fraction(91, 24)),
        # ∇L = −5 and α(x⁰) = 2, so the bracket is 5/2 + 2·5 + 7/2.
        (EXPLICIT | {"x": {"x": "-1/2"}, "u": {}}, Fraction(8)),
    ],
)
def test_the_bound_is_the_one_worked_by_hand(document, square):
    above = Fraction(float(square) ** 0.5) * (1 + Fraction(1, 10**12))
    assert verify(MODEL, document | {"radius": str(above)}).radius == above
    with pytest.raises(CertificateError, match="more than the radius"):
        verify(MODEL, document | {"radius": str(above * (1 - Fraction(1, 10**11)))})


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"radius": "0"}, "more than the radius"),
        ({"radius": "-1"}, "radius is negative"),
        ({"x": {"x": "5"}}, "more than the radius"),
        ({"modulus": "2000001/1000000"}, "do not prove the modulus"),
        ({"modulus": "0"}, "not positive"),
        ({"modulus": "-2"}, "not positive"),
        ({"convexity": "assumed"}, "does not say assume_convex"),
        ({"convexity": "trust me"}, "convexity is"),
        ({"convexity": ["proved"]}, "convexity is"),
        ({"u": {"c1": "-1"}}, "multiplier of constraint 'c1' is negative"),
        ({"u_hat": {"c1": "-1"}}, "is negative"),
        ({"u_hat": {"c1": "2"}}, "dual feasible"),
        ({"x0": {"x": "2"}}, "a feasible x0.*constraint 'c1'"),
        ({"x0": {"x": "-1/2"}}, "a feasible x0.*the sign of 'x'"),
        ({"x_hat": {"x": "1"}}, "strictly feasible x_hat.*constraint 'c1'"),
        ({"x_hat": {}}, "strictly feasible x_hat.*the sign of 'x'"),
        ({"bound": "lagrangian", "x": {"x": "2"}, "u": {}}, "a feasible x"),
        ({"bound": "lagrangian", "u": {"c1": "-1"}}, "is negative"),
        ({"bound": "2.7"}, "bound is"),
        ({"status": "optimal"}, "status is"),
        ({"version": 3}, "newer"),
        ({"x": {"y": "1"}}, "unknown name"),
        ({"x": ["3/4"]}, "not an object"),
        ({"radius": 0.8}, "not a string"),
        ({"radius": "1/0"}, "zero denominator"),
    ],
)
def test_forgeries(changes, reason):
    with pytest.raises(CertificateError, match=reason):
        verify(MODEL, EXPLICIT | changes)


@pytest.mark.parametrize("field", EXPLICIT)
def test_every_field_is_needed(field):
    with pytest.raises(CertificateError, match=field):
        verify(MODEL, {key: value for key, value in EXPLICIT.items() if key != field})


AT_ZERO = LAGRANGIAN | {"x": {}, "u": {}, "radius": "0", "modulus": "1"}


@pytest.mark.parametrize(
    ("model", "document", "reason"),
    [
        (program("x", "x**2 - x**4"), AT_ZERO, "do not prove that the objective is convex"),
        (program("x", "x**2 + 0*log(1 - x)"), AT_ZERO, "smooth"),
        (program("x", "x**2", ["1 >= -x**2*5"]), AT_ZERO, "constraint 'c1' is convex"),
        (program("x", "x**2", ["x**2 == x"]), AT_ZERO, "not linear"),
        (program("x", "x**2", ["x == 1"]), AT_ZERO, "more than the radius"),
        (program("x", "x**2", ["x == 0", "x == 1"]), AT_ZERO | {"radius": "9"}, "inconsistent"),
        (program("x", "x**2", ["x == -1"]), AT_ZERO | {"radius": "9"}, "a feasible x"),
        (program("x", "(x - 2)**2", ["x == 1/2"]), EXPLICIT, "is an equality"),
        (program("x", "x**2 + sin(x)", modulus=1, assume_convex=True), AT_ZERO, "do not prove"),
        (
            program("x", "x**2 + sin(x)", modulus="1/2", assume_convex=True),
            AT_ZERO | {"convexity": "assumed"},
            "more than the model vouches for",
        ),
        (
            program("x", "x**2 - x**4", modulus=1, assume_convex=True),
            AT_ZERO | {"convexity": "assumed"},
            "not convex",
        ),
    ],
)
def test_the_model_is_examined_again(model, document, reason):
    with pytest.raises(CertificateError, match=reason):
        verify(model, document)


@pytest.mark.parametrize(
    ("model", "optimum"),
    [
        (program("x y", "(x + 3)**2 + (y - 4)**2", ["x**2 + y**2 <= 1"], "x"), ["-3/5", "4/5"]),
        (program("x y", "(x + 1)**2 + (y - 4)**2", ["x + y == 1", "y**4 <= 2"]), [0, 1]),
    ],
)
def test_whatever_is_accepted_is_true(model, optimum):
    generator, genuine, accepted = random.Random(5), solve(model).certificate, 0
    vectors = [key for key in ("x", "x", "x", "u", "x0", "x_hat", "u_hat") if key in genuine]
    for _ in range(600):
        forged = json.loads(json.dumps(genuine))
        for key in generator.sample(vectors, 2):
            name = generator.choice(model.row_names if key[0] == "u" else model.column_names)
            nudge = Fraction(generator.randint(-9, 9), generator.choice([2, 30, 1000]))
            forged[key][name] = str(Fraction(forged[key].get(name, 0)) + nudge)
        forged["radius"] = str(Fraction(2) ** generator.randint(-8, 3))
        forged["bound"] = generator.choice([genuine["bound"], "lagrangian"])
        try:
            enclosure = verify(model, forged)
        except CertificateError:
            continue
        accepted += 1
        assert distance2(enclosure.x, optimum) <= enclosure.radius**2
    assert 30 < accepted < 570


@pytest.mark.parametrize(
    ("name", "proof"),
    [
        ("lambert", "distance"),
        ("simplex", "distance"),
        ("kinks", "local_bound"),
        ("textbook/apart", "tangents"),
    ],
)
def test_a_stored_certificate_loads_its_own_proof_and_no_solver(fixtures, name, proof):
    script = (
        "import sys, reflsn\n"
        "reflsn.verify(reflsn.read(sys.argv[1] + '.toml'), sys.argv[1] + '.certificate.json')\n"
        "print(*sys.modules)"
    )
    command = [sys.executable, "-c", script, fixtures / "nonlinear" / name]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    kinds = ("distance", "local_bound", "refutation", "tangents")
    assert [kind for kind in kinds if f"reflsn.nonlinear.proof.{kind}" in loaded] == [proof]
    solvers = {
        "reflsn.nonlinear.search",
        "reflsn.exact.solver",
        "mpmath",
        "sympy",
        "highspy",
    }
    assert not solvers & set(loaded)


def test_a_certificate_of_another_model_is_rejected(fixtures):
    with pytest.raises(CertificateError, match="more than the radius"):
        other = program("x", "exp(x) + x**2 - 4.000000000000000000001*x")
        reflsn.verify(other, fixtures / "nonlinear" / "lambert.certificate.json")


@pytest.mark.parametrize(
    ("model", "fields"),
    [
        # x̄ = −1 is 2 from x. Without the factor 2 of a split variable the bound would be 1.8.
        (
            program("x", "x**2/2", ["x <= -1"], free="x"),
            {"bound": "2.19", "x": {"x": "1"}, "radius": "19/10", "x0": {"x": "-1"}}
            | {"x_hat": {"x": "-11/10"}, "u_hat": {"c1": "11/10"}},
        ),
        # x̄ = 0 is over 5 from x. Without vx in the gap the bound would be 0.
        (
            program("x y", "(x**2 + y**2 + (10*x - y)**2)/2 + 100*x", free="y"),
            {"bound": "lagrangian", "x": {"x": "1", "y": "5"}, "radius": "1"},
        ),
    ],
)
def test_no_term_of_a_bound_can_be_dropped(model, fields):
    with pytest.raises(CertificateError, match="more than the radius"):
        verify(model, HEADER | {"convexity": "proved", "modulus": "1", "u": {}} | fields)


def test_a_small_power_of_a_squared_norm_is_not_convex():
    model = program("x", "x**2/1000 + ((x - 10)**2 + 1)**0.25")
    with pytest.raises(reflsn.NotConvexError):
        solve(model, digits=5)
    with pytest.raises(CertificateError, match="do not prove that the objective is convex"):
        verify(model, AT_ZERO | {"modulus": "1/500", "radius": "1000"})
