"""Whether a symmetric matrix is definite, semidefinite or neither, by an exact sparse LDLᵀ."""

import heapq
from dataclasses import dataclass

from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.model.sparse import Matrix, restricted

_Rows = dict[int, dict[int, Q]]
_Step = tuple[int, list[tuple[int, Q]]]

_FEW_NONZEROS = 1000
_LARGEST_DENSE = 600


@dataclass(frozen=True)
class Inertia:
    """`pivots` index a basis of the rows. A `witness` w has wPw < 0."""

    definite: bool
    pivots: tuple[int, ...] = ()
    witness: dict[int, Q] | None = None

    @property
    def semidefinite(self) -> bool:
        return self.witness is None


# The solver and then the checker ask about the same matrix, which is immutable.
_latest: list[tuple[Matrix, Inertia]] = []


def analyse(matrix: Matrix, deadline: Deadline = NEVER) -> Inertia:
    """Decide the definiteness of a symmetric matrix.

    >>> from reflsn.model.problem import Problem
    >>> analyse(Problem([0, 0], P=[[1, 2], [2, 1]]).hessian).witness
    {1: mpq(1,1), 0: mpq(-2,1)}
    """
    for known, inertia in _latest[:]:
        if known == matrix:
            return inertia
    if (pivots := _shortcut(matrix, deadline)) is not None:
        inertia = Inertia(definite=len(pivots) == len(matrix), pivots=pivots)
    else:
        steps, witness = _eliminate({i: dict(row) for i, row in enumerate(matrix)}, deadline)
        definite = witness is None and len(steps) == len(matrix)
        inertia = Inertia(definite, tuple(p for p, _ in steps), witness)
    if any(len(row) > 1 for row in matrix):
        _latest[:] = [(tuple(matrix), inertia)]
    return inertia


def _shortcut(matrix: Matrix, deadline: Deadline) -> tuple[int, ...] | None:
    """The pivots of a matrix shown semidefinite without exact factors, which can be very long."""
    support = tuple(i for i, row in enumerate(matrix) if row)
    margins = (sum(v if i == j else -abs(v) for j, v in row) for i, row in enumerate(matrix) if row)
    if all(margin > 0 for margin in margins):
        return support  # Gershgorin's discs lie to the right of 0.
    if sum(map(len, matrix)) < _FEW_NONZEROS:
        return None
    from reflsn.linalg.rounded_ldl import proves_definite

    if proves_definite(matrix, deadline):
        return support
    if not is_dense(matrix):
        return None
    # A matrix is semidefinite if it has a definite principal block of its own rank.
    pivots = _spanning_columns(matrix, support)
    block = tuple(restricted((matrix[i] for i in pivots), pivots))
    return pivots if all(block) and proves_definite(block, deadline) else None


def is_dense(matrix: Matrix) -> bool:
    """Whether the rows that are not empty make a large block that dense algebra suits."""
    nonzeros, size = sum(map(len, matrix)), sum(map(bool, matrix))
    return nonzeros >= max(_FEW_NONZEROS, size * size // 8) and size <= _LARGEST_DENSE


def _spanning_columns(matrix: Matrix, support: tuple[int, ...]) -> tuple[int, ...]:
    from flint import fmpq, fmpq_mat

    dense = fmpq_mat(len(support), len(support))
    for i, row in enumerate(restricted((matrix[i] for i in support), support)):
        for j, value in row:
            dense[i, j] = fmpq(int(value.numerator), int(value.denominator))
    echelon, rank = dense.rref()
    return tuple(next(j for k, j in enumerate(support) if echelon[i, k]) for i in range(rank))


def _eliminate(rows: _Rows, deadline: Deadline) -> tuple[list[_Step], dict[int, Q] | None]:
    """Take positive pivots, sparsest first, until none is left or a witness appears."""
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
            return steps, _extended({p: ONE}, steps)
        if pivot == 0 and row:
            # On [[0, a], [a, d]], the vector (t, 1) gives 2at + d, which t makes negative.
            j, a = next(iter(row.items()))
            return steps, _extended({p: -(abs(rows[j].get(j, ZERO)) + abs(a)) / a, j: ONE}, steps)
        if pivot == 0:
            continue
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
    return steps, None


def _extended(witness: dict[int, Q], steps: list[_Step]) -> dict[int, Q]:
    """Extend a witness for the Schur complement to one for the whole matrix."""
    for p, multipliers in reversed(steps):
        if value := -sum(a * witness[j] for j, a in multipliers if j in witness):
            witness[p] = value
    return witness
