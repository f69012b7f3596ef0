"""From a certificate's JSON value to what it proves about an LP or a QP."""

from collections.abc import Mapping
from dataclasses import dataclass

from reflsn.certificates.checker import check_proof
from reflsn.certificates.definiteness import Suggest
from reflsn.certificates.document import check_header, from_document, read_repair
from reflsn.certificates.path import check_path, read_path
from reflsn.certificates.repair import Repair
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.problem import Problem


@dataclass(frozen=True)
class Verdict:
    """What an accepted certificate proves. `unchecked` names its claims that have no evidence."""

    status: str
    repair: Repair | None = None
    norm_over: tuple[str, ...] | None = None
    unique: bool | None = None
    assumes_convexity: bool = False
    unchecked: tuple[str, ...] = ()
    least_norm_dual: bool = False
    dual_norm_over: tuple[str, ...] | None = None
    """The rows that count in the dual's norm, where the certificate lists them."""
    breakpoints: int | None = None
    """Their count, where the certificate proves the whole path x̄(ε)."""

    @property
    def unchecked_warning(self) -> str | None:
        fields = ", ".join(self.unchecked)
        return f"not part of the proof, and not checked: {fields}" if fields else None


def check_document(
    problem: Problem, document: object, deadline: Deadline = NEVER, suggest: Suggest | None = None
) -> Verdict:
    """Raise CertificateError unless the document proves its claim."""
    if check_header(document) == "enclosed":
        from reflsn.certificates.enclosure import check_enclosure
        from reflsn.certificates.enclosure_document import read_enclosure

        assert isinstance(document, Mapping)
        check_enclosure(problem, read_enclosure(problem, document, deadline), deadline, suggest)
        return Verdict("enclosed", unchecked=remarks(document))
    repair, proof = read_repair(problem, document), from_document(problem, document, deadline)
    solved = problem if repair is None else repair.apply(problem)
    check_proof(solved, proof, deadline, suggest)
    assert isinstance(document, Mapping)
    points = read_path(problem, document.get("breakpoints", ()), deadline)
    if points or ("breakpoints" in document and proof.status == "optimal"):
        check_path(solved, proof, points, deadline)
    counted, evidence = proof.norm_over, proof.uniqueness
    rows = None if proof.least_norm_dual is None else proof.least_norm_dual.rows
    return Verdict(
        proof.status,
        repair,
        norm_over=None if counted is None else tuple(problem.column_names[j] for j in counted),
        unique=None if evidence is None else evidence.second_optimum is None,
        unchecked=remarks(document) if evidence is None else (),
        least_norm_dual=proof.least_norm_dual is not None,
        dual_norm_over=None if rows is None else tuple(problem.row_names[i] for i in rows),
        breakpoints=len(points) or None,
    )


def remarks(document: object) -> tuple[str, ...]:
    """The fields that read as claims of uniqueness."""
    assert isinstance(document, Mapping)
    return tuple(field for field in ("unique", "second_optimum") if field in document)
