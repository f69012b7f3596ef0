"""A Pyomo model at a point, by Pyomo's own evaluation of each operation.

`pyomo.environ.value` would need the point to be stored in the user's variables, and storing a value
changes which of them Pyomo calls stale.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from pyomo.core.expr import numeric_expr as nodes
from pyomo.core.expr.numvalue import native_types, value

from reflsn.modelling.evaluation import Condition, Evaluation, Noise, excess, perturbation

_ONE_SIDED = ("sqrt", "log", "log10")


def evaluate_model(
    objectives: Sequence[Any],
    constraints: Sequence[Any],
    variables: Sequence[Any],
    point: Sequence[float],
    noise: Noise | None,
) -> Evaluation:
    evaluator = _Evaluator(dict(zip(map(id, variables), point)), noise)
    found = Evaluation(conditions=evaluator.conditions)
    for objective in objectives:
        found.objective = evaluator(objective.expr)
    for constraint in constraints:
        lo, body, hi = constraint.to_bounded_expression()
        lo, hi = (None if end is None else evaluator(end) for end in (lo, hi))
        # Pyomo gives no solver a constraint that has no finite limit, so its domain does not count.
        is_free = excess(0, lo, hi) == -math.inf
        found.excesses.append(-math.inf if is_free else excess(evaluator(body), lo, hi))
    return found


class _Evaluator:
    def __init__(self, values: Mapping[int, float], noise: Noise | None) -> None:
        self._values, self._known, self._float = values, dict(values), perturbation(noise)
        self._varying = set(values)
        self._alive: list[Any] = []  # A node that was built on request must not give up its id.
        self.conditions: list[Condition] = []

    def __call__(self, root: Any) -> float:
        """The walk keeps a stack of its own, since a recurrence nests deeper than Python's."""
        if (found := self._leaf(root)) is not None:
            return found
        stack = [root]
        while stack:
            node = stack[-1]
            if type(node) is nodes.LinearExpression and (found := self._linear(node)) is not None:
                self._alive.append(stack.pop())
                self._varying.add(id(node))
                self._known[id(node)] = found
                continue
            operands = _operands(node)
            args = list(map(self._leaf, operands))
            if None in args:
                stack += (operand for operand, arg in zip(operands, args) if arg is None)
                continue
            self._alive.append(stack.pop())
            if not self._varying.isdisjoint(map(id, operands)):
                self._varying.add(id(node))
            self._known[id(node)] = self._float(self._applied(node, args))
        return self._known[id(root)]

    def _linear(self, node: Any) -> float | None:
        """The usual sum, of plain numbers times free variables. None if it is another."""
        values, convert, found = self._values, self._float, 0.0
        try:
            for term in node.args:
                if type(term) is nodes.MonomialTermExpression:
                    factor, variable = term.args
                    if type(factor) not in native_types:
                        return None
                    found += convert(factor) * values[id(variable)]
                else:
                    found += values[id(term)]
        except (KeyError, OverflowError):
            return None
        return found

    def _leaf(self, node: Any) -> float | None:
        """The value of a leaf, or of a node that was evaluated."""
        if (found := self._known.get(id(node))) is not None:
            return found
        if type(node) in native_types or not hasattr(node, "is_expression_type"):
            return self._number(node)
        return None if node.is_expression_type() else self._number(value(node, exception=False))

    def _number(self, given: Any) -> float:
        try:
            return self._float(given)
        except (OverflowError, TypeError):  # An integer beyond the doubles, or no value.
            return math.nan

    def _applied(self, node: Any, args: list[Any]) -> Any:
        if isinstance(node, nodes.SumExpression):
            return sum(args)
        if isinstance(node, nodes.ProductExpression):
            return args[0] * args[1]
        if any(map(math.isnan, args)):
            return math.nan
        if node.is_named_expression_type() or isinstance(node, nodes.Expr_ifExpression):
            return args[0]
        if isinstance(node, nodes.PowExpression) and id(node.args[1]) not in self._varying:
            args[1] = value(node.args[1])  # A whole exponent must stay whole.
        if id(node.args[0]) in self._varying and _needs_nonnegative(node, args):
            self.conditions.append(Condition(node, -args[0], is_domain=True))
            args[0] = max(args[0], 0.0)  # It may be outside by rounding alone.
        try:
            return float(node.create_node_with_local_data(tuple(args))())
        except (ArithmeticError, TypeError, ValueError):
            return math.nan


def _operands(node: Any) -> Any:
    if isinstance(node, nodes.Expr_ifExpression):
        return [node.args[1] if value(node.args[0]) else node.args[2]]
    return node.args


def _needs_nonnegative(node: Any, args: list[Any]) -> bool:
    if isinstance(node, nodes.PowExpression):
        return bool(args[1] % 1)
    return isinstance(node, nodes.UnaryFunctionExpression) and node.getname() in _ONE_SIDED
