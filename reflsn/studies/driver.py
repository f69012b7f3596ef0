"""`study`: plan the runs, carry them out, and write the tables, the plots and the page."""

import warnings
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reflsn.formats.models import WRITTEN_FORMATS
from reflsn.formats.source import FilePath, path_text
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.errors import InputError, MissingExtraError, ReflsnWarning, TimeLimitError
from reflsn.model.numbers import quoted
from reflsn.model.options import one_of, whole_number
from reflsn.studies import folder as files
from reflsn.studies import results
from reflsn.studies.folder import Folder
from reflsn.studies.gate import Gate, Setback, gate_for
from reflsn.studies.models import StudyModel, checked_models
from reflsn.studies.plan import plan
from reflsn.studies.reporting.comparison import Comparison
from reflsn.studies.reporting.findings import headline, model_findings
from reflsn.studies.reporting.overview import Overview, overviews
from reflsn.studies.reporting.page import report_page
from reflsn.studies.reporting.plots import Plot, draw_plots
from reflsn.studies.results import RunResult, csv_text, record_of
from reflsn.studies.running import Campaign
from reflsn.studies.settings import InstalledSolvers, Settings, is_built_in, with_solvers
from reflsn.studies.solvers import checked_solvers

RUN_SECONDS = 120


@dataclass(frozen=True, repr=False)
class Study:
    """A study's results, as its `folder` holds them. `print` gives the finding in words.

    `rows` are the lines of results.csv and `runs` those of runs.csv, as text by column. `findings`
    has each model's sentences. `resumed` counts the runs that were found saved.
    `setbacks` are the runs that got worse or have too few digits, the worst first.
    """

    folder: Path
    headline: tuple[str, ...]
    findings: Mapping[str, tuple[str, ...]]
    rows: tuple[Mapping[str, str], ...]
    runs: tuple[Mapping[str, str], ...]
    plots: tuple[Path, ...]
    resumed: int
    setbacks: tuple[Setback, ...] = ()

    @property
    def fails_gate(self) -> bool:
        """Whether a solver is past `max_loss` or `min_digits` on some model."""
        return any(setback.fails_gate for setback in self.setbacks)

    @property
    def report(self) -> Path:
        return self.folder / files.REPORT

    def __str__(self) -> str:
        return "\n".join(self.headline)

    def __repr__(self) -> str:
        return f"<Study in {str(self.folder)!r}: {results.tally(self.runs)}>"


def study(
    models: Any,
    out: FilePath | None = None,
    *,
    output: FilePath | None = None,
    settings: Settings | None = None,
    executor: Executor | None = None,
    plots: bool = True,
    format: str = "mps",
    run_time_limit: float | None = RUN_SECONDS,
    time_limit: TimeLimit = None,
    baseline: FilePath | None = None,
    max_loss: int | None = None,
    min_digits: int | None = None,
    times: bool = False,
) -> Study:
    """Study LPs and QPs against their exact answers, and write the results to the folder `output`.

    models: the path of a file or a folder, a `Problem`,
        or what `reflsn.strategies.plant` or `generated` gives; or several
        of them; or a mapping of names to them.
    output: the folder. Each run is saved there as it finishes, and a later call for the same study
        goes on from there. It may also be given second, or as `out`.
    settings: what to study. By default everything, with each built-in solver that is installed.
    executor: any `concurrent.futures.Executor`, such as `cluster` gives. Each run is a task on it.
        By default the runs take turns in this process.
    plots: whether to draw the plots, which need the extra `plot`.
    format: "mps", "lp" or "json", for the model that a solver which is a command reads.
    run_time_limit: seconds for each run, after which it is marked as timed out.
    time_limit: seconds for the whole study, after which the runs that are left are pending.
    baseline: the folder of an earlier study, to compare with. Its certificates are reused.
    max_loss, min_digits: the most digits that a solver may lose on a model, and the fewest that it
        must get. They decide `Study.fails_gate`.
    times: run every solver anew, and write the seconds of each call to times.csv.
    """
    deadline = Deadline.of(time_limit)
    if output is not None and out is not None:
        raise InputError("out is another name for output. Give one of them.")
    if (output := out if output is None else output) is None:
        raise InputError("output is missing. Give the folder that the study is to be written to.")
    if settings is None:
        settings = Settings()
    elif not isinstance(settings, Settings):
        raise InputError(f"settings is {quoted(settings)}. Give a Settings.")
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            f"executor is {quoted(executor)}. Give a concurrent.futures.Executor, such as a Dask "
            "client's get_executor()."
        )
    run_seconds, models = Deadline(run_time_limit).seconds, checked_models(models)
    one_of(format, "format", WRITTEN_FORMATS)
    solvers = checked_solvers(_solvers_meant(settings, output), format, deadline)
    settings = with_solvers(settings, [each.name for each in solvers])
    gate = _gate(baseline, output, models, settings, max_loss, min_digits)
    folder, tasks = Folder(output, models, settings), plan(models, settings, solvers)
    campaign = Campaign(tasks, settings, folder, deadline, run_seconds, gate.earlier, times)
    campaign.run(executor)

    with suppress(TimeLimitError):  # What has been found is written, whatever the time.
        deadline.report("writing the report")
    records = [record_of(task.labels, campaign.outcomes[task]) for task in tasks]
    rows = tuple(row for record in records for row in record.rows)
    runs = tuple(record.cells for record in records)
    folder.write(files.RESULTS, csv_text(rows, results.RESULT_COLUMNS))
    folder.write(files.RUN_TABLE, csv_text(runs, results.RUN_COLUMNS))
    if times:
        calls = (row for task in tasks for row in campaign.times.get(task, ()))
        folder.write(files.TIMES, csv_text(calls, results.TIME_COLUMNS))
    comparison = Comparison(gate, gate.setbacks(campaign.outcomes, tasks), gate.unmatched(tasks))
    views = overviews(models, settings, solvers, records)
    drawn, remark = _plots(views, deadline) if plots else ([], "")
    paths = tuple(folder.write(f"{files.PLOTS}/{plot.name}.svg", plot.svg) for plot in drawn)
    versions = _versions(list(campaign.outcomes.values()))
    page = report_page(views, drawn, remark, folder.manifest["settings"], versions, comparison)
    folder.write(files.REPORT, page)
    findings = {view.name: tuple(model_findings(view)) for view in views}
    opening, setbacks = (*comparison.sentences(), *headline(views)), tuple(comparison.setbacks)
    return Study(folder.path, opening, findings, rows, runs, paths, campaign.resumed, setbacks)


