"""The public results: an enclosure of the optimum, and enclosures of a program's values."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, NamedTuple

from flint import arb

from reflsn.model import arrays
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.display import decimal_text
from reflsn.model.errors import InputError
from reflsn.model.numbers import Q, exact, quoted, to_fraction, to_fractions
from reflsn.model.options import whole_number
from reflsn.nonlinear.expressions.calculus import differentiate, evaluate
from reflsn.nonlinear.program import Program
from reflsn.nonlinear.proof.balls import BALLS, Ball, balls, lower, precision, upper
from reflsn.nonlinear.proof.checker import check_claim, working_precision
from reflsn.nonlinear.proof.claim import Claim, Convexity, from_document, to_document

MAX_DIGITS = 100_000


class Interval(NamedTuple):
    """A number that is proved to lie in [lo, hi]."""

    lo: Fraction
    hi: Fraction


class Values(NamedTuple):
    """The objective in the model's own sense, and each constraint's g, which should be ≤ 0 or 0."""

    objective: Interval
    constraints: tuple[Interval, ...]


@dataclass(frozen=True, repr=False)
class Enclosure:
    """A checked claim that the optimum x̄ lies within `radius` of `x`, in the 2-norm."""

    _program: Program
    _claim: Claim

    @property
    def status(self) -> Literal["enclosed"]:
        return "enclosed"

    @cached_property
    def x(self) -> tuple[Fraction, ...]:
        return to_fractions(self._claim.evidence.x)

    @property
    def radius(self) -> Fraction:
        return to_fraction(self._claim.radius)

    @property
    def modulus(self) -> Fraction:
        return to_fraction(self._claim.modulus)

    @property
    def convexity(self) -> Convexity:
        """Whether convexity and the modulus are "proved", or "assumed" on the model's word."""
        return self._claim.convexity

    @property
    def objective(self) -> Fraction:
        """The optimal value, in the model's own sense, to within `objective_radius`."""
        return to_fraction(sum(map(exact, self._objective_range)) / 2)

    @property
    def objective_radius(self) -> Fraction:
        low, high = map(exact, self._objective_range)
        return to_fraction((high - low) / 2)

    @property
    def certificate(self) -> dict[str, Any]:
        """Ready for JSON."""
        return to_document(self._program, self._claim)

    @cached_property
    def _objective_range(self) -> Interval:
        return enclose_values(self._program, self.x, radius=self.radius).objective

    def __repr__(self) -> str:
        radius = decimal_text(self.radius, 3, "up")
        return f"<Enclosure of {self._program.name!r}: radius {radius}, convexity {self.convexity}>"


def verify(program: Program, certificate: object, *, time_limit: TimeLimit = None) -> Enclosure:
    """Check a certificate against the program, with no solver. Raises CertificateError."""
    require_program(program)
    claim = from_document(program, certificate)
    check_claim(program, claim, Deadline.of(time_limit))
    return Enclosure(program, claim)


def enclose_values(
    program: Program, x: Iterable[Any], *, digits: int = 30, radius: Any = 0
) -> Values:
    """Intervals that hold the objective and each g at every point within `radius` of x.

    They are computed with `digits` digits to spare, and are exact for a rational polynomial.

    >>> enclose_values(Program(["x"], maximize="-x**2", subject_to="x >= 1"), ["1/2"]).objective
    Interval(lo=Fraction(-1, 4), hi=Fraction(-1, 4))
    """
    require_program(program)
    point, spread = checked_point(program, x), exact(radius, "radius")
    if spread < 0:
        raise InputError("radius is negative. Give 0 or more.")
    with precision(working_precision(program, [*point, spread]) + 4 * checked_digits(digits)):
        box = balls(point)
        if spread:
            box = [value + arb(0, 1) * BALLS.number(spread) for value in box]
        objective, *rows = (evaluate(function, box, BALLS) for function in program.functions)
        objective = -objective if program.maximize else objective
        return Values(_interval(objective), tuple(map(_interval, rows)))


def enclose_gradients(
    program: Program, x: Iterable[Any], *, digits: int = 30
) -> list[tuple[Interval, ...]]:
    """The gradient at x of the objective, in the model's own sense, and then that of each g."""
    point = checked_point(program, x)
    with precision(working_precision(program, point) + 4 * checked_digits(digits)):
        gradients = [differentiate(f, balls(point), BALLS).gradient for f in program.functions]
        if program.maximize:
            gradients[0] = {j: -slope for j, slope in gradients[0].items()}
        return [tuple(_interval(row.get(j, 0)) for j in range(program.n)) for row in gradients]


def _interval(value: Ball) -> Interval:
    return Interval(to_fraction(lower(value)), to_fraction(upper(value)))


def require_program(program: object) -> None:
    if not isinstance(program, Program):
        raise InputError(f"program is {quoted(program)}. Give a reflsn.nonlinear.Program.")


def checked_point(program: Program, x: Iterable[Any]) -> Sequence[Q]:
    return arrays.vector(x, "x", program.floats, program.n)


def checked_digits(digits: Any) -> int:
    return whole_number(digits, "digits", 1, MAX_DIGITS)
