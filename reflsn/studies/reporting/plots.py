"""A study's figures. Each axis holds logarithms, so an error of any size has its place."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, cycle
from typing import Any

from reflsn import plotting
from reflsn.model.deadline import Deadline
from reflsn.plotting import COLOURS
from reflsn.studies import results
from reflsn.studies.reporting.digits_plot import digits_figure
from reflsn.studies.reporting.marks import GREY, column, curve, finished, mark_threshold, stacked
from reflsn.studies.reporting.overview import (
    INNER_NAMES,
    PATH_NAMES,
    SECTIONS,
    SYMBOLS,
    Overview,
    arithmetic_name,
    clipped,
    ratios,
)
from reflsn.studies.reporting.solver_plots import (
    digits_by_tolerance,
    has_digits,
    profile_figure,
    tolerance_figure,
)
from reflsn.studies.results import Record
from reflsn.studies.runs.tightness import equation_order
from reflsn.studies.settings import RATIONAL
from reflsn.testing.answer import ignoring_warnings

MOST_MODELS = 12
_MANY_MODELS = 5
_USUAL = {"11": 4, "24": 3, "53": 1, "113": 0, "256": 2, RATIONAL: 6}
_EQUATIONS = ("2.7", "2.13", "2.15", "2.19", "3.6", "3.8", "3.9", "3.19", "3.26")
_INNER_TITLES = {"sor": "with successive over-relaxation (SOR)", "newton": "with Newton's method"}
_TITLE_LENGTH = 50


@dataclass(frozen=True)
class Plot:
    """`model` is the number of the model that it shows, or 0 for all of them."""

    model: int
    part: str
    name: str
    title: str
    svg: bytes


_Figure = tuple[str, str, Callable[[], Any]]


def draw_plots(views: Sequence[Overview], deadline: Deadline) -> Iterator[Plot]:
    """In the page's order: for each part, a figure of all the models and then their own."""
    for part in SECTIONS:
        figures = [(0, *each) for each in _shared_figures(views, part)]
        for view in views[:MOST_MODELS]:
            for stem, title, draw in _model_figures(view, part):
                title = f"{clipped(view.name, 30)}: {title}"
                figures.append((view.number, f"m{view.number}-{stem}", title, draw))
        if part == "solvers" and (sweeps := digits_by_tolerance(views)):
            title = "The digits that each solver gets, against those asked for"
            figures.append(
                (0, f"{part}-tolerances", title, partial(tolerance_figure, sweeps, len(views) == 1))
            )
        for model, name, title, draw in figures:
            deadline.report(f"drawing {name}.svg")
            with ignoring_warnings():  # Of a glyph that the font lacks. The page has the name.
                figure = draw()
                lines = map(plotting.label, textwrap.wrap(title, _TITLE_LENGTH))
                figure.suptitle("\n".join(lines), fontsize=11)
                svg = plotting.figure_bytes(figure, "svg")
            yield Plot(model, part, name, title, svg)


def _shared_figures(views: Sequence[Overview], part: str) -> Iterator[_Figure]:
    measured = [view for view in views if view.measured(part)]
    if part == "solvers" and len(measured) >= _MANY_MODELS and has_digits(measured):
        title = "The share of models on which each solver gets at least d digits"
        yield f"{part}-profile", title, partial(profile_figure, measured)
    if part == "solvers" and len(measured) > 1:
        title = f"Correct digits with default settings, on {len(measured)} models"
        yield part, title, partial(digits_figure, measured)
    if part == "precision" and len(measured) > 1:
        title = f"The least error at each precision, on {len(measured)} LPs"
        yield part, title, partial(_across_models, measured)


def _model_figures(view: Overview, part: str) -> Iterator[_Figure]:
    if not (runs := view.measured(part)):
        return
    if part == "solvers":
        yield part, "correct digits with default settings", partial(digits_figure, [view])
    elif part == "precision":
        yield part, "where each precision stalls", partial(_precision, view)
    elif part == "tightness":
        if runs := list(filter(ratios, runs)):
            yield part, "each bound over the true distance", partial(_tightness, runs)
    else:
        if runs := view.series("scheme"):
            yield f"{part}-scheme", "the two schemes, by step", partial(_schemes, runs, _by_step)
            yield f"{part}-work", "the two schemes, by work", partial(_schemes, runs, _by_work)
        for varied, symbol in SYMBOLS.items():
            if len(runs := view.series(varied)) > 1:
                title = f"the linear scheme with {INNER_NAMES[runs[0]['inner']]}, over {symbol}"
                yield f"{part}-{varied}", title, partial(_parameter, runs, varied)


