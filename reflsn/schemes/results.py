"""What the schemes hand back. u and v belong to the paper's form, and x to the user's model."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from reflsn.bounds.form import PaperForm
from reflsn.bounds.section3.dual_program import DualPoint
from reflsn.model.display import decimal_text, sqrt_text
from reflsn.model.numbers import Q, to_fraction
from reflsn.schemes.limits import RunLimit
from reflsn.schemes.schedules import Schedule

Stop = Literal["proved", "steps", "limit", "infeasible", "unbounded"]

_NOTHING = Fraction(0)


@dataclass(frozen=True, repr=False)
class Step:
    """An approximate solution at εᵢ (Definition 3.6), with r² of (3.14) and its target, exactly.

    `sweeps` counts the inner solver's work at this ε alone; for `newton` it is Newton steps.
    `arithmetic` and `bits` are those in which that work ended. `bits` is None where nothing is
    rounded, and for a user's solver, whose arithmetic is "own".
    """

    index: int
    epsilon: Fraction
    residual2: Fraction
    target2: Fraction
    u: tuple[Fraction, ...]
    v: tuple[Fraction, ...]
    x: tuple[Fraction, ...]
    sweeps: int
    arithmetic: str
    bits: int | None

    def __repr__(self) -> str:
        return (
            f"<Step {self.index}: epsilon = {decimal_text(self.epsilon, 6)}, "
            f"r = {sqrt_text(self.residual2, 3)} after {self.sweeps} sweeps>"
        )


@dataclass(frozen=True, repr=False)
class Run:
    """How a run ended. Only with a `certificate` is anything claimed about the model.

    `x` is x̄ when `status` is "proved", None when there is no optimum, and otherwise the last
    iterate. `steps` holds the steps that met their targets, and `unfinished` the one that was under
    way. `start_residual2` is r₀². At a limit, `reason` puts it in words, and `limit` is "time",
    "sweeps", "precision", "interrupt", or "inner" if a user's inner solver missed its target.
    """

    stop: Stop
    x: tuple[Fraction, ...] | None
    certificate: dict[str, Any] | None
    steps: tuple[Step, ...]
    unfinished: Step | None
    limit: RunLimit | None
    reason: str | None
    scheme: Schedule
    start_residual2: Fraction
    form: PaperForm

    @property
    def status(self) -> Stop:
        """One of "proved", "steps", "limit", "infeasible" and "unbounded". `stop` is the same."""
        return self.stop

    def __repr__(self) -> str:
        why = f"; {self.reason}" if self.reason else ""
        return f"<Run: {self.status} after {len(self.steps)} steps{why}>"


@dataclass(frozen=True)
class State:
    """An iterate inside a run, before it is worth the cost of its public form."""

    index: int
    point: DualPoint
    target2: Q
    sweeps: int
    precision: tuple[str, int | None]

    @property
    def is_accepted(self) -> bool:
        return bool(self.point.residual2 <= self.target2)

    def step(self) -> Step:
        point = self.point
        return Step(
            self.index,
            to_fraction(point.epsilon),
            to_fraction(point.residual2),
            to_fraction(self.target2),
            _fractions(point.u),
            _fractions(point.v),
            _fractions(point.form.to_user(point.x)),
            self.sweeps,
            *self.precision,
        )


def _fractions(values: Iterable[Q]) -> tuple[Fraction, ...]:
    """Much of a large iterate is 0, so its zeros share one object."""
    return tuple([to_fraction(value) if value else _NOTHING for value in values])
