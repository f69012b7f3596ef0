"""The report: one page that needs no other file. It opens with the finding and the solvers."""

from collections.abc import Iterator, Mapping, Sequence, Sized
from importlib import resources
from typing import Any

from reflsn.studies import results
from reflsn.studies.folder import setting_text
from reflsn.studies.reporting import markup, tables
from reflsn.studies.reporting.comparison import Comparison
from reflsn.studies.reporting.findings import headline, part_findings, solver_remarks, trouble_list
from reflsn.studies.reporting.markup import bullets, folded, heading, side_by_side, table, tag
from reflsn.studies.reporting.overview import SECTIONS, Overview
from reflsn.studies.reporting.plots import MOST_MODELS, Plot
from reflsn.studies.results import Record

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_MEASURED = (results.DONE, results.STALLED, results.BUDGET)
_TITLES = {"tightness": "Error bounds", "record": "How this was run"}
_CITATION = (
    "O. L. Mangasarian and R. De Leone, “Error bounds for strongly convex programs "
    "and (super)linearly convergent iterative schemes for the least 2-norm solution of linear "
    "programs”, Computer Sciences Technical Report 631, University of Wisconsin–Madison, 1986."
)
_PAPER = (
    f"The rest of this page measures the methods of a paper by {_CITATION} "
    "Equations are numbered as they are there. The exact answer, x̄, is the optimum of least "
    "2-norm, and an error is the distance to it, computed exactly."
)
_METHOD = (
    "The paper's method for an LP adds a small multiple of ‖x‖²/2 to the objective, and calls the "
    "multiple ε. Each step solves that program roughly, and then multiplies ε by a factor, μ. The "
    "threshold ε̄ is the largest ε at which the program's solution is x̄ itself, and the first step "
    "with an ε that small is called ī.",
    "Each step's program is solved by successive over-relaxation (SOR), whose relaxation factor is "
    "ω, or by Newton's method. The work of a run is its count of SOR's sweeps or of Newton's "
    "steps. The linear scheme asks the residual to fall by a fixed factor, ν, "
    "in each step. The superlinear scheme asks for about twice as many digits in each.",
)
_ABOUT = {
    "solvers": "reflsn solved each model, with a proof, and measured how far each solver's "
    "point x lies from the nearest optimum z. The point has d correct digits if ‖x − z‖ ≤ 10⁻ᵈ "
    "max(1, ‖z‖). A solver fails if it crashes, hangs, gives up or claims a wrong status, which a "
    "✗ marks. It also fails if its point is not feasible and optimal as reflsn check has it, at a "
    "tolerance of 10⁻⁶, or 100 times the solver's own if that is known and is more. Duals are "
    "measured in the same way, from the nearest optimal ones.",
    "precision": "How far does the linear scheme get when its arithmetic has a fixed number of "
    "bits? It stalls at the step that asks for a smaller residual than rounding allows.",
    "convergence": "How fast does the error fall when precision is no obstacle? A rate is the "
    "factor on the error in one step, and an order is the factor on its logarithm. Both are fitted "
    "from step ī on. From there the error is proved to lie below an envelope, (3.18) or (3.34), "
    "whose height is set by a constant of the model, σ. A sharper constant, which is reflsn's "
    "and not the paper's, is called σ*.",
    "tightness": "By how much do the paper's error bounds overstate the true distance to x̄? Each "
    "is evaluated at points ever nearer to x̄. Most shrink like the square root of the distance, so "
    "they overstate small errors. A bound is left out where its hypothesis fails, and results.csv "
    "says which.",
}
_TOLERANCES = (
    "A model's table has each solver at its default settings, and then the values to which its "
    "tolerances were set. “Refused” means that it does not take that value, and a dash that none "
    "was set. “Duals” are the duals' correct digits at the default settings."
)
_TABLES = {
    "solvers": tables.solver_table,
    "precision": tables.precision_table,
    "convergence": tables.convergence_table,
    "tightness": tables.tightness_table,
}


def report_page(
    views: Sequence[Overview],
    plots: Sequence[Plot],
    remark: str,
    settings: Mapping[str, Any],
    versions: Mapping[str, Sequence[str]],
    comparison: Comparison,
) -> str:
    """`remark` says why plots are missing, if there is a reason."""
    title = f"A study of {views[0].name if len(views) == 1 else f'{len(views):,} models'}"
    if plots and not remark and len(views) > MOST_MODELS:
        remark = f"the first {MOST_MODELS} models have plots of their own, and all have tables."
    parts = [part for part in SECTIONS if any(view.measured(part) for view in views)]
    # The other parts' plots use symbols, which the page has yet to define.
    lead = [plot for plot in plots[:1] if plot.part in ("solvers", "precision")]
    style = resources.files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    links = (f'<a href="#{part}">{_title(part)}</a>' for part in (*parts, "record"))
    verdict = " ".join(comparison.sentences())
    pieces = [
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        f"{tag('title', title)}\n<style>\n{style}</style>\n</head>\n<body>",
        tag("h1", title),
        verdict and tag("p", verdict, "finding worse" if comparison.setbacks else "finding"),
        comparison.tables(),
        side_by_side([tag("p", " ".join(headline(views)), "finding"), *map(_image, lead)]),
        f"<nav>{' '.join(links)}</nav>",
        *_sections(parts, views, plots[len(lead) :]),
        *_provenance(views, remark, settings, versions),
        "</body>\n</html>\n",
    ]
    return "\n".join(filter(None, pieces))


