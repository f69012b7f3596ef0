"""The public results: an enclosure of the optimum, a bracket of its value, or infeasibility."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from reflsn.formats.certificate_file import certificate_document
from reflsn.model.deadline import NEVER, Deadline, TimeLimit
from reflsn.model.display import decimal_text, printable
from reflsn.model.errors import CertificateError
from reflsn.model.lazy import cached_property
from reflsn.model.numbers import exact, to_fraction, to_fractions
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.program import Program, require_program
from reflsn.nonlinear.proof.checker import Range, check_claim, check_conflict, check_value
from reflsn.nonlinear.proof.claim import (
    AnyClaim,
    Claim,
    Conflict,
    Convexity,
    Evidence,
    LocalEvidence,
    ValueClaim,
    from_document,
    to_document,
)
from reflsn.nonlinear.proof.domains.polyhedron import Multipliers

if TYPE_CHECKING:
    from reflsn.nonlinear.proof.repair import ProgramRepair

_SHOWN_COLUMNS = 6
# The version of the certificate that brought repairs.
_REPAIR_VERSION = 2


@dataclass(frozen=True, repr=False)
class Enclosure:
    """A checked claim that there is an optimum, and that each one is within `radius` of `x`.

    The distance is in the 2-norm. `x` and the other numbers are Fractions, and `certificate` is
    what `verify` checks. With a `repair`, all is about the repaired program.
    """

    _program: Program
    _claim: Claim
    _least_value: Range | None = field(default=None, compare=False)
    repair: "ProgramRepair | None" = None

    @property
    def status(self) -> Literal["enclosed"]:
        return "enclosed"

    @cached_property
    def x(self) -> tuple[Fraction, ...]:
        return to_fractions(self._claim.evidence.x)

    @property
    def radius(self) -> Fraction:
        return to_fraction(self._claim.radius)

    @property
    def modulus(self) -> Fraction:
        """The k of the bound. That of a local bound holds only on a small ball around x."""
        return to_fraction(self._claim.modulus)

    @property
    def convexity(self) -> Convexity:
        """Whether convexity and the modulus are "proved", or "assumed" on the model's word."""
        return self._claim.convexity

    @property
    def objective(self) -> Fraction:
        """The optimal value, in the model's own sense, to within `objective_radius`."""
        return to_fraction(sum(self._range) / 2)

    @property
    def objective_radius(self) -> Fraction:
        low, high = self._range
        return to_fraction((high - low) / 2)

    @cached_property
    def dual(self) -> tuple[Fraction, ...]:
        """By constraint, the slope of the optimal value in the side that is a number, or else in
        the right side. Only `dual_radius` says how much of this is proved."""
        return _duals(self._program, self._claim.evidence)

    @cached_property
    def dual_radius(self) -> Fraction | None:
        """A bound on the 2-norm distance from `dual` to the optimum's multipliers, or None unless
        those are proved to exist and to be unique. It is proved on first use."""
        from reflsn.nonlinear.proof.duals import multiplier_radius

        radius = multiplier_radius(self._program, self._claim, NEVER)
        return None if radius is None else to_fraction(radius)

    @property
    def certificate(self) -> dict[str, Any]:
        """Ready for JSON."""
        return _document(self._program, self._claim, self.repair)

    @cached_property
    def _range(self) -> Range:
        low, high = self._objective_range(NEVER)
        return exact(low), exact(high)

    def _objective_range(self, deadline: Deadline) -> tuple[Fraction, Fraction]:
        """Two numbers between which the optimal value lies, in the model's own sense."""
        from reflsn.nonlinear.values import enclose_values

        try:
            values = enclose_values(self._program, self.x, radius=self.radius, time_limit=deadline)
        except NoValueError:  # Near (0, 0), an entropy has no upper bound.
            if self._least_value is None:
                raise
            low, high = map(to_fraction, self._least_value)
            return (-high, -low) if self._program.maximize else (low, high)
        return values.objective

    @property
    def is_local(self) -> bool:
        """Whether the radius comes from the local bound, and not from one of the paper's."""
        return isinstance(self._claim.evidence, LocalEvidence)

    @property
    def is_unique(self) -> bool:
        """Whether it is proved that there is just one optimum."""
        return not (self.is_local and self.radius)

    @property
    def _signs(self) -> Sequence[Multipliers]:
        return _signs(self._claim.evidence)

    def __str__(self) -> str:
        return _summary(self)

    def __repr__(self) -> str:
        radius = decimal_text(self.radius, 3, "up")
        facts = f"radius {radius}, convexity {self.convexity}{_after(self.repair)}"
        return f"<Enclosure of {self._program.name!r}: {facts}>"


