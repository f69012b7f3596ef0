"""A proof as a JSON value, and back. What is read is not trusted."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from reflsn.certificates.proof import Proof
from reflsn.model.errors import CertificateError, InputError
from reflsn.model.numbers import ZERO, Q, exact, parse_number, quoted
from reflsn.model.problem import Problem
from reflsn.model.versions import known_version

FORMAT = "reflsn-certificate"
VERSION = 1

_MAX_DIGITS = 20_000_000
_NUMBER = re.compile(r"[+-]?[0-9]+(/[0-9]+)?")
_BY_COLUMN = ("x", "curvature", "ray")
_SCALARS = ("objective", "epsilon")
_REQUIRED = {
    "optimal": ("objective", "x", "dual"),
    "infeasible": ("farkas",),
    "unbounded": ("x", "ray"),
}
_LEAST_NORM = ("epsilon", "perturbed_dual", "curvature")


def header(problem_name: str, status: str) -> dict[str, Any]:
    return {"format": FORMAT, "version": VERSION, "problem": problem_name, "status": status}


def to_document(problem: Problem, proof: Proof) -> dict[str, Any]:
    fields = _REQUIRED[proof.status]
    if proof.epsilon is not None:
        fields += _LEAST_NORM[:2] if problem.is_lp else _LEAST_NORM
    document = header(problem.name, proof.status)
    for field in fields:
        value = getattr(proof, field)
        is_scalar = field in _SCALARS
        document[field] = (
            str(value) if is_scalar else vector_document(_names(problem, field), value)
        )
    document["floats"] = problem.floats
    return document


def vector_document(names: Sequence[str], values: Sequence[Q]) -> dict[str, str]:
    # Long entries share a few denominators, each of which is worth spelling once.
    over = cache(lambda denominator: "" if denominator == 1 else f"/{denominator!s}")
    return {
        name: str(value.numerator) + over(value.denominator)
        for name, value in zip(names, map(exact, values), strict=True)
        if value
    }


def from_document(problem: Problem, document: object) -> Proof:
    status = check_header(document)
    assert isinstance(document, Mapping)
    if status not in _REQUIRED:
        raise CertificateError(f"the status {quoted(status)} claims nothing about this model")
    for field in _REQUIRED[status]:
        # Crossed bounds need no prices, and without them the checker finds `farkas` missing.
        if field not in document and field != "farkas":
            raise CertificateError(f"{field} is missing")
    parts: dict[str, Any] = {
        field: read_number(document[field], field)
        if field in _SCALARS
        else read_vector(document[field], field, _names(problem, field))
        for field in _REQUIRED[status] + _LEAST_NORM
        if field in document
    }
    return Proof(status, **parts)  # type: ignore[arg-type]


def check_header(document: object) -> str:
    """Check the format and the version, and return the status."""
    if not isinstance(document, Mapping):
        raise CertificateError("a certificate is a JSON object, and this is not one")
    if document.get("format") != FORMAT:
        raise CertificateError(f"format is {quoted(document.get('format'))}, not {FORMAT!r}")
    version = document.get("version")
    if _is_json_number(version) and re.fullmatch("[0-9]{1,9}", str(version)):
        version = int(str(version))
    try:
        known_version(version, VERSION)
    except InputError as error:
        raise CertificateError(str(error)) from None
    if type(document.get("problem", "")) is not str:
        raise CertificateError("problem is not a string")
    status = document.get("status")
    if type(status) is not str:
        raise CertificateError(f"status is {quoted(status)}, not a string")
    return status


def read_number(value: object, where: str) -> Q:
    if type(value) is not str:
        raise CertificateError(f'{where} is not a string; write numbers in quotes, as "3" or "1/3"')
    if not _NUMBER.fullmatch(value):
        raise CertificateError(f"{where} is {quoted(value)}, not an integer or p/q")
    try:
        return parse_number(value, max_digits=_MAX_DIGITS)
    except InputError as error:
        raise CertificateError(f"{where}: {error}") from None


def read_vector(value: object, where: str, names: Sequence[str]) -> list[Q]:
    if not isinstance(value, Mapping):
        raise CertificateError(f"{where} is not an object keyed by name")
    position = {name: k for k, name in enumerate(names)}
    vector = [ZERO] * len(names)
    for name, entry in value.items():
        if name not in position:
            raise CertificateError(f"{where} has the unknown name {quoted(name)}")
        vector[position[name]] = read_number(entry, f"{where}[{name!r}]")
    return vector


def _is_json_number(value: object) -> bool:
    """The file reader keeps an unquoted number as its text, in a subclass of str."""
    return isinstance(value, str) and type(value) is not str


def _names(problem: Problem, field: str) -> Sequence[str]:
    return problem.column_names if field in _BY_COLUMN else problem.row_names
