"""What the certificates of a nonlinear program say, and their form as JSON."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from reflsn.certificates import document
from reflsn.model.display import exact_text
from reflsn.model.errors import CertificateError
from reflsn.model.numbers import Q, quoted
from reflsn.nonlinear.program import Program

Convexity = Literal["proved", "assumed"]

Ties = Mapping[str, Mapping[str, Q]]
"""Directions, each under the name of a variable in which it is 1."""

EXPLICIT, LAGRANGIAN, LOCAL = "2.19", "lagrangian", "local"
# The version of the format that brought local bounds and proofs of infeasibility.
DOMAIN_VERSION = 2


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
class LocalEvidence:
    """What the local bound needs on the ball of radius `ball`. Keys name the smooth form's rows.

    Each of `signs` is a combination of linear rows, from which the rules may take a sign.
    `restated` names the constraints that are taken in an equivalent form. An enclosure has no
    `ties`, and a bracket has a mapping of them.
    """

    x: Sequence[Q]
    ball: Q
    u: Mapping[str, Q]
    penalties: Mapping[str, Q]
    subgradients: Mapping[str, Sequence[Q]]
    signs: Sequence[Mapping[str, Q]]
    restated: Sequence[str] = ()
    entropy_slopes: Mapping[str, Q] = field(default_factory=dict)
    ties: Ties | None = None

    @property
    def numbers(self) -> Iterator[Q]:
        yield from (*self.x, self.ball, *self.u.values(), *self.penalties.values())


class Tangent(NamedTuple):
    row: str
    x: Sequence[Q]
    multiplier: Q


@dataclass(frozen=True, repr=False)
class Conflict:
    """That no point is feasible. `farkas` has the multipliers of the linear rows."""

    farkas: Mapping[str, Q]
    tangents: Sequence[Tangent] = ()
    signs: Sequence[Mapping[str, Q]] = ()
    restated: Sequence[str] = ()


@dataclass(frozen=True, repr=False)
class Claim:
    """That ‖evidence.x − x̄‖₂ ≤ radius."""

    evidence: Evidence | LocalEvidence
    radius: Q
    modulus: Q
    convexity: Convexity


@dataclass(frozen=True, repr=False)
class ValueClaim:
    """That the optimal value, in the model's own sense, is within `radius` of `objective`."""

    evidence: LocalEvidence
    objective: Q
    radius: Q
    modulus: Q


AnyClaim = Claim | ValueClaim | Conflict


def to_document(program: Program, claim: AnyClaim) -> dict[str, Any]:
    def point(x: Sequence[Q]) -> dict[str, str]:
        return document.vector_document(program.column_names, x)

    if isinstance(claim, Conflict):
        return document.header(program.name, "infeasible") | {
            "version": DOMAIN_VERSION,
            "convexity": "proved",
            "farkas": _texts(claim.farkas),
            "tangents": [
                {"row": row, "x": point(x), "multiplier": exact_text(y)}
                for row, x, y in claim.tangents
            ],
            **_convexity_document(claim),
            "floats": program.floats,
        }
    evidence = claim.evidence
    if isinstance(claim, ValueClaim):
        status, convexity = "bracketed", "proved"
        numbers = {"objective": claim.objective, "objective_radius": claim.radius}
    else:
        status, convexity, numbers = "enclosed", claim.convexity, {"radius": claim.radius}
    fields = document.header(program.name, status) | {"x": point(evidence.x)}
    fields |= {key: exact_text(value) for key, value in numbers.items()}
    fields |= {"modulus": exact_text(claim.modulus), "convexity": convexity}
    if isinstance(evidence, LocalEvidence):
        fields |= _local_document(evidence)
    else:
        fields["bound"] = LAGRANGIAN if evidence.anchor is None else EXPLICIT
        fields["u"] = document.vector_document(program.row_names, evidence.u)
        if (anchor := evidence.anchor) is not None:
            fields |= {"x0": point(anchor.x0), "x_hat": point(anchor.x_hat)}
            fields["u_hat"] = document.vector_document(program.row_names, anchor.u_hat)
    return fields | {"floats": program.floats}


def _local_document(evidence: LocalEvidence) -> dict[str, Any]:
    fields = {
        "version": DOMAIN_VERSION,
        "bound": LOCAL,
        "ball": exact_text(evidence.ball),
        "u": _texts(evidence.u),
        "penalties": _texts(evidence.penalties),
        "subgradients": {
            name: list(map(exact_text, w)) for name, w in evidence.subgradients.items()
        },
        **_convexity_document(evidence),
    }
    if slopes := evidence.entropy_slopes:
        fields["entropy_slopes"] = {name: exact_text(slope) for name, slope in slopes.items()}
    if evidence.ties is not None:
        fields["ties"] = {name: _texts(tie) for name, tie in evidence.ties.items()}
    return fields


