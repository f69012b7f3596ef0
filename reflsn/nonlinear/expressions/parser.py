"""Expressions and constraints from text, by recursive descent. Text is never evaluated."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from typing import NoReturn

from gmpy2 import mpq

from reflsn.model.errors import InputError
from reflsn.model.numbers import parse_number, quoted
from reflsn.nonlinear.expressions import atoms, tree
from reflsn.nonlinear.expressions.tree import MAX_DEPTH, Node, call, power, rational, weighted_sum

MAX_CHARACTERS = 10_000_000

# A name runs to the next space or operator, so that it can be in any script.
_NAME = r"(?:[A-Za-z_]|[^\x00-\x7f\s≤≥−–×])(?:\w|[^\x00-\x7f\s≤≥−–×])*(?:\[[0-9]+(?:,[0-9]+)*\])*"
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_TOKEN = re.compile(rf"\s*(?:(?P<number>{_NUMBER})|(?P<name>{_NAME})|(\*\*|[<>=!]=|=[<>]|\S)|$)")
_SPELLINGS = {
    "^": "**",
    "−": "-",
    "–": "-",
    "×": "*",
    "≤": "<=",
    "=<": "<=",
    "≥": ">=",
    "=>": ">=",
    "=": "==",
}
_RELATIONS = ("<=", ">=", "==")
_NOT_CONTINUOUS = ("sign", "floor", "ceil")
_SHORTHANDS: dict[str, Callable[[Node], Node]] = {
    "sqrt": atoms.sqrt,
    "ln": lambda argument: call("log", argument),
    "log1p": atoms.log1p,
    "softplus": atoms.softplus,
    "abs": atoms.absolute,
    "nonneg": tree.nonneg,
}
_OF_SEVERAL: dict[str, Callable[[list[Node]], Node]] = {
    "logsumexp": atoms.log_sum_exp,
    "max": tree.maximum,
    "min": atoms.minimum,
    "norm": atoms.norm,
}
_FUNCTIONS = (*tree.FUNCTIONS, *_SHORTHANDS, *_OF_SEVERAL)


def is_name(text: str) -> bool:
    """Can an expression refer to a variable of this name?"""
    return bool(re.fullmatch(_NAME, text)) and text.isprintable()


def name_key(name: str) -> str:
    """Editors save an accented letter as one character or as two. Both are the same name."""
    return unicodedata.normalize("NFC", name)


def parse_expression(text: str, variables: Mapping[str, Node]) -> Node:
    """`variables` is keyed by `name_key`. The caller adds the place to an error."""
    parser = _Parser(text, variables)
    node = parser.sum()
    parser.finish()
    return node


def parse_comparisons(text: str, variables: Mapping[str, Node]) -> list[tuple[Node, str, Node]]:
    """One comparison, or the two of a chain such as `0 <= x <= 1`, as (left, relation, right)."""
    parser = _Parser(text, variables)
    left = parser.sum()
    comparisons: list[tuple[Node, str, Node]] = []
    while parser.token in _RELATIONS:
        relation = parser.token
        if comparisons and (len(comparisons) > 1 or not comparisons[0][1] == relation != "=="):
            parser.fail("a chain has two comparisons, both <= or both >=")
        parser.advance()
        comparisons.append((left, relation, left := parser.sum()))
    if parser.token in ("<", ">", "!="):
        parser.fail(f"{parser.token} does not give a closed set. Use <=, >= or ==")
    parser.finish()
    if not comparisons:
        raise InputError("there is no <=, >= or ==")
    return comparisons


class _Parser:
    """Precedence is Python's: -x**2 is -(x**2), and 2**3**2 is 2**9."""

    def __init__(self, text: str, variables: Mapping[str, Node]) -> None:
        if len(text) > MAX_CHARACTERS:
            raise InputError(f"it is longer than the limit of {MAX_CHARACTERS:,} characters")
        self._matches = _TOKEN.finditer(text)
        self._variables = variables
        self._nesting = 0
        self.advance()

    def advance(self) -> None:
        match = next(self._matches)
        text = match[0].lstrip()
        self.token = _SPELLINGS.get(text, text)
        self._kind = match.lastgroup
        self._position = match.end() - len(text) + 1

    def fail(self, cause: str, position: int | None = None) -> NoReturn:
        raise InputError(f"at character {position or self._position}, {cause}")

    def finish(self) -> None:
        if self.token:
            self._unexpected("an operator")

    def sum(self) -> Node:
        terms = [(1, self._product())]
        while self.token in ("+", "-"):
            sign = 1 if self.token == "+" else -1
            self.advance()
            terms.append((sign, self._product()))
        return terms[0][1] if len(terms) == 1 else weighted_sum(terms)

    def _product(self) -> Node:
        factors = [self._factor()]
        while self.token in ("*", "/"):
            exponent = mpq(1 if self.token == "*" else -1)
            self.advance()
            factors.append(power(self._factor(), exponent))
        return factors[0] if len(factors) == 1 else tree.product(factors)

    def _factor(self) -> Node:
        if self._nesting > MAX_DEPTH:
            self.fail(f"nesting is deeper than the limit of {MAX_DEPTH}")
        self._nesting += 1
        if self.token in ("+", "-"):
            sign = 1 if self.token == "+" else -1
            self.advance()
            node = weighted_sum([(sign, self._factor())])
        else:
            node = self._atom()
            if self.token == "**":
                self.advance()
                node = tree.raised(node, self._factor())
        self._nesting -= 1
        return node

    def _atom(self) -> Node:
        kind, token, position = self._kind, self.token, self._position
        if not kind and token != "(":
            self._unexpected("a number, a name or (")
        self.advance()
        if kind == "number":
            return rational(parse_number(token, max_digits=tree.MAX_NUMBER_DIGITS + 10))
        if kind is None:
            node = self.sum()
            self._close()
            return node
        if self.token != "(":
            return self._named(token, position)
        function = self._function(token, position)
        arguments: list[Node] = []
        while not arguments or self.token == ",":
            self.advance()
            arguments.append(self.sum())
        self._close()
        if function in _OF_SEVERAL:
            return _OF_SEVERAL[function](arguments)
        if len(arguments) > 1:
            self.fail(f"{function} takes one argument", position)
        shorthand = _SHORTHANDS.get(function)
        return shorthand(arguments[0]) if shorthand else call(function, arguments[0])

    def _named(self, name: str, position: int) -> Node:
        if node := self._variables.get(name_key(name)):
            return node
        if name.lower() == "pi" or name == "π":
            return tree.pi()
        hint = ". For Euler's number, write exp(1)" if name in ("e", "E") else ""
        self.fail(f"{quoted(name)} is not one of the variables{hint}", position)

    def _function(self, name: str, position: int) -> str:
        if name.lower() in _FUNCTIONS:
            return name.lower()
        if name_key(name) in self._variables:
            self.fail(f"{quoted(name)} is a variable. Write * to multiply", position)
        if name.lower() in _NOT_CONTINUOUS:
            self.fail(f"{name} is not continuous, so no convex program has it", position)
        self.fail(f"{quoted(name)} is not one of the functions {', '.join(_FUNCTIONS)}", position)

    def _close(self) -> None:
        if self.token != ")":
            self._unexpected("an operator or )")
        self.advance()

    def _unexpected(self, wanted: str) -> NoReturn:
        found = quoted(self.token) if self.token else "the end"
        hint = ". Write * to multiply" if self._kind == "name" or self.token == "(" else ""
        self.fail(f"{wanted} was expected, not {found}{hint}")
