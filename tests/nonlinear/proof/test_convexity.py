"""The rules prove what they should, and never what is false."""

from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from reflsn import InputError, NotConvexError, ReflsnWarning
from reflsn.model.deadline import NEVER
from reflsn.model.numbers import exact
from reflsn.nonlinear import Program, solve
from reflsn.nonlinear.proof.convexity import derive_curvature, require_well_formed
from reflsn.nonlinear.proof.refutation import refute
from reflsn.nonlinear.search.modulus import establish_modulus
from tests.nonlinear.helpers import program

X, Y = sympy.symbols("x y")
RIDGE = "x**2 + y**2"


def modulus(objective, constraints=(), **options):
    return establish_modulus(program("x y", objective, constraints, **options), NEVER)


@pytest.mark.parametrize(
    "g",
    [
        "3*x - y + 1",
        "x**2 + 2*x*y + y**2",
        "2*(x + y)**2 - x*y*8",
        "(x - 2*y + 1)**8 + 3*x**4",
        "x*x*x*x",
        "x*x**3 + (y - 2)**2*(y - 2)*(y - 2)",
        "exp(x - y) + cosh(2*x + 1)/3",
        "2*exp(x) - exp(x)",
        "log(1 + exp(x - y))",
        "-log(1/(1 + exp(-x)))",
        "-log(exp(x)/(exp(x) + exp(y)))",
        "log(2*exp(x) + exp(1)*exp(y) + 3)",
        "sqrt(1 + (x - y)**2)",
        "sqrt(x**2 - 2*x + 2 + y**2)",
        "sqrt(1 + x**4 + exp(y))",
        "(1 + x**2)**1.5",
        "log(cosh(x))",
        "exp(x**2 + exp(y))",
        "exp(x)*exp(y) + 2**x + 0.5**y",
        "(x**2 + y**2)**3 + softplus(x)**2",
        "(sqrt(2)*x + pi*y)**2 + cosh(sqrt(3)*x + y)",
        "pi*(x + y)**2 - log(0.5)*exp(x)",
        "sqrt(1 + (sqrt(2)*x + y)**2)",
    ],
)
def test_the_rules_prove_convexity(g):
    assert modulus(RIDGE, [f"{g} <= 9"]) == (2, "proved")


@pytest.mark.parametrize(
    ("objective", "best"),
    [
        ("x**2 + x*y + y**2", 1),
        ("x**2 + 3*y**2 + exp(x*2)", 2),
        ("cosh(2*x) + cosh(3*y - 1)", 4),
        ("(x + y)**2 + (x - y)**2/4", 1),
        ("x**2 + x*y + 2*y**2", 3 - sympy.sqrt(2)),
        ("pi*x**2 + (y - sqrt(2))**2*4", 2 * sympy.pi),
        ("2*x**2 + 2*y**2 - sqrt(2)*x*y", 4 - sympy.sqrt(2)),
        ("1e-200*x**2 + y**2", sympy.Rational(2, 10**200)),
    ],
)
def test_the_modulus_is_within_a_percent_of_the_best(objective, best):
    k, convexity = modulus(objective)
    assert convexity == "proved"
    assert sympy.Rational(99, 100) * best <= sympy.Rational(str(k)) <= best


@pytest.mark.parametrize(
    "f",
    [
        X * Y,
        X**2 + Y**2 + X**3,
        X**2 + Y**2 + (2 + sympy.Rational(1, 10**40)) * X * Y,
        (X**2 - 1) ** 2 + Y**2,
        X**2 + Y**2 - sympy.exp(X),
        X**2 + Y**2 + 9 * sympy.log(1 + X**2),
        X**2 + Y**2 + X**2 * Y**2,
        X**2 + Y**2 + sympy.exp(-100 * (X - 70) ** 2),
        X**2 + Y**2 + 9 * sympy.exp(X**2 - Y**2),
        X**2 + Y**2 + 99 * sympy.sqrt(1 + (X**2 - 1) ** 2),
        X**2 + Y**2 + 99 * sympy.log(1 + sympy.exp(X)) ** sympy.Rational(1, 4),
    ],
)
@pytest.mark.parametrize("options", [{}, {"modulus": 1, "assume_convex": True}])
def test_a_nonconvex_program_is_refused_with_a_point_that_shows_it(f, options):
    with pytest.raises(NotConvexError, match="the objective is not convex") as caught:
        solve(Program([X, Y], free=[X, Y], minimize=f, **options))
    point = {symbol: sympy.Rational(caught.value.witness[symbol.name]) for symbol in (X, Y)}
    hessian = sympy.hessian(f, (X, Y)).subs(point).evalf(100)
    assert hessian.det() < 0 or hessian.trace() < 0


