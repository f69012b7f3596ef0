"""Each rule of convexity on a domain is sampled against the function, and refuses a near miss.

The samples evaluate the text with mpmath, so they share nothing with the trees under test.
"""

import random
import re
from contextlib import suppress
from fractions import Fraction

import mpmath
import pytest
import sympy

from reflsn import InputError, NotConvexError
from reflsn.model.deadline import NEVER
from reflsn.nonlinear import Program, enclose_values, solve
from reflsn.nonlinear.proof.balls import precision
from reflsn.nonlinear.proof.convexity import require_well_formed
from reflsn.nonlinear.proof.domains.polyhedron import Polyhedron
from reflsn.nonlinear.proof.rules import Rules
from tests.nonlinear.helpers import program

MP = mpmath.MPContext()
MP.dps = 50
# x, y and z are nonnegative, s and t are free, and n is at most 0.
NAMES = "x y z s t n"


def real(value):
    if not isinstance(value, MP.mpf) or not MP.isfinite(value) or abs(value) > 10**20:
        raise ArithmeticError
    return value


def nonneg(value):
    return real(MP.sqrt(value)) ** 2


FUNCTIONS = {
    **{
        name: lambda v, name=name: real(getattr(MP, name)(real(v)))
        for name in ("exp", "log", "sqrt", "cosh")
    },
    **{"norm": lambda *v: MP.norm(list(map(real, v))), "abs": lambda v: abs(real(v))},
    **{"nonneg": nonneg, "pi": +MP.pi, "number": MP.mpf},
}


def is_proved(text):
    model = program(NAMES, text, ["n <= 0"], free="s t n")
    require_well_formed(model, NEVER)
    with precision(128):
        return Rules(Polyhedron(model, NEVER), NEVER).gap(model) is None


def value_of(code, point):
    """None outside the domain, and where a value is too large to compare."""
    try:
        value = eval(code, FUNCTIONS | dict(zip(NAMES.split(), point)))
    except (ArithmeticError, TypeError):
        return None
    return value if isinstance(value, MP.mpf) else None


def compiled(text):
    return compile(re.sub(r"[0-9.]+", r"number('\g<0>')", text), "", "eval")


def finds_a_fault(text, chords):
    """A chord below the graph, or whose midpoint is outside the domain."""
    generator, code = random.Random(1), compiled(text)

    def draw():
        sizes = [generator.choice([0.1, 0.5, 1, 1, 3]) * generator.random() for _ in range(6)]
        signs = [1, 1, 1, generator.choice([1, -1]), generator.choice([1, -1]), -1]
        return [MP.mpf(size * sign) for size, sign in zip(sizes, signs)]

    for _ in range(chords):
        a, b = draw(), draw()
        b = [p if generator.random() < 0.3 else q for p, q in zip(a, b)]
        left, right = value_of(code, a), value_of(code, b)
        if left is None or right is None or max(abs(left), abs(right)) > 10**6:
            continue
        middle = value_of(code, [(p + q) / 2 for p, q in zip(a, b)])
        if middle is None or 2 * middle > left + right + 1e-25:
            return True
    return False


