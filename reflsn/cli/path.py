"""`reflsn path`."""

import argparse
import io
import sys
from contextlib import redirect_stdout
from typing import Any

from reflsn import plotting
from reflsn.api.paths import as_lp
from reflsn.certificates.document import header, vector_document
from reflsn.cli import common
from reflsn.cli.json_output import json_text
from reflsn.exact.analysis.path import PerturbationPath, find_path
from reflsn.exact.analysis.path_plot import iterates_of
from reflsn.exact.workspace import Workspace
from reflsn.formats.output import write_whole
from reflsn.model.display import decimal_text, number_text, sqrt_text
from reflsn.model.errors import InputError, LimitError
from reflsn.model.options import between
from reflsn.model.sparse import dot
from reflsn.processes.backstop import backstop

_DIGITS = 6
# A model with more columns shows them in --json and --at alone.
_SHOWN_COLUMNS = 6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_model(parser)
    add = parser.add_argument
    add("--at", type=common.number, metavar="EPSILON", help="also give x at this epsilon")
    add("-o", "--output", metavar="FILE", help="save the certificate")
    add("--plot", metavar="FILE", help="draw the path, as .png, .svg or .pdf")
    add("--run", dest="run_file", metavar="FILE", help="add a run saved by iterate -o to the plot")
    add("--no-hints", action="store_true", help="use no floating-point solver")
    add("--digits", type=common.digits, default=_DIGITS, metavar="N", help="digits to show")
    common.add_time_limit(parser)
    common.add_json(parser, "the certificate, with its breakpoints")


def run(arguments: argparse.Namespace) -> int:
    _check_arguments(arguments)
    name = ""
    try:
        with common.watched(arguments) as deadline:
            deadline.report("reading")
            problem = as_lp(common.load_model(arguments))
            name = problem.name
            iterates_of(arguments.run_file, problem)  # A bad file should fail before the work.
            found = find_path(problem, Workspace(deadline, hints=not arguments.no_hints))
        with backstop(deadline):
            text = _save_and_render(found, arguments)
    except (LimitError, KeyboardInterrupt, MemoryError):
        if arguments.json:
            common.say_json(header(name, "limit") | {"breakpoints": []})
        else:
            common.say("status  limit")
        raise
    sys.stdout.write(text)
    return common.OK


def _check_arguments(arguments: argparse.Namespace) -> None:
    if arguments.at is not None:
        between(arguments.at, "--at", 0)
    if arguments.plot is not None:
        plotting.figure_format(arguments.plot)
    elif arguments.run_file is not None:
        raise InputError("--run adds to a plot. Give --plot too.")
    if arguments.run_file == "-" or (arguments.output == "-" and arguments.json):
        raise InputError("name a file in place of -.")
    common.check_outputs([arguments.output, arguments.plot], [arguments.model, arguments.run_file])


def _save_and_render(found: PerturbationPath, arguments: argparse.Namespace) -> str:
    if arguments.output:
        write_whole(arguments.output, json_text(found.certificate))
    if arguments.plot is not None and found.points:
        found.plot(arguments.plot, arguments.run_file)
    elif arguments.plot is not None:
        common.tell(f"warning: the model is {found.status}, so no plot is drawn")
    if arguments.json:
        return json_text(found.certificate | _at_document(found, arguments))
    with redirect_stdout(io.StringIO()) as shown:
        if arguments.output != "-":
            _show(found, arguments)
    return shown.getvalue()


def _at_document(found: PerturbationPath, arguments: argparse.Namespace) -> dict[str, Any]:
    if arguments.at is None or not found.points:
        return {}
    x = vector_document(found.solution.problem.column_names, found.x_at(1 / arguments.at))
    return {"at": {"epsilon": str(arguments.at), "x": x}}


def _show(found: PerturbationPath, arguments: argparse.Namespace) -> None:
    problem, digits = found.solution.problem, arguments.digits
    if not found.points:
        common.say(f"status  {found.status}, so there is no path to an optimum")
        return
    t_bar = found.points[-1].t
    epsilon_bar = number_text(1 / t_bar, digits) if t_bar else "inf"
    count = f"{len(found.points):,}"
    common.say_table([["status", "optimal"], ["epsilon_bar", epsilon_bar], ["breakpoints", count]])
    common.say()
    names = problem.column_names if problem.n <= _SHOWN_COLUMNS else ()
    lines = [
        [
            decimal_text(1 / t, digits) if t else "inf",
            decimal_text(problem.objective(x), digits),
            sqrt_text(dot(x, x), digits),
            *(decimal_text(value, digits) for value in x[: len(names)]),
        ]
        for t, x, _ in found.points
    ]
    common.say_table([["epsilon", "objective", "norm", *names], *lines], indent="  ")
    if arguments.at is not None:
        common.say()
        common.say(f"x at epsilon = {number_text(arguments.at, digits)}")
        values = (number_text(value, digits) for value in found.x_at(1 / arguments.at))
        common.say_table(zip(problem.column_names, values), indent="  ")
