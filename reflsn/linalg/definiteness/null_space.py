"""Suggest the null space of a symmetric matrix. The checker tests each vector.

A basis of the rows is found modulo a prime, and the others' expressions in it are lifted: by the
compiled kernel if the matrix is sparse, and otherwise by FLINT.
"""

from math import inf

from gmpy2 import mpq

from reflsn.linalg import modular
from reflsn.linalg.dense import IntegerRows, as_flint, call_flint, integer_rows, pivot_columns
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ONE, ZERO
from reflsn.model.sparse import Matrix, Row, restricted, sparse_row

_Vectors = list[tuple[int, Row]]

# Past this size, dense algebra on residues takes minutes or gigabytes.
_LARGEST_FOR_FLINT = 4000
# In operations on short fractions: loading the libraries, and the kernel's work for a nonzero.
_LEAST_WORK, _WORK_A_NONZERO = 100_000, 10
# So many of FLINT's size³ steps take as long as one such operation.
_FLINT_SPEED = 4000
# The kernel solves for each null vector in turn. Past this many times the nonzeros, it is too slow.
_MOST_SOLVING = 10**7


def likely_work(matrix: Matrix) -> float:
    """What a suggestion would cost, in operations on short fractions."""
    size = sum(map(bool, matrix))
    if modular.IS_COMPILED:
        return _LEAST_WORK + _WORK_A_NONZERO * sum(map(len, matrix))
    return _LEAST_WORK + size**3 // _FLINT_SPEED if size <= _LARGEST_FOR_FLINT else inf


def suggest_null_space(matrix: Matrix, deadline: Deadline) -> tuple[tuple[int, Row], ...]:
    """Pairs (k, v) as `NullSpace` describes them, for the rows that are not empty."""
    support = [i for i, row in enumerate(matrix) if row]
    rows = restricted((matrix[i] for i in support), support)
    found = _by_kernel(rows, deadline) if modular.IS_COMPILED else None
    if found is None and len(rows) <= _LARGEST_FOR_FLINT:
        found = call_flint(_null_vectors, integer_rows(rows, deadline)[0], deadline=deadline)
    return tuple(
        (support[k], tuple([(support[j], mpq(value)) for j, value in vector]))
        for k, vector in deadline.watching(found or [])
    )


def _by_kernel(rows: list[Row], deadline: Deadline) -> _Vectors | None:
    from reflsn.linalg.rank import nonsingular_part
    from reflsn.linalg.systems import factor

    basis = sorted(nonsingular_part(rows, len(rows), deadline)[1])
    if not (dependent := sorted(set(range(len(rows))).difference(basis))):
        return []
    if len(dependent) * sum(map(len, rows)) > _MOST_SOLVING:
        return None
    if (factors := factor(restricted([rows[i] for i in basis], basis), deadline)) is None:
        return None
    vectors = []
    for k in dependent:
        entries = dict(rows[k])
        weights = factors.solve([entries.get(i, ZERO) for i in basis])
        vectors.append((k, sparse_row(dict(zip(basis, weights)) | {k: -ONE})))
    return vectors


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