def _gate(
    baseline: FilePath | None,
    output: FilePath,
    models: Sequence[StudyModel],
    settings: Settings,
    max_loss: int | None,
    min_digits: int | None,
) -> Gate:
    earlier = None if baseline is None else files.EarlierStudy(baseline)
    if earlier is not None and earlier.path.resolve() == Path(path_text(output)).resolve():
        raise InputError(
            "the baseline is the output folder, and would be written over. Name another."
        )
    limits = (
        None if value is None else whole_number(value, name, 0)
        for name, value in (("max_loss", max_loss), ("min_digits", min_digits))
    )
    return gate_for(earlier, models, settings.solvers or (), *limits)


def _solvers_meant(settings: Settings, output: FilePath) -> Sequence[Any]:
    """Unless the solvers are named, a study goes on with the built-in ones that it began with."""
    given, stored = settings.solvers or (), files.stored_solvers(output)
    if not isinstance(given, InstalledSolvers) or not stored or stored == list(given):
        return given
    if not all(map(is_built_in, stored)):  # Nothing that a stored file names is ever executed.
        return given
    message = f"the study goes on with the solvers that it began with: {', '.join(stored)}."
    warnings.warn(message, ReflsnWarning, stacklevel=3)
    return stored


def _plots(views: Sequence[Overview], deadline: Deadline) -> tuple[list[Plot], str]:
    """The plots, and the reason if any are missing."""
    drawn = []
    try:
        for plot in draw_plots(views, deadline):
            drawn.append(plot)
        return drawn, ""
    except MissingExtraError as error:
        remark = f"there are no plots: {error}. Then the same study draws them from its saved runs."
    except TimeLimitError:
        remark = "the time limit left plots undrawn. The same study draws them when it is resumed."
    warnings.warn(remark, ReflsnWarning, stacklevel=3)
    return drawn, remark


def _versions(outcomes: Sequence[RunResult]) -> dict[str, list[str]]:
    """Every version of each package that a run used."""
    seen: dict[str, set[str]] = {}
    for outcome in outcomes:
        for package, version in outcome.versions.items():
            seen.setdefault(package, set()).add(version)
    if mixed := sorted(package for package, versions in seen.items() if len(versions) > 1):
        message = f"the runs used more than one version of {', '.join(mixed)}; see the report."
        warnings.warn(message, ReflsnWarning, stacklevel=3)
    return {package: sorted(seen[package]) for package in sorted(seen)}
