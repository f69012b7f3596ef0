"""The spellings of a·log(a/b) become entropies, near misses do not, and no value changes."""

import math

import pytest
from flint import fmpq

from reflsn.nonlinear.expressions import tree
from reflsn.nonlinear.expressions.atoms import x_log_x
from reflsn.nonlinear.expressions.calculus import evaluate
from reflsn.nonlinear.expressions.entropies import times_quotients, with_entropies
from reflsn.nonlinear.expressions.parser import parse_expression
from reflsn.nonlinear.proof.balls import BALLS

POINT = {"x": 2, "y": 3, "z": 7}


def plain(text):
    return parse_expression(text, {name: tree.variable(j) for j, name in enumerate(POINT)})


# Each text, with the a and b of the entropies in it.
SPELLINGS = {
    "x*log(x)": [("x", "1")],
    "pi*x*log(x) + 1": [("x", "1")],
    "exp(log(x)*x)": [("x", "1")],
    "(2*x + 2)*log(3*x + 3)": [("3*x + 3", "1")],
    "(x + pi)*log(x + pi)": [("x + pi", "1")],
    "x*(5 + 3*log(x) + 2*y)": [("x", "1")],
    "x*log(x/y)": [("x", "y")],
    "(2*x + 2)*log(3*(x + 1)/y)": [("3*x + 3", "y")],
    "x*log(y*x*z)": [("x", "y**-1*z**-1")],
    "x*log(x*y**-2)": [("x", "(y**-2)**-1")],
    "x*log(y/x)": [("x", "y")],
    "x*log(y/(2*x)*z)": [("x", "y*z/2")],
    "x*log(2 + 3*y/x)": [("x", "2*x + 3*y")],
    "x*log(pi + y/x)": [("x", "x*pi + y")],
    "x*log(1/(2*x))": [("x", "1/2")],
    "(x - 5)*log(1/(5 - x))": [("5 - x", "1")],
    "(x - 5)*log(1/(10 - 2*x))": [("5 - x", "1/2")],
    "x*log(9 - 1/x)": [("x", "9*x - 1")],
    "3*x*log(x) - 3*x*log(y) + 2*z + 5": [("x", "nonneg(y)")],
    "x*(log(x) - log(y))": [("x", "nonneg(y)")],
    "x*log(2*x) - log(y)*x": [("2*x", "nonneg(y)")],
    "x*log(x) + 2*y*log(y) - (x + 2*y)*log(x + 2*y)": [
        ("x", "nonneg(x + 2*y)"),
        ("y", "nonneg(x + 2*y)"),
    ],
    "x*log(2*x) + 3*y*log(y) - (x + 3*y)*log(x + 3*y)": [
        ("2*x", "nonneg(x + 3*y)"),
        ("y", "nonneg(x + 3*y)"),
    ],
    "x*log(x) - x*log(y) + z*log(z) - z*log(y)": [("x", "nonneg(y)"), ("z", "nonneg(y)")],
    # A term a·log(a) is used once.
    "0 - (x + y)*log(z) + (x + y)*log(x + y) - x*log(x) - y*log(y)": [
        *(("x + y", "nonneg(z)"), ("x", "1"), ("y", "1"))
    ],
    "x*log(x) - x*log(y) - x*log(z)": [("x", "nonneg(y)")],
    "z*log(y) + x*log(x) - x*log(y)": [("x", "nonneg(y)")],
    "x*log(x) - 2*x*log(y)": [("x", "1")],
    "x*log(x) + x*log(y)": [("x", "1")],
    "x*log(x) - x*log(3)": [("x", "1")],
    "x*log(x) - x*exp(y)": [("x", "1")],
    "x*log(x) - x*log(y)*z": [("x", "1")],
    "x*log(x/z) - x*log(y)": [("x", "z")],
    "x*log(x) - (x + y)*log(x + y)": [("x", "1"), ("x + y", "1")],
    "x*log(x) + 2*y*log(y) - (x + y)*log(x + y)": [("x", "1"), ("y", "1"), ("x + y", "1")],
    "x*log(x) + y*log(y) - (x + y + 1)*log(x + y + 1)": [
        *(("x", "1"), ("y", "1"), ("x + y + 1", "1"))
    ],
    "x*log(x) + y*log(y) - (x + y)*log((x + y)/z)": [("x", "1"), ("y", "1"), ("x + y", "z")],
    "x*log(x) - x*log(2*x)": [("x", "1"), ("2*x", "1")],
    "x*log(y)": [],
    "x*log(2) + log(y)": [],
    "x*log(x + 1)": [],
    "x*log(x*y + 1)": [],
    "x*log(x*y + z)": [],
    "x*log(y + 1/x)": [],
    "x*log(y/x**2)": [],
    "x*y*log(x)": [],
    "x*exp(x) + log(y)": [],
    "x**2*log(x**2)": [],
    "(x + y**2)*log(x + y**2)": [],
}


@pytest.mark.parametrize("text", SPELLINGS)
def test_the_entropies_in_a_text(text):
    f = with_entropies(plain(text))
    found = {node.children for node in tree.walk([f]) if node.kind == "entropy"}
    assert found == {(plain(a), plain(b)) for a, b in SPELLINGS[text]}
    value = evaluate(f, list(map(fmpq, POINT.values())), BALLS)
    assert float(value) == pytest.approx(eval(text, vars(math) | POINT))


@pytest.mark.parametrize("text", ["x*log(0*x*y)", "(0*log(x))*log(0*log(x))"])
def test_a_logarithm_of_0_is_no_entropy(text):
    assert with_entropies(plain(text)) == plain(text)


def test_an_expression_with_no_logarithm_is_left_alone():
    terms = [(w, x_log_x(plain(text))) for w, text in ((1, "x"), (1, "y"), (-1, "x + y"))]
    assert with_entropies(tree.weighted_sum(terms)) == tree.weighted_sum(terms)


@pytest.mark.parametrize(
    ("ratio", "expected"),
    [("3 + 2*y/x", "3*x + 2*y"), ("y/(x*z)", None), ("y", None), ("pi", None), ("x**-2", None)],
)
def test_a_line_is_cancelled_only_from_every_varying_term(ratio, expected):
    assert times_quotients(plain("x"), plain(ratio)) == (expected and plain(expected))
