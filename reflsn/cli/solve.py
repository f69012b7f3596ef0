"""`reflsn solve`."""

import argparse
import io
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack, nullcontext, redirect_stdout
from typing import TYPE_CHECKING, Any, NamedTuple

from reflsn.api import models, vipr
from reflsn.certificates.document import MAX_NUMBER_LENGTH, header, vector_document
from reflsn.cli import common
from reflsn.cli.json_output import json_text
from reflsn.cli.startup import needs_hints
from reflsn.exact.hints.log import HintLog
from reflsn.exact.options import SolveOptions
from reflsn.exact.solution import Solution, answer, at_the_limit, bound_text
from reflsn.exact.workspace import Workspace
from reflsn.formats.certificate_file import size_limit
from reflsn.formats.output import write_whole
from reflsn.formats.source import lines_of
from reflsn.model.deadline import Deadline
from reflsn.model.errors import InputError, LimitError, NotConvexError, TimeLimitError
from reflsn.model.numbers import Q, exact
from reflsn.model.problem import Problem
from reflsn.processes.backstop import backstop

if TYPE_CHECKING:
    from reflsn.nonlinear import Program

_ENCLOSURE_DIGITS = 30


class _Answer(NamedTuple):
    """The certificate is made on demand, since its text can run to hundreds of megabytes."""

    certificate: Callable[[], dict[str, Any]]
    optimum: Sequence[Q] | None
    show: Callable[[], None]
    solution: object = None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_model(parser)
    common.add_time_limit(parser)
    common.add_json(parser, "the certificate")
    add = parser.add_argument
    add("-o", "--output", metavar="FILE", help="save the certificate")
    add("--no-hints", action="store_true", help="use no floating-point solver; x is the same")
    add("--show-hints", action="store_true", help="say what each hint did, on standard error")
    add("--unique", action="store_true", help="prove the optimum unique, or give another")
    add("--least-norm-dual", action="store_true", help="find the optimal dual of least 2-norm")
    add("--enclose", action="store_true", help="prove x to --digits, and skip the exact answer")
    common.add_repair(parser, "give a rounded model an optimum by the least change")
    add("--write-solution", metavar="FILE", help="save x, exactly or to --digits")
    add(
        "--write-vipr",
        metavar="FILE",
        help="save a proof of an LP's value or infeasibility as VIPR",
    )
    add(
        "--digits",
        type=common.digits,
        metavar="N",
        help="significant digits of what is shown and of --write-solution; with --enclose or "
        f"a nonlinear model, a radius of at most 1e-N (default there: {_ENCLOSURE_DIGITS})",
    )


def run(arguments: argparse.Namespace) -> int:
    common.check_outputs(_outputs(arguments), [arguments.model])
    if "-" in _outputs(arguments) and arguments.json:
        raise InputError("--json has standard output to itself. Name a file in place of -.")
    name, log, model = "", HintLog(), None
    try:
        with common.watched(arguments) as deadline, ExitStack() as early:
            work = Workspace(deadline, hints=not arguments.no_hints)
            if not arguments.enclose:
                early.enter_context(_head_start(arguments.model, work))
            work.log = log
            deadline.report("reading")
            model = common.load_model(arguments)
            name = model.name
            if arguments.write_vipr:
                vipr.check_vipr_request(model, arguments.write_vipr, arguments.enclose)
            if isinstance(model, Problem):
                found = _solve(model, arguments, work)
            else:
                found = _enclose(model, arguments, deadline)
        with backstop(deadline):
            text = _save_and_render(found, model.column_names, arguments)
    except (LimitError, KeyboardInterrupt, MemoryError) as error:
        if isinstance(error, TimeLimitError) and isinstance(model, Problem):
            _emit_bound(arguments, left := at_the_limit(model, work))
            error.proved = left.objective_bound
            raise
        _emit(arguments, header(name, "limit"), "status  limit")
        raise
    except NotConvexError as error:
        witness = vector_document(list(error.witness), list(error.witness.values()))
        _emit(arguments, {"error": str(error), "witness": witness}, None)
        raise
    finally:
        if arguments.show_hints:
            print(log, file=sys.stderr)
    sys.stdout.write(text)
    return common.OK


