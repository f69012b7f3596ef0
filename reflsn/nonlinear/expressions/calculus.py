"""Values, gradients and Hessians by the chain rule, in whichever arithmetic is given."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

from reflsn.model.numbers import ONE, Q
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.expressions.tree import Node

Gradient = dict[int, Any]
Outer = tuple[Any, Gradient, Gradient]
"""(w, a, b), the term w·abᵀ of a Hessian."""


class Elementary(Protocol):
    """Its numbers add, subtract and multiply. Outside a domain it raises NoValueError."""

    def number(self, value: Q) -> Any: ...
    def power(self, base: Any, exponent: Q) -> Any: ...
    def call(self, function: str, argument: Any, *others: Any) -> Any: ...


class NumberSystem(Elementary, Protocol):
    def weights(self, node: Node) -> Sequence[Any]: ...
    def dot(self, a: Sequence[Any], b: Sequence[Any]) -> Any: ...


class Jet(NamedTuple):
    value: Any
    gradient: Gradient
    hessian: list[Outer]


def evaluate(node: Node, x: Sequence[Any], arithmetic: NumberSystem) -> Any:
    if node.kind == "variable":
        return x[node.index]
    values = [evaluate(child, x, arithmetic) for child in node.children]
    if node.kind == "sum":
        return arithmetic.number(node.number) + arithmetic.dot(arithmetic.weights(node), values)
    if node.kind == "product":
        result = values[0]
        for value in values[1:]:
            result *= value
        return result
    if node.kind == "power":
        return arithmetic.power(values[0], node.number)
    return arithmetic.call(node.kind, *values)


def differentiate(node: Node, x: Sequence[Any], arithmetic: NumberSystem) -> Jet:
    """The value and gradient at x, and the Hessian as a sum of outer products."""
    if node.is_constant:
        return Jet(evaluate(node, x, arithmetic), {}, [])
    if node.kind == "variable":
        return Jet(x[node.index], {node.index: arithmetic.number(ONE)}, [])
    if node.kind == "sum":
        return _sum(node, x, arithmetic)
    if node.kind == "max":
        return differentiate(_largest_child(node, x, arithmetic), x, arithmetic)
    if node.kind == "entropy":
        a, b = (differentiate(child, x, arithmetic) for child in node.children)
        return _entropy(a, b, arithmetic)
    inner = differentiate(node.child, x, arithmetic)
    if node.kind == "product":
        for child in node.children[1:]:
            inner = _product(inner, differentiate(child, x, arithmetic))
        return inner
    value, slope, curvature = derivatives(node.kind, node.number, inner.value, arithmetic)
    jet = Jet(value, {}, [(curvature, inner.gradient, inner.gradient)])
    add_derivatives(jet, slope, inner)
    return jet


def add_derivatives(total: Jet, weight: Any, term: Jet) -> None:
    """Add weight × the term's gradient and Hessian to the total's, in place."""
    gradient = total.gradient
    for j, slope in term.gradient.items():
        gradient[j] = gradient[j] + weight * slope if j in gradient else weight * slope
    total.hessian.extend((weight * w, a, b) for w, a, b in term.hessian)


def along(gradient: Gradient, direction: Sequence[Any]) -> Any:
    return sum(slope * direction[j] for j, slope in gradient.items())


def _sum(node: Node, x: Sequence[Any], arithmetic: NumberSystem) -> Jet:
    weights, values, total = arithmetic.weights(node), [], Jet(None, {}, [])
    for weight, child in zip(weights, node.children):
        if child.kind == "variable" and child.index not in total.gradient:  # The common case.
            values.append(x[child.index])
            total.gradient[child.index] = weight
        else:
            term = differentiate(child, x, arithmetic)
            values.append(term.value)
            add_derivatives(total, weight, term)
    return total._replace(value=arithmetic.number(node.number) + arithmetic.dot(weights, values))


def _product(left: Jet, right: Jet) -> Jet:
    jet = Jet(left.value * right.value, {}, [])
    if left.gradient and right.gradient:
        jet.hessian.extend([(1, left.gradient, right.gradient), (1, right.gradient, left.gradient)])
    add_derivatives(jet, right.value, left)
    add_derivatives(jet, left.value, right)
    return jet


def _largest_child(node: Node, x: Sequence[Any], arithmetic: NumberSystem) -> Node:
    values = [evaluate(child, x, arithmetic) for child in node.children]
    best = max(range(len(values)), key=values.__getitem__)
    if not all(values[best] > value for k, value in enumerate(values) if k != best):
        raise NoValueError("a maximum has a kink there")
    return node.children[best]


def _entropy(a: Jet, b: Jet, arithmetic: NumberSystem) -> Jet:
    """In a and b, the Hessian of a·log(a/b) is ddᵀ/a for d = (1, −a/b)."""
    ratio = a.value * arithmetic.power(b.value, -ONE)
    log = arithmetic.call("log", ratio)
    direction = Jet(None, dict(a.gradient), [])
    add_derivatives(direction, -ratio, Jet(None, b.gradient, []))
    outer = arithmetic.power(a.value, -ONE), direction.gradient, direction.gradient
    jet = Jet(a.value * log, {}, [outer])
    add_derivatives(jet, log + 1, a)
    add_derivatives(jet, -ratio, b)
    return jet


def derivatives(kind: str, p: Q, t: Any, arithmetic: Elementary) -> tuple[Any, Any, Any]:
    """φ(t), φ′(t) and φ″(t), for the power p or the function of this kind."""
    if kind == "power":
        value, slope, curvature = (
            arithmetic.number(factor) * arithmetic.power(t, p - order) if factor else 0 * t
            for order, factor in enumerate((ONE, p, p * (p - 1)))
        )
        return value, slope, curvature
    value = arithmetic.call(kind, t)
    match kind:
        case "nonneg":
            return value, arithmetic.number(ONE), 0 * t
        case "exp":
            return value, value, value
        case "log":
            slope = arithmetic.power(t, -ONE)
            return value, slope, -slope * slope
        case "cosh":
            return value, arithmetic.call("sinh", t), value
        case "sinh":
            return value, arithmetic.call("cosh", t), value
        case "tanh":
            slope = 1 - value * value
            return value, slope, -2 * value * slope
        case "sin":
            return value, arithmetic.call("cos", t), -value
        case "cos":
            return value, -arithmetic.call("sin", t), -value
        case "atan":
            slope = arithmetic.power(1 + t * t, -ONE)
            return value, slope, -2 * t * slope * slope
    raise AssertionError(f"no derivative for {kind}")
