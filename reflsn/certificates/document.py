"""A proof as a JSON value, and back. What is read is not trusted."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from reflsn.certificates.proof import LeastNormDual, Proof, Uniqueness
from reflsn.certificates.repair import Repair, by_name
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.display import exact_text, named_texts
from reflsn.model.errors import CertificateError, InputError
from reflsn.model.numbers import ZERO, Q, exact, parse_number, quoted, to_fraction
from reflsn.model.problem import Problem
from reflsn.model.versions import CERTIFICATE_FORMAT, NEWEST_CERTIFICATE_VERSION, known_version

MAX_NUMBER_LENGTH = 20_000_000
_NUMBER = re.compile(r"[+-]?[0-9]+(/[0-9]+)?")
_BY_COLUMN = ("x", "curvature", "ray")
_SCALARS = ("objective", "epsilon")
_REQUIRED = {
    "optimal": ("objective", "x", "dual"),
    "infeasible": ("farkas",),
    "unbounded": ("x", "ray"),
}
_LEAST_NORM = ("epsilon", "perturbed_dual", "curvature")
_UNIQUENESS = ("dual", "curvature")


def header(problem_name: str, status: str) -> dict[str, Any]:
    """A certificate stays at version 1 unless it holds a claim or a proof that came with 2."""
    return {"format": CERTIFICATE_FORMAT, "version": 1, "problem": problem_name, "status": status}


def to_document(problem: Problem, proof: Proof, repair: Repair | None = None) -> dict[str, Any]:
    """`problem` is the model that the proof is about: the repaired one, if there is a repair."""
    fields = _REQUIRED[proof.status]
    if proof.epsilon is not None:
        fields += _LEAST_NORM[:2] if problem.is_lp else _LEAST_NORM
    document = header(problem.name, proof.status)
    if repair is not None:
        document |= {"version": 2, "repair": repair_document(repair)}
    if proof.norm_over is not None:
        document |= {"version": 2, "norm_over": [problem.column_names[j] for j in proof.norm_over]}
    for field in fields:
        value = getattr(proof, field)
        is_scalar = field in _SCALARS
        document[field] = (
            str(value) if is_scalar else vector_document(_names(problem, field), value)
        )
    document["floats"] = problem.floats
    if proof.uniqueness is not None:
        document |= _uniqueness_document(problem, proof.uniqueness)
    if proof.least_norm_dual is not None:
        document["least_norm_dual"] = _least_norm_dual_document(problem, proof.least_norm_dual)
    return document


def repair_document(repair: Repair) -> dict[str, Any]:
    return {
        "rows": named_texts(repair.rows, repair.rows.values()),
        "costs": named_texts(repair.costs, repair.costs.values()),
        "diagonal": exact_text(repair.diagonal),
    }


def _uniqueness_document(problem: Problem, found: Uniqueness) -> dict[str, Any]:
    if found.second_optimum is not None:
        other = vector_document(problem.column_names, found.second_optimum)
        return {"unique": False, "second_optimum": other, "uniqueness": {}}
    evidence = {
        field: vector_document(_names(problem, field), vector)
        for field in _UNIQUENESS
        if any(vector := getattr(found, field))
    }
    return {"unique": True, "uniqueness": evidence}


def _least_norm_dual_document(problem: Problem, found: LeastNormDual) -> dict[str, Any]:
    rows = {} if found.rows is None else {"rows": [problem.row_names[i] for i in found.rows]}
    return rows | {"direction": vector_document(problem.column_names, found.direction)}


def vector_document(names: Sequence[str], values: Sequence[Q]) -> dict[str, str]:
    # Long entries share a few denominators, each of which is worth spelling once.
    over = cache(lambda denominator: "" if denominator == 1 else f"/{denominator!s}")
    return {
        name: str(value.numerator) + over(value.denominator)
        for name, value in zip(names, map(exact, values), strict=True)
        if value
    }


def from_document(problem: Problem, document: object, deadline: Deadline = NEVER) -> Proof:
    """The proof. If the certificate has a `repair`, the proof is about the repaired model."""
    status = check_header(document)
    assert isinstance(document, Mapping)
    if status not in _REQUIRED:
        raise CertificateError(f"the status {quoted(status)} claims nothing about this model")
    for field in _REQUIRED[status]:
        # Crossed bounds need no multipliers, and without them the checker finds `farkas` missing.
        if field not in document and field != "farkas":
            raise CertificateError(f"{field} is missing")
    parts: dict[str, Any] = {
        field: read_number(document[field], field)
        if field in _SCALARS
        else read_vector(document[field], field, _names(problem, field), deadline)
        for field in _REQUIRED[status] + _LEAST_NORM
        if field in document
    }
    later = _past_version_1(document)
    if "norm_over" in later:
        parts["norm_over"] = read_names(document["norm_over"], "norm_over", problem.column_names)
    if "uniqueness" in document or "unique" in later or "second_optimum" in later:
        parts["uniqueness"] = _read_uniqueness(problem, document)
    if "least_norm_dual" in document:
        parts["least_norm_dual"] = _read_least_norm_dual(problem, document, deadline)
    return Proof(status, **parts)  # type: ignore[arg-type]


def read_repair(problem: Problem, document: object) -> Repair | None:
    """The changes that the certificate makes to the model, if it has the field."""
    if "repair" not in (later := _past_version_1(document)):
        return None
    if later["status"] != "optimal":
        raise CertificateError("a repair gives a model an optimum, but no optimum is claimed")
    parts = read_object(later["repair"], "repair", ("rows", "costs", "diagonal"))
    rows, costs = (
        by_name(names, read_vector(parts.get(field, {}), f"repair: {field}", names))
        for field, names in (("rows", problem.row_names), ("costs", problem.column_names))
    )
    if (diagonal := read_number(parts.get("diagonal", "0"), "repair: diagonal")) < 0:
        raise CertificateError("repair: diagonal is negative")
    return Repair(rows, costs, to_fraction(diagonal))


def _past_version_1(document: Any) -> Mapping[str, object]:
    """Version 1 knows no `repair` or `norm_over`, so there they are remarks like any other."""
    check_header(document)
    return document if int(str(document["version"])) > 1 else {}


def read_names(value: object, where: str, names: Sequence[str]) -> tuple[int, ...]:
    if not isinstance(value, (list, tuple)):
        raise CertificateError(f"{where} is not a list of names")
    position = {name: j for j, name in enumerate(names)}
    for name in value:
        if type(name) is not str or name not in position:
            raise CertificateError(f"{where} has the unknown name {quoted(name)}")
    return tuple(sorted({position[name] for name in value}))


def _read_uniqueness(problem: Problem, document: Mapping[str, object]) -> Uniqueness:
    if document["status"] != "optimal":
        raise CertificateError("uniqueness is claimed, but no optimum is")
    evidence = read_object(document.get("uniqueness"), "uniqueness", _UNIQUENESS)
    if document.get("unique") is not ("second_optimum" not in document):
        raise CertificateError("unique must be false beside a second_optimum, and true without one")
    vectors = {
        field: read_vector(evidence.get(field, {}), f"uniqueness: {field}", _names(problem, field))
        for field in _UNIQUENESS
    }
    if document["unique"]:
        return Uniqueness(None, **vectors)
    return Uniqueness(
        read_vector(document["second_optimum"], "second_optimum", problem.column_names)
    )


def _read_least_norm_dual(
    problem: Problem, document: Mapping[str, object], deadline: Deadline
) -> LeastNormDual:
    where = "least_norm_dual"
    if document["status"] != "optimal":
        raise CertificateError(f"{where} is claimed, but no optimum is")
    evidence = read_object(document[where], where, ("direction", "rows"))
    given = evidence.get("direction", {})
    direction = read_vector(given, f"{where}: direction", problem.column_names, deadline)
    if "rows" not in evidence:
        return LeastNormDual(direction)
    rows = read_names(evidence["rows"], f"{where}: rows", problem.row_names)
    return LeastNormDual(direction, rows)


def read_object(value: object, where: str, fields: Sequence[str]) -> Mapping[str, object]:
    if not isinstance(value, Mapping):
        raise CertificateError(f"{where} is missing, or is not an object")
    for field in value:
        if field not in fields:
            raise CertificateError(f"{where} has the unknown field {quoted(field)}")
    return value


def check_header(document: object) -> str:
    """Check the format and the version, and return the status."""
    if not isinstance(document, Mapping):
        raise CertificateError("a certificate is a JSON object, and this is not one")
    if document.get("format") != CERTIFICATE_FORMAT:
        raise CertificateError(
            f"format is {quoted(document.get('format'))}, not {CERTIFICATE_FORMAT!r}"
        )
    version = document.get("version")
    if _is_json_number(version) and re.fullmatch("[0-9]{1,9}", str(version)):
        version = int(str(version))
    try:
        known_version(version, NEWEST_CERTIFICATE_VERSION)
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
        return parse_number(value, max_digits=MAX_NUMBER_LENGTH)
    except InputError as error:
        raise CertificateError(f"{where}: {error}") from None


def read_vector(
    value: object, where: str, names: Sequence[str], deadline: Deadline = NEVER
) -> list[Q]:
    if not isinstance(value, Mapping):
        raise CertificateError(f"{where} is not an object keyed by name")
    position = {name: k for k, name in enumerate(names)}
    vector = [ZERO] * len(names)
    for name, entry in value.items():
        deadline.check()
        if name not in position:
            raise CertificateError(f"{where} has the unknown name {quoted(name)}")
        vector[position[name]] = read_number(entry, f"{where}[{name!r}]")
    return vector


def _is_json_number(value: object) -> bool:
    """The file reader keeps an unquoted number as its text, in a subclass of str."""
    return isinstance(value, str) and type(value) is not str


def _names(problem: Problem, field: str) -> Sequence[str]:
    return problem.column_names if field in _BY_COLUMN else problem.row_names
