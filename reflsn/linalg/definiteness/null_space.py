"""Suggest the null space of a symmetric matrix. Nothing here is trusted: `ldl` tests it.

A basis of the rows is found modulo a prime, and FLINT lifts the others' expressions in it.
"""

from gmpy2 import mpq

from reflsn.linalg.dense import IntegerRows, as_flint, call_flint, integer_rows, pivot_columns
from reflsn.model.deadline import Deadline
from reflsn.model.sparse import Matrix, Row, restricted


def suggest_null_space(matrix: Matrix, deadline: Deadline) -> tuple[tuple[int, Row], ...]:
    """Pairs (k, v) as `ldl.NullSpace` describes them, for the rows that are not empty."""
    support = [i for i, row in enumerate(matrix) if row]
    rows, _ = integer_rows(restricted((matrix[i] for i in support), support), deadline)
    found = call_flint(_null_vectors, rows, deadline=deadline) or []
    return tuple(
        (support[k], tuple([(support[j], mpq(value)) for j, value in vector]))
        for k, vector in deadline.watching(found)
    )


def _null_vectors(rows: IntegerRows) -> list[tuple[int, list[tuple[int, int]]]]:
    basis = pivot_columns(as_flint(rows, range(len(rows))))
    dependent = sorted(set(range(len(rows))).difference(basis))
    if not (basis and dependent):
        return []
    # In a symmetric matrix, the rows with the numbers of a basis of columns are a basis too.
    spanning = [rows[i] for i in basis]
    weights = as_flint(spanning, basis).solve(as_flint(spanning, dependent))
    numerators, denominator = weights.transpose().numer_denom()
    return [
        (k, sorted([(k, -int(denominator)), *((j, int(w)) for j, w in zip(basis, row) if w)]))
        for k, row in zip(dependent, numerators.tolist())
    ]
