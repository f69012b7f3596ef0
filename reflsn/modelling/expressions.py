"""Exact scalar expressions, into which every package's own expressions are read.

An expression is a weighted sum of columns and nonlinear terms. Each constructor returns a plain
rational where its result is one, so only an expression that has variables is an `Expression`.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import gmpy2
from gmpy2 import mpq

from reflsn.model.deadline import check_deadline
from reflsn.model.display import decimal_text
from reflsn.model.errors import InputError
from reflsn.model.numbers import MAX_DIGITS, ONE, ZERO, Q

Value: TypeAlias = "Q | Expression"
Weights: TypeAlias = "dict[int | Term, Q]"

HALF = mpq(1, 2)
TWO = mpq(2)

# A root of higher order than this is not looked for among the rationals.
_MAX_ROOT = 1024
_RATIONAL_VALUES = {("exp", ZERO): ONE, ("log", ONE): ZERO}


@dataclass(frozen=True, eq=False, slots=True)
class Term:
    """A nonlinear function of its arguments. Terms compare by identity. By `kind`, it is:

    - "max", "abs", "product" or "norm" (the 2-norm) of the arguments;
    - "power": the argument to the power `number`;
    - "huber": a² up to |a| = `number`, and linear beyond;
    - "sum_largest": the sum of the `number` largest arguments, which may be a fractional count;
    - "rel_entr": a·log(a/b); "quad_over_lin": the squares of the others, summed, over the last;
    - "geo_mean": the product of the arguments, each to the power that `shares` gives;
    - "pnorm": the p-norm for p = `number`;
    - "nonneg": the argument, on the domain where that is not negative;
    - "above": the argument, in a place where a variable that lies above it serves as well;
    - any other word: the elementary function of that name, such as "exp".
    """

    kind: str
    args: tuple[Value, ...]
    number: Q = ZERO
    shares: tuple[Q, ...] = ()
    prefix: tuple[Sequence[Value], int] | None = None
    """For an entry of a long running maximum: all the values, and how many of them it covers."""


class PartialSum(Term):
    """An affine expression, the one argument, that many others share. Its `kind` is "sum".

    It counts as affine, and an LP gives it a column. That keeps a long running sum sparse.
    """

    __slots__ = ()


class Expression:
    """`constant` plus each weight times its key, a column's index or a term. No weight is zero.

    Expressions share their `weights`, so these are never changed.
    """

    __slots__ = ("constant", "weights")

    def __init__(self, weights: Weights, constant: Q = ZERO) -> None:
        self.weights = weights
        self.constant = constant

    def __add__(self, other: Value) -> Value:
        return total((self, other))

    __radd__ = __add__

    def __neg__(self) -> "Expression":
        return Expression({key: -weight for key, weight in self.weights.items()}, -self.constant)

    def __sub__(self, other: Value) -> Value:
        return total((self, -other))

    def __rsub__(self, other: Value) -> Value:
        return total((-self, other))

    def __mul__(self, other: Value) -> Value:
        if type(other) is Expression:
            return power(self, TWO) if other is self else term("product", self, other)
        if not other:
            return ZERO
        if other == 1:
            return self
        scaled = {key: weight * other for key, weight in self.weights.items()}
        return Expression(scaled, self.constant * other)

    __rmul__ = __mul__


def column(index: int) -> Expression:
    return Expression({index: ONE})


def column_of(value: Value) -> int | None:
    """The index of the column, if the value is one column and nothing else."""
    weights, constant = parts(value)
    key = next(iter(weights), None)
    return key if isinstance(key, int) and weights == {key: ONE} and not constant else None


def term(kind: str, *args: Value, number: Q = ZERO, shares: tuple[Q, ...] = ()) -> Expression:
    check_deadline()
    return Expression({Term(kind, args, number, shares): ONE})


def partial_sum(value: Value) -> Value:
    """The same affine value, under one key."""
    return Expression({PartialSum("sum", (value,)): ONE}) if len(parts(value)[0]) > 1 else value


def from_weights(weights: Weights, constant: Q = ZERO) -> Value:
    """The value with these weights, some of which may be zero."""
    if not all(weights.values()):
        weights = {key: weight for key, weight in weights.items() if weight}
    return Expression(weights, constant) if weights else constant


def parts(value: Value) -> tuple[Weights, Q]:
    """The weights and the constant of an expression or a number."""
    return (value.weights, value.constant) if type(value) is Expression else ({}, value)


def is_affine(value: Value) -> bool:
    return type(value) is not Expression or Term not in map(type, value.weights)


def keys_under(values: Iterable[Value]) -> Iterator["int | Term"]:
    """Each column and each term that the values use, at any depth, once."""
    pending, seen = list(values), set()
    while pending:
        for key in parts(pending.pop())[0]:
            if key not in seen:
                seen.add(key)
                pending += key.args if isinstance(key, Term) else ()
                yield key


def substitution(rule: Callable[[Term], "Value | None"]) -> Callable[[Value], Value]:
    """The map that replaces each term, innermost first, by what `rule` gives for it, if any."""
    known: dict[Term, Value] = {}

    def substituted(value: Value) -> Value:
        weights, constant = parts(value)
        for key in weights:
            if isinstance(key, Term) and key not in known:
                rebuilt = replace(key, args=tuple(map(substituted, key.args)))
                found = rule(rebuilt)
                known[key] = Expression({rebuilt: ONE}) if found is None else found
        summands = (
            (known[key] if isinstance(key, Term) else column(key)) * weight
            for key, weight in weights.items()
        )
        return total([constant, *summands])

    return substituted


def are_numbers(values: Iterable[Value]) -> bool:
    return Expression not in map(type, values)


def numbers_in(values: Iterable[Value]) -> list[Q]:
    return [value for value in values if not isinstance(value, Expression)]


def total(values: Iterable[Value]) -> Value:
    check_deadline()
    constant = ZERO
    summands = []
    for value in values:
        if type(value) is Expression:
            summands.append(value.weights)
            if value.constant:
                constant += value.constant
        else:
            constant += value
    if len(summands) < 2:
        return Expression(summands[0], constant) if summands else constant
    weights: Weights = {}
    for summand in summands:
        weights |= summand
    if len(weights) == sum(map(len, summands)):  # No key is in two of them, as is usual.
        return Expression(weights, constant)
    weights = dict(summands[0])
    for summand in summands[1:]:
        for key, weight in summand.items():
            weights[key] = weights[key] + weight if key in weights else weight
    return from_weights(weights, constant)


def quotient(numerator: Value, denominator: Value) -> Value:
    return numerator * power(denominator, -ONE)


def absolute(value: Value) -> Value:
    return term("abs", value) if isinstance(value, Expression) else abs(value)


def largest(values: Sequence[Value]) -> Value:
    if not values:
        raise InputError("it takes the largest or smallest of no entries")
    if len(values) == 1:
        return values[0]
    return max(numbers_in(values)) if are_numbers(values) else term("max", *values)


def smallest(values: Sequence[Value]) -> Value:
    return -largest([-value for value in values])


def sum_largest(values: Sequence[Value], count: Q) -> Value:
    if count >= len(values):
        return total(values)
    if not are_numbers(values):
        return term("sum_largest", *values, number=count) if count else ZERO
    ranked, whole = sorted(numbers_in(values), reverse=True), int(count)
    return sum(ranked[:whole], ZERO) + (count - whole) * ranked[whole]


def huber(value: Value, threshold: Q) -> Value:
    if type(threshold) is Expression or threshold < 0:
        raise InputError("the threshold of its huber is not a constant of 0 or more")
    if isinstance(value, Expression):
        return term("huber", value, number=threshold)
    inner = min(abs(value), threshold)
    return inner * (2 * abs(value) - inner)


def sum_squares(values: Iterable[Value]) -> Value:
    return total(value * value for value in values)


def norm(values: Sequence[Value]) -> Value:
    if len(values) == 1:
        return absolute(values[0])
    return power(sum_squares(values), HALF) if are_numbers(values) else term("norm", *values)


def power(base: Value, exponent: Q) -> Value:
    if exponent in (0, 1):
        return base if exponent else ONE
    if type(base) is not Expression:
        found = _rational_power(base, exponent)
        return term("power", base, number=exponent) if found is None else found
    if exponent == 2 and not base.constant and len(base.weights) == 1:
        [(key, weight)] = base.weights.items()
        if type(key) is Term and key.kind == "norm":  # Least squares, as many people write it.
            return sum_squares(key.args) * weight**2
    return term("power", base, number=exponent)


def function(name: str, value: Value) -> Value:
    return _RATIONAL_VALUES[name, value] if (name, value) in _RATIONAL_VALUES else term(name, value)


def _rational_power(base: Q, exponent: Q) -> Q | None:
    """base**exponent, if that is a rational of a sensible length."""
    if not base and exponent < 0:
        raise InputError("it divides by zero")
    if base < 0 and exponent.denominator != 1:
        raise InputError(f"{decimal_text(base)} has no real power {decimal_text(exponent)}")
    if base in (0, 1):
        return base
    bits = max(base.numerator.bit_length(), base.denominator.bit_length())
    if exponent.denominator > _MAX_ROOT or abs(exponent) * bits > MAX_DIGITS:
        return None
    if exponent.denominator != 1:
        roots = [gmpy2.iroot(part, exponent.denominator) for part in base.as_integer_ratio()]
        if not all(is_exact for _, is_exact in roots):
            return None
        base = mpq(roots[0][0], roots[1][0])
    return base**exponent.numerator


def has_rational_values(key: Term) -> bool:
    """Does `Evaluator` cover the term's own operation?"""
    is_polynomial = key.kind == "power" and key.number.denominator == 1 and key.number > 0
    kinds = ("sum", "above", "max", "sum_largest", "abs", "huber", "product")
    return is_polynomial or key.kind in kinds


class Evaluator:
    """The exact values at one point of expressions that are piecewise linear or quadratic."""

    def __init__(self, point: Sequence[Q]) -> None:
        self._known: Weights = dict(enumerate(point))

    def __call__(self, value: Value) -> Q:
        weights, result = parts(value)
        for key, weight in weights.items():
            if key not in self._known:
                assert isinstance(key, Term)
                self._known[key] = self._term(key)
            result += weight * self._known[key]
        return result

    def _term(self, key: Term) -> Q:
        args = [self(arg) for arg in key.args]
        if key.kind in ("sum", "above"):
            return args[0]
        if key.kind in ("max", "sum_largest"):
            return max(args) if key.kind == "max" else sum_largest(args, key.number)
        if key.kind in ("abs", "huber"):
            return abs(args[0]) if key.kind == "abs" else huber(args[0], key.number)
        return args[0] * args[1] if key.kind == "product" else power(args[0], key.number)
