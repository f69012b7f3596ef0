import math
from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reflsn
from reflsn import Problem, bounds
from reflsn.bounds import UnmetHypothesisError
from reflsn.model.errors import InputError
from tests.bounds.helpers import (
    EXAMPLE,
    FACE,
    SCALED,
    THIN,
    distance2,
    fractional,
    inner,
    inverse_norm,
    models,
    vectors,
)

epsilons = st.sampled_from([F(1, 50), F(1, 3), 1, 7])


@pytest.mark.parametrize(
    ("problem", "row"),
    [
        (EXAMPLE, ((0, 1), math.inf, 5, 6, 245)),
        (SCALED, ((1,), math.inf, 11, 3, 176)),
        (FACE, ((2, 4), F(1, 2), 7, 12, 1281)),
    ],
)
def test_the_worked_table(problem, row):
    found = bounds.scheme_constants(problem)
    assert (found.optimum, found.epsilon_bar, found.basis_norm.value) == row[:3]
    assert (found.tau, found.beta_bar, found.sigma2) == (*row[3:], row[4])


def test_delta_and_the_first_exact_step():
    found = bounds.scheme_constants(FACE, epsilon0=8)
    assert found.delta2(3) == found.beta_bar * 3 / 8
    rates = ["1/17", "1/16", "1/15", "1/4", "1/2", F(1, 2) + F(1, 10**40), F(1, 2) - F(1, 10**40)]
    assert [found.first_exact_step(mu) for mu in rates] == [1, 1, 2, 2, 4, 5, 4]
    assert found.first_exact_step(1 - F(1, 10**12)) == 2_772_588_722_239  # ln 16 · (10¹² − ½)
    assert bounds.scheme_constants(EXAMPLE).first_exact_step("1/4") == 0
    with pytest.raises(UnmetHypothesisError, match="ε ≤ ε₀"):
        found.residual_bound2(9, 1)
    with pytest.raises(InputError, match="0 < μ < 1"):
        found.first_exact_step(1)


@pytest.mark.parametrize("problem", [Problem([1, 0], [[1, -1]], row_lo=0), Problem([1])])
def test_with_b_zero_there_is_no_beta_bar(problem):
    found = bounds.scheme_constants(problem)
    assert (found.epsilon_bar, found.basis_norm, found.beta_bar) == (math.inf, None, None)
    with pytest.raises(UnmetHypothesisError, match="b ≠ 0"):
        found.delta2(1)


@given(models(quadratic=False))
def test_epsilon_bar_is_the_last_epsilon_that_gives_the_least_norm_optimum(model):
    threshold, best = bounds.epsilon_bar(model), bounds.optimum(model)
    assert bounds.perturbed_optimum(model, min(threshold, 10**9)) == best
    if threshold < math.inf:
        assert bounds.perturbed_optimum(model, threshold + F(1, 10**30)) != best


def test_example_3_3():
    assert bounds.norm_bound(EXAMPLE, [1, 1]).bound2 == 2
    assert bounds.improved_multipliers(EXAMPLE, [1, 1], "1/3") == (0, F(4, 3))
    assert bounds.improved_bound(EXAMPLE, [1, 1], "1/3").bound2 == 1
    assert bounds.limit_bound(EXAMPLE, [1, 1]).bound2 == 1
    assert bounds.beta(bounds.perturbed_program(EXAMPLE, "1/3")) == F(4, 3)


def test_3_8_nears_its_limit_from_above():
    # At x̂ = (6, 2), x̂x is least over the optima at (0, 5). A large ε prefers the origin.
    found = [bounds.improved_bound(FACE, [6, 2], epsilon).bound2 for epsilon in (2, "1/2")]
    assert found == [35, 30]
    assert bounds.limit_bound(FACE, [6, 2]).bound2 == 30


def test_with_free_columns_the_bounds_on_an_optimum_need_no_factor():
    line = Problem([0, 0], [[1, 1]], 2, 2, lo=None)
    assert bounds.norm_bound(line, [3, -1]).bound2 == 10
    assert bounds.limit_bound(line, [3, -1]).bound2 == 10
    assert bounds.limit_bound(line, [1, 1]).bound2 == 0


@pytest.mark.parametrize("x", [[1, 2], [3, 1], [-1, 1]])
def test_theorem_3_1_needs_an_optimum(x):
    with pytest.raises(UnmetHypothesisError, match="an optimal x̂"):
        bounds.norm_bound(EXAMPLE, x)


def test_theta_and_its_conditions():
    point = (EXAMPLE, "1/2", [1, 3], [0, 1])
    assert bounds.primal_point(*point) == (-2, 6)
    assert bounds.theta(*point) == 5 - F(1, 2)
    assert bounds.theta_gradient(*point) == ((2, F(5, 2)), (-1, 3))
    assert bounds.residual2(*point) == (6 + 4 + 15) + 0 + 2
    assert bounds.failed_dual_conditions(*point) == ("b", "d", "e")
    assert bounds.failed_dual_conditions(EXAMPLE, 1, [0, -1], [0, 0]) == ("a", "b", "c", "d")
    assert bounds.failed_dual_conditions(EXAMPLE, 1, [0, 2], [0, 0]) == ()
    with pytest.raises(UnmetHypothesisError, match="v < 0 at 'x2'"):
        bounds.residual2(EXAMPLE, 1, [0, 0], [0, -1])


def test_products_with_unrelated_denominators():
    u = [F(1, p**400) for p in (2, 3, 5, 7, 11)]
    assert bounds.primal_point(Problem([0], [["1/3"]] * 5, 1), 1, u, [0]) == (sum(u) / 3,)


def test_beta_can_pass_what_the_basis_of_largest_norm_allows():
    assert bounds.beta_basis(THIN, 1).multipliers.beta == 200
    assert bounds.basic_solution_bound(THIN, 1) == 101 * (3 + 3)


@given(models(quadratic=False), epsilons)
def test_the_bases_of_3_21_give_the_multipliers(model, epsilon):
    form = bounds.paper_form(model)
    if not any(form.b):
        with pytest.raises(UnmetHypothesisError, match="b ≠ 0"):
            bounds.beta_basis(form, epsilon)
        return
    for found in bounds.beta_basis(form, epsilon), bounds.gamma_basis(form, epsilon):
        matrix, pair = bounds.basis_matrix(form, found.basis), found.multipliers
        basic = [pair.u[i] for i in found.basis.rows] + [pair.v[j] for j in found.basis.slacks]
        assert inverse_norm(matrix) is not None
        assert tuple(inner(row, basic) for row in matrix) == found.right_side
        assert sum(basic) == pair.beta + pair.gamma


@given(models(quadratic=False), epsilons, st.data())
def test_3_19_and_3_26_in_the_users_variables(model, epsilon, data):
    form, entries = bounds.paper_form(model), fractional.map(abs)
    point = [data.draw(vectors(size, entries)) for size in (form.problem.m, form.problem.n)]
    curved = [
        [(i == j) * (-epsilon if model.maximize else epsilon) for j in range(model.n)]
        for i in range(model.n)
    ]
    exact = reflsn.solve(model.replace_exact(hessian=Problem(model.c, P=curved).hessian)).x
    x = form.to_user(bounds.primal_point(form, epsilon, *point))
    bound2 = bounds.perturbed_bound(form, epsilon, *point).bound2
    assert distance2(x, exact) <= bound2
    if any(form.b):
        constants = bounds.scheme_constants(form, epsilon0=7)
        assert bound2 <= constants.residual_bound2(epsilon, bounds.residual2(form, epsilon, *point))
