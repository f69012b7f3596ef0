"""Composition rules that prove signs, domains and curvature on all of Rⁿ.

Each rule is sufficient and none is necessary: False or None means "not proved". The rules for
signs and curvature presume that `undefined_part` finds nothing.
"""

from abc import ABC, abstractmethod
from functools import cache

from reflsn.linalg.definiteness.ldl import analyse
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.numbers import ONE
from reflsn.nonlinear.expressions.calculus import evaluate
from reflsn.nonlinear.expressions.tree import Node, is_whole, product, walk, weighted_sum
from reflsn.nonlinear.proof import polynomials
from reflsn.nonlinear.proof.balls import BALLS, lower
from reflsn.nonlinear.proof.polynomials import Polynomial, combine, hessian_floor, quadratic_part

UNKNOWN, NONNEGATIVE, POSITIVE = range(3)
ROUGH_KINDS = ("max", "entropy", "nonneg")
"""The kinds of node that have a kink or an edge, whatever their children are."""


class SumRules(ABC):
    """The rules for sums, constant factors and quadratics, which hold on any convex set.

    It remembers what it has proved. Use it within a `precision` block.
    """

    def __init__(self, deadline: Deadline) -> None:
        self._deadline = deadline
        self.is_convex = cache(self._is_convex)
        self._is_log_convex = cache(self._find_log_convexity)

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
        return any(map(self._is_semidefinite, self.floors(node, sign)))

    def _floor(self, node: Node, sign: int, sharp: bool) -> Polynomial | None:
        """Intervals cannot show a singular matrix semidefinite, so without `sharp` a term with
        irrational curvature counts as merely convex."""
        self._deadline.check()
        if node.is_constant or node.kind == "variable":
            return {}
        if node.kind == "sum":
            total: Polynomial = {}
            for weight, child in node.terms:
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

    @abstractmethod
    def _composes(self, node: Node, sign: int) -> bool:
        """Is sign·node convex as a function of its children?"""

    @abstractmethod
    def _find_log_convexity(self, node: Node, sign: int) -> bool:
        """Is sign·log(node) convex?"""


class Rules(SumRules):
    """The rules for all of Rⁿ."""

    def __init__(self, deadline: Deadline) -> None:
        super().__init__(deadline)
        self._sign = cache(self._find_sign)

    def undefined_part(self, root: Node) -> Node | None:
        """The first operation that is not proved smooth on all of Rⁿ."""
        for node in walk([root]):
            if node.kind in ROUGH_KINDS and not node.is_constant:
                return node
            if has_domain(node) and self._sign(node.child) != POSITIVE:
                divides = node.kind == "power" and node.number.denominator == 1
                if not (divides and self._sign(weighted_sum([(-1, node.child)])) == POSITIVE):
                    return node
        return None

    def _composes(self, node: Node, sign: int) -> bool:
        inner = node.child
        if node.kind == "log":
            return self._is_log_convex(inner, sign)
        if sign < 0:
            return False
        is_even = node.kind == "power" and is_whole(node.number / 2)
        if (is_even or node.kind == "cosh") and self._affine(inner) is not None:
            return True
        rises = node.kind == "cosh" or (node.kind == "power" and node.number >= 1)
        if rises and self._sign(inner) and self.is_convex(inner):
            return True
        if node.kind == "power" and 2 * node.number >= 1 and self._is_squared_norm(inner):
            return True
        return self._is_log_convex(node, 1)

    def _find_log_convexity(self, node: Node, sign: int) -> bool:
        """Is the node positive, and sign·log(node) convex?"""
        assert sign in (1, -1)
        if node.is_constant:
            return self._sign(node) == POSITIVE
        if node.kind == "exp":
            return self.is_convex(node.child, sign)
        if node.kind == "cosh":
            return sign > 0 and self._affine(node.child) is not None
        if node.kind == "power":
            return self._is_log_convex(node.child, sign if node.number > 0 else -sign)
        if node.kind == "product":
            return all(self._is_log_convex(child, sign) for child in node.children)
        terms = list(node.terms)
        if node.kind != "sum" or not terms or node.number < 0:
            return False
        # Sums keep log-convexity, but not log-concavity.
        return (sign > 0 or (len(terms) == 1 and not node.number)) and all(
            weight > 0 and self._is_log_convex(child, sign) for weight, child in terms
        )

    def _is_squared_norm(self, node: Node) -> bool:
        """Is it ‖h‖², with each hᵢ affine, or convex and nonnegative? Then its root is convex."""
        if node.is_constant or polynomials.expand(node, 2, self._deadline) is not None:
            return self._sign(node) != UNKNOWN
        if node.kind == "sum":
            return node.number >= 0 and all(
                weight > 0 and self._is_squared_norm(child) for weight, child in node.terms
            )
        if node.kind != "power" or not is_whole(node.number / 2):
            return self._is_log_convex(node, 1)
        inner = node.child
        return self._affine(inner) is not None or bool(self._sign(inner) and self.is_convex(inner))

    def _find_sign(self, node: Node) -> int:
        self._deadline.check()
        if node.is_constant:
            value = evaluate(node, (), BALLS)
            return POSITIVE if value > 0 else NONNEGATIVE if value >= 0 else UNKNOWN
        if node.kind in ("exp", "cosh"):
            return POSITIVE
        if node.kind == "log":
            return self._sign(weighted_sum([(1, node.child)], -1))
        if node.kind == "power":
            return max(self._sign(node.child), NONNEGATIVE if node.number % 2 == 0 else UNKNOWN)
        if node.kind == "product":
            return min(map(self._sign, node.children))
        if node.kind != "sum":
            return UNKNOWN
        signs = [self._sign(child) if weight > 0 else UNKNOWN for weight, child in node.terms]
        signs.append(POSITIVE if node.number > 0 else NONNEGATIVE if not node.number else UNKNOWN)
        termwise = max(signs) if all(signs) else UNKNOWN
        if termwise == POSITIVE:
            return termwise
        return max(termwise, quadratic_sign(node, self._deadline))


def quadratic_sign(node: Node, deadline: Deadline = NEVER) -> int:
    """Write q(x) = (x, 1)ᵀM(x, 1). It is nonnegative when M ⪰ 0, and then positive unless a
    null vector of M ends in 1, in which case the last row adds nothing to the rank."""
    polynomial = polynomials.expand(node, 2, deadline)
    if polynomial is None:
        return UNKNOWN
    one = 1 + max((j for monomial in polynomial for j in monomial), default=0)
    matrix = hessian_floor({(*m, one, one)[:2]: c for m, c in ({(): 0} | polynomial).items()})
    whole = analyse(matrix, deadline)
    if not whole.semidefinite:
        return UNKNOWN
    last = len(matrix) - 1
    corner = tuple(tuple(entry for entry in row if entry[0] < last) for row in matrix[:last])
    rank = len(analyse(corner, deadline).pivots)
    return POSITIVE if len(whole.pivots) > rank else NONNEGATIVE


def has_domain(node: Node) -> bool:
    """Is the node's own operation undefined, or not differentiable, for some real argument?"""
    return node.kind == "log" or (node.kind == "power" and not is_whole(node.number))
