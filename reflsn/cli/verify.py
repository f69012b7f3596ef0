"""`reflsn verify`."""

import argparse
from typing import Any

from reflsn.api.verification import check_certificate
from reflsn.certificates.document import repair_document
from reflsn.certificates.verdict import Verdict
from reflsn.cli import common
from reflsn.formats.certificate_file import read_certificate
from reflsn.model.errors import CertificateError
from reflsn.processes.backstop import backstop

_SHOWN = 6
_CLAIMS = {
    "optimal": "x is the optimum of least 2-norm",
    "infeasible": "the model is infeasible",
    "unbounded": "the model is unbounded",
    "enclosed": "the optimum lies within the radius of x",
    "bracketed": "the optimal value lies within objective_radius of the objective",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_model(parser)
    parser.add_argument("certificate", metavar="CERTIFICATE", help="a certificate, as JSON")
    allowed = parser.add_mutually_exclusive_group()
    allowed.add_argument("--strict", action="store_true", help="reject a proof with any repair")
    allowed.add_argument(
        "--repair",
        type=common.tolerance,
        metavar="TOL",
        help="reject a repair that shifts a number by more than TOL·max(1, its size)",
    )
    common.add_time_limit(parser)
    common.add_json(parser, "the verdict")


def run(arguments: argparse.Namespace) -> int:
    common.check_inputs(arguments.model, arguments.certificate)
    try:
        with common.watched(arguments) as deadline:
            model = common.load_model(arguments)
            with backstop(deadline):
                document = read_certificate(arguments.certificate)
            deadline.report("checking the proof")
            verdict = check_certificate(
                model, document, deadline, strict=arguments.strict, repair=arguments.repair
            )
    except CertificateError as error:
        if arguments.json:
            common.say_json({"verified": False, "reason": str(error)})
        raise
    if verdict.unchecked_warning:
        common.tell(f"warning: {verdict.unchecked_warning}")
    if arguments.json:
        common.say_json(_document(verdict))
    else:
        _show(verdict)
    return common.OK


def _document(verdict: Verdict) -> dict[str, Any]:
    """A repair shows in the status too, for a script that reads no other field."""
    repair = verdict.repair
    fields = {
        "verified": True,
        "status": verdict.status if repair is None else f"{verdict.status} after repair",
        "repair": None
        if repair is None
        else getattr(repair, "document", None) or repair_document(repair),
        "norm_over": verdict.norm_over,
        "unique": verdict.unique,
        "least_norm_dual": verdict.least_norm_dual or None,
        "dual_norm_over": verdict.dual_norm_over,
        "breakpoints": verdict.breakpoints,
        "convexity": "assumed" if verdict.assumes_convexity else None,
    }
    return {name: value for name, value in fields.items() if value is not None}


def _show(verdict: Verdict) -> None:
    claim = _CLAIMS[verdict.status]
    if verdict.norm_over is not None and verdict.status == "optimal":
        names = _listed(verdict.norm_over)
        claim = f"x is an optimum, of least 2-norm in just the columns of norm_over ({names})"
    if verdict.unique is not None:
        claim += ", and there is no other optimum" if verdict.unique else ", and it is not unique"
        claim += "" if verdict.norm_over is None else " in those columns"
    if verdict.least_norm_dual:
        claim += "; dual is the optimal dual of least 2-norm"
    if verdict.dual_norm_over is not None:
        claim += f" in just the rows that are listed ({_listed(verdict.dual_norm_over)})"
    if verdict.breakpoints:
        claim += f"; the path has just these breakpoints ({verdict.breakpoints:,})"
    if verdict.assumes_convexity:
        claim += ", with convexity assumed as the model says"
    if verdict.repair is None:
        common.say(f"verified: {claim}")
    else:
        common.say(f"verified for the repaired model, not for the one given: {claim}")
        common.say(f"repair: {verdict.repair}")


def _listed(names: tuple[str, ...]) -> str:
    return ", ".join(names[:_SHOWN]) + ", ..." * (len(names) > _SHOWN)
