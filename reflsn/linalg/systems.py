"""Solve linear equations exactly, by whichever method is cheaper for the matrix."""

from collections.abc import Sequence

from reflsn.linalg import modular
from reflsn.linalg.factors import Factors
from reflsn.linalg.lu import OverBudgetError, SparseLU
from reflsn.linalg.rank import nonsingular_part
from reflsn.linalg.singletons import PeeledFactors, peel
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.numbers import ZERO, Q
from reflsn.model.sparse import Row, multiply, restricted, spread, transpose

# About what it costs to set up the lifting, in the kernel or with NumPy, in SparseLU's units.
_ELIMINATION_BUDGET = 1000 if modular.IS_COMPILED else 50_000


def factor(
    rows: Sequence[Row], deadline: Deadline = NEVER, *, nonsingular: bool = False
) -> Factors | None:
    """Factor a square matrix, or return None if it is singular.

    One whose determinant a certain large prime divides may seem so, unless known `nonsingular`.
    """
    columns = transpose(rows, len(rows))
    order = peel(rows, columns)
    nucleus = restricted([rows[i] for i in order.rows], order.columns)
    factors: Factors | None
    try:
        lu = SparseLU(nucleus, len(nucleus), deadline, _ELIMINATION_BUDGET)
        factors = lu if lu.rank == len(nucleus) else None
    except OverBudgetError:
        from reflsn.linalg.blocks import block_factors

        factors = block_factors(nucleus, deadline)
        if factors is None and nonsingular:
            factors = SparseLU(nucleus, len(nucleus), deadline)
    return factors and PeeledFactors(rows, columns, order, factors, deadline)


def solve_system(
    rows: Sequence[Row], width: int, rhs: Sequence[Q], deadline: Deadline = NEVER
) -> list[Q] | None:
    """A solution of Mx = rhs, with 0 for the unknowns left open, or None if there is none."""
    return solve_or_refute(rows, width, rhs, deadline)[0]


def solve_or_refute(
    rows: Sequence[Row], width: int, rhs: Sequence[Q], deadline: Deadline, primal: int = 0
) -> tuple[list[Q], None] | tuple[None, list[Q]]:
    """Either (x, None) with Mx = rhs, or (None, y) with yM = 0 and y·rhs > 0.

    `primal`, if given, says that M is [[P, Aᵀ], [A, 0]] with so many rows in a diagonal P ≥ 0, and
    with independent rows in A. Then only the first rows can be dependent, which is quick to see.
    """
    try:
        lu = SparseLU(rows, width, deadline, _ELIMINATION_BUDGET)
    except OverBudgetError:
        if found := _through_nonsingular_part(rows, width, rhs, deadline, primal):
            return found
        lu = SparseLU(rows, width, deadline)
    refutation = lu.contradiction(rhs)
    return (lu.solve(rhs), None) if refutation is None else (None, refutation)


def _through_nonsingular_part(
    rows: Sequence[Row], width: int, rhs: Sequence[Q], deadline: Deadline, primal: int
) -> tuple[list[Q], None] | tuple[None, list[Q]] | None:
    """None in the rare event that the part found is not a largest one."""
    from reflsn.linalg.blocks import block_factors

    if primal:
        independent = nonsingular_part(rows[:primal], width, deadline)[0]
        kept = columns = [*sorted(independent), *range(primal, width)]
    elif len(rows) == width and (whole := block_factors(rows, deadline)):
        return whole.solve(rhs), None
    else:
        kept, columns = map(sorted, nonsingular_part(rows, width, deadline))
    factors = block_factors(restricted((rows[i] for i in kept), columns), deadline)
    if factors is None:
        return None
    x = spread(factors.solve([rhs[i] for i in kept]), columns, width)
    dropped = sorted(set(range(len(rows))).difference(kept))
    for i, value in zip(dropped, multiply((rows[i] for i in dropped), x, deadline)):
        if miss := rhs[i] - value:
            sign, row = miss / abs(miss), dict(rows[i])
            weights = factors.solve_transposed([-sign * row.get(j, ZERO) for j in columns])
            y = spread([*weights, sign], [*kept, i], len(rows))
            return None if any(multiply(transpose(rows, width), y)) else (None, y)
    return x, None
