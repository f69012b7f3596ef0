"""The theorems assume a solvable LP, and would loop on any other. This finds those, with a proof.

It asks only whether there is a feasible point and an improving ray. Neither question involves x̄.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

from reflsn.certificates.checker import check_proof
from reflsn.certificates.document import to_document
from reflsn.certificates.proof import Proof
from reflsn.exact.face import recession
from reflsn.exact.solver import optimise
from reflsn.exact.workspace import Workspace
from reflsn.model.deadline import Deadline
from reflsn.model.errors import ReflsnError
from reflsn.model.numbers import ZERO
from reflsn.model.problem import Problem
from reflsn.schemes.limits import Share
from reflsn.schemes.results import State

_UNAIDED_SECONDS, _TURN_SECONDS = 3.0, 5.0
_SMALL_NONZEROS, _HUGE_NONZEROS = 2_000, 200_000


class UnsolvableError(ReflsnError):
    """There is no optimum. `status` is "infeasible" or "unbounded"; `certificate` proves it."""

    def __init__(self, status: str, certificate: dict[str, Any]) -> None:
        super().__init__(status, certificate)
        self.status, self.certificate = status, certificate

    def __str__(self) -> str:
        return f"the model is {self.status}"


class SolvabilityWatch:
    """Settles the question at the first call, or on a large model in turns with the iteration."""

    def __init__(self, problem: Problem, deadline: Deadline, *, rays: bool) -> None:
        self._problem, self._rays = problem, rays
        is_huge = problem.nonzeros > _HUGE_NONZEROS
        self._share = Share(deadline, _TURN_SECONDS, 1 / 8 if is_huge else 1 / 2, wait=is_huge)
        # A small model is settled without loading a floating-point solver, if that is quick.
        self._unaided = Share(deadline, _UNAIDED_SECONDS, 0)
        self._feasible: Proof | None = None
        self._settled = False

    def check(self) -> None:
        """Raise UnsolvableError if the model turns out to have no optimum."""
        if not self._settled and self._problem.nonzeros <= _SMALL_NONZEROS:
            self._unaided.attempt(partial(self._settle, hints=False))
        if not self._settled:
            self._share.attempt(partial(self._settle, hints=True))

    def over(self, states: Iterable[State]) -> Iterator[State]:
        """The same iterates, with a check before each."""
        for state in states:
            self.check()
            yield state

    def _settle(self, deadline: Deadline, *, hints: bool) -> None:
        problem = self._problem
        if self._feasible is None:
            flat = problem.replace_exact(c=[ZERO] * problem.n, hessian=())
            found = optimise(flat, Workspace(deadline, hints=hints))
            if found.status == "infeasible":
                raise self._error(found)
            self._feasible = found
        if self._rays:
            found = optimise(
                recession(problem.minimizing(), deadline), Workspace(deadline, hints=hints)
            )
            if found.objective:
                raise self._error(Proof("unbounded", x=self._feasible.x, ray=found.x))
        self._settled = True

    def _error(self, proof: Proof) -> UnsolvableError:
        check_proof(self._problem, proof)
        return UnsolvableError(proof.status, to_document(self._problem, proof))