def _precision(view: Overview) -> Any:
    inners = list(dict.fromkeys(run["inner"] for run in view.measured("precision")))
    figure, panels = stacked(len(inners))
    colours = _colours(list(map(str, view.settings.bits)))
    for axes, inner in zip(panels, inners):
        runs = view.measured("precision", inner=inner)
        # The lines coincide until one stalls, so each is drawn over those that go further.
        for place, run in enumerate(runs):
            name, colour = arithmetic_name(run["bits"]), colours[run["bits"]]
            curve(axes, _least_so_far(run), "step", colour, name, zorder=3 - place / len(runs))
        mark_threshold(axes, runs)
        axes.set(title=_INNER_TITLES[inner], xlabel="step", ylabel="least error so far")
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


def _schemes(runs: Sequence[Record], draw: Callable[..., None]) -> Any:
    """A panel for each scheme, since their errors differ by hundreds of decades."""
    schemes = list(dict.fromkeys(run["scheme"] for run in runs))
    figure, panels = stacked(len(schemes))
    inners = list(dict.fromkeys(run["inner"] for run in runs))
    for axes, scheme in zip(panels, schemes):
        chosen = [run for run in runs if run["scheme"] == scheme]
        looks = [(INNER_NAMES[run["inner"]], COLOURS[inners.index(run["inner"])]) for run in chosen]
        draw(axes, chosen, looks)
        axes.set_title(scheme)
    return finished(figure)


def _parameter(runs: Sequence[Record], varied: str) -> Any:
    figure, panels = stacked(2)
    looks = list(zip((f"{SYMBOLS[varied]} = {run[varied]}" for run in runs), cycle(COLOURS)))
    _by_step(panels[0], runs, looks)
    _by_work(panels[1], runs, looks)
    return finished(figure)


def _by_step(axes: Any, runs: Sequence[Record], looks: Sequence[tuple[str, str]]) -> None:
    """The error under its envelope. `looks` has each run's name and colour."""
    is_shared = len({(run["mu"], run["nu"]) for run in runs}) == 1
    # Runs that the first release stored have the paper's envelope alone.
    is_sharp = any(row["envelope_sharp"] for run in runs for row in run.rows)
    envelope, constant = ("envelope_sharp", "σ*") if is_sharp else ("envelope", "σ")
    for run, (name, colour) in zip(runs, looks):
        curve(axes, run, "step", colour, name)
        if rows := [row for row in run.rows if row[envelope]]:
            line = column(rows, "step"), column(rows, f"log10_{envelope}")
            axes.plot(*line, "--", color=GREY if is_shared else colour, linewidth=1)
    if any(row[envelope] for run in runs for row in run.rows):
        axes.plot([], "--", color=GREY, linewidth=1, label=f"envelope, with {constant}", gid="key")
    mark_threshold(axes, runs)
    axes.set(xlabel="step", ylabel="error")


def _by_work(axes: Any, runs: Sequence[Record], looks: Sequence[tuple[str, str]]) -> None:
    for run, (name, colour) in zip(runs, looks):
        curve(axes, run, "sweeps", colour, name)
    units = {"sweeps" if run["inner"] == "sor" else "Newton steps" for run in runs}
    axes.set(xlabel=f"{' or '.join(sorted(units, reverse=True))} so far", ylabel="error")
    if len(units) > 1:
        axes.set_xscale("symlog", linthresh=1)
        axes.set_xlim(left=0)


def _across_models(views: Sequence[Overview]) -> Any:
    settings = views[0].settings
    figure, panels = stacked(len(settings.inner))
    names = list(map(str, settings.bits))
    for axes, inner in zip(panels, settings.inner):
        for place, view in enumerate(views):
            shift = 0.5 * place / (len(views) - 1) - 0.25
            for run in view.measured("precision", inner=inner):
                _dot(axes, names.index(run["bits"]) + shift, run)
        axes.set(title=_INNER_TITLES[inner], ylabel="least error")
        axes.set_xlim(-0.5, len(names) - 0.5)
    finished(figure)
    for axes in panels:
        axes.set_xticks(range(len(names)), list(map(arithmetic_name, names)), fontsize=8)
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
    figure, panels = stacked(len(runs))
    styles = dict(zip(_EQUATIONS, zip(cycle(COLOURS), "osD^vP*x+")))
    shown = {equation for run in runs for equation in ratios(run)}
    for axes, run in zip(panels, runs):
        for equation in sorted(shown, key=equation_order):
            (colour, marker), rows = styles[equation], ratios(run).get(equation, [])
            line = column(rows, "log10_error"), column(rows, "log10_ratio")
            look = {"color": colour, "marker": marker, "fillstyle": "none", "linewidth": 1.2}
            axes.plot(*line, label=f"({equation})", **look)
        axes.axhline(0, color=GREY, linewidth=0.8)
        axes.set(title=f"at {PATH_NAMES[run['path']]}", xlabel="true distance")
        axes.set_ylabel("bound / true distance")
    finished(figure, across=4)
    for axes in panels:
        plotting.decade_ticks(axes.xaxis)
        axes.locator_params(axis="x", nbins=6)
        axes.invert_xaxis()
    return figure
