"""Values, gradients and Hessians beside SymPy's."""

import numpy as np
import pytest
import sympy
from flint import fmpq

from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.expressions.calculus import differentiate, evaluate
from reflsn.nonlinear.expressions.tree import FUNCTIONS, Node, variable
from reflsn.nonlinear.proof.balls import BALLS
from tests.nonlinear.helpers import program

POINT = [fmpq(3, 2), fmpq(2, 5)]
TEXTS = [
    *(f"{function}(x*y + x)" for function in FUNCTIONS),
    *(f"(2*x + y)**({p})" for p in ("0", "3", "-2", "5/2")),
    "pi*x*y*exp(x)",
    "x**2 + 3*x - 5*y + 7 + sin(1)",
    "(2*x + y)*log((2*x + y)/(x + 3*y))",
]


def node(text):
    return program("x y", text, free="x y").f


def by_sympy(text):
    symbols = sympy.symbols("x y")
    f, at = sympy.sympify(text), dict(zip(symbols, (1.5, 0.4)))
    gradient = [f.diff(s) for s in symbols]
    parts = [f, *gradient, *(slope.diff(s) for slope in gradient for s in symbols)]
    return [float(part.xreplace(at)) for part in parts]


CASES = [(node(text), by_sympy(text)) for text in TEXTS]
CASES += [
    (node("max(y, x**2, x)"), by_sympy("x**2")),
    (Node("nonneg", (node("x*y"),), is_constant=False), by_sympy("x*y")),
    (Node("entropy", (node("x*y"), node("x**2")), is_constant=False), by_sympy("x*y*log(y/x)")),
]


@pytest.mark.parametrize(("f", "expected"), CASES, ids=[*TEXTS, "max", "nonneg", "entropy"])
def test_the_value_and_both_derivatives(f, expected):
    value, gradient, outers = differentiate(f, POINT, BALLS)
    hessian = [
        sum(w * a.get(i, 0) * b.get(j, 0) for w, a, b in outers) for i, j in np.ndindex(2, 2)
    ]
    found = [value, gradient.get(0, 0), gradient.get(1, 0), *hessian]
    assert list(map(float, found)) == pytest.approx(expected)
    assert float(evaluate(f, POINT, BALLS)) == pytest.approx(expected[0])


def test_a_kink_has_no_derivative_but_a_power_of_0_has():
    with pytest.raises(NoValueError, match="kink"):
        differentiate(node("max(x, y, 0)"), [fmpq(1), fmpq(1)], BALLS)
    assert differentiate(node("x**0"), [fmpq(0)], BALLS)[:2] == (1, {0: 0})
    assert differentiate(node("nonneg(x)"), [fmpq(0)], BALLS)[:2] == (0, {0: 1})


def test_a_function_with_no_rule_is_not_guessed():
    with pytest.raises(AssertionError, match="no derivative for erf"):
        differentiate(Node("erf", (variable(0),), is_constant=False), POINT, BALLS)
