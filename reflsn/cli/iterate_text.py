"""The text of reflsn iterate: a table that grows as the run goes, and how the run ended."""

import sys
from collections.abc import Sequence
from fractions import Fraction
from itertools import islice

from reflsn.certificates.document import from_document
from reflsn.cli.bounds_text import constant_text
from reflsn.cli.common import say, say_table
from reflsn.cli.solve_text import show_proof
from reflsn.model.display import Rounding, decimal_text, sqrt_text
from reflsn.schemes.conformance.trace import TraceGrade
from reflsn.schemes.reference import Reference
from reflsn.schemes.results import Run, Step

# By the heading of each column: its width and its meaning.
_COLUMNS = {
    "i": (3, "the step, which solves the LP with epsilon·‖x‖²/2 added to its objective"),
    "epsilon": (11, "that weight, which falls from step to step"),
    "r": (11, "the residual (3.14), evaluated exactly: 0 just at the step's solution"),
    "target": (11, "the largest r at which the step is accepted"),
    "sweeps": (10, "the SOR sweeps or Newton steps that the step took"),
    "precision": (13, "the iterate's arithmetic and bits"),
}
_REFERENCE_COLUMNS = {
    "error": (11, "the true distance from x to the optimum of least norm"),
    "bound": (11, "the theorem's bound on the error from step ī on, with reflsn's constant σ*"),
    "paper's": (11, "the same bound with the paper's constant σ"),
}
_SHOWN_ENTRIES = 10
_CLEAR_LINE = "\r\x1b[2K"


class StepTable:
    """Prints each step as it comes, so its columns have fixed widths."""

    def __init__(self, reference: Reference | None) -> None:
        self._reference = reference
        self._columns = _COLUMNS | (_REFERENCE_COLUMNS if reference else {})
        self._is_started = False

    def show(self, step: Step, *, is_accepted: bool = True) -> None:
        if not self._is_started:
            self._is_started = True
            self._line(list(self._columns))
        precision = f"{step.arithmetic} {step.bits or 'exact'}"
        cells = [str(step.index), decimal_text(step.epsilon, 3), sqrt_text(step.residual2, 3)]
        cells += [sqrt_text(step.target2, 3), f"{step.sweeps:,}", precision]
        note = "" if is_accepted else "unfinished"
        if self._reference is not None:
            first = self._reference.first_exact_step
            applies = is_accepted and step.index >= first
            bounds = (self._reference.sharp_bound2, self._reference.bound2)
            cells += [_root(self._reference.error2(step))]
            cells += [_root(bound2(step) if applies else None, "up") for bound2 in bounds]
            note = note or ("<- ī" if step.index == first else "")
        self._line(cells, note)

    def finish(self, run: Run) -> None:
        if run.unfinished is not None:
            self.show(run.unfinished, is_accepted=False)
        if self._is_started:
            say()
            say_table(((name, meaning) for name, (_, meaning) in self._columns.items()), "  ")
            say()
        if self._reference is not None:
            _explain(self._reference)

    def _line(self, cells: Sequence[str], note: str = "") -> None:
        if sys.stdout.isatty():  # The progress line may be there. It draws itself again below.
            sys.stdout.write(_CLEAR_LINE)
        padded = (cell.rjust(width) for cell, (width, _) in zip(cells, self._columns.values()))
        say(f"{' '.join(padded)}  {note}".rstrip())
        sys.stdout.flush()


def _explain(reference: Reference) -> None:
    constants = reference.constants
    threshold = constant_text("epsilon_bar", constants.epsilon_bar)
    say(f"ī = {reference.first_exact_step} is the first step with epsilon ≤ ε̄ = {threshold}.")
    if constants.sigma2_sharp is not None:
        say(f"σ* = {constant_text('sigma2_sharp', constants.sigma2_sharp)}.")
    if constants.sigma2 is None or constants.basis_norm is None:
        say("The paper has no σ here, since it needs b to be nonzero.")
    else:
        origin = "" if constants.basis_norm.exact else ", from an upper bound on K"
        say(f"σ = {constant_text('sigma2', constants.sigma2)}{origin}.")
    say()


def show_ending(run: Run) -> None:
    model = run.form.source
    if run.certificate is not None:
        say("proved" if run.status == "proved" else f"{run.status}: the schemes need an optimum")
        show_proof(model, from_document(model, run.certificate), None)
        return
    if run.status == "steps":
        say(f"steps: all {len(run.steps)} are done. x is the last iterate, and is not proved.")
    else:
        say(f"limit: {run.reason}.")
        say(f"x is the last iterate, and is not proved.{_advice(run)}")
    entries = islice(zip(model.column_names, run.x or ()), _SHOWN_ENTRIES)
    say_table(((name, decimal_text(value)) for name, value in entries), indent="  ")
    if model.n > _SHOWN_ENTRIES:
        say(f"  ... and {model.n - _SHOWN_ENTRIES:,} more; --json has them all")


def _advice(run: Run) -> str:
    step = run.unfinished
    if step is not None and run.limit == "precision" and step.target2:
        return " With --arithmetic auto and no --digits, the precision rises as needed."
    if step is not None and step.sweeps > 10_000:
        return " Where SOR is this slow, try --inner newton."
    return ""


def show_grade(grade: TraceGrade) -> None:
    rows: list[Sequence[str]] = [("i", "epsilon", "r", "target", "distance", "bound (3.26)")]
    rows += [
        (
            str(index),
            decimal_text(step.epsilon, 3),
            *map(_root, (step.residual2, step.target2, step.distance2)),
            _root(step.bound2, "up"),
        )
        for index, step in enumerate(grade.steps)
    ]
    say_table(rows)
    say()
    if grade.passed:
        bound = " and (3.26)" if grade.steps[0].bound2 is not None else "; (3.26) needs b nonzero"
        say(f"passed: every step keeps to (3.14), the schedule{bound}.")
    for fault in grade.faults:
        say(f"failed: step {fault.step} breaks ({fault.equation}): {fault.reason}.")


def _root(square: Fraction | None, rounding: Rounding = "nearest") -> str:
    return "-" if square is None else sqrt_text(square, 3, rounding)
