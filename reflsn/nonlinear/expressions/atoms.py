"""The functions of convex programming, built from the tree's few kinds of node.

Each has the domain that convex modelling tools give it. That is often smaller than that of its
plain spelling: `inv_pos(t)` is undefined for t < 0, while 1/t is not.
"""

from collections.abc import Iterable, Sequence

from gmpy2 import mpq

from reflsn.model.numbers import ONE, Q
from reflsn.nonlinear.expressions import tree
from reflsn.nonlinear.expressions.tree import (
    Node,
    call,
    maximum,
    negated,
    nonneg,
    power,
    product,
    rational,
    weighted_sum,
)


def absolute(t: Node) -> Node:
    return maximum([t, negated(t)])


def minimum(terms: Iterable[Node]) -> Node:
    return negated(maximum(map(negated, terms)))


def sqrt(t: Node) -> Node:
    return power(t, ONE / 2)


def sum_squares(terms: Iterable[Node]) -> Node:
    return weighted_sum((1, power(t, mpq(2))) for t in terms)


def norm(terms: Iterable[Node]) -> Node:
    """The 2-norm."""
    return sqrt(sum_squares(terms))


def log1p(t: Node) -> Node:
    return call("log", weighted_sum([(1, t)], 1))


def softplus(t: Node) -> Node:
    return log1p(call("exp", t))


def log_sum_exp(terms: Iterable[Node]) -> Node:
    return call("log", weighted_sum((1, call("exp", t)) for t in terms))


def rel_entr(a: Node, b: Node) -> Node:
    """a·log(a/b) for a ≥ 0 and b > 0, and 0 for a = 0 and b ≥ 0."""
    if b == rational(0):
        return weighted_sum([(0, nonneg(a)), (0, nonneg(negated(a)))])
    return tree.entropy(nonneg(a), nonneg(b))


def x_log_x(t: Node) -> Node:
    return tree.entropy(t, rational(1))


def inv_pos(t: Node) -> Node:
    return power(nonneg(t), -ONE)


def quad_over_lin(terms: Iterable[Node], divisor: Node) -> Node:
    return product([sum_squares(terms), inv_pos(divisor)])


def geo_mean(terms: Sequence[Node], weights: Sequence[Q] | None = None) -> Node:
    """Π tᵢ^wᵢ for t ≥ 0. The weights sum to 1, and by default are equal."""
    weights = [ONE / len(terms)] * len(terms) if weights is None else weights
    return product(power(nonneg(t), w) for t, w in zip(terms, weights, strict=True) if w)
