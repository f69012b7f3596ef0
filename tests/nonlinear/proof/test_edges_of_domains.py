"""Domains, signs and the polyhedron, each at the edge of what is true."""

import pytest
from flint import arb, fmpq
from gmpy2 import mpq

from reflsn import CertificateError
from reflsn.model.deadline import NEVER
from reflsn.nonlinear import Program
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.expressions import tree
from reflsn.nonlinear.expressions.tree import Node, weighted_sum
from reflsn.nonlinear.proof.domains import conditions
from reflsn.nonlinear.proof.domains.monomials import real_powers
from reflsn.nonlinear.proof.domains.polyhedron import Line, Polyhedron
from reflsn.nonlinear.proof.epigraphs import Epigraphs, nonlinear_rows
from reflsn.nonlinear.proof.polynomials import NONNEGATIVE, POSITIVE, UNKNOWN
from reflsn.nonlinear.proof.rules import Rules
from reflsn.nonlinear.proof.squares import quadratic_sign
from tests.nonlinear.helpers import program
from tests.nonlinear.proof.test_domain_rules import NAMES, RULES, is_proved

# arb(1, 1) would round its radius up, and so reach below 0.
FROM_0_TO_2 = arb((1, 0), (1, 0))


def node(text):
    return program(NAMES, text).f


def entropy(a, b):
    return Node("entropy", (node(a), node(b)), is_constant=False)


def rules_on(*rows, objective="0"):
    """x, y and z are nonnegative, s and t are free, and n is at most 0."""
    model = program(NAMES, objective, ["n <= 0", *rows], free="s t n")
    return Rules(Polyhedron(model, NEVER), NEVER)


@pytest.mark.parametrize(
    ("text", "needs"),
    [
        *((text, []) for text in ("log(2)", "x**3", "exp(x)")),
        *((text, ["positive"]) for text in ("log(x)", "x**-0.5")),
        *((text, ["nonnegative"]) for text in ("nonneg(x)", "x**0.5")),
        ("1/x", ["nonzero"]),
    ],
)
def test_what_each_operation_needs(text, needs):
    f = node(text)
    assert conditions.own_conditions(f) == [(f, f.child, need) for need in needs]


@pytest.mark.parametrize(
    ("text", "outside"), [("log(x)", [-1, 0]), ("sqrt(x)", [-1]), ("1/x", [0])]
)
def test_the_points_outside_a_domain(text, outside):
    halves = [fmpq(k, 2) for k in (-1, 0, 1)]
    assert [2 * x for x in halves if conditions.broken_condition([node(text)], [x])] == outside
    assert conditions.broken_condition([node(f"exp({text})**0.5")], [arb(0, 1)]) is None


def test_the_points_outside_the_domain_of_an_entropy():
    f, found = entropy("x", "y"), {}
    for a, b in ((a, b) for a in (-1, 0, 1) for b in (-1, 0, 1)):
        if broken := conditions.broken_condition([f], [fmpq(a, 2), fmpq(b, 2)]):
            found[a, b] = (f.children.index(broken[0].argument), 2 * broken[1])
    assert found == {
        (-1, 0): (0, -1),
        (-1, 1): (0, -1),
        (0, -1): (1, -1),
        (1, -1): (1, -1),
        (1, 0): (1, 0),
    }


@pytest.mark.parametrize(
    ("f", "x", "y", "ends"),
    [
        (node("sqrt(x)"), arb(0, 4), 0, (0, 2)),
        (node("sqrt(x)"), arb(-2, 1), 0, (0, 0)),
        (node("sqrt(x)"), fmpq(1, 4), 0, (0.5, 0.5)),
        (node("sqrt(x)"), FROM_0_TO_2, 0, (0, 1.4142)),
        (entropy("x", "y"), FROM_0_TO_2, fmpq(1), (-0.5, 1.3863)),
        (node("x**3"), fmpq(-2), 0, (-8, -8)),
        (node("nonneg(x)"), arb(1, 2), 0, (0, 3)),
        (node("nonneg(x)"), fmpq(1, 2), 0, (0.5, 0.5)),
        (node("nonneg(x)"), fmpq(0), 0, (0, 0)),
        (node("exp(x)"), fmpq(0), 0, (1, 1)),
        (entropy("x", "y"), arb(0, 0.25), fmpq(1, 2), (-0.3466, 0.1733)),
        (entropy("x", "y"), arb(0, 0.5), fmpq(1), (-0.5, 0)),
        (entropy("x", "y"), arb(0, 2), fmpq(1), (-0.5, 1.3863)),
        (entropy("x", "y"), fmpq(-2), fmpq(-1, 2), (-2.7726, -2.7726)),
        (entropy("x", "y"), fmpq(2), fmpq(1, 2), (2.7726, 2.7726)),
    ],
)
def test_the_values_on_a_box_that_reaches_past_the_domain(f, x, y, ends):
    found = arb(conditions.extent(f, [x, y]))
    assert (float(found.lower()), float(found.upper())) == pytest.approx(ends, abs=1e-4)


