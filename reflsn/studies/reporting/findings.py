"""What a study found, in words. Each sentence says what was seen in these runs, and no more."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from reflsn.model.display import printable
from reflsn.studies import results
from reflsn.studies.reporting.overview import (
    INNER_NAMES,
    PATH_NAMES,
    SECTIONS,
    Overview,
    arithmetic_name,
    counted,
    listed,
    ratios,
    short,
    tolerance_name,
)
from reflsn.studies.reporting.standings import deed, solver_sentences
from reflsn.studies.results import Record, has_failed
from reflsn.studies.runs.solver_runs import CAVEATS

_MOST_SENTENCES = 3
_TROUBLES = {
    results.FAILED: ("failed", "which the same study tries again"),
    results.TIMED_OUT: ("timed out", "which a longer time limit for each run tries again"),
    results.SKIPPED: ("could not start", "for lack of the exact answer or the constants"),
    results.PENDING: ("did not finish in the study's time", "and the same study resumes there"),
}
_METHODS = {"sor": "relaxation method", "newton": "method with Newton steps"}


def headline(views: Sequence[Overview]) -> list[str]:
    """At most three plain sentences: on the solvers, on precision, and on what is missing."""
    sentences = list(solver_sentences(views))
    sentences += _on_precision(views, names_model=len(views) > 1 or not sentences)
    sentences = sentences or [_on_answers(views)]
    troubles = [f"{runs} {_TROUBLES[status][0]}" for status, runs in _troubles(views).items()]
    last = [f"{listed(troubles)}."] if troubles else []
    return sentences[: _MOST_SENTENCES - len(last)] + last


def trouble_list(views: Sequence[Overview]) -> list[str]:
    """What is missing, and what to do about it."""
    return [f"{runs} {', '.join(_TROUBLES[status])}." for status, runs in _troubles(views).items()]


def _troubles(views: Sequence[Overview]) -> dict[str, str]:
    statuses = Counter(record["status"] for view in views for record in view.records)
    return {status: counted(statuses[status], "run") for status in _TROUBLES if statuses[status]}


def _on_answers(views: Sequence[Overview]) -> str:
    if len(views) > 1:
        answers = Counter(view.cell("solve", "answer") or "not solved" for view in views)
        kinds = listed(f"{count} {answer}" for answer, count in answers.items())
        return f"{len(views)} models were studied: {kinds}."
    name, answer = views[0].name, views[0].cell("solve", "answer")
    if answer == "optimal":
        return f"reflsn found the exact optimum of {name}, with a proof."
    if answer == "enclosed":
        return f"reflsn enclosed the optimum of {name} to 30 digits, with a proof."
    if answer:
        return f"reflsn proved {name} {answer}, so there is no error to measure."
    return f"There is no exact answer for {name} to measure against."


def model_findings(view: Overview) -> list[str]:
    answer, solve = view.cell("solve", "answer"), view.part("solve")[0]
    if not answer:
        return [f"There is no exact answer to measure against: {solve['note'].rstrip('.')}."]
    solvers = [*solver_sentences([view]), *solver_remarks(view)]
    if answer not in ("optimal", "enclosed"):
        return [f"The model is proved {answer}, so there is no error to measure.", *solvers]
    others = (sentence for part in SECTIONS[1:] for sentence in part_findings(view, part))
    return [*solvers, *_least_errors(view), *others, *_absences(view)]


def part_findings(view: Overview, part: str) -> Iterator[str]:
    """The sentences that stand on the page beside that part's table."""
    describers = {"precision": _threshold, "convergence": _convergence, "tightness": _tightness}
    return describers[part](view)


def solver_remarks(view: Overview) -> Iterator[str]:
    """Each failure, in the solver's own words, and each caveat on a figure."""
    for run in view.part("solvers"):
        name, is_own = run["solver"], run["solver"] in view.own
        if not run.rows[0]["answer"]:
            if is_own:
                yield printable(f"{name} was not measured: {run['note'].rstrip('.')}.")
        elif failed := list(filter(has_failed, run.rows)):
            where = f" at {listed(tolerance_name(row['tolerance']) for row in failed)}"
            if len(failed) == len(run.rows):
                where = " at every tolerance" if len(failed) > 1 else ""
            note = failed[0]["note"].rstrip(".")
            yield printable(f"{name} {deed(failed[0])}{where}{note and f' ({note})'}.")
        elif run.rows[0]["answer"] == "unsupported":
            yield printable(f"{name} {deed(run.rows[0])} ({run.rows[0]['note'].rstrip('.')}).")
        elif caveats := [x for x in run.rows[0]["note"].split("; ") if x.startswith(CAVEATS)]:
            yield printable(f"For {name}, {listed(caveats)}.")


def _ending(record: Record) -> str:
    """How a run of a scheme ended."""
    if record["status"] == results.STALLED:
        return f"stalls at step {record['stall_step']}"
    if record["status"] == results.DONE:
        return f"completes all {record['steps']} steps"
    cause = "time" if record["status"] == results.TIMED_OUT else "its budget"
    return f"runs out of {cause} at step {record['steps']}"


