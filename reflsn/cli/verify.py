"""`reflsn verify`."""

import argparse
from collections.abc import Mapping

from reflsn.api import models
from reflsn.cli import common
from reflsn.model.errors import CertificateError

_CLAIMS = {
    "optimal": "x is the optimum of least 2-norm",
    "infeasible": "the model is infeasible",
    "unbounded": "the model is unbounded",
    "enclosed": "the optimum lies within the radius of x",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_model(parser)
    parser.add_argument("certificate", metavar="CERTIFICATE", help="a certificate, as JSON")
    common.add_time_limit(parser)
    common.add_json(parser, "the verdict")


def run(arguments: argparse.Namespace) -> int:
    common.check_inputs(arguments.model, arguments.certificate)
    try:
        with common.watched(arguments) as deadline:
            model = common.load_model(arguments)
            document = models.read_certificate(arguments.certificate)
            deadline.report("checking the proof")
            assumed = models.check_certificate(model, document, deadline)
    except CertificateError as error:
        if arguments.json:
            common.say_json({"verified": False, "reason": str(error)})
        raise
    assert isinstance(document, Mapping)
    if unproved := [field for field in ("unique", "second_optimum") if field in document]:
        common.tell(f"warning: not part of the proof, and not checked: {', '.join(unproved)}")
    if arguments.json:
        verdict = {"verified": True, "status": document["status"]}
        common.say_json(verdict | ({"convexity": "assumed"} if assumed else {}))
    else:
        caveat = ", with convexity assumed as the model says" if assumed else ""
        common.say(f"verified: {_CLAIMS[document['status']]}{caveat}")
    return common.OK
