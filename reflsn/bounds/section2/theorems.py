"""The error bounds of Section 2 at a point (x, u) of a strongly convex QP."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from reflsn.bounds.auxiliary import require_feasible
from reflsn.bounds.form import FormLike, PaperForm, paper_form
from reflsn.bounds.points import refuse_dual_signs
from reflsn.bounds.section2 import formulas
from reflsn.bounds.section2.constants import (
    exact_alpha,
    exact_evaluation,
    exact_modulus,
    exact_slater_point,
)
from reflsn.bounds.section2.formulas import Evaluation, Residuals
from reflsn.bounds.section2.multipliers import Multipliers, balanced_multipliers, joint_multipliers
from reflsn.bounds.section3.dual_program import require_nonnegative
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.display import sqrt_text
from reflsn.model.errors import InputError
from reflsn.model.numbers import Q, exact, to_fraction


@dataclass(frozen=True, repr=False)
class Bound:
    """‖x − x̄‖² ≤ `bound2` in the user's variables, by the paper's `equation`.

    `bound2` is `scale` times the sum of `terms`. `scale` holds 1/k or its like, and the factor of 2
    after a split. `constants` are the k, α, β, γ, λ² or ε that went into it.
    """

    equation: str
    bound2: Fraction
    scale: Fraction
    terms: Mapping[str, Fraction]
    constants: Mapping[str, Fraction]

    def __repr__(self) -> str:
        return (
            f"<Bound ({self.equation}): the distance is at most {sqrt_text(self.bound2, 6, 'up')}>"
        )


def make_bound(
    equation: str, scale: Q, terms: Mapping[str, Q], constants: Mapping[str, Q]
) -> Bound:
    def public(values: Mapping[str, Q]) -> dict[str, Fraction]:
        return {name: to_fraction(exact(value)) for name, value in values.items()}

    bound2 = to_fraction(exact(scale * sum(terms.values())))
    return Bound(equation, bound2, to_fraction(exact(scale)), public(terms), public(constants))


def kkt_bound(problem: FormLike, x: Any, u: Any, *, time_limit: TimeLimit = None) -> Bound:
    """Theorem 2.2, (2.7), for any x and any u ≥ 0.

    β and γ come from the one pair of W that makes their two terms least together. The separate
    minima of the printed theorem are wrong here, where they give 0:

    >>> from reflsn.model.problem import Problem
    >>> kkt_bound(Problem([1], [[1]], row_lo=0, P=[[1]]), x=[-1], u=[0]).bound2
    Fraction(1, 1)
    """
    deadline = Deadline.of(time_limit)
    form, k, point = _checked(problem, x, u, deadline)
    residuals = formulas.kkt_residuals(point)
    weights = _weights(exact_alpha(form, None, deadline), pair_for(form, residuals, deadline))
    return _bracket("2.7", form, k, residuals, weights)


def lipschitz_bound(problem: FormLike, x: Any, u: Any, *, time_limit: TimeLimit = None) -> Bound:
    """Remark 2.3, (2.13): λ²‖p‖₁, with the least λ of (2.14) that one pair of W gives."""
    deadline = Deadline.of(time_limit)
    form, k, point = _checked(problem, x, u, deadline)
    weights = _weights(
        exact_alpha(form, None, deadline), balanced_multipliers(form, time_limit=deadline)
    )
    lambda2 = formulas.lipschitz_constant2(k=k, **weights)
    terms = formulas.perturbation_terms(formulas.kkt_residuals(point))._asdict()
    constants = {"k": k, **weights, "lambda2": lambda2}
    return make_bound("2.13", form.distance_factor * lambda2, terms, constants)


def feasible_pair_bound(
    problem: FormLike, x: Any, u: Any, *, time_limit: TimeLimit = None
) -> Bound:
    """Corollary 2.4, (2.15). Needs x to be feasible, u ≥ 0 and ∇ₓL(x, u) ≥ 0."""
    form, k, point = _checked(problem, x, u, Deadline.of(time_limit))
    require_feasible(form, point.x, "a feasible x")
    require_nonnegative("∇ₓL", point.gradient, form.problem.column_names)
    terms = {"complementarity": formulas.kkt_residuals(point).complementarity}
    return make_bound("2.15", form.distance_factor / k, terms, {"k": k})


def explicit_bound(
    problem: FormLike,
    x: Any,
    u: Any,
    *,
    x0: Any = None,
    slater: tuple[Any, Any] | None = None,
    time_limit: TimeLimit = None,
) -> Bound:
    """Theorem 2.5, (2.19), which needs a Slater point and does not need x̄.

    `x0` is feasible, and `slater` is an (x̂, û) in T with x̂ > 0 and Ax̂ > b. Each is checked if
    given, and found if not.
    """
    deadline = Deadline.of(time_limit)
    form, k, point = _checked(problem, x, u, deadline)
    if slater is None:
        slater = exact_slater_point(form, deadline)
    elif not (isinstance(slater, (tuple, list)) and len(slater) == 2):
        raise InputError("slater is not a pair. Give (x̂, û).")
    beta, gamma = formulas.multiplier_bounds(exact_evaluation(form, *slater))
    weights = {"alpha": exact_alpha(form, x0, deadline), "beta": beta, "gamma": gamma}
    return _bracket("2.19", form, k, formulas.kkt_residuals(point), weights)


def pair_for(form: PaperForm, residuals: Residuals, deadline: Deadline) -> Multipliers:
    """The pair of W that makes the last two terms of (2.7) least."""
    violations = formulas.norm_inf(residuals.constraint), formulas.norm_inf(residuals.sign)
    if any(violations):
        return joint_multipliers(form, *violations, time_limit=deadline)
    return balanced_multipliers(form, time_limit=deadline)


def _checked(
    problem: FormLike, x: Any, u: Any, deadline: Deadline
) -> tuple[PaperForm, Q, Evaluation]:
    form = paper_form(problem, time_limit=deadline)
    point = exact_evaluation(form, x, u)
    k = exact_modulus(form, deadline)
    refuse_dual_signs(form, point.u)
    require_nonnegative("u", point.u, form.problem.row_names)
    return form, k, point


def _weights(alpha: Q, pair: Multipliers) -> dict[str, Q]:
    return {"alpha": alpha, "beta": exact(pair.beta), "gamma": exact(pair.gamma)}


def _bracket(
    equation: str, form: PaperForm, k: Q, residuals: Residuals, weights: Mapping[str, Q]
) -> Bound:
    terms = formulas.residual_terms(residuals, **weights)._asdict()
    return make_bound(equation, form.distance_factor / k, terms, {"k": k, **weights})
