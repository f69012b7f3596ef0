"""`reflsn study`: precision, convergence, tightness and solvers, over files or a seeded family."""

import argparse
import os
import re
import shutil
import sys
import textwrap
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import fields
from itertools import cycle
from typing import Any

from reflsn.cli import common, workers
from reflsn.formats.models import WRITTEN_FORMATS
from reflsn.model.deadline import Deadline
from reflsn.model.errors import InputError
from reflsn.model.options import whole_number
from reflsn.processes.memory import RAN_OUT
from reflsn.strategies.families.builder import KINDS
from reflsn.strategies.planting.options import LARGEST
from reflsn.studies import Settings, Study, generated, results, study
from reflsn.studies.driver import RUN_SECONDS
from reflsn.studies.models import MOST_GENERATED, StudyModel, model_paths, read_model
from reflsn.studies.reporting.comparison import setback_cells
from reflsn.testing.hunting.problems import chosen_kinds

_LOG_SECONDS = 5
_READING_SECONDS = 0.5
_MODELS_SHOWN = 5
_SIZE = 8
_RANKS: dict[str, Any] = {"lp": 0, "definite": "full", "singular": "singular"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "models",
        metavar="MODEL",
        nargs="*",
        help="an LP or QP file, perhaps compressed, or a folder of them",
    )
    add(
        "-o",
        "--output",
        "--out",
        required=True,
        metavar="DIR",
        help="where to write; a study found there resumes",
    )
    add("--no-plots", action="store_true", help="write the tables and the report alone")
    common.add_reading_flags(parser)
    common.add_json(parser, "the findings and a summary of each run")
    _add_family(parser.add_argument_group("a generated family").add_argument)
    about = "Lists have commas. The first of --inner, --omega, --mu and --nu is the baseline."
    _add_settings(parser.add_argument_group("what to study", about).add_argument)
    _add_gate(parser.add_argument_group("guarding a release").add_argument)
    where = parser.add_argument_group("where and how long")
    workers.add_arguments(where, "run")
    where.add_argument(
        "--run-time-limit",
        type=common.seconds,
        default=RUN_SECONDS,
        metavar="S",
        help=f"a run that takes over S seconds is marked as timed out (default: {RUN_SECONDS})",
    )
    common.add_time_limit(where)  # type: ignore[arg-type]


def _add_gate(add: Callable[..., object]) -> None:
    add(
        "--baseline",
        metavar="DIR",
        help="an earlier study to compare with, and to reuse proofs from",
    )
    add(
        "--max-loss",
        type=int,
        metavar="N",
        help="exit with 1 if a solver loses over N digits on a model",
    )
    add(
        "--min-digits",
        type=int,
        metavar="N",
        help="exit with 1 if a solver gets fewer than N digits on a model",
    )
    add(
        "--times",
        action="store_true",
        help="run every solver anew, and write its times to times.csv",
    )


def _add_family(add: Callable[..., object]) -> None:
    whole = {"type": common.positive_int, "metavar": "N"}
    add("--generate", **whole, help="also study N generated models, from --seed on")
    add(
        "--kinds",
        type=lambda text: [word.strip() for word in text.split(",")],
        metavar="K,...",
        help=f"any of {', '.join(KINDS)}, in turn: LPs, or QPs with such a P (default: lp)",
    )
    add("--kind", dest="kinds", nargs=1, choices=KINDS, help=argparse.SUPPRESS)
    add("--size", **whole, help=f"the most rows, and the most columns (default: {_SIZE})")
    add(
        "--conditioning",
        choices=("well", "ill", "any"),
        help="small integers, or wide scales and nearly dependent rows (default: any)",
    )


