"""Whether a symmetric matrix is definite, semidefinite or neither, by an exact sparse LDLᵀ."""

import heapq
from dataclasses import dataclass

from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.model.sparse import Matrix

_Rows = dict[int, dict[int, Q]]
_Step = tuple[int, list[tuple[int, Q]]]

_FEW_NONZEROS = 1000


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
    support = tuple(i for i, row in enumerate(matrix) if row)
    if _is_clearly_definite(matrix, deadline):
        inertia = Inertia(definite=len(support) == len(matrix), pivots=support)
    else:
        steps, witness = _eliminate({i: dict(matrix[i]) for i in support}, deadline)
        definite = witness is None and len(steps) == len(matrix)
        inertia = Inertia(definite, tuple(p for p, _ in steps), witness)
    if any(len(row) > 1 for row in matrix):
        _latest[:] = [(tuple(matrix), inertia)]
    return inertia


def _is_clearly_definite(matrix: Matrix, deadline: Deadline) -> bool:
    """Two shortcuts for the rows that are not empty, since exact factors can be very long."""
    margins = (sum(v if i == j else -abs(v) for j, v in row) for i, row in enumerate(matrix) if row)
    if all(margin > 0 for margin in margins):
        return True  # Gershgorin's discs lie to the right of 0.
    if sum(map(len, matrix)) < _FEW_NONZEROS:
        return False
    from reflsn.linalg.rounded_ldl import proves_definite

    return proves_definite(matrix, deadline)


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
