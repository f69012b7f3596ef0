"""Run a scheme until it is proved, done or at a limit, and say which."""

from collections.abc import Callable
from typing import Any

from reflsn.bounds.form import FormLike, linear_form
from reflsn.bounds.section3.dual_program import DualPoint
from reflsn.certificates.document import to_document
from reflsn.certificates.proof import Proof
from reflsn.model.deadline import TimeLimit
from reflsn.model.errors import TimeLimitError
from reflsn.model.numbers import to_fraction, to_fractions
from reflsn.model.options import whole_number
from reflsn.schemes.arithmetic import choose_arithmetic
from reflsn.schemes.dual import Dual
from reflsn.schemes.inner.callback import InnerFunction
from reflsn.schemes.inner.target import Inner
from reflsn.schemes.limits import Budget, MissedTargetError, RunLimit
from reflsn.schemes.no_optimum import SolvabilityWatch, UnsolvableError
from reflsn.schemes.results import Run, State, Step, Stop
from reflsn.schemes.schedules import Schedule, checked_schedule
from reflsn.schemes.scheme import OMEGA, envelope_start2, states
from reflsn.schemes.stopping import StoppingTest

# After this many sweeps in one step, the stopping test runs without waiting for the step to end,
# since the active set is often right long before the residual meets its target.
_LONG_STEP_SWEEPS = 10_000
# Testing whether the LP has an optimum takes an exact solve, which a proof of x̄ makes needless. So
# with Newton's method that test waits until a run passes one of these counts: of Newton steps, of
# steps of the scheme, or of bits of precision. Most of Netlib is proved below all three.
_USUAL_NEWTON_STEPS, _USUAL_STEPS, _USUAL_BITS = 2000, 24, 400
# With this few nonzeros that test costs less than one step, so it is made at once.
_SMALL_NONZEROS = 150


class RunInterrupt(KeyboardInterrupt):
    """An interrupt that carries the `run` so far, which may have taken long."""

    def __init__(self, run: Run) -> None:
        super().__init__()
        self.run = run


def iterate(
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
    steps: int | None = None,
    max_sweeps: int | None = None,
    time_limit: TimeLimit = None,
    on_step: Callable[[Step], object] | None = None,
) -> Run:
    """Find the least-norm optimum of an LP by Theorem 3.7 or 3.8, and prove it.

    `scheme` is "linear", "superlinear", or a `Linear` or `Superlinear` with other parameters.
    `inner` is "sor", "newton", or a function of a `Subproblem`. `arithmetic` is "auto", "rational",
    "mp" or "float". The precision rises whenever the residual stalls, but never past `digits` or
    `bits`; mp and rational then keep to that precision throughout. `rounded=False` leaves rationals
    unrounded. `skip_drift=False` makes SOR sweep through every stretch in which it only repeats one
    move. `start` is a pair (u, v) in the paper's form.

    `steps=N` runs i = 0 … N − 1 with no stopping test. `max_sweeps` limits the whole run, as
    `time_limit` does, but repeatably. `on_step` is given each step as it is accepted. Ctrl-C raises
    `RunInterrupt`, a KeyboardInterrupt that carries the run so far.

    >>> from reflsn.model.problem import Problem
    >>> run = iterate(Problem([-1, -2], [[-1, -2], [-1, 0]], row_lo=[-10, -6]))
    >>> run.status, run.x
    ('proved', (Fraction(2, 1), Fraction(4, 1)))
    """
    schedule, dual = checked_schedule(scheme), Dual(linear_form(problem))
    numbers = choose_arithmetic(arithmetic, digits, bits, rounded)
    solver = Inner(dual, inner, numbers, omega, skip_drift, Budget(time_limit, max_sweeps))
    count = None if steps is None else whole_number(steps, "steps", 1)
    driver = _Driver(schedule, solver, dual.start(schedule._epsilon(0), start), on_step)
    try:
        return driver.run_until_proved() if count is None else driver.run_steps(count)
    except UnsolvableError as error:
        stop: Stop = "infeasible" if error.status == "infeasible" else "unbounded"
        return driver.result(stop, None, error.certificate)
    except TimeLimitError as error:
        return driver.at_limit("time", str(error))
    except MissedTargetError as error:
        return driver.at_limit(error.limit, str(error))
    except KeyboardInterrupt as interrupt:
        raise RunInterrupt(driver.at_limit("interrupt", "the run was interrupted")) from interrupt


class _Driver:
    def __init__(
        self,
        schedule: Schedule,
        inner: Inner,
        start: DualPoint,
        on_step: Callable[[Step], object] | None,
    ) -> None:
        self._schedule, self._start, self._on_step = schedule, start, on_step
        self._states = states(schedule, inner, start)
        self._test = StoppingTest(
            start.form.source, inner.budget.deadline, is_accurate=inner.is_newton
        )
        self._watch = SolvabilityWatch(start.form.source, inner.budget.deadline, rays=True)
        self._inner, self._expects_optimum = inner, False
        self._steps: list[Step] = []
        self._last: State | None = None

    def run_steps(self, count: int) -> Run:
        while len(self._steps) < count:
            self._advance()
        return self.result("steps", self._steps[-1].x)

    def run_until_proved(self) -> Run:
        due, source = _LONG_STEP_SWEEPS, self._start.form.source
        self._expects_optimum = source.nonzeros > _SMALL_NONZEROS and source.crossed_line() is None
        if self._inner.is_newton:
            self._inner.budget.if_slow = self._watch.check
        while True:
            try:
                state = self._advance()
            except MissedTargetError as error:
                self._watch.check()
                # An iterate that has stalled at rounding level has often found its active set.
                if error.limit == "precision" and (
                    proof := self._test.by_pivoting(self._last_point)
                ):
                    return self._proved(proof)
                raise
            if state.is_accepted or state.sweeps >= due:
                due = _LONG_STEP_SWEEPS if state.is_accepted else state.sweeps * 3 // 2
                test = self._test.after_step if state.is_accepted else self._test.by_pivoting
                if proof := test(state.point):
                    return self._proved(proof)

    def at_limit(self, limit: RunLimit, reason: str) -> Run:
        x = to_fractions(self._start.form.to_user(self._last_point.x))
        return self.result("limit", x, None, limit, reason)

    def result(
        self,
        stop: Stop,
        x: Any,
        certificate: dict[str, Any] | None = None,
        limit: RunLimit | None = None,
        reason: str | None = None,
    ) -> Run:
        last = self._last
        return Run(
            stop=stop,
            x=x,
            certificate=certificate,
            steps=tuple(self._steps),
            unfinished=None if last is None or last.is_accepted else last.step(),
            limit=limit,
            reason=reason,
            scheme=self._schedule,
            start_residual2=to_fraction(envelope_start2(self._start)),
            form=self._start.form,
        )

    @property
    def _last_point(self) -> DualPoint:
        return self._start if self._last is None else self._last.point

    def _advance(self) -> State:
        state = next(self._states)
        self._expects_optimum &= (
            self._inner.suggests_optimum
            and self._inner.budget.sweeps < _USUAL_NEWTON_STEPS
            and state.index < _USUAL_STEPS
            and (state.precision[1] or 0) < _USUAL_BITS
        )
        if not self._expects_optimum:
            self._watch.check()
        self._last = state
        if state.is_accepted:
            self._steps.append(state.step())
            if self._on_step is not None:
                self._on_step(self._steps[-1])
        return state

    def _proved(self, proof: Proof) -> Run:
        certificate = to_document(self._start.form.source, proof)
        return self.result("proved", to_fractions(proof.x), certificate)
