"""Balls, polynomials and matrices of intervals, on cases that can be worked out on paper."""

from fractions import Fraction as F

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
from reflsn.nonlinear.proof import balls, equalities, matrices, polynomials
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


@pytest.mark.parametrize("block", [1, 3, 50])
def test_a_sum_of_outer_products(monkeypatch, block):
    monkeypatch.setattr(matrices, "_block_size", lambda: block)
    long, other = {j: j + 1 for j in range(1, 7)}, {j: 2 - j for j in range(6)}
    outers = [(2, long, other), (3, {0: 2, 4: 5}, {1: 7}), (-5, other, long), (2, {0: 1}, {1: 4})]
    order = [3, 0, 1, 2, 4, 5, 6]
    for some in (outers, outers[1::2]):
        found = matrices.outer_sum(some, {j: k for k, j in enumerate(order)}, NEVER)
        assert found == [
            [sum(w * a.get(i, 0) * b.get(j, 0) for w, a, b in some) for j in order] for i in order
        ]


@pytest.mark.parametrize(
    ("rows", "below", "least"),
    [
        ([[arb(4, 1)]], "2.99", 3),
        ([[5, 2, 2], [2, 5, 2], [2, 2, 5]], "2.99", 3),
        ([[4, arb(0, 1)], [arb(0, 1), 4]], "2.99", 3),
        ([[4, arb(2, 1)], [arb(2, 1), 4]], "0.99", 1),
    ],
)
def test_the_least_eigenvalue_within_intervals(rows, below, least):
    grid = [list(map(arb, row)) for row in rows]
    assert not matrices.exceeds(grid, fmpq(least), NEVER)
    assert matrices.exceeds(grid, fmpq(*F(below).as_integer_ratio()), NEVER)


@pytest.mark.parametrize(("k", "is_proved"), [(fmpq(151, 100), True), (fmpq(149, 100), False)])
@pytest.mark.parametrize("corner", [(1, 0), (0, 1)])
def test_dominance_decides_and_not_the_factor(monkeypatch, k, is_proved, corner):
    # Here no radius enters the shift, which is 3k. That leaves 2k to outweigh errors of 3.
    class Blind(arb):
        def rad(self):
            return arb(0)

    monkeypatch.setattr(matrices, "_SHIFT_BITS", -1)
    first, second = (Blind(50, 3 * size) for size in corner)
    assert matrices.exceeds([[first, Blind(1)], [Blind(1), second]], k, NEVER) == is_proved
    first, second = (Blind(50, size) for size in corner)
    assert matrices.exceeds([[first, Blind(1, 2)], [Blind(1, 2), second]], k, NEVER) == is_proved


def test_a_singular_matrix_does_not_exceed_0():
    assert not matrices.exceeds([[arb(0)]], 0, NEVER)


def test_the_root_of_an_interval_is_never_taken_for_exact():
    assert not balls.is_exact(BALLS.power(arb(4), mpq(1, 2)))


def test_spans_cover_each_index_once():
    cases = {(7, 3): [(0, 3), (3, 7)], (6, 3): [(0, 3), (3, 6)], (1, 1): [(0, 1)], (2, 5): [(0, 2)]}
    for case, ends in cases.items():
        assert [(span.start, span.stop) for span in matrices._spans(*case)] == ends


def test_a_linear_row_looks_at_the_clock():
    deadline = Deadline()
    with precision(64, deadline):
        assert BALLS.dot([2, 3], [5, 7]) == 31
        deadline.check = Deadline(0).check
        with pytest.raises(TimeLimitError):
            BALLS.dot([2, 3], [5, 7])
