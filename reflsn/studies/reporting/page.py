"""The report: one page that needs no other file. All text passes through `escape` on its way in."""

import base64
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from importlib import resources
from typing import Any

from reflsn.model.display import printable
from reflsn.studies import results
from reflsn.studies.folder import setting_text
from reflsn.studies.reporting.findings import headline, model_findings
from reflsn.studies.reporting.overview import (
    INNER_NAMES,
    PATH_NAMES,
    Overview,
    arithmetic_name,
    ratios,
    short,
    solver_cell,
    tolerance_name,
)
from reflsn.studies.reporting.plots import MOST_MODELS, Plot
from reflsn.studies.results import Record

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_MEASURED = (results.DONE, results.STALLED, results.BUDGET)
_RESULT_HEADS = ("status", "steps done", "least error", "work")
_ABOUT = {
    "precision": "The linear scheme, with its inner solver held to one precision. It stalls at the "
    "step whose target for the residual lies below what rounding allows.",
    "convergence": "Precision rises as needed, and one parameter varies at a time. A rate is the "
    "factor on the error in one step, and an order the factor on its logarithm. Both are fitted "
    "from step ī on, where the envelope (3.18) or (3.34) holds.",
    "tightness": "The points lie on a line that ends at x̄. A ratio of 1 is sharp. A bound is left "
    "out where its hypothesis fails, and results.csv says which.",
    "solvers": "d correct digits means ‖x − z‖ ≤ 10⁻ᵈ max(1, ‖z‖) for the nearest optimum z. "
    "A ✗ marks a wrong status.",
}


def report_page(
    views: Sequence[Overview],
    plots: Sequence[Plot],
    remark: str,
    settings: Mapping[str, Any],
    versions: Mapping[str, Sequence[str]],
) -> str:
    """`remark` says why there are no plots, if there is a reason."""
    title = f"A study of {views[0].name if len(views) == 1 else f'{len(views):,} models'}"
    if plots and len(views) > MOST_MODELS:
        remark = f"the first {MOST_MODELS} models have plots of their own, and all have tables."
    style = resources.files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    parts = [
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        f"{_tag('title', title)}\n<style>\n{style}</style>\n</head>\n<body>",
        _tag("h1", title),
        _tag("p", " ".join(headline(views)), "finding"),
        _tag(
            "p", "Each error is a 2-norm distance to the proved answer, computed exactly.", "aside"
        ),
        _tag("p", remark[:1].upper() + remark[1:], "aside") if remark else "",
        _contents(views),
        *(_image(plot) for plot in plots if not plot.model),
        *(part for view in views for part in _model(view, plots)),
        *_provenance(views, settings, versions),
        "</body>\n</html>\n",
    ]
    return "\n".join(filter(None, parts))


def _contents(views: Sequence[Overview]) -> str:
    links = [f'<a href="#m{view.number}">{_text(view.name)}</a>' for view in views]
    return f'<nav>{" ".join(links)} <a href="#record">How this was run</a></nav>'


def _model(view: Overview, plots: Sequence[Plot]) -> Iterator[str]:
    yield f'<h2 id="m{view.number}">{_text(view.name)}</h2>'
    yield _tag("p", _description(view), "aside")
    yield f"<ul>{''.join(_tag('li', sentence) for sentence in model_findings(view))}</ul>"
    tables = (_precision_table, _convergence_table, _tightness_table, _solver_table)
    for (part, about), table in zip(_ABOUT.items(), tables):
        if runs := view.measured(part):
            yield _tag("h3", part.capitalize()) + _tag("p", about, "aside")
            shown = [plot for plot in plots if (plot.model, plot.part) == (view.number, part)]
            yield from map(_image, shown)
            yield _folded("The numbers", table(runs)) if shown else table(runs)
    if others := [run for run in view.records if run["status"] not in _MEASURED]:
        rows = ((run["run"], _varied(run), run["status"], run["note"]) for run in others)
        table_of_others = _table(("run", "with", "status", "why"), rows)
        yield _folded(f"Runs that did not apply or did not finish: {len(others)}", table_of_others)


