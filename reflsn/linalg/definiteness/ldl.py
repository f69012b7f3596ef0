"""Whether a symmetric matrix is definite, semidefinite or neither, by an exact sparse LDLᵀ."""

import heapq
import math
from typing import TYPE_CHECKING, NamedTuple

from reflsn.linalg.definiteness.integer_cholesky import proves_definite_in_integers
from reflsn.linalg.definiteness.null_space import likely_work, suggest_null_space
from reflsn.linalg.products import transposed_product
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.model.sparse import Matrix, Row, transpose

if TYPE_CHECKING:
    from reflsn.linalg.definiteness.congruence import Congruence

NullSpace = tuple[tuple[int, Row], ...]
"""Pairs (k, v) with Pv = 0, where v shows that row k depends on rows that no pair names."""

_Step = tuple[int, list[tuple[int, Q]]]

# With fewer nonzeros, exact elimination ends before SciPy or FLINT would have loaded.
_FEW_NONZEROS = 1000
# Past this size, dense algebra on long numbers takes minutes.
_LARGEST_DENSE = 600
# An operation on numbers of this many bits costs twice as much as one on short numbers.
_SHORT_BITS = 200


class Inertia(NamedTuple):
    """`pivots` index a basis of the rows. A `witness` w has wPw < 0.

    `null_space` holds the null vectors that the verdict used. They are costly to find and cheap to
    test, so they can be handed to another call of `analyse`. `congruence` is there if the verdict
    needed more digits than doubles have.
    """

    definite: bool
    pivots: tuple[int, ...] = ()
    witness: dict[int, Q] | None = None
    null_space: NullSpace = ()
    congruence: "Congruence | None" = None

    @property
    def semidefinite(self) -> bool:
        return self.witness is None


def analyse(matrix: Matrix, deadline: Deadline = NEVER, null_space: NullSpace = ()) -> Inertia:
    """Decide the definiteness of a symmetric matrix. `null_space` is tested, and ignored if false.

    >>> from reflsn.model.problem import Problem
    >>> analyse(Problem([0, 0], P=[[1, 2], [2, 1]]).hessian).witness
    {1: mpq(1,1), 0: mpq(-2,1)}
    """
    if not (null_space and _is_null_space(matrix, null_space, deadline)):
        null_space = ()
    block = _without(matrix, null_space)
    shown = _shown_definite(block, deadline)
    if not shown and not null_space:
        if eliminated := _eliminate(
            matrix, deadline, 0 if is_dense(matrix) else likely_work(matrix)
        ):
            return eliminated
        suggested = suggest_null_space(matrix, deadline)
        if suggested and _is_null_space(matrix, suggested, deadline):
            null_space, block = suggested, _without(matrix, suggested)
            shown = _shown_definite(block, deadline)
    congruence = None
    if not shown and is_dense(block):
        from reflsn.linalg.definiteness.congruence import dominant_congruence

        congruence = dominant_congruence(block, deadline)
    elif not shown:
        shown = proves_definite_in_integers(block, deadline)
    if shown or congruence:
        pivots = tuple(i for i, row in enumerate(block) if row)
        return Inertia(len(pivots) == len(matrix), pivots, None, null_space, congruence)
    eliminated = _eliminate(block, deadline)
    assert eliminated is not None
    return eliminated._replace(null_space=null_space)


def _is_null_space(matrix: Matrix, null_space: NullSpace, deadline: Deadline) -> bool:
    """Whether Pv = 0 for each pair (k, v), and k is the one such index at which v is not 0.

    Then putting each v in place of the unit vector k is a change of basis. It turns P into P
    without the rows and columns k, so the two have the same inertia.
    """
    dependent = {k for k, _ in null_space}
    if any(dependent.intersection(j for j, v in vector if v) != {k} for k, vector in null_space):
        return False
    size, vectors = len(matrix), transpose([vector for _, vector in null_space], len(matrix))
    return not any(transposed_product(vectors, len(null_space), matrix, size, deadline))


def _without(matrix: Matrix, null_space: NullSpace) -> Matrix:
    """The matrix with the row and the column of each dependent index emptied."""
    if not (dependent := {k for k, _ in null_space}):
        return matrix
    return tuple(
        () if i in dependent else tuple(entry for entry in row if entry[0] not in dependent)
        for i, row in enumerate(matrix)
    )


def _shown_definite(matrix: Matrix, deadline: Deadline) -> bool:
    """Whether the rows that are not empty were shown definite without long exact factors."""
    margins = (sum(v if i == j else -abs(v) for j, v in row) for i, row in enumerate(matrix) if row)
    if all(margin > 0 for margin in margins):
        return True  # Gershgorin's discs lie to the right of 0.
    if sum(map(len, matrix)) < _FEW_NONZEROS:
        return False
    from reflsn.linalg.definiteness.rounded_ldl import proves_definite

    return proves_definite(matrix, deadline)


def is_dense(matrix: Matrix) -> bool:
    """Whether the rows that are not empty make a large block that dense algebra suits."""
    nonzeros, size = sum(map(len, matrix)), sum(map(bool, matrix))
    return nonzeros >= max(_FEW_NONZEROS, size * size // 8) and size <= _LARGEST_DENSE


def _eliminate(matrix: Matrix, deadline: Deadline, budget: float = math.inf) -> Inertia | None:
    """Take positive pivots, sparsest first, until none is left or a witness appears.

    None means that it would take more than `budget` operations on short numbers.
    """
    rows = {i: dict(row) for i, row in enumerate(matrix)}
    by_degree = [(len(row), i) for i, row in rows.items()]
    heapq.heapify(by_degree)
    steps: list[_Step] = []
    while by_degree:
        degree, p = heapq.heappop(by_degree)
        if p not in rows or degree != len(rows[p]):
            continue
        row = rows.pop(p)
        pivot = row.pop(p, ZERO)
        if pivot < 0:
            return _indefinite({p: ONE}, steps)
        if pivot == 0 and row:
            # On [[0, a], [a, d]], the vector (t, 1) gives 2at + d, which t makes negative.
            j, a = next(iter(row.items()))
            return _indefinite({p: -(abs(rows[j].get(j, ZERO)) + abs(a)) / a, j: ONE}, steps)
        if pivot == 0:
            continue
        budget -= len(row) ** 2 * (1 + pivot.numerator.bit_length() // _SHORT_BITS) / 2
        if budget < 0:
            return None
        multipliers = [(j, a / pivot) for j, a in row.items()]
        for k, (i, a) in enumerate(row.items()):
            deadline.check()
            del rows[i][p]
            for j, multiplier in multipliers[k:]:
                rows[i][j] = rows[j][i] = rows[i].get(j, ZERO) - a * multiplier
                if not rows[i][j]:
                    del rows[i][j]
                    rows[j].pop(i, None)
            heapq.heappush(by_degree, (len(rows[i]), i))
        steps.append((p, multipliers))
    return Inertia(len(steps) == len(matrix), tuple(p for p, _ in steps))


def _indefinite(witness: dict[int, Q], steps: list[_Step]) -> Inertia:
    """Extend a witness for the Schur complement to one for the whole matrix."""
    for p, multipliers in reversed(steps):
        if value := -sum(a * witness[j] for j, a in multipliers if j in witness):
            witness[p] = value
    return Inertia(False, tuple(p for p, _ in steps), witness)
