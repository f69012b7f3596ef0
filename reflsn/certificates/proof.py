"""A claim about a `Problem`, with the vectors that prove it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from reflsn.model.numbers import ZERO, Q
from reflsn.model.problem import Problem

Status = Literal["optimal", "infeasible", "unbounded"]


@dataclass(frozen=True, repr=False)
class Uniqueness:
    """A second optimum, or else the multipliers that show that there is none."""

    second_optimum: Sequence[Q] | None = None
    dual: Sequence[Q] = ()
    curvature: Sequence[Q] = ()


@dataclass(frozen=True, repr=False)
class LeastNormDual:
    """The evidence that no optimal dual has a smaller norm. `rows` count in it, or else all do."""

    direction: Sequence[Q]
    rows: tuple[int, ...] | None = None


@dataclass(frozen=True, repr=False)
class Proof:
    """A certificate with its vectors in the order of the problem's rows and columns.

    docs/certificate.md defines the fields. Multipliers are those of the program as a minimisation.
    A vector that the status does not use is empty.
    """

    status: Status
    x: Sequence[Q] = ()
    objective: Q | None = None
    dual: Sequence[Q] = ()
    epsilon: Q | None = None
    perturbed_dual: Sequence[Q] = ()
    curvature: Sequence[Q] = ()
    farkas: Sequence[Q] = ()
    ray: Sequence[Q] = ()
    norm_over: tuple[int, ...] | None = None
    uniqueness: Uniqueness | None = None
    least_norm_dual: LeastNormDual | None = None

    def counted(self, vector: Sequence[Q]) -> list[Q]:
        """A vector over the columns, with 0 in each that does not count in the norm."""
        kept = set(range(len(vector)) if self.norm_over is None else self.norm_over)
        return [value if j in kept else ZERO for j, value in enumerate(vector)]


def line_name(problem: Problem, k: int) -> str:
    if k < problem.n:
        return f"column {problem.column_names[k]!r}"
    return f"row {problem.row_names[k - problem.n]!r}"