RULES = [
    ("abs(max(s, 0)) + abs(-s**2)", "abs(max(s, -1))"),
    ("max(-s**2, x, t)", "max(-s**2, t)"),
    ("max(-s**2, x)", "max(-s**2, 1 - t**2, x)"),
    ("abs(s)*exp(abs(s))", "sqrt(x)*exp(sqrt(x))"),
    ("(s**2 + 1)*exp(s**2 + 1)", "(s**2 + 1)*exp(-t**2)"),
    ("(x*log(x/y) - x + y)**2", "(x*log(x/y) - x + y - 1)**2"),
    ("((x + 1)*log(x + 1))**2", "(x*log(x))**2"),
    ("log(exp(x) + exp(s))**2", "log(exp(s) + exp(t))**2"),
    ("-log(1 - s**2)", "-log(s**2 - 1)"),
    ("-log(x + sqrt(y))", "-log(x + y**2)"),
    ("-log(x*y**2)", "-log(s*t)"),
    ("-log(x**2)", "-log(s**2)"),
    ("log(1/x + 1/y)", "log(1/x + y)"),
    ("-log(sqrt(x)*exp(s))", "-log(sqrt(x)*exp(s**2))"),
    ("log(exp(s)/x)", "log(exp(s)*x)"),
    ("log(max(exp(s), 1/x))", "log(max(exp(s), x))"),
    ("-log((sqrt(x) + sqrt(y))*z)", "-log((x**3 + y**3)*z)"),
    ("s*log(s)", "-s*log(s)"),
    ("(2 - 2*s)*log(1 - s)", "(s - 1)*log(1 - s)"),
    ("x*log(x/y)", "s*log(s/t)"),
    ("x*log(x/sqrt(y))", "x*log(x/y**2)"),
    ("x*(3 + log(x/(x + y)))", "x*(3 + log(y/(x + y)))"),
    ("x*log(x) - x*log(y)", "x*log(x) - 2*x*log(y)"),
    ("-x*log(y/x)", "-x*log(y*x**2)"),
    ("-x*log(1 + y/x)", "-x*log(1 + y/z)"),
    ("x*log(x) + y*log(y) - (x + y)*log(x + y)", "x*log(x) + y*log(y) - (x + 2*y)*log(x + 2*y)"),
    ("x**x", "x**y"),
    ("1/x", "1/s"),
    ("-1/n", "1/n"),
    ("1/n**2", "1/s**2"),
    ("1/nonneg(1 - s**2)", "1/(1 - s**2)"),
    ("1/(1 - exp(-x))", "1/(1 - exp(1 - x))"),
    ("(exp(x + 1) - 2)**3", "(exp(x) - 2)**3"),
    ("(sqrt(x) - sqrt(y))**2", "(sqrt(x) + sqrt(y))**2"),
    ("(sqrt(x) - sqrt(0.3))**2", "(x**0.75 - 1)**2 - x**1.5*2"),
    ("1/sqrt(s)", "1/sqrt(1 + s**2)"),
    ("x**3", "s**3"),
    ("-n**3", "n**3"),
    ("s**1.5", "s**0.99"),
    ("(x**2 + y)**1.5", "(s**2 - 1)**1.5"),
    ("(max(s, t, 0))**2", "max(s, t)**2"),
    ("(-sqrt(x))**-2", "(1 - sqrt(x))**-2"),
    ("x**pi", "x**(pi/4)"),
    ("-x**(pi/4)", "-x**(pi/3)"),
    ("-sqrt(x*y)", "-sqrt(s*t)"),
    ("-sqrt(n*(n - 1))*0 + x", "-sqrt(s*(s - 1))*0 + x"),
    ("-(x*y*z)**(1/3)", "-(x*y*z)**0.35"),
    ("-x**0.3*y**0.7", "-x**0.4*y**0.7"),
    ("-sqrt(x*log(1 + y))", "-sqrt(x*exp(y))"),
    ("-exp(log(x)/2 + log(y)/2)", "-exp(log(x)/2 + log(y))"),
    ("1/(x*y**2)", "x/y**2"),
    ("s**2/y", "s**2/t"),
    ("x**3/y**2", "x**3/y**2.2"),
    ("(s**2 + s*t + t**2)/sqrt(y)", "(s**2 + 3*s*t + t**2)/y"),
    ("x**2/y", "x*z/y"),
    ("exp(s)/y", "exp(s)*y"),
    ("sqrt(s**2 + t**2)", "sqrt(s**2 + y)"),
    ("sqrt(s**2 - 2*s*t + 2*t**2)", "(s**2 + t**2)**0.45"),
    ("(x**3 + abs(s)**3)**(1/3)", "(x**3 + y**2)**(1/3)"),
    ("sqrt(1 + exp(s) + abs(t)**2)", "sqrt(exp(s) + abs(t)**2 - 1)"),
    ("-(sqrt(x) + sqrt(y))**2", "-(sqrt(x) + y)**2"),
    ("-1/(1/x + 1/y)", "-1/(1/x + y)"),
    ("abs(s - t)", "abs(s**2 - 1)"),
    ("max(s**2, 1/x)", "max(s**2, sqrt(x))"),
    ("-min(s, sqrt(x))", "min(s, t)"),
    ("cosh(1/x)", "cosh(s**2 - 2)"),
    ("exp(1/x)", "exp(-1/x)"),
    ("-x/(1 + x)", "-x/(1 + y)"),
    ("(x + 2)/(1 + x)", "(x + 0.5)/(1 + x)"),
    ("x*log(1 + x)", "(x + 3)*log(1 + x)"),
    ("x*sqrt(1 + x)", "(x + 9)*sqrt(1 + x)"),
    ("x*(1 + x**4)", "x*(1 + y**4)"),
    ("x*exp(2*x)", "x*exp(-2*x)"),
    ("x*exp(x)", "s*exp(3*s)"),
    ("y*exp(s/y)", "t*exp(s/t)"),
    ("y*exp(s**2/y)", "y*exp(-s**2/y)"),
    ("log(1 + exp(s))**2", "log(0.1 + exp(s))**2"),
]


