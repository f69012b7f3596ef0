"""The algebraic steps of Section 3."""

import sympy

from proofs_checks.symbols import M, N, gradient, matrix, never_negative, same, vector

A, b, c = matrix("a"), vector("b", M), vector("c", N)
x, u, v = vector("x", N), vector("u", M), vector("v", N)
epsilon = sympy.Symbol("epsilon", positive=True)

lagrangian = c.dot(x) + epsilon * x.dot(x) / 2 + u.dot(b - A * x)
dL = gradient(lagrangian, x)
gap = x.dot(dL) + u.dot(A * x - b)

x_of_duals = (A.T * u + v - c) / epsilon  # (3.11)
w = A.T * u + v - c
theta = w.dot(w) / 2 - epsilon * b.dot(u)  # (3.12)


def at_3_11(expression):
    return expression.subs(dict(zip(x, x_of_duals)), simultaneous=True)


def test_3_4_is_the_dual_2_1_of_3_3():
    assert same(lagrangian - x.dot(dL), -epsilon * x.dot(x) / 2 + b.dot(u))
    assert same(dL, epsilon * x - A.T * u + c)


def test_3_5_is_corollary_2_4_with_k_equal_to_epsilon():
    assert same(gap, c.dot(x) + epsilon * x.dot(x) - b.dot(u))


def test_3_6_has_a_slack_that_the_least_norm_makes_nonnegative():
    """x̄(x̂ − x̄) ≥ 0 for every optimum x̂, by the minimum principle."""
    x_bar = vector("xbar", N)
    slack = x.dot(x) - (x - x_bar).dot(x - x_bar)
    assert same(slack, x_bar.dot(x_bar) + 2 * x_bar.dot(x - x_bar))


def test_3_7_is_bounded_above():
    surplus, slack = vector("surplus", M, nonnegative=True), vector("slack", N, nonnegative=True)
    x_hat, u_hat = vector("xhat", N, nonnegative=True), vector("uhat", M, nonnegative=True)
    right_side, costs = A * x_hat - surplus, A.T * u_hat + slack
    assert never_negative(costs.dot(x_hat) - right_side.dot(u_hat))


def test_3_8_rearranges_3_5():
    assert same(gap / epsilon, x.dot(x) - (b.dot(u) - c.dot(x)) / epsilon)


def test_3_11_solves_the_constraint_of_3_4():
    assert same(at_3_11(dL), v)


def test_3_12_is_minus_epsilon_times_the_objective_of_3_4():
    assert same(theta, -epsilon * at_3_11(-epsilon * x.dot(x) / 2 + b.dot(u)))


def test_3_13_gives_the_gradients_of_theta():
    assert same(gradient(theta, u), A * w - epsilon * b)
    assert same(gradient(theta, v), w)


def test_3_13_are_the_kkt_conditions_of_3_3_times_epsilon():
    assert same(gradient(theta, u), epsilon * (A * x_of_duals - b))
    assert same(gradient(theta, v), epsilon * x_of_duals)


def test_3_19_has_the_gap_of_2_7():
    assert same(at_3_11(gap), at_3_11(x.dot(v) + u.dot(A * x - b)))


def test_3_20_complementarity_gives_epsilon_xx_with_no_half():
    complementarity = at_3_11(x.dot(v) + u.dot(A * x - b))
    assert same(complementarity, at_3_11(c.dot(x) + epsilon * x.dot(x)) - b.dot(u))
    assert not same(complementarity, at_3_11(c.dot(x) + epsilon * x.dot(x) / 2) - b.dot(u))


def test_3_26_follows_from_3_19_once_sigma_squared_bounds_1_and_beta_and_gamma():
    residuals, room = vector("r", 3, nonnegative=True), vector("room", 3, nonnegative=True)
    sigma2 = sympy.Symbol("sigma2")
    coefficients = sympy.ones(3, 1) * sigma2 - room
    assert never_negative(sigma2 * sum(residuals) - coefficients.dot(residuals))


def test_3_30_combines_3_26_with_3_28_and_3_29():
    sigma, r0, mu, nu, i = sympy.symbols("sigma r0 mu nu i", positive=True)
    combined = sigma * nu**i * r0 / sympy.sqrt(mu**i * epsilon)
    delta = sigma * r0 / sympy.sqrt(epsilon)  # (3.31)
    assert sympy.simplify(combined / (delta * (nu / sympy.sqrt(mu)) ** i)) == 1


def test_3_35_combines_3_26_with_3_33():
    sigma, xi, eta, rho, i = sympy.symbols("sigma xi eta rho i", positive=True)
    target = xi * sympy.sqrt(epsilon) * eta ** (rho**i)
    assert same(sigma * target / sympy.sqrt(epsilon), sigma * xi * eta ** (rho**i))
