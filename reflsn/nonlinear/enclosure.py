"""The public results: an enclosure of the optimum, or a proof of infeasibility."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, Literal

from reflsn.formats.certificate_file import certificate_document
from reflsn.model.deadline import NEVER, Deadline, TimeLimit
from reflsn.model.display import decimal_text, printable
from reflsn.model.numbers import Q, exact, to_fraction, to_fractions
from reflsn.nonlinear.program import Program, require_program
from reflsn.nonlinear.proof.checker import check_claim, check_conflict
from reflsn.nonlinear.proof.claim import (
    Claim,
    Conflict,
    Convexity,
    LocalEvidence,
    from_document,
    to_document,
)
from reflsn.nonlinear.proof.domains.polyhedron import Multipliers

_SHOWN_COLUMNS = 6


@dataclass(frozen=True, repr=False)
class Enclosure:
    """A checked claim that there is an optimum, and that each one is within `radius` of `x`.

    The distance is in the 2-norm. `x` and the other numbers are Fractions, and `certificate` is
    what `verify` checks.
    """

    _program: Program
    _claim: Claim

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

    @property
    def certificate(self) -> dict[str, Any]:
        """Ready for JSON."""
        return to_document(self._program, self._claim)

    @cached_property
    def _range(self) -> tuple[Q, Q]:
        low, high = self._objective_range(NEVER)
        return exact(low), exact(high)

    def _objective_range(self, deadline: Deadline) -> tuple[Fraction, Fraction]:
        """Two numbers between which the optimal value lies, in the model's own sense."""
        from reflsn.nonlinear.values import enclose_values

        values = enclose_values(self._program, self.x, radius=self.radius, time_limit=deadline)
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
        evidence = self._claim.evidence
        return evidence.signs if isinstance(evidence, LocalEvidence) else ()

    def __str__(self) -> str:
        shown = zip(self._program.column_names, self.x[:_SHOWN_COLUMNS])
        values = [f"{printable(name)} = {decimal_text(value, 15)}" for name, value in shown]
        values += ["..."] * (len(self.x) > _SHOWN_COLUMNS)
        return f"{self!r}\nobjective {decimal_text(self.objective, 15)} at {', '.join(values)}"

    def __repr__(self) -> str:
        radius = decimal_text(self.radius, 3, "up")
        return f"<Enclosure of {self._program.name!r}: radius {radius}, convexity {self.convexity}>"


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

    @property
    def certificate(self) -> dict[str, Any]:
        """Ready for JSON."""
        return to_document(self._program, self._conflict)

    @property
    def _signs(self) -> Sequence[Multipliers]:
        return self._conflict.signs

    def __repr__(self) -> str:
        return f"<Infeasibility of {self._program.name!r}: it is proved that no point is feasible>"


def verify(
    program: Program, certificate: object, *, time_limit: TimeLimit = None
) -> Enclosure | Infeasibility:
    """Check a certificate, given as a JSON value, a path or a result of `solve`, with no solver.

    Returns what it proves, or raises CertificateError, naming the condition that fails.
    """
    require_program(program)
    deadline = Deadline.of(time_limit)
    claim = from_document(program, certificate_document(certificate))
    if isinstance(claim, Conflict):
        check_conflict(program, claim, deadline)
        return Infeasibility(program, claim)
    check_claim(program, claim, deadline)
    return Enclosure(program, claim)
