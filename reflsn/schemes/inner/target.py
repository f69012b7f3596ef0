"""Bring the residual at one ε down to a target, raising the precision where that is allowed."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Protocol

from reflsn.bounds.section3.dual_program import DualPoint
from reflsn.model.display import decimal_text, sqrt_text
from reflsn.model.numbers import Q
from reflsn.model.options import between, one_of
from reflsn.schemes.arithmetic import DoublesFailed, Float, InnerArithmetic, PrecisionLost
from reflsn.schemes.dual import Dual
from reflsn.schemes.inner.callback import InnerFunction, OwnSolver
from reflsn.schemes.inner.newton.multiple import MultipleNewton
from reflsn.schemes.inner.sor import SorSolver
from reflsn.schemes.limits import Budget, MissedTargetError
from reflsn.schemes.stopping import exact_finish

if TYPE_CHECKING:
    from reflsn.schemes.inner.newton.refinement import RefinedNewton

NAMES = ("sor", "newton")


class Solver(Protocol):
    def improve(
        self, point: DualPoint, target2: Q, previous: DualPoint | None
    ) -> Iterator[DualPoint]:
        """Later iterates at the same ε, until the caller stops asking or an error is raised.

        `previous` is the step accepted at the last ε, where `point` has its u and v.
        """


class Inner:
    """An inner solver, and the arithmetic that it has come to."""

    def __init__(
        self,
        dual: Dual,
        method: str | InnerFunction,
        arithmetic: InnerArithmetic,
        omega: Any,
        skip_drift: bool,
        budget: Budget,
    ) -> None:
        if not callable(method):
            one_of(method, "inner", NAMES)
        self.dual, self.budget = dual, budget
        self._method, self._arithmetic = method, arithmetic
        self._omega = between(omega, "omega", 0, 2)
        self._skip_drift = skip_drift
        self._solver: Solver | None = None
        # Newton's method factors in doubles if the run starts in them, until they fail.
        self._refines = method == "newton" and isinstance(arithmetic, Float)
        self._refined: RefinedNewton | None = None

    @property
    def is_newton(self) -> bool:
        return self._method == "newton"

    @property
    def suggests_optimum(self) -> bool:
        """Whether Newton's method runs in doubles, and behaves as it does on a feasible model."""
        return self._refines and not (self._refined and self._refined.has_diverged)

    @property
    def precision(self) -> tuple[str, int | None]:
        """The arithmetic's name and bits."""
        if callable(self._method):
            return "own", None
        return self._arithmetic.name, self._arithmetic.bits

    def approach(
        self, point: DualPoint, target2: Q, previous: DualPoint | None = None
    ) -> Iterator[DualPoint]:
        """`point` and iterates after it. The last is the first whose exact r² meets the target."""
        yield point
        while point.residual2 > target2:
            self._solver = self._solver or self._new_solver()
            try:
                for point in self._solver.improve(point, target2, previous):  # noqa: B020
                    yield point
                    if point.residual2 <= target2:
                        return
            except PrecisionLost as lost:
                if isinstance(lost, DoublesFailed):
                    self._refines = False
                    yield point  # The caller may want to ask whether there is an optimum at all.
                if not target2:  # No precision is enough for that.
                    yield self._solution_near(point)
                    return
                self._raise_precision(point, target2)
                previous = None

    def _new_solver(self) -> Solver:
        if callable(self._method):
            return OwnSolver(self.dual, self.budget, self._method)
        if self._refines:
            from reflsn.schemes.inner.newton.refinement import RefinedNewton

            self._refined = self._refined or RefinedNewton(self.dual, self._arithmetic, self.budget)
            self._refined.arithmetic = self._arithmetic
            return self._refined
        if self._method == "newton":
            return MultipleNewton(self.dual, self._arithmetic, self.budget)
        return SorSolver(self.dual, self._arithmetic, self.budget, self._omega, self._skip_drift)

    def _raise_precision(self, point: DualPoint, target2: Q) -> None:
        raised = self._arithmetic.raised()
        if raised is None:
            raise MissedTargetError(
                "precision",
                f"precision ran out: at {self._arithmetic.bits} bits and "
                f"epsilon = {decimal_text(point.epsilon, 3)}, r stalls at "
                f"{sqrt_text(point.residual2, 3, 'up')}, above the target "
                f"{sqrt_text(target2, 3, 'down')}",
            ) from None
        self._arithmetic, self._solver = raised, None

    def _solution_near(self, point: DualPoint) -> DualPoint:
        solution = exact_finish(point, self.budget.deadline)
        if solution is None:
            raise MissedTargetError(
                "precision",
                "precision ran out: after a residual of 0, (3.16) asks for exact solutions, and "
                "none was found. The envelope (3.29) never asks that",
            ) from None
        return solution