@dataclass(frozen=True, repr=False)
class Bracket:
    """A checked claim that the optimal value is within `objective_radius` of `objective`.

    It is the answer where there are many optima. `x` is a feasible point whose value is in that
    range too, once it is projected on any irrational equalities. No distance is claimed, so
    `radius` is None, and nothing is proved of `dual`.
    """

    _program: Program
    _claim: ValueClaim
    repair: "ProgramRepair | None" = None

    status: ClassVar[Literal["bracketed"]] = "bracketed"
    convexity: ClassVar[Convexity] = "proved"
    radius: ClassVar[None] = None
    dual_radius: ClassVar[None] = None
    is_unique: ClassVar[bool] = False

    @cached_property
    def x(self) -> tuple[Fraction, ...]:
        return to_fractions(self._claim.evidence.x)

    @property
    def objective(self) -> Fraction:
        """The optimal value, in the model's own sense, to within `objective_radius`."""
        return to_fraction(self._claim.objective)

    @property
    def objective_radius(self) -> Fraction:
        return to_fraction(self._claim.radius)

    @cached_property
    def dual(self) -> tuple[Fraction, ...]:
        """The certificate's multipliers, in the signs of `Enclosure.dual`."""
        return _duals(self._program, self._claim.evidence)

    @property
    def certificate(self) -> dict[str, Any]:
        """Ready for JSON."""
        return _document(self._program, self._claim, self.repair)

    def _objective_range(self, deadline: Deadline) -> tuple[Fraction, Fraction]:
        return self.objective - self.objective_radius, self.objective + self.objective_radius

    @property
    def _signs(self) -> Sequence[Multipliers]:
        return _signs(self._claim.evidence)

    def __str__(self) -> str:
        return _summary(self)

    def __repr__(self) -> str:
        radius = decimal_text(self.objective_radius, 3, "up")
        facts = f"the optimal value is proved to within {radius}{_after(self.repair)}"
        return f"<Bracket of {self._program.name!r}: {facts}>"


@dataclass(frozen=True, repr=False)
class Infeasibility:
    """A checked claim that no point of the program's domain meets all of its constraints.

    As for an infeasible `Problem`, `x` and `objective` are None.
    """

    _program: Program
    _conflict: Conflict

    status: ClassVar[Literal["infeasible"]] = "infeasible"
    convexity: ClassVar[Convexity] = "proved"
    x: ClassVar[None] = None
    objective: ClassVar[None] = None
    repair: ClassVar[None] = None

    @property
    def certificate(self) -> dict[str, Any]:
        """Ready for JSON."""
        return to_document(self._program, self._conflict)

    @property
    def _signs(self) -> Sequence[Multipliers]:
        return _signs(self._conflict)

    def __repr__(self) -> str:
        return f"<Infeasibility of {self._program.name!r}: it is proved that no point is feasible>"


Result = Enclosure | Bracket | Infeasibility


def verify(program: Program, certificate: object, *, time_limit: TimeLimit = None) -> Result:
    """Check a certificate, given as a JSON value, a path or a result of `solve`, with no solver.

    Returns what it proves, or raises CertificateError, naming the condition that fails. If the
    result has a `repair`, it proves nothing about the program as given.
    """
    require_program(program)
    deadline, document = Deadline.of(time_limit), certificate_document(certificate)
    claim = from_document(program, document)
    assert isinstance(document, Mapping)
    if "repair" not in document:
        return checked(program, claim, deadline)
    from reflsn.nonlinear.proof.repair import ProgramRepair

    repair = ProgramRepair.read(document["repair"])
    found = checked(repair.applied_to(program, deadline), claim, deadline)
    if isinstance(found, Infeasibility):
        raise CertificateError("a repair gives a model an optimum, but no optimum is claimed")
    return replace(found, repair=repair)


def checked(program: Program, claim: AnyClaim, deadline: Deadline) -> Result:
    """The result, if the checker accepts the claim. Otherwise it raises CertificateError."""
    if isinstance(claim, Conflict):
        check_conflict(program, claim, deadline)
        return Infeasibility(program, claim)
    if isinstance(claim, ValueClaim):
        check_value(program, claim, deadline)
        return Bracket(program, claim)
    return Enclosure(program, claim, check_claim(program, claim, deadline))


def _document(program: Program, claim: AnyClaim, repair: "ProgramRepair | None") -> dict[str, Any]:
    changes = {"version": _REPAIR_VERSION, "repair": repair.document} if repair else {}
    return to_document(program, claim) | changes


def _duals(program: Program, evidence: Evidence | LocalEvidence) -> tuple[Fraction, ...]:
    from reflsn.nonlinear.proof.duals import multipliers

    sense, u = -1 if program.maximize else 1, multipliers(program, evidence, NEVER)
    return to_fractions([sense * c.limit_sign * value for c, value in zip(program.constraints, u)])


def _signs(evidence: Evidence | LocalEvidence | Conflict) -> Sequence[Multipliers]:
    """The evidence of signs, if it names the rows of the program as it was given."""
    return () if isinstance(evidence, Evidence) or evidence.restated else evidence.signs


def _after(repair: "ProgramRepair | None") -> str:
    return f", after repair: {repair}" if repair else ""


def _summary(found: Enclosure | Bracket) -> str:
    shown = zip(found._program.column_names, found.x[:_SHOWN_COLUMNS])
    values = [f"{printable(name)} = {decimal_text(value, 15)}" for name, value in shown]
    values += ["..."] * (len(found.x) > _SHOWN_COLUMNS)
    return f"{found!r}\nobjective {decimal_text(found.objective, 15)} at {', '.join(values)}"
