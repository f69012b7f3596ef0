"""A user's own inner solver. Whatever it returns is judged by the exact residual (3.14)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from reflsn.bounds.section3.dual_program import DualPoint
from reflsn.model.display import decimal_text, sqrt_text
from reflsn.model.numbers import Q, exact, to_fraction, to_fractions
from reflsn.model.problem import Problem
from reflsn.schemes.dual import Dual
from reflsn.schemes.limits import Budget, MissedTargetError


@dataclass(frozen=True, repr=False)
class Subproblem:
    """One call of an inner solver: find (u, v) ≥ 0 for (3.12) at `epsilon` with r² ≤ `target2`.

    `u` and `v` are the last step's, as a warm start. The solver returns a pair (u, v), or yields
    pairs until one is accepted. A float in its answer means its binary value.
    """

    epsilon: Fraction
    target2: Fraction
    u: tuple[Fraction, ...]
    v: tuple[Fraction, ...]
    _dual: Dual = field(compare=False)

    @property
    def problem(self) -> Problem:
        """The LP in the paper's form: minimise `c`·x subject to `rows`·x ≥ `row_lo` and x ≥ 0."""
        return self._dual.form.problem

    def residual2(self, u: Any, v: Any) -> Fraction:
        """r² of (3.14) at (u, v), exactly."""
        point = self._dual.given(exact(self.epsilon), (u, v), "the point", "binary")
        return to_fraction(point.residual2)

    def __repr__(self) -> str:
        return (
            f"<Subproblem: reach r <= {sqrt_text(self.target2, 3)} "
            f"at epsilon = {decimal_text(self.epsilon, 6)}>"
        )


InnerFunction = Callable[[Subproblem], Any]


class OwnSolver:
    def __init__(self, dual: Dual, budget: Budget, function: InnerFunction) -> None:
        self._dual, self._budget, self._function = dual, budget, function

    def improve(
        self, point: DualPoint, target2: Q, previous: DualPoint | None
    ) -> Iterator[DualPoint]:
        """Each of the function's answers, which counts as one sweep."""
        epsilon, u, v = point.epsilon, to_fractions(point.u), to_fractions(point.v)
        task = Subproblem(to_fraction(epsilon), to_fraction(target2), u, v, self._dual)
        answer = self._function(task)
        for pair in answer if isinstance(answer, Iterator) else [answer]:
            self._budget.take(1)
            point = self._dual.given(epsilon, pair, "the inner solver's answer", "binary")
            yield point
        raise MissedTargetError(
            "inner",
            f"the inner solver stopped at r = {sqrt_text(point.residual2, 3, 'up')}, "
            f"above the target {sqrt_text(target2, 3, 'down')}",
        )