def test_many_variables_are_searched_too():
    names = [f"x{j}" for j in range(20)]
    objective = " + ".join(f"{name}**2" for name in names) + " + (x3*x17)**2"
    with pytest.raises(NotConvexError) as caught:
        solve(Program(names, minimize=objective))
    a, b = (caught.value.witness[name] for name in ("x3", "x17"))
    assert (2 + 2 * b * b) * (2 + 2 * a * a) < (4 * a * b) ** 2


def test_the_sense_decides_which_curvature_is_needed():
    assert modulus(RIDGE, ["1 - x**2 >= exp(y) - 3"]) == (2, "proved")
    with pytest.raises(NotConvexError, match="constraint 'c1'"):
        solve(program("x y", RIDGE, ["x**2 >= 1"], free="x"))
    with pytest.raises(NotConvexError, match="not concave"):
        solve(Program(["x"], maximize="x**2"))


@pytest.mark.parametrize(
    "term",
    [
        "-log(x)",
        "x/x",
        "0*log(y)",
        "log(x) - log(x)",
        "log(x)**0",
        "sqrt(x)**2",
        "exp(log(x))",
        "x**1.5",
        "sqrt(x**2)",
        "sqrt((x - 1/3)**2)",
        "sqrt(x**2 + 2*x*y + y**2)",
        "log(exp(x) - 1)",
        "0/(x*x - 2)",
        "abs(x)",
        "x*log(x)",
        "nonneg(x)",
    ],
)
def test_a_modulus_needs_a_function_that_is_smooth_everywhere(term):
    assert modulus(f"{RIDGE} + {term}") is None
    with pytest.raises(InputError, match="differentiable on all of Rⁿ"):
        modulus(f"{RIDGE} + {term}", modulus=1, assume_convex=True)


@pytest.mark.parametrize("constant", ["log(3 - pi)", "1/(pi - pi)", "exp(exp(exp(exp(9))))"])
def test_a_constant_must_have_a_value(constant):
    with pytest.raises(InputError, match="in the objective"):
        modulus(f"{RIDGE} + {constant}", modulus=1, assume_convex=True)


@pytest.mark.parametrize("objective", ["x + y", "x**4 + y**2", "(x + y)**2", "exp(x) + y**2", "1"])
def test_convex_is_not_enough_for_a_modulus(objective):
    assert modulus(objective) is None


def test_an_equality_must_be_linear():
    assert modulus(RIDGE, ["(x + 1)**2 - x**2 == y"]) == (2, "proved")
    with pytest.raises(InputError, match="not linear"):
        modulus(RIDGE, ["x**2 == 1"], modulus=2, assume_convex=True)


def test_a_stated_modulus_is_proved_refuted_replaced_or_assumed():
    assert modulus(RIDGE, modulus="3/2") == (Fraction(3, 2), "proved")
    assert modulus(RIDGE, modulus=2, assume_convex=True) == (2, "proved")
    for vouch in (False, True):
        with pytest.raises(InputError, match="the modulus is too large"):
            modulus(RIDGE, modulus="2.000000000000000000000001", assume_convex=vouch)
    steep = f"{RIDGE} + exp(x) + exp(-x) + exp(y) + exp(-y)"
    with pytest.warns(ReflsnWarning, match="the proved one is used"):
        assert modulus(steep, modulus=4) == (2, "proved")
    assert modulus(steep, modulus=4, assume_convex=True) == (4, "assumed")
    with pytest.warns(ReflsnWarning, match="it is not used"):
        assert modulus(f"{RIDGE} + sin(x)", modulus=1) is None
    with pytest.raises(InputError, match="the rules do not prove that the objective is convex"):
        solve(program("x y", f"{RIDGE} + sin(x)"))


EXPRESSIONS = st.recursive(
    st.sampled_from(["x", "y", "x - y", "x + 1", "1", "2", "pi", "3 - pi", "x**2", "exp(x)"]),
    lambda inner: st.builds(
        str.format,
        st.sampled_from(
            [
                *("({}) + ({})", "({}) - ({})", "({})*({})", "({})/({})", "-({})", "1 + ({})"),
                *("exp({})", "log({})", "cosh({})", "sqrt({})", "logsumexp({}, {})"),
                *("({})**2", "({})**3", "({})**4", "({})**-2", "({})**0.75", "({})**0.25"),
            ]
        ),
        inner,
        inner,
    ),
    max_leaves=8,
)


@settings(max_examples=5 * settings.default.max_examples)
@given(EXPRESSIONS)
def test_no_point_refutes_what_the_rules_prove(text):
    try:
        model = program("x y", f"{RIDGE} + {text}")
        require_well_formed(model, NEVER)
    except InputError:
        return
    curvature = derive_curvature(model, NEVER)
    if curvature.gap is None:
        k = next((k for k in (3, 2, 1) if curvature.proves_modulus(exact(k), NEVER)), None)
        assert refute(program("x y", f"{RIDGE} + {text}", modulus=k), NEVER) is None
