"""A study's figures. Each axis holds logarithms, so an error of any size has its place."""

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, cycle
from typing import Any

from reflsn import plotting
from reflsn.plotting import COLOURS
from reflsn.studies import results
from reflsn.studies.reporting.marks import GREY, column, curve, finished, mark_threshold
from reflsn.studies.reporting.overview import (
    INNER_NAMES,
    PATH_NAMES,
    SYMBOLS,
    Overview,
    arithmetic_name,
    ratios,
    short,
    solver_cell,
    tolerance_name,
)
from reflsn.studies.results import Record
from reflsn.studies.runs.tightness import equation_order
from reflsn.studies.settings import RATIONAL

MOST_MODELS = 12
_USUAL = {"11": 4, "24": 3, "53": 1, "113": 0, "256": 2, RATIONAL: 6}
_EQUATIONS = ("2.7", "2.13", "2.15", "2.19", "3.6", "3.8", "3.9", "3.19", "3.26")
_FULL_DIGITS = 17


@dataclass(frozen=True)
class Plot:
    """`model` is the number of the model that it shows, or 0 for all of them."""

    model: int
    part: str
    name: str
    title: str
    svg: bytes


def draw_plots(views: Sequence[Overview]) -> list[Plot]:
    """One figure of all the LPs, and the figures of each of the first models."""
    plots = []
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # The page has the name in full.
        for model, part, name, title, figure in _figures(views):
            figure.suptitle(plotting.label(title))
            plots.append(Plot(model, part, name, title, plotting.figure_bytes(figure, "svg")))
    return plots


def _figures(views: Sequence[Overview]) -> Iterator[tuple[int, str, str, str, Any]]:
    if len(measured := [view for view in views if view.measured("precision")]) > 1:
        title = f"The least error at each precision, on {len(measured)} LPs"
        yield 0, "precision", "precision", title, _across_models(measured)
    for view in views[:MOST_MODELS]:
        name = view.name if len(view.name) <= 30 else f"{view.name[:29]}…"
        for stem, title, figure in _model_figures(view):
            part = stem.partition("-")[0]
            yield view.number, part, f"m{view.number}-{stem}", f"{name}: {title}", figure


def _model_figures(view: Overview) -> Iterator[tuple[str, str, Any]]:
    if inners := list(dict.fromkeys(run["inner"] for run in view.measured("precision"))):
        solver = f", with {INNER_NAMES[inners[0]]}" if len(inners) == 1 else ""
        yield "precision", f"where each precision stalls{solver}", _precision(view, inners)
    if runs := view.series("scheme"):
        yield "convergence-scheme", "the two schemes", _schemes(view, runs)
    for varied, symbol in SYMBOLS.items():
        if len(runs := view.series(varied)) > 1:
            title = f"the linear scheme with {INNER_NAMES[runs[0]['inner']]}, over {symbol}"
            yield f"convergence-{varied}", title, _parameter(view, runs, varied)
    if runs := [run for run in view.measured("tightness") if ratios(run)]:
        yield "tightness", "each bound over the true distance", _tightness(runs)
    if runs := view.measured("solvers"):
        yield "solvers", "correct digits", _solvers(view, runs)


def _precision(view: Overview, inners: Sequence[str]) -> Any:
    figure, panels = plotting.new_figure(len(inners))
    colours = _colours(list(map(str, view.settings.bits)))
    for axes, inner in zip(panels, inners):
        runs = view.measured("precision", inner=inner)
        # The lines coincide until one stalls, so each is drawn over those that go further.
        for place, run in enumerate(runs):
            name, colour = arithmetic_name(run["bits"]), colours[run["bits"]]
            curve(axes, _least_so_far(run), "step", colour, name, zorder=3 - place / len(runs))
        mark_threshold(axes, view, runs)
        axes.set_xlabel("step i")
        if len(inners) > 1:
            axes.set_title(f"inner solver: {INNER_NAMES[inner]}")
    panels[0].set_ylabel("least error so far")
    return finished(figure)


def _least_so_far(run: Record) -> Record:
    """Newton overshoots some targets by far, so that its error rises and falls."""
    heights = accumulate((float(row["log10_error"]) for row in run.rows), min)
    rows = [row | {"log10_error": str(height)} for row, height in zip(run.rows, heights)]
    return Record(run.cells, rows)


def _colours(precisions: Sequence[str]) -> dict[str, str]:
    """A usual precision has the same colour in every study."""
    taken = {bits: COLOURS[_USUAL[bits]] for bits in precisions if bits in _USUAL}
    spare = cycle([colour for colour in COLOURS if colour not in taken.values()])
    return {bits: taken.get(bits) or next(spare) for bits in precisions}


def _schemes(view: Overview, runs: Sequence[Record]) -> Any:
    """A row for each scheme, since their errors differ by hundreds of decades."""
    schemes = list(dict.fromkeys(run["scheme"] for run in runs))
    figure, panels = plotting.new_figure(2 * len(schemes))
    figure.set_size_inches(11, 0.6 + 3.6 * len(schemes))
    grid = figure.add_gridspec(len(schemes), 2)
    for place, axes in enumerate(panels):
        axes.set_subplotspec(grid[place])
    for row, scheme in enumerate(schemes):
        chosen = [run for run in runs if run["scheme"] == scheme]
        names = [INNER_NAMES[run["inner"]] for run in chosen]
        _against_both(panels[2 * row : 2 * row + 2], view, chosen, names)
        panels[2 * row].set_title(f"{scheme}, by step")
        panels[2 * row + 1].set_title(f"{scheme}, by work")
    return finished(figure, legends=panels[::2])


