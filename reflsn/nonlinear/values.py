"""Intervals that hold a program's values and gradients at a point."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb

from reflsn.model import arrays
from reflsn.model.deadline import NEVER, Deadline, TimeLimit
from reflsn.model.display import decimal_text
from reflsn.model.errors import InputError
from reflsn.model.numbers import Q, exact, to_fraction
from reflsn.model.options import whole_number
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.expressions.calculus import differentiate, evaluate
from reflsn.nonlinear.expressions.text import short_text
from reflsn.nonlinear.program import Program, require_program
from reflsn.nonlinear.proof.balls import BALLS, Ball, balls, lower, precision, upper
from reflsn.nonlinear.proof.checker import working_precision
from reflsn.nonlinear.proof.domains.conditions import (
    Condition,
    broken_condition,
    conditions,
    extent,
)
from reflsn.nonlinear.proof.domains.polyhedron import Multipliers, Polyhedron
from reflsn.nonlinear.proof.domains.signs import Signs

MAX_DIGITS = 100_000


class Interval(NamedTuple):
    """A number that is proved to lie in [lo, hi]."""

    lo: Fraction
    hi: Fraction

    def __str__(self) -> str:
        return f"[{decimal_text(self.lo, 15, 'down')}, {decimal_text(self.hi, 15, 'up')}]"


class Values(NamedTuple):
    """The objective in the model's own sense, and each constraint's g, which should be ≤ 0 or 0."""

    objective: Interval
    constraints: tuple[Interval, ...]

    def __str__(self) -> str:
        return f"objective {self.objective}; g {', '.join(map(str, self.constraints)) or 'none'}"


def enclose_values(
    program: Program,
    x: Iterable[Any],
    *,
    digits: int = 30,
    radius: Any = 0,
    time_limit: TimeLimit = None,
) -> Values:
    """Intervals that hold the objective and each g at every point within `radius` of x.

    Points outside the domain are left out, and an x that is outside it raises InputError. The
    intervals are computed with `digits` digits to spare, and are exact for a rational polynomial.

    >>> enclose_values(Program(["x"], maximize="-x**2", subject_to="x >= 1"), ["1/2"]).objective
    Interval(lo=Fraction(-1, 4), hi=Fraction(-1, 4))
    """
    require_program(program)
    point, spread = checked_point(program, x), exact(radius, "radius")
    if spread < 0:
        raise InputError("radius is negative. Give 0 or more.")
    bits = working_precision(program, [*point, spread]) + 4 * checked_digits(digits)
    with precision(bits, Deadline.of(time_limit)):
        box = balls(point)
        if not spread and (broken := broken_condition(program.functions, box)):
            operation = short_text(broken[0].source, program.column_names)
            raise InputError(f"x is outside the domain: {operation} has no value there.")
        if spread:
            box = [value + arb(0, 1) * BALLS.number(spread) for value in box]
        objective, *rows = (
            extent(function, box) if spread else evaluate(function, box, BALLS)
            for function in program.functions
        )
        objective = -objective if program.maximize else objective
        return Values(_interval(objective), tuple(map(_interval, rows)))


def enclose_gradients(
    program: Program, x: Iterable[Any], digits: int = 30, deadline: Deadline = NEVER
) -> list[tuple[Interval, ...]]:
    """The gradient at x of the objective, in the model's own sense, and then that of each g."""
    point = checked_point(program, x)
    with precision(working_precision(program, point) + 4 * digits, deadline):
        gradients = [differentiate(f, balls(point), BALLS).gradient for f in program.functions]
        if program.maximize:
            gradients[0] = {j: -slope for j, slope in gradients[0].items()}
        return [tuple(_interval(row.get(j, 0)) for j in range(program.n)) for row in gradients]


def domain_fault(
    program: Program, x: Sequence[Q], signs: Iterable[Multipliers], digits: int, deadline: Deadline
) -> tuple[str, Interval] | None:
    """An operation whose domain x is proved to be outside, with the value of its argument.

    A divisor counts too, if it has the sign that it never has on the feasible set. A hair beyond a
    bound of 0, 1/x is as low as one likes. `signs` is a certificate's evidence of such signs.
    """
    with precision(working_precision(program, x) + 4 * digits, deadline):
        point = balls(x)
        broken = broken_condition(program.functions, point) or next(
            _beyond_poles(program, point, signs, deadline), None
        )
        return broken and (short_text(broken[0].source, program.column_names), _interval(broken[1]))


def enclose_constraints(
    program: Program, x: Sequence[Q], digits: int, deadline: Deadline
) -> list[Interval | None]:
    """Each g at x, or None where it has no value."""
    found: list[Interval | None] = [None] * program.m
    with precision(working_precision(program, x) + 4 * digits, deadline):
        for i, constraint in enumerate(program.constraints):
            with suppress(NoValueError):
                found[i] = _interval(evaluate(constraint.g, balls(x), BALLS))
    return found


def _beyond_poles(
    program: Program, x: Sequence[Ball], evidence: Iterable[Multipliers], deadline: Deadline
) -> Iterator[tuple[Condition, Ball]]:
    signs = Signs(Polyhedron(program, deadline, evidence), deadline)
    for condition in conditions(program.functions):
        with suppress(NoValueError):
            if condition.need == "nonzero":
                value = evaluate(condition.argument, x, BALLS)
                if signs.side(condition.argument) * value < 0:
                    yield condition, value


def _interval(value: Ball) -> Interval:
    return Interval(to_fraction(lower(value)), to_fraction(upper(value)))


def checked_point(program: Program, x: Iterable[Any]) -> Sequence[Q]:
    return arrays.vector(x, "x", program.floats, program.n)


def checked_digits(digits: Any) -> int:
    return whole_number(digits, "digits", 1, MAX_DIGITS)
