import pickle
from fractions import Fraction as F

import numpy as np
import pytest
from flint import arb
from hypothesis import given
from hypothesis import strategies as st

from reflsn import Problem, bounds
from reflsn.bounds import Evaluation, UnmetHypothesisError
from reflsn.model.errors import InputError
from tests.bounds.helpers import SHARED, fractional, models, vectors

# min x²/2 with x ≥ 1 has x̄ = ū = k = 1, v̄ = 0 and α = 2.
FLOOR = Problem([0], [[1]], row_lo=1, P=[[1]])
POINT = {"x": [2, -3], "u": [5, 0], "gradient": [-1, 4], "g": [-2, 7]}
WEIGHTS = {"k": 2, "alpha": 100, "beta": 10, "gamma": 1}


def test_each_formula_on_one_point():
    point = Evaluation(**POINT)
    residuals = bounds.kkt_residuals(point)
    assert bounds.twisted_derivative(point) == (-1, 4, 2, -7)
    assert residuals == bounds.Residuals(-4, (1, 0), (0, 7), (0, 3))
    assert bounds.residual_bound2(residuals, **WEIGHTS) == F(-4 + 100 + 70 + 3, 2)
    assert bounds.lipschitz_bound2(residuals, **WEIGHTS) == 50 * (4 + 1 + 7 + 3)
    assert bounds.alpha_bound([1, 3], [-4, 1], k=2) == F(11, 2)
    assert bounds.lagrangian_gradient([1, 1], [[(0, 2)], [(0, 1), (1, -1)]], [3, 4]) == [11, -3]
    assert bounds.monotonicity_gap(point, Evaluation([0, 0], [0, 0], [0, 0], [0, 0])) == -4
    slater = Evaluation([1, 4], [1, 0], [2, 1], [-2, -4])
    assert bounds.multiplier_bounds(slater) == (4, 8)
    assert bounds.feasible_pair_bound2(slater, k=16) == F(1, 2)


@given(vectors(8, st.integers(-2, 2)), vectors(8, st.sampled_from([-1, 0, 1])))
def test_balls_enclose_the_bound_at_every_point_inside_them(centres, offsets):
    def bound(values):
        x, u, gradient, g = (values[i : i + 2] for i in range(0, 8, 2))
        point = Evaluation(x, [value + 4 for value in u], gradient, g)
        return bounds.residual_bound2(bounds.kkt_residuals(point), **WEIGHTS)

    inside = bound([centre + F(offset, 2) for centre, offset in zip(centres, offsets)])
    assert bound([arb(centre, 0.5) for centre in centres]).contains(arb(float(inside)))


def test_a_ball_that_may_break_a_hypothesis_gives_no_bound():
    with pytest.raises(UnmetHypothesisError, match="Slater"):
        bounds.multiplier_bounds(Evaluation([arb(1)], [0], [0], [arb(-1, 2)]))
    with pytest.raises(UnmetHypothesisError, match="u ≥ 0"):
        bounds.kkt_residuals(Evaluation([1], [arb(0, 1)], [0], [0]))
    with pytest.raises(UnmetHypothesisError, match="k > 0"):
        bounds.alpha_bound([1], [1], k=arb(1, 2))


@pytest.mark.parametrize("value", [0.5, np.float32(0.5)])
def test_the_formulas_refuse_floats(value):
    with pytest.raises(InputError, match="is a float"):
        Evaluation([value], [], [0], [])


def test_beta_and_gamma_come_from_one_pair():
    assert bounds.beta(SHARED) == bounds.gamma(SHARED) == 0
    assert bounds.alpha(SHARED) == 1
    assert bounds.kkt_bound(SHARED, [-1], [0]).bound2 == 1
    assert bounds.kkt_bound(SHARED, ["-1/2"], [0]).bound2 == F(1, 4)
    assert bounds.balanced_multipliers(SHARED).u == (F(1, 2),)
    assert bounds.joint_multipliers(SHARED, 2, 3).u == (1,)


def test_theorem_2_2_term_by_term():
    found = bounds.kkt_bound(FLOOR, [-1], [2])
    assert found.terms == {"complementarity": -1, "dual": 6, "constraint": 2, "sign": 0}
    assert found.constants == {"k": 1, "alpha": 2, "beta": 1, "gamma": 0}
    assert found.bound2 == 7
    assert bounds.lipschitz_bound(FLOOR, [-1], [2]).bound2 == 2 * (1 + 3 + 2 + 1)


def test_theorem_2_5_with_the_users_points():
    found = bounds.explicit_bound(FLOOR, [-1], [2], x0=[3], slater=([2], [1]))
    assert found.constants == {"k": 1, "alpha": 6, "beta": 3, "gamma": F(3, 2)}
    assert found.bound2 == -1 + 6 * 3 + 3 * 2 + F(3, 2)


@pytest.mark.parametrize(
    ("call", "hypothesis"),
    [
        (lambda: bounds.kkt_bound(FLOOR, [1], [-1]), "u ≥ 0"),
        (lambda: bounds.feasible_pair_bound(FLOOR, [0], [0]), "a feasible x"),
        (lambda: bounds.feasible_pair_bound(FLOOR, [1], [2]), "∇ₓL ≥ 0"),
        (lambda: bounds.explicit_bound(FLOOR, [1], [1], x0=[0]), "a feasible x⁰"),
        (lambda: bounds.explicit_bound(FLOOR, [1], [1], slater=([1], [1])), "a Slater point"),
        (
            lambda: bounds.explicit_bound(FLOOR, [1], [1], slater=([2], [3])),
            "a dual feasible (x, u)",
        ),
        (
            lambda: bounds.slater_point(Problem([0], [[1], [-1]], [1, -1], P=[[1]])),
            "a Slater point",
        ),
        (lambda: bounds.slater_point(Problem([0], [[-1]], 0, P=[[1]])), "a Slater point"),
        (lambda: bounds.kkt_bound(Problem([0], [[-1]], 1, P=[[1]]), [0], [0]), "an optimum"),
        (lambda: bounds.kkt_bound(Problem([1]), [0], []), "strong convexity, k > 0"),
    ],
)
def test_a_failed_hypothesis_is_named(call, hypothesis):
    with pytest.raises(UnmetHypothesisError) as caught:
        call()
    assert pickle.loads(pickle.dumps(caught.value)).hypothesis == hypothesis


def test_the_slater_point_found_is_nearly_the_best():
    beta, gamma = bounds.multiplier_bounds(bounds.evaluate(SHARED, *bounds.slater_point(SHARED)))
    assert 1 <= min(beta, gamma) <= max(beta, gamma) <= F(101, 100)


def test_with_no_rows():
    model = Problem([-2], P=[[1]])
    assert bounds.explicit_bound(model, [3], []).bound2 == 3
    assert bounds.best_multipliers(model, [3]) == ()


@given(models(quadratic=True), st.data())
def test_no_u_beats_that_of_2_20(model, data):
    form = bounds.paper_form(model)
    x, u = data.draw(vectors(model.n)), data.draw(vectors(form.problem.m, fractional.map(abs)))
    best = bounds.kkt_bound(form, x, bounds.best_multipliers(form, x))
    assert best.bound2 <= bounds.kkt_bound(form, x, u).bound2