@pytest.mark.parametrize("f", [node("x**-0.5"), node("1/x"), node("log(x)"), entropy("x", "y")])
def test_a_box_must_stay_clear_of_a_pole(f):
    with pytest.raises(NoValueError):
        conditions.extent(f, [arb(0, 1), fmpq(0)])


# 2 is positive, 1 is nonnegative and 0 is unknown. A negative number is that of the negation.
SIGNS = {
    2: [
        *("exp(x) + exp(s) - 1/2", "x*log(x/y)/2 - x/2 + y/2 + 1", "2 - exp(n) + x**4/2"),
        *("1/2", "x + 1/2", "exp(s)", "cosh(s)", "log(2 + x)", "max(s, 1)", "1/x", "s**-2"),
        *("(1 + x)**2", "(n - 1)*(n - 2)", "s**2 - 2*s + 2", "exp(x)/2 - 1/4", "pi*x + pi"),
        *("exp(s) + x", "sqrt(s) + 1", "pi*(x + 1)", "2 - exp(n)", "nonneg(x + 1)"),
    ],
    1: [
        *("x*log(x/y) - x + y", "x*log(x) - x + 1 + s**4", "exp(s) + exp(x) - 1"),
        *("x", "x - n", "nonneg(s)", "log(1 + x)", "abs(s)", "max(s, x)", "s**2", "sqrt(s)"),
        *("x**3", "x*y", "n*(n - 1)", "x*exp(s)", "(s - t)**2 + x", "s**2 - 2*s + 1", "pi*x"),
        *(
            "exp(x) - 1",
            "nonneg(s) + x",
            "sqrt(s)/2 - n**3/2",
            "pi*nonneg(s)",
            "nonneg(s) - n",
            "max(s, -s, t)",
        ),
    ],
    0: [
        *("x*log(x/y) - x", "s*log(s/t) - s + t", "x*log(x/y) - x + y - 1", "exp(x) - exp(s) - 1"),
        *(
            "2 - exp(n) - exp(s)",
            "2 - exp(n) + s**3",
            "exp(x) + s**3/2 - 1",
            "cosh(x) + exp(s) - 2",
        ),
        *("s", "x - 1", "x + n", "log(x)", "max(s, t)", "max(s, n)", "s**3", "1/s", "x*s"),
        *("sin(x)", "exp(x) - 2", "s**2 - 1", "s**2 + t", "exp(x) + s**3 - 1", "nonneg(s) + t"),
        *("pi*s", "cosh(x) - 3/2", "2 - exp(x)", "nonneg(s) - 1", "exp(x)/4 - 1/2"),
    ],
    -1: [
        "x - y - x*log(x/y)",
        "n",
        "n**3",
        "x*n",
        "max(n, -x)",
        "max(n, -1)",
        "1 - exp(x)",
        "2*s - s**2 - 1",
        "pi*n",
    ],
    -2: [
        *("-1/2", "1/n", "max(n - 1, -1)", "log(1/2 + n)", "-exp(s)", "2*exp(n) - 3"),
        "0*log(x) - 1",
    ],
}


@pytest.mark.parametrize(("text", "sign"), [(t, sign) for sign in SIGNS for t in SIGNS[sign]])
def test_signs(text, sign):
    signs, f = rules_on().signs, node(text)
    assert (signs.of(f, 1), signs.of(f, -1)) == (max(sign, 0), max(-sign, 0))
    assert signs.side(f) == (sign > 0) - (sign < 0)
    assert not signs.is_zero(f)


