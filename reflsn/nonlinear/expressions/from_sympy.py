"""Expressions and constraints from sympy's trees, through a list of allowed operations."""

import sys
from collections.abc import Callable, Mapping
from typing import Any

import sympy
from mpmath import libmp

from reflsn.model.errors import InputError
from reflsn.model.numbers import Floats, Q, exact, parse_number, quoted
from reflsn.nonlinear.expressions import atoms, tree
from reflsn.nonlinear.expressions.parser import name_key
from reflsn.nonlinear.expressions.tree import FUNCTIONS, MAX_DEPTH, Node, rational

_FUNCTIONS = {getattr(sympy, name): name for name in FUNCTIONS}
_KINKS: dict[Any, Callable[[list[Node]], Node]] = {
    sympy.Abs: lambda parts: atoms.absolute(*parts),
    sympy.Max: tree.maximum,
    sympy.Min: atoms.minimum,
}
_ARITHMETIC = (sympy.Add, sympy.Mul, sympy.Pow, sympy.UnevaluatedExpr)
_RELATIONS = {sympy.LessThan: "<=", sympy.GreaterThan: ">=", sympy.Equality: "=="}


class Converter:
    """Matches symbols to variables by name. The caller adds the place to an error."""

    def __init__(self, variables: Mapping[str, Node], free: frozenset[int], floats: Floats) -> None:
        self._variables = variables
        self._free = free
        self._floats = floats
        self._symbols: dict[Node, Any] = {}
        self._done: dict[int, tuple[Any, Node]] = {}

    def comparison(self, relation: Any) -> tuple[Node, str, Node]:
        if relation is sympy.true:  # sympy decides `x >= 0` itself for a nonnegative symbol.
            return rational(0), "<=", rational(0)
        if relation is sympy.false:
            raise InputError("sympy has already reduced it to False")
        if type(relation) not in _RELATIONS:
            raise InputError(f"it is a {type(relation).__name__}. Use <=, >= or sympy.Eq")
        return self.node(relation.lhs), _RELATIONS[type(relation)], self.node(relation.rhs)

    def node(self, formula: Any, depth: int = 0) -> Node:
        if depth > 2 * MAX_DEPTH:
            raise InputError(f"operations are nested deeper than the limit of {MAX_DEPTH}")
        # sympy shares subtrees, which a plain descent could visit exponentially often.
        if id(formula) not in self._done:
            self._done[id(formula)] = formula, self._convert(formula, depth + 1)
        return self._done[id(formula)][1]

    def _convert(self, formula: Any, depth: int) -> Node:
        if isinstance(formula, (sympy.Symbol, sympy.Indexed)):
            return self._variable(formula)
        if isinstance(formula, sympy.Rational):
            return rational(exact(formula))
        if isinstance(formula, sympy.Float):
            return rational(self._float(formula))
        if formula is sympy.pi:
            return tree.pi()
        if formula is sympy.E:
            return tree.call("exp", rational(1))
        kind = type(formula)
        if kind not in (*_ARITHMETIC, *_FUNCTIONS, *_KINKS):
            raise InputError(
                f"{quoted(kind.__name__)} is not allowed. Use arithmetic, powers, real numbers "
                f"and sympy's {', '.join(FUNCTIONS)}, Abs, Max, Min"
            )
        parts = [self.node(argument, depth) for argument in formula.args]
        if kind in (sympy.Add, sympy.UnevaluatedExpr):
            return tree.weighted_sum((1, part) for part in parts)
        if kind is sympy.Mul:
            return tree.product(parts)
        if kind is sympy.Pow:
            return tree.raised(*parts)
        if kind in _KINKS:
            return _KINKS[kind](parts)
        if len(parts) > 1:
            raise InputError("log takes one argument. Divide by the log of the base")
        return tree.call(_FUNCTIONS[kind], parts[0])

    def _variable(self, symbol: Any) -> Node:
        """sympy has simplified under a symbol's assumptions, so they must hold of the variable."""
        name = quoted(symbol.name)
        node = self._variables.get(name_key(symbol.name))
        if node is None:
            raise InputError(f"{name} is not one of the variables")
        if self._symbols.setdefault(node, symbol) != symbol:
            raise InputError(f"two different symbols are named {name}")
        if symbol.is_rational or symbol.is_irrational or symbol.is_real is False:
            raise InputError(f"sympy's assumptions on {name} do not fit a continuous real variable")
        if symbol.is_nonpositive or (symbol.is_nonnegative and node.index in self._free):
            raise InputError(
                f"the sign that sympy assumes for {name} is not the variable's. "
                "Make the symbol without that assumption"
            )
        return node

    def _float(self, number: Any) -> Q:
        """The shortest decimal that rounds to it at its precision, where `exact` would take its
        binary value: sympy makes a Float of each float that a user writes in an expression."""
        binary = exact(number)
        if self._floats == "binary" or not binary:
            return binary
        # The search below can differ from Python's at a tie, or at a power of 2.
        if number._prec == sys.float_info.mant_dig and float(number) == binary:
            return exact(float(number))
        rational(binary)  # Refuses a length at which the search would be slow.
        short, long = 0, libmp.repr_dps(number._prec) + 1
        while long - short > 1:
            digits = (short + long) // 2
            guess = parse_number(libmp.to_str(number._mpf_, digits))
            rounded = libmp.from_rational(*map(int, guess.as_integer_ratio()), number._prec, "n")
            short, long = (short, digits) if rounded == number._mpf_ else (digits, long)
        return parse_number(libmp.to_str(number._mpf_, long))