def _add_settings(add: Callable[..., object]) -> None:
    def listed(name: str, meaning: str, item: Callable[[str], Any] = str, *flags: str) -> None:
        default = ",".join(map(str, getattr(Settings, name)))
        add(
            *flags,
            f"--{name}",
            dest=name,
            type=lambda text: [item(word.strip()) for word in text.split(",")],
            metavar="LIST",
            help=f"{meaning} (default: {default})",
        )

    def budget(name: str, meaning: str) -> None:
        text = f"{meaning} (default: {getattr(Settings, name.replace('-', '_'))})"
        add(f"--{name}", type=common.positive_int, metavar="N", help=text)

    listed("parts", "the questions to answer")
    add("--enclose", action="store_true", help="grade solvers against 30 proved digits of x")
    add(
        "--solvers",
        type=_solver_list,
        action="extend",
        metavar="LIST",
        help="each is FILE.py:FUNCTION, module:function, a command that reads {model}, a name from "
        "`reflsn hunt --list`, or all for those that are installed (default: all)",
    )
    add(
        "--format",
        choices=WRITTEN_FORMATS,
        default="mps",
        help="of the model that a command reads (default: mps)",
    )
    listed("bits", "the precisions to compare", _bits)
    listed("inner", "the inner solvers")
    listed("omega", "SOR's relaxation factors", common.number)
    listed("mu", "the factors by which epsilon falls", common.number)
    listed("nu", "the factors by which the residual must fall", common.number)
    add("--epsilon0", type=common.number, metavar="E", help="the first epsilon (default: 1)")
    add(
        "--steps",
        type=common.positive_int,
        metavar="N",
        help="the steps of each run (default: enough to stall, or to show a rate)",
    )
    budget("max-sweeps", "the most sweeps of SOR in one run")
    budget("max-newton-steps", "the most Newton steps in one run")
    listed(
        "tolerances",
        "set as each solver's own, where it takes one",
        common.number,
        "--tol",
        "--tolerance",
    )
    add("--seed", type=int, metavar="N", help="picks generated models and directions (default: 0)")


def _solver_list(text: str) -> list[str]:
    """Split at each comma that is outside a command's own quotes.

    >>> _solver_list("highs, solve --scale '1,2' {model}")
    ['highs', "solve --scale '1,2' {model}"]
    """
    words = re.findall(r"""(?:\\.|"(?:\\.|[^"\\])*"|'[^']*'|[^,])+""", text)
    return [word.strip() for word in words] or [""]


def _bits(word: str) -> int | str:
    return common.positive_int(word) if word[:1].isdigit() else word


def run(arguments: argparse.Namespace) -> int:
    try:
        with _progress(arguments) as deadline:
            result = _study(arguments, deadline)
    except KeyboardInterrupt:
        common.tell("interrupted; the finished runs are saved, and the same command resumes")
        return common.LIMIT
    statuses = Counter(run["status"] for run in result.runs)
    if arguments.json:
        common.say_json(_document(result))
    else:
        _show(result, arguments.output)
    if result.fails_gate:
        return common.FAILED
    causes = {run["note"] for run in result.runs if run["status"] == results.FAILED}
    if causes == {RAN_OUT}:
        common.tell(f"{RAN_OUT} in some runs; the same command tries them again")
        return common.LIMIT
    if causes:
        return common.FAILED
    return common.LIMIT if statuses[results.TIMED_OUT] or statuses[results.PENDING] else common.OK


def _study(arguments: argparse.Namespace, deadline: Deadline) -> Study:
    given = {field.name: getattr(arguments, field.name) for field in fields(Settings)}
    settings = Settings(**{name: value for name, value in given.items() if value is not None})
    models = _models(arguments, settings.seed, deadline)
    with workers.executor(arguments) as executor:
        return study(
            models,
            output=arguments.output,
            settings=settings,
            executor=executor,
            plots=not arguments.no_plots,
            format=arguments.format,
            run_time_limit=arguments.run_time_limit,
            time_limit=deadline,
            baseline=arguments.baseline,
            max_loss=arguments.max_loss,
            min_digits=arguments.min_digits,
            times=arguments.times,
        )


