"""The lines, marks and legends that a study's figures share."""

import math
from collections.abc import Sequence
from itertools import cycle
from typing import Any

from reflsn import plotting
from reflsn.plotting import COLOURS
from reflsn.studies import results
from reflsn.studies.results import Record, Row

GREY = "0.35"
# In inches. At this width the text stays legible on a phone, and two figures fit across a page.
WIDTH = 4.7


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


def mark_threshold(axes: Any, runs: Sequence[Record]) -> None:
    """ī, where ε first falls to ε̄. It depends on μ, so there may be one for each line."""
    firsts = [int(run["first_exact_step"]) for run in runs]
    reach = 2 * max(int(run["steps"]) for run in runs) + 4
    for first, colour in zip(firsts, cycle(COLOURS) if len(set(firsts)) > 1 else [GREY]):
        if first <= reach:
            axes.axvline(first, linestyle=":", color=colour, linewidth=1.2)
    steps = ", ".join(map(str, dict.fromkeys(firsts)))
    axes.plot(
        [], ":", color=GREY, label=f"aims at the exact answer\nfrom step {steps} on", gid="key"
    )


def column(rows: Sequence[Row], name: str) -> list[float]:
    """The logarithm of 0 becomes a gap in the line."""
    return [math.nan if row[name] == "-inf" else float(row[name]) for row in rows]


def stacked(count: int) -> tuple[Any, list[Any]]:
    """Panels one above the other, since a phone has room for one across."""
    figure, panels = plotting.new_figure(count)
    figure.set_size_inches(WIDTH, 1.3 + 2.6 * count)
    grid = figure.add_gridspec(count, 1)
    for place, axes in enumerate(panels):
        axes.set_subplotspec(grid[place])
    return figure, panels


def finished(figure: Any, across: int = 2) -> Any:
    """Ticks, and one legend below, in which each label stands once and the marks come last."""
    for axes in figure.axes:
        plotting.decade_ticks(axes.yaxis)
        axes.title.set_fontsize(10)
        if axes.get_xscale() == "linear":
            plotting.whole_ticks(axes.xaxis)
    lines = [line for axes in figure.axes for line in axes.get_legend_handles_labels()[0]]
    named = {line.get_label(): line for line in sorted(lines, key=lambda x: bool(x.get_gid()))}
    look = {"frameon": False, "ncols": across, "fontsize": 9, "columnspacing": 1}
    figure.legend(named.values(), named, loc="outside lower center", **look)
    return figure
