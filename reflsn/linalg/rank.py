"""Independent rows and columns of a matrix, found with short numbers."""

from collections.abc import Sequence

from reflsn.linalg.lu import OverBudgetError, SparseLU
from reflsn.model.deadline import Deadline
from reflsn.model.sparse import Row

_PRIME = 2**61 - 31
_EXACT_BUDGET = 5000


def nonsingular_part(
    rows: Sequence[Row], width: int, deadline: Deadline
) -> tuple[list[int], list[int]]:
    """The rows and the columns of a nonsingular submatrix, almost surely a largest one.

    A determinant that is nonzero modulo a prime is nonzero. The converse fails by rare chance.
    """
    try:
        lu = SparseLU(rows, width, deadline, _EXACT_BUDGET)
    except OverBudgetError:
        lu = SparseLU(_residues(rows), width, deadline)
    return lu.pivot_rows, lu.pivot_columns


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
