"""`read`, `solve` and `verify` for both kinds of model: a `Problem`, or a nonlinear program."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeAlias, overload

from reflsn import formats
from reflsn.certificates.checker import check_proof
from reflsn.certificates.document import from_document
from reflsn.formats.detect import is_toml
from reflsn.formats.source import read_source
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.errors import CertificateError, InputError
from reflsn.model.problem import Problem

if TYPE_CHECKING:
    from reflsn.exact.solution import Solution
    from reflsn.nonlinear import Enclosure, Program

Model: TypeAlias = "Problem | Program"
Path: TypeAlias = str | os.PathLike[str]


def read(path: Path, *, relax: bool = False, infinity: Any = "1e20") -> Model:
    """Read a model exactly: MPS, QPS, LP or JSON as a `Problem`, TOML as a nonlinear program.

    `relax` takes an integer model's continuous relaxation. In MPS and LP files, a limit whose size
    is `infinity` or more is no limit.
    """
    source = read_source(path)
    if is_toml(source):
        from reflsn.nonlinear.toml_format import parse_program

        return parse_program(source)
    return formats.parse(source, relax=relax, infinity=infinity)


@overload
def solve(
    problem: Problem, *, time_limit: TimeLimit = None, hints: bool = True, digits: int | None = None
) -> "Solution": ...
@overload
def solve(
    problem: "Program",
    *,
    time_limit: TimeLimit = None,
    hints: bool = True,
    digits: int | None = None,
) -> "Enclosure": ...
def solve(
    problem: Model, *, time_limit: TimeLimit = None, hints: bool = True, digits: int | None = None
) -> "Solution | Enclosure":
    """The optimum of least 2-norm, or a proof that there is none. The checker has accepted it.

    `hints=False` leaves the floating-point solvers out, and gives the same x. A nonlinear program
    is enclosed within 10^−digits instead; an exact answer meets any `digits`.

    >>> solve(Problem([1, 1], [[1, 1]], row_lo=3)).x
    (Fraction(3, 2), Fraction(3, 2))
    """
    if isinstance(problem, Problem):
        from reflsn.exact.solution import solve_problem

        return solve_problem(problem, time_limit, hints)
    from reflsn import nonlinear

    options = {} if digits is None else {"digits": digits}
    return nonlinear.solve(_as_program(problem), time_limit=time_limit, **options)


def verify(problem: Model, certificate: object, *, time_limit: TimeLimit = None) -> None:
    """Check a certificate, given as a JSON value, a path or a solution, without any solver.

    A run of the schemes, or its JSON, stands for the certificate that it holds.
    Raises CertificateError, naming the condition that fails, unless it proves its claim.
    """
    if hasattr(certificate, "certificate"):
        held = certificate.certificate
        if held is None:
            raise CertificateError("it holds no certificate, and so claims nothing")
        certificate = held
    if isinstance(certificate, str) and certificate.lstrip().startswith("{"):
        raise InputError("certificate is JSON text. Give json.loads of it, or the path of a file.")
    if isinstance(certificate, (str, os.PathLike)):
        certificate = read_certificate(certificate)
    check_certificate(problem, _out_of_run(certificate), Deadline.of(time_limit))


def check_certificate(problem: Model, document: object, deadline: Deadline) -> bool:
    """Raise unless the document proves its claim. True means that convexity is merely assumed."""
    if isinstance(problem, Problem):
        check_proof(problem, from_document(problem, document), deadline)
        return False
    from reflsn import nonlinear

    enclosure = nonlinear.verify(_as_program(problem), document, time_limit=deadline)
    return enclosure.convexity == "assumed"


def read_certificate(path: Path) -> object:
    """A file that is not JSON is bad input. Any that is JSON is a certificate, if a wrong one."""
    from reflsn.formats.json_text import DuplicateKeyError, NestingError, parse_json

    try:
        return _out_of_run(parse_json(read_source(path)))
    except (DuplicateKeyError, NestingError) as error:
        raise CertificateError(str(error)) from None


def _out_of_run(document: object) -> object:
    """The certificate in the JSON of a run, which must claim no more than that. Else `document`."""
    if not isinstance(document, Mapping) or document.get("format") != "reflsn-run":
        return document
    certificate = document.get("certificate")
    if not isinstance(certificate, Mapping):
        raise CertificateError("the run holds no certificate, and so claims nothing")
    is_optimal = certificate.get("status") == "optimal"
    status = "proved" if is_optimal else certificate.get("status")
    if any(document.get(key, status) != status for key in ("status", "stop")):
        raise CertificateError("the run's status is not the one that its certificate proves")
    if document.get("x") != (certificate.get("x") if is_optimal else None):
        raise CertificateError("the run's x is not the one that its certificate proves")
    return certificate


def _as_program(problem: object) -> "Program":
    from reflsn.nonlinear import Program

    if not isinstance(problem, Program):
        raise InputError(
            f"problem is a {type(problem).__name__}. Give a reflsn.Problem, or reflsn.read(path)."
        )
    return problem