def _description(view: Overview) -> str:
    problem = view.model.problem
    kind = "An LP" if problem.is_lp else "A QP"
    text = f"{kind} of size {problem.m:,} × {problem.n:,}, with {problem.nonzeros:,} nonzeros."
    if sharp := short(view.cell("constants", "sigma_sharp"), 3, upper=True):
        text += f" The envelopes use reflsn's sharp constant, σ* ≤ {sharp} at the first μ."
    if sigma := short(view.cell("constants", "sigma"), 3, upper=True):
        text += f" The paper's constant is σ ≤ {sigma}"
        if view.cell("constants", "sigma_exact") == "no":
            text += ", from a loose bound on K, since there are too many bases to enumerate"
        return text + "."
    return text


def _varied(run: Record) -> str:
    return ", ".join(f"{name} {run[name]}" for name in results.PARAMETERS if run[name])


def _precision_table(runs: Sequence[Record]) -> str:
    rows = (
        (INNER_NAMES[run["inner"]], arithmetic_name(run["bits"]), *_result(run), run["stall_step"])
        for run in runs
    )
    return _table(("inner", "arithmetic", *_RESULT_HEADS, "stalls at step"), rows)


def _convergence_table(runs: Sequence[Record]) -> str:
    def cells(run: Record) -> Sequence[str]:
        parameters = (run[name] for name in ("omega", "mu", "nu", "first_exact_step"))
        rates = _rate(run, "observed"), _rate(run, "proved")
        return run["scheme"], INNER_NAMES[run["inner"]], *parameters, *_result(run), *rates

    heads = ("scheme", "inner", "ω", "μ", "ν", "ī", *_RESULT_HEADS, "observed", "proved")
    return _table(heads, map(cells, runs))


def _result(run: Record) -> Sequence[str]:
    work = f"{int(run['sweeps']):,} {'sweeps' if run['inner'] == 'sor' else 'Newton steps'}"
    return run["status"], run["steps"], short(run["least_error"]), work


def _rate(run: Record, which: str) -> str:
    kinds = [kind for kind in ("rate", "order") if run[f"{which}_{kind}"]]
    return "".join(f"{kind} {run[f'{which}_{kind}']}" for kind in kinds)


def _tightness_table(runs: Sequence[Record]) -> str:
    def cells(row: Mapping[str, str]) -> tuple[str, str]:
        return short(row["error"]), short(row["ratio"], 3, upper=True)

    rows = (
        (PATH_NAMES[run["path"]], f"({equation})", *cells(points[0]), *cells(points[-1]))
        for run in runs
        for equation, points in ratios(run).items()
    )
    return _table(("along", "bound", "farthest", "ratio there", "nearest", "ratio there"), rows)


def _solver_table(runs: Sequence[Record]) -> str:
    tolerances = dict.fromkeys(row["tolerance"] for run in runs for row in run.rows)
    rows = ((run["solver"], run["solver_version"], *map(solver_cell, run.rows)) for run in runs)
    return _table(("solver", "version", *map(tolerance_name, tolerances)), rows)


def _provenance(
    views: Sequence[Overview], settings: Mapping[str, Any], versions: Mapping[str, Sequence[str]]
) -> Iterator[str]:
    solvers = sorted(
        {
            (run["solver"], run["solver_version"])
            for view in views
            for run in view.part("solvers")
            if run["solver_version"]
        }
    )
    yield '<h2 id="record">How this was run</h2>'
    yield _table(("parameter", "value"), ((k, setting_text(v)) for k, v in settings.items()))
    models = ((view.name, view.model.origin, view.model.digest[:16]) for view in views)
    yield _table(("model", "from", "SHA-256 begins"), models)
    packages = [(package, ", ".join(seen)) for package, seen in versions.items()]
    yield _table(("package or solver", "version"), packages + solvers)


def _image(plot: Plot) -> str:
    source = f"data:image/svg+xml;base64,{base64.b64encode(plot.svg).decode()}"
    return f'<img alt="{_text(plot.title)}" src="{source}">'


def _folded(summary: str, markup: str) -> str:
    return f"<details>{_tag('summary', summary)}{markup}</details>"


def _table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["".join(_tag("th", head) for head in heads)]
    lines += ["".join(_tag("td", cell) for cell in row) for row in rows]
    body = "\n".join(f"<tr>{line}</tr>" for line in lines)
    return f'<div class="table"><table>\n{body}\n</table></div>'


def _tag(name: str, text: str, style: str = "") -> str:
    opening = f'{name} class="{style}"' if style else name
    return f"<{opening}>{_text(text)}</{name}>"


def _text(text: str) -> str:
    return escape(printable(text))
