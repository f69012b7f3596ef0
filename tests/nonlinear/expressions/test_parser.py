"""Text and sympy's trees become the expression that they mean, or a clear error."""

import pickle
from fractions import Fraction

import pytest
import sympy

from reflsn import InputError
from reflsn.nonlinear import Program, enclose_values, solve
from reflsn.nonlinear.values import enclose_gradients
from tests.nonlinear.helpers import program

X, Y = sympy.symbols("x y")


def value(text, x=3, y=5):
    low, high = enclose_values(program("x y", text), [x, y]).objective
    assert low == high
    return low


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.1 + 0.2", Fraction(3, 10)),
        ("1e-400*x", Fraction(3, 10**400)),
        (".5*x + 1.*y + 1E1", Fraction(33, 2)),
        ("-x**2", -9),
        ("2**3**2", 512),
        ("2**-1*x", Fraction(3, 2)),
        ("x^2 + y", 14),
        ("x - y - 1", -3),
        ("x/y/2", Fraction(3, 10)),
        ("x/2*y", Fraction(15, 2)),
        ("x - -y + +1", 9),
        ("(x*y)*(x*y)*x", 675),
        ("(x**2)**3 + (-x)**3", 702),
        ("sqrt(9/4) + 8**(2/3) + exp(0) + log(1)", Fraction(13, 2)),
        ("x\t×\ny − 1", 14),
        ("y + " + "(" * 100 + "x" + ")" * 100, 8),
        ("1" + "0" * 10_000 + "*1e-10000", 1),
        ("x" + " " * 9_999_999, 3),
        (" + ".join(["x*y"] * 5000), 75_000),
    ],
    ids=lambda case: str(case)[:20],
)
def test_text_has_its_exact_value(text, expected):
    assert value(text) == expected


@pytest.mark.parametrize(
    ("text", "tree"),
    [
        ("EXP(x*y) + cosh(x - y)", sympy.exp(X * Y) + sympy.cosh(X - Y)),
        ("sinh(x)*tanh(y)/cos(x)", sympy.sinh(X) * sympy.tanh(Y) / sympy.cos(X)),
        ("sin(x*y*y) + atan(x/y)", sympy.sin(X * Y**2) + sympy.atan(X / Y)),
        ("softplus(x) + log1p(y)", sympy.log(1 + sympy.exp(X)) + sympy.log(1 + Y)),
        ("exp(1)*x + π*y", sympy.E * X + sympy.pi * Y),
        ("logsumexp(x, 2*y)", sympy.log(sympy.exp(X) + sympy.exp(2 * Y))),
        ("x**y + pi*2**x + ln(y)**1.5", X**Y + sympy.pi * 2**X + sympy.log(Y) ** sympy.S("3/2")),
    ],
)
def test_values_and_gradients_hold_those_of_sympy(text, tree):
    point = {X: sympy.Rational(2, 3), Y: sympy.Rational(7, 5)}
    truths = [part.subs(point).evalf(150) for part in (tree, tree.diff(X), tree.diff(Y))]
    for model in (program("x y", text), Program([X, Y], minimize=tree)):
        x = list(point.values())
        found = [enclose_values(model, x).objective, *enclose_gradients(model, x)[0]]
        for (low, high), truth in zip(found, truths, strict=True):
            rounding = Fraction(1, 10**140)
            assert low - rounding <= Fraction(str(truth)) <= high + rounding
            assert high - low < Fraction(1, 10**30)


