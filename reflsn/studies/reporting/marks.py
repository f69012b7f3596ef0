"""The lines, marks and legends that a study's figures share."""

import math
from collections.abc import Sequence
from itertools import cycle
from typing import Any

from reflsn import plotting
from reflsn.plotting import COLOURS
from reflsn.studies import results
from reflsn.studies.reporting.overview import Overview, short
from reflsn.studies.results import Record, Row

GREY = "0.35"


def curve(axes: Any, run: Record, along: str, colour: str, name: str | None, **style: Any) -> None:
    # Where a budget ran out within a step, the error is wherever the inner solver happened to be.
    rows = [row for row in run.rows if row["accepted"] == "yes" or run["stall_step"]] or run.rows
    places, heights = column(rows, along), column(rows, "log10_error")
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
    axes.plot([], marker, color=GREY, label=meaning, gid="key")


def mark_threshold(axes: Any, view: Overview, runs: Sequence[Record]) -> None:
    """ī, where ε first falls to ε̄. It depends on μ, so there may be one for each line."""
    firsts = [int(run["first_exact_step"]) for run in runs]
    reach = 2 * max(int(run["steps"]) for run in runs) + 4
    for first, colour in zip(firsts, cycle(COLOURS) if len(set(firsts)) > 1 else [GREY]):
        if first <= reach:
            axes.axvline(first, linestyle=":", color=colour, linewidth=1.2)
    steps = ", ".join(map(str, dict.fromkeys(firsts)))
    threshold = short(view.cell("constants", "epsilon_bar"))
    name = rf"$\bar\imath$ = {steps}, where ε ≤ $\bar\varepsilon$ = {threshold}"
    axes.plot([], ":", color=GREY, label=name, gid="key")


def column(rows: Sequence[Row], name: str) -> list[float]:
    """The logarithm of 0 becomes a gap in the line."""
    return [math.nan if row[name] == "-inf" else float(row[name]) for row in rows]


def finished(figure: Any, legends: Sequence[Any] = ()) -> Any:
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
