"""Each rule on Rⁿ, with a function that it proves and a near miss of which the claim is false."""

import pytest
from gmpy2 import mpq

from reflsn import InputError
from reflsn.model.deadline import NEVER
from reflsn.nonlinear import Program
from reflsn.nonlinear.proof.convexity import derive_curvature, require_well_formed, rough_part
from reflsn.nonlinear.proof.domains.polyhedron import Polyhedron
from reflsn.nonlinear.proof.polynomials import NONNEGATIVE, POSITIVE, UNKNOWN
from reflsn.nonlinear.proof.rules import Rules
from reflsn.nonlinear.proof.squares import quadratic_sign
from tests.nonlinear.helpers import program
from tests.nonlinear.proof.test_worked_arithmetic import node

SIGNS = {
    POSITIVE: [
        *("1/2", "exp(x)", "cosh(x)", "exp(x)**3", "log(2 + x**2)", "exp(x)*cosh(y)"),
        *("x**4 + 1/2", "x**4 + exp(x)/2", "x**2 - 2*x + 2", "(x - y)**2 + (y - 1)**2 + y**2"),
    ],
    NONNEGATIVE: [
        *("0", "x**2", "x**4", "log(1 + x**2)", "exp(x)*y**2", "x**4 + y**4"),
        *("x**2 - 2*x + 1", "x**2 - 2*x*z + z**2", "y**2 + 2*y + 1 + z**2"),
    ],
    UNKNOWN: [
        *("-1/2", "x", "x**3", "sin(x)", "log(1/2 + x**2)", "x*exp(y)", "x**4 - 1", "1 - x**4"),
        *("x**2 - 2*x", "x*y + 1", "x**2 + y**2 + y"),
    ],
}
CONVEX = [
    *("max(0, -pi)*exp(x)", "log(1 + exp(x))**1.5", "sqrt(x**4 + exp(y**2))"),
    *("3", "x", "-x", "x**2 - x*y + y**2", "x**2/2 + exp(x)/3", "pi*x**2", "-pi*(-exp(x) + y)"),
    *("(1 - pi)*(y - exp(x))", "pi*(x - y)**2", "(pi*x - y)**2", "cosh(x) - x**2/2", "x**4"),
    *("(x - y)**4", "cosh(pi*x + y)", "cosh(x**2)", "(x**2 + y**2)**3", "(exp(x) + x**2)**1.5"),
    *("sqrt(1 + x**2)", "sqrt(x**2 - 2*x + 2)", "sqrt(1/2 + x**4/2)", "sqrt(x**4 + exp(y))"),
    *("sqrt(1 + (x**2 + y**2)**2)", "exp(x**2)", "exp(x)*exp(y)", "exp(x)*cosh(y)", "exp(x)**-2"),
    *("log(1 + exp(x)/2)", "log(exp(x) + exp(y))", "log(cosh(x))", "-log(2*exp(-x**2))"),
    *("log(exp(x**2)**0.5)", "log(exp(-x**2)**-0.5)", "-log(exp(x)*exp(-y**2))", "log(pi*exp(x))"),
    *("sqrt(pi + x**4)", "sqrt(1 + (x - y)**4)", "(pi - 3)*exp(x)", "log(1)*x + (x + 1)**2 - x**2"),
    *("pi*(x**2 - y**2) + 4*y**2", "(x**4 + y**4)**1.5"),
]
NOT_CONVEX = [
    *(
        "-x**2",
        "x*y",
        "x**2 - y**2",
        "x**3",
        "-x**4",
        "-exp(x)",
        "-cosh(x)",
        "sin(x)",
        "-pi*exp(x)",
    ),
    *("(1 - pi)*exp(x)", "pi*sin(x)", "cosh(x) - 0.51*x**2", "cosh(x**2 - 9)", "(x**2 - 1)**2"),
    *("(x**2 - 1)**4", "cosh(sin(x))", "(2 + sin(x))**2", "cosh(2 + sin(x))", "exp(-x**2)"),
    *("(1 + x**2)**0.25", "(1 + x**2)**0.49", "(1 + x**2)**-1", "log(1 + x**2)", "-log(cosh(x))"),
    *("sqrt(2 + sin(x))", "sqrt(1 + (x**2 - 1)**2)", "sqrt(1 + (2 + sin(x))**2)", "sqrt(2 + x)"),
    *("sqrt(x**4 - 1)", "sqrt(9 - x**4)", "sqrt(1 + x**3)", "sqrt(x**2 - 1)", "exp(x)*exp(-y**2)"),
    *("-log(1 + exp(x))", "-log(exp(x) + exp(y))", "log(exp(x) - 1)", "log(1 - exp(x))"),
    *("log(exp(x) + x**2)", "log(cosh(x**2 - 9))", "log(exp(x**2)**-0.5)", "-log(2*exp(x**2))"),
    *("log(x)", "-log(exp(x)*exp(y**2))", "sqrt(1 + x**2 + sin(y))", "exp(x)*sin(y)"),
    *("(pi - 4)*x**2", "sin(pi)*exp(x) - 1e-99*exp(x)", "pi*(x**2 - y**2) + 3*y**2"),
]


