"""A bound on ‖x − x̄‖ that needs curvature only on a ball around x.

Let x be feasible, and let φ be at most f on the feasible points of the ball of radius R, with
∇²φ ⪰ kI on all of it. A feasible z in the ball with f(z) ≤ f(x) is then at a distance d from x with

    k·d²/2 − ‖∇φ(x)‖·d − gap ≤ 0,   where gap = f(x) − φ(x),

so d is at most the larger root r. The set of all feasible z with f(z) ≤ f(x) is convex and holds x.
If r < R it therefore lies within r of x. It is closed, so it holds an optimum, and every optimum.

φ is the Lagrangian of the program's smooth form, plus a penalty ρ·g² for each row. On the feasible
set, u·g + ρ·g² ≤ 0 as long as ρ·|g| ≤ u. Call these at a stated `precision`.
"""

from collections.abc import Sequence
from typing import NamedTuple

from flint import arb

from reflsn.bounds.hypotheses import UnmetHypothesisError
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ZERO, Q, quoted
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.expressions.calculus import Jet, add_derivatives, differentiate, evaluate
from reflsn.nonlinear.expressions.tree import Node
from reflsn.nonlinear.program import Program
from reflsn.nonlinear.proof import matrices
from reflsn.nonlinear.proof.balls import BALLS, Ball, balls, is_exact, upper
from reflsn.nonlinear.proof.claim import LocalEvidence
from reflsn.nonlinear.proof.domains.conditions import extent
from reflsn.nonlinear.proof.epigraphs import Epigraphs, SmoothRow
from reflsn.nonlinear.proof.equalities import on_equalities


class _Term(NamedTuple):
    """The part multiplier·g + penalty·g² of φ."""

    g: Node
    multiplier: Q
    penalty: Q


def local_radius(form: Epigraphs, k: Q, evidence: LocalEvidence, deadline: Deadline) -> Ball:
    """An upper bound on the distance from x to every optimum, given that the program is convex."""
    program, given = form.program, balls(evidence.x)
    x = feasible_centre(program, evidence.x)
    box = lifted_box(form, x, evidence.ball)
    terms = _terms(form, evidence, box, deadline)
    centre = [*x, *(evaluate(node, x, BALLS) for node in form.definitions)]
    phi = _minorant(form, terms, centre, deadline)
    gap = max(ZERO, upper(evaluate(program.f, x, BALLS) - phi.value))
    slope, modulus = _length(list(phi.gradient.values())), BALLS.number(k)
    r = (slope + _root(slope * slope + 2 * modulus * BALLS.number(gap))) / modulus
    if not r < BALLS.number(evidence.ball):
        raise UnmetHypothesisError("a radius inside the ball", "the bound reaches the ball's edge")
    if not matrices.exceeds(_hessian(form, terms, box, deadline), modulus, deadline):
        raise UnmetHypothesisError("the modulus on the ball", "the Hessian's intervals fall short")
    return r + _length([a - b for a, b in zip(x, given)])


def hessian_on_ball(form: Epigraphs, evidence: LocalEvidence, deadline: Deadline) -> matrices.Grid:
    box = lifted_box(form, feasible_centre(form.program, evidence.x), evidence.ball)
    return _hessian(form, _terms(form, evidence, box, deadline), box, deadline)


def feasible_centre(program: Program, given: Sequence[Q]) -> list[Ball]:
    """Intervals around a feasible point: x itself, or its projection on the equalities."""
    x = on_equalities(program, balls(given))
    for j in program.nonnegative:
        if not x[j] >= 0:
            name = quoted(program.column_names[j])
            raise UnmetHypothesisError("a feasible x", f"that is not proved of the sign of {name}")
    values = []
    for label, function in zip(program.labels, program.functions):
        try:
            values.append(evaluate(function, x, BALLS))
        except NoValueError as error:
            raise UnmetHypothesisError("an x in the domain", f"in {label}, {error}") from None
    for constraint, value in zip(program.constraints, values[1:]):
        if not (constraint.equality or value <= 0):
            raise UnmetHypothesisError("a feasible x", f"that is not proved of {constraint.label}")
    return x


