"""Whether a symmetric matrix is definite, semidefinite or neither.

Exact elimination always decides, but on a large matrix its fractions grow long. So a search may
suggest evidence that is quicker to test. Nothing about a suggestion is trusted: a wrong one only
costs time. The searches are in `linalg/definiteness/`.
"""

import heapq
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.model.products import gram_rows, transposed_product
from reflsn.model.sparse import Matrix, Row, transpose

NullSpace = tuple[tuple[int, Row], ...]
"""Pairs (k, v) with Pv = 0, where v shows that row k depends on rows that no pair names."""

_Step = tuple[int, list[tuple[int, Q]]]

# An operation on numbers of this many bits costs about three times one on short numbers.
_SHORT_BITS = 200


class Factor(NamedTuple):
    """A diagonal S and an integer L, given by rows as {column: value}, with SPS near LLᵀ."""

    scales: Sequence[Q]
    rows: Sequence[Mapping[int, int]]


class Evidence(NamedTuple):
    """What shows P to be semidefinite. Let B be P without the rows that `null_space` names.

    B is definite, but for its empty rows, if one matrix is strictly diagonally dominant in the
    others: SBS − LLᵀ for a `factor`, XᵀBX for a `congruence` X, and B itself without either.
    """

    null_space: NullSpace = ()
    factor: Factor | None = None
    congruence: Matrix = ()


class Inertia(NamedTuple):
    """`pivots` index a basis of the rows. A `witness` w has wPw < 0.

    `evidence` is the suggestion that was accepted, and is empty if elimination decided.
    """

    definite: bool
    pivots: tuple[int, ...] = ()
    witness: dict[int, Q] | None = None
    evidence: Evidence = Evidence()

    @property
    def semidefinite(self) -> bool:
        return self.witness is None


Suggest = Callable[[Matrix, Deadline], Iterable[Evidence]]


def inertia(matrix: Matrix, deadline: Deadline = NEVER, suggest: Suggest | None = None) -> Inertia:
    """Decide the definiteness of a symmetric matrix. The verdict does not depend on `suggest`.

    >>> from reflsn.model.problem import Problem
    >>> inertia(Problem([0, 0], P=[[1, 2], [2, 1]]).hessian).witness
    {1: mpq(1,1), 0: mpq(-2,1)}
    """
    for evidence in chain([Evidence()], suggest(matrix, deadline) if suggest else ()):
        if found := shown_by(evidence, matrix, deadline):
            return found
    found = eliminate(matrix, deadline)
    assert found is not None
    return found


def shown_by(evidence: Evidence, matrix: Matrix, deadline: Deadline) -> Inertia | None:
    """The inertia of a matrix that the evidence proves semidefinite. None shows nothing."""
    block = without(matrix, evidence.null_space)
    rows: Iterable[Mapping[int, Any]] = map(dict, block)
    if evidence.factor:
        rows = _remainder(block, evidence.factor, deadline)
    elif evidence.congruence:
        rows = map(dict, congruent(block, evidence.congruence, deadline))
    # Gershgorin's discs lie to the right of 0, so B has as many positive eigenvalues as rows.
    for i, (given, row) in enumerate(zip(block, rows, strict=True)):
        if given and 2 * row.get(i, 0) <= sum(map(abs, row.values())):
            return None
    if evidence.null_space and not _is_null_space(matrix, evidence.null_space, deadline):
        return None
    pivots = tuple(i for i, row in enumerate(block) if row)
    return Inertia(len(pivots) == len(matrix), pivots, None, evidence)


def without(matrix: Matrix, null_space: NullSpace) -> Matrix:
    """The matrix with the row and the column of each dependent index emptied."""
    if not (dependent := {k for k, _ in null_space}):
        return matrix
    return tuple(
        () if i in dependent else tuple(entry for entry in row if entry[0] not in dependent)
        for i, row in enumerate(matrix)
    )


def congruent(matrix: Matrix, x: Matrix, deadline: Deadline) -> Matrix:
    """XᵀPX, for a symmetric P and a square X."""
    size = len(matrix)
    px = transposed_product(matrix, size, x, size, deadline)
    return transposed_product(x, size, px, size, deadline)


def _remainder(matrix: Matrix, factor: Factor, deadline: Deadline) -> Iterator[dict[int, Any]]:
    """The rows of SPS − LLᵀ."""
    scales = factor.scales
    for scale, row, square in zip(scales, matrix, gram_rows(factor.rows, deadline), strict=True):
        remainder: dict[int, Any] = {j: -value for j, value in square.items()}
        for j, value in row:
            remainder[j] = scale * value * scales[j] + remainder.get(j, 0)
        yield remainder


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


def eliminate(matrix: Matrix, deadline: Deadline, budget: float = math.inf) -> Inertia | None:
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
        budget -= _work(len(row), pivot)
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


def _work(length: int, pivot: Q) -> float:
    """What a pivot row of this length costs, in operations on short numbers."""
    return float((length + 1) ** 2 * (1 + pivot.numerator.bit_length() // _SHORT_BITS) ** 1.5 / 2)


def _indefinite(witness: dict[int, Q], steps: list[_Step]) -> Inertia:
    """Extend a witness for the Schur complement to one for the whole matrix."""
    for p, multipliers in reversed(steps):
        if value := -sum(a * witness[j] for j, a in multipliers if j in witness):
            witness[p] = value
    return Inertia(False, tuple(p for p, _ in steps), witness)
