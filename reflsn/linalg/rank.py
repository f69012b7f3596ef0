"""Independent rows and columns of a matrix, found with short numbers."""

from collections.abc import Sequence

from reflsn.linalg.lu import OverBudgetError, SparseLU
from reflsn.linalg.singletons import peel
from reflsn.model.deadline import Deadline
from reflsn.model.sparse import Row, restricted, transpose

_PRIME = 2**61 - 31
# In SparseLU's units: about half of what it costs to load FLINT.
_EXACT_BUDGET = 20_000


def nonsingular_part(
    rows: Sequence[Row], width: int, deadline: Deadline
) -> tuple[list[int], list[int]]:
    """The rows and the columns of a nonsingular submatrix, almost surely a largest one.

    A determinant that is nonzero modulo a prime is nonzero. The converse fails by rare chance.
    """
    order = peel(rows, transpose(rows, width))
    nucleus = restricted([rows[i] for i in order.rows], order.columns)
    try:
        lu = SparseLU(nucleus, len(order.columns), deadline, _EXACT_BUDGET)
    except OverBudgetError:
        lu = SparseLU(_residues(nucleus), len(order.columns), deadline)
    pivots = order.first + order.last
    return (
        [i for i, _, _ in pivots] + [order.rows[i] for i in lu.pivot_rows],
        [j for _, j, _ in pivots] + [order.columns[j] for j in lu.pivot_columns],
    )


def _residues(rows: Sequence[Row]) -> Sequence[Row]:
    from flint import nmod

    try:
        residue = {
            value: nmod(int(value.numerator % _PRIME), _PRIME) / int(value.denominator % _PRIME)
            for value in {value for row in rows for _, value in row}
        }
    except ZeroDivisionError:
        return rows
    return [tuple((j, residue[value]) for j, value in row if residue[value]) for row in rows]