def _parameter(view: Overview, runs: Sequence[Record], varied: str) -> Any:
    figure, panels = plotting.new_figure(2)
    _against_both(panels, view, runs, [f"{SYMBOLS[varied]} = {run[varied]}" for run in runs])
    return finished(figure, legends=panels[:1])


def _against_both(
    panels: Sequence[Any], view: Overview, runs: Sequence[Record], names: Sequence[str]
) -> None:
    """The error against the step, under its envelope, and against the work done so far."""
    by_step, by_work = panels
    is_shared = len({(run["mu"], run["nu"]) for run in runs}) == 1
    # Runs that the first release stored have the paper's envelope alone.
    is_sharp = any(row["envelope_sharp"] for run in runs for row in run.rows)
    envelope, constant = (
        ("envelope_sharp", "reflsn's σ*") if is_sharp else ("envelope", "the paper's σ")
    )
    for run, name, colour in zip(runs, names, cycle(COLOURS)):
        curve(by_step, run, "step", colour, name + _rate_text(run))
        curve(by_work, run, "sweeps", colour, None)
        if rows := [row for row in run.rows if row[envelope]]:
            line = column(rows, "step"), column(rows, f"log10_{envelope}")
            by_step.plot(*line, "--", color=GREY if is_shared else colour, linewidth=1)
    if any(row[envelope] for run in runs for row in run.rows):
        by_step.plot([], "--", color=GREY, linewidth=1, label=f"envelope, with {constant}")
    mark_threshold(by_step, view, runs)
    by_step.set(xlabel="step i", ylabel="error")
    units = {"sweeps" if run["inner"] == "sor" else "Newton steps" for run in runs}
    by_work.set_xlabel(f"{' or '.join(sorted(units, reverse=True))} so far")
    if len(units) > 1:
        by_work.set_xscale("symlog", linthresh=1)
        by_work.set_xlim(left=0)


def _rate_text(run: Record) -> str:
    kind = "rate" if run["proved_rate"] else "order"
    return (
        f": {kind} {short(run[f'observed_{kind}']) or 'not seen'}, proved {run[f'proved_{kind}']}"
    )


def _across_models(views: Sequence[Overview]) -> Any:
    settings = views[0].settings
    figure, panels = plotting.new_figure(len(settings.inner))
    names = list(map(str, settings.bits))
    for axes, inner in zip(panels, settings.inner):
        for place, view in enumerate(views):
            shift = 0.5 * place / (len(views) - 1) - 0.25
            for run in view.measured("precision", inner=inner):
                _dot(axes, names.index(run["bits"]) + shift, run)
        axes.set(title=f"inner solver: {INNER_NAMES[inner]}", ylabel="least error")
        axes.set_xlim(-0.5, len(names) - 0.5)
    finished(figure)
    for axes in panels:
        axes.set_xticks(range(len(names)), list(map(arithmetic_name, names)))
    return figure


def _dot(axes: Any, place: float, run: Record) -> None:
    if run["least_error"] == "0":
        floor = {"transform": axes.get_xaxis_transform(), "clip_on": False}
        axes.plot(place, 0, "v", color=COLOURS[2], label="reaches exactly 0", **floor)
        return
    marks = {results.STALLED: ("X", 1, "stalls"), results.DONE: ("o", 0, "still going")}
    marker, colour, meaning = marks.get(run["status"], ("s", 4, "out of budget or time"))
    axes.plot(place, float(run["log10_least_error"]), marker, color=COLOURS[colour], label=meaning)


def _tightness(runs: Sequence[Record]) -> Any:
    figure, panels = plotting.new_figure(len(runs))
    figure.set_figwidth(min(figure.get_figwidth(), 11))
    styles = dict(zip(_EQUATIONS, zip(cycle(COLOURS), "osD^vP*x+")))
    shown = {equation for run in runs for equation in ratios(run)}
    for axes, run in zip(panels, runs):
        for equation in sorted(shown, key=equation_order):
            (colour, marker), rows = styles[equation], ratios(run).get(equation, [])
            line = column(rows, "log10_error"), column(rows, "log10_ratio")
            look = {"color": colour, "marker": marker, "fillstyle": "none", "linewidth": 1.2}
            axes.plot(*line, label=f"({equation})", **look)
        axes.axhline(0, color=GREY, linewidth=0.8)
        axes.set(title=f"along {PATH_NAMES[run['path']]}", xlabel="true distance")
    panels[0].set_ylabel("bound / true distance")
    finished(figure)
    for axes in panels:
        plotting.decade_ticks(axes.xaxis)
        axes.locator_params(axis="x", nbins=6)
        axes.invert_xaxis()
    return figure


def _solvers(view: Overview, runs: Sequence[Record]) -> Any:
    tolerances = list(dict.fromkeys(row["tolerance"] for run in runs for row in run.rows))
    figure, (axes,) = plotting.new_figure()
    figure.set_size_inches(3 + 1.3 * len(tolerances), 1.4 + 0.33 * len(runs))
    shades = [[math.nan] * len(tolerances) for _ in runs]
    for i, run in enumerate(runs):
        for j, row in enumerate(run.rows):
            shades[i][j] = digits = min(float(row["correct_digits"] or "nan"), _FULL_DIGITS)
            colour = COLOURS[1] if row["verdict"] == "wrong status" else "black"
            look = {"color": "white" if digits > 10 else colour, "fontsize": 9}
            axes.text(j, i, solver_cell(row), ha="center", va="center", **look)
    axes.imshow(shades, cmap="Blues", vmin=-1, vmax=_FULL_DIGITS + 1, aspect="auto")
    axes.set_xticks(range(len(tolerances)), list(map(tolerance_name, tolerances)))
    axes.set_yticks(range(len(runs)), [plotting.label(run["solver"]) for run in runs])
    axes.set_xlabel("tolerance")
    axes.grid(False)
    return figure
