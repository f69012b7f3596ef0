"""`verify`: check a certificate of any kind, and say exactly what it has proved."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from reflsn.api.models import Model, as_program
from reflsn.certificates.checker import check_proof
from reflsn.certificates.document import from_document, read_repair
from reflsn.certificates.repair import Repair
from reflsn.formats.certificate_file import certificate_document
from reflsn.linalg.definiteness.ldl import suggestions
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.errors import ReflsnWarning
from reflsn.model.problem import Problem
from reflsn.modelling import package_of


@dataclass(frozen=True)
class Verdict:
    """What an accepted certificate proves. `unchecked` names its claims that have no evidence."""

    status: str
    repair: Repair | None = None
    norm_over: tuple[str, ...] | None = None
    unique: bool | None = None
    assumes_convexity: bool = False
    unchecked: tuple[str, ...] = ()

    @property
    def unchecked_warning(self) -> str | None:
        fields = ", ".join(self.unchecked)
        return f"not part of the proof, and not checked: {fields}" if fields else None


def verify(problem: Any, certificate: object, *, time_limit: TimeLimit = None) -> Repair | None:
    """Check a certificate, given as a JSON value, a path or a solution, without any solver.

    `problem` is anything that `reflsn.solve` takes.
    A run of the schemes, or its JSON, stands for the certificate that it holds.
    Raises CertificateError, naming the condition that fails, unless it proves its claim.

    A certificate with a repair proves nothing about the model as given. It is checked against the
    repaired model, and then the call warns and returns the changes. Otherwise it returns None.
    A stored certificate whose norm leaves out some columns gets a warning too.
    """
    document = certificate_document(certificate)
    own_columns = None
    if package_of(problem) is not None:
        from reflsn.modelling.conversion import convert

        conversion = convert(problem)
        problem, own_columns = conversion.problem, conversion.norm_over(None)
    verdict = check_certificate(problem, document, Deadline.of(time_limit))
    caveats = [verdict.unchecked_warning]
    if verdict.repair is not None:
        caveats.append(f"the proof is about a repaired model, not the one given: {verdict.repair}")
    counted = None if verdict.norm_over is None else list(verdict.norm_over)
    if counted is None and own_columns is not None and verdict.status == "optimal":
        caveats.append("the proof's least norm counts the model's helper columns too")
    elif counted not in (None, own_columns) and not hasattr(certificate, "certificate"):
        counts = f"{len(counted or ()):,} of the {len(problem.column_names):,} columns"
        caveats.append(f"the proof's least norm counts just {counts}, as its norm_over says")
    for caveat in filter(None, caveats):
        warnings.warn(caveat, ReflsnWarning, stacklevel=2)
    return verdict.repair


def check_certificate(problem: Model, document: object, deadline: Deadline) -> Verdict:
    """Raise CertificateError unless the document proves its claim."""
    if not isinstance(problem, Problem):
        from reflsn import nonlinear

        enclosure = nonlinear.verify(as_program(problem), document, time_limit=deadline)
        assumed = enclosure.convexity == "assumed"
        return Verdict(enclosure.status, assumes_convexity=assumed, unchecked=_remarks(document))
    repair, proof = read_repair(problem, document), from_document(problem, document, deadline)
    check_proof(problem if repair is None else repair.apply(problem), proof, deadline, suggestions)
    counted, evidence = proof.norm_over, proof.uniqueness
    return Verdict(
        proof.status,
        repair,
        norm_over=None if counted is None else tuple(problem.column_names[j] for j in counted),
        unique=None if evidence is None else evidence.second_optimum is None,
        unchecked=_remarks(document) if evidence is None else (),
    )


def _remarks(document: object) -> tuple[str, ...]:
    assert isinstance(document, Mapping)
    return tuple(field for field in ("unique", "second_optimum") if field in document)