@pytest.mark.parametrize(
    ("text", "is_zero"),
    [
        *((text, True) for text in ("0", "z", "z*s", "sqrt(z)", "nonneg(z*s)", "z*s + z*t")),
        *((text, False) for text in ("z**0", "z*s + 1", "z*s + t", "exp(z)")),
    ],
)
def test_what_is_0_all_over_the_polyhedron(text, is_zero):
    assert rules_on("z <= 0").signs.is_zero(node(text)) == is_zero


@pytest.mark.parametrize(
    ("rows", "text", "sign"),
    [
        (["2*s + 4*t >= 6", "s + 2*t >= 1"], "3*s + 6*t - 9", NONNEGATIVE),
        (["2*s + 4*t >= 6"], "3*s + 6*t - 8.5", POSITIVE),
        (["2*s + 4*t >= 6"], "3*s + 6*t - 9.5", UNKNOWN),
        (["2*s + 4*t >= 6"], "99 - s - 2*t", UNKNOWN),
        (["2*s + 4*t == 6"], "3 - s - 2*t", NONNEGATIVE),
        (["2*s + 4*t == 6"], "s + 2*t - 3", NONNEGATIVE),
        (["s + t >= 0"], "exp(x) + s + t", POSITIVE),
        (["2*s <= 3", "2*t >= -5"], "4 - s + t", NONNEGATIVE),
        (["2*s >= pi"], "4*s - 2*pi", NONNEGATIVE),
        (["2*s >= pi"], "s - pi/2 + x + 1", POSITIVE),
        (["2*s >= pi"], "sqrt(2) + 4*s - 2*pi", POSITIVE),
        (["x + y >= 1"], "x + y - 1", NONNEGATIVE),
        (["s/2 >= pi"], "s/4 - pi/2", NONNEGATIVE),
        (["2*s >= pi"], "pi - 2*s", UNKNOWN),
        (["2*s >= pi"], "s - pi", UNKNOWN),
        (["2*s >= pi"], "t", UNKNOWN),
        (["2*s == pi"], "pi - 2*s", UNKNOWN),
        (["s + t**2 <= 0", "0*t <= 1"], "-s", UNKNOWN),
    ],
)
def test_signs_from_rows(rows, text, sign):
    assert rules_on(*rows).signs.of(node(text), 1) == sign


def test_the_least_value_on_the_box():
    polyhedron = rules_on("s >= -2", "s <= 3", "y >= 5").polyhedron
    assert polyhedron.least({(3,): fmpq(-2), (): fmpq(1), (1,): fmpq(1, 2)}) == mpq(-5, 2)
    assert polyhedron.least({(3,): fmpq(2), (5,): fmpq(-1, 2)}) == -4
    assert polyhedron.least({(0,): fmpq(-1, 2)}) is polyhedron.least({(5,): fmpq(1, 2)}) is None
    assert polyhedron.least({(0,): FROM_0_TO_2, (5,): -FROM_0_TO_2}) == 0


def test_a_combination_of_rows_proves_a_sign_once_admitted():
    model = program("s t", "0", ["s + t >= 1", "s - t == 2"], free="s t")
    plain = Polyhedron(model, NEVER)
    informed = Polyhedron(model, NEVER, [{"row c1": mpq(1, 2), "row c2": mpq(-1, 2)}])
    above = {(0,): fmpq(1), (): fmpq(-3, 2)}
    assert (plain.sign(above), informed.sign(above)) == (UNKNOWN, NONNEGATIVE)
    assert plain.combination({"row c1": mpq(0)}) == {}
    for multipliers, reason in (({"row c1": mpq(-1)}, "negative"), ({"c1": 1}, "not a linear")):
        with pytest.raises(CertificateError, match=reason):
            plain.combination(multipliers)
    points = [(2, 0), (mpq(3, 2), mpq(-1, 2)), (mpq(1, 2), 0), (1, 1)]
    assert list(map(plain.broken_line, points)) == [None, None, "row c1", "row c2"]


def test_an_irrational_row_binds_points_once_a_sign_rests_on_it():
    rules = rules_on("s >= pi*t")
    points = [[mpq(0)] * 3 + [mpq(s), mpq(0), mpq(0)] for s in (0, "-1/2")]
    assert rules.polyhedron.broken_line(points[1]) is None
    assert rules.signs.of(node("s - pi*t"), 1)
    assert list(map(rules.polyhedron.broken_line, points)) == [None, "row c2"]


