"""The state that one solve owns and passes down. Nothing is kept on a `Problem`."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from reflsn.certificates.definiteness import Inertia
from reflsn.exact.hints.log import HintLog
from reflsn.exact.hints.policy import HintPolicy
from reflsn.exact.restart import Restart
from reflsn.linalg.definiteness.ldl import analyse
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.problem import Problem
from reflsn.model.sparse import Matrix

if TYPE_CHECKING:
    from reflsn.processes.jobs import Job

_MEASURED_POLICY = HintPolicy()


class HeadStart(NamedTuple):
    """A job that yields the fingerprint of a program, and then the result of `task` on it."""

    task: Callable[..., object]
    job: "Job"
    ending: ExitStack


class LatestDuals:
    """Points with their duals, which may give a bound on the value if time runs out.

    Any pair gives a true bound or none, so one from an auxiliary program does no harm.
    """

    def __init__(self) -> None:
        self.pairs: list[tuple[Sequence[Any], Sequence[Any]]] = []
        self._is_final = False

    def offer(self, x: Sequence[Any], dual: Sequence[Any], *, optimal: bool = False) -> None:
        """Keep the first pair and the latest, until an optimal one takes the place of both."""
        if not self._is_final:
            self.pairs, self._is_final = [*self.pairs[: 0 if optimal else 1], (x, dual)], optimal


class Workspace:
    """The deadline, whether floats may give hints, and what the solve has found out so far.

    The auxiliary programs of a solve share its workspace. It serves one thread.
    """

    def __init__(
        self,
        deadline: Deadline = NEVER,
        *,
        hints: bool = True,
        policy: HintPolicy = _MEASURED_POLICY,
    ) -> None:
        self.deadline, self.hints, self.policy = deadline, hints, policy
        self.log = HintLog()
        self.head_start: HeadStart | None = None
        self.duals = LatestDuals()
        self.restart: Restart | None = None
        """From the first optimum proved here, which is the model's own."""
        self._inertias: list[tuple[Matrix, Inertia]] = []

    @classmethod
    def of(cls, work: "Work") -> "Workspace":
        return work if isinstance(work, Workspace) else cls(work)

    def inertia(self, model: Problem) -> Inertia:
        """The analysis of the model's P as a minimisation, made once."""
        hessian = model.minimizing().hessian
        for known, inertia in self._inertias:
            if known is hessian:
                return inertia
        self._inertias.append((hessian, analyse(hessian, self.deadline)))
        return self._inertias[-1][1]


Work: TypeAlias = Workspace | Deadline
"""What an entry point takes: the workspace of a solve under way, or a deadline for a new one."""
