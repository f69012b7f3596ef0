"""The signs of expressions, at the points of the polyhedron where they are defined."""

from collections.abc import Callable
from functools import cache
from math import prod

from reflsn.model.deadline import Deadline
from reflsn.nonlinear.expressions.calculus import evaluate
from reflsn.nonlinear.expressions.tree import Node, call, negated, rational, summands, weighted_sum
from reflsn.nonlinear.proof import polynomials
from reflsn.nonlinear.proof.balls import BALLS
from reflsn.nonlinear.proof.domains.polyhedron import Polyhedron
from reflsn.nonlinear.proof.polynomials import NONNEGATIVE, POSITIVE, UNKNOWN
from reflsn.nonlinear.proof.squares import quadratic_sign


class Signs:
    """`of(node, side)` is what is proved of side·node: UNKNOWN, NONNEGATIVE or POSITIVE."""

    def __init__(self, polyhedron: Polyhedron, deadline: Deadline) -> None:
        self._polyhedron = polyhedron
        self._deadline = deadline
        self.of: Callable[[Node, int], int] = cache(self._find)

    def side(self, node: Node) -> int:
        """1 if the node is proved nonnegative, −1 if nonpositive, and otherwise 0."""
        return 1 if self.of(node, 1) else -1 if self.of(node, -1) else 0

    def is_zero(self, node: Node) -> bool:
        if node.kind == "product":
            return any(map(self.is_zero, node.children))
        if node.kind == "nonneg" or (node.kind == "power" and node.number > 0):
            return self.is_zero(node.child)
        if node.kind == "sum" and not node.number and all(map(self.is_zero, node.children)):
            return True
        return bool(self.of(node, -1) and self.of(node, 1))

    def _find(self, node: Node, side: int) -> int:
        assert side in (1, -1)
        self._deadline.check()
        if node.is_constant:
            value = side * evaluate(node, (), BALLS)
            return POSITIVE if value > 0 else NONNEGATIVE if value >= 0 else UNKNOWN
        if node.kind == "nonneg":
            return max(self.of(node.child, side), NONNEGATIVE if side > 0 else UNKNOWN)
        if (affine := polynomials.expand(node, 1, self._deadline)) is not None:
            if sign := self._polyhedron.sign(polynomials.combine([(side, affine)])):
                return sign
            if sign := self._polyhedron.irrational_sign(node if side > 0 else negated(node)):
                return sign
            if node.kind != "sum" or all(child.kind == "variable" for child in node.children):
                return self._of_product(node, side) if node.kind == "product" else UNKNOWN
            return self._termwise(node, side, pooled=False)
        match node.kind:
            case "exp" | "cosh":
                return POSITIVE if side > 0 else UNKNOWN
            case "log":
                return self.of(weighted_sum([(1, node.child)], -1), side)
            case "entropy" if side == 1:
                return self._of_divergence(node)
            case "max":
                return self._of_maximum(node, side)
            case "power":
                return self._of_power(node, side)
            case "product":
                return self._of_product(node, side)
            case "sum":
                termwise = self._termwise(node, side, pooled=True)
                if termwise == POSITIVE:
                    return termwise
                signed = node if side > 0 else negated(node)
                others = quadratic_sign(signed, self._deadline), self._of_exponential(signed)
                return max(termwise, *others) or self._of_divergence(signed)
        return UNKNOWN

    def _of_exponential(self, total: Node) -> int:
        """w·(exp(h) − c), for c > 0, has the sign of w·(h − log c). Other terms may add to it."""
        terms = list(total.terms)
        if not any(term.kind == "exp" for _, term in terms):
            return UNKNOWN
        unsigned = [(w, term) for w, term in terms if not self.of(term, 1 if w > 0 else -1)]
        for weight, term in (unsigned or terms) if len(unsigned) < 2 else ():
            if term.kind == "exp" and weight * total.number < 0:
                level = call("log", rational(-total.number / weight))
                if sign := self.of(weighted_sum([(weight, term.child), (-weight, level)]), 1):
                    return sign
        return UNKNOWN

    def _of_divergence(self, total: Node) -> int:
        """Where a or b is nonnegative, a·log(a/b) ≥ a − b."""
        terms, is_lowered = [], False
        for weight, term in list(total.terms) or summands(total):
            if weight > 0 and term.kind == "entropy" and any(self.of(h, 1) for h in term.children):
                a, b = (h.child if h.kind == "nonneg" else h for h in term.children)
                terms += [(weight, a), (-weight, b)]
                is_lowered = True
            else:
                terms.append((weight, term))
        return self.of(weighted_sum(terms, total.number), 1) if is_lowered else UNKNOWN

    def _of_maximum(self, node: Node, side: int) -> int:
        signs = [self.of(child, side) for child in node.children]
        if side < 0:
            return min(signs)
        holds_abs = not set(node.children).isdisjoint(map(negated, node.children))
        return max(*signs, NONNEGATIVE if holds_abs else UNKNOWN)

    def _of_power(self, node: Node, side: int) -> int:
        p = node.number
        if p.denominator == 1 and p % 2:
            sign = self.of(node.child, side)
        elif side < 0:
            return UNKNOWN
        else:
            sign = max(NONNEGATIVE, self.of(node.child, 1))
        return POSITIVE if sign and p < 0 else sign

    def _of_product(self, node: Node, side: int) -> int:
        sides = [self.side(child) for child in node.children]
        if prod(sides) != side:
            return UNKNOWN
        return min(self.of(child, own) for child, own in zip(node.children, sides))

    def _termwise(self, node: Node, side: int, pooled: bool) -> int:
        """With `pooled`, the variables and constants of the sum count as one affine term."""
        plain, signs = [], []
        for weight, child in node.terms:
            if child.is_constant or (pooled and child.kind == "variable"):
                plain.append((weight, child))
            elif sign := self.of(child, side if weight > 0 else -side):
                signs.append(sign)
            else:
                return UNKNOWN
        rest = self.of(weighted_sum(plain, node.number), side)
        return max([rest, *signs]) if rest else UNKNOWN
