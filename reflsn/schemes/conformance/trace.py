"""Grade another implementation's run of Theorem 3.7 or 3.8, step by step."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from gmpy2 import mpq

from reflsn.bounds import perturbed_optimum
from reflsn.bounds.form import FormLike, PaperForm, linear_form
from reflsn.bounds.hypotheses import UnmetHypothesisError
from reflsn.bounds.section3.constants import paper_constants
from reflsn.bounds.section3.dual_program import DualPoint
from reflsn.model import sparse
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.display import decimal_text, figure_text, number_text, sqrt_text
from reflsn.model.numbers import ZERO, Q, exact, quoted, to_fraction
from reflsn.model.sparse import Matrix, dot
from reflsn.schemes.conformance.recorded import (
    Figure,
    RecordedStep,
    Recording,
    read_recording,
    stated_schedule,
)
from reflsn.schemes.documents import scheme_document
from reflsn.schemes.dual import Dual
from reflsn.schemes.schedules import Schedule, checked_schedule
from reflsn.schemes.scheme import envelope_start2

# How far a rounded figure may be from the exact one, over the size of the terms that form it.
# It only decides whether the two are the same figure: each inequality is tested exactly.
_ROUNDING = mpq(1, 10**12)


class StepFault(NamedTuple):
    """A condition that a step breaks. `equation` is the paper's number for it."""

    step: int
    equation: str
    reason: str


@dataclass(frozen=True, repr=False)
class GradedStep:
    """Exact figures for one recorded step: `distance2` is ‖x − x̄(ε)‖² and `bound2` is (3.26).

    A figure is None where a fault leaves it without meaning, and `bound2` is None where b = 0.
    """

    epsilon: Fraction
    target2: Fraction
    residual2: Fraction | None = None
    distance2: Fraction | None = None
    bound2: Fraction | None = None

    def __repr__(self) -> str:
        r = "" if self.residual2 is None else f"r = {sqrt_text(self.residual2, 3)}, "
        epsilon, target = decimal_text(self.epsilon, 6), sqrt_text(self.target2, 3)
        return f"<GradedStep at epsilon = {epsilon}: {r}target {target}>"


@dataclass(frozen=True, repr=False)
class TraceGrade:
    """The steps up to the first that is at fault, and all the `faults` of that one."""

    steps: tuple[GradedStep, ...]
    faults: tuple[StepFault, ...]

    @property
    def passed(self) -> bool:
        return not self.faults

    def __repr__(self) -> str:
        if self.passed:
            return f"<TraceGrade: all {len(self.steps)} steps passed>"
        step, equation, reason = self.faults[0]
        return f"<TraceGrade: step {step} breaks ({equation}): {reason}>"


def grade_trace(
    problem: FormLike,
    trace: Any,
    *,
    scheme: Schedule | str | None = None,
    time_limit: TimeLimit = None,
) -> TraceGrade:
    """Hold a recorded sequence of (ε, u, v) to (3.15), (3.14), the schedule and (3.26).

    `trace` is a `Run`, the path of a JSON file, or such a file's content. `scheme` replaces the one
    that it states.

    >>> from reflsn.model.problem import Problem
    >>> example = Problem([0, 1], [[-1, 0], [0, 1]], row_lo=[-2, 1])
    >>> steps = [{"epsilon": e, "u": [0, 2], "v": [0, 0]} for e in (1, "1/4")]
    >>> grade_trace(example, steps).faults
    (StepFault(step=1, equation='3.29', reason='r = 2.45 of (3.14) is above its target, 0.433'),)
    """
    overrides = {} if scheme is None else scheme_document(checked_schedule(scheme))
    return grade_with(linear_form(problem), trace, overrides, Deadline.of(time_limit))


def grade_with(
    form: PaperForm, trace: Any, overrides: Mapping[str, Any], deadline: Deadline
) -> TraceGrade:
    """`grade_trace`, where `overrides` replaces single parameters of the trace's scheme."""
    recording = read_recording(form, trace)
    schedule = stated_schedule(recording.scheme | dict(overrides))
    return _Grader(form, schedule, deadline).grade(recording)


