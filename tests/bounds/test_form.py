from fractions import Fraction as F

import pytest
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

import reflsn
from reflsn import Problem, bounds
from reflsn.model.errors import InputError, NotConvexError
from tests.bounds.helpers import EXAMPLE, distance2, inner, models, vectors

any_model = st.booleans().flatmap(models)


def test_a_model_in_the_papers_form_is_used_as_it_is():
    assert bounds.paper_form(EXAMPLE).problem is EXAMPLE


def test_bounds_become_rows_and_a_negative_column_is_split():
    model = Problem([1, 2], [[3, 4], [5, 6]], [7, None], [8, None], [1, -2], [None, 9])
    form = bounds.paper_form(model)
    assert form.problem == Problem(
        [1, 2, -2],
        [[3, 4, -4], [-3, -4, 4], [1, 0, 0], [0, 1, -1], [0, -1, 1]],
        row_lo=[7, -8, 1, -2, -9],
        column_names=["x1", "x2+", "x2-"],
        row_names=["r1:lo", "r1:hi", "x1:lo", "x2:lo", "x2:hi"],
    )
    assert form.distance_factor == 2


def test_made_names_never_collide_with_the_users():
    names = {"column_names": ["a", "a+"], "row_names": ["a", "a:hi"]}
    model = Problem([0, 0], [[1, 1], [1, 0]], [0, 0], [1, None], [None, 0], [1, None], **names)
    converted = bounds.paper_form(model).problem
    assert converted.column_names == ("a+'", "a+", "a-")
    assert converted.row_names == ("a:lo", "a:hi'", "a:hi", "a:hi''")


@given(any_model)
def test_the_conversion_keeps_the_least_norm_optimum(model):
    form, answer = bounds.paper_form(model), reflsn.solve(model)
    converted = reflsn.solve(form.problem)
    assert form.to_user(converted.x) == list(answer.x)
    assert bounds.optimum(form) == converted.x
    assert converted.objective == (-answer.objective if model.maximize else answer.objective)


def test_the_conversion_keeps_it_for_a_singular_hessian():
    model = Problem([-2, 2], lo=None, P=[[1, -1], [-1, 1]])
    assert reflsn.solve(bounds.paper_form(model).problem).x == (1, 0, 0, 1)


@given(any_model)
def test_optimal_duals_map_to_multipliers_and_back(model):
    form, proof = bounds.paper_form(model), reflsn.solve(model).proof
    dual = [-y if model.maximize else y for y in proof.dual]
    u = form.dual_to_paper(dual, proof.x)
    residuals = bounds.kkt_residuals(bounds.evaluate(form, proof.x, u))
    assert not any([residuals.complementarity, *residuals.dual, *residuals.constraint])
    net = [0] * model.m
    for (is_bound, index, sign), value in zip(form.origins, u, strict=True):
        if not is_bound:
            net[index] += sign * value
    assert net == list(proof.dual)


@given(any_model, st.data())
def test_the_distance_factor_covers_a_split(model, data):
    form = bounds.paper_form(model)
    x, y = ([mpq(v) for v in data.draw(vectors(model.n))] for _ in range(2))
    here = form.to_paper(x), form.to_paper(y)
    assert form.user_distance2(*here) == distance2(x, y) <= form.distance_factor * distance2(*here)


@given(models(quadratic=True), st.data())
def test_the_split_hessian_keeps_the_modulus(model, data):
    converted = bounds.paper_form(model).problem
    step = [mpq(v) for v in data.draw(vectors(converted.n))]
    curvature = inner(converted.gradient(step), step) - inner(converted.c, step)
    assert curvature >= bounds.modulus(model) * inner(step, step)


def test_a_diagonal_hessian_stays_diagonal():
    hessian = bounds.paper_form(Problem([0, 0], lo=None, P=[[2, 0], [0, 5]])).problem.hessian
    assert hessian == (((0, 2),), ((1, 5),), ((2, 2),), ((3, 5),))


@pytest.mark.parametrize(
    ("hessian", "k"),
    [
        ([["1/3", 0], [0, 7]], F(1, 3)),
        ([[2, 1], [1, 2]], 1),
        ([[2, 1], [1, 1]], F("0.381")),  # (3 − √5)/2
        ([["2e-400", "1e-400"], ["1e-400", "1e-400"]], F("0.381e-400")),
        ([[1, 1 - F(1, 3 * 10**50)], [1 - F(1, 3 * 10**50), 1]], F("3.33e-51")),
        # The second difference matrix of size 20 has 2 − 2cos(π/21) = 0.022338...
        ([[{0: 2, 1: -1}.get(abs(i - j), 0) for j in range(20)] for i in range(20)], F("0.0223")),
    ],
)
def test_the_modulus_is_the_least_eigenvalue_to_three_digits(hessian, k):
    assert bounds.modulus(Problem([0] * len(hessian), P=hessian)) == k


def test_the_modulus_when_maximising_singular_or_indefinite():
    assert bounds.modulus(Problem([0], P=[[-3]], maximize=True)) == 3
    with pytest.raises(bounds.UnmetHypothesisError, match="k > 0, but P is singular"):
        bounds.modulus(Problem([0, 0], P=[[1, 1], [1, 1]]))
    with pytest.raises(NotConvexError):
        bounds.modulus(Problem([0, 0], P=[[1, 2], [2, 1]]))
    with pytest.raises(InputError, match="Give a Problem"):
        bounds.modulus("afiro.mps")
