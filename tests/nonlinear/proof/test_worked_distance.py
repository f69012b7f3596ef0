"""The two global bounds, term by term, on quadratics that can be worked out on paper."""

from dataclasses import replace

import pytest
from flint import fmpq
from gmpy2 import mpq

from reflsn.bounds import UnmetHypothesisError
from reflsn.bounds.section2.formulas import Evaluation
from reflsn.nonlinear.proof import distance
from reflsn.nonlinear.proof.claim import Anchor
from tests.nonlinear.helpers import program

K = mpq(2)
SIGNED = program("x", "x**2 + 10*x", ["x <= 5"])
SPLIT = program("x", "x**2", ["x <= -1"], free="x")


def numbers(*values):
    return [mpq(value) for value in values]


def test_the_lagrangian_bound():
    # At x = 3 and u = 2 the slope is 18, so v = 12 leaves 6. The gap is 36 + 4.
    terms = distance.lagrangian_terms(SIGNED, K, numbers(3), numbers(2))
    assert terms == {"complementarity": 80, "stationarity": 18}
    falling = program("x y", "x**2 - 10*x")
    terms = distance.lagrangian_terms(falling, K, numbers(3, 0), [])
    assert terms == {"complementarity": 0, "stationarity": 8}


def test_a_projection_adds_to_the_distance():
    # x = 5 moves to 2, where the slope is 4 − 10. The distances 3 and 3 add up to 6, and 2·6² = 72.
    fixed = program("x", "x**2", ["x == 2"], free="x")
    terms = distance.lagrangian_terms(fixed, K, numbers(5), numbers(-10))
    assert [float(value) for value in terms.values()] == pytest.approx([0, 18, 54])
    assert list(terms) == ["complementarity", "stationarity", "projection"]


def test_the_constants_and_the_bound_of_theorem_2_5():
    # At x̂ = 2 and û = 1 the slope is 15, so the gap is 30 + 3.
    anchor = Anchor(numbers(1), numbers(2), numbers(1))
    constants = distance.explicit_constants(SIGNED, K, anchor)
    assert constants == (2, 1 + 6, 11, fmpq(33, 2))
    assert distance.explicit_bound2(SIGNED, constants, numbers(6), numbers(0)) == fmpq(132 + 11, 2)


def test_a_split_variable():
    point = Evaluation([fmpq(-3)], [0], [fmpq(-5)], [fmpq(-2)])
    assert distance.paper_point(SPLIT, fmpq(2), point) == replace(point, x=[0, 3], gradient=[1, 5])
    for g, margin in ((-2, fmpq(1, 1024)), (fmpq(-1, 2000), fmpq(1, 2000))):
        inside = distance.paper_point(SPLIT, fmpq(2), replace(point, g=[fmpq(g)]), interior=True)
        rise = fmpq(5, 2) + margin
        assert (inside.x, inside.gradient) == ([rise, 3 + rise], [1 + 2 * rise, 5 + 2 * rise])
    assert distance.paper_point(SPLIT, fmpq(2), replace(point, x=[fmpq(3)])).x == [3, 0]
    # x⁰ = −2 becomes (0, 2), with the gradient (0, 4).
    constants = distance.explicit_constants(SPLIT, K, Anchor(numbers(-2), numbers(-2), numbers(4)))
    assert constants.alpha == 2 + 2
    # x = 1 misses the row by 2, and has the gradient (2, 0).
    bound2 = distance.explicit_bound2(SPLIT, constants, numbers(1), numbers(0))
    assert bound2 == 2 * (2 + 2 * constants.beta) / 2


@pytest.mark.parametrize(
    ("x0", "x_hat", "u_hat", "message"),
    [
        (-1, 2, 1, "a feasible x0, but that is not proved of the sign of 'x'"),
        ("5.5", 2, 1, "a feasible x0, but that is not proved of constraint 'c1'"),
        (0, 5, 1, "a strictly feasible x_hat, but that is not proved of constraint 'c1'"),
        (5, 0, 1, "a strictly feasible x_hat, but that is not proved of the sign of 'x'"),
        (0, "4.5", -1, "u ≥ 0, but the multiplier of constraint 'c1' is negative"),
    ],
)
def test_each_hypothesis_of_theorem_2_5(x0, x_hat, u_hat, message):
    with pytest.raises(UnmetHypothesisError, match=f"^needs {message}$"):
        distance.explicit_constants(SIGNED, K, Anchor(numbers(x0), numbers(x_hat), numbers(u_hat)))


def test_the_other_hypotheses():
    with pytest.raises(UnmetHypothesisError, match=r"^needs a feasible x,"):
        distance.lagrangian_terms(SIGNED, K, numbers(6), numbers(0))
    with pytest.raises(UnmetHypothesisError, match="is an equality"):
        distance.explicit_constants(program("x", "x**2", ["x == 1"]), K, Anchor(*[numbers(1)] * 3))
    near = Anchor(numbers(0), numbers("1/2"), numbers(0))
    assert distance.explicit_constants(SIGNED, K, near).gamma == 11
