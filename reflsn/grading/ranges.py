"""Arithmetic on exact ranges (lo, hi) that are proved to hold a number."""

from fractions import Fraction

from reflsn.model.numbers import ZERO, Q, exact

Range = tuple[Q, Q]


def range_of(interval: tuple[Fraction, Fraction]) -> Range:
    return exact(interval[0]), exact(interval[1])


def difference(a: Range, b: Range) -> Range:
    return a[0] - b[1], a[1] - b[0]


def scaled(value: Range, factor: Q) -> Range:
    lo, hi = sorted((value[0] * factor, value[1] * factor))
    return lo, hi


def magnitude(value: Range) -> Range:
    return max(ZERO, value[0], -value[1]), max(-value[0], value[1])
