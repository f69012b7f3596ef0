"""Theorems 3.1 and 3.2: how far an optimum x̂ of an LP can be from the least-norm optimum x̄.

All three bounds follow from x̄(x̂ − x̄) ≥ 0, which gives ‖x̂ − x̄‖² ≤ x̂x̂ − x̂x̄, and differ in their
lower bound on x̂x̄. That holds in any variables, so they are evaluated in the user's, where a split
costs nothing. For a model with no split, they are the paper's figures.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from reflsn.bounds.auxiliary import (
    exact_optimum,
    optimal_proof,
    require_feasible,
    solve_auxiliary,
)
from reflsn.bounds.form import FormLike, PaperForm, linear_form
from reflsn.bounds.hypotheses import UnmetHypothesisError, positive
from reflsn.bounds.points import read_point
from reflsn.bounds.section2.theorems import Bound, make_bound
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.display import decimal_text
from reflsn.model.numbers import ONE, ZERO, Q, to_fractions
from reflsn.model.problem import Problem
from reflsn.model.sparse import dot


def norm_bound(problem: FormLike, x: Any, *, time_limit: TimeLimit = None) -> Bound:
    """Theorem 3.1, (3.6): ‖x̂ − x̄‖² ≤ x̂x̂. Needs x̂ to be optimal."""
    form = linear_form(problem)
    point = form.to_user(_optimal_point(form, x, Deadline.of(time_limit)))
    return make_bound("3.6", ONE, {"norm2": dot(point, point)}, {})


def improved_multipliers(
    problem: FormLike, x: Any, epsilon: object, *, time_limit: TimeLimit = None
) -> tuple[Fraction, ...]:
    """u(x̂, ε), which solves (3.7): the multipliers of the LP with the costs c + εx̂."""
    form, size = linear_form(problem), positive(epsilon, "epsilon")
    deadline = Deadline.of(time_limit)
    tilted = _tilted(form.problem, size, _optimal_point(form, x, deadline))
    return to_fractions(solve_auxiliary(tilted, "solving (3.7)", deadline).dual)


def improved_bound(
    problem: FormLike, x: Any, epsilon: object, *, time_limit: TimeLimit = None
) -> Bound:
    """(3.8): x̂x̂ − (bu(x̂, ε) − cx̂)/ε. Needs x̂ to be optimal, and holds at every ε > 0.

    By duality bu(x̂, ε) is the least (c + εx̂)x, which is at most cx̄ + εx̂x̄ whether or not ε ≤ ε̄.
    """
    form, size = linear_form(problem), positive(epsilon, "epsilon")
    deadline = Deadline.of(time_limit)
    point, source = form.to_user(_optimal_point(form, x, deadline)), form.source.minimizing()
    tilted = _tilted(source, size, point)
    proof = solve_auxiliary(tilted, "solving (3.7)", deadline)
    found = proof.status == "optimal"
    overlap = (dot(tilted.c, proof.x) - dot(source.c, point)) / size if found else ZERO
    return _bound("3.8", point, overlap, {"epsilon": size})


def limit_bound(problem: FormLike, x: Any, *, time_limit: TimeLimit = None) -> Bound:
    """Theorem 3.2, (3.9), whose limit is x̂x̂ − min{x̂x : x optimal}. Needs x̂ to be optimal.

    >>> example = Problem([0, 1], [[-1, 0], [0, 1]], row_lo=[-2, 1])
    >>> norm_bound(example, [1, 1]).bound2, limit_bound(example, [1, 1]).bound2
    (Fraction(2, 1), Fraction(1, 1))
    """
    from reflsn.exact.face import optimal_face

    form, deadline = linear_form(problem), Deadline.of(time_limit)
    point = form.to_user(_optimal_point(form, x, deadline))
    face = optimal_face(form.source, optimal_proof(form, deadline), deadline)
    proof = solve_auxiliary(face.replace_exact(c=point, maximize=False), "finding (3.9)", deadline)
    return _bound("3.9", point, dot(point, proof.x) if proof.status == "optimal" else ZERO, {})


def _optimal_point(form: PaperForm, x: Any, deadline: Deadline) -> Sequence[Q]:
    point = read_point(form, x)
    best = exact_optimum(form, deadline)
    require_feasible(form, point, "an optimal x̂")
    if gap := dot(form.problem.c, point) - dot(form.problem.c, best):
        raise UnmetHypothesisError(
            "an optimal x̂", f"the point is not optimal: its objective gap is {decimal_text(gap, 6)}"
        )
    return point


def _tilted(problem: Problem, epsilon: Q, x: Sequence[Q]) -> Problem:
    return problem.replace_exact(c=[cost + epsilon * value for cost, value in zip(problem.c, x)])


def _bound(equation: str, x: Sequence[Q], overlap: Q, constants: dict[str, Q]) -> Bound:
    # With columns that may be negative, the LP's value can fall below 0. x̂x̄ ≥ x̄x̄ cannot.
    terms = {"norm2": dot(x, x), "improvement": -max(overlap, ZERO)}
    return make_bound(equation, ONE, terms, constants)
