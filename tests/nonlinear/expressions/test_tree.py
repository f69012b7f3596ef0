"""The constructors of trees: what they rewrite, what they keep, and their limits."""

import pytest
from gmpy2 import mpq

from reflsn import InputError
from reflsn.nonlinear.expressions import tree
from reflsn.nonlinear.expressions.tree import (
    Node,
    call,
    maximum,
    nonneg,
    power,
    product,
    rational,
    weighted_sum,
)
from tests.nonlinear.helpers import program

X, Y = tree.variable(0), tree.variable(1)
LARGEST = 10**10_000


def node(text):
    return program("x y z", text).f


def shape(f):
    """The tree as nested tuples, which no constructor has touched."""
    if f.kind == "variable":
        return "xyz"[f.index]
    parts = tuple(map(shape, f.children))
    if f.kind == "sum":
        return ("sum", f.number, *zip(f.weights, parts)) if parts else f.number
    return (f.kind, *parts, *([f.number] if f.kind == "power" else []))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2*(x + 3) - (y - x) + 1", ("sum", 7, (3, "x"), (-1, "y"))),
        ("x + y - y", "x"),
        ("x + 1", ("sum", 1, (1, "x"))),
        ("x - x", 0),
        ("log(x) - log(x)", ("sum", 0, (0, ("log", "x")))),
        ("0*log(x)", ("sum", 0, (0, ("log", "x")))),
        ("2*3*(5*x)*(7*y)", ("sum", 0, (210, ("product", "x", "y")))),
        ("(x + 1)*y", ("product", ("sum", 1, (1, "x")), "y")),
        ("(x + y)*z", ("product", ("sum", 0, (1, "x"), (1, "y")), "z")),
        ("(x*y)*x**2*y**3*x", ("product", ("power", "x", 4), ("power", "y", 4))),
        ("x*x", ("power", "x", 2)),
        ("x/x", ("product", "x", ("power", "x", -1))),
        ("x*sqrt(x)", ("product", "x", ("power", "x", 0.5))),
        ("x**1", "x"),
        ("(x**2)**3", ("power", "x", 6)),
        ("(x**2)**0", ("power", "x", 0)),
        ("sqrt(x)**2", ("power", ("power", "x", 0.5), 2)),
        ("sqrt(x**2)", ("power", ("power", "x", 2), 0.5)),
        ("(1/x)**-1", ("power", ("power", "x", -1), -1)),
        ("exp(x)**2", ("power", ("exp", "x"), 2)),
        ("x**y", ("exp", ("product", "y", ("log", "x")))),
        ("(8/27)**(-2/3)", mpq(9, 4)),
        ("(1/4)**0.5 + (-2)**3", mpq(-15, 2)),
        ("0**0 + 0**0.5 + 0**(1/1001)", 1),
        ("(4/3)**0.5", ("power", mpq(4, 3), 0.5)),
        ("1**(1/1000)", 1),
        ("2**(1/1001)", ("power", 2, mpq(1, 1001))),
        ("log(1) + 2*exp(0) + 4*cosh(0) + 8*cos(0)", 14),
        ("log(1/2)", ("log", 0.5)),
        ("exp(-1)", ("exp", -1)),
        ("pi", ("sum", 0, (4, ("atan", 1)))),
        ("max(1, x, max(y, 3, x), 2)", ("max", "x", "y", 3)),
        ("max(x, x)", "x"),
        ("max(x, y)", ("max", "x", "y")),
        ("nonneg(nonneg(x))", ("nonneg", "x")),
        ("nonneg(0)", 0),
        ("nonneg(-1)", ("nonneg", -1)),
    ],
)
def test_what_is_rewritten_and_what_is_kept(text, expected):
    assert shape(node(text)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("log(0)", "undefined"),
        ("log(-1)", "undefined"),
        ("0**-0.5", "division by zero"),
        ("(-1/4)**0.5", "no real power"),
    ],
)
def test_a_number_with_no_value_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        node(text)


