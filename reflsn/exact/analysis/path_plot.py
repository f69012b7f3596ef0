"""The picture of a path against ε, with a scheme's iterates beside it."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from gmpy2 import mpq

from reflsn import plotting
from reflsn.certificates.document import read_number, read_vector
from reflsn.certificates.path import PathPoint
from reflsn.formats.json_text import check_version, parse_json
from reflsn.formats.source import read_source
from reflsn.model.errors import CertificateError, InputError
from reflsn.model.numbers import ONE, Q, exact, log2, quoted, to_float
from reflsn.model.problem import Problem
from reflsn.model.sparse import add_multiple, dot
from reflsn.plotting import COLOURS

# The curves are drawn through so many values of ε, besides the breakpoints.
_SAMPLES = 200
# The axis runs on by this factor past the first and the last ε of interest.
_MARGIN = 8
_NAMED_COLUMNS, _LONGEST_NAME = 6, 16
_RUN_VERSION = 1


class SchemeIterate(NamedTuple):
    epsilon: Q
    x: Sequence[Q]
    residual2: Q


def iterates_of(run: Any, problem: Problem) -> list[SchemeIterate]:
    """The steps of a run on this problem, given as a result or as the path of its JSON."""
    if run is None:
        return []
    if isinstance(run, (str, os.PathLike)):
        return _read_iterates(run, problem)
    if getattr(getattr(run, "form", None), "source", None) != problem:
        raise InputError(
            f"run is {quoted(run)}. Give a result of schemes.iterate on the same problem."
        )
    return [
        SchemeIterate(exact(step.epsilon), list(map(exact, step.x)), exact(step.residual2))
        for step in run.steps
    ]


def _read_iterates(path: str | os.PathLike[str], problem: Problem) -> list[SchemeIterate]:
    document = parse_json(read_source(path))
    is_run = isinstance(document, Mapping) and document.get("format") == "reflsn-run"
    if not (is_run and isinstance(document, Mapping) and isinstance(document.get("steps"), list)):
        raise InputError(f"{path}: this is no run. Give what `reflsn iterate -o` has saved.")
    try:
        check_version(document, _RUN_VERSION)
        return [
            _read_step(step, f"steps[{k}]", problem) for k, step in enumerate(document["steps"])
        ]
    except (CertificateError, InputError) as error:
        raise InputError(f"{path}: {error}") from None


def _read_step(step: object, where: str, problem: Problem) -> SchemeIterate:
    if not isinstance(step, Mapping):
        raise InputError(f"{where} is not an object")
    epsilon, residual2 = (
        read_number(step.get(f), f"{where}: {f}") for f in ("epsilon", "residual2")
    )
    if epsilon <= 0 or residual2 < 0:
        raise InputError(f"{where} needs epsilon > 0 and residual2 >= 0")
    x = read_vector(step.get("x"), f"{where}: x", problem.column_names)
    if len(step["x"]) != problem.n:
        raise InputError(f"{where}: x lacks some of the model's columns")
    return SchemeIterate(epsilon, x, residual2)


def draw_path(
    problem: Problem,
    points: Sequence[PathPoint],
    x_at: Callable[[Q], Sequence[Q]],
    iterates: Sequence[SchemeIterate],
) -> Any:
    """Four panels against a falling ε: the columns, the value, the norm, and the distance to x̄."""
    figure, panels = plotting.new_figure(2, rows=2)
    columns, value, norm, distance = panels
    ts = _samples([point.t for point in points[1:]], [1 / step.epsilon for step in iterates])
    curve = _Points([-plotting.log10(t) for t in ts], list(map(x_at, ts)))
    steps = _Points([plotting.log10(s.epsilon) for s in iterates], [s.x for s in iterates])
    optimum = points[-1].x

    def log_distance(x: Sequence[Q]) -> float:
        difference = add_multiple(x, -ONE, optimum)
        return plotting.log10(dot(difference, difference)) / 2

    _draw_columns(columns, problem.column_names, curve, steps)
    for axes, title, measure in (
        (value, "Objective", lambda x: to_float(problem.objective(x))),
        (norm, "2-norm", lambda x: math.hypot(*map(to_float, x))),
        (distance, r"Distance to $\bar x$, which is 0 from $\bar\varepsilon$ on", log_distance),
    ):
        axes.set_title(title)
        axes.plot(*curve.measured(measure), color=COLOURS[0], label="the path, whose residual is 0")
        if iterates:
            axes.plot(*steps.measured(measure), "o", color=COLOURS[1], ms=4, label="iterate")
    if iterates:
        residuals = plotting.root_log10s(step.residual2 for step in iterates)
        distance.plot(steps.log_epsilons, residuals, "x:", color=COLOURS[3], label="its residual")
    for axes in panels:
        if t_bar := points[-1].t:
            line = {"color": COLOURS[2], "linestyle": "--", "linewidth": 1}
            label = r"$\bar\varepsilon$" if axes is distance else None
            axes.axvline(-plotting.log10(t_bar), label=label, **line)
        axes.set_xlim(curve.log_epsilons[-1], curve.log_epsilons[0])
        plotting.decade_ticks(axes.xaxis)
        axes.invert_xaxis()
        axes.set_xlabel("ε")
    plotting.decade_ticks(distance.yaxis)
    distance.legend(frameon=False, fontsize="small")
    name = plotting.label(problem.name[:60]) or "The model"
    figure.suptitle(rf"{name}: the minimiser of $cx + \varepsilon\|x\|^2/2$")
    return figure


class _Points(NamedTuple):
    log_epsilons: list[float]
    xs: list[Sequence[Q]]

    def measured(self, measure: Callable[[Sequence[Q]], float]) -> tuple[list[float], list[float]]:
        return self.log_epsilons, list(map(measure, self.xs))

    def column(self, j: int) -> tuple[list[float], list[float]]:
        return self.measured(lambda x: to_float(x[j]))


def _samples(breakpoints: Sequence[Q], others: Sequence[Q]) -> list[Q]:
    """Rising values of t = 1/ε: the breakpoints, and others evenly spaced in log t."""
    known = [*breakpoints, *others] or [ONE]
    low, high = log2(min(known) / _MARGIN), log2(max(known) * _MARGIN)
    exponents = (low + (high - low) * k / _SAMPLES for k in range(_SAMPLES + 1))
    return sorted({*breakpoints, *(mpq(2 ** (e % 1)) * mpq(2) ** math.floor(e) for e in exponents)})


def _draw_columns(axes: Any, names: Sequence[str], curve: _Points, steps: _Points) -> None:
    """The columns that move most have a colour and a name, and the others are grey."""
    spans = [max(values) - min(values) for values in zip(*curve.xs)]
    order = sorted(range(len(names)), key=spans.__getitem__, reverse=True)
    axes.set_title("Columns")
    for j in order[_NAMED_COLUMNS:]:
        axes.plot(*curve.column(j), color="0.8", linewidth=0.7)
    lines = []
    for j, colour in zip(order[:_NAMED_COLUMNS], COLOURS):
        lines += axes.plot(*curve.column(j), color=colour)
        axes.plot(*steps.column(j), "o", color=colour, ms=3)
    if lines:
        labels = [plotting.label(names[j][:_LONGEST_NAME]) for j in order[:_NAMED_COLUMNS]]
        axes.legend(lines, labels, frameon=False, fontsize="small", ncols=2)
