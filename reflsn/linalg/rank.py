"""Independent rows and columns of a matrix, found with short numbers."""

from collections.abc import Sequence

from reflsn.linalg import modular
from reflsn.linalg.dense import PRIME, call_flint, independent_modulo_prime, integer_rows
from reflsn.linalg.lu import OverBudgetError, SparseLU
from reflsn.linalg.singletons import peel
from reflsn.model.deadline import Deadline
from reflsn.model.sparse import Row, restricted, transpose

# Up to this size, exact elimination is as quick as the compiled kernel.
_FEW_NONZEROS = 60
# In SparseLU's units: about half of what it costs to load FLINT.
_EXACT_BUDGET = 20_000
# FLINT takes a dense matrix of up to this many cells, at about this rate.
_MOST_CELLS, _CELLS_A_MICROSECOND = 4_000_000, 4


def nonsingular_part(
    rows: Sequence[Row], width: int, deadline: Deadline
) -> tuple[list[int], list[int]]:
    """The rows and the columns of a nonsingular submatrix, almost surely a largest one.

    A determinant that is nonzero modulo a prime is nonzero. The converse fails by rare chance.
    """
    order = peel(rows, transpose(rows, width))
    nucleus = restricted([rows[i] for i in order.rows], order.columns)
    kept, columns = _of_nucleus(nucleus, len(order.columns), deadline)
    pivots = order.first + order.last
    return (
        [i for i, _, _ in pivots] + [order.rows[i] for i in kept],
        [j for _, j, _ in pivots] + [order.columns[j] for j in columns],
    )


def _of_nucleus(rows: list[Row], width: int, deadline: Deadline) -> tuple[list[int], list[int]]:
    if modular.IS_COMPILED and sum(map(len, rows)) > _FEW_NONZEROS:
        from reflsn.linalg.modular.factors import ModularLU

        residues = ModularLU(rows, width, deadline)
        return residues.pivot_rows, residues.pivot_columns
    cells = len(rows) * width
    fits_flint = cells <= _MOST_CELLS
    budget = _EXACT_BUDGET + (cells // _CELLS_A_MICROSECOND if fits_flint else 0)
    try:
        lu = SparseLU(rows, width, deadline, budget)
    except OverBudgetError:
        found: tuple[list[int], list[int]] | None = None
        if fits_flint:
            found = call_flint(independent_modulo_prime, integer_rows(rows, deadline)[0], deadline)
        if found:
            return found
        lu = SparseLU(_residues(rows), width, deadline)
    return lu.pivot_rows, lu.pivot_columns


def _residues(rows: Sequence[Row]) -> Sequence[Row]:
    from flint import nmod

    try:
        residue = {
            value: nmod(int(value.numerator % PRIME), PRIME) / int(value.denominator % PRIME)
            for value in {value for row in rows for _, value in row}
        }
    except ZeroDivisionError:
        return rows
    return [tuple((j, residue[value]) for j, value in row if residue[value]) for row in rows]