def everywhere():
    return Rules(Polyhedron(None, NEVER), NEVER)


@pytest.mark.parametrize(("text", "sign"), [(t, sign) for sign in SIGNS for t in SIGNS[sign]])
def test_signs(text, sign):
    assert everywhere().signs.of(node(text), 1) == sign


def test_the_sign_of_a_quadratic_with_no_variable_left():
    assert [quadratic_sign(node(text)) for text in ("2", "0")] == [POSITIVE, NONNEGATIVE]


@pytest.mark.parametrize("text", CONVEX + NOT_CONVEX)
def test_convexity(text):
    assert everywhere().is_convex(node(text)) == (text in CONVEX)


@pytest.mark.parametrize(
    ("text", "is_smooth"),
    [
        *((text, True) for text in ("log(exp(x))", "1/(1 + x**2)", "1/(-1 - x**2)", "x**3")),
        *((text, True) for text in ("x + max(pi, 3)", "sqrt(1 + x**2)")),
        *((text, False) for text in ("log(x**2)", "1/x", "sqrt(x**2)", "max(x, 0)", "1/(-x**2)")),
        *((text, False) for text in ("sqrt(-1 - x**2)", "log(-1 - x**2)")),
    ],
)
def test_smoothness(text, is_smooth):
    assert (rough_part(node(text), everywhere().signs) is None) == is_smooth


@pytest.mark.parametrize(
    ("objective", "proved", "too_much"),
    [
        ("x**2 + 3*y**2", 2, "2.01"),
        ("x**2 + x*y + y**2", 1, "1.01"),
        ("cosh(2*x + 1) + 3*y**2", 4, "4.01"),
        ("pi*(x**2 + y**2)", "6.28", "6.29"),
        ("(pi*x - y)**2 + x**2 + y**2", 2, "2.01"),
        ("pi*((pi*x - y)**2 + x**2 + y**2)", "6.28", "6.29"),
        ("(pi*x + 1)**2 + 10*y**2", "19.7", "19.8"),
        ("pi*((pi*x + 1)**2 + 10*y**2)", 62, "62.1"),
        ("x**2", 0, "0.01"),
    ],
)
def test_the_modulus(objective, proved, too_much):
    curvature = derive_curvature(program("x y", objective), NEVER)
    assert curvature.proves_modulus(mpq(proved), NEVER)
    assert not curvature.proves_modulus(mpq(too_much), NEVER)


@pytest.mark.parametrize(
    ("model", "gap"),
    [
        (program("x", "x**2", ["x == 1", "x**2 <= 1"]), None),
        (program("x", "log(x)"), "that log(x) in the objective is smooth on all of Rⁿ"),
        (program("x", "x**2", ["x**2 >= 1"]), "that constraint 'c1' is convex"),
        (program("x", "x**2", ["x**2 >= 0"]), "that constraint 'c1' is convex"),
        (program("x", "-x**2"), "that the objective is convex"),
        (Program(["x"], maximize="x**2"), "that the objective is concave"),
    ],
)
def test_what_is_not_proved_is_named(model, gap):
    assert derive_curvature(model, NEVER).gap == gap


def test_what_nobody_can_vouch_for():
    require_well_formed(program("x", "log(x)", ["x**2 <= pi", "pi*x == 1"]), NEVER)
    with pytest.raises(InputError, match="not linear"):
        require_well_formed(program("x", "x", ["x**2 == 1"]), NEVER)
    with pytest.raises(InputError, match=r"log\(.*\) in the objective"):
        require_well_formed(program("x", "x + log(3 - pi)"), NEVER)


def test_constants_are_enclosed_at_the_programs_precision():
    # These digits of π are too many for doubles to see that the rest is positive.
    model = program("x", "log(pi - 3.14159265358979323846) + (pi - 3.14159265358979323846)*x**2")
    require_well_formed(model, NEVER)
    assert derive_curvature(model, NEVER).gap is None


def test_nothing_follows_from_a_factor_that_may_be_0():
    rules, f = everywhere(), node("sin(pi)*exp(x)")
    assert not rules.is_convex(f, 1) and not rules.is_convex(f, -1)