def test_a_radius_widens_the_values_to_every_point_within_it():
    low, high = enclose_values(program("x", "x**2"), [0], radius=2).objective
    assert low <= 0 and 4 <= high < 5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not the end"),
        ("x +", "at character 4"),
        ("(x", r"or \) was expected"),
        ("x)", "at character 2"),
        ("2x", r"Write \* to multiply"),
        ("x(y)", "is a variable"),
        ("z", "'z' is not one of the variables"),
        ("e**x", r"write exp\(1\)"),
        ("x²", "not one of the variables"),
        ("٣*x", "not one of the variables"),
        ("1_0*x", "an operator was expected"),
        ("0x10", "an operator was expected"),
        ("1,5*x", "an operator was expected"),
        ("x <= 1", "an operator was expected"),
        ("floor(x)", "not continuous"),
        ("exp(x, y)", "takes one argument"),
        ("__import__('os').getcwd()", "not one of the functions"),
        ("x.real", "an operator was expected"),
        ("lambda: 1", "not one of the variables"),
        ("x/0", "division by zero"),
        ("x/(y - y)", "division by zero"),
        ("log(0)", "undefined"),
        ("(-8)**(1/3)", "no real power"),
        ("1e999999999*x", "limit"),
        ("1e99999*x", "limit of 10,000 digits"),
        ("9" * 20_000, "limit"),
        ("9**9**9**9", "limit"),
        ("1e9000*1e9000*x", "limit"),
        ("x**1001", "limit of 1,000"),
        ("((x + 1)**100 + 1)**100", "limit of 1,000"),
        ("*".join(f"(x + {k})" for k in range(1001)), "limit of 1,000"),
        ("(" * 100_000 + "x" + ")" * 100_000, "limit of 100"),
        ("y + " + "(" * 101 + "x" + ")" * 101, "limit of 100"),
        ("9" * 10_011, "limit of 10,010"),
        ("-" * 100_000 + "x", "limit of 100"),
        ("x**" * 100_000 + "x", "limit of 100"),
        ("exp(1 + " * 60 + "x" + ")" * 60, "limit of 100"),
        ("x" + " " * 10_000_000, "limit of 10,000,000 characters"),
    ],
    ids=lambda case: case[:20],
)
def test_bad_text_is_refused_with_its_place(text, message):
    with pytest.raises(InputError, match=f"^minimize: .*{message}"):
        program("x y", text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 + *", r"a number, a name or \( was expected, not '\*'"),
        ("1 + z + 1", "'z' is not one of the variables"),
        ("1 + E", r"'E' is not one of the variables. For Euler's number, write exp\(1\)"),
        ("1 + x(y)", r"'x' is a variable. Write \* to multiply"),
        ("1 + f(x)", "'f' is not one of the functions exp, log, .*, norm"),
        ("1 + ceil(x)", "ceil is not continuous, so no convex program has it"),
        ("1 + exp(x, y)", "exp takes one argument"),
        ("1+2 (x)", r"an operator was expected, not '\('. Write \* to multiply"),
        ("1+2 3", "an operator was expected, not '3'"),
    ],
)
def test_a_message_in_full(text, message):
    with pytest.raises(InputError, match=f"^minimize: at character 5, {message}[.]$"):
        program("x y", text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x + y", "there is no <="),
        ("x < 1", "closed set"),
        ("x > 1", "closed set"),
        ("x != 1", "closed set"),
        ("x <= 1 y", "an operator was expected"),
        ("0 <= x >= 1", ", a chain has two comparisons, both <= or both >=.$"),
        ("x == y == 1", "a chain"),
        ("0 <= x <= y <= 1", "a chain"),
    ],
)
def test_bad_constraints_are_refused_by_name(text, message):
    with pytest.raises(InputError, match=f"^constraint 'c2': .*{message}"):
        program("x y", "x", ["x <= 1", text])


def test_constraints_are_turned_into_g():
    model = program("x y", "x", ["x >= 1", "7 ≤ y", "x = y", "1 <= x + y <= 10"])
    assert model.row_names == ("c1", "c2", "c3", "c4.1", "c4.2")
    assert [g.lo for g in enclose_values(model, [3, 5]).constraints] == [-2, 2, -2, -7, -2]
    assert [constraint.limit for constraint in model.constraints] == [1, 7, 0, 1, 10]


def test_any_name_can_be_a_variable():
    names = [
        "E",
        "I",
        "S",
        "N",
        "lambda",
        "gamma",
        "pi",
        "exp",
        "θ",
        "größe",
        "重量",
        "x̄",
        "w[1,2]",
    ]
    objective = " + ".join(f"({name} - {k})**2" for k, name in enumerate(names))
    assert solve(Program(names, minimize=objective)).x == tuple(range(len(names)))


def test_an_accent_may_be_composed_or_not():
    assert solve(Program(["\u00e9"], minimize="(e\u0301 - 2)**2")).x == (2,)
    with pytest.raises(InputError, match="repeats"):
        Program(["\u00e9", "e\u0301"], minimize="1")


def test_sympy_floats_mean_their_shortest_decimals():
    assert solve(Program([X], minimize=(X - 0.1) ** 2.0)).x == (Fraction(1, 10),)
    long = "0.123456789012345678901234567890123"
    assert solve(Program([X], minimize=(X - sympy.Float(long, 40)) ** 2), digits=40).x == (
        Fraction(long),
    )
    assert solve(Program([X], minimize=0.05 * X**2, modulus=sympy.Float(0.1))).modulus * 10 == 1
    binary = Program([X], minimize=X - 0.1, floats="binary")
    assert enclose_values(binary, [0]).objective.lo == -Fraction(0.1)