@pytest.mark.parametrize(
    ("f", "lines"),
    [
        (node("log(x) + sqrt(2*s - 1)"), {"domain 2": Line(((3, -2),), 1)}),
        (node("1/s"), {}),
        (entropy("s", "t"), {}),
        (entropy("s", "-pi"), {}),
        (entropy("s", "0"), {}),
        (entropy("s", "1/2"), {"domain 1": Line(((3, -1),), 0)}),
        (entropy("s", "nonneg(x)"), {"domain 2": Line(((3, -1),), 0)}),
    ],
)
def test_the_lines_that_a_domain_adds(f, lines):
    found = rules_on(objective=f).polyhedron.lines
    assert {name: line for name, line in found.items() if name.startswith("domain")} == lines


MORE_RULES = [
    ("s*log(s/y)", "0*log(x*s**2) + x"),
    ("nonneg(exp(s))", "-nonneg(exp(s))"),
    ("0/x + x", "0/(s**2 - 1)**2 + x"),
    ("-nonneg(log(x))", "-x*(1 + x**4)"),
    ("(sqrt(x) - 1)**2", "-(sqrt(x) - sqrt(y))**2"),
    ("nonneg(x)**2 + nonneg(s**2 + 1)", "nonneg(s**2 - 1)"),
    ("-nonneg(1 - s**2)", "nonneg(1 - s**2)"),
    ("cosh(s) + cosh(-1/x)", "-cosh(s)"),
    ("cosh(x**2)", "-cosh(x**2)"),
    ("max(s, t)", "-max(s, t)"),
    ("exp(s**2)", "-exp(s**2)"),
    ("log(cosh(s))", "-log(cosh(s))"),
    ("log(cosh(s)*exp(t))", "log(cosh(s**2 - 9))"),
    ("log(1/2 + exp(s)/2)", "log(2 - exp(s))"),
    ("log(pi + exp(s))", "log(exp(s) - 1)"),
    ("-log(2*x*y)", "-log(max(exp(s), exp(t)))"),
    ("-log(x*exp(-s**2))", "-log(1 + exp(s))"),
    ("log(2*exp(s**2))", "log(exp(-s**2))"),
    ("-log(n*(n - 1))", "log(n*(n - 1))"),
    ("-log(n**2*x)", "-log(nonneg(s**2 - 1))"),
    ("-log(nonneg(s)*nonneg(t))", "-log(x**2 + y**2)"),
    ("-log(1 + s**2)*0 + x", "-log(s**2 + t**2)*0 + x"),
    ("-sqrt(pi*x*y)", "-sqrt(x*y**1.1)"),
    ("sqrt(pi*s**2)", "sqrt(s**2 - t**2)"),
    ("sqrt(1/2 + s**4)", "sqrt(1/2 + abs(s))"),
    ("(x**3/2 + y**3/2)**(1/3)", "(x**3 - y**3)**(1/3)"),
    ("(x**3 - n**3)**(1/3)", "(x**1.5 + y**1.5)**0.6"),
    ("(x**1.5 + y**1.5)**(2/3)", "(sqrt(x) + sqrt(y))**2"),
    ("-1/(1/2 + 1/x)", "1/(1/2 + 1/x)"),
    ("n**2/y - n**3/y**2", "n**3/y**2"),
    ("exp(s)*exp(t)*exp(x**2)", "-exp(s)*exp(t)"),
    ("x**pi/y", "x**pi/y**3"),
    ("-exp(1 + log(x)/2)", "-exp(y*log(x))"),
    ("x*exp(x/2)", "-x*exp(x)"),
    ("(x + 1)*exp(2*x + 3)", "x*exp(y)"),
    ("x*exp(3*x - 1)", "x*exp(pi*x + y)"),
    ("(2*x + 4)/(3 + 3*x)", "(2*x + 1)/(3 + 3*x)"),
    ("(2*x + 2)*log(3 + 3*x)", "(x + y)*log(1 + x)"),
    ("(x + 1)*(x**2 + 1)", "(x - 1)*(x**2 + 1)"),
    ("x*log(x/y) + s*log(s)", "-x*log(x/y)"),
    ("-(x**-2 + y**-2)**-0.5", "-(x**-2 + y**-2)**-1"),
    ("-(x**(1/3) + y**(1/3))**3", "-(x**(1/3) + y**(1/3))**3.1"),
    ("sqrt(1 + x**(pi - 1))", "sqrt(1 + x**(pi - 2))"),
    ("cosh(pi*s - pi*t)", "-cosh(pi*s - pi*t)"),
    ("-(x + 1)*(2*x + 2)**-0.5", "(x + 1)*(2*x + 2)**-0.5"),
    ("log(1 + x)*x", "-(x + 3)*log(1 + x)"),
    ("log(1 + exp(s)/x)", "log(1 + exp(s)/n)"),
    ("log(nonneg(exp(s**2)))", "log(nonneg(exp(-s**2)))"),
]


