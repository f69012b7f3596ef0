"""`study`: plan the runs, carry them out, and write the tables, the plots and the page."""

import warnings
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reflsn.formats.source import FilePath
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.errors import InputError, MissingExtraError, ReflsnWarning, TimeLimitError
from reflsn.model.numbers import quoted
from reflsn.studies import folder as files
from reflsn.studies import results
from reflsn.studies.folder import Folder
from reflsn.studies.plan import plan
from reflsn.studies.reporting.findings import headline, model_findings
from reflsn.studies.reporting.overview import Overview, overviews
from reflsn.studies.reporting.page import report_page
from reflsn.studies.reporting.plots import Plot, draw_plots
from reflsn.studies.results import Outcome, csv_text, record_of
from reflsn.studies.running import Campaign
from reflsn.studies.settings import Settings
from reflsn.studies.subjects import checked_subjects

RUN_SECONDS = 120


@dataclass(frozen=True, repr=False)
class Study:
    """A study's results, as its `folder` holds them. `print` gives the finding in words.

    `rows` are the lines of results.csv and `runs` those of runs.csv, as text by column. `findings`
    has each model's sentences. `resumed` counts the runs that were found saved.
    """

    folder: Path
    headline: tuple[str, ...]
    findings: Mapping[str, tuple[str, ...]]
    rows: tuple[Mapping[str, str], ...]
    runs: tuple[Mapping[str, str], ...]
    plots: tuple[Path, ...]
    resumed: int

    @property
    def report(self) -> Path:
        return self.folder / files.REPORT

    def __str__(self) -> str:
        return "\n".join(self.headline)

    def __repr__(self) -> str:
        return f"<Study: {len(self.runs)} runs>"


def study(
    models: Any,
    out: FilePath,
    *,
    settings: Settings | None = None,
    executor: Executor | None = None,
    plots: bool = True,
    run_time_limit: float | None = RUN_SECONDS,
    time_limit: TimeLimit = None,
) -> Study:
    """Study LPs and QPs against their exact answers, and write the results to the folder `out`.

    `models` are paths, Problems or those of `generated`, or a mapping of names to them. Each run is
    a task on `executor`, or without one runs here. It is saved as it finishes, and a later call for
    the same study goes on from there. At `time_limit` the runs that are left are marked as pending.
    """
    deadline = Deadline.of(time_limit)
    if settings is None:
        settings = Settings()
    elif not isinstance(settings, Settings):
        raise InputError(f"settings is {quoted(settings)}. Give a Settings.")
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            f"executor is {quoted(executor)}. Give a concurrent.futures.Executor, such as a Dask "
            "client's get_executor()."
        )
    run_seconds, subjects = Deadline(run_time_limit).seconds, checked_subjects(models)
    folder, tasks = Folder(out, subjects, settings), plan(subjects, settings)
    campaign = Campaign(tasks, settings, folder, deadline, run_seconds)
    campaign.run(executor)

    with suppress(TimeLimitError):  # What has been found is written, whatever the time.
        deadline.report("writing the report")
    records = [record_of(task.labels, campaign.outcomes[task]) for task in tasks]
    rows = tuple(row for record in records for row in record.rows)
    runs = tuple(record.cells for record in records)
    folder.write(files.RESULTS, csv_text(rows, results.RESULT_COLUMNS))
    folder.write(files.RUN_TABLE, csv_text(runs, results.RUN_COLUMNS))
    views = overviews(subjects, settings, records)
    drawn, remark = _plots(views) if plots else ([], "")
    paths = tuple(folder.write(f"{files.PLOTS}/{plot.name}.svg", plot.svg) for plot in drawn)
    versions = _versions(list(campaign.outcomes.values()))
    page = report_page(views, drawn, remark, folder.manifest["settings"], versions)
    folder.write(files.REPORT, page)
    findings = {view.name: tuple(model_findings(view)) for view in views}
    return Study(folder.path, tuple(headline(views)), findings, rows, runs, paths, campaign.resumed)


def _plots(views: Sequence[Overview]) -> tuple[list[Plot], str]:
    """The plots, or the reason that there are none."""
    try:
        return draw_plots(views), ""
    except MissingExtraError as error:
        remark = f"there are no plots: {error}. Then the same study draws them from its saved runs."
        warnings.warn(remark, ReflsnWarning, stacklevel=3)
        return [], remark


def _versions(outcomes: Sequence[Outcome]) -> dict[str, list[str]]:
    """Every version of each package that a run used."""
    seen: dict[str, set[str]] = {}
    for outcome in outcomes:
        for package, version in outcome.versions.items():
            seen.setdefault(package, set()).add(version)
    if mixed := sorted(package for package, versions in seen.items() if len(versions) > 1):
        message = f"the runs used more than one version of {', '.join(mixed)}; see the report."
        warnings.warn(message, ReflsnWarning, stacklevel=3)
    return {package: sorted(seen[package]) for package in sorted(seen)}