def _on_precision(views: Sequence[Overview], *, names_model: bool) -> Iterator[str]:
    pairs = [(view, pair) for view in views if (pair := _contrast(view))]
    if not pairs:
        return
    stalled = [(view, pair) for view, pair in pairs if pair[0]["status"] == results.STALLED]
    view, (low, high) = (stalled or pairs)[0]
    lower, higher = arithmetic_name(low["bits"]), arithmetic_name(high["bits"])
    is_one_method = all(pair[0]["inner"] == low["inner"] for _, pair in pairs)
    kind = _METHODS[low["inner"]] if is_one_method else "iterative method"
    method = f"Mangasarian and De Leone's {kind}"
    if len(pairs) > 1 and all(pair[0]["bits"] == low["bits"] for _, pair in pairs):
        passed = sum(int(b["steps"]) > int(a["steps"]) for _, (a, b) in stalled)
        tally = f"In {lower}, {method} stalls on {len(stalled)} of {len(pairs)} LPs"
        yield (f"{tally}, and in {higher} it gets further on {passed}." if stalled else f"{tally}.")
        return
    goes_on = high["stall_step"] and int(high["steps"]) > int(low["steps"])
    further = f"goes on to step {high['stall_step']}" if goes_on else _ending(high)
    where = f"On {view.name}, " if names_model else ""
    yield f"{where}{method} {_ending(low)} in {lower}, with {_reach(low)}."
    yield f"In {higher} it {further}, with {_reach(high)}."


def _contrast(view: Overview) -> tuple[Record, Record] | None:
    """The runs in float64 and the next precision up, or else in the highest two."""
    pairs = []
    for inner in view.settings.inner:
        runs = view.measured("precision", inner=inner)
        neighbours = list(pairwise(runs))
        pairs += [pair for pair in neighbours if pair[0]["bits"] == "53"] or neighbours[-1:]
    # A slow inner solver spends its budget first, which says nothing about precision.
    telling = [pair for pair in pairs if results.BUDGET not in (run["status"] for run in pair)]
    stalled = [pair for pair in pairs if pair[0]["status"] == results.STALLED]
    return next(iter(telling or stalled or pairs), None)


def _reach(record: Record) -> str:
    error = record["least_error"]
    return f"a least error of {'exactly 0' if error == '0' else short(error)}"


def _least_errors(view: Overview) -> Iterator[str]:
    for inner in view.settings.inner:
        if runs := view.measured("precision", inner=inner):
            reached = (f"{short(run['least_error'])} in {_ended(run)}" for run in runs)
            yield f"With {INNER_NAMES[inner]}, the least error is {listed(reached)}."


def _threshold(view: Overview) -> Iterator[str]:
    if not (runs := view.measured("precision")):
        return
    first = runs[0]["first_exact_step"]
    opening = f"The threshold ε̄ is {_constant(view, 'epsilon_bar')}, so from step ī = {first} on"
    passing = {run["bits"] for run in runs if int(run["steps"]) > int(first)}
    enough = [arithmetic_name(str(bits)) for bits in view.settings.bits if str(bits) in passing]
    verdict = f"The least precision tried that completes that step is {enough[0]}" if enough else ""
    verdict = verdict or "No run completes that step"
    yield f"{opening} the scheme aims at the exact answer. {verdict}."


def _ended(run: Record) -> str:
    step = run["stall_step"] or run["steps"]
    how = {results.DONE: f"no stall in {step} steps", results.STALLED: f"stalls at step {step}"}
    status = run["status"]
    return f"{arithmetic_name(run['bits'])} ({how.get(status, f'{status} at step {step}')})"


def _convergence(view: Overview) -> Iterator[str]:
    for run in view.series("scheme"):
        scheme = f"The {run['scheme']} scheme with {INNER_NAMES[run['inner']]}"
        if run["observed_rate"]:
            yield (
                f"{scheme} multiplies the error by {run['observed_rate']} a step; the "
                f"proved rate is {run['proved_rate']}."
            )
        elif run["observed_order"]:
            yield (
                f"{scheme} reaches {short(run['least_error'])}, with an observed order of "
                f"{run['observed_order']}; the proved order is {run['proved_order']}."
            )
        else:
            yield f"{scheme} {_ending(run)}, with {_reach(run)}, and too few errors to fit a rate."
    runs = view.series("omega")
    finished = [run for run in runs if run["status"] == results.DONE]
    if finished and len(runs) > 1:
        costs = (
            f"{'' if run in finished else 'over '}{int(run['sweeps']):,} at ω = {run['omega']}"
            for run in runs
        )
        yield f"SOR's sweeps for {finished[0]['steps']} steps are {listed(costs)}."
    if view.measured("convergence") and (sigma := _constant(view, "sigma")):
        is_loose = view.cell("constants", "sigma_exact") == "no"
        loose = ", a loose bound, since there are too many bases to enumerate" if is_loose else ""
        sharp = _constant(view, "sigma_sharp")
        least = f" The sharp one is σ* ≤ {sharp}, at the first μ." if sharp else ""
        yield f"The paper's constant is σ ≤ {sigma}{loose}.{least}"


def _constant(view: Overview, name: str) -> str:
    """As runs.csv has it, which is rounded to the safe side."""
    return view.cell("constants", name).replace("inf", "∞")


def _tightness(view: Overview) -> Iterator[str]:
    for run in view.measured("tightness"):
        nearest = [rows[-1] for rows in ratios(run).values() if rows[-1]["step"] == _last(run)]
        if nearest:
            best = min(nearest, key=lambda row: float(row["log10_ratio"]))
            yield (
                f"At {PATH_NAMES[run['path']]} the tightest bound is ({best['equation']}), which "
                f"gives {short(best['bound'], upper=True)} for a true distance of "
                f"{short(best['error'])}."
            )


def _last(run: Record) -> str:
    return run.rows[-1]["step"]


def _absences(view: Overview) -> Iterator[str]:
    """Why a part that was asked for has nothing to show."""
    causes: dict[str, list[str]] = {}
    for part in view.settings.parts:
        if (runs := view.part(part)) and not view.measured(part):
            causes.setdefault(runs[0]["note"].rstrip("."), []).append(part)
    for cause, parts in causes.items():
        yield printable(f"Nothing is measured on {listed(parts)}: {cause}.")