def _outputs(arguments: argparse.Namespace) -> list[str | None]:
    return [arguments.output, arguments.write_solution, arguments.write_vipr]


def _save_and_render(found: _Answer, names: Sequence[str], arguments: argparse.Namespace) -> str:
    """Write the files, and give what is to be printed. With long numbers, both take time."""
    text = json_text(found.certificate()) if arguments.json or arguments.output else ""
    if arguments.output:
        write_whole(arguments.output, text)
        _warn_if_unreadable(arguments.output, text)
    if arguments.write_solution:
        _write_solution(arguments, names, found.optimum)
    if arguments.write_vipr:
        vipr.save_vipr(found.solution, arguments.write_vipr)
    if arguments.json:
        return text
    with redirect_stdout(io.StringIO()) as shown:
        if "-" not in _outputs(arguments):
            found.show()
    return shown.getvalue()


def _warn_if_unreadable(path: str, text: str) -> None:
    if os.path.isfile(path) and len(text) > size_limit(path):
        common.tell(f"warning: {path} is packed too tightly for `verify` to open. Unpack it first.")
    if len(text) > MAX_NUMBER_LENGTH and max(map(len, lines_of(text))) > MAX_NUMBER_LENGTH:
        common.tell(
            f"warning: a number in {path} is longer than the {MAX_NUMBER_LENGTH:,} characters "
            "that `verify` reads. The checker has accepted the proof here."
        )


def _head_start(path: str, work: Workspace) -> AbstractContextManager[None]:
    if not (work.hints and path.endswith((".mps", ".mps.gz")) and needs_hints(path)):
        return nullcontext()
    from reflsn.exact.hints.lp_basis import reading_ahead

    return reading_ahead(path, work)


def _solve(problem: Problem, arguments: argparse.Namespace, work: Workspace) -> _Answer:
    options = SolveOptions(
        hints=work.hints,
        repair=arguments.repair,
        unique=arguments.unique,
        least_norm_dual=arguments.least_norm_dual,
        enclose=arguments.enclose,
        digits=arguments.digits,
    )
    solution = answer(problem, options, work)
    optimum = solution.kkt_point.x if solution.kkt_point else None

    def show() -> None:
        from reflsn.cli.solve_text import show_solution

        show_solution(solution, arguments.digits)

    return _Answer(lambda: solution.certificate, optimum, show, solution)


def _enclose(program: "Program", arguments: argparse.Namespace, deadline: Deadline) -> _Answer:
    from reflsn.cli.nonlinear_text import show_enclosure, show_infeasibility

    digits = arguments.digits or _ENCLOSURE_DIGITS
    options = SolveOptions(
        digits=digits, repair=arguments.repair, least_norm_dual=arguments.least_norm_dual
    )
    enclosure = models.solve_model(program, options, deadline)
    if enclosure.status == "infeasible":
        return _Answer(lambda: enclosure.certificate, None, lambda: show_infeasibility(program))
    unique = {"unique": True} if arguments.unique and enclosure.is_unique else {}

    def show() -> None:
        show_enclosure(program, enclosure, digits)
        if unique:
            why = "the objective is strongly convex" if enclosure.radius else "the radius is 0"
            common.say(f"unique: yes, since {why}")
        elif arguments.unique:
            but = "" if enclosure.radius is None else ", but every optimum lies within the radius"
            common.say(f"unique: not proved{but}")

    return _Answer(lambda: enclosure.certificate | unique, list(map(exact, enclosure.x)), show)


def _write_solution(
    arguments: argparse.Namespace, names: Sequence[str], optimum: Sequence[Q] | None
) -> None:
    from reflsn.formats.solutions import write_solution

    if optimum is None:
        common.tell(f"warning: there is no optimum, so {arguments.write_solution} is not written")
    else:
        write_solution(arguments.write_solution, names, optimum, arguments.digits)


def _emit_bound(arguments: argparse.Namespace, left: Solution) -> None:
    _emit(arguments, left.certificate, "status  limit")
    if left.objective_bound is not None and not arguments.json:
        common.say(f"proved so far: {bound_text(left.problem, left.objective_bound)}")


def _emit(arguments: argparse.Namespace, document: dict[str, Any], line: str | None) -> None:
    if arguments.json:
        common.say_json(document)
    elif line:
        common.say(line)
