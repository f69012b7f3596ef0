"""Arithmetic that proves: exact rationals (`fmpq`) while it can, and then intervals (`arb`).

A comparison of intervals is True only when it holds at every point of them, so a condition is
always tested in the form that must be proved, and never through its negation.
"""

import operator
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Any, TypeAlias

from flint import arb, fmpq
from gmpy2 import isqrt_rem, mpq

from reflsn.model.deadline import check_deadline
from reflsn.model.numbers import ONE, ZERO, Q, digits_in, log2
from reflsn.model.precision import precision as precision
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.expressions.tree import Node

Ball: TypeAlias = Any
"""An `fmpq` or an `arb`. The two mix in sums, products and comparisons."""

_EXACT_POWER_BITS = 2_000_000
_EXPONENT_RANGE = 4_000_000


class Balls:
    """The `NumberSystem` of balls, at FLINT's current precision."""

    @staticmethod
    def number(value: Q) -> Ball:
        return fmpq(int(value.numerator), int(value.denominator))

    @staticmethod
    def weights(node: Node) -> list[Ball]:
        return balls(node.weights)

    @staticmethod
    def dot(a: Sequence[Ball], b: Sequence[Ball]) -> Ball:
        check_deadline()  # At a point of long fractions, hundreds of dense rows take seconds.
        return sum(map(operator.mul, a, b))

    def power(self, base: Ball, exponent: Q) -> Ball:
        check_deadline()
        if exponent.denominator != 1:
            if base == 0 and exponent > 0:
                return fmpq(0)
            if not base > 0:
                raise NoValueError("the base of a fractional power is not proved positive")
            if exponent.denominator == 2 and (root := _rational_root(base)) is not None:
                return self.power(root, 2 * exponent)
            return _finite(arb(base) ** self.number(exponent))
        if exponent < 0:
            if not (base > 0 or base < 0):
                raise NoValueError("a divisor is not proved nonzero")
            base = 1 / base
        times = abs(int(exponent))
        if is_exact(base) and base.height_bits() * times <= _EXACT_POWER_BITS:
            return base**times
        # FLINT's own power of an interval that is centred on 0 is NaN.
        result, base = arb(1), arb(base)
        for bit in bin(times)[2:]:
            result = result * result * base if bit == "1" else result * result
        return _finite(result)

    def call(self, function: str, argument: Ball, *others: Ball) -> Ball:
        check_deadline()
        if function == "max":
            return reduce(_larger, others, argument)
        if function == "nonneg":
            if not argument >= 0:
                raise NoValueError("the argument of nonneg is not proved nonnegative")
            return argument
        if function == "entropy":
            if argument == 0 and others[0] >= 0:
                return fmpq(0)
            return argument * self.call("log", argument * self.power(others[0], -ONE))
        if function == "log" and argument == 1:
            return fmpq(0)
        return _finite(getattr(arb(argument), function)())


BALLS = Balls()


def balls(values: Iterable[Q]) -> list[Ball]:
    return list(map(BALLS.number, values))


def is_exact(value: Ball) -> bool:
    return not isinstance(value, arb)


def upper(value: Ball) -> Q:
    """A rational that is at least the value, and equal to it if it is exact."""
    if is_exact(value):
        return mpq(int(value.numerator), int(value.denominator))
    mantissa, exponent = map(int, _finite(value).upper().man_exp())
    if exponent > _EXPONENT_RANGE:
        raise NoValueError("a value is too large to write down")
    if exponent + mantissa.bit_length() < -_EXPONENT_RANGE:
        return mpq(2) ** -_EXPONENT_RANGE if mantissa > 0 else ZERO
    return mantissa * mpq(2) ** exponent


def lower(value: Ball) -> Q:
    return -upper(-value)


def rounded_up(value: Q, digits: int) -> Q:
    """A decimal of about this many digits that is at least the value."""
    step = mpq(10) ** (digits_in(log2(value)) - digits)
    return -(-value // step) * step


def _rational_root(value: Ball) -> Ball | None:
    if not is_exact(value):
        return None
    parts = [isqrt_rem(part) for part in upper(value).as_integer_ratio()]
    return None if any(rest for _, rest in parts) else fmpq(*(int(root) for root, _ in parts))


def _larger(a: Ball, b: Ball) -> Ball:
    return a if a >= b else b if b >= a else arb(a).max(arb(b))


def _finite(value: Ball) -> Ball:
    if not value.is_finite():
        raise NoValueError("a value is undefined, or too large to enclose")
    return value
