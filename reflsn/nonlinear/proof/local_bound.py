"""A bound on ‖x − x̄‖ that needs curvature only on a ball around x.

Let x be feasible, and let φ be at most f on the feasible points of the ball of radius R, with
∇²φ ⪰ kI on all of it. A feasible z in the ball with f(z) ≤ f(x) is then at a distance d from x with

    k·d²/2 − ‖∇φ(x)‖·d − gap ≤ 0,   where gap = f(x) − φ(x),

so d is at most the larger root r. The set of all feasible z with f(z) ≤ f(x) is convex and holds x.
If r < R it therefore lies within r of x. It is closed, so it holds an optimum, and every optimum.

φ is the Lagrangian of the program's smooth form, plus a penalty ρ·g² for each row. On the feasible
set, u·g + ρ·g² ≤ 0 as long as ρ·|g| ≤ u.

Where there are many optima, φ is constant along the `ties` between them. Move each feasible point
along those until the ties' own variables have their values at x. The argument then holds for the
moved points, in the other variables, and shows that f ≥ φ(x) − ‖∇φ(x)‖²/2k on the feasible set.

Call these at a stated `precision`.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import flint
from flint import arb

from reflsn.bounds.hypotheses import UnmetHypothesisError
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ONE, ZERO, Q, quoted
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.expressions.calculus import Jet, add_derivatives, differentiate, evaluate
from reflsn.nonlinear.expressions.tree import Node, summands
from reflsn.nonlinear.program import Program
from reflsn.nonlinear.proof import matrices, polynomials
from reflsn.nonlinear.proof.balls import BALLS, Ball, balls, is_exact, lower, precision, upper
from reflsn.nonlinear.proof.claim import LocalEvidence, Ties
from reflsn.nonlinear.proof.domains.conditions import extent
from reflsn.nonlinear.proof.epigraphs import Epigraphs, SmoothRow
from reflsn.nonlinear.proof.equalities import line_value, on_equalities


class Term(NamedTuple):
    """The part multiplier·g + penalty·g² of φ."""

    g: Node
    multiplier: Q
    penalty: Q


class Minorant:
    """The φ of this evidence, for a program that is proved convex.

    `radius` and `values` hold once `require_modulus` has passed for the same k. A radius of 0 needs
    φ at x `exactly`, but for a long x that is slow, since sums of quotients grow ever longer.
    """

    def __init__(
        self, form: Epigraphs, evidence: LocalEvidence, exactly: bool, deadline: Deadline
    ) -> None:
        self._form, self._evidence, self._deadline = form, evidence, deadline
        self._x = feasible_centre(form.program, evidence.x)
        self._value, *lifted = _values([form.program.f, *form.definitions], self._x, exactly)
        centre = [*(self._x if exactly else map(arb, self._x)), *lifted]
        if evidence.ties is None:
            self._box = lifted_box(form, self._x, evidence.ball)
        else:
            _require_rational_equalities(form.program, evidence.x)
            self._box = _box(centre, evidence.ball)
        self.terms = terms_of(form, evidence, self._box, deadline)
        self._objective = form.below(form.objective, evidence.entropy_slopes)
        self.at_centre = self._jet(centre)
        self._slope = _length(list(self.at_centre.gradient.values()))

    def radius(self, k: Q) -> Ball:
        """Without ties, an upper bound on the distance from the x given to every optimum."""
        gap = BALLS.number(max(ZERO, upper(self._value - self.at_centre.value)))
        slope, modulus = self._slope, BALLS.number(k)
        r = (slope + _root(slope * slope + 2 * modulus * gap)) / modulus
        if not r < BALLS.number(self._evidence.ball):
            cause = "the bound reaches the ball's edge"
            raise UnmetHypothesisError("a radius inside the ball", cause)
        return r + _length([a - b for a, b in zip(self._x, balls(self._evidence.x))])

    def values(self, k: Q) -> tuple[Q, Q]:
        """Two numbers between which the infimum of f over the feasible set lies."""
        self.radius(k)
        least = self.at_centre.value - self._slope * self._slope / BALLS.number(2 * k)
        return lower(least), upper(self._value)

    def columns(self) -> list[int]:
        """The variables in which φ needs curvature: those on which it depends, and then either all
        of x, or none of the ties' own."""
        ties, used = self._evidence.ties, set(self.at_centre.gradient)
        if ties is None:
            return sorted(used.union(range(self._form.program.n)))
        functions = [self._objective, *(term.g for term in self.terms)]
        return sorted(used - _tied_variables(self._form, ties, functions, self._deadline))

    def require_modulus(self, k: Q) -> None:
        # The ball is far wider than the radius, so its intervals need fewer bits.
        with precision(flint.ctx.prec // 2):
            columns, hessian = self.columns(), self._jet(self._box).hessian
            is_proved = matrices.exceeds(hessian, columns, BALLS.number(k), self._deadline)
        if not is_proved:
            cause = "the Hessian's intervals fall short"
            raise UnmetHypothesisError("the modulus on the ball", cause)

    def _jet(self, x: Sequence[Ball]) -> Jet:
        total = _jet(self._objective, x, "the objective")
        value = total.value
        for g, multiplier, penalty in self.terms:
            self._deadline.check()
            row, (u, rho) = _jet(g, x, "a row"), balls((multiplier, penalty))
            value += (u + rho * row.value) * row.value
            add_derivatives(total, u + 2 * rho * row.value, row)
            if penalty:
                total.hessian.append((2 * rho, row.gradient, row.gradient))
        return total._replace(value=value)


def feasible_centre(program: Program, given: Sequence[Q]) -> list[Ball]:
    """Intervals around a feasible point: x itself, or its projection on the equalities."""
    x = on_equalities(program, balls(given))
    for j in program.nonnegative:
        if not x[j] >= 0:
            name = quoted(program.column_names[j])
            raise UnmetHypothesisError("a feasible x", f"that is not proved of the sign of {name}")
    rounded = list(map(arb, x))
    is_inequality = [False, *(not constraint.equality for constraint in program.constraints)]
    for label, function, is_limited in zip(program.labels, program.functions, is_inequality):
        with suppress(NoValueError):
            if evaluate(function, rounded, BALLS) <= 0 or not is_limited:
                continue
        try:  # On a boundary, only exact numbers decide.
            value = evaluate(function, x, BALLS)
        except NoValueError as error:
            raise UnmetHypothesisError("an x in the domain", f"in {label}, {error}") from None
        if is_limited and not value <= 0:
            raise UnmetHypothesisError("a feasible x", f"that is not proved of {label}")
    return x


def _require_rational_equalities(program: Program, given: Sequence[Q]) -> None:
    """A bracket calls its x feasible, and has no radius that would count the projection's move."""
    x = balls(given)
    for constraint in program.constraints:
        line = polynomials.affine(constraint.g) if constraint.equality else None
        if line and polynomials.is_rational(line) and line_value(line, x) != 0:
            raise UnmetHypothesisError("a feasible x", f"it misses {constraint.label}")


def _values(nodes: Sequence[Node], x: Sequence[Ball], exactly: bool) -> list[Ball]:
    if not exactly:
        with suppress(NoValueError):
            rounded = list(map(arb, x))
            return [evaluate(node, rounded, BALLS) for node in nodes]
    return [evaluate(node, x, BALLS) for node in nodes]


def lifted_box(form: Epigraphs, x: Sequence[Ball], radius: Q) -> list[Ball]:
    """A box that holds the ball, and the values that the new variables take on it."""
    box = _box(x, radius)
    for label, function in zip(form.program.labels, form.program.functions):
        try:
            for weight, term in summands(function):
                # An added entropy is a closed function wherever its arguments are continuous.
                is_entropy = weight > 0 and term.kind == "entropy"
                for part in term.children if is_entropy else [term]:
                    extent(part, box)
        except NoValueError as error:
            raise UnmetHypothesisError("continuity on the ball", f"in {label}, {error}") from None
    return [*box, *(extent(node, box) for node in form.definitions)]


def _box(centre: Sequence[Ball], radius: Q) -> list[Ball]:
    spread = arb(0, 1) * BALLS.number(radius)
    return [value + spread for value in centre]


def terms_of(
    form: Epigraphs, evidence: LocalEvidence, box: Sequence[Ball], deadline: Deadline
) -> list[Term]:
    """The terms that φ adds to f. Their sum is proved to be at most 0 on the feasible set."""
    for name in (*evidence.u, *evidence.penalties, *evidence.subgradients):
        if name not in form.rows:
            raise UnmetHypothesisError("rows of the program", f"there is no {quoted(name)}")
    for name in evidence.entropy_slopes.keys() - form.entropies.values():
        raise UnmetHypothesisError("entropies of the program", f"there is no {quoted(name)}")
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
        g = form.below(row.g, evidence.entropy_slopes)
        if not row.equality:
            slack = BALLS.number(upper(-_value(g, box, name)))
            is_within = spent + BALLS.number(rho) * slack <= BALLS.number(u)
            # A settled row is 0 on the whole ball. That does not carry over to a tangent in its
            # place, or to a point that ties have moved there from far away.
            may_be_settled = g == row.g and evidence.ties is None
            if not (is_within or (may_be_settled and form.is_settled(name, box))):
                cause = f"that of {quoted(name)} is too large"
                raise UnmetHypothesisError("penalties within their multipliers", cause)
        terms += [Term(g, u, rho / 2 if cone_terms else rho), *cone_terms]
    return [term for term in terms if term.multiplier or term.penalty]


def _cone_terms(name: str, row: SmoothRow, w: Sequence[Q], rho: Q) -> tuple[list[Term], Ball]:
    """For a norm t with t² = Σ cᵢaᵢ²: the terms wᵢaᵢ + ρcᵢaᵢ²/2, and the dual norm of w.

    By Cauchy and Schwarz they sum to at most ‖w‖·t + ρt²/2. They take half of the row's penalty.
    """
    if not w:
        return [], 0
    if len(w) != len(row.parts):
        cause = f"{quoted(name)} has {len(row.parts)} parts, not {len(w)}"
        raise UnmetHypothesisError("a subgradient of a norm", cause)
    terms = [Term(a, weight, rho * c / 2) for weight, (c, a) in zip(w, row.parts)]
    return terms, _root(BALLS.number(sum(v * v / c for v, (c, _) in zip(w, row.parts))))


def _tied_variables(
    form: Epigraphs, ties: Ties, functions: Sequence[Node], deadline: Deadline
) -> set[int]:
    """The ties' own variables, once each function is proved constant along each tie.

    A tie is a direction that is 1 in its own variable, and 0 in those of the other ties.
    """
    place = {name: j for j, name in enumerate(form.variable_names)}
    moves: dict[int, list[tuple[str, Ball]]] = {}
    for own, others in ties.items():
        if not ties.keys().isdisjoint(others):
            raise UnmetHypothesisError("independent ties", f"that of {quoted(own)} moves another's")
        for name, value in ({own: ONE} | dict(others)).items():
            if name not in place:
                raise UnmetHypothesisError("variables in ties", f"there is no {quoted(name)}")
            moves.setdefault(place[name], []).append((own, BALLS.number(value)))
    for line in (line for function in functions for line in polynomials.linear_forms(function)):
        deadline.check()
        changes: dict[str, Ball] = {}
        for (j,), slope in line.items():
            for own, value in moves.get(j, ()):
                changes[own] = changes.get(own, 0) + slope * value
        if own := next((own for own, change in changes.items() if change), ""):
            raise UnmetHypothesisError("ties", f"a term changes along that of {quoted(own)}")
    return {place[name] for name in ties}


def _value(node: Node, x: Sequence[Ball], label: str) -> Ball:
    try:
        return evaluate(node, x, BALLS)
    except NoValueError as error:
        raise UnmetHypothesisError("smoothness on the ball", f"in {label}, {error}") from None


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
