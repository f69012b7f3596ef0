"""A study's figures. Each axis holds logarithms, so an error of any size has its place."""

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, cycle
from typing import Any

from reflsn.schemes import plotting
from reflsn.schemes.plotting import COLOURS
from reflsn.studies import results
from reflsn.studies.overview import (
    INNER_NAMES,
    PATH_NAMES,
    SYMBOLS,
    Overview,
    arithmetic_name,
    ratios,
    short,
)
from reflsn.studies.results import Record, Row
from reflsn.studies.solver_runs import DEFAULT
from reflsn.studies.tightness import equation_order

MOST_MODELS = 12
_ERROR = "error"
_GREY = "0.35"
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
    if view.measured("precision"):
        yield "precision", "where each precision stalls", _precision(view)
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


def _precision(view: Overview) -> Any:
    inners = [inner for inner in view.settings.inner if view.measured("precision", inner=inner)]
    figure, panels = plotting.new_figure(len(inners))
    colours = dict(zip(map(str, view.settings.bits), cycle(_in_order(len(view.settings.bits)))))
    for axes, inner in zip(panels, inners):
        runs = view.measured("precision", inner=inner)
        # The lines coincide until one stalls, so each is drawn over those that go further.
        for place, run in enumerate(runs):
            name, colour = arithmetic_name(run["bits"]), colours[run["bits"]]
            _curve(axes, _least_so_far(run), "step", colour, name, zorder=3 - place / len(runs))
        _mark_threshold(axes, view, runs)
        axes.set(title=f"inner solver: {INNER_NAMES[inner]}", xlabel="step i")
    panels[0].set_ylabel("least error so far")
    return _finished(figure)


def _least_so_far(run: Record) -> Record:
    """Newton overshoots some targets by far, so that its error rises and falls."""
    heights = accumulate((float(row["log10_error"]) for row in run.rows), min)
    rows = [row | {"log10_error": str(height)} for row, height in zip(run.rows, heights)]
    return Record(run.cells, rows)


def _in_order(count: int) -> Sequence[str]:
    """Six precisions have float64 third, where it takes the colour that stands out."""
    return (
        [COLOURS[k] for k in (4, 3, 1, 0, 2, 6, 5)] if count > 3 else COLOURS[1::-1] + COLOURS[2:]
    )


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
    return _finished(figure, legends=panels[::2])


def _parameter(view: Overview, runs: Sequence[Record], varied: str) -> Any:
    figure, panels = plotting.new_figure(2)
    _against_both(panels, view, runs, [f"{SYMBOLS[varied]} = {run[varied]}" for run in runs])
    return _finished(figure, legends=panels[:1])


def _against_both(
    panels: Sequence[Any], view: Overview, runs: Sequence[Record], names: Sequence[str]
) -> None:
    """The error against the step, under its envelope, and against the work done so far."""
    by_step, by_work = panels
    is_shared = len({(run["mu"], run["nu"]) for run in runs}) == 1
    for run, name, colour in zip(runs, names, cycle(COLOURS)):
        _curve(by_step, run, "step", colour, name + _rate_text(run))
        _curve(by_work, run, "sweeps", colour, None)
        if rows := [row for row in run.rows if row["envelope"]]:
            line = _column(rows, "step"), _column(rows, "log10_envelope")
            by_step.plot(*line, "--", color=_GREY if is_shared else colour, linewidth=1)
    if any(row["envelope"] for run in runs for row in run.rows):
        by_step.plot([], "--", color=_GREY, linewidth=1, label="the theorem's envelope")
    _mark_threshold(by_step, view, runs)
    by_step.set(xlabel="step i", ylabel=_ERROR)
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


def _curve(axes: Any, run: Record, along: str, colour: str, name: str | None, **style: Any) -> None:
    # Where a budget ran out within a step, the error is wherever the inner solver happened to be.
    rows = [row for row in run.rows if row["accepted"] == "yes" or run["stall_step"]] or run.rows
    places, heights = _column(rows, along), _column(rows, "log10_error")
    style |= {"color": colour}
    axes.plot(places, heights, "o-", markersize=3, linewidth=1.3, label=name, **style)
    floor = {"transform": axes.get_xaxis_transform(), "clip_on": False}
    if zeros := [place for place, height in zip(places, heights) if math.isnan(height)]:
        axes.plot(zeros, [0] * len(zeros), "v", markersize=5, **style, **floor)
        _explain(axes, "v", "exactly 0")
    if run["status"] != results.DONE:
        marker, meaning = ("X", "stalls") if run["stall_step"] else ("s", "out of budget or time")
        height, where = (0, floor) if math.isnan(heights[-1]) else (heights[-1], {})
        style |= {"zorder": 4, "markeredgecolor": "white", **where}
        axes.plot(places[-1], height, marker, markersize=10 if marker == "X" else 7, **style)
        _explain(axes, marker, meaning)


