"""`reflsn hunt`: find and shrink an input that a solver gets wrong."""

import argparse
import json
import math
from typing import Any

from reflsn.cli import common
from reflsn.cli.check import add_require
from reflsn.formats.json_problem import json_problem_text
from reflsn.formats.models import WRITTEN_FORMATS
from reflsn.model.display import exact_text, named_texts
from reflsn.model.errors import InputError
from reflsn.strategies import list_families
from reflsn.strategies.families.builder import KINDS
from reflsn.testing import Finding, Hunt, adapters, hunt
from reflsn.testing.hunting.search import HuntInterrupt
from reflsn.testing.standalone.edited import with_infinities


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "solver",
        metavar="SOLVER",
        nargs="?",
        help="a built-in solver, module:function, module:Class, or a command in quotes that reads "
        "{model} and writes {solution} or standard output",
    )
    add("--list", action="store_true", help="list the built-in solvers, and stop")
    add_problem_flags(parser, 500, "all that the solver takes; lp for a command")
    add(
        "--families",
        type=lambda text: text.split(","),
        metavar="F,...",
        help=f"any of {', '.join(list_families())} (default: all)",
    )
    add(
        "--size",
        type=common.positive_int,
        metavar="N",
        help="the most rows, and the most columns (default: from 8 to 60, by family)",
    )
    add(
        "--conditioning",
        choices=("well", "ill", "any"),
        default="well",
        help="problems that a sound solver in doubles gets right, or harsher (default: well)",
    )
    add_solver_flags(parser, timeout=5)
    add(
        "--shrink-time",
        type=common.seconds,
        default=30,
        metavar="S",
        help="seconds for shrinking each finding (default: 30)",
    )
    add(
        "--edits",
        action="store_true",
        help="edit an LP between solves: for highs, and implied for a class",
    )
    add("--first", action="store_true", help="stop at the first finding")
    common.add_time_limit(parser)
    common.add_json(parser, "the findings")


def add_solver_flags(parser: argparse.ArgumentParser, timeout: int) -> None:
    """How the solver is run and judged, and where findings go. For `shrink` too."""
    add = parser.add_argument
    add_require(parser, "what must be right besides the status")
    add(
        "--tol",
        "--tolerance",
        type=common.number,
        metavar="T",
        help="the tolerance of each requirement "
        "(default: 1e-6, or 100 times a built-in solver's own if that is more)",
    )
    add("--solver-tol", type=float, metavar="T", help="set a built-in solver's own tolerances")
    add(
        "--option",
        type=_option,
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="an option of a built-in solver, or a keyword of a function; may be repeated",
    )
    add(
        "--format",
        choices=WRITTEN_FORMATS,
        default="mps",
        help="of the model that a command reads (default: mps)",
    )
    add(
        "--timeout",
        type=common.seconds,
        default=timeout,
        metavar="S",
        help=f"no answer to one problem within S seconds is a hang (default: {timeout})",
    )
    add(
        "-o",
        "--output",
        "--out",
        default="findings",
        metavar="DIR",
        help="where to save (default: findings)",
    )


def add_problem_flags(parser: argparse.ArgumentParser, examples: int, default_kinds: str) -> None:
    """The flags that pick the problems, for `suite` too."""
    add = parser.add_argument
    add(
        "--examples",
        type=common.positive_int,
        default=examples,
        metavar="N",
        help=f"how many problems (default: {examples})",
    )
    add("--seed", type=int, default=0, metavar="N", help="picks the problems (default: 0)")
    add(
        "--kinds",
        "--kind",
        type=lambda text: text.split(","),
        metavar="K,...",
        help=f"any of {', '.join(KINDS)} (default: {default_kinds})",
    )


def run(arguments: argparse.Namespace) -> int:
    if arguments.list:
        return _list(arguments.json)
    if arguments.solver is None:
        raise InputError("give a SOLVER. `reflsn hunt --list` shows the built-in ones.")
    passed_on = (
        "examples seed kinds families size conditioning require tol solver_tol format timeout "
        "first output shrink_time edits"
    )
    with common.watched(arguments) as deadline:
        try:
            result = hunt(
                arguments.solver,
                options=dict(arguments.option),
                time_limit=deadline,
                **{name: getattr(arguments, name) for name in passed_on.split()},
            )
        except HuntInterrupt as interrupt:
            result = interrupt.result
    if arguments.json:
        common.say_json(_document(result))
    else:
        print(result)
    if result.findings:
        return common.FAILED
    return common.LIMIT if result.stopped else common.OK


def _option(text: str) -> tuple[str, Any]:
    """The value is JSON where it reads as that, and text otherwise."""
    key, equals, value = text.partition("=")
    if not (key and equals):
        raise argparse.ArgumentTypeError(f"{text!r} is not KEY=VALUE")
    try:
        parsed = json.loads({"True": "true", "False": "false", "None": "null"}.get(value, value))
    except (ValueError, RecursionError):
        return key, value
    return key, value if isinstance(parsed, float) and not math.isfinite(parsed) else parsed


def _list(as_json: bool) -> int:
    fields = ("name", "version", "kinds", "default_tolerance")
    if as_json:
        listed = [{field: getattr(each, field) for field in fields} for each in adapters()]
        common.say_json(listed)
        return common.OK
    rows = [
        (
            each.name,
            each.version or "not installed",
            ", ".join(each.kinds),
            "-" if each.default_tolerance is None else f"{each.default_tolerance:g}",
        )
        for each in adapters()
    ]
    common.say_table([("solver", "version", "kinds", "its tolerance"), *rows])
    return common.OK


def _document(result: Hunt) -> dict[str, Any]:
    findings = list(map(finding_document, result.findings))
    fields = vars(result) | {"tol": exact_text(result.tol), "findings": findings}
    return {
        "format": "reflsn-hunt",
        "version": 1,
        "solver_version": fields.pop("version"),
        **fields,
    }


def finding_document(finding: Finding) -> dict[str, Any]:
    problem, x = finding.problem, finding.answer.x
    return {
        "kind": finding.kind,
        "message": finding.message,
        "claim": finding.claim,
        "count": finding.count,
        "family": finding.family,
        "stresses": finding.stresses,
        "families": finding.families,
        "rows": problem.m,
        "columns": problem.n,
        "claimed_status": finding.answer.status,
        "x": None if x is None else named_texts(problem.column_names, x),
        "certificate": finding.certificate,
        "files": list(map(str, finding.files)),
    } | _edits_document(finding)


def _edits_document(finding: Finding) -> dict[str, Any]:
    if finding.start is None:
        return {}

    def text(argument: Any) -> Any:
        if isinstance(argument, list):
            return list(map(text, argument))
        return argument if isinstance(argument, int) else f"{argument:.17g}"

    return {
        "start": json.loads(json_problem_text(finding.start)),
        "edits": [
            {"method": method, "arguments": text(with_infinities(arguments))}
            for method, *arguments in finding.edits
        ],
        "fresh_is_right": finding.fresh_is_right,
    }
