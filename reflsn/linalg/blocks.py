"""A large square matrix in block triangular form, with a solver for each diagonal block."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

from reflsn.linalg.dense import DenseFactors, suits_dense
from reflsn.linalg.lu import OverBudgetError, SparseLU
from reflsn.linalg.patterns import match_rows, strong_components
from reflsn.linalg.rank import nonsingular_part
from reflsn.linalg.singletons import Factors
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ZERO, Q
from reflsn.model.sparse import Matrix, Row, multiply, restricted, transpose

# What elimination may cost on one block before the lifting is tried, in SparseLU's units.
_BUDGET, _BUDGET_A_ROW = 3000, 10

_Solve = Callable[[Sequence[Q]], list[Q]]


class _Block(NamedTuple):
    equations: list[int]
    unknowns: list[int]
    factors: Factors


class BlockFactors:
    """`coupling` holds the entries outside the blocks. A block needs earlier blocks alone."""

    def __init__(self, blocks: list[_Block], coupling: Matrix, deadline: Deadline) -> None:
        self._blocks, self._coupling, self._deadline = blocks, coupling, deadline

    @cached_property
    def _coupling_transposed(self) -> Matrix:
        return transpose(self._coupling, len(self._coupling))

    def solve(self, rhs: Sequence[Q]) -> list[Q]:
        steps = [(b.equations, b.unknowns, b.factors.solve) for b in self._blocks]
        return self._substitute(steps, self._coupling, rhs)

    def solve_transposed(self, rhs: Sequence[Q]) -> list[Q]:
        steps = [
            (b.unknowns, b.equations, b.factors.solve_transposed) for b in reversed(self._blocks)
        ]
        return self._substitute(steps, self._coupling_transposed, rhs)

    def _substitute(
        self, steps: list[tuple[list[int], list[int], _Solve]], coupling: Matrix, rhs: Sequence[Q]
    ) -> list[Q]:
        x = [ZERO] * len(rhs)
        for equations, unknowns, solve in steps:
            self._deadline.check()
            known = sorted({j for i in equations for j, _ in coupling[i] if x[j]})
            side = [rhs[i] for i in equations]
            if known:
                # With the right-hand side as further columns, one denominator serves for both.
                rows = restricted([coupling[i] for i in equations], known)
                rows = [(*row, (len(known) + k, -1)) for k, row in enumerate(rows)]
                side = [
                    -value for value in multiply(rows, [x[j] for j in known] + side, self._deadline)
                ]
            if any(side):
                for j, value in zip(unknowns, solve(side)):
                    x[j] = value
        return x


def block_factors(rows: Sequence[Row], deadline: Deadline) -> BlockFactors | None:
    """None where the matrix is singular, or by rare chance seems so modulo a prime."""
    pattern = [[j for j, _ in row] for row in rows]
    row_of = match_rows(pattern, deadline)
    if row_of is None:
        return None
    blocks, coupling = [], list(rows)
    for unknowns in strong_components([pattern[i] for i in row_of]):
        equations, inside = sorted(row_of[j] for j in unknowns), set(unknowns)
        factors = _factor_block(restricted([rows[i] for i in equations], unknowns), deadline)
        if factors is None:
            return None
        blocks.append(_Block(equations, unknowns, factors))
        for i in equations:
            coupling[i] = tuple([entry for entry in rows[i] if entry[0] not in inside])
    return BlockFactors(blocks, tuple(coupling), deadline)


def _factor_block(rows: list[Row], deadline: Deadline) -> Factors | None:
    size = len(rows)
    try:
        lu = SparseLU(rows, size, deadline, _BUDGET + _BUDGET_A_ROW * size)
    except OverBudgetError:
        from reflsn.linalg.float_lu import IllConditionedError
        from reflsn.linalg.lifting import LiftedFactors

        try:
            return LiftedFactors(rows, deadline, lambda: _without_floats(rows, deadline))
        except IllConditionedError:
            if len(nonsingular_part(rows, size, deadline)[0]) < size:
                return None
            return _without_floats(rows, deadline)
    return lu if lu.rank == size else None


def _without_floats(rows: list[Row], deadline: Deadline) -> Factors:
    """For a nonsingular matrix that is too badly conditioned for the lifting."""
    if suits_dense(rows):
        return DenseFactors(rows, deadline)
    return SparseLU(rows, len(rows), deadline)
