"""The two bounds on ‖x − x̄‖², in intervals, with every hypothesis on the points checked.

Both presume that f has the modulus k and that each g is convex. Call them at a stated `precision`.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from flint import arb

from reflsn.bounds.hypotheses import UnmetHypothesisError
from reflsn.bounds.section2 import formulas
from reflsn.bounds.section2.formulas import Evaluation
from reflsn.model.numbers import ONE, ZERO, Q, quoted
from reflsn.nonlinear.expressions.calculus import differentiate
from reflsn.nonlinear.program import Program
from reflsn.nonlinear.proof.balls import BALLS, Ball, balls, lower, upper
from reflsn.nonlinear.proof.claim import Anchor
from reflsn.nonlinear.proof.equalities import on_equalities


class SlaterConstants(NamedTuple):
    """k, and α(x⁰), β(x̂, û) and γ(x̂, û) of (2.16) to (2.18), in the paper's form."""

    k: Ball
    alpha: Ball
    beta: Ball
    gamma: Ball


def explicit_bound2(
    program: Program, constants: SlaterConstants, x: Sequence[Q], u: Sequence[Q]
) -> Ball:
    """(2.19) of Theorem 2.5, which holds at any x."""
    point = paper_point(program, constants.k, evaluation(program, balls(x), u))
    bound = formulas.residual_bound2(formulas.kkt_residuals(point), **constants._asdict())
    return distance_factor(program) * bound


def explicit_constants(program: Program, k: Q, anchor: Anchor) -> SlaterConstants:
    for constraint in program.constraints:
        if constraint.equality:
            raise UnmetHypothesisError("a Slater point", f"{constraint.label} is an equality")
    modulus = BALLS.number(k)
    start = evaluation(program, balls(anchor.x0), [ZERO] * program.m)
    require_feasible(program, start, "a feasible x0")
    start = paper_point(program, modulus, start)
    slater = evaluation(program, balls(anchor.x_hat), anchor.u_hat)
    require_feasible(program, slater, "a strictly feasible x_hat", strictly=True)
    beta, gamma = formulas.multiplier_bounds(paper_point(program, modulus, slater, interior=True))
    return SlaterConstants(
        modulus, formulas.alpha_bound(start.x, start.gradient, k=modulus), beta, gamma
    )


def lagrangian_terms(program: Program, k: Q, x: Sequence[Q], u: Sequence[Q]) -> dict[str, Ball]:
    """The terms of k‖x − x̄‖² ≤ 2(vx − ug(x)) + ‖∇ℓ(x)‖²/k, where ℓ = f + ug − vx and v ≥ 0.

    It holds at a feasible x, since f(x) − k‖x − x̄‖²/2 ≥ f(x̄) ≥ ℓ(x̄) ≥ ℓ(x) − ‖∇ℓ(x)‖²/2k. The best
    v is taken. An x that misses the equalities is projected on them, which adds a third term.
    """
    modulus, given = BALLS.number(k), balls(x)
    point = evaluation(program, on_equalities(program, given), u)
    require_feasible(program, point, "a feasible x")
    gap = -sum(w * g for w, g, c in zip(point.u, point.g, program.constraints) if not c.equality)
    slopes = list(point.gradient)
    for j in program.nonnegative:
        v = BALLS.number(max(ZERO, lower(slopes[j] - modulus * point.x[j])))
        gap, slopes[j] = gap + v * point.x[j], slopes[j] - v
    terms = {"complementarity": 2 * gap, "stationarity": _square_norm(slopes) / modulus}
    move2 = modulus * _square_norm(a - b for a, b in zip(point.x, given))
    if move2 == 0:
        return terms
    # The triangle inequality, squared: (√a + √b)² = a + b + 2√(ab).
    a, b = (BALLS.number(max(ZERO, upper(value))) for value in (sum(terms.values()), move2))
    return terms | {"projection": b + 2 * arb(a * b).sqrt()}


def evaluation(program: Program, x: Sequence[Ball], u: Sequence[Q]) -> Evaluation:
    """∇ₓL(x, u) and g(x), in the user's variables. An equality's multiplier may be negative."""
    for constraint, multiplier in zip(program.constraints, u, strict=True):
        if multiplier < 0 and not constraint.equality:
            raise UnmetHypothesisError("u ≥ 0", f"the multiplier of {constraint.label} is negative")
    objective, *rows = (differentiate(function, x, BALLS) for function in program.functions)
    slopes = [objective.gradient.get(j, BALLS.number(ZERO)) for j in range(program.n)]
    weights = balls(u)
    gradient = formulas.lagrangian_gradient(slopes, (row.gradient.items() for row in rows), weights)
    return Evaluation(x, weights, gradient, [row.value for row in rows])


def paper_point(program: Program, k: Ball, point: Evaluation, interior: bool = False) -> Evaluation:
    """The point in the form (1.1), where a free variable is x⁺ − x⁻ and f gains k·x⁺x⁻.

    That keeps the modulus k, and x̄. Each x⁻ comes after the user's columns. With `interior`, both
    parts are raised until they and their entries of ∇ₓL are positive, by about the least slack.
    """
    x, gradient = list(point.x), list(point.gradient)
    margin = min([ONE / 1024, *(lower(-value) for value in point.g)]) if interior else ZERO
    for j in sorted(program.free):
        value, slope = x[j], gradient[j]
        raised_by = upper(abs(slope) / k) + margin if interior else ZERO
        minus = BALLS.number(max(ZERO, upper(-value)) + raised_by)
        x[j], gradient[j] = value + minus, slope + k * minus
        x.append(minus)
        gradient.append(k * x[j] - slope)
    return Evaluation(x, point.u, gradient, point.g)


def distance_factor(program: Program) -> int:
    """What a squared distance in (x⁺, x⁻) is multiplied by to bound one in x."""
    return 2 if program.free else 1


def require_feasible(
    program: Program, point: Evaluation, hypothesis: str, strictly: bool = False
) -> None:
    """Checks the signs and the inequalities. The caller answers for the equalities."""
    names = program.column_names
    sides = [(f"the sign of {quoted(names[j])}", -point.x[j]) for j in program.nonnegative]
    sides += [(c.label, g) for c, g in zip(program.constraints, point.g) if not c.equality]
    for label, value in sides:
        if not (value < 0 if strictly else value <= 0):
            raise UnmetHypothesisError(hypothesis, f"that is not proved of {label}")


def _square_norm(values: Iterable[Ball]) -> Ball:
    return sum(value * value for value in values)
