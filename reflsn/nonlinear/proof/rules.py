"""Composition rules that prove convexity on a domain, as disciplined convex programming does.

Each statement is about the points of the polyhedron at which the node is defined. The rules for
curvature presume that those points are a convex set, which `gap` proves from the inside out. Each
rule is sufficient and none is necessary: False or None means "not proved".
"""

from collections.abc import Sequence
from functools import cache

from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ONE, Q
from reflsn.nonlinear.expressions import tree
from reflsn.nonlinear.expressions.atoms import x_log_x
from reflsn.nonlinear.expressions.calculus import evaluate
from reflsn.nonlinear.expressions.entropies import times_quotients
from reflsn.nonlinear.expressions.text import short_text
from reflsn.nonlinear.expressions.tree import (
    Node,
    negated,
    power,
    product,
    rational,
    summands,
    weighted_sum,
)
from reflsn.nonlinear.program import Program
from reflsn.nonlinear.proof import polynomials
from reflsn.nonlinear.proof.balls import BALLS, lower
from reflsn.nonlinear.proof.domains.conditions import Condition, conditions
from reflsn.nonlinear.proof.domains.monomials import Monomials, real_powers
from reflsn.nonlinear.proof.domains.polyhedron import Line, Polyhedron
from reflsn.nonlinear.proof.domains.signs import Signs
from reflsn.nonlinear.proof.polynomials import (
    POSITIVE,
    Polynomial,
    combine,
    hessian_floor,
    is_rational,
    quadratic_part,
)

# Multiplying out more sums than this could take exponential time.
_MOST_SUMS = 2


