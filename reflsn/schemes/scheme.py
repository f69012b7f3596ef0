"""Theorems 3.7 and 3.8 as an endless sequence of iterates."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import count
from typing import Any

from reflsn.bounds.form import FormLike, linear_form
from reflsn.bounds.section3.dual_program import DualPoint
from reflsn.model.deadline import TimeLimit
from reflsn.model.display import decimal_text
from reflsn.model.numbers import ONE, Q
from reflsn.schemes.arithmetic import choose_arithmetic
from reflsn.schemes.dual import Dual, at_epsilon
from reflsn.schemes.inner.callback import InnerFunction
from reflsn.schemes.inner.target import Inner
from reflsn.schemes.limits import Budget
from reflsn.schemes.no_optimum import SolvabilityWatch
from reflsn.schemes.results import State, Step
from reflsn.schemes.schedules import Schedule, checked_schedule

OMEGA = Fraction(3, 2)


def envelope_start2(start: DualPoint) -> Q:
    """r₀² of (3.29). It must be positive, or every target would be 0."""
    return start.residual2 or ONE


def states(schedule: Schedule, inner: Inner, start: DualPoint) -> Iterator[State]:
    """Every iterate that is evaluated exactly. Each ε begins from the last one's (u, v)."""
    start2 = envelope_start2(start)
    previous = None
    for index in count():
        point = start if previous is None else at_epsilon(previous, schedule._epsilon(index))
        target2 = schedule._target2(index, start2, (previous or start).residual2)
        for state in states_at(index, inner, point, target2, previous):
            yield state
        previous = state.point


def states_at(
    index: int,
    inner: Inner,
    start: DualPoint,
    target2: Q,
    previous: DualPoint | None = None,
) -> Iterator[State]:
    """The iterates at one ε. The last, and no other, meets the target."""
    inner.budget.begin(f"step {index}, epsilon {decimal_text(start.epsilon, 3)}")
    for point in inner.approach(start, target2, previous):
        yield State(index, point, target2, inner.budget.stage_sweeps, inner.precision)


def scheme_steps(
    problem: FormLike,
    *,
    scheme: Schedule | str = "linear",
    inner: str | InnerFunction = "sor",
    arithmetic: str = "auto",
    digits: int | None = None,
    bits: int | None = None,
    rounded: bool = True,
    omega: Any = OMEGA,
    skip_drift: bool = True,
    start: Any = None,
    max_sweeps: int | None = None,
    time_limit: TimeLimit = None,
) -> Iterator[Step]:
    """The steps i = 0, 1, … of Theorem 3.7 or 3.8, for ever and with no stopping test.

    The options are those of `iterate`. Where that would report a limit or a model with no optimum,
    this raises MissedTargetError, TimeLimitError or UnsolvableError.

    >>> from reflsn.model.problem import Problem
    >>> example = Problem([0, 1], [[-1, 0], [0, 1]], row_lo=[-2, 1])
    >>> [step.target2 for step, _ in zip(scheme_steps(example), range(3))]
    [Fraction(3, 1), Fraction(3, 16), Fraction(3, 256)]
    """
    schedule, dual = checked_schedule(scheme), Dual(linear_form(problem))
    numbers = choose_arithmetic(arithmetic, digits, bits, rounded)
    solver = Inner(dual, inner, numbers, omega, skip_drift, Budget(time_limit, max_sweeps))
    watch = SolvabilityWatch(dual.form.source, solver.budget.deadline, rays=True)
    sequence = watch.over(states(schedule, solver, dual.start(schedule._epsilon(0), start)))
    return (state.step() for state in sequence if state.is_accepted)
