"""The result of `check`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from reflsn.certificates.repair import Repair
from reflsn.grading.figures import CLAIMS, Claim, ClaimedStatus, DualFit, Violation
from reflsn.grading.inputs import checked_claim


@dataclass(frozen=True, kw_only=True, repr=False)
class Grade:
    """Exact figures for one answer. A figure that does not exist is None, and so is such a claim.

    `print` gives the report. A grade is true when it passes `optimal`.
    """

    status: str
    """The model's own: optimal, infeasible, unbounded, or for a nonlinear program enclosed."""
    claimed_status: ClaimedStatus | None
    status_correct: bool | None
    tol: Fraction
    column_names: tuple[str, ...]
    claims: Mapping[Claim, bool | None] = field(default_factory=lambda: dict.fromkeys(CLAIMS))
    max_violation: Fraction | None = None
    worst_violation: Violation | None = None
    failed_violation: Violation | None = None
    """The largest violation that `feasible` does not allow."""
    objective: Fraction | None = None
    optimal_objective: Fraction | None = None
    objective_gap: Fraction | None = None
    distance2_to_optimal_set: Fraction | None = None
    nearest_optimum: tuple[Fraction, ...] | None = None
    distance2_to_least_norm: Fraction | None = None
    least_norm_optimum: tuple[Fraction, ...] | None = None
    correct_digits: float | None = None
    """The largest whole d with ‖x − z‖ ≤ 10⁻ᵈ max(1, ‖z‖), or infinity if x is an optimum."""
    dual_fit: DualFit | None = None
    bound2: Mapping[str, Fraction] = field(default_factory=dict)
    """The paper's bounds on ‖x − x̄‖², keyed by equation."""
    least_violation: Fraction | None = None
    """Of an infeasible model: the least `max_violation` that any point has."""
    relaxed: "Grade | None" = None
    """Of a model that is infeasible by no more than `tol`: the grade on its least repair."""
    repair: Repair | None = None
    """The changes that `repair=` made. All else is then about the changed model."""
    intervals: Mapping[str, tuple[Fraction, Fraction]] = field(default_factory=dict)
    """Of a nonlinear program: a proved range for each figure, by the figure's name."""
    notes: tuple[str, ...] = ()

    def passes(self, claim: Claim = "optimal") -> bool | None:
        """The verdict on `claim`, or None if an enclosure could not decide it.

        An answer that claims that there is no optimum is judged by that alone.
        """
        checked_claim(claim)
        verdict = self.status_correct if self.max_violation is None else self.claims[claim]
        return True if verdict is None and self.relaxed is not None else verdict

    def to_json(self) -> dict[str, Any]:
        """What `reflsn check --json` writes, less the verdict."""
        from reflsn.grading.document import grade_document

        return grade_document(self)

    def __bool__(self) -> bool:
        return bool(self.passes())

    def __str__(self) -> str:
        from reflsn.grading.text import report_lines

        return "\n".join(report_lines(self))

    def __repr__(self) -> str:
        if self.max_violation is None:
            return f"<Grade: claimed {self.claimed_status}, is {self.status}>"
        return f"<Grade: {', '.join(f'{claim}={self.claims[claim]}' for claim in CLAIMS)}>"


def status_is_correct(claimed: ClaimedStatus | None, status: str) -> bool | None:
    if claimed is None:
        return None
    return ("optimal" if status == "enclosed" else status) in claimed.split(" or ")