@pytest.mark.parametrize(("convex", "near_miss"), RULES + MORE_RULES)
def test_a_rule_refuses_its_near_miss(convex, near_miss):
    assert is_proved(convex) and not is_proved(near_miss)


@pytest.mark.parametrize("text", ["0*log(s**3) + x", "(x + 1)*(x + 2)*(x + 3)"])
def test_a_product_with_no_sign_or_with_three_sums_is_not_taken_apart(text):
    assert not is_proved(text)


def test_a_square_is_multiplied_out_with_its_weights():
    rules, asked = rules_on(), []
    rules.is_convex = lambda f, _: asked.append(f)
    rules._is_convex_square(node("(2*sqrt(x) - 3)**2"), 1)
    assert asked == [node("4*sqrt(x)**2 - 12*sqrt(x) + 9")]


@pytest.mark.parametrize("exponent", [FROM_0_TO_2, -FROM_0_TO_2, arb(0, 0.5)])
@pytest.mark.parametrize("sign", [1, -1])
def test_an_exponent_whose_sign_is_open_proves_nothing(exponent, sign):
    monomials = rules_on()._monomials
    assert not monomials.is_log_convex({node("exp(s**2)"): exponent}, sign)
    assert not monomials.is_convex({node("x"): exponent}, sign)


def test_a_combination_serves_only_the_function_that_it_fits():
    model = program("s t", "0", ["s + t >= 0", "s - t >= 0"], free="s t")
    half = {"row c1": mpq(1, 2), "row c2": mpq(1, 2)}
    signs = Rules(Polyhedron(model, NEVER, [half]), NEVER).signs
    found = [signs.of(program("s t", text).f, 1) for text in ("s", "2*s")]
    assert found == [NONNEGATIVE, UNKNOWN]


@pytest.mark.parametrize("objective", ["1/(2*s)", "0*log((2*s)**3)", "-1/(1 + 1/(2*s))"])
def test_the_sign_of_a_multiple_is_passed_down_to_its_base(objective):
    model = program("s t", objective, ["s + t >= 0", "s - t >= 0"], free="s t")
    polyhedron = Polyhedron(model, NEVER, [{"row c1": mpq(1), "row c2": mpq(1)}])
    assert Rules(polyhedron, NEVER).gap(model) is None


@pytest.mark.parametrize(
    ("model", "gap"),
    [
        (program("x", "x", ["x == 1", "x**2 <= 1"]), None),
        (program("x", "x", ["x**2 >= 1"]), "that constraint 'c1' is convex"),
        (program("x", "-x**2"), "that the objective is convex"),
        (Program(["x"], maximize="x**2"), "that the objective is concave"),
        (program("x", "log(sin(x))"), "that the points where log(sin(x)) in the objective is"),
    ],
)
def test_what_is_not_proved_is_named(model, gap):
    found = Rules(Polyhedron(model, NEVER), NEVER).gap(model)
    assert found is None if gap is None else found.startswith(gap)


def test_real_powers():
    assert real_powers(node("exp(1 + 2*log(x) - log(y))")) == [(node("x"), 2), (node("y"), -1)]
    for text in ("x", "exp(x)", "exp(log(x)*log(y))", "exp(log(x) + y)"):
        assert real_powers(node(text)) is None


