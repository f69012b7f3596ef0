"""An LP's or a QP's enclosure as a JSON value, and back. What is read is not trusted."""

from collections.abc import Mapping, Sequence
from typing import Any

from reflsn.certificates.document import (
    header,
    read_names,
    read_number,
    read_object,
    read_vector,
    vector_document,
)
from reflsn.certificates.enclosure import EnclosureProof
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.errors import CertificateError
from reflsn.model.numbers import Q, quoted
from reflsn.model.problem import Problem

_CLAIMED = ("radius", "objective", "objective_radius")
_CONSTANTS = ("sigma", "weight", "modulus")
# These change or extend what an exact certificate claims. An enclosure has no evidence for them.
_EXACT_ONLY = ("repair", "norm_over", "uniqueness", "least_norm_dual", "breakpoints")


def enclosure_document(problem: Problem, proof: EnclosureProof) -> dict[str, Any]:
    rows = problem.row_names

    def by_row(values: Mapping[int, Q]) -> dict[str, str]:
        return {rows[i]: str(value) for i, value in values.items()}

    return {
        **header(problem.name, "enclosed"),
        **{field: str(getattr(proof, field)) for field in _CLAIMED},
        "x": vector_document(problem.column_names, proof.x),
        "dual": vector_document(rows, proof.dual),
        "evidence": {
            **{field: str(getattr(proof, field)) for field in _CONSTANTS},
            "active": by_row(proof.active),
            "combinations": {rows[i]: by_row(w) for i, w in proof.combinations.items()},
            "exact": [problem.column_names[j] for j in sorted(proof.exact)],
        },
        "floats": problem.floats,
    }


def read_enclosure(
    problem: Problem, document: Mapping[str, object], deadline: Deadline = NEVER
) -> EnclosureProof:
    """The document's header has been checked."""
    for field in _EXACT_ONLY:
        if field in document:
            raise CertificateError(f"{field} is no part of an enclosure")
    evidence = read_object(
        document.get("evidence"), "evidence", (*_CONSTANTS, "active", "combinations", "exact")
    )
    position = {name: i for i, name in enumerate(problem.row_names)}

    def by_row(value: object, where: str) -> Sequence[tuple[int, object]]:
        if not isinstance(value, Mapping):
            raise CertificateError(f"{where} is not an object keyed by name")
        for name in value:
            if name not in position:
                raise CertificateError(f"{where} has the unknown name {quoted(name)}")
        return [(position[name], entry) for name, entry in value.items()]

    def numbers(value: object, where: str) -> dict[int, Q]:
        deadline.check()
        return {i: read_number(entry, where) for i, entry in by_row(value, where)}

    combinations = by_row(evidence.get("combinations", {}), "combinations")
    return EnclosureProof(
        x=read_vector(document.get("x"), "x", problem.column_names, deadline),
        dual=read_vector(document.get("dual"), "dual", problem.row_names, deadline),
        active=numbers(evidence.get("active", {}), "active"),
        combinations={i: numbers(weights, "combinations") for i, weights in combinations},
        exact=frozenset(read_names(evidence.get("exact", []), "exact", problem.column_names)),
        **{field: read_number(document.get(field), field) for field in _CLAIMED},
        **{field: read_number(evidence.get(field), field) for field in _CONSTANTS},
    )
