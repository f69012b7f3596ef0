"""Where an expression is defined, and the values that it takes there."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Literal, NamedTuple

from flint import arb

from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.expressions.calculus import evaluate
from reflsn.nonlinear.expressions.tree import Node, is_whole, walk
from reflsn.nonlinear.proof.balls import BALLS, Ball, Balls, upper


class Condition(NamedTuple):
    """The operation `source` needs this of its `argument`."""

    source: Node
    argument: Node
    need: Literal["nonnegative", "positive", "nonzero"]


def own_conditions(node: Node) -> list[Condition]:
    """Those of the node's own operation.

    An entropy a·log(a/b) is also defined where a and b are both negative. Its two conditions hold
    only once a or b is known to be nonnegative, which the caller has to prove.
    """
    if node.is_constant:
        return []
    if node.kind == "log":
        return [Condition(node, node.child, "positive")]
    if node.kind in ("nonneg", "entropy"):
        return [Condition(node, child, "nonnegative") for child in node.children]
    if node.kind != "power" or is_whole(node.number):
        return []
    if node.number.denominator == 1:
        return [Condition(node, node.child, "nonzero")]
    return [Condition(node, node.child, "nonnegative" if node.number > 0 else "positive")]


def conditions(roots: Iterable[Node]) -> Iterator[Condition]:
    """Those of every operation, inner ones first."""
    for node in walk(roots):
        yield from own_conditions(node)


def broken_condition(roots: Iterable[Node], x: Sequence[Ball]) -> tuple[Condition, Ball] | None:
    """A condition that x is proved to break, with the value of its argument."""
    for condition in conditions(roots):
        with suppress(NoValueError):
            value = evaluate(condition.argument, x, BALLS)
            if condition.source.kind == "entropy":
                a, b = (evaluate(child, x, BALLS) for child in condition.source.children)
                if (value < 0 and (a >= 0 or b >= 0)) or (value == 0 and a > 0):
                    return condition, value
            elif (value == 0 and condition.need != "nonnegative") or (
                value < 0 and condition.need != "nonzero"
            ):
                return condition, value
    return None


class _WithinDomain(Balls):
    """Intervals may reach past an edge that belongs to the domain, and are cut off there."""

    def power(self, base: Ball, exponent: Q) -> Ball:
        if exponent.denominator == 1 or exponent < 0 or base > 0:
            return super().power(base, exponent)
        return _from_zero(super().power(self._top(base), exponent))

    def call(self, function: str, argument: Ball, *others: Ball) -> Ball:
        if function not in ("nonneg", "entropy") or argument > 0:
            return super().call(function, argument, *others)
        if function == "entropy" and not others[0] > 0:
            return argument * super().call("log", argument * super().power(others[0], -ONE))
        top = self._top(argument)
        if function == "nonneg":
            return _from_zero(top)
        # a·log(a) falls from 0 to −1/e at a = 1/e, and then rises.
        values = _from_zero(super().call("entropy", top, self.number(ONE)))
        values = values if top < self.number(ONE / 3) else values.union(arb(-1) / 2)
        return values - _from_zero(top) * super().call("log", others[0])

    def _top(self, value: Ball) -> Ball:
        return self.number(max(ZERO, upper(value)))


def _from_zero(end: Ball) -> Ball:
    return arb(0).union(arb(end))


def extent(node: Node, box: Sequence[Ball]) -> Ball:
    """An interval that holds the node's value at every point of the box where it has one.

    Success also proves that those points are a closed set, on which the node is continuous: every
    argument that must not be 0 has stayed away from it.
    """
    return evaluate(node, box, _WithinDomain())