class _Grader:
    def __init__(self, form: PaperForm, schedule: Schedule, deadline: Deadline) -> None:
        self._form, self._schedule, self._deadline = form, schedule, deadline
        self._constants = paper_constants(form, schedule._epsilon(0), deadline)
        self._faults: list[StepFault] = []
        self._index = 0

    def grade(self, recording: Recording) -> TraceGrade:
        start = Dual(self._form).start(self._schedule._epsilon(0), recording.start)
        start2 = previous2 = recording.start_residual2 or envelope_start2(start)
        graded = []
        for self._index, step in enumerate(recording.steps):
            self._deadline.report(f"grading step {self._index}")
            graded.append(self._step(step, self._schedule._target2(self._index, start2, previous2)))
            if self._faults:
                break
            previous2 = exact(graded[-1].residual2)
        return TraceGrade(tuple(graded), tuple(self._faults))

    def _step(self, step: RecordedStep, target2: Q) -> GradedStep:
        point = self._point(step)
        if point is None:
            return GradedStep(to_fraction(step.epsilon.value), to_fraction(target2))
        if point.residual2 > target2:
            self._fault(
                self._schedule._equation(self._index),
                f"r = {sqrt_text(point.residual2, 3, 'up')} of (3.14) is above its target, "
                f"{sqrt_text(target2, 3, 'down')}",
            )
        x, residual2 = self._as_recorded(step, point)
        return GradedStep(
            to_fraction(point.epsilon),
            to_fraction(target2),
            to_fraction(point.residual2),
            *self._distance_and_bound(point.epsilon, x, residual2),
        )

    def _point(self, step: RecordedStep) -> DualPoint | None:
        """The step as an approximate solution at εᵢ, if it is one."""
        epsilon = self._schedule._epsilon(self._index)
        if not _agrees(step.epsilon, epsilon, epsilon):
            recorded, due = number_text(step.epsilon.value, 15), number_text(epsilon, 15)
            self._fault("3.15", f"epsilon is {recorded}, where the schedule has {due}")
        point = DualPoint(self._form, epsilon, step.u, step.v)
        try:
            point.require_nonnegative()
        except UnmetHypothesisError as error:
            self._fault("3.14", f"the residual {error}")
        return None if self._faults else point

    def _as_recorded(self, step: RecordedStep, point: DualPoint) -> tuple[list[Q], Q]:
        """x and r², but as the trace states them where that is not what (u, v) gives."""
        x, residual2 = self._form.to_user(point.x), point.residual2
        x_size, residual_size = _term_sizes(point)
        for name, figure, value in zip(self._form.source.column_names, step.x or (), x):
            if not _agrees(figure, value, x_size):
                recorded, due = decimal_text(figure.value, 15), decimal_text(value, 15)
                self._fault("3.11", f"x at {quoted(name)} is {recorded}, but (u, v) gives {due}")
                x = [figure.value for figure in step.x or ()]
                break
        if step.residual2 is not None and not _agrees(step.residual2, residual2, residual_size):
            recorded, due = decimal_text(step.residual2.value, 15), decimal_text(residual2, 15)
            self._fault("3.14", f"residual2 is {recorded}, but (u, v) gives {due}")
            residual2 = max(ZERO, step.residual2.value)
        return x, residual2

    def _distance_and_bound(
        self, epsilon: Q, x: Sequence[Q], residual2: Q
    ) -> tuple[Fraction, Fraction | None]:
        optimum = perturbed_optimum(self._form, epsilon, time_limit=self._deadline)
        distance2 = to_fraction(sparse.distance2(x, self._form.to_user(list(map(exact, optimum)))))
        if self._constants.sigma2 is None:
            return distance2, None
        bound2 = self._constants.residual_bound2(epsilon, residual2)
        if distance2 > bound2:
            self._fault(
                "3.26",
                f"x is {sqrt_text(distance2, 3, 'up')} from the solution at this epsilon, "
                f"and its residual allows {sqrt_text(bound2, 3, 'down')}",
            )
        return distance2, bound2

    def _fault(self, equation: str, reason: str) -> None:
        self._faults.append(StepFault(self._index, equation, reason))


def _agrees(figure: Figure, value: Q, size: Q) -> bool:
    return bool(abs(figure.value - value) <= (_ROUNDING * size if figure.is_rounded else 0))


def _term_sizes(point: DualPoint) -> tuple[Q, Q]:
    """What x and r² would come to if nothing cancelled. Rounding errors scale with these."""

    def absolute_products(rows: Matrix, vector: Sequence[Q]) -> Iterator[Q]:
        return (sum([abs(a) * vector[k] for k, a in row], ZERO) for row in rows)

    problem = point.form.problem
    products = absolute_products(problem.columns, point.u)
    x = [(au + v + abs(c)) / point.epsilon for au, v, c in zip(products, point.v, problem.c)]
    slack = [ax + abs(b) for ax, b in zip(absolute_products(problem.rows, x), point.form.b)]
    x_size = max(x, default=ZERO)
    return x_size, dot(x, point.v) + dot(point.u, slack) + max(slack, default=ZERO) + x_size


def grade_document(grade: TraceGrade) -> dict[str, Any]:
    return {
        "format": "reflsn-trace-grade",
        "version": 1,
        "passed": grade.passed,
        "faults": [fault._asdict() for fault in grade.faults],
        "steps": [{k: figure_text(v) for k, v in vars(step).items()} for step in grade.steps],
    }
