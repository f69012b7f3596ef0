"""What a certificate of status `enclosed` says, and its form as JSON."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from reflsn.certificates import document
from reflsn.model.display import exact_text
from reflsn.model.errors import CertificateError
from reflsn.model.numbers import Q, quoted
from reflsn.nonlinear.program import Program

Convexity = Literal["proved", "assumed"]

EXPLICIT, LAGRANGIAN = "2.19", "lagrangian"


@dataclass(frozen=True, repr=False)
class Anchor:
    """The points of Theorem 2.5: a feasible x⁰, and a strictly feasible x̂ with (x̂, û) in T."""

    x0: Sequence[Q]
    x_hat: Sequence[Q]
    u_hat: Sequence[Q]


@dataclass(frozen=True, repr=False)
class Evidence:
    """The points behind a bound: (2.19) with an anchor, and the Lagrangian bound without one."""

    x: Sequence[Q]
    u: Sequence[Q]
    anchor: Anchor | None = None


@dataclass(frozen=True, repr=False)
class Claim:
    """That ‖evidence.x − x̄‖₂ ≤ radius."""

    evidence: Evidence
    radius: Q
    modulus: Q
    convexity: Convexity


def to_document(program: Program, claim: Claim) -> dict[str, Any]:
    evidence, anchor = claim.evidence, claim.evidence.anchor
    fields = document.header(program.name, "enclosed") | {
        "x": document.vector_document(program.column_names, evidence.x),
        "radius": exact_text(claim.radius),
        "modulus": exact_text(claim.modulus),
        "convexity": claim.convexity,
        "bound": LAGRANGIAN if anchor is None else EXPLICIT,
        "u": document.vector_document(program.row_names, evidence.u),
    }
    if anchor is not None:
        fields["x0"] = document.vector_document(program.column_names, anchor.x0)
        fields["x_hat"] = document.vector_document(program.column_names, anchor.x_hat)
        fields["u_hat"] = document.vector_document(program.row_names, anchor.u_hat)
    return fields | {"floats": program.floats}


def from_document(program: Program, fields: Any) -> Claim:
    """Reads untrusted input, and checks its form alone."""
    if (status := document.check_header(fields)) != "enclosed":
        raise CertificateError(f"status is {quoted(status)}, but a nonlinear program is 'enclosed'")

    def entry(key: str) -> Any:
        if key not in fields:
            raise CertificateError(f"the field {key} is missing")
        return fields[key]

    def choice(key: str, *allowed: str) -> Any:
        if type(entry(key)) is not str or entry(key) not in allowed:
            listed = " or ".join(map(repr, allowed))
            raise CertificateError(f"{key} is {quoted(entry(key))}, not the string {listed}")
        return entry(key)

    def vector(key: str) -> list[Q]:
        names = program.row_names if key.startswith("u") else program.column_names
        return document.read_vector(entry(key), key, names)

    x = vector("x")
    radius, modulus = (document.read_number(entry(key), key) for key in ("radius", "modulus"))
    anchor = None
    if choice("bound", EXPLICIT, LAGRANGIAN) == EXPLICIT:
        anchor = Anchor(vector("x0"), vector("x_hat"), vector("u_hat"))
    evidence = Evidence(x, vector("u"), anchor)
    return Claim(evidence, radius, modulus, choice("convexity", "proved", "assumed"))
