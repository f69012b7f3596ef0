"""What a study found, in words. Each sentence says what was seen in these runs, and no more."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from statistics import median_low

from reflsn.studies import results
from reflsn.studies.reporting.overview import (
    INNER_NAMES,
    PATH_NAMES,
    Overview,
    arithmetic_name,
    ratios,
    short,
)
from reflsn.studies.results import Record
from reflsn.studies.runs.solver_runs import DEFAULT

_TROUBLES = {
    results.FAILED: "failed, which the same study tries again",
    results.TIMED_OUT: "timed out, which a longer time limit for each run tries again",
    results.SKIPPED: "had no exact answer or constants to work from",
    results.PENDING: "did not finish in the study's time, and the same study resumes there",
}


def headline(views: Sequence[Overview]) -> list[str]:
    """The finding: on precision if that was studied, and then whatever is missing."""
    sentences = list(_on_precision(views))
    if not sentences and len(views) == 1:
        sentences = [f"{views[0].name}: {' '.join(model_findings(views[0])[:2])}"]
    elif not sentences:
        answers = Counter(view.cell("solve", "answer") or "not solved" for view in views)
        kinds = _listed(f"{count} {answer}" for answer, count in answers.items())
        sentences = [f"{len(views)} models were studied: {kinds}."]
    sentences += _on_solvers(views) if len(views) > 1 else ()
    statuses = Counter(record["status"] for view in views for record in view.records)
    return sentences + [
        f"{_count(statuses[status], 'run')} {words}."
        for status, words in _TROUBLES.items()
        if statuses[status]
    ]


def model_findings(view: Overview) -> list[str]:
    answer, solve = view.cell("solve", "answer"), view.part("solve")[0]
    if not answer:
        return [f"There is no exact answer to measure against: {solve['note'].rstrip('.')}."]
    if answer != "optimal":
        opening = f"The model is proved {answer}, so there is no error to measure."
        return [opening, *_solvers(view)]
    describers = (_precision, _convergence, _tightness, _solvers)
    return [*(sentence for each in describers for sentence in each(view)), *_absences(view)]


def _ending(record: Record) -> str:
    """How a run of a scheme ended."""
    if record["status"] == results.STALLED:
        return f"stalls at step {record['stall_step']}"
    if record["status"] == results.DONE:
        return f"completes all {record['steps']} steps"
    cause = "time" if record["status"] == results.TIMED_OUT else "its budget"
    return f"runs out of {cause} at step {record['steps']}"


def _on_precision(views: Sequence[Overview]) -> Iterator[str]:
    pairs = [(view, pair) for view in views if (pair := _contrast(view))]
    if not pairs:
        return
    stalled = [(view, pair) for view, pair in pairs if pair[0]["status"] == results.STALLED]
    view, (low, high) = (stalled or pairs)[0]
    lower, higher = arithmetic_name(low["bits"]), arithmetic_name(high["bits"])
    if len(pairs) > 1 and all(pair[0]["bits"] == low["bits"] for _, pair in pairs):
        passed = sum(int(b["steps"]) > int(a["steps"]) for _, (a, b) in stalled)
        tally = f"In {lower} the linear scheme stalls on {len(stalled)} of {len(pairs)} LPs"
        yield (f"{tally}, and in {higher} it gets further on {passed}." if stalled else f"{tally}.")
    goes_on = high["stall_step"] and int(high["steps"]) > int(low["steps"])
    further = f"goes on to step {high['stall_step']}" if goes_on else _ending(high)
    yield (
        f"On {view.name}, the linear scheme with {INNER_NAMES[low['inner']]} {_ending(low)} in "
        f"{lower}, with {_reach(low)}. In {higher} it {further}, with {_reach(high)}."
    )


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


def _on_solvers(views: Sequence[Overview]) -> Iterator[str]:
    rows = [row for view in views for run in view.measured("solvers") for row in run.rows]
    digits = [row["correct_digits"] for row in rows if row["tolerance"] == DEFAULT]
    if digits := sorted(filter(None, digits), key=float):
        middle = digits[median_low(range(len(digits)))]
        yield (
            f"At their default tolerances the solvers have {_digits(middle)} in the median, and "
            f"{_digits(digits[0])} at worst."
        )


def _precision(view: Overview) -> Iterator[str]:
    for inner in view.settings.inner:
        if runs := view.measured("precision", inner=inner):
            reached = (f"{short(run['least_error'])} in {_ended(run)}" for run in runs)
            yield f"With {INNER_NAMES[inner]}, the least error is {_listed(reached)}."
    if not (runs := view.measured("precision")):
        return
    first = runs[0]["first_exact_step"]
    opening = f"ε̄ is {short(view.cell('constants', 'epsilon_bar'))}, so from step ī = {first} on"
    passing = {run["bits"] for run in runs if int(run["steps"]) > int(first)}
    enough = [arithmetic_name(str(bits)) for bits in view.settings.bits if str(bits) in passing]
    verdict = f"The least precision tried that completes that step is {enough[0]}" if enough else ""
    yield f"{opening} the scheme aims at x̄ itself. {verdict or 'No run completes that step'}."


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
                f"{scheme} multiplies the error by {short(run['observed_rate'])} a step; the "
                f"proved rate is {run['proved_rate']}."
            )
        elif run["observed_order"]:
            yield (
                f"{scheme} reaches {short(run['least_error'])}, with an observed order of "
                f"{short(run['observed_order'])}; the proved order is {run['proved_order']}."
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
        yield f"The sweeps that {finished[0]['steps']} steps take are {_listed(costs)}."


def _tightness(view: Overview) -> Iterator[str]:
    for run in view.measured("tightness"):
        nearest = [rows[-1] for rows in ratios(run).values() if rows[-1]["step"] == _last(run)]
        if nearest:
            best = min(nearest, key=lambda row: float(row["log10_ratio"]))
            yield (
                f"Along {PATH_NAMES[run['path']]}, at {short(best['error'])} from x̄, the tightest "
                f"bound is ({best['equation']}), at {short(best['ratio'], upper=True)} times the "
                "true distance."
            )


def _last(run: Record) -> str:
    return run.rows[-1]["step"]


def _solvers(view: Overview) -> Iterator[str]:
    runs = view.measured("solvers")
    defaults = [run.rows[0] for run in runs if run.rows[0]["correct_digits"]]
    if defaults:
        ranked = sorted(defaults, key=lambda row: float(row["correct_digits"]))
        least, most = (
            f"{_digits(row['correct_digits'])} ({row['solver']})" for row in (ranked[0], ranked[-1])
        )
        if len(ranked) == 1:
            yield f"At its default tolerance the solver has {least}."
        elif (same := ranked[0]["correct_digits"]) == ranked[-1]["correct_digits"]:
            yield f"At its default tolerance each solver has {_digits(same)}."
        else:
            yield f"At their default tolerances the solvers have from {least} to {most}."
    silent = [row for run in runs if not (row := run.rows[0])["verdict"]]
    if silent:
        named = (f"{row['solver']} ({row['answer']})" for row in silent)
        yield f"At the default tolerance, no status comes from {_listed(named)}."
    wrong = [run["solver"] for run in runs if _says(run, "wrong status")]
    if wrong:
        yield f"The status is wrong, at one tolerance or more, from {_listed(wrong)}."
    elif not defaults and any(_says(run, "right status") for run in runs):
        yield "Each solver that names a status names the right one."


def _says(run: Record, verdict: str) -> bool:
    return any(row["verdict"] == verdict for row in run.rows)


def _absences(view: Overview) -> Iterator[str]:
    """Why a part that was asked for has nothing to show."""
    causes: dict[str, list[str]] = {}
    for part in view.settings.parts:
        if (runs := view.part(part)) and not view.measured(part):
            causes.setdefault(runs[0]["note"].rstrip("."), []).append(part)
    for cause, parts in causes.items():
        yield f"Nothing is measured on {_listed(parts)}: {cause}."


def _digits(cell: str) -> str:
    return "an exact optimum" if cell == "inf" else _count(int(cell), "correct digit")


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _listed(items: Iterable[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last
