"""The picture of a run: residuals against their targets, and errors against the theorem's bound."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from reflsn import plotting
from reflsn.plotting import COLOURS
from reflsn.schemes.reference import Reference
from reflsn.schemes.results import Run


def draw_run(run: Run, reference: Reference | None) -> Any:
    figure, panels = plotting.new_figure(1 if reference is None else 2)
    name = plotting.label(run.form.source.name[:60]) or "The model"
    ending = "not proved" if run.status in ("limit", "steps") else run.status
    figure.suptitle(f"{name}: the {run.scheme.name} scheme, {ending}")
    _draw_residuals(panels[0], run)
    if reference is not None:
        _draw_errors(panels[1], run, reference)
    for axes in panels:
        axes.set_xlabel("step i")
        axes.set_xlim(-0.5, max(len(run.steps), 2) - 0.5)
        plotting.whole_ticks(axes.xaxis)
        plotting.decade_ticks(axes.yaxis)
        axes.legend(
            frameon=False, loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=4, columnspacing=1
        )
    return figure


def _draw_residuals(axes: Any, run: Run) -> None:
    targets = plotting.root_log10s(step.target2 for step in run.steps)
    axes.set_title("Residual")
    epsilons = [plotting.log10(step.epsilon) for step in run.steps]
    axes.plot(epsilons, ":", color="0.45", label="ε")
    axes.plot(targets, "--", color=COLOURS[1], label="target")
    _draw_measured(axes, [step.residual2 for step in run.steps], "r of (3.14)")


def _draw_errors(axes: Any, run: Run, reference: Reference) -> None:
    axes.set_title("Distance to the least-norm optimum")
    first = reference.first_exact_step
    bounds = [reference.sharp_bound2(step) if step.index >= first else None for step in run.steps]
    if any(bounds):
        equation = "3.18" if run.scheme.name == "linear" else "3.34"
        label = f"({equation}) with reflsn's σ*"
        heights = plotting.root_log10s(bounds)
        axes.plot(heights, "s--", markersize=3, color=COLOURS[1], label=label)
    _draw_measured(axes, [reference.error2(step) for step in run.steps], "true error")
    where = "" if first < len(run.steps) else ", not reached"
    axes.axvline(first, color=COLOURS[2], linewidth=1, label=rf"$\bar\imath$ = {first}{where}")


def _draw_measured(axes: Any, squares: Sequence[Fraction], name: str) -> None:
    axes.plot(plotting.root_log10s(squares), "o-", markersize=4, color=COLOURS[0], label=name)
    if zeros := [index for index, square in enumerate(squares) if not square]:
        floor = {"transform": axes.get_xaxis_transform(), "clip_on": False}
        axes.plot(zeros, [0] * len(zeros), "v", color=COLOURS[0], label="exactly 0", **floor)
