"""The claims, and the parts of a grade."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

Claim = Literal["feasible", "optimal", "accurate", "least-norm"]
CLAIMS: tuple[Claim, ...] = ("feasible", "optimal", "accurate", "least-norm")
ClaimedStatus = Literal["optimal", "infeasible", "unbounded", "infeasible or unbounded"]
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

    `max_violation` is the largest price that leans on a bound that is not there, and
    `complementarity` is the sum of |price × slack| over the others. Each comes with the row or
    column where it is worst. Both are 0 exactly when the duals fit x. `fits` holds the first to
    tol·max(1, ‖g‖∞), and the second to tol·max(1, |f(x)|). It is None only where a nonlinear
    program's intervals leave that open.
    """

    fits: bool | None
    max_violation: Fraction
    violation_at: tuple[Part, str] | None
    complementarity: Fraction
    complementarity_at: tuple[Part, str] | None