def test_which_nodes_are_constant_and_which_are_rational():
    texts = ("2", "pi", "x", "x + pi", "0*log(x)")
    assert [node(text).is_constant for text in texts] == [True, True, False, False, False]
    assert [node(text).is_rational for text in texts] == [True, False, False, False, False]
    assert list(node("0*log(x) + 2*y").terms) == [(2, Y)]


@pytest.mark.parametrize(
    ("f", "expected"),
    [
        (node("2*x + 3*y + 1"), ("sum", 1, (5, "z"))),
        (node("x*y"), ("power", "z", 2)),
        (node("max(x, y)"), "z"),
        (node("x**3"), ("power", "z", 3)),
        (node("exp(x)"), ("exp", "z")),
        (nonneg(X), ("nonneg", "z")),
        (tree.entropy(X, Y), ("entropy", "z", "z")),
    ],
)
def test_the_same_operation_on_other_children(f, expected):
    assert shape(tree.rebuilt(f, [node("z")] * len(f.children))) == expected
    assert tree.rebuilt(f, list(f.children)) is f


def test_an_operation_on_other_children_is_simplified():
    assert tree.rebuilt(node("exp(x)"), [rational(0)]) == rational(1)
    assert tree.rebuilt(node("x**3"), [rational(2)]) == rational(8)


@pytest.mark.parametrize(
    ("a", "b", "share"),
    [
        ("6*x - 3", "1 - 2*x", -3),
        ("x", "2*x", mpq(1, 2)),
        ("6", "2", 3),
        ("2*x**2", "x**2", 2),
        ("2*x + 1", "x + 1", None),
        ("x + 1", "x", None),
        ("x", "x + y", None),
        ("0*log(x)", "log(x)", None),
        ("x + log(x)", "x + 0*log(x)", None),
    ],
)
def test_proportions(a, b, share):
    assert tree.proportion(node(a), node(b)) == share


def test_a_walk_meets_each_node_once_and_children_first():
    roots = [node("exp(x)*y"), node("log(exp(x))")]
    assert list(tree.walk(roots)) == [X, node("exp(x)"), Y, *roots]


def test_the_bits_of_a_number():
    assert [tree.number_bits(mpq(text)) for text in ("-8/3", "3/16")] == [4, 5]


def nested(depth, leaf=X):
    return call("sin", nested(depth - 1, leaf)) if depth else leaf


def of_size(size):
    return call("exp", Node("variable", size=size - 1))


@pytest.mark.parametrize(
    ("make", "most"),
    [
        (nested, 100),
        (lambda depth: nested(depth - 1, rational(2)), 100),
        (lambda depth: maximum([nested(depth - 1), Y]), 100),
        (of_size, 2_000_000),
        (lambda p: power(X, mpq(-p)), 1_000),
        (lambda p: product([power(X, mpq(p - 1)), Y]), 1_000),
        (lambda p: power(node("x**2 + y"), mpq(p)), 500),
        (lambda p: power(node("sqrt(x)"), mpq(p)), 1_000),
        (lambda p: power(tree.pi(), mpq(p)), 1_000),
        (lambda p: power(rational(-1), mpq(p)), 40_000),
        (lambda p: power(rational(2), mpq(p)), 33_219),
        (lambda v: rational(-v), LARGEST),
        (lambda v: rational(mpq(1, v)), LARGEST),
        (lambda v: weighted_sum([(v, X)]), LARGEST),
    ],
    ids=range(14),
)
def test_a_limit_is_reached_and_not_passed(make, most):
    make(most)
    with pytest.raises(InputError, match="limit"):
        make(most + 1)


def test_a_power_that_is_too_long_is_not_computed():
    with pytest.raises(InputError, match="a power of a number"):
        power(rational(2), mpq(33_221))
    with pytest.raises(InputError, match="a number has more"):
        power(rational(2), mpq(33_220))
