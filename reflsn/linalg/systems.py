"""Solve linear equations exactly, by whichever method is cheaper for the matrix."""

from collections.abc import Sequence
from typing import Protocol

from reflsn.linalg.lu import OverBudgetError, SparseLU
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.numbers import Q
from reflsn.model.sparse import Row

# About what it costs to load SciPy and set up the lifting, in SparseLU's units.
_ELIMINATION_BUDGET = 60_000


class Factors(Protocol):
    """A matrix, ready to be solved with."""

    def solve(self, rhs: Sequence[Q]) -> list[Q]: ...

    def solve_transposed(self, rhs: Sequence[Q]) -> list[Q]: ...


def factor(rows: Sequence[Row], width: int, deadline: Deadline = NEVER) -> Factors:
    """Factor any matrix. Unless it is square and nonsingular, the result is a SparseLU."""
    if len(rows) == width:
        try:
            return SparseLU(rows, width, deadline, _ELIMINATION_BUDGET)
        except OverBudgetError:
            from reflsn.linalg.blocks import block_factors

            if blocks := block_factors(rows, deadline):
                return blocks
    return SparseLU(rows, width, deadline)


def solve_system(
    rows: Sequence[Row], width: int, rhs: Sequence[Q], deadline: Deadline = NEVER
) -> list[Q] | None:
    """A solution of Mx = rhs, with 0 for the unknowns left open, or None if there is none."""
    factors = factor(rows, width, deadline)
    if isinstance(factors, SparseLU) and factors.contradiction(rhs) is not None:
        return None
    return factors.solve(rhs)