def _title(part: str) -> str:
    return _TITLES.get(part, part.capitalize())


def _sections(
    parts: Sequence[str], views: Sequence[Overview], plots: Sequence[Plot]
) -> Iterator[str]:
    first_of_paper = next((part for part in parts if part != "solvers"), None)
    for part in parts:
        if part == first_of_paper:
            yield heading("The paper", "paper") + tag("p", _PAPER)
            if "precision" in parts or "convergence" in parts:
                yield from (tag("p", paragraph) for paragraph in _METHOD)
        yield heading(_title(part), part) + tag("p", _ABOUT[part])
        if part == "solvers":
            if len(views) > 1:
                yield tag("p", "Correct digits with default settings, over all the models:")
                yield tables.standings_table(views)
            if any(len(run.rows) > 1 for view in views for run in view.measured(part)):
                yield tag("p", _TOLERANCES, "aside")
        yield from (_image(plot) for plot in plots if (plot.model, plot.part) == (0, part))
        each_model = []
        for view in filter(lambda view: view.measured(part), views):
            shown = [plot for plot in plots if (plot.model, plot.part) == (view.number, part)]
            details = _details(view, part, list(map(_image, shown)))
            each_model.append(details if len(views) == 1 else folded(view.name, details))
        yield _folded_if_long("Each model", each_model, "\n".join(each_model))


def _folded_if_long(summary: str, items: Sized, content: str) -> str:
    return folded(f"{summary} ({len(items):,})", content) if len(items) > MOST_MODELS else content


def _details(view: Overview, part: str, images: list[str]) -> str:
    numbers = _TABLES[part](view)
    if part == "solvers":
        return side_by_side([*images, numbers]) + bullets(solver_remarks(view))
    words = bullets(part_findings(view, part))
    if part == "convergence" and images:
        return words + side_by_side(images) + folded("The numbers", numbers)
    if part == "tightness" and images:
        numbers = folded("The numbers", numbers)
    return words + side_by_side([*images, numbers])


def _provenance(
    views: Sequence[Overview],
    remark: str,
    settings: Mapping[str, Any],
    versions: Mapping[str, Sequence[str]],
) -> Iterator[str]:
    records = [run for view in views for run in view.records]
    yield heading(_title("record"), "record")
    if not any(view.measured(part) for view in views for part in SECTIONS[1:]):
        yield tag("p", f"reflsn implements the paper by {_CITATION}")
    yield bullets([*trouble_list(views), *([remark[0].upper() + remark[1:]] if remark else [])])
    heads = ("model", "kind", "proved", "from", "SHA-256 begins")
    yield _folded_if_long("The models", views, table(heads, map(_description, views), "named"))
    if others := [run for run in records if run["status"] not in _MEASURED]:
        rows = ((run["model"], _varied(run), run["status"], run["note"]) for run in others)
        summary = f"Runs that did not apply or did not finish: {len(others):,}"
        yield folded(summary, table(("model", "run", "status", "why"), rows, "named wide"))
    values = ((name, setting_text(value)) for name, value in settings.items())
    yield folded("Settings", table(("parameter", "value"), values, "pairs"))
    packages = [(package, ", ".join(seen)) for package, seen in versions.items()]
    solvers = {(run["solver"], run["solver_version"]) for run in records if run["solver_version"]}
    yield folded("Versions", table(("of", "version"), packages + sorted(solvers), "named"))


def _description(view: Overview) -> Sequence[str]:
    model, problem = view.model, view.model.problem
    kind = f"{'LP' if problem.is_lp else 'QP'}, {problem.m:,} × {problem.n:,}"
    kind += f", {problem.nonzeros:,} nonzeros"
    return view.name, kind, view.cell("solve", "answer") or "–", model.origin, model.digest[:12]


def _varied(run: Record) -> str:
    parameters = (f"{name} {run[name]}" for name in results.PARAMETERS if run[name])
    return ", ".join(parameters) or run["part"]


def _image(plot: Plot) -> str:
    return markup.image(plot.svg, plot.title)
