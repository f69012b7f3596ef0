"""Suggest the null space of a symmetric matrix. Nothing here is trusted: `ldl` tests it."""

from flint import fmpq, fmpq_mat
from gmpy2 import mpq

from reflsn.model.deadline import Deadline
from reflsn.model.sparse import Matrix, Row, restricted, sparse_row


def suggest_null_space(matrix: Matrix, deadline: Deadline) -> tuple[tuple[int, Row], ...]:
    """Pairs (k, v) as `ldl.NullSpace` describes them, for the rows that are not empty."""
    support = [i for i, row in enumerate(matrix) if row]
    dense = fmpq_mat(len(support), len(support))
    for i, row in enumerate(restricted((matrix[i] for i in support), support)):
        for j, value in row:
            dense[i, j] = fmpq(int(value.numerator), int(value.denominator))
    echelon, rank = dense.rref()
    pivots = [next(j for k, j in enumerate(support) if echelon[i, k]) for i in range(rank)]
    found = []
    for k, dependent in enumerate(support):
        if dependent not in pivots:
            deadline.check()
            entries = {
                j: mpq(int(echelon[i, k].p), int(echelon[i, k].q)) for i, j in enumerate(pivots)
            }
            found.append((dependent, sparse_row(entries | {dependent: mpq(-1)})))
    return tuple(found)
