"""Figures of exact numbers of any size. An axis holds log₁₀ of them, so 1e-5000 plots as 1 does."""

import io
import math
import os
import sys
import threading
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from reflsn.model.display import printable
from reflsn.model.errors import InputError, import_extra
from reflsn.model.numbers import Q, exact

FORMATS = ("png", "svg", "pdf")
# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
# matplotlib's settings are shared by all threads, and two overlapping changes would not be undone.
_SETTINGS_LOCK = threading.Lock()


def log10(value: Q | Fraction | int | None) -> float:
    """log₁₀ of a number. Zero and None give NaN, which leaves a gap in a line.

    >>> round(log10(Fraction(1, 10**5000)))
    -5000
    """
    if not value:
        return math.nan
    number = exact(value)
    return math.log10(int(number.numerator)) - math.log10(int(number.denominator))


def root_log10s(squares: Iterable[Q | Fraction | None]) -> list[float]:
    """log₁₀ of the root of each square."""
    return [log10(square) / 2 for square in squares]


def label(text: str) -> str:
    """A user's text, which matplotlib must not read as mathematics."""
    return printable(text).replace("$", r"\$")


def figure_format(path: str) -> str:
    """The format that a file's name asks for. Fails at once if it cannot be drawn."""
    suffix = os.path.splitext(path)[1].lower().removeprefix(".")
    if suffix not in FORMATS:
        raise InputError(f"{path}: give the plot a name that ends in .png, .svg or .pdf.")
    import_extra("matplotlib", "plot")
    return suffix


def new_figure(panels: int = 1, rows: int = 1) -> tuple[Any, list[Any]]:
    """A figure and its axes, `panels` in each row. It touches neither pyplot nor a display."""
    module = import_extra("matplotlib.figure", "plot")
    figure = module.Figure(
        figsize=(1 + 5 * panels, 0.8 + 3.6 * rows), dpi=130, layout="constrained"
    )
    every = list(figure.subplots(rows, panels, squeeze=False).flat)
    for axes in every:
        axes.grid(color="0.92")
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
    return figure, every


def whole_ticks(axis: Any) -> None:
    ticker = import_extra("matplotlib.ticker", "plot")
    axis.set_major_locator(ticker.MaxNLocator("auto", integer=True, min_n_ticks=1))


def decade_ticks(axis: Any) -> None:
    """Label an axis that holds log₁₀ values as powers of ten. Call it after plotting."""
    low, high = axis.get_view_interval()
    if high - low < 2:
        axis.axes.set(**{f"{axis.axis_name}lim": (math.floor(low), math.ceil(high))})
    whole_ticks(axis)
    axis.set_major_formatter(lambda value, _: f"$10^{{{round(value)}}}$")


def figure_bytes(figure: Any, format: str) -> bytes:
    """The figure as a file's content, which is the same each time it is drawn."""
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(format)
    content = io.BytesIO()
    with _SETTINGS_LOCK, import_extra("matplotlib", "plot").rc_context({"svg.hashsalt": "reflsn"}):
        figure.savefig(content, format=format, metadata=undated)
    return content.getvalue()


def _new_settings_lock() -> None:
    """In a fork, the thread that held the old one is gone."""
    global _SETTINGS_LOCK
    _SETTINGS_LOCK = threading.Lock()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_new_settings_lock)