def _models(arguments: argparse.Namespace, seed: int, deadline: Deadline) -> list[StudyModel]:
    paths = [path for given in arguments.models for path in model_paths(given)]
    common.check_inputs(*paths)
    reading = {"relax": arguments.relax, "infinity": arguments.infinity}
    models = list(_in_time((read_model(path, **reading) for path in paths), deadline))
    if arguments.generate:
        return [*models, *_in_time(_family(arguments, seed), deadline)]
    if arguments.kinds or arguments.size or arguments.conditioning:
        raise InputError("--kinds, --size and --conditioning describe a family. Add --generate N.")
    if not models:
        raise InputError("give a MODEL, or --generate N.")
    return models


def _family(arguments: argparse.Namespace, seed: int) -> Iterator[StudyModel]:
    size = whole_number(arguments.size or _SIZE, "--size", 2, LARGEST)
    count = whole_number(arguments.generate, "--generate", 1, MOST_GENERATED)
    options: dict[str, Any] = {"conditioning": arguments.conditioning or "any"}
    options |= {"min_rows": size // 2, "max_rows": size}
    options |= {"min_columns": size // 2, "max_columns": size}
    kinds = cycle(chosen_kinds(arguments.kinds or ["lp"], KINDS))
    for own_seed, kind in zip(range(seed, seed + count), kinds):
        yield from generated(1, seed=own_seed, rank=_RANKS[kind], **options)


def _in_time(models: Iterator[StudyModel], deadline: Deadline) -> Iterator[StudyModel]:
    """A little over the limit is allowed, so that the tables can say which runs are pending."""
    grace = Deadline(deadline.remaining() + _READING_SECONDS)
    for model in models:
        if not grace.remaining():
            deadline.check()
        yield model


def _progress(arguments: argparse.Namespace) -> AbstractContextManager[Deadline]:
    """A live line on a terminal. A log, as of a batch job, gets a plain line now and then."""
    if sys.stderr.isatty():
        return common.watched(arguments)
    shown, shown_at = "", time.monotonic()

    def log(stage: str) -> None:
        nonlocal shown, shown_at
        if stage != shown and time.monotonic() >= shown_at + _LOG_SECONDS:
            shown, shown_at = stage, time.monotonic()
            common.tell(stage)

    return nullcontext(Deadline(arguments.time_limit, log))


def _show(result: Study, output: str) -> None:
    _say_wrapped(" ".join(result.headline))
    if result.setbacks:
        common.say()
        common.say_table(
            [
                ("model", "solver", "digits before", "now", "gate"),
                *map(setback_cells, result.setbacks),
            ]
        )
    for name, sentences in list(result.findings.items())[:_MODELS_SHOWN]:
        common.say()
        common.say(name)
        for sentence in sentences:
            _say_wrapped(sentence, "  - ")
    if len(result.findings) > _MODELS_SHOWN:
        common.say()
        common.say(f"The report has all {len(result.findings):,} models.")
    resumed = f" ({result.resumed:,} were saved earlier)" if result.resumed else ""
    common.say()
    common.say(f"{len(result.runs):,} runs{resumed}: {results.tally(result.runs)}")
    common.say(f"report: {os.path.join(output, result.report.name)}")


def _say_wrapped(text: str, bullet: str = "") -> None:
    width = max(40, min(100, shutil.get_terminal_size((100, 24)).columns))
    indents = {"initial_indent": bullet, "subsequent_indent": " " * len(bullet)}
    for line in textwrap.wrap(text, width, break_on_hyphens=False, **indents):  # type: ignore[arg-type]
        common.say(line)


def _document(result: Study) -> dict[str, Any]:
    return {
        "format": "reflsn-study-summary",
        "version": 1,
        "headline": result.headline,
        "findings": result.findings,
        "fails_gate": result.fails_gate,
        "setbacks": [vars(each) | {"loss": f"{each.loss:g}"} for each in result.setbacks],
        "runs": [{column: cell or None for column, cell in run.items()} for run in result.runs],
    }
