"""`reflsn iterate`: run Theorem 3.7 or 3.8, or grade another implementation's run."""

import argparse
import dataclasses
import sys
from typing import Any

from reflsn import plotting
from reflsn.bounds.form import PaperForm, linear_form
from reflsn.bounds.hypotheses import UnmetHypothesisError
from reflsn.cli import common, iterate_text
from reflsn.cli.json_output import json_text
from reflsn.formats.output import write_whole
from reflsn.model.deadline import Deadline
from reflsn.model.errors import InputError, TimeLimitError
from reflsn.model.options import between
from reflsn.model.problem import Problem
from reflsn.schemes import arithmetic
from reflsn.schemes.conformance.recorded import stated_schedule
from reflsn.schemes.conformance.trace import grade_document, grade_with
from reflsn.schemes.conformance.vectors import vectors_document
from reflsn.schemes.documents import RunText
from reflsn.schemes.driver import RunInterrupt, iterate
from reflsn.schemes.inner import target
from reflsn.schemes.reference import Reference
from reflsn.schemes.results import Step
from reflsn.schemes.run_plot import draw_run
from reflsn.schemes.schedules import KINDS, Schedule
from reflsn.schemes.scheme import OMEGA

_PARAMETERS = {
    "epsilon0": "the first epsilon (default: 1)",
    "mu": "each epsilon over the one before, in (0, 1) (default: 1/4)",
    "nu": "linear: each target over the one before, below sqrt(mu) (default: 1/4)",
    "xi": "superlinear: the target is xi * sqrt(epsilon) * eta^(rho^i), with xi > 0 (default: 1)",
    "eta": "superlinear: in (0, 1) (default: 1/2)",
    "rho": "superlinear: above 1 (default: 2)",
}
_RUN_OPTIONS = ("inner", "arithmetic", "digits", "steps", "max_sweeps")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Approach an LP's optimum of least 2-norm by the paper's method: solve the LP with a small "
        "multiple of the squared norm added, shrink that multiple, and repeat until the answer is "
        "proved. Use it to study the method, or to test an implementation of it. For the answer "
        "alone, reflsn solve is faster."
    )
    common.add_model(parser)
    _add_schedule(parser.add_argument_group("the schedule"))
    _add_solver(parser.add_argument_group("the inner solver"))
    limits = parser.add_argument_group("when to stop (default: when the answer is proved)")
    limits.add_argument(
        "--steps", type=common.positive_int, metavar="N", help="run i = 0 to N-1, and prove nothing"
    )
    limits.add_argument(
        "--max-sweeps",
        type=common.positive_int,
        metavar="N",
        help="stop after N sweeps or Newton steps in all, with exit status 3",
    )
    common.add_time_limit(parser)
    common.add_json(parser, "the run, with every step,")
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="save that JSON, which reflsn verify can check"
    )
    parser.add_argument(
        "--reference",
        action="store_const",
        const=True,
        help="solve exactly first, and show each step's true error and the theorem's bound",
    )
    parser.add_argument(
        "--plot", metavar="FILE", help="draw the run and its errors, as .png, .svg or .pdf"
    )
    others = parser.add_argument_group("for other implementations, in place of a run")
    either = others.add_mutually_exclusive_group()
    either.add_argument(
        "--trace", metavar="FILE", help="grade a recorded sequence of (epsilon, u, v), in JSON"
    )
    either.add_argument(
        "--vectors", action="store_true", help="write exact sweeps, residuals and constants as JSON"
    )


def _add_schedule(group: Any) -> None:
    group.add_argument(
        "--scheme", choices=tuple(KINDS), help="Theorem 3.7 or Theorem 3.8 (default: linear)"
    )
    for name, meaning in _PARAMETERS.items():
        group.add_argument(f"--{name}", type=common.number, metavar="N", help=meaning)
    group.add_argument(
        "--literal",
        action="store_const",
        const=True,
        help="linear: hold each residual to nu times the last, (3.16), not to the envelope (3.29)",
    )


def _add_solver(group: Any) -> None:
    group.add_argument(
        "--inner",
        choices=target.NAMES,
        help="successive overrelaxation, or for real models newton (default: sor)",
    )
    group.add_argument(
        "--omega", type=common.number, metavar="N", help="SOR's factor, in (0, 2) (default: 3/2)"
    )
    group.add_argument(
        "--no-skip-drift",
        action="store_const",
        const=True,
        help="plain SOR: sweep on even while each sweep only repeats the last one's move",
    )
    group.add_argument(
        "--arithmetic",
        choices=arithmetic.NAMES,
        help="auto starts in float and goes on in mp (default: auto)",
    )
    group.add_argument(
        "--digits",
        type=common.digits,
        metavar="N",
        help="the precision of mp or rational, or the most for auto (default: raised as needed)",
    )
    group.add_argument(
        "--unrounded", action="store_const", const=True, help="never round a rational iterate"
    )


