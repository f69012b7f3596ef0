"""Each counterexample breaks the printed statement and meets the corrected one: docs/errata.md."""

from fractions import Fraction
from itertools import combinations

import pytest
import sympy

import reflsn
from reflsn import Problem, bounds

# f = (x + 1)²/2 and g = −x, so k = 1 and x̄ = 0, and W is u + v = 1.
ONE_BOUND_TWICE = Problem([1], [[1]], row_lo=0, P=[[1]])
EXAMPLE_3_3 = Problem([0, 1], [[-1, 0], [0, 1]], row_lo=[-2, 1])
WEDGE_ROWS, WEDGE_LIMITS = [[1, "1/100"], [-1, "1/100"], [0, -10]], ["101/100", "-99/100", -10]
WEDGE = Problem([0, 1], WEDGE_ROWS, row_lo=WEDGE_LIMITS)


def printed_constants(program):
    """k, and α, β and γ as (2.8) to (2.10) define them."""
    return {
        "k": bounds.modulus(program),
        "alpha": bounds.alpha(program),
        "beta": bounds.beta(program),
        "gamma": bounds.gamma(program),
    }


def residuals_at(program, x, u):
    return bounds.kkt_residuals(bounds.evaluate(program, x, u))


@pytest.mark.parametrize(("x", "printed"), [(-1, 0), (Fraction(-1, 2), Fraction(-1, 4))])
def test_1_theorem_2_2_fails_with_beta_and_gamma_minimised_apart(x, printed):
    constants = printed_constants(ONE_BOUND_TWICE)
    assert constants == {"k": 1, "alpha": 1, "beta": 0, "gamma": 0}
    residuals = residuals_at(ONE_BOUND_TWICE, [x], [0])
    assert bounds.residual_bound2(residuals, **constants) == printed < x**2
    assert bounds.kkt_bound(ONE_BOUND_TWICE, [x], [0]).bound2 == x**2


def test_1_so_does_2_13():
    """With f four times as steep, λ² as printed is 1/4, and ‖p‖₁ is 2 at x = −1."""
    steep = Problem([4], [[1]], row_lo=0, P=[[4]])
    printed = bounds.lipschitz_bound2(residuals_at(steep, [-1], [0]), **printed_constants(steep))
    assert printed == Fraction(1, 2)
    assert bounds.optimum(steep) == (0,)
    assert bounds.lipschitz_bound(steep, [-1], [0]).bound2 == 1


def test_1_so_does_3_19():
    """Minimise x with the row x ≥ 0. At ε = 1 and u = v = 0, (3.11) gives x = −1."""
    lp = Problem([1], [[1], [1]], row_lo=[0, -1])
    program = bounds.perturbed_program(lp, 1)
    assert bounds.primal_point(lp, 1, [0, 0], [0]) == (-1,)
    assert bounds.perturbed_optimum(lp, 1) == (0,)
    assert bounds.beta(program) == bounds.gamma(program) == 0
    bound = bounds.perturbed_bound(lp, 1, [0, 0], [0])
    assert bound.terms["complementarity"] == 0  # So the printed bracket is 0.
    assert bound.bound2 == 1


def least_u_with(epsilon, share):
    """(3.20a) for Example 3.3, with share·εx̄x̄ in its last equation. x̄(ε) is (0, 1)."""
    right_side = [0, 1 + epsilon, 1 + share * epsilon]
    pairs = [[-1, 0, 1, 0], [0, 1, 0, 1], [-2, 1, 0, 0]]
    solution = reflsn.solve(Problem([1, 1, 0, 0], pairs, right_side, right_side))
    return solution.objective, solution.x[:2], solution.x[2:]


@pytest.mark.parametrize("epsilon", [Fraction(1), Fraction(1, 10)])
def test_2_the_half_in_3_20_leaves_w(epsilon):
    printed, u, v = least_u_with(epsilon, Fraction(1, 2))
    assert printed == 1 + epsilon / 2
    assert bounds.failed_dual_conditions(EXAMPLE_3_3, epsilon, u, v) == ("e",)

    corrected, u, v = least_u_with(epsilon, 1)
    assert corrected == 1 + epsilon == bounds.beta(bounds.perturbed_program(EXAMPLE_3_3, epsilon))
    assert bounds.failed_dual_conditions(EXAMPLE_3_3, epsilon, u, v) == ()


def test_3_the_basis_of_largest_norm_does_not_bound_beta():
    """At ε = 1, by plain enumeration in sympy."""
    rows, b = sympy.Matrix(WEDGE_ROWS), sympy.Matrix(WEDGE_LIMITS)
    whole = rows.T.row_join(sympy.eye(2)).col_join(b.T.row_join(sympy.zeros(1, 2)))
    bases = [whole[:, list(chosen)] for chosen in combinations(range(5), 3)]
    norms = [(B.norm(1), B.inv().norm(1)) for B in bases if B.det()]
    printed_k = max(norms)[1]  # Of the bases of largest norm, the one that does best.

    assert bounds.perturbed_optimum(WEDGE, 1) == (1, 1)
    beta = bounds.beta(bounds.perturbed_program(WEDGE, 1))
    right_side = 1 + 2 + 3  # ‖εx̄ + c‖₁ + |cx̄ + εx̄x̄|
    assert printed_k == sympy.Rational("2.101")
    assert printed_k * right_side == sympy.Rational("12.606") < beta == 200
    assert max(inverse for _, inverse in norms) == bounds.basis_norm(WEDGE).value == 101
    assert bounds.basic_solution_bound(WEDGE, 1) == 101 * right_side >= beta


def test_3_nor_does_it_with_the_printed_half():
    pairs = [[*column, *unit] for column, unit in zip(zip(*WEDGE_ROWS), ([1, 0], [0, 1]))]
    right_side = [1, 2, 2]
    printed = Problem([1, 1, 1, 0, 0], [*pairs, [*WEDGE_LIMITS, 0, 0]], right_side, right_side)
    assert reflsn.solve(printed).objective == 100 > Fraction("2.101") * sum(right_side)


def test_remark_2_3_a_zero_bound_does_not_make_u_a_multiplier():
    """f = (x − 1)²/2 and g = 1 − x, at x = u = 1."""
    program = Problem([-1], [[1]], row_lo=1, P=[[1]])
    assert bounds.kkt_bound(program, [1], [1]).bound2 == 0
    assert bounds.evaluate(program, [1], [1]).gradient == (-1,)


def test_the_value_of_3_7_rises_with_epsilon():
    values = []
    for epsilon in (1, 2, 3):
        u = bounds.improved_multipliers(EXAMPLE_3_3, [1, 1], epsilon)
        values.append(-2 * u[0] + u[1])
    assert values == [2, 3, 4]