def lifted_box(form: Epigraphs, x: Sequence[Ball], radius: Q) -> list[Ball]:
    """A box that holds the ball, and the values that the new variables take on it."""
    box = [value + arb(0, 1) * BALLS.number(radius) for value in x]
    for label, function in zip(form.program.labels, form.program.functions):
        try:
            extent(function, box)
        except NoValueError as error:
            raise UnmetHypothesisError("continuity on the ball", f"in {label}, {error}") from None
    return [*box, *(extent(node, box) for node in form.definitions)]


def _terms(
    form: Epigraphs, evidence: LocalEvidence, box: Sequence[Ball], deadline: Deadline
) -> list[_Term]:
    """The terms that φ adds to f. Their sum is proved to be at most 0 on the feasible set."""
    for name in (*evidence.u, *evidence.penalties, *evidence.subgradients):
        if name not in form.rows:
            raise UnmetHypothesisError("rows of the program", f"there is no {quoted(name)}")
    terms = []
    for name, row in form.rows.items():
        deadline.check()
        u, rho = evidence.u.get(name, ZERO), evidence.penalties.get(name, ZERO)
        w = evidence.subgradients.get(name, ())
        if not (u or rho or w):
            continue
        if rho < 0 or (u < 0 and not row.equality):
            raise UnmetHypothesisError("u ≥ 0 and penalties ≥ 0", f"that fails at {quoted(name)}")
        cone_terms, spent = _cone_terms(name, row, w, rho)
        if not row.equality:
            slack = BALLS.number(upper(-_jet(row.g, box, name).value))
            if not spent + BALLS.number(rho) * slack <= BALLS.number(u):
                cause = f"that of {quoted(name)} is too large"
                raise UnmetHypothesisError("penalties within their multipliers", cause)
        terms += [_Term(row.g, u, rho / 2 if cone_terms else rho), *cone_terms]
    return terms


def _cone_terms(name: str, row: SmoothRow, w: Sequence[Q], rho: Q) -> tuple[list[_Term], Ball]:
    """For a norm t with t² = Σ cᵢaᵢ²: the terms wᵢaᵢ + ρcᵢaᵢ²/2, and the dual norm of w.

    By Cauchy and Schwarz they sum to at most ‖w‖·t + ρt²/2. They take half of the row's penalty.
    """
    if not w:
        return [], 0
    if len(w) != len(row.parts):
        cause = f"{quoted(name)} has {len(row.parts)} parts, not {len(w)}"
        raise UnmetHypothesisError("a subgradient of a norm", cause)
    terms = [_Term(a, weight, rho * c / 2) for weight, (c, a) in zip(w, row.parts)]
    return terms, _root(BALLS.number(sum(v * v / c for v, (c, _) in zip(w, row.parts))))


def _minorant(
    form: Epigraphs, terms: Sequence[_Term], x: Sequence[Ball], deadline: Deadline
) -> Jet:
    total = _jet(form.objective, x, "the objective")
    value = total.value
    for g, multiplier, penalty in terms:
        deadline.check()
        if multiplier or penalty:
            row, (u, rho) = _jet(g, x, "a row"), balls((multiplier, penalty))
            value += (u + rho * row.value) * row.value
            add_derivatives(total, u + 2 * rho * row.value, row)
            if penalty:
                total.hessian.append((2 * rho, row.gradient, row.gradient))
    return total._replace(value=value)


def _hessian(
    form: Epigraphs, terms: Sequence[_Term], box: Sequence[Ball], deadline: Deadline
) -> matrices.Grid:
    """In all of x, and in those new variables on which φ depends."""
    phi = _minorant(form, terms, box, deadline)
    used = sorted({*range(form.program.n), *phi.gradient})
    return matrices.outer_sum(phi.hessian, {j: k for k, j in enumerate(used)}, deadline)


def _jet(node: Node, x: Sequence[Ball], label: str) -> Jet:
    try:
        jet = differentiate(node, x, BALLS)
    except NoValueError as error:
        raise UnmetHypothesisError("smoothness on the ball", f"in {label}, {error}") from None
    return Jet(jet.value, dict(jet.gradient), list(jet.hessian))


def _root(square: Ball) -> Ball:
    """At least the root, and exactly 0 for 0."""
    return square if is_exact(square) and square == 0 else arb(BALLS.number(upper(square))).sqrt()


def _length(values: Sequence[Ball]) -> Ball:
    return _root(sum(value * value for value in values) + BALLS.number(ZERO))
