"""Suggest evidence that a symmetric matrix is semidefinite, the cheapest kinds first."""

from collections.abc import Iterator

from reflsn.certificates.definiteness import (
    Evidence,
    Inertia,
    NullSpace,
    eliminate,
    inertia,
    without,
)
from reflsn.linalg.definiteness.integer_cholesky import integer_factors
from reflsn.linalg.definiteness.null_space import likely_work, suggest_null_space
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.sparse import Matrix

# Up to this many rows, exact elimination is quick however much the matrix fills in.
_FEW_ROWS = 16
# With fewer nonzeros, exact elimination ends before SciPy or FLINT would have loaded.
_FEW_NONZEROS = 1000
# Past this size, dense algebra on long numbers takes minutes.
_LARGEST_DENSE = 600


def analyse(matrix: Matrix, deadline: Deadline = NEVER) -> Inertia:
    """The checker's verdict on the definiteness of a symmetric matrix, with every search's help."""
    return inertia(matrix, deadline, suggestions)


def suggestions(matrix: Matrix, deadline: Deadline) -> Iterator[Evidence]:
    """Evidence that may hold. It runs out early where exact elimination is the quickest way."""
    if sum(map(bool, matrix)) <= _FEW_ROWS:
        return
    yield from _from_doubles(matrix, (), deadline)
    if not is_dense(matrix) and eliminate(matrix, deadline, likely_work(matrix)):
        return
    null_space = suggest_null_space(matrix, deadline)
    block = without(matrix, null_space)
    if null_space:
        yield Evidence(null_space)
        yield from _from_doubles(block, null_space, deadline)
    if is_dense(block):
        from reflsn.linalg.definiteness.congruence import dominant_congruence

        if congruence := dominant_congruence(block, deadline):
            yield Evidence(null_space, congruence=congruence)
    else:
        yield from (Evidence(null_space, factor) for factor in integer_factors(block, deadline))


def is_dense(matrix: Matrix) -> bool:
    """Whether the rows that are not empty make a large block that dense algebra suits."""
    nonzeros, size = sum(map(len, matrix)), sum(map(bool, matrix))
    return nonzeros >= max(_FEW_NONZEROS, size * size // 8) and size <= _LARGEST_DENSE


def _from_doubles(block: Matrix, null_space: NullSpace, deadline: Deadline) -> Iterator[Evidence]:
    if sum(map(len, block)) >= _FEW_NONZEROS:
        from reflsn.linalg.definiteness.rounded_ldl import rounded_factors

        yield from (Evidence(null_space, factor) for factor in rounded_factors(block, deadline))
