"""Balls, polynomials and matrices of intervals, on cases that can be worked out on paper."""

import numpy as np
import pytest
from flint import arb, fmpq
from gmpy2 import mpq

from reflsn.bounds import UnmetHypothesisError
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.errors import TimeLimitError
from reflsn.model.precision import precision
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.expressions.tree import Node
from reflsn.nonlinear.proof import balls, equalities, polynomials
from reflsn.nonlinear.proof.balls import BALLS, lower, upper
from tests.nonlinear.helpers import program

AROUND_ZERO = arb(0, 1)


def node(text):
    return program("x y z", text, free="x y z").f


@pytest.mark.parametrize(
    ("base", "exponent", "value"),
    [
        (0, "1/3", 0),
        (0, 0, 1),
        ("4/9", "3/2", "8/27"),
        ("4/9", "-1/2", "3/2"),
        ("-1/2", -3, -8),
        ("1/2", -1, 2),
        (-3, 2, 9),
    ],
)
def test_a_rational_power_stays_exact(base, exponent, value):
    found = BALLS.power(fmpq(base), mpq(exponent))
    assert type(found) is fmpq and found == fmpq(value)


@pytest.mark.parametrize(
    ("base", "exponent", "value"),
    [
        (fmpq(4), "1/3", 4 ** (1 / 3)),
        (fmpq(4, 3), "1/2", (4 / 3) ** 0.5),
        (arb(4), "1/2", 2),
        (arb(-3), 6, 729),
    ],
)
def test_any_other_power_is_enclosed(base, exponent, value):
    assert float(BALLS.power(base, mpq(exponent))) == pytest.approx(value)


def test_a_power_too_long_to_write_down_is_enclosed(monkeypatch):
    monkeypatch.setattr(balls, "_EXACT_POWER_BITS", 6)
    assert [balls.is_exact(BALLS.power(fmpq(3), mpq(p))) for p in (3, 4)] == [True, False]
    assert BALLS.power(AROUND_ZERO, mpq(2)).contains(1)


@pytest.mark.parametrize(
    ("work", "reason"),
    [
        (lambda: BALLS.power(fmpq(0), mpq(-1, 2)), "not proved positive"),
        (lambda: BALLS.power(AROUND_ZERO, mpq(1, 2)), "not proved positive"),
        (lambda: BALLS.power(fmpq(0), mpq(-1)), "not proved nonzero"),
        (lambda: BALLS.power(AROUND_ZERO, mpq(-1)), "not proved nonzero"),
        (lambda: BALLS.call("nonneg", AROUND_ZERO), "not proved nonnegative"),
        (lambda: BALLS.call("entropy", fmpq(0), fmpq(-1)), "undefined"),
        (lambda: BALLS.call("log", fmpq(0)), "undefined"),
        (lambda: upper(arb(2) ** (balls._EXPONENT_RANGE + 1)), "too large to write"),
    ],
)
def test_what_has_no_value(work, reason):
    with pytest.raises(NoValueError, match=reason):
        work()


def test_calls_at_their_edges():
    zero, one = fmpq(0), fmpq(1)
    found = [BALLS.call("nonneg", zero), BALLS.call("entropy", zero, zero), BALLS.call("log", one)]
    assert found == [0, 0, 0] and all(map(balls.is_exact, found))
    for values in ([2, 2, 1], [1, 2], [arb(2), 2]):
        assert BALLS.call("max", *values) == 2
    assert balls.is_exact(BALLS.call("max", fmpq(2), arb(2)))
    assert balls.is_exact(BALLS.call("max", arb(1.5, 0.25).union(0), fmpq(2)))
    for pair in ((arb(0, 3), arb(1)), (arb(1), arb(0, 3))):
        assert BALLS.call("max", *pair).contains(arb(2, 0.99))


def test_ends_are_rounded_outwards():
    assert (lower(fmpq(1, 3)), upper(fmpq(1, 3))) == (mpq(1, 3),) * 2
    assert 0.9 < lower(arb(3, 2)) <= 1 and 5 <= upper(arb(3, 2)) < 5.1
    size = balls._EXPONENT_RANGE
    assert upper(arb(2) ** size) == mpq(2) ** size
    assert upper(arb(2) ** (-size - 1)) == mpq(2) ** (-size - 1)
    tiny = arb(2) ** (-size - 2)
    assert (lower(tiny), upper(tiny)) == (0, mpq(2) ** -size)
    assert balls.rounded_up(mpq(4, 3), 2) == mpq("1.34")
    assert balls.rounded_up(mpq(4000, 3), 1) == 1400


@pytest.mark.parametrize(
    ("text", "degree", "expected"),
    [
        ("3", 1, {(): 3}),
        ("2*y - x + 5", 1, {(): 5, (0,): -1, (1,): 2}),
        ("(x + 2)*(y - 3)", 2, {(): -6, (0,): -3, (1,): 2, (0, 1): 1}),
        ("(y - x)**2 - y**2", 2, {(0, 0): 1, (0, 1): -2}),
        ("nonneg(x**2)", 2, {(0, 0): 1}),
        ("x**0 + x", 1, {(): 1, (0,): 1}),
        *((text, 1, None) for text in ("x**2", "x*y")),
        *((text, 2, None) for text in ("x**3", "x*y*z", "x*y**2", "(x*y + 1)**2", "1 + exp(x)")),
    ],
)
def test_expansion(text, degree, expected):
    assert polynomials.expand(node(text), degree) == expected


