"""A large square matrix in block triangular form, with a solver for each diagonal block."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from gmpy2 import mpq, mpz

from reflsn.linalg import modular
from reflsn.linalg.dense import IntegerRows, as_flint, call_flint, integer_rows
from reflsn.linalg.factors import Factors, Unreduced, UnreducedFactors
from reflsn.linalg.lu import OverBudgetError, SparseLU
from reflsn.linalg.patterns import match_rows, strong_components
from reflsn.linalg.rank import nonsingular_part
from reflsn.model.deadline import Deadline
from reflsn.model.lazy import cached_property
from reflsn.model.numbers import ZERO, Q
from reflsn.model.sparse import (
    Matrix,
    Row,
    as_integers,
    divide_all,
    restricted,
    scaled_products,
    transpose,
)

# Elimination of a block gives way to lifting at a cost, in SparseLU's units, of _BUDGET +
# _BUDGET_A_ROW × rows, or of _BUDGET_BESIDE_KERNEL where the kernel is compiled.
_BUDGET, _BUDGET_A_ROW, _BUDGET_BESIDE_KERNEL = 3000, 10, 200
# Up to this size any matrix is worth storing densely, and past it one with this share of nonzeros.
_SMALL_SIZE, _DENSE_SHARE = 300, 1 / 8


class _Block(NamedTuple):
    equations: list[int]
    unknowns: list[int]
    factors: Factors


class BlockFactors(UnreducedFactors):
    """`coupling` holds the entries outside the blocks. A block needs earlier blocks alone."""

    def __init__(self, blocks: list[_Block], coupling: Matrix, deadline: Deadline) -> None:
        self._blocks, self._coupling, self._deadline = blocks, coupling, deadline

    @cached_property
    def _coupling_transposed(self) -> Matrix:
        return transpose(self._coupling, len(self._coupling))

    def solve_unreduced(self, rhs: Sequence[Q], *, transposed: bool) -> Unreduced:
        coupling = self._coupling_transposed if transposed else self._coupling
        values, scales = [ZERO] * len(rhs), [mpz(1)] * len(rhs)
        for equations, unknowns, factors in self._blocks[:: -1 if transposed else 1]:
            self._deadline.check()
            if transposed:
                equations, unknowns = unknowns, equations
            side, common = [rhs[i] for i in equations], mpz(1)
            if known := list({j for i in equations for j, _ in coupling[i] if values[j]}):
                found = Unreduced([values[j] for j in known], [scales[j] for j in known])
                cleared, common = found.over_one_scale(self._deadline)
                rows = restricted([coupling[i] for i in equations], known)
                terms = scaled_products(rows, cleared, mpz(1), self._deadline)
                side = [value * common - term for value, term in zip(side, terms)]
            if any(side):
                solved = factors.solve_unreduced(side, transposed=transposed)
                product = cache(common.__mul__)
                for j, value, scale in zip(unknowns, *solved):
                    values[j], scales[j] = value, product(scale)
        return Unreduced(values, scales)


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


class DenseFactors(Factors):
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
