"""Each formula of Section 2 on numbers that keep its terms apart, and each hypothesis in turn."""

from dataclasses import replace
from fractions import Fraction as F

import pytest
from flint import arb

from reflsn import InputError
from reflsn.bounds import UnmetHypothesisError
from reflsn.bounds.section2 import formulas as f

POINT = f.Evaluation(x=[-2, -3, 5], u=[1, 2], gradient=[7, -4, -6], g=[3, 8])
SLATER = f.Evaluation(x=[F(1, 2), 3], u=[0, 2], gradient=[0, 4], g=[F(-1, 3), -5])
CONSTANTS = {"k": F(1, 2), "alpha": 3, "beta": 5, "gamma": 7}


def test_the_bounds_at_any_point():
    p = f.kkt_residuals(POINT)
    assert p == f.Residuals(-32 - 19, (0, 4, 6), (3, 8), (2, 3, 0))
    assert f.residual_terms(p, alpha=3, beta=5, gamma=7) == (-51, 30, 40, 21)
    assert f.residual_bound2(p, **CONSTANTS) == 80
    assert f.perturbation_terms(p) == (51, 10, 11, 5)
    assert f.lipschitz_bound2(p, **CONSTANTS) == 14 * 77
    for name in ("alpha", "beta", "gamma"):
        assert f.lipschitz_bound2(p, **CONSTANTS | {name: 9}) == 18 * 77
    assert f.lipschitz_constant2(k=3, alpha=0, beta=0, gamma=0) == F(1, 3)
    assert f.alpha_bound([2, -3], [4, -1], k=3) == 3 + F(5, 3)


def test_the_gradient_and_lemma_2_1():
    assert f.lagrangian_gradient([1, 2], [[(0, 3), (1, 4)], [(1, 5)]], [2, 3]) == [7, 25]
    assert f.twisted_derivative(POINT) == (7, -4, -6, -3, -8)
    assert f.monotonicity_gap(*(f.Evaluation([a], [2 * a], [3 * a], [a]) for a in (5, 2))) == 9


def test_the_bounds_at_a_feasible_point():
    assert f.feasible_pair_bound2(SLATER, k=4) == F(22, 4)
    assert f.feasible_pair_bound2(replace(SLATER, x=[0, 3], g=[0, -5]), k=4) == F(22, 4)
    assert f.multiplier_bounds(SLATER) == (66, 44)
    assert f.multiplier_bounds(f.Evaluation([2], [], [3], [])) == (0, 3)


def test_the_larger_of_balls_that_overlap_holds_every_maximum():
    larger = f.norm_inf([arb(11, 1), arb(10, 1)])
    assert larger.contains(arb(11, 0.999)) and arb(11, 3).contains(larger)
    assert f.alpha_bound([1], [1], k=arb(2)) == 1.5
    ball = arb(10, 1)
    assert f.norm_inf([ball, 1]).rad() < 1.01 and f.norm_inf([1, ball]).rad() < 1.01


def pair_bound(point):
    return f.feasible_pair_bound2(point, k=1)


@pytest.mark.parametrize(
    ("formula", "changes", "hypothesis", "condition"),
    [
        (f.kkt_residuals, {"u": [0, -1]}, "u ≥ 0", "u[1] ≥ 0"),
        (lambda p: f.monotonicity_gap(p, SLATER), {"u": [-1, 0]}, "u ≥ 0", "u[0] ≥ 0"),
        (lambda p: f.monotonicity_gap(SLATER, p), {"u": [-1, 0]}, "u ≥ 0", "u[0] ≥ 0"),
        (pair_bound, {"x": [0, -1]}, "a feasible x", "x[1] ≥ 0"),
        (pair_bound, {"g": [0, 1]}, "a feasible x", "g(x)[1] ≤ 0"),
        (pair_bound, {"gradient": [0, -1]}, "a dual feasible (x, u)", "∇ₓL[1] ≥ 0"),
        (f.multiplier_bounds, {"x": [1, 0]}, "a Slater point", "x[1] > 0"),
        (f.multiplier_bounds, {"g": [0, -1]}, "a Slater point", "g(x)[0] < 0"),
        (f.multiplier_bounds, {"gradient": [0, -1]}, "a dual feasible (x, u)", "∇ₓL[1] ≥ 0"),
    ],
)
def test_a_failed_hypothesis_is_named(formula, changes, hypothesis, condition):
    with pytest.raises(UnmetHypothesisError) as caught:
        formula(replace(SLATER, **changes))
    assert str(caught.value) == f"needs {hypothesis}, but {condition} is not met"


def test_the_modulus_must_be_positive_and_the_sizes_must_match():
    with pytest.raises(UnmetHypothesisError, match="k > 0"):
        f.alpha_bound([1], [1], k=0)
    with pytest.raises(InputError, match="same sizes"):
        replace(SLATER, u=[0])


@pytest.mark.parametrize("name", CONSTANTS)
@pytest.mark.parametrize("formula", [f.residual_bound2, f.lipschitz_bound2])
def test_no_constant_may_be_a_float(formula, name):
    with pytest.raises(InputError, match="is a float"):
        formula(f.kkt_residuals(POINT), **CONSTANTS | {name: 9.0})


def test_no_entry_may_be_a_float():
    for name in ("x", "u", "gradient", "g"):
        with pytest.raises(InputError, match="is a float"):
            replace(SLATER, **{name: [1, 0.5]})
    for x0, gradient in (([0.5], [1]), ([1], [0.5])):
        with pytest.raises(InputError, match="is a float"):
            f.alpha_bound(x0, gradient, k=1)
