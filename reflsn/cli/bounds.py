"""`reflsn bounds`: the paper's constants for a model, and its error bounds at a point."""

import argparse
from collections.abc import Sequence
from typing import Any

from reflsn.api.models import Model
from reflsn.bounds.form import PaperForm
from reflsn.bounds.of_model import Request, survey
from reflsn.bounds.section3.bases import DEFAULT_BUDGET
from reflsn.cli import bounds_document, bounds_text, common, workers
from reflsn.model.display import exact_text
from reflsn.model.errors import InputError
from reflsn.model.numbers import Q
from reflsn.model.problem import Problem


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_model(parser)
    # With nargs="?", argparse would refuse a flag between MODEL and SOLUTION.
    parser.add_argument(
        "solution", metavar="[SOLUTION]", help="a point at which to evaluate the bounds"
    ).required = False
    duals = parser.add_mutually_exclusive_group()
    duals.add_argument(
        "--dual",
        metavar="FILE",
        help="the point's row duals (default: those in SOLUTION, or else the u of (2.20))",
    )
    duals.add_argument(
        "--best-dual", action="store_true", help="take the u of (2.20) even if SOLUTION has duals"
    )
    parser.add_argument(
        "--terms", action="store_true", help="show the terms and constants that make up each bound"
    )
    parser.add_argument(
        "--epsilon0",
        type=common.number,
        default="1",
        metavar="E",
        help="the first ε of the schemes, for an LP's constants (default: 1)",
    )
    parser.add_argument(
        "--mu",
        type=common.number,
        default="1/4",
        metavar="M",
        help="the factor by which ε shrinks, for ī and β* (default: 1/4)",
    )
    parser.add_argument(
        "--budget",
        type=common.positive_int,
        default=DEFAULT_BUDGET,
        metavar="N",
        help=f"past N candidate bases, bound K and do not enumerate (default: {DEFAULT_BUDGET})",
    )
    workers.add_arguments(parser, "enumerate bases")
    common.add_time_limit(parser)
    common.add_json(parser, "the exact figures")


def run(arguments: argparse.Namespace) -> int:
    if arguments.solution is None and (arguments.dual or arguments.best_dual):
        raise InputError("duals belong to a point. Give a SOLUTION too.")
    common.check_inputs(arguments.model, arguments.solution, arguments.dual)
    model = common.load_model(arguments)
    with common.within_time_limit(arguments):
        x, dual = _read_point(model, arguments)
    if not isinstance(model, Problem):
        from reflsn.cli import bounds_nonlinear

        return bounds_nonlinear.run(model, x, dual, arguments)
    request = Request(model, x, dual, arguments.epsilon0, arguments.mu, arguments.budget)

    def warn_of_budget(form: PaperForm) -> None:
        if notice := bounds_text.budget_notice(form, request.budget):
            common.tell(notice)

    with workers.executor(arguments) as executor, common.watched(arguments) as deadline:
        found = survey(request, executor, deadline, warn_of_budget)
    if arguments.json:
        own: dict[str, Any] = {"distance_factor": found.form and found.form.distance_factor}
        if model.is_lp:
            own.update(epsilon0=exact_text(request.epsilon0), mu=exact_text(request.mu))
        common.say_json(bounds_document.document(model.name, found, own))
    else:
        bounds_text.show(request, found, terms=arguments.terms)
    if found.unfinished:
        common.tell("the time limit was reached; what is reported is proved, and the rest is open")
        return common.LIMIT
    return common.OK


def _read_point(
    model: Model, arguments: argparse.Namespace
) -> tuple[Sequence[Q] | None, Sequence[Q] | None]:
    """The x of SOLUTION and the duals to use with it. Either may be None."""
    if arguments.solution is None:
        return None, None
    from reflsn.formats.solutions import read_duals, read_solution

    names = model.column_names, model.row_names
    given = read_solution(arguments.solution, *names, maximize=model.maximize)
    if given.x is None:
        raise InputError(f"{arguments.solution} holds no point, so there is no distance to bound.")
    if arguments.dual:
        return given.x, read_duals(arguments.dual, *names, maximize=model.maximize)
    return given.x, None if arguments.best_dual else given.dual
