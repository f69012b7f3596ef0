"""Figures with a line for each solver: its profile, and its digits against its tolerance."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import cycle, product
from statistics import median_low
from typing import Any

from reflsn import plotting
from reflsn.plotting import COLOURS
from reflsn.studies.reporting.marks import GREY, WIDTH
from reflsn.studies.reporting.overview import Overview, clipped
from reflsn.studies.reporting.standings import standings
from reflsn.studies.results import DEFAULT, Row, has_failed

# Digits are drawn up to this many, which is just past what a double holds.
_MOST_DIGITS = 17
_NAME_LENGTH = 26
_Lines = Mapping[str, Mapping[float, float]]


def _with_optimum(views: Sequence[Overview]) -> list[Overview]:
    return [view for view in views if view.cell("solve", "answer") in ("optimal", "enclosed")]


def has_digits(views: Sequence[Overview]) -> bool:
    return bool(_with_optimum(views))


def _reached(row: Row) -> float:
    """A failure reaches no number of digits, not even 0."""
    has_none = has_failed(row) or not row["correct_digits"]
    return -1 if has_none else min(float(row["correct_digits"]), _MOST_DIGITS)


def profile(views: Sequence[Overview]) -> dict[str, list[float]]:
    """For each solver and each d from 0, its share of the models that have an optimum."""
    shares = {}
    for each in standings(_with_optimum(views)):
        if digits := [_reached(row) for row in each.rows if row["answer"] != "unsupported"]:
            levels = range(_MOST_DIGITS + 1)
            shares[each.name] = [sum(got >= d for got in digits) / len(digits) for d in levels]
    return shares


def profile_figure(views: Sequence[Overview]) -> Any:
    shares = profile(views)
    figure, axes = _figure(len(shares))
    lines = [
        axes.plot([100 * share for share in shares[name]], **look)[0]
        for name, look in zip(shares, _looks())
    ]
    axes.set(xlim=(0, _MOST_DIGITS), ylim=(-3, 103), xticks=range(0, _MOST_DIGITS, 4))
    axes.set(xlabel="d, at default settings (a failure gets none)", ylabel="% of models")
    return _with_legend(figure, lines, shares)


def digits_by_tolerance(views: Sequence[Overview]) -> _Lines:
    """For each solver, the median of its digits by the digits asked for. No point counts as 0."""
    found: dict[str, dict[float, list[float]]] = defaultdict(lambda: defaultdict(list))
    for run in (run for view in _with_optimum(views) for run in view.measured("solvers")):
        for row in run.rows:
            if row["tolerance"] != DEFAULT and row["answer"] != "unsupported":
                asked = -math.log10(float(row["tolerance"]))
                found[run["solver"]][asked].append(
                    min(float(row["correct_digits"] or 0), _MOST_DIGITS)
                )
    lines = {
        name: {asked: median_low(got[asked]) for asked in sorted(got)}
        for name, got in found.items()
    }
    return {name: line for name, line in lines.items() if len(line) > 1}


def tolerance_figure(digits: _Lines, is_one_model: bool) -> Any:
    figure, axes = _figure(len(digits) + 1)
    lines = [
        axes.plot(list(line), list(line.values()), marker="o", markersize=3, **look)[0]
        for line, look in zip(digits.values(), _looks())
    ]
    ends = [pick(asked for line in digits.values() for asked in line) for pick in (min, max)]
    lines += axes.plot(ends, ends, ":", color=GREY)
    axes.set(
        xlabel="digits asked for, −log₁₀ tolerance",
        ylim=(-0.5, _MOST_DIGITS + 1),
        yticks=range(0, _MOST_DIGITS, 4),
    )
    axes.set_ylabel("correct digits" if is_one_model else "median correct digits")
    plotting.whole_ticks(axes.xaxis)
    return _with_legend(figure, lines, [*digits, "as many as asked for"])


def _figure(labels: int) -> tuple[Any, Any]:
    figure, (axes,) = plotting.new_figure()
    figure.set_size_inches(WIDTH, 3.1 + 0.2 * math.ceil(labels / 2))
    return figure, axes


def _looks() -> Iterator[dict[str, Any]]:
    """Each line is thinner than the one before, so that one which it covers still shows."""
    for k, (dashes, colour) in enumerate(cycle(product(("-", "--", "-."), COLOURS))):
        yield {"linestyle": dashes, "color": colour, "linewidth": max(1.2, 3 - 1.2 * k)}


def _with_legend(figure: Any, lines: Sequence[Any], names: Iterable[str]) -> Any:
    labels = [plotting.label(clipped(name, _NAME_LENGTH)) for name in names]
    figure.legend(lines, labels, loc="outside lower center", frameon=False, ncols=2, fontsize=9)
    return figure