def test_what_is_affine():
    assert polynomials.affine(node("(x + 1)**2 - x**2")) == {(): 1, (0,): 2}
    assert polynomials.affine(node("x**2")) is polynomials.affine(node("exp(x)")) is None
    assert polynomials.affine(node("x*y")) is None
    assert polynomials.affine(Node("nonneg", (node("y"),), is_constant=False)) == {(1,): 1}
    assert not polynomials.is_rational(polynomials.expand(node("pi*x**2 + y"), 2))


def test_what_an_interval_leaves_open_comes_off_the_diagonal():
    form = {(0, 0): arb(5, 1), (0, 2): arb(3, 2), (2, 2): fmpq(4)}
    floor = [[float(value) for _, value in row] for row in polynomials.hessian_floor(form)]
    assert np.allclose(floor, [[6, 3], [3, 6]])
    assert polynomials.hessian_floor({(1, 1): fmpq(4)}, range(2)) == ((), ((1, 8),))


def test_a_basis_of_rows_prefers_the_rational_ones():
    def spanning(*texts):
        return equalities.spanning(dict(enumerate(map(node, texts))))

    assert spanning("x + y - 1", "2*x + 2*y - 2", "x + y - 2") == [0, 2]
    assert spanning("pi*x + y", "y", "2*pi*x + z", "z", "pi*x") == [1, 3, 0]
    assert spanning("pi*x + exp(1)*y", "pi*x + 2*exp(1)*y") == [0, 1]
    assert spanning("(x + 1)**2 - x**2", "2*x + 1", "x", "x + 1") == [0, 2]


def test_a_point_is_projected_on_the_equalities():
    rows, on = [node("x + 2*y - 5"), node("z"), node("2*z")], [fmpq(1), fmpq(2), fmpq(0)]
    assert all(map(balls.is_exact, equalities.projection(rows, on)))
    found = equalities.projection(rows, [fmpq(2), fmpq(4), fmpq(0)])
    assert [ball.contains(value) for ball, value in zip(found, on)] == [True] * 3
    model = program("x y z", "x", ["x + 2*y == 5", "z <= -1"])
    assert equalities.on_equalities(model, on) == on
    assert equalities.on_equalities(model, [fmpq(2), fmpq(4), fmpq(0)])[1].contains(2)
    with pytest.raises(NoValueError, match="inconsistent"):
        equalities.projection([node("x"), node("x - 1")], on)
    with pytest.raises(UnmetHypothesisError, match="linear equalities"):
        equalities.projection([node("x**2 - 1")], on)


def test_the_root_of_an_interval_is_never_taken_for_exact():
    assert not balls.is_exact(BALLS.power(arb(4), mpq(1, 2)))


def test_a_linear_row_looks_at_the_clock():
    deadline = Deadline()
    with precision(64, deadline):
        assert BALLS.dot([2, 3], [5, 7]) == 31
        deadline.check = Deadline(0).check
        with pytest.raises(TimeLimitError):
            BALLS.dot([2, 3], [5, 7])


@pytest.mark.parametrize(
    ("text", "forms"),
    [
        ("exp(x + 2*y + 1) + pi*z + 3*y", [{0: 1, 1: 2}, {2: 1}, {1: 3}]),
        ("2*log(exp(x + 1) + 3*exp(2*y)) - z", [{0: -1, 1: 2}, {0: 2, 2: -1}]),
        ("log(1 + exp(x) + exp(y))", [{0: 1}, {1: 1}]),
        ("log(z + exp(x) + exp(y))", [{0: 1}, {1: 1}, {2: 1}]),
        ("log(cosh(x) + exp(y))", [{0: 1}, {1: 1}]),
        ("log(exp(x**2) + exp(y))", [{0: 1}, {1: 1}]),
        ("log(exp(x)*exp(y))", [{0: 1}, {1: 1}]),
        ("sqrt(exp(x) + exp(y))", [{0: 1}, {1: 1}]),
    ],
)
def test_the_linear_forms_on_which_a_function_depends(text, forms):
    found = [{j: v for (j,), v in form.items()} for form in polynomials.linear_forms(node(text))]
    assert list(filter(None, found)) == forms


@pytest.mark.parametrize(
    ("text", "is_one"),
    [
        *((text, True) for text in ("x**2", "(x - 2*y + 1)**2/2 + z**2")),
        *((text, False) for text in ("x**2 + 1", "x**2 - y**2", "x**2 + 0*y**2", "x**2 + y", "0")),
        *((text, False) for text in ("x**4", "exp(x)**2", "pi**2 + x**2", "exp(x)", "(pi*x)**3")),
    ],
)
def test_what_is_a_sum_of_squares(text, is_one):
    assert polynomials.is_sum_of_squares(node(text)) == is_one


def test_squares_are_expanded_together():
    found = polynomials.expand(node("3*(x - 2*z + 5)**2 - (y + x)**2 + 2*x*y + y"), 2)
    squares = {(0, 0): 2, (1, 1): -1, (2, 2): 12, (0, 2): -12}
    assert found == {(): 75, (0,): 30, (1,): 1, (2,): -60, **squares}


@pytest.mark.parametrize(
    ("rows", "is_semidefinite"),
    [([["1/2", 0], [0, 0]], True), ([[0, 1], [1, 5]], False), ([[1, 2], [2, 1]], False)],
)
def test_what_is_semidefinite(rows, is_semidefinite):
    matrix = tuple(tuple((j, mpq(v)) for j, v in enumerate(row) if v) for row in rows)
    assert polynomials.is_semidefinite(matrix, NEVER) == is_semidefinite
