"""A large square matrix in block triangular form, with a solver for each diagonal block."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

from gmpy2 import mpq

from reflsn.linalg import modular
from reflsn.linalg.dense import IntegerRows, as_flint, call_flint, integer_rows
from reflsn.linalg.lu import OverBudgetError, SparseLU
from reflsn.linalg.patterns import match_rows, strong_components
from reflsn.linalg.rank import nonsingular_part
from reflsn.linalg.singletons import Factors
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ZERO, Q
from reflsn.model.sparse import (
    Matrix,
    Row,
    as_integers,
    divide_all,
    multiply,
    restricted,
    transpose,
)

# What elimination may cost on one block before the lifting is tried, in SparseLU's units.
_BUDGET, _BUDGET_A_ROW, _BUDGET_BESIDE_KERNEL = 3000, 10, 200
# Up to this size any matrix is worth storing densely, and past it one with this share of nonzeros.
_SMALL_SIZE, _DENSE_SHARE = 300, 1 / 8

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
        self,
        steps: Sequence[tuple[list[int], list[int], _Solve]],
        coupling: Matrix,
        rhs: Sequence[Q],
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
    budget = _BUDGET_BESIDE_KERNEL if modular.IS_COMPILED else _BUDGET + _BUDGET_A_ROW * size
    try:
        lu = SparseLU(rows, size, deadline, budget)
    except OverBudgetError:
        if modular.IS_COMPILED:
            from reflsn.linalg.modular.factors import ModularLU

            if (residues := ModularLU(rows, size, deadline)).is_solvable:
                return residues
            if len(residues.pivot_rows) < size:
                return None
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
    if len(rows) <= _SMALL_SIZE or sum(map(len, rows)) >= _DENSE_SHARE * len(rows) ** 2:
        return DenseFactors(rows, deadline)
    return SparseLU(rows, len(rows), deadline)


class DenseFactors:
    """Solves by FLINT. Nothing is kept between solves, since its lifting dwarfs its LU."""

    def __init__(self, rows: Sequence[Row], deadline: Deadline) -> None:
        self._rows, self._deadline = rows, deadline

    def solve(self, rhs: Sequence[Q]) -> list[Q]:
        return self._solve(self._rows, rhs)

    def solve_transposed(self, rhs: Sequence[Q]) -> list[Q]:
        return self._solve(transpose(self._rows, len(self._rows)), rhs)

    def _solve(self, rows: Sequence[Row], rhs: Sequence[Q]) -> list[Q]:
        matrix, scales = integer_rows(rows, self._deadline)
        side, common = as_integers([value * scale for value, scale in zip(rhs, scales)])
        augmented = [[*row, (len(rows), int(value))] for row, value in zip(matrix, side)]
        found = call_flint(_solved, augmented, self._deadline)
        if found is None:
            return SparseLU(rows, len(rows), self._deadline).solve(rhs)
        numerators, denominator = found
        return divide_all(list(map(mpq, numerators)), common * denominator, self._deadline)


def _solved(augmented: IntegerRows) -> tuple[list[int], int]:
    size = len(augmented)
    x = as_flint(augmented, range(size)).solve(as_flint(augmented, [size]))
    numerators, denominator = x.numer_denom()
    return list(map(int, numerators.entries())), int(denominator)
