"""`reflsn check`: grade another solver's answer."""

import argparse
from typing import Any

from reflsn.certificates.document import check_header
from reflsn.cli import common
from reflsn.formats.solutions import SolutionFile, read_duals, read_solution
from reflsn.grading import Grade, check
from reflsn.grading.document import HEADER
from reflsn.grading.figures import REQUIREMENTS
from reflsn.grading.files import limited_by_digits
from reflsn.grading.text import report_lines
from reflsn.model.display import figure_text
from reflsn.model.errors import CertificateError, InputError, LimitError
from reflsn.model.options import tolerance
from reflsn.processes.backstop import backstop

_EXIT_STATUS = {True: common.OK, False: common.FAILED, None: common.LIMIT}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_model(parser)
    add = parser.add_argument
    add(
        "solution",
        metavar="SOLUTION",
        help="a solver's file, `name value` lines, CSV, JSON or .npy",
    )
    add("--dual", metavar="FILE", help="the rows' duals, if SOLUTION does not hold them")
    add(
        "--tol",
        type=common.number,
        default="1e-6",
        metavar="T",
        help="the relative tolerance of each claim (default: 1e-6)",
    )
    add_require(parser, "what is behind the exit status")
    against = parser.add_mutually_exclusive_group().add_argument
    against("--reference", metavar="CERTIFICATE", help="verify this proof, and grade against it")
    against("--enclose", action="store_true", help="grade against proved digits of the optimum")
    against("--no-solve", action="store_true", help="use just the answer's residuals and duals")
    add("--no-bounds", action="store_true", help="leave out the paper's error bounds")
    common.add_repair(parser, "grade the answer on the model that `solve --repair` solves")
    common.add_time_limit(parser)
    common.add_json(parser, "the grade")


class _Requirements(tuple[str, ...]):
    """The choices of a flag that takes any number of them, with commas."""

    def __contains__(self, text: object) -> bool:
        return all(name.strip() in REQUIREMENTS for name in str(text).split(","))


def add_require(parser: argparse.ArgumentParser, what: str) -> None:
    """For `hunt` and `shrink` too."""
    parser.add_argument(
        "--require",
        choices=_Requirements(REQUIREMENTS),
        default="optimal",
        metavar="R,...",
        help=f"{what}: any of {', '.join(REQUIREMENTS)}. whole is optimal and each part that the "
        "answer gives (default: optimal)",
    )


def run(arguments: argparse.Namespace) -> int:
    common.check_inputs(arguments.model, arguments.solution, arguments.dual, arguments.reference)
    try:
        grade, found = _grade(arguments)
    except (LimitError, KeyboardInterrupt) as error:
        _show_limit(getattr(error, "proved", None), arguments.json)
        raise
    if arguments.json:
        common.say_json(_document(grade, found, arguments.require))
    else:
        print("\n".join(report_lines(grade, arguments.require)))
    return _EXIT_STATUS[grade.passes(arguments.require)]


def _grade(arguments: argparse.Namespace) -> tuple[Grade, SolutionFile]:
    tol, bounds = tolerance(arguments.tol), not arguments.no_bounds
    with common.watched(arguments) as deadline:
        deadline.report("reading")
        model = common.load_model(arguments)
        names = model.column_names, model.row_names
        with backstop(deadline):
            found = read_solution(
                arguments.solution, *names, maximize=model.maximize, duals=arguments.dual
            )
            if arguments.dual and found.farkas is None:  # It is an error if that file holds none.
                read_duals(arguments.dual, *names, maximize=model.maximize)
            reference = arguments.reference and _read_reference(arguments.reference)
        grade = check(
            model,
            found,
            require=arguments.require,
            tol=tol,
            paper_bounds=bounds,
            time_limit=deadline,
            repair=arguments.repair,
            reference=reference,
            enclose=arguments.enclose,
            no_solve=arguments.no_solve,
        )
    return grade, found


def _read_reference(path: str) -> object:
    from reflsn.formats.certificate_file import read_certificate

    try:
        document = read_certificate(path)
        check_header(document)
    except CertificateError as error:  # Exit status 1 would say that the answer has failed.
        raise InputError(f"{path} is no reference: {error}") from None
    return document


def _show_limit(proved: Grade | None, as_json: bool) -> None:
    if as_json:
        figures = {} if proved is None else proved.to_json()
        common.say_json(HEADER | figures | {"status": "limit", "passed": None})
    elif proved is not None and proved.objective is not None:
        print(
            "\n".join(["UNDECIDED: time ran out. This much is proved:", *report_lines(proved)[1:]])
        )


def _document(grade: Grade, found: SolutionFile, claim: str) -> dict[str, Any]:
    file = {
        "layout": found.layout,
        "absent": found.absent,
        "digits": found.digits,
        "limited_by_digits": limited_by_digits(grade, found),
        "stated_objective": figure_text(found.stated_objective),
    }
    verdict = {"require": claim, "passed": grade.passes(claim)}
    return HEADER | verdict | grade.to_json() | {"file": file}