def _explain(axes: Any, marker: str, meaning: str) -> None:
    axes.plot([], marker, color=_GREY, label=meaning, gid="key")


def _mark_threshold(axes: Any, view: Overview, runs: Sequence[Record]) -> None:
    """ī, where ε first falls to ε̄. It depends on μ, so there may be one for each line."""
    firsts = [int(run["first_exact_step"]) for run in runs]
    reach = 2 * max(int(run["steps"]) for run in runs) + 4
    for first, colour in zip(firsts, cycle(COLOURS) if len(set(firsts)) > 1 else [_GREY]):
        if first <= reach:
            axes.axvline(first, linestyle=":", color=colour, linewidth=1.2)
    steps = ", ".join(map(str, dict.fromkeys(firsts)))
    threshold = short(view.cell("constants", "epsilon_bar"))
    name = rf"$\bar\imath$ = {steps}, where ε ≤ $\bar\varepsilon$ = {threshold}"
    axes.plot([], ":", color=_GREY, label=name, gid="key")


def _across_models(views: Sequence[Overview]) -> Any:
    settings = views[0].settings
    figure, panels = plotting.new_figure(len(settings.inner))
    names = list(map(str, settings.bits))
    for axes, inner in zip(panels, settings.inner):
        for place, view in enumerate(views):
            shift = 0.5 * place / (len(views) - 1) - 0.25
            for run in view.measured("precision", inner=inner):
                _dot(axes, names.index(run["bits"]) + shift, run)
        axes.set(title=f"inner solver: {INNER_NAMES[inner]}", ylabel=f"least {_ERROR}")
        axes.set_xlim(-0.5, len(names) - 0.5)
    _finished(figure)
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
            line = _column(rows, "log10_error"), _column(rows, "log10_ratio")
            look = {"color": colour, "marker": marker, "fillstyle": "none", "linewidth": 1.2}
            axes.plot(*line, label=f"({equation})", **look)
        axes.axhline(0, color=_GREY, linewidth=0.8)
        axes.set(title=f"along {PATH_NAMES[run['path']]}", xlabel="true distance")
    panels[0].set_ylabel("bound / true distance")
    _finished(figure)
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


def solver_cell(row: Row) -> str:
    """The correct digits, with the solver's own answer wherever that is not "optimal"."""
    digits = "exact" if row["correct_digits"] == "inf" else row["correct_digits"]
    answer = row["answer"].replace("infeasible or unbounded", "no optimum")
    if row["verdict"] == "wrong status":
        return f"{answer} ✗"
    if not digits:
        return answer
    return digits if answer == "optimal" else f"{digits}, {answer}"


def tolerance_name(cell: str) -> str:
    return "1e-04" if cell == "0.0001" else "1e-05" if cell == "0.00001" else cell or DEFAULT


def _column(rows: Sequence[Row], name: str) -> list[float]:
    """The logarithm of 0 becomes a gap in the line."""
    return [math.nan if row[name] == "-inf" else float(row[name]) for row in rows]


def _finished(figure: Any, legends: Sequence[Any] = ()) -> Any:
    """Ticks, and a legend in each of `legends`, or else one below for the whole figure."""
    for axes in figure.axes:
        plotting.decade_ticks(axes.yaxis)
        if axes.get_xscale() == "linear":
            plotting.whole_ticks(axes.xaxis)
    for axes in legends:
        axes.legend(*_entries([axes]), fontsize=8, framealpha=0.85, edgecolor="none")
    if not legends:
        lines, names = _entries(figure.axes)
        across = 5 if len(figure.axes) > 1 else 3
        figure.legend(lines, names, loc="outside lower center", frameon=False, ncols=across)
    return figure


def _entries(panels: Sequence[Any]) -> tuple[list[Any], list[str]]:
    """Each label once, the lines before the explanations of their marks."""
    lines = [line for axes in panels for line in axes.get_legend_handles_labels()[0]]
    named = {
        line.get_label(): line for line in sorted(lines, key=lambda line: bool(line.get_gid()))
    }
    return list(named.values()), list(named)
