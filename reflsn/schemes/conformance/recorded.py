"""Read a recorded sequence of (ε, u, v), which any program may have written."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

from reflsn.bounds.form import PaperForm
from reflsn.formats.json_text import JsonNumber, check_version, parse_json
from reflsn.formats.source import read_source
from reflsn.model import arrays
from reflsn.model.errors import InputError
from reflsn.model.numbers import ZERO, Floats, Q, check_floats, exact, quoted, to_float
from reflsn.model.options import one_of
from reflsn.schemes.documents import FORMAT, VERSION, run_document
from reflsn.schemes.results import Run
from reflsn.schemes.schedules import KINDS, Schedule


class Figure(NamedTuple):
    """A recorded number. One that was written as a decimal or a bare number may be rounded."""

    value: Q
    is_rounded: bool


@dataclass(frozen=True)
class RecordedStep:
    epsilon: Figure
    u: list[Q]
    v: list[Q]
    x: list[Figure] | None
    residual2: Figure | None


@dataclass(frozen=True)
class Recording:
    """`scheme` holds what the trace states of its schedule: a name, and parameters.

    `start_residual2` is r₀², where that is known without a `start`.
    """

    scheme: dict[str, Any]
    start: tuple[list[Q], list[Q]] | None
    steps: list[RecordedStep]
    start_residual2: Q | None = None


def read_recording(form: PaperForm, trace: Any) -> Recording:
    """A trace from a `Run`, a file's path, or the mapping or list that such a file holds."""
    if isinstance(trace, Run):
        if trace.form.source != form.source:
            raise InputError("trace is a run on another model. Give the model that it ran on.")
        if not trace.steps:
            raise InputError("trace is a run that ended before its first step: nothing to grade.")
        recording = _Reader(form).recording(run_document(trace))
        return replace(recording, start_residual2=exact(trace.start_residual2))
    if not isinstance(trace, str | os.PathLike):
        return _Reader(form).recording(trace)
    source = read_source(trace)
    content = parse_json(source)
    try:
        return _Reader(form).recording(content)
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None


def stated_schedule(stated: Mapping[str, Any]) -> Schedule:
    """The schedule for a name and parameters. Those of the other scheme are left out."""
    name = stated.get("name", "linear")
    one_of(name, "the scheme's name", tuple(KINDS))
    kind = KINDS[name]
    return kind(**{f.name: stated[f.name] for f in fields(kind) if f.name in stated})


class _Reader:
    def __init__(self, form: PaperForm) -> None:
        self._form = form
        self._floats: Floats = "decimal"

    def recording(self, content: Any) -> Recording:
        document = content if isinstance(content, Mapping) else {"steps": content}
        if document.get("format", FORMAT) != FORMAT:
            raise InputError(f"format is {quoted(document['format'])}, not '{FORMAT}'.")
        check_version(document, VERSION)
        self._floats = document.get("floats", "decimal")
        check_floats(self._floats)
        steps = document.get("steps")
        if not isinstance(steps, list | tuple) or not steps:
            raise InputError("it has no steps. Give a list of objects with epsilon, u and v.")
        start = document.get("start")
        return Recording(
            self._scheme(document.get("scheme", {})),
            None if start is None else self._pair(self._object(start, "start", "u", "v"), "start"),
            [self._step(step, f"step {index}") for index, step in enumerate(steps)],
        )

    def _scheme(self, value: Any) -> dict[str, Any]:
        stated = dict(self._object({"name": value} if isinstance(value, str) else value, "scheme"))
        known = {"name"} | {field.name for kind in KINDS.values() for field in fields(kind)}
        for key in stated:
            if key not in known:
                raise InputError(f"scheme has {quoted(key)}, which is no parameter of a scheme.")
            if key not in ("name", "literal"):
                _refuse_bool(stated[key], f"{key} of scheme")
        return stated

    def _step(self, value: Any, where: str) -> RecordedStep:
        step = self._object(value, where, "epsilon", "u", "v")
        x, residual2 = step.get("x"), step.get("residual2")
        return RecordedStep(
            self._figure(step["epsilon"], f"epsilon of {where}"),
            *self._pair(step, where),
            None if x is None else self._vector(x, f"x of {where}", self._form.source.column_names),
            None if residual2 is None else self._figure(residual2, f"residual2 of {where}"),
        )

    def _pair(self, holder: Mapping[str, Any], where: str) -> tuple[list[Q], list[Q]]:
        problem = self._form.problem
        u = self._vector(holder["u"], f"u of {where}", problem.row_names)
        v = self._vector(holder["v"], f"v of {where}", problem.column_names)
        return [figure.value for figure in u], [figure.value for figure in v]

    def _object(self, value: Any, where: str, *required: str) -> Mapping[str, Any]:
        if not isinstance(value, Mapping):
            raise InputError(f"{where} is {quoted(value)}. Give an object.")
        for key in required:
            if key not in value:
                raise InputError(f"{where} has no {key}.")
        return value

    def _vector(self, value: Any, where: str, names: Sequence[str]) -> list[Figure]:
        if isinstance(value, Mapping):
            if unknown := value.keys() - set(names):
                first = next(name for name in value if name in unknown)
                example = f", such as {quoted(names[0])}" if names else ""
                raise InputError(f"{where} names {quoted(first)}. Give the model's names{example}.")
            absent = Figure(ZERO, any(map(_may_be_rounded, value.values())))
            return [
                self._figure(value[name], f"{where} at {quoted(name)}") if name in value else absent
                for name in names
            ]
        listed = arrays.entries(value, where)
        if len(listed) != len(names):
            raise InputError(f"{where} has {len(listed)} entries but needs {len(names)}.")
        return [self._figure(entry, f"{where} at [{k}]") for k, entry in enumerate(listed)]

    def _figure(self, value: Any, where: str) -> Figure:
        _refuse_bool(value, where)
        number = exact(value, where, self._floats)
        if self._floats == "binary" and isinstance(value, JsonNumber):
            if math.isinf(to_float(number)):
                raise InputError(f"{where} is {quoted(value)}, which is too large for a double.")
            number = exact(to_float(number), where, "binary")
        return Figure(number, _may_be_rounded(value))


def _may_be_rounded(value: Any) -> bool:
    if isinstance(value, str):
        return isinstance(value, JsonNumber) or any(mark in value for mark in ".eE")
    return not hasattr(value, "denominator")


def _refuse_bool(value: Any, where: str) -> None:
    if isinstance(value, bool):
        raise InputError(f"{where} is {value}. Give a number.")