@pytest.mark.parametrize(
    ("number", "decimal"),
    [
        *((sympy.Float(v), repr(v)) for v in (0.3, 0.1 + 0.2, 2.0**-44, 84495863682516.12)),
        *((sympy.Float(text, precision=53), text) for text in ("1e400", "1e-400")),
        *((sympy.Float(text, precision=24), text) for text in ("0.1", "0.7", "10.0000105")),
        # With 3 bits these are 5/16 and 7/8.
        *((sympy.Float(text, precision=3), text) for text in ("0.3", "0.9")),
    ],
)
def test_the_shortest_decimal_at_a_floats_own_precision(number, decimal):
    assert Program([X], minimize=number).f.number == Fraction(decimal)


def test_sympys_kinks_and_a_relation_that_always_holds():
    kinks = sympy.Abs(X) + 2 * sympy.Max(X, Y) + 4 * sympy.Min(X, Y)
    model = Program([X, Y], minimize=kinks, subject_to=[sympy.true])
    assert enclose_values(model, [-3, 5]) == ((1, 1), ((0, 0),))


def test_the_depth_of_a_sympy_tree():
    tree = X
    for _ in range(200):
        tree = sympy.UnevaluatedExpr(tree)
    assert Program([X], minimize=tree) == program("x", "x")
    with pytest.raises(InputError, match="nested deeper"):
        Program([X], minimize=sympy.UnevaluatedExpr(tree))


def test_sympy_and_text_give_the_same_program():
    z = sympy.Symbol("z", nonnegative=True)
    given = Program([X, z], maximize=-(z**2), subject_to=[sympy.Eq(X, 1), X >= 2], free=[X])
    assert given == Program(["x", "z"], maximize="-z**2", subject_to=["x == 1", "x >= 2"], free="x")
    assert pickle.loads(pickle.dumps(given)) == given


def test_indexed_symbols_and_relations_that_sympy_has_decided():
    w, z = sympy.IndexedBase("w"), sympy.Symbol("z", nonnegative=True)
    model = Program([w[0], z], minimize=(w[0] - 2) ** 2 + (z + 1) ** 2, subject_to=[z >= 0])
    assert (model.column_names, solve(model).x) == (("w[0]", "z"), (2, 0))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"minimize": sympy.floor(X)}, "'floor' is not allowed"),
        ({"minimize": sympy.Function("exp")(X)}, "not allowed"),
        ({"minimize": X + sympy.I}, "not allowed"),
        ({"minimize": X + sympy.oo}, "not allowed"),
        ({"minimize": Y}, "'y' is not one of the variables"),
        ({"minimize": X + sympy.Symbol("x", real=True)}, "two different symbols"),
        ({"minimize": sympy.Symbol("x", integer=True)}, "continuous"),
        ({"minimize": sympy.Symbol("x", irrational=True)}, "continuous"),
        ({"minimize": sympy.Symbol("x", imaginary=True)}, "continuous"),
        ({"minimize": sympy.log(X, 2, evaluate=False)}, "log takes one argument"),
        ({"minimize": sympy.Float("1e-9990", 15)}, "limit of 10,000 digits"),
        ({"minimize": X, "subject_to": [sympy.false]}, "reduced it to False"),
        ({"minimize": sympy.Symbol("x", negative=True)}, "the sign that sympy assumes"),
        ({"minimize": sympy.Symbol("x", positive=True), "free": [X]}, "the sign that sympy"),
        ({"minimize": X, "subject_to": [X == 1]}, "sympy.Eq"),
        ({"minimize": X, "subject_to": [X < 1]}, "StrictLessThan"),
        ({"minimize": X, "subject_to": 3}, "Give a list"),
        ({"minimize": X, "maximize": X}, "either minimize or maximize"),
        ({}, "either minimize or maximize"),
        ({"minimize": X, "free": ["y"]}, "free has 'y'"),
        ({"minimize": X, "modulus": 0}, "positive"),
        ({"minimize": X, "modulus": True}, "positive"),
        ({"minimize": X, "assume_convex": True}, "needs a modulus"),
        ({"minimize": X, "assume_convex": "no", "modulus": 1}, "true or false"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Program([X], **arguments)


def test_a_sympy_tree_of_exponential_size_is_refused():
    tree = X
    for _ in range(30):
        tree = sympy.Add(*(f(tree, evaluate=False) for f in (sympy.sin, sympy.cos)), evaluate=False)
    with pytest.raises(InputError, match="operations"):
        Program([X], minimize=tree)
