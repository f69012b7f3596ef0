"""`reflsn shrink`: make a model that a solver gets wrong small."""

import argparse
from typing import Any

from reflsn.cli import common
from reflsn.cli.hunt import add_solver_flags, finding_document
from reflsn.model.display import exact_text
from reflsn.model.errors import InputError, LimitError
from reflsn.model.problem import Problem
from reflsn.testing import Shrunk, shrink
from reflsn.testing.hunting.own_model import ShrinkInterrupt

_HEADER: dict[str, Any] = {"format": "reflsn-shrink", "version": 1}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("solver", metavar="SOLVER", help="any solver that `hunt` takes")
    common.add_model(parser)
    add_solver_flags(parser, timeout=60)
    common.add_time_limit(parser)
    common.add_json(parser, "the finding")


def run(arguments: argparse.Namespace) -> int:
    try:
        result = _shrink(arguments)
    except ShrinkInterrupt as interrupt:
        result = interrupt.result
    except (LimitError, KeyboardInterrupt):
        if arguments.json:
            common.say_json(_HEADER | {"model": None, "finding": None, "stopped": "limit"})
        raise
    if arguments.json:
        common.say_json(_document(result))
    else:
        print(result)
    return common.FAILED if result.finding else common.OK


def _shrink(arguments: argparse.Namespace) -> Shrunk:
    passed_on = ("require", "tol", "solver_tol", "format", "timeout", "output")
    with common.watched(arguments) as deadline:
        deadline.report("reading")
        model = common.load_model(arguments)
        if not isinstance(model, Problem):
            raise InputError(f"{arguments.model} is nonlinear. Give an LP or a QP.")
        return shrink(
            arguments.solver,
            model,
            options=dict(arguments.option),
            time_limit=deadline,
            **{name: getattr(arguments, name) for name in passed_on},
        )


def _document(result: Shrunk) -> dict[str, Any]:
    found = result.finding
    return _HEADER | {
        "solver": result.solver,
        "require": result.require,
        "tol": exact_text(result.tol),
        "given": dict(zip(("rows", "columns"), result.size)),
        "model": result.model and str(result.model),
        "finding": found and finding_document(found) | {"origins": found.origins},
        "stopped": result.stopped,
        "notes": result.notes,
    }
