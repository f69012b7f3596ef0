"""Products of powers: roots, reciprocals, norms, means, and a quadratic over a linear function.

Two facts are used, for t ≥ 0, y > 0 and positive exponents:

- Π tᵢ^aᵢ is concave and nondecreasing if Σaᵢ ≤ 1;
- t^a / Π yᵢ^bᵢ is convex, rises with t and falls with y, if a − Σbᵢ ≥ 1 or there is no t.

A sum of powers enters as a power of its mean (Σ tᵢ^p)^(1/p), which is nondecreasing, convex for
p ≥ 1, and concave for any other p ≠ 0.
"""

from collections.abc import Callable
from functools import cache

from flint import fmpq

from reflsn.model.deadline import Deadline
from reflsn.nonlinear.expressions.atoms import absolute
from reflsn.nonlinear.expressions.calculus import evaluate
from reflsn.nonlinear.expressions.tree import Node, negated, product, summands
from reflsn.nonlinear.proof.balls import BALLS, Ball, is_exact
from reflsn.nonlinear.proof.domains.signs import Signs
from reflsn.nonlinear.proof.squares import quadratic_sign

Factors = dict[Node, Ball]
"""Exponents by base. Each base is nonnegative, and positive if its exponent is negative."""
Shape = Callable[[Node, int], bool]


class Monomials:
    """`is_convex(node, sign)` and `is_log_convex(node, sign)` are the rules for the bases."""

    def __init__(
        self, signs: Signs, is_convex: Shape, is_log_convex: Shape, deadline: Deadline
    ) -> None:
        self._signs = signs
        self._is_convex = is_convex
        self._is_log_convex = is_log_convex
        self._deadline = deadline
        self._degrees = cache(self._find_degrees)

    def factors(self, node: Node, side: int) -> Factors | None:
        """|node| as a positive constant times these. `side` is the node's sign, or 0 if unknown."""
        found: Factors = {}
        if not self._collect(node, fmpq(1), side, found):
            return None
        return {base: exponent for base, exponent in found.items() if not exponent == 0}  # noqa: SIM201

    def is_convex(self, factors: Factors, sign: int) -> bool:
        """Is sign × the product convex?"""
        if sign < 0:
            shares = self._concave_shares(factors, 1)
            return len(shares) == len(factors) and bool(sum(shares.values()) <= 1)
        below = self._concave_shares(factors, -1)
        above = [base for base in factors if base not in below]
        if not above:
            return True
        if len(above) == 1:
            needed = 1 + sum(below.values())
            a = factors[above[0]]
            if any(a * p >= needed for p in self._degrees(above[0], 1)):
                return True
        return self.is_log_convex(factors, 1)

    def is_log_convex(self, factors: Factors, sign: int) -> bool:
        return all(
            (a > 0 or a < 0) and self._is_log_convex(base, sign if a > 0 else -sign)
            for base, a in factors.items()
        )

    def is_power_of_concave(self, base: Node) -> bool:
        return any(p > 0 for p in self._degrees(base, -1))

    def _concave_shares(self, factors: Factors, side: int) -> Factors:
        """The least s > 0 for each factor that is a concave function to the power side·s."""
        shares = {}
        for base, a in factors.items():
            if found := [side * a * p for p in self._degrees(base, -1) if side * a * p > 0]:
                shares[base] = min(found)
        return shares

    def _find_degrees(self, base: Node, sign: int) -> list[Ball]:
        """Some p for which the base is M^p, where M ≥ 0 and sign·M is convex."""
        found = [fmpq(1)] if self._is_convex(base, sign) else []
        if base.kind != "sum":
            return found
        if sign > 0 and quadratic_sign(base, self._deadline):
            found.append(fmpq(2))
        terms = []
        for weight, child in base.terms:
            side = 1 if weight > 0 else -1
            if not self._signs.of(child, side) or (term := self.factors(child, side)) is None:
                return found
            terms.append(term)
        if base.number < 0 or len(terms) + bool(base.number) < 2:
            return found
        degrees = (sum(term.values()) for term in terms)
        for p in {fmpq(2), *(fmpq(degree) for degree in degrees if is_exact(degree))} - {0, 1}:
            roots = ({inner: a / p for inner, a in term.items()} for term in terms)
            if (p > 1) == (sign > 0) and all(self.is_convex(root, sign) for root in roots):
                found.append(p)
        return found

    def _collect(self, node: Node, exponent: Ball, side: int, found: Factors) -> bool:
        self._deadline.check()
        if node.is_constant:
            value = evaluate(node, (), BALLS)
            return bool(value > 0 or value < 0)
        if node.kind == "nonneg":
            return self._collect(node.child, exponent, 1, found)
        if node.kind == "product":
            return all(self._collect(child, exponent, 0, found) for child in node.children)
        if node.kind == "power":
            p = node.number
            inner = 1 if p.denominator != 1 else side if p % 2 else 0
            return not p or self._collect(node.child, exponent * BALLS.number(p), inner, found)
        if node.kind == "sum" and not node.number and len(terms := list(node.terms)) == 1:
            weight, child = terms[0]
            return self._collect(child, exponent, side if weight > 0 else -side, found)
        if (powers := real_powers(node)) is not None:
            return all(self._collect(base, exponent * a, 1, found) for base, a in powers)
        side = side or self._signs.side(node)
        base = node if side > 0 else negated(node) if side < 0 else absolute(node)
        found[base] = found.get(base, 0) + exponent
        return True


def real_powers(node: Node) -> list[tuple[Node, Ball]] | None:
    """The pairs (hᵢ, aᵢ) of exp(c + Σ aᵢ·log hᵢ), which is how h**pi is kept."""
    if node.kind != "exp":
        return None
    powers = []
    for weight, term in summands(node.child):
        parts = term.children if term.kind == "product" else (term,)
        varying = [part for part in parts if not part.is_constant]
        if not varying:
            continue
        if len(varying) > 1 or varying[0].kind != "log":
            return None
        scale = evaluate(product(part for part in parts if part.is_constant), (), BALLS)
        powers.append((varying[0].child, BALLS.number(weight) * scale))
    return powers
