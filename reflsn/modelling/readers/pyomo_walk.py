"""A Pyomo expression as an exact value, read from the user's own tree.

Pyomo's own linear and quadratic representations multiply coefficients together in floats.
"""

import math
from collections.abc import Callable, Generator
from typing import Any

from pyomo.core.base.var import ScalarVar, VarData
from pyomo.core.expr import numeric_expr as nodes
from pyomo.core.expr.numvalue import is_fixed, native_types, value

from reflsn.model.errors import InputError
from reflsn.model.numbers import ONE, ZERO, quoted
from reflsn.modelling import expressions as algebra
from reflsn.modelling.expressions import Expression, Value, are_numbers, function, term, total
from reflsn.modelling.statement import ById, number

_ELEMENTARY = ("exp", "log", "cosh", "sinh", "tanh", "sin", "cos", "atan")
_SUMS = (nodes.LinearExpression, nodes.SumExpression)
_VARIABLES = (VarData, ScalarVar)


class Walk:
    """`column_of` gives a free variable's column. `round_off` is told of irrational constants."""

    def __init__(self, column_of: Callable[[Any], int], round_off: Callable[[str], None]) -> None:
        self._column_of = column_of
        self._round_off = round_off
        self._known = ById()  # Each node is kept beside its value, so that its id is not reused.

    def read(self, root: Any) -> Value:
        """The walk keeps a stack of its own, since a recurrence nests deeper than Python's."""
        result = self._simple(root)
        stack = [self._visit(root)] if result is None else []
        while stack:
            try:
                stack.append(self._visit(stack[-1].send(result)))
                result = None
            except StopIteration as finished:
                stack.pop()
                result = finished.value
        return result

    def _simple(self, node: Any) -> "Value | None":
        """The value of a leaf, or of a node that has been read."""
        if type(node) in native_types:
            return number(node)
        if (known := self._known.get(id(node))) is not None:
            return known[1]
        if not hasattr(node, "is_expression_type"):
            return number(node)
        if node.is_expression_type():
            return None
        if not node.is_variable_type():
            found = number(constant_of(node))
        elif not node.fixed:
            found = algebra.column(self._column_of(node))
        elif node.value is None:
            raise InputError(f"variable {quoted(node.name)} is fixed, with no value. Give it one")
        else:
            found = number(node.value)
        self._known[id(node)] = node, found
        return found

    def _visit(self, node: Any) -> Generator[Any, Any, Value]:
        """Yields each argument that has yet to be read, and is sent its value."""
        args, values = node.args, []
        if type(node) in _SUMS:
            linear, args = self._monomials(args)
            values.append(linear)
        elif isinstance(node, nodes.Expr_ifExpression):
            if not is_fixed(args[0]):
                raise InputError("its Expr_if has a variable in its condition. Use abs or bounds")
            args = [args[1] if constant_of(args[0]) else args[2]]
        elif node.is_named_expression_type() and args[0] is None:
            raise InputError(f"{quoted(node.name)} has no expression. Give it one")
        for arg in args:
            found = self._simple(arg)
            values.append((yield arg) if found is None else found)
        result = _applied(node, values)
        if are_numbers(values) and (result is None or type(result) is Expression):
            self._round_off(f"{node.getname()} of a constant")
            result = number(constant_of(node))
        elif result is None:
            raise InputError(
                f"reflsn does not cover Pyomo's {node.getname()}. State it with arithmetic, "
                "powers, abs, sqrt, exp and log"
            )
        self._known[id(node)] = node, result
        return result

    def _monomials(self, args: list[Any]) -> tuple[Value, list[Any]]:
        """The sum of the terms that are a number times a free variable, and the other terms."""
        weights: algebra.Weights = {}
        others = []
        for arg in args:
            factor, variable = arg.args if type(arg) is nodes.MonomialTermExpression else (1, arg)
            if type(variable) in _VARIABLES and not variable.fixed and type(factor) in native_types:
                key, weight = self._column_of(variable), number(factor)
                weights[key] = weights[key] + weight if key in weights else weight
            else:
                others.append(arg)
        return algebra.from_weights(weights), others


def constant_of(node: Any) -> Any:
    """Pyomo's own value for an expression that has no free variable."""
    try:
        # Pyomo logs a failure before it raises it, unless it is told not to raise.
        found = value(node, exception=False)
    except (ArithmeticError, ValueError, TypeError):
        found = None
    if found is None and node.is_parameter_type():
        raise InputError(f"parameter {quoted(node.name)} has no value. Give it one")
    if found is None:
        raise InputError(f"{quoted(str(node))} has no value. Check its parameters")
    return found


def without_infinities(body: Any) -> tuple[list[tuple[int, Any]], float]:
    """A sum's finite terms, each with its sign, and the total of the others: 0, ±inf or NaN.

    Pyomo moves an infinite limit into the body where that side of the constraint has a variable,
    even a fixed one.
    """
    finite, infinite, pending = [], 0.0, [(1, body)]
    while pending:
        sign, node = pending.pop()
        if is_fixed(node):
            if (found := value(node, exception=False)) in (math.inf, -math.inf):
                infinite += sign * found
                continue
        elif isinstance(node, nodes.NegationExpression):
            pending.append((-sign, node.args[0]))
            continue
        elif isinstance(node, nodes.SumExpression) or node.is_named_expression_type():
            pending += ((sign, arg) for arg in node.args)
            continue
        finite.append((sign, node))
    return finite, infinite


def _applied(node: Any, args: list[Value]) -> "Value | None":
    if isinstance(node, nodes.SumExpression):
        return total(args)
    if node.is_named_expression_type() or isinstance(node, nodes.Expr_ifExpression):
        return args[0]
    if isinstance(node, nodes.ProductExpression):
        return args[0] * args[1]
    if isinstance(node, nodes.NegationExpression):
        return -args[0]
    if isinstance(node, nodes.DivisionExpression):
        return algebra.quotient(*args)
    if isinstance(node, nodes.PowExpression):
        base, exponent = args
        if type(exponent) is Expression:
            return function("exp", exponent * function("log", base))
        return algebra.power(base, exponent)
    if isinstance(node, nodes.MaxExpression):
        return algebra.largest(args)
    if isinstance(node, nodes.MinExpression):
        return algebra.smallest(args)
    if isinstance(node, nodes.UnaryFunctionExpression):
        return _unary(node.getname(), args[0])
    return None


def _unary(name: str, arg: Value) -> "Value | None":
    if name == "abs":
        return algebra.absolute(arg)
    if name == "sqrt":
        return algebra.power(arg, algebra.HALF)
    if name == "log10":
        return algebra.quotient(function("log", arg), term("log", 10 * ONE))
    if name in ("floor", "ceil") and type(arg) is not Expression:
        return ZERO + getattr(math, name)(arg)
    return function(name, arg) if name in _ELEMENTARY else None