class Rules:
    """Remembers what it has proved. Use it within a `precision` block."""

    def __init__(self, polyhedron: Polyhedron, deadline: Deadline) -> None:
        self._deadline = deadline
        self.is_convex = cache(self._is_convex)
        self._is_log_convex = cache(self._find_log_convexity)
        self.polyhedron = polyhedron
        self.signs = Signs(polyhedron, deadline)
        self._monomials = Monomials(self.signs, self.is_convex, self._is_log_convex, deadline)

    def gap(self, program: Program) -> str | None:
        """What is not proved, of the domain's convexity and then of the functions'."""
        for label, function in zip(program.labels, program.functions):
            for condition in conditions([function]):
                if not self._keeps_domain_convex(condition):
                    part = short_text(condition.source, program.column_names)
                    return f"that the points where {part} in {label} is defined are a convex set"
        for constraint in program.constraints:
            g = constraint.g
            if not (constraint.equality or self.is_convex(g) or self.is_redundant(g)):
                return f"that {constraint.label} is convex"
        if not self.is_convex(program.f):
            return f"that the objective is {'concave' if program.maximize else 'convex'}"
        return None

    def floors(self, node: Node, sign: int = 1) -> list[Polynomial]:
        """Quadratic forms q for which sign·node − q is convex."""
        sharp = self._floor(node, sign, sharp=True)
        if sharp is None or polynomials.is_rational(sharp):
            return [] if sharp is None else [sharp]
        coarse = self._floor(node, sign, sharp=False)
        return [sharp] if coarse is None else [sharp, coarse]

    def _is_convex(self, node: Node, sign: int = 1) -> bool:
        """Is sign·node convex?"""
        assert sign in (1, -1)
        if polynomials.is_sum_of_squares(node):
            return sign > 0
        if node.kind == "sum" and all(
            self.is_convex(h, sign if w > 0 else -sign)
            for w, h in node.terms
            if h.kind != "variable"
        ):
            return True
        return any(map(self._is_semidefinite, self.floors(node, sign)))

    def _floor(self, node: Node, sign: int, sharp: bool) -> Polynomial | None:
        """Intervals cannot show a singular matrix semidefinite, so without `sharp` a term with
        irrational curvature counts as merely convex."""
        self._deadline.check()
        if node.is_constant or node.kind == "variable":
            return {}
        if node.kind == "sum":
            squares = [(sign * w, h) for w, h in node.terms if polynomials.is_square(h)]
            total = quadratic_part(polynomials.expand_squares(squares, self._deadline))
            for weight, child in (
                term for term in node.terms if not polynomials.is_square(term[1])
            ):
                if (part := self._floor(child, sign if weight > 0 else -sign, sharp)) is None:
                    return None
                polynomials.accumulate(total, BALLS.number(abs(weight)), part)
            return total
        if node.kind == "product" and any(child.is_constant for child in node.children):
            return self._scaled_floor(node, sign, sharp)
        form = self._own_curvature(node, sign)
        if form is not None and (sharp or polynomials.is_rational(form)):
            return form
        return {} if self._composes(node, sign) else form

    def _scaled_floor(self, node: Node, sign: int, sharp: bool) -> Polynomial | None:
        """An irrational constant times an expression."""
        scale = evaluate(product(c for c in node.children if c.is_constant), (), BALLS)
        if not (scale >= 0 or scale <= 0):
            return None
        sign, scale = (sign, scale) if scale >= 0 else (-sign, -scale)
        form = self._floor(product(c for c in node.children if not c.is_constant), sign, sharp)
        if form is None:
            return None
        if self._is_semidefinite(form):
            scale = BALLS.number(lower(scale))
        return combine([(scale, form)])

    def _own_curvature(self, node: Node, sign: int) -> Polynomial | None:
        """That of a quadratic, or of cosh(t) for an affine t, since cosh(t) − t²/2 is convex."""
        if node.kind == "cosh" and sign > 0 and (t := self._affine(node.child)) is not None:
            return combine([(BALLS.number(ONE / 2), quadratic_part(polynomials.multiply(t, t)))])
        polynomial = polynomials.expand(node, 2, self._deadline)
        return None if polynomial is None else combine([(sign, quadratic_part(polynomial))])

    def _affine(self, node: Node) -> Polynomial | None:
        return polynomials.expand(node, 1, self._deadline)

    def _is_semidefinite(self, form: Polynomial) -> bool:
        if all(i == j for i, j in form):
            return all(value >= 0 for value in form.values())
        return polynomials.is_semidefinite(hessian_floor(form), self._deadline)

    def pieces(self, maximum: Node) -> Sequence[Node]:
        """Children that have the same maximum: the convex ones, if signs show that they suffice.

        So |h| is h, for a convex h that is never negative.
        """
        convex = [child for child in maximum.children if self.is_convex(child)]
        others = set(maximum.children).difference(convex)
        if convex and others and all(self.signs.of(child, -1) for child in others):
            return convex if self.signs.of(tree.maximum(convex), 1) else maximum.children
        return maximum.children

    def is_redundant(self, g: Node) -> bool:
        """Is g not proved convex, but at most 0 wherever it has a value?"""
        return not self.is_convex(g) and bool(self.signs.of(g, -1))

    def _keeps_domain_convex(self, condition: Condition) -> bool:
        source, h, need = condition
        if source.kind == "entropy":
            a, b = source.children
            is_oriented = self.signs.of(a, 1) or self.signs.of(b, 1)
            return bool(is_oriented) and self._affine(a) is not None and self.is_convex(b, -1)
        if need == "nonnegative":
            return bool(self.signs.of(h, 1)) or self.is_convex(h, -1)
        if need == "positive":
            return self._has_convex_support(h)
        side = self.signs.side(h)
        return bool(side) and self._has_convex_support(h if side > 0 else negated(h))

    def _has_convex_support(self, h: Node) -> bool:
        """Are the points where h > 0 a convex set?"""
        sign = self.signs.of(h, 1)
        if sign == POSITIVE or self.is_convex(h, -1):
            return True
        factors = self._monomials.factors(h, 1) if sign else None
        return factors is not None and all(
            self.signs.of(base, 1) == POSITIVE or self._monomials.is_power_of_concave(base)
            for base in factors
        )

    def _composes(self, node: Node, sign: int) -> bool:
        """Is sign·node convex as a function of its children?"""
        inner = node.child
        match node.kind:
            case "nonneg":
                return self.is_convex(inner, sign)
            case "max":
                return sign > 0 and all(map(self.is_convex, self.pieces(node)))
            case "entropy":
                b = node.children[1]
                return sign > 0 and self._affine(inner) is not None and self.is_convex(b, -1)
            case "log":
                return self._is_log_convex(inner, sign)
            case "cosh":
                if sign < 0 or self._affine(inner) is not None:
                    return sign > 0
                side = self.signs.side(inner)
                return bool(side) and self.is_convex(inner, side)
            case "exp":
                if sign > 0 and self.is_convex(inner):
                    return True
                return real_powers(node) is not None and self._is_convex_monomial(node, sign)
            case "power":
                return self._is_convex_monomial(node, sign) or self._is_convex_square(node, sign)
            case "product":
                return self._is_convex_monomial(node, sign) or self._is_convex_product(node, sign)
        return False

    def _is_convex_monomial(self, node: Node, sign: int) -> bool:
        side = self.signs.side(node)
        factors = self._monomials.factors(node, side) if side else None
        return factors is not None and self._monomials.is_convex(factors, sign * side)

    def _is_convex_square(self, node: Node, sign: int) -> bool:
        """The square of two terms, multiplied out, as in (sqrt(x) − sqrt(y))²."""
        total = node.child
        if node.number != 2 or total.kind != "sum":
            return False
        terms = [*total.terms, *([(total.number, rational(1))] if total.number else [])]
        pairs = ((v * w, product([a, b])) for v, a in terms for w, b in terms)
        return len(terms) == 2 and self.is_convex(weighted_sum(pairs), sign)

    def _is_convex_product(self, node: Node, sign: int) -> bool:
        """A few products with an affine factor, and those that are convex when multiplied out."""
        if len(node.children) == 2:
            for line, other in (node.children, node.children[::-1]):
                if other.kind == "exp" and sign > 0 and self._is_convex_times_exp(line, other):
                    return True
                if other.kind in ("power", "log") and (found := self._parallel(line, other.child)):
                    # With the line as s·b + c, the product is s·b·φ(b) + c·φ(b).
                    b = other.child
                    raised = power(b, other.number + 1) if other.kind == "power" else x_log_x(b)
                    if self.is_convex(weighted_sum(zip(found, (raised, other))), sign):
                        return True
        sums = [k for k, child in enumerate(node.children) if child.kind == "sum"]
        for k in sums if len(sums) <= _MOST_SUMS else ():
            total, rest = node.children[k], node.children[:k] + node.children[k + 1 :]
            terms = [(weight, product([term, *rest])) for weight, term in summands(total)]
            if self.is_convex(weighted_sum([*terms, (total.number, product(rest))]), sign):
                return True
        return False

    def _is_convex_times_exp(self, t: Node, exponential: Node) -> bool:
        """For an affine t ≥ 0: t·exp(s·t + c) with s > 0, and the perspective t·exp(h/t).

        For a convex t ≥ 0: t·exp(t).
        """
        if not self.signs.of(t, 1):
            return False
        if self._affine(t) is None:
            return exponential.child == t and self.is_convex(t)
        if (parallel := self._parallel(exponential.child, t)) is not None:
            return bool(parallel[0] > 0)
        h = times_quotients(t, exponential.child)
        return h is not None and self.is_convex(h)

    def _parallel(self, a: Node, b: Node) -> tuple[Q, Q] | None:
        """The s ≠ 0 and c for which a = s·b + c, if a and b are rational, affine and parallel."""
        first, second = self._affine(a), self._affine(b)
        if first is None or second is None or not (is_rational(first) and is_rational(second)):
            return None
        left, right = Line.of(first), Line.of(second)
        if not (left.slopes and right.slopes):
            return None
        s = left.slopes[0][1] / right.slopes[0][1]
        rest = weighted_sum([(1, left.node), (-s, right.node)])
        return (s, rest.number) if rest.is_rational else None

    def _find_log_convexity(self, node: Node, sign: int) -> bool:
        """For the sign 1: is the node positive, with a convex logarithm? For −1: is its logarithm
        concave, on any convex set where the node is positive?"""
        assert sign in (1, -1)
        if node.is_constant:
            return self.signs.of(node, 1) == POSITIVE
        if sign < 0 and self.is_convex(node, -1):
            return True
        if node.kind == "exp":
            return self.is_convex(node.child, sign)
        if node.kind == "cosh":
            return sign > 0 and self._affine(node.child) is not None
        if node.kind == "max":
            return sign > 0 and all(self._is_log_convex(child, 1) for child in node.children)
        terms = list(node.terms)
        if node.kind == "sum" and (node.number or len(terms) != 1):
            if sign < 0:
                return self._monomials.is_power_of_concave(node)
            return (
                bool(terms)
                and node.number >= 0
                and all(weight > 0 and self._is_log_convex(child, 1) for weight, child in terms)
            )
        if node.kind not in ("sum", "product", "power", "nonneg") or not self.signs.of(node, 1):
            return False
        factors = self._monomials.factors(node, 1)
        if factors is None or node in factors:
            return False
        return self._monomials.is_log_convex(factors, sign)
