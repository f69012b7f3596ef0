"""Compare each solver with an earlier study, and hold it to limits on its digits."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from reflsn.model.errors import InputError
from reflsn.studies import results
from reflsn.studies.folder import EarlierStudy
from reflsn.studies.models import StudyModel
from reflsn.studies.plan import Task
from reflsn.studies.results import DEFAULT, Row, RunResult, has_failed

# An exact optimum counts as this many digits, so that a last bit is not an infinite loss.
_DIGITS_OF_A_DOUBLE = 16


@dataclass(frozen=True)
class Setback:
    """A solver's run on a model that is worse than the baseline's, or has too few digits.

    `before` and `now` are the correct digits, "exact", or the failure. `before` is empty if the
    baseline has no such run. `fails_gate` says whether it is past `max_loss` or `min_digits`.
    """

    model: str
    solver: str
    tolerance: str
    before: str
    now: str
    loss: float
    fails_gate: bool


@dataclass(frozen=True)
class Gate:
    """`partners` gives the baseline's name for each solver that it has too."""

    baseline: EarlierStudy | None
    partners: Mapping[str, str]
    max_loss: int | None
    min_digits: int | None

    def earlier(self, task: Task) -> RunResult | None:
        """The baseline's exact solve, or its run of the same solver, on the same model."""
        if self.baseline is None or not (task.solver or task.part == "solve"):
            return None
        if task.solver is None:
            return self.baseline.run(task.model)
        partner = self.partners.get(task.solver.name)
        return None if partner is None else self.baseline.run(task.model, partner)

    def setbacks(self, outcomes: Mapping[Task, RunResult], tasks: Sequence[Task]) -> list[Setback]:
        """The worst of each run, with those that fail the gate first, and then by their loss."""
        found = []
        for task in filter(lambda task: task.solver, tasks):
            if each := list(self._of_run(task, outcomes[task])):
                found.append(max(each, key=lambda setback: (setback.fails_gate, setback.loss)))
        return sorted(found, key=lambda setback: (not setback.fails_gate, -setback.loss))

    def unmatched(self, tasks: Sequence[Task]) -> int:
        """How many of the solvers' runs the baseline has nothing to compare with."""
        return sum(self.earlier(task) is None for task in tasks if task.solver)

    def _of_run(self, task: Task, outcome: RunResult) -> Iterator[Setback]:
        earlier = self.earlier(task)
        old_rows = {row["tolerance"]: row for row in earlier.rows} if earlier else {}
        is_refused = outcome.status == results.NOT_APPLICABLE
        for row in [{"tolerance": DEFAULT, "answer": "unsupported"}] * is_refused or outcome.rows:
            old = old_rows.get(row["tolerance"])
            loss = 0 if old is None else _loss(old, row)
            is_short = self._has_too_few_digits(row)
            has_begun_to_fail = old is not None and has_failed(row) and not has_failed(old)
            if loss > 0 or is_short or has_begun_to_fail:
                fails = is_short or (self.max_loss is not None and loss > self.max_loss)
                names = task.model.name, str(task.solver), row["tolerance"]
                yield Setback(*names, "" if old is None else _text(old), _text(row), loss, fails)

    def _has_too_few_digits(self, row: Row) -> bool:
        """A looser tolerance is meant to give fewer, so only the default settings count."""
        if self.min_digits is None or row["tolerance"] != DEFAULT or row["answer"] == "unsupported":
            return False
        return _digits(row) < self.min_digits


def gate_for(
    baseline: EarlierStudy | None,
    models: Sequence[StudyModel],
    solvers: Sequence[str],
    max_loss: int | None,
    min_digits: int | None,
) -> Gate:
    """A gate that would compare nothing is an error, since it could only pass."""
    if max_loss is not None and baseline is None:
        raise InputError("`max_loss=` needs an earlier study to compare with. Give `baseline=`.")
    if (max_loss, min_digits) != (None, None) and not solvers:
        raise InputError("a limit on digits is for the part solvers, which this study lacks.")
    partners: dict[str, str] = {}
    if baseline is not None:
        partners = {name: name for name in solvers if name in baseline.solvers}
        new = [name for name in solvers if name not in partners]
        old = [name for name in baseline.solvers if name not in partners]
        if len(new) == len(old) == 1:  # It is the same solver under another name.
            partners[new[0]] = old[0]
        has_model = any(model.digest in baseline.models for model in models)
        if max_loss is not None and not (partners and has_model):
            lacked = "solver" if has_model else "model"
            raise InputError(f"the baseline {baseline.path} has no {lacked} of this study.")
    return Gate(baseline, partners, max_loss, min_digits)


def _digits(row: Row) -> float:
    """Infinite for a right claim that there is no optimum, and minus infinity for no answer."""
    if row["answer"] == "optimal" and row.get("correct_digits"):
        return float(row["correct_digits"])
    return -math.inf if has_failed(row) or row["answer"] == "unsupported" else math.inf


def _loss(old: Row, new: Row) -> float:
    before, now = _digits(old), _digits(new)
    if before <= now:
        return 0
    return (max(_DIGITS_OF_A_DOUBLE, now) if before == math.inf else before) - now


def _text(row: Row) -> str:
    verdict, digits = row.get("verdict"), row.get("correct_digits")
    if row["answer"] == "optimal" and digits:
        digits = "exact" if digits == "inf" else digits
        return digits if verdict == results.RIGHT else f"{digits}, {verdict}"
    if verdict == "wrong status":
        return f"wrongly {row['answer']}"
    return "no usable point" if row["answer"] == "optimal" and has_failed(row) else row["answer"]
