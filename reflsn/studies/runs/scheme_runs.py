"""Runs of Theorems 3.7 and 3.8 against the exact x̄: at a fixed precision, and for their rate."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from statistics import linear_regression
from typing import Any

from reflsn.model.display import decimal_text, sqrt_text
from reflsn.model.errors import InputError
from reflsn.model.numbers import exact
from reflsn.model.sparse import distance2
from reflsn.schemes import Linear, Run, Superlinear, iterate
from reflsn.schemes.arithmetic import FLOAT_BITS
from reflsn.schemes.schedules import Schedule
from reflsn.studies import results
from reflsn.studies.results import DIGITS, Row, RunResult, root_cells
from reflsn.studies.runs.reference import Bench
from reflsn.studies.settings import RATIONAL

_STATUS = {"precision": results.STALLED, "sweeps": results.BUDGET, "time": results.TIMED_OUT}
_STEPS_FOR_A_RATE = 10
# Each superlinear step doubles the digits: the twelfth needs about 1,200, the sixteenth 20,000.
_SUPERLINEAR_STEPS = range(12, 17)
_SPARE_STEPS, _MOST_STEPS = 8, 2_000


def run_precision(bench: Bench, *, bits: int | str, **parameters: Any) -> RunResult:
    """The linear scheme in one arithmetic, until it stalls."""
    schedule = Linear(epsilon0=bench.settings.epsilon0, mu=parameters["mu"], nu=parameters["nu"])
    options: dict[str, Any] = {"arithmetic": RATIONAL}
    if bits != RATIONAL:
        options = {"arithmetic": "float" if bits == FLOAT_BITS else "mp", "bits": bits}
    steps = bench.settings.steps or _steps_to_stall(bench, schedule)
    return _measured(bench, schedule, parameters, steps=steps, **options)


def run_convergence(bench: Bench, *, scheme: str, **parameters: Any) -> RunResult:
    """A scheme with as much precision as it needs, and with every sweep of SOR counted."""
    shared = {"epsilon0": bench.settings.epsilon0, "mu": parameters["mu"]}
    first = bench.constants.first_exact_step(parameters["mu"])
    schedule: Schedule = Superlinear(**shared)
    steps = min(max(first + 4, _SUPERLINEAR_STEPS[0]), _SUPERLINEAR_STEPS[-1])
    if scheme == "linear":
        try:
            schedule = Linear(nu=parameters["nu"], **shared)
        except InputError as error:
            return RunResult(results.NOT_APPLICABLE, str(error).removesuffix("."))
        steps = min(first + _STEPS_FOR_A_RATE, _MOST_STEPS)
    steps = bench.settings.steps or steps
    outcome = _measured(bench, schedule, parameters, steps=steps, skip_drift=False)
    heights = [
        (int(row["step"]), float(row["log10_error"]))
        for row in outcome.rows[first:]
        if row["accepted"] == "yes" and row["error"] != "0"
    ]
    return replace(outcome, summary=outcome.summary | rates(schedule, heights))


def rates(schedule: Schedule, heights: Sequence[tuple[int, float]]) -> Row:
    """The proved rate or order, and a least-squares fit to (i, log₁₀ error) from ī on.

    By (3.18) the bound falls by ν/√μ a step. By (3.34) its logarithm grows about ρ times a step.

    >>> rates(Linear(), [(3, -1.0), (4, -2.0), (5, -3.0)])
    {'proved_rate': '0.5', 'observed_rate': '0.1'}
    """
    if isinstance(schedule, Linear):
        kind, proved = "rate", sqrt_text(schedule.nu**2 / schedule.mu, 3, "up")
    else:
        kind, proved = "order", decimal_text(schedule.rho)
        heights = [(step, math.log10(-height)) for step, height in heights if height < -1][-4:]
    cells = {f"proved_{kind}": proved}
    if len(heights) >= 3:
        slope = linear_regression(*zip(*heights)).slope
        whole = math.floor(slope)  # 10^slope itself may be out of a double's range.
        factor = Fraction(10 ** (slope - whole)) * Fraction(10) ** whole
        cells[f"observed_{kind}"] = decimal_text(factor, 3)
    return cells


def _steps_to_stall(bench: Bench, schedule: Linear) -> int:
    """Rounding leaves an r² of about 2^−bits/ε, and the target falls by ν² as ε falls by μ."""
    highest = max((bits for bits in bench.settings.bits if isinstance(bits, int)), default=256)
    fall = schedule.nu**2 * schedule.mu
    bits_a_step = math.log2(fall.denominator) - math.log2(fall.numerator)
    steps = int(highest / max(bits_a_step, highest / _MOST_STEPS))
    first = bench.constants.first_exact_step(schedule.mu)
    return min(max(steps, first) + _SPARE_STEPS, _MOST_STEPS)


def _measured(
    bench: Bench, schedule: Schedule, parameters: dict[str, Any], **options: Any
) -> RunResult:
    settings, inner = bench.settings, parameters["inner"]
    run = iterate(
        bench.form,
        scheme=schedule,
        inner=inner,
        omega=parameters.get("omega", settings.omega[0]),
        max_sweeps=settings.max_sweeps if inner == "sor" else settings.max_newton_steps,
        time_limit=bench.deadline,
        **options,
    )
    first = bench.constants.first_exact_step(schedule.mu)
    rows = _step_rows(bench, run, first)
    summary = {"first_exact_step": str(first), "steps": str(len(run.steps))}
    if rows:
        best = min(rows, key=lambda row: float(row["log10_error"]))
        summary |= {
            "sweeps": rows[-1]["sweeps"],
            "least_error": best["error"],
            "log10_least_error": best["log10_error"],
        }
    if run.limit == "precision":
        summary["stall_step"] = str(len(run.steps))
    status = results.DONE if run.limit is None else _STATUS[run.limit]
    note = run.reason or ""
    return RunResult(status, note if inner == "sor" else _in_newton_steps(note), summary, rows)


def _in_newton_steps(note: str) -> str:
    return note.replace("sweeps", "Newton steps")


def _step_rows(bench: Bench, run: Run, first: int) -> list[Row]:
    """The accepted steps, and then the one that a limit cut short."""
    constants, rows, sweeps = bench.constants_along(run.scheme.mu), [], 0
    for step in filter(None, (*run.steps, run.unfinished)):
        sweeps += step.sweeps
        is_accepted = step is not run.unfinished
        row = {
            "step": str(step.index),
            "accepted": "yes" if is_accepted else "no",
            "epsilon": decimal_text(step.epsilon, DIGITS),
            "sweeps": str(sweeps),
            "working_bits": str(step.bits or ""),
            "residual": sqrt_text(step.residual2, DIGITS),
            **root_cells("error", distance2(list(map(exact, step.x)), bench.proof.x)),
        }
        # Before ī the theorems bound the distance to x̄(εᵢ), which is not x̄.
        if is_accepted and step.index >= first and constants.sigma2 is not None:
            envelope2 = constants.residual_bound2(step.epsilon, step.target2)
            row |= root_cells("envelope", envelope2, "up")
        if is_accepted and step.index >= first and constants.beta_sharp is not None:
            row |= root_cells(
                "envelope_sharp", constants.sharp_bound2(step.epsilon, step.target2), "up"
            )
        rows.append(row)
    return rows