@pytest.mark.parametrize(
    ("text", "side", "factors"),
    [
        ("s*t", 1, {"abs(s)": 1, "abs(t)": 1}),
        ("nonneg(s)*sqrt(t)", 0, {"s": 1, "t": fmpq(1, 2)}),
        ("s**3", 1, {"s": 3}),
        ("s**3/2", 1, {"s": 3}),
        ("-2*s**3", 1, {"-s": 3}),
        ("exp(1 + pi*0 + 2*log(s))", 0, {"s": 2}),
        ("exp(sin(1) + 2*log(s))", 0, {"s": 2}),
        ("sqrt(x)/x**2", 1, {"x": fmpq(-3, 2)}),
        ("sin(pi)*x", 0, None),
        ("max(0, -pi)*x", 0, None),
    ],
)
def test_the_factors_of_a_product(text, side, factors):
    expected = factors and {node(base): exponent for base, exponent in factors.items()}
    assert rules_on()._monomials.factors(node(text), side) == expected


def test_an_entropy_of_expressions_at_its_corner():
    assert conditions.broken_condition([entropy("x + 1", "y")], [fmpq(-1), fmpq(0)]) is None


def test_what_is_neither_parallel_nor_log_convex():
    rules = rules_on()
    for a, b in (("pi*x", "x"), ("x", "pi*x"), ("x", "1"), ("1", "x")):
        assert rules._parallel(node(a), node(b)) is None
    assert not rules._is_log_convex(node("max(0, -pi)*x"), 1)


def test_an_entropy_is_bounded_below_through_the_marks_of_its_domain():
    a, b = node("nonneg(s)"), node("nonneg(t)")
    divergence = weighted_sum([(1, tree.entropy(a, b)), (1, node("t - s"))])
    assert rules_on().signs.of(divergence, 1) == NONNEGATIVE


@pytest.mark.parametrize(
    ("text", "sign"),
    [
        ("(x + y)**2 + (x - y + z)**2", NONNEGATIVE),
        ("(x + y - 1)**2 + (x - y)**2 + (x + 2*y - 3/2)**2", NONNEGATIVE),
        ("(x + y - 1)**2 + (x - y)**2 + (x + 2*y - 2)**2", POSITIVE),
        ("(x + y + z - 1)**2 + (x + y)**2 + (2*x + 2*y + z - 1)**2", NONNEGATIVE),
        ("(x + y + z - 1)**2 + (x + y)**2 + (2*x + 2*y + z)**2", POSITIVE),
        ("(x - 1)**2 + x**2 + y**2 + z**2 + s**2", POSITIVE),
        ("(x - 1)**2 + y**2 + z**2 + s**2", NONNEGATIVE),
        ("-(x - 1)**2 - y**2", UNKNOWN),
        ("x**2 + 4*x*y + y**2 + 1", UNKNOWN),
    ],
)
def test_a_sum_of_squares_is_positive_just_when_they_have_no_common_zero(text, sign):
    assert quadratic_sign(node(text)) == sign


def test_a_constraint_that_always_holds_need_not_be_convex():
    model = program(
        "s t", "s**2 + t**2", ["s**2 + t**4 >= 0", "-exp(s) <= 0", "s**4 <= 1"], free="s t"
    )
    rules = Rules(Polyhedron(model, NEVER), NEVER)
    assert rules.gap(model) is None
    assert [name for name, _, _ in nonlinear_rows(model, rules)] == ["row c3"]
    assert not rules.is_redundant(node("-1")) and not rules.is_redundant(node("1 - x**2"))


def test_the_pieces_of_a_maximum():
    rules = rules_on()
    for text, pieces in (
        ("max(-s**2, x, t)", "max(x, t)"),
        ("max(-s**2, -t**2)", None),
        ("abs(x)", None),
    ):
        assert tuple(rules.pieces(node(text))) == node(pieces or text).children
    form = Epigraphs(program(NAMES, "abs(s**2)"), rules)
    assert [name for name in form.rows if name.startswith("epigraph")] == ["epigraph 1.1"]


def test_squares_of_either_sign_are_pooled_with_the_other_terms():
    rules, f = rules_on(), node("2*(s + t)**2 - (s + t + 1)**2/2 + exp(s)")
    assert rules.floors(f) == [{(3, 3): fmpq(3, 2), (3, 4): 3, (4, 4): fmpq(3, 2)}]
    assert rules.is_convex(node("(s + t + 1)**2/2 - 2*(s + t)**2"), -1)
    assert not rules.is_convex(node("(s + t)**2 + s**2"), -1)