def run(arguments: argparse.Namespace) -> int:
    stated = _given(arguments, *_PARAMETERS, "literal")
    if arguments.scheme is not None:
        stated["name"] = arguments.scheme
    _refuse_unused(arguments)
    common.check_inputs(arguments.model, arguments.trace)
    common.check_outputs([arguments.output], [arguments.model, arguments.trace])
    model = common.load_model(arguments)
    if not isinstance(model, Problem) or not model.is_lp:
        raise InputError("the schemes need an LP, and this model is not one. Use reflsn solve.")
    form = linear_form(model)
    if arguments.trace is not None:
        return _grade(form, stated, arguments)
    if arguments.vectors:
        return _write_vectors(form, _schedule(stated), arguments)
    return _iterate(form, _schedule(stated), arguments)


def _given(arguments: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def _refuse_unused(arguments: argparse.Namespace) -> None:
    if arguments.trace is None and not arguments.vectors:
        return
    unused = [*_RUN_OPTIONS, "unrounded", "no_skip_drift", "reference", "plot"]
    unused += [] if arguments.vectors else ["omega"]
    if given := list(_given(arguments, *unused)):
        flag, mode = given[0].replace("_", "-"), "vectors" if arguments.vectors else "trace"
        raise InputError(f"--{flag} belongs to a run, and --{mode} makes none.")


def _schedule(stated: dict[str, Any]) -> Schedule:
    """The chosen schedule. The other one's parameters are checked too, and said to be unused."""
    schedule = stated_schedule(stated)
    own = {field.name for field in dataclasses.fields(schedule)}
    for name in [name for name in stated if name != "name" and name not in own]:
        (other,) = set(KINDS) - {schedule.name}
        stated_schedule({"name": other, name: stated[name]})
        common.tell(f"warning: --{name} belongs to --scheme {other}, and has no effect here")
    return schedule


def _iterate(form: PaperForm, schedule: Schedule, arguments: argparse.Namespace) -> int:
    options = _given(arguments, *_RUN_OPTIONS, "omega")
    options |= {"rounded": not arguments.unrounded, "skip_drift": not arguments.no_skip_drift}
    if arguments.plot is not None:
        plot_format = plotting.figure_format(arguments.plot)
    common.check_outputs([arguments.plot, arguments.output], [arguments.model])
    with common.watched(arguments) as deadline:
        wanted = arguments.reference or arguments.plot is not None
        reference = _reference(form, schedule, deadline) if wanted else None
        shown = reference if arguments.reference else None
        table, text = iterate_text.StepTable(shown), RunText(form, shown)

        def on_step(step: Step) -> None:
            if not arguments.json:
                table.show(step)
            if arguments.json or arguments.output:
                text.add(step)

        try:
            result = iterate(form, scheme=schedule, time_limit=deadline, on_step=on_step, **options)
        except RunInterrupt as interrupt:
            result = interrupt.run
    if arguments.json or arguments.output:
        _write_json(text.whole(result), arguments)
    if not arguments.json:
        table.finish(result)
        iterate_text.show_ending(result)
    elif result.status == "limit":
        common.tell(f"not proved: {result.reason}")
    if arguments.plot is not None and result.x is not None:
        write_whole(arguments.plot, plotting.figure_bytes(draw_run(result, reference), plot_format))
    elif arguments.plot is not None:
        common.tell(f"warning: the model is {result.status}, so no plot is drawn")
    return common.LIMIT if result.status == "limit" else common.OK


def _reference(form: PaperForm, schedule: Schedule, deadline: Deadline) -> Reference | None:
    """None where there is no x̄ or no time for it, which the run itself then reports."""
    try:
        return Reference(form, scheme=schedule, time_limit=deadline)
    except (UnmetHypothesisError, TimeLimitError):
        return None


def _write_json(text: str, arguments: argparse.Namespace) -> None:
    """To the file of --output, and to standard output where no other text goes there."""
    if arguments.output:
        write_whole(arguments.output, text)
    if arguments.json or (arguments.vectors and not arguments.output):
        sys.stdout.write(text)


def _grade(form: PaperForm, stated: dict[str, Any], arguments: argparse.Namespace) -> int:
    with common.watched(arguments) as deadline, common.within_time_limit(arguments):
        grade = grade_with(form, arguments.trace, stated, deadline)
    _write_json(json_text(grade_document(grade)), arguments)
    if not arguments.json:
        iterate_text.show_grade(grade)
    return common.OK if grade.passed else common.FAILED


def _write_vectors(form: PaperForm, schedule: Schedule, arguments: argparse.Namespace) -> int:
    omega = between(OMEGA if arguments.omega is None else arguments.omega, "omega", 0, 2)
    with common.watched(arguments) as deadline:
        document = vectors_document(form, schedule, omega, deadline)
    _write_json(json_text(document), arguments)
    return common.OK