@pytest.mark.parametrize(("convex", "near_miss"), RULES)
def test_a_rule_holds_of_the_function_and_refuses_a_near_miss(convex, near_miss):
    assert is_proved(convex) and not finds_a_fault(convex, 60)
    assert not is_proved(near_miss)
    assert finds_a_fault(near_miss, 3_000)


LEAVES = ["x", "y", "s", "n", "x + 1", "1 - x", "x + y", "s - t", "2", "pi", "x*y", "s**2", "1/x"]
SHAPES = [
    *("({}) + ({})", "({}) - ({})", "({})*({})", "({})/({})", "-({})", "1 + ({})", "1 - ({})"),
    *("exp({})", "log({})", "-log({})", "cosh({})", "sqrt({})", "-sqrt({})", "abs({})"),
    *("max({}, {})", "min({}, {})", "norm({}, {})", "nonneg({})", "({})**2", "({})**3"),
    *("({})**-1", "({})**-2", "({})**1.5", "({})**-0.5", "({})**(1/3)", "({})**pi"),
    *("({0})*log({0})", "({0})*log(({0})/({1}))", "({0})*exp(({1})/({0}))"),
]


def random_text(generator, depth):
    if not depth or generator.random() < 0.15:
        return generator.choice(LEAVES)
    return generator.choice(SHAPES).format(*(random_text(generator, depth - 1) for _ in range(2)))


def test_no_chord_refutes_what_the_rules_prove_of_random_expressions(count=700, seed=0):
    generator, proved = random.Random(seed), 0
    for _ in range(count):
        text = random_text(generator, generator.choice([2, 3, 3, 4]))
        with suppress(InputError):
            if is_proved(text):
                proved += 1
                assert not finds_a_fault(text, 30), text
    assert count // 10 < proved < count // 2


@pytest.mark.parametrize(
    ("text", "point", "value"),
    [
        ("x*log(x)", [0, 1], 0),
        ("x*(2 + log(x/y))", [0, 0], 0),
        ("x*log(x) - x*log(y)", [0, 3], 0),
        ("(1 - x)*log(1 - x) + sqrt(x*y) + y**1.5", [1, 0], 0),
        ("max(x, y) - min(x, y) + abs(x - 9)", [2, 7], 12),
    ],
)
def test_values_on_the_edge_of_the_domain(text, point, value):
    assert enclose_values(program("x y", text), point).objective == (value, value)


@pytest.mark.parametrize(
    ("text", "point"),
    [
        ("x*log(x)", ["-1e-99", 1]),
        ("x*log(x/y)", [1, 0]),
        ("x*log(x/y)", [0, -1]),
        ("-log(x)", [0, 1]),
        ("x**2/y", [0, 0]),
        ("x**1.5", [-1, 0]),
    ],
)
def test_points_outside_the_domain(text, point):
    with pytest.raises(InputError, match="outside the domain"):
        enclose_values(program("x y", text), point)


@pytest.mark.parametrize("text", [convex for convex, _ in RULES if "log" in convex])
def test_finding_entropies_changes_no_value(text):
    point = [Fraction(k, 8) for k in (3, 5, 7, 2, 1, -1)]
    low, high = enclose_values(program(NAMES, text, free="s t n"), point).objective
    value = value_of(compiled(text), [MP.mpf(float(v)) for v in point])
    assert abs(Fraction(str(value)) - low) < Fraction(1, 10**40) > high - low


def test_sympys_spellings_are_recognised():
    x, y, z = sympy.symbols("x y z")
    objective = (
        sympy.expand(x * (sympy.log(x) - sympy.log(y)))
        + 2 * (1 - z) * sympy.log(1 - z)
        - (x * y * z) ** sympy.Rational(1, 3)
        + sympy.sqrt(x**2 + y**2)
        + sympy.Max(sympy.Abs(x - y), z**2 / y)
        - sympy.Min(x, y)
    )
    assert solve(Program([x, y, z], minimize=objective, subject_to=[x + y >= 1])).radius < 1e-30


@pytest.mark.parametrize(
    ("objective", "constraints", "is_fault"),
    [
        ("sqrt(x) + y", [], lambda x, y: x > 0),
        ("-x*y", ["x + y <= 1"], lambda x, y: x + y <= 1),
        ("1/(x - y)", [], lambda x, y: x < y),
        ("y - abs(x - 1)", ["x <= 3"], lambda x, y: 0 < x < 3),
        ("x", ["x*y <= 1"], lambda x, y: min(x, y) >= 0),
    ],
)
def test_a_witness_meets_the_linear_rows(objective, constraints, is_fault):
    with pytest.raises(NotConvexError) as caught:
        solve(program("x y", objective, constraints))
    assert is_fault(**caught.value.witness)
