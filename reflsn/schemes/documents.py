"""A run as JSON. docs/schemes.md defines the format, which is also that of a trace."""

import json
from collections.abc import Sequence
from dataclasses import fields, replace
from fractions import Fraction
from typing import Any

from reflsn.bounds.form import PaperForm
from reflsn.model.display import exact_text, figure_text
from reflsn.schemes.reference import Reference
from reflsn.schemes.results import Run, Step
from reflsn.schemes.schedules import Schedule

FORMAT, VERSION = "reflsn-run", 1


def scheme_document(schedule: Schedule) -> dict[str, Any]:
    values = {field.name: getattr(schedule, field.name) for field in fields(schedule)}
    texts = {key: v if isinstance(v, bool) else exact_text(v) for key, v in values.items()}
    return {"name": schedule.name} | texts


class RunText:
    """The JSON text of a run. Steps are written as they come, so a time limit leaves little."""

    def __init__(self, form: PaperForm, reference: Reference | None) -> None:
        self._form, self._reference = form, reference
        self._steps: list[str] = []

    def add(self, step: Step) -> None:
        text = json.dumps(_step_document(self._form, step, self._reference), indent=1)
        self._steps.append(text.replace("\n", "\n  "))

    def whole(self, run: Run) -> str:
        for step in run.steps[len(self._steps) :]:  # An interrupt may have come during `add`.
            self.add(step)
        text = json.dumps(run_document(replace(run, steps=()), self._reference), indent=1)
        # Only a field of the top level is indented by one space, and no string holds a line break.
        steps = "\n  " + ",\n  ".join(self._steps) + "\n " if self._steps else ""
        return text.replace('\n "steps": []', f'\n "steps": [{steps}]', 1) + "\n"


def run_document(run: Run, reference: Reference | None = None) -> dict[str, Any]:
    document: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION,
        "problem": run.form.source.name,
        "status": run.status,
        "stop": run.status,  # The first release's name for it.
        "x": None if run.x is None else _named(run.form.source.column_names, run.x),
    }
    if run.certificate is not None:
        document["certificate"] = run.certificate
        if run.status == "proved":
            document["x"] = run.certificate["x"]
    if run.limit is not None:
        document |= {"limit": run.limit, "reason": run.reason}
    document["scheme"] = scheme_document(run.scheme)
    if reference is not None:
        document["reference"] = {
            "x": _named(run.form.source.column_names, reference.constants.optimum),
            "epsilon_bar": figure_text(reference.constants.epsilon_bar),
            "first_exact_step": reference.first_exact_step,
            "sigma2": figure_text(reference.constants.sigma2),
            "beta_sharp": figure_text(reference.constants.beta_sharp),
            "sigma2_sharp": figure_text(reference.constants.sigma2_sharp),
        }
    document["steps"] = [_step_document(run.form, step, reference) for step in run.steps]
    if run.unfinished is not None:
        document["unfinished"] = _step_document(run.form, run.unfinished, None)
    return document


def _step_document(form: PaperForm, step: Step, reference: Reference | None) -> dict[str, Any]:
    document = {
        "index": step.index,
        "epsilon": exact_text(step.epsilon),
        "residual2": exact_text(step.residual2),
        "target2": exact_text(step.target2),
        "sweeps": step.sweeps,
        "arithmetic": step.arithmetic,
        "bits": step.bits,
        "u": _named(form.problem.row_names, step.u),
        "v": _named(form.problem.column_names, step.v),
        "x": _named(form.source.column_names, step.x),
    }
    if reference is not None:
        document["error2"] = exact_text(reference.error2(step))
        document["bound2"] = figure_text(reference.bound2(step))
        document["bound2_sharp"] = figure_text(reference.sharp_bound2(step))
    return document


def _named(names: Sequence[str], values: Sequence[Fraction]) -> dict[str, str]:
    """Most of a large iterate is 0, which is quick to write."""
    return {name: exact_text(value) if value else "0" for name, value in zip(names, values)}
