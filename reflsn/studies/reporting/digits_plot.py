"""The figure that opens the page: a bar for each solver's correct digits."""

from collections.abc import Sequence
from typing import Any

from reflsn import plotting
from reflsn.plotting import COLOURS
from reflsn.studies.reporting.marks import WIDTH
from reflsn.studies.reporting.overview import Overview, clipped
from reflsn.studies.reporting.standings import WRONG, Standing, digits_cell, solver_cell, standings

# No bar is longer than this, which is just past what a double holds.
_LONGEST = 18
_NAME_LENGTH = 24
_OWN, _BUILT_IN, _FAILURE = COLOURS[0], "0.72", COLOURS[1]


def digits_figure(views: Sequence[Overview]) -> Any:
    found, is_one = standings(views), len(views) == 1
    figure, (axes,) = plotting.new_figure()
    figure.set_size_inches(WIDTH, 1.2 + 0.22 * len(found))
    has_own = any(each.is_own for each in found)
    for place, each in enumerate(found):
        length = min(float(each.median or 0), _LONGEST)
        axes.barh(place, length, 0.7, color=_OWN if each.is_own or not has_own else _BUILT_IN)
        words = (
            solver_cell(each.rows[0]).replace(WRONG, "wrong status") if is_one else _summary(each)
        )
        look = {"color": _FAILURE if each.failures else "black", "fontsize": 9}
        axes.text(length + 0.3, place, words, va="center", **look)
    names = [plotting.label(clipped(each.name, _NAME_LENGTH)) for each in found]
    axes.set_yticks(range(len(found)), names, fontsize=9)
    for label, each in zip(axes.get_yticklabels(), found):
        label.set_fontweight("bold" if each.is_own else "normal")
    axes.set(xticks=range(0, _LONGEST, 4), xlim=(0, _LONGEST + 3), ylim=(len(found) - 0.4, -0.6))
    axes.set_xlabel("correct digits" if is_one else "median correct digits")
    axes.tick_params(axis="y", length=0)
    axes.grid(False, axis="y")
    return figure


def _summary(standing: Standing) -> str:
    failures = f"fails on {standing.failures}" if standing.failures else ""
    return ", ".join(filter(None, (digits_cell(standing.median), failures)))
