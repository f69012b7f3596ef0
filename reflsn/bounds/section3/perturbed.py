"""The perturbed LP (3.3): x̄(ε), the threshold ε̄, and (3.19) to (3.22) with their corrections."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from reflsn.bounds.auxiliary import exact_optimum, remembered, solve_auxiliary
from reflsn.bounds.form import FormLike, PaperForm, linear_form, perturbed_program
from reflsn.bounds.section2 import formulas
from reflsn.bounds.section2.constants import optimum
from reflsn.bounds.section2.multipliers import (
    Multipliers,
    joint_multipliers,
    multiplier_set,
    with_cost_column,
)
from reflsn.bounds.section2.theorems import Bound, make_bound
from reflsn.bounds.section3.bases import Basis, basis_norm, extend_to_basis, require_nonzero_b
from reflsn.bounds.section3.dual_program import dual_point
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.numbers import Q, exact, to_fraction, to_fractions
from reflsn.model.sparse import dot


@dataclass(frozen=True, repr=False)
class BasicSolution:
    """(3.21): `multipliers` is B⁻¹`right_side` on the columns of `basis`, and 0 off them."""

    basis: Basis
    right_side: tuple[Fraction, ...]
    multipliers: Multipliers

    def __repr__(self) -> str:
        return f"<BasicSolution: {self.multipliers!r} on {self.basis!r}>"


def perturbed_optimum(
    problem: FormLike, epsilon: object, *, time_limit: TimeLimit = None
) -> tuple[Fraction, ...]:
    """x̄(ε), which solves (3.3), in the paper's coordinates."""
    return optimum(perturbed_program(problem, epsilon), time_limit=time_limit)


def epsilon_bar(problem: FormLike, *, time_limit: TimeLimit = None) -> Fraction | float:
    """ε̄ of (3.23): the largest ε with x̄(ε) = x̄, exactly, or `math.inf` if every ε has it.

    >>> from reflsn.model.problem import Problem
    >>> epsilon_bar(Problem([-1, -2], [[-1, -2], [-1, 0]], row_lo=[-10, -6]))
    Fraction(1, 2)
    """
    form, deadline = linear_form(problem), Deadline.of(time_limit)

    def find() -> Fraction | float:
        # Aᵀu + v = c + εx̄, divided by ε. The long numbers of x̄ then stay out of the matrix.
        x, pairs = exact_optimum(form, deadline), multiplier_set(form, time_limit=deadline)
        deadline.check()
        program = with_cost_column(pairs, [-cost for cost in form.problem.c])
        proof = solve_auxiliary(program.replace_exact(row_lo=x, row_hi=x), "finding ε̄", deadline)
        return to_fraction(1 / proof.x[-1]) if proof.x[-1] else math.inf

    return remembered(form, "epsilon_bar", find)


def perturbed_bound(
    problem: FormLike, epsilon: object, u: Any, v: Any, *, time_limit: TimeLimit = None
) -> Bound:
    """(3.19): bound ‖x(ε) − x̄(ε)‖² at any (u, v) ≥ 0, with β and γ from one pair of W(ε)."""
    point = dual_point(problem, epsilon, u, v).require_nonnegative()
    gap, constraint, sign = point.residual_terms
    program = perturbed_program(point.form, point.epsilon)
    pair = joint_multipliers(program, constraint, sign, time_limit=time_limit)
    beta, gamma = exact(pair.beta), exact(pair.gamma)
    terms = {"complementarity": gap, "constraint": beta * constraint, "sign": gamma * sign}
    constants = {"epsilon": point.epsilon, "beta": beta, "gamma": gamma}
    return make_bound("3.19", point.form.distance_factor / point.epsilon, terms, constants)


def beta_basis(
    problem: FormLike, epsilon: object, *, time_limit: TimeLimit = None
) -> BasicSolution:
    """B₁(ε) of (3.21a), whose `multipliers.beta` is β(ε) of (3.20a). Needs b ≠ 0."""
    return _basic_solution(linear_form(problem), epsilon, (1, 0), Deadline.of(time_limit))


def gamma_basis(
    problem: FormLike, epsilon: object, *, time_limit: TimeLimit = None
) -> BasicSolution:
    """B₂(ε) of (3.21b), whose `multipliers.gamma` is γ(ε) of (3.20b). Needs b ≠ 0."""
    return _basic_solution(linear_form(problem), epsilon, (0, 1), Deadline.of(time_limit))


def basic_solution_bound(
    problem: FormLike, epsilon: object, *, time_limit: TimeLimit = None
) -> Fraction:
    """(3.22): K(‖εx̄(ε) + c‖₁ + |cx̄(ε) + εx̄(ε)x̄(ε)|), at least ‖u‖₁ + ‖v‖₁ at any vertex of W(ε).

    K is the largest ‖B⁻¹‖₁, as `basis_norm` gives it, and the printed ½ is gone. Needs b ≠ 0.
    """
    form, deadline = linear_form(problem), Deadline.of(time_limit)
    program = perturbed_program(form, epsilon)
    largest = exact(basis_norm(form, time_limit=deadline).value)
    return to_fraction(largest * formulas.norm_1(_right_side(program, deadline)))


def _basic_solution(
    form: PaperForm, epsilon: object, weights: tuple[int, int], deadline: Deadline
) -> BasicSolution:
    program = perturbed_program(form, epsilon)
    require_nonzero_b(form)
    pair = joint_multipliers(program, *weights, time_limit=deadline)
    support = [j for j, value in enumerate(pair.u + pair.v) if value]
    right_side = to_fractions(_right_side(program, deadline))
    return BasicSolution(extend_to_basis(form, support, deadline), right_side, pair)


def _right_side(program: PaperForm, deadline: Deadline) -> list[Q]:
    """Of (3.20): εx̄ + c, and then bu, which equal values of (3.3) and (3.4) make cx̄ + εx̄x̄."""
    x = exact_optimum(program, deadline)
    gradient = program.problem.gradient(x)
    return [*gradient, dot(gradient, x)]
