"""The algebraic steps of Section 2, for any differentiable f and g.

The values of g, ∇f and ∇g at x and at x̄ are independent symbols. Names ending in `_bar` are at x̄.
"""

import sympy

from proofs_checks.symbols import M, N, gradient, matrix, never_negative, same, vector

x, x_bar = vector("x", N), vector("xbar", N, nonnegative=True)
u, u_bar = vector("u", M, nonnegative=True), vector("ubar", M, nonnegative=True)
g, g_bar = vector("g", M), -vector("ybar", M, nonnegative=True)
df, df_bar = vector("df", N), vector("dfbar", N)
dg, dg_bar = matrix("dg"), matrix("dgbar")
v_bar = vector("vbar", N, nonnegative=True)

dL = df + dg.T * u
gap = x.dot(dL) - u.dot(g)
z, z_bar = x.col_join(u), x_bar.col_join(u_bar)

# Convexity says that these are nonnegative: g lies above its tangents at x and at x̄.
above_tangent = g_bar - g - dg * (x_bar - x)
above_tangent_bar = g - g_bar - dg_bar * (x - x_bar)


def twisted(lagrangian_gradient, constraints):
    """F of (2.3)."""
    return lagrangian_gradient.col_join(-constraints)


def split(name, size):
    """Any vector, as its positive part and its negative part."""
    return vector(f"{name}plus", size, nonnegative=True), vector(
        f"{name}minus", size, nonnegative=True
    )


def test_2_1_the_duality_gap_is_the_bracket_of_2_15():
    f = sympy.Symbol("f")
    dual_objective = f + u.dot(g) - x.dot(dL)
    assert same(f - dual_objective, gap)


def test_2_4_complementarity_is_the_same_gap():
    assert same(z.dot(twisted(dL, g)), gap)


def test_2_5_is_1_2_plus_two_terms_that_convexity_makes_nonnegative():
    product = (z - z_bar).dot(twisted(dL, g) - twisted(df_bar + dg_bar.T * u_bar, g_bar))
    rest = u.dot(above_tangent) + u_bar.dot(above_tangent_bar)
    assert same(product, (df - df_bar).dot(x - x_bar) + rest)


def test_2_11_the_minimum_principle_follows_from_the_kkt_conditions():
    """∇f(x̄)(x − x̄) is a sum of terms that are nonnegative on S, less z̄F(z̄) = 0."""
    stationary = v_bar - dg_bar.T * u_bar
    terms = v_bar.dot(x) + u_bar.dot(-g) + u_bar.dot(above_tangent_bar)
    assert same(stationary.dot(x - x_bar), terms - z_bar.dot(twisted(v_bar, g_bar)))


def theorem_2_2_slack(*, without=None):
    """The bracket with one pair (ū, v̄), less the product that Lemma 2.1 bounds from below."""
    (x_plus, x_minus), (g_plus, g_minus) = split("x", N), split("g", M)
    dl_plus, dl_minus = split("dL", N)
    point, value = (x_plus - x_minus).col_join(u), twisted(dl_plus - dl_minus, g_plus - g_minus)
    value_bar = twisted(v_bar, g_bar)
    product = (point - z_bar).dot(value - value_bar) - z_bar.dot(value_bar)  # z̄F(z̄) = 0
    terms = {
        "gap": point.dot(value),
        "alpha": x_bar.dot(dl_minus),
        "beta": u_bar.dot(g_plus),
        "gamma": v_bar.dot(x_minus),
    }
    return sum(term for name, term in terms.items() if name != without) - product


def test_2_7_the_bracket_exceeds_the_product_of_lemma_2_1():
    assert never_negative(theorem_2_2_slack())


def test_2_7_that_step_needs_each_of_the_four_terms():
    for name in ("gap", "alpha", "beta", "gamma"):
        assert not never_negative(theorem_2_2_slack(without=name))


def test_2_17_and_2_18_the_gap_at_a_dual_feasible_point_bounds_every_pair_of_w():
    """The gap is ū(−g) + v̄x and more. Divide by the least −gᵢ, or by the least xⱼ."""
    dual_slack = vector("dL", N, nonnegative=True)
    value, value_bar = twisted(dual_slack, g), twisted(v_bar, g_bar)
    product = (z - z_bar).dot(value - value_bar) - z_bar.dot(value_bar)
    assert never_negative(z.dot(value) - u_bar.dot(-g) - v_bar.dot(x) - product)


def test_2_20_minimises_the_part_of_the_bracket_that_depends_on_u():
    alpha, s = sympy.Symbol("alpha"), vector("s", N)
    bracket = gap + alpha * sum(s)
    objective = u.dot(dg * x - g) + alpha * sum(s)
    assert same(gradient(bracket - objective, [*u, *s]), sympy.zeros(M + N, 1))