def _convexity_document(evidence: LocalEvidence | Conflict) -> dict[str, Any]:
    restated = {"restated": list(evidence.restated)} if evidence.restated else {}
    return {"signs": list(map(_texts, evidence.signs)), **restated}


def from_document(program: Program, given: Any) -> AnyClaim:
    """Reads untrusted input, and checks its form alone."""
    status, fields = document.check_header(given), _Fields(program, given)
    if status == "infeasible":
        fields.choice("convexity", "proved")
        tangents = [_tangent(program, entry) for entry in fields.listed("tangents")]
        return Conflict(fields.by_row("farkas"), tangents, fields.signs(), fields.restated())
    if status == "bracketed":
        fields.choice("convexity", "proved")
        fields.choice("bound", LOCAL)
        named = _keyed(fields.entry("ties"), "ties").items()
        evidence = fields.local({name: by_name(tie, "a tie") for name, tie in named})
        return ValueClaim(
            evidence, *map(fields.number, ("objective", "objective_radius", "modulus"))
        )
    if status != "enclosed":
        raise CertificateError(
            f"status is {quoted(status)}, but a nonlinear program is 'enclosed', 'bracketed' or "
            "'infeasible'"
        )
    x, radius, modulus = fields.vector("x"), fields.number("radius"), fields.number("modulus")
    bound = fields.choice("bound", EXPLICIT, LAGRANGIAN, LOCAL)
    if bound == LOCAL:
        return Claim(fields.local(None), radius, modulus, fields.choice("convexity", "proved"))
    anchor = Anchor(*map(fields.vector, ("x0", "x_hat", "u_hat"))) if bound == EXPLICIT else None
    points = Evidence(x, fields.vector("u"), anchor)
    return Claim(points, radius, modulus, fields.choice("convexity", "proved", "assumed"))


@dataclass(frozen=True)
class _Fields:
    program: Program
    given: Mapping[str, Any]

    def entry(self, key: str) -> Any:
        if key not in self.given:
            raise CertificateError(f"the field {key} is missing")
        return self.given[key]

    def choice(self, key: str, *allowed: str) -> Any:
        if type(value := self.entry(key)) is not str or value not in allowed:
            listed = " or ".join(map(repr, allowed))
            raise CertificateError(f"{key} is {quoted(value)}, not the string {listed}")
        return value

    def number(self, key: str) -> Q:
        return document.read_number(self.entry(key), key)

    def vector(self, key: str) -> list[Q]:
        names = self.program.row_names if key.startswith("u") else self.program.column_names
        return document.read_vector(self.entry(key), key, names)

    def listed(self, key: str) -> list[Any]:
        return _listed(self.entry(key), key)

    def by_row(self, key: str) -> dict[str, Q]:
        return by_name(self.entry(key), key)

    def signs(self) -> list[dict[str, Q]]:
        return [by_name(entry, "an entry of signs") for entry in self.listed("signs")]

    def restated(self) -> list[str]:
        names = _listed(self.given.get("restated", []), "restated")
        if any(type(name) is not str for name in names):
            raise CertificateError("restated is not a list of names")
        return names

    def local(self, ties: Ties | None) -> LocalEvidence:
        subgradients = {
            name: [document.read_number(v, "subgradients") for v in _listed(w, "a subgradient")]
            for name, w in _keyed(self.entry("subgradients"), "subgradients").items()
        }
        return LocalEvidence(
            self.vector("x"),
            self.number("ball"),
            self.by_row("u"),
            self.by_row("penalties"),
            subgradients,
            self.signs(),
            self.restated(),
            by_name(self.given.get("entropy_slopes", {}), "entropy_slopes"),
            ties,
        )


def _tangent(program: Program, given: object) -> Tangent:
    fields = _Fields(program, _keyed(given, "a tangent"))
    if type(row := fields.entry("row")) is not str:
        raise CertificateError("the row of a tangent is not a string")
    return Tangent(row, fields.vector("x"), fields.number("multiplier"))


def by_name(value: object, where: str) -> dict[str, Q]:
    entries = _keyed(value, where).items()
    return {name: document.read_number(v, f"{where}[{quoted(name)}]") for name, v in entries}


def _keyed(value: object, where: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise CertificateError(f"{where} is not an object keyed by name")
    return value


def _listed(value: object, where: str) -> list[Any]:
    if not isinstance(value, list):
        raise CertificateError(f"{where} is not a list")
    return value


def _texts(values: Mapping[str, Q]) -> dict[str, str]:
    return {name: exact_text(value) for name, value in values.items() if value}
