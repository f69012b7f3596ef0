"""The claims, and the figures of a grade."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, Self, cast

from reflsn.certificates.repair import Repair
from reflsn.model.errors import InputError
from reflsn.model.numbers import quoted

Claim = Literal["feasible", "optimal", "accurate", "least-norm"]
CLAIMS: tuple[Claim, ...] = ("feasible", "optimal", "accurate", "least-norm")
PARTS = ("objective", "duals", "ray", "basis")
REQUIREMENTS = (*CLAIMS, *PARTS, "status", "whole")
ClaimedStatus = Literal["optimal", "infeasible", "unbounded", "infeasible or unbounded"]
UNDECIDED = "undecided"
"""The status of a model that was not solved, where the answer itself does not prove one."""
Part = Literal["row", "column"]


@dataclass(frozen=True)
class Violation:
    """x misses the `side` bound `limit` of the row or column `name`, by `amount`.

    The part "domain" says that the operation `name` of a nonlinear program has no value at x. Its
    argument is `amount` beyond the edge at 0, and no tolerance excuses that.
    """

    amount: Fraction
    part: Part | Literal["domain"]
    name: str
    side: Literal["lower", "upper"]
    limit: Fraction


@dataclass(frozen=True)
class DualFit:
    """How well row duals y, with the reduced costs g − Aᵀy, prove x optimal. g is the gradient.

    A row's dual or a column's reduced cost is its multiplier. A positive one needs a lower bound
    and a negative one an upper bound, or the reverse when maximising. `max_violation` is the
    largest multiplier whose bound is not there, and `complementarity` is the sum of
    |multiplier × slack| over the others. Each comes with the row or column where it is worst.

    Both are 0 exactly when the duals fit x. `fits` holds the first to tol·max(1, ‖g‖∞), and the
    second to tol·max(1, |f(x)|). It is None only where a nonlinear program's intervals leave that
    open.
    """

    fits: bool | None
    max_violation: Fraction
    violation_at: tuple[Part, str] | None
    complementarity: Fraction
    complementarity_at: tuple[Part, str] | None


@dataclass(frozen=True, kw_only=True)
class PartGrade:
    """The verdict on an answer's `objective`, `duals`, `ray` or `basis`, and the `reason` for it.

    `holds` is None if there was nothing to grade, or no time. `given` is False if the answer lacks
    the part, as it does if it has reduced costs but no duals of rows. A vector comes with the
    `nearest` one that is exactly right, by name, and with its squared distance from that.
    """

    holds: bool | None
    reason: str
    given: bool = True
    distance2: Fraction | None = None
    nearest: Mapping[str, Fraction] | None = None
    correct_digits: float | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Figures:
    """The data of a `Grade`, from which its report and its JSON are written."""

    status: str
    """The model's own: optimal, infeasible, unbounded, enclosed, bracketed or undecided."""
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
    objective_bound: Fraction | None = None
    """Without a solve: a value that no feasible point betters, proved from duals."""
    bound_is_upper: bool = False
    """Whether `objective_bound` is that of a maximisation."""
    gap_bound: Fraction | None = None
    """By how much, at most, x is worse than the optimum. It follows from `objective_bound`."""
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
    relaxed: Self | None = None
    """Of a model that is infeasible by no more than `tol`: the grade on its least repair."""
    repair: Repair | None = None
    """The changes that `repair=` made. All else is then about the changed model."""
    intervals: Mapping[str, tuple[Fraction, Fraction]] = field(default_factory=dict)
    """Without the exact optimum: a proved range for each figure, by the figure's name."""
    parts: Mapping[str, PartGrade] = field(default_factory=dict)
    """Each other part that could go with the answer's status, if that status is right."""
    require: str = "optimal"
    """What `passes` asks for by default."""
    notes: tuple[str, ...] = ()

    def passes(self, claim: str | Iterable[str] | None = None) -> bool | None:
        """The verdict on a claim or a part, or on a list of them. None is no verdict.

        An answer that claims that there is no optimum meets every claim on x if that is so.
        """
        names = requirements(self.require if claim is None else claim)
        verdicts = [self._meets(name) for name in self.spelled_out(names)]
        return False if False in verdicts else None if None in verdicts else True

    def spelled_out(self, names: Iterable[str]) -> list[str]:
        """The names, with `whole` replaced by `optimal` and the parts that the answer gives."""
        given = [name for name, part in self.parts.items() if part.given or part.holds is False]
        groups = (["optimal", *given] if name == "whole" else [name] for name in names)
        return list(dict.fromkeys(name for group in groups for name in group))

    @property
    def status_fits(self) -> bool:
        """Whether the status, as claimed or as a point implies, is right but for rounding."""
        if self.claimed_status is not None:
            return self.status_correct is not False
        graded = self if self.relaxed is None else self.relaxed
        return graded.status == "optimal" or graded.optimal_objective is not None

    def _meets(self, name: str) -> bool | None:
        if self.status == UNDECIDED and name not in CLAIMS:
            return None
        if name == "status":
            return self.claimed_status is not None and self.status_fits
        if name in PARTS:
            part = self.parts.get(name)
            return self.status_fits if part is None else part.given and part.holds
        has_point = self.max_violation is not None
        verdict = self.claims[cast(Claim, name)] if has_point else self.status_correct
        return True if verdict is None and self.relaxed is not None else verdict


def requirements(value: Any) -> tuple[str, ...]:
    """The names in a list, or in a string with commas."""
    if isinstance(value, str):
        value = [name.strip() for name in value.split(",")]
    names = tuple(value) if isinstance(value, Iterable) else (value,)
    for name in names or (value,):
        if name not in REQUIREMENTS:
            raise InputError(
                f"{quoted(name)} is no claim or part. Give any of {', '.join(REQUIREMENTS)}."
            )
    return tuple(dict.fromkeys(names))


def status_is_correct(claimed: str | None, status: str) -> bool | None:
    if claimed is None:
        return None
    return ("optimal" if status in ("enclosed", "bracketed") else status) in claimed.split(" or ")
