"""The page's tables. They round each figure by the same function as the sentences do."""

from collections.abc import Sequence

from reflsn.studies import results
from reflsn.studies.reporting.markup import table
from reflsn.studies.reporting.overview import (
    INNER_NAMES,
    PATH_NAMES,
    SYMBOLS,
    Overview,
    arithmetic_name,
    ratios,
    short,
    tolerance_name,
)
from reflsn.studies.reporting.standings import digits_cell, solver_cell, standings
from reflsn.studies.results import Record, Row

_NOTHING = "–"


def solver_table(view: Overview) -> str:
    runs = {run["solver"]: run for run in view.measured("solvers")}
    tolerances = list(dict.fromkeys(row["tolerance"] for run in runs.values() for row in run.rows))
    has_duals = any(run.rows[0]["dual_digits"] for run in runs.values())

    def cells(name: str) -> Sequence[str]:
        found = {row["tolerance"]: solver_cell(row) for row in runs[name].rows}
        duals = [digits_cell(runs[name].rows[0]["dual_digits"]) or _NOTHING] * has_duals
        return name, *(found.get(tolerance, _NOTHING) for tolerance in tolerances), *duals

    rows = (cells(each.name) for each in standings([view]))
    return table(
        ("solver", *map(tolerance_name, tolerances), *["duals"] * has_duals), rows, "named"
    )


def standings_table(views: Sequence[Overview]) -> str:
    rows = (
        (
            each.name,
            str(len(each.rows)),
            digits_cell(each.median) or _NOTHING,
            digits_cell(each.digits[0]) if each.digits else _NOTHING,
            str(each.failures),
            digits_cell(each.dual_median) or _NOTHING,
        )
        for each in standings(views)
    )
    return table(("solver", "models", "median", "worst", "fails on", "duals"), rows, "named")


def precision_table(view: Overview) -> str:
    rows = (
        (f"{INNER_NAMES[run['inner']]}, {arithmetic_name(run['bits'])}", *_result(run))
        for run in view.measured("precision")
    )
    return table(("run", "ending", "least error", "work"), rows)


def convergence_table(view: Overview) -> str:
    def cells(run: Record) -> Sequence[str]:
        parameters = (f"{symbol} = {run[name]}" for name, symbol in SYMBOLS.items() if run[name])
        name = ", ".join((run["scheme"], INNER_NAMES[run["inner"]], *parameters))
        rates = _rate(run, "observed"), _rate(run, "proved")
        return name, *rates, run["first_exact_step"], *_result(run)

    heads = ("run", "observed", "proved", "ī", "ending", "least error", "work")
    return table(heads, map(cells, view.measured("convergence")), "wide")


def _result(run: Record) -> Sequence[str]:
    ending = f"{run['status']} at step {run['steps']}"
    if run["status"] == results.DONE:
        ending = f"did all {run['steps']} steps"
    return ending, short(run["least_error"]), f"{int(run['sweeps']):,}"


def _rate(run: Record, which: str) -> str:
    kinds = [kind for kind in ("rate", "order") if run[f"{which}_{kind}"]]
    return "".join(f"{kind} {run[f'{which}_{kind}']}" for kind in kinds) or _NOTHING


def tightness_table(view: Overview) -> str:
    def cells(row: Row) -> tuple[str, str]:
        return short(row["error"]), short(row["bound"], upper=True)

    rows = (
        (PATH_NAMES[run["path"]], f"({equation})", *cells(points[0]), *cells(points[-1]))
        for run in view.measured("tightness")
        for equation, points in ratios(run).items()
    )
    heads = ("at", "bound", "farthest distance", "bound there", "nearest distance")
    return table((*heads, "bound there"), rows)
