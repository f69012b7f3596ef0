"""Whether a symmetric matrix is definite, semidefinite or neither, by an exact sparse LDLᵀ."""

import heapq
from dataclasses import dataclass

from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.model.sparse import Matrix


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
    if _is_diagonally_dominant(matrix):
        return Inertia(definite=True, pivots=tuple(range(len(matrix))))
    inertia = _eliminate(matrix, deadline)
    _latest[:] = [(tuple(matrix), inertia)]
    return inertia


def _is_diagonally_dominant(matrix: Matrix) -> bool:
    """Then Gershgorin's discs lie to the right of 0."""
    return all(sum(v if i == j else -abs(v) for j, v in row) > 0 for i, row in enumerate(matrix))


def _eliminate(matrix: Matrix, deadline: Deadline) -> Inertia:
    rows = {i: dict(row) for i, row in enumerate(matrix)}
    by_degree = [(len(row), i) for i, row in rows.items()]
    heapq.heapify(by_degree)
    steps: list[tuple[int, list[tuple[int, Q]]]] = []
    while by_degree:
        degree, p = heapq.heappop(by_degree)
        if p not in rows or degree != len(rows[p]):
            continue
        row = rows.pop(p)
        pivot = row.pop(p, ZERO)
        if pivot < 0:
            return _refuted({p: ONE}, steps)
        if pivot == 0 and row:
            # On [[0, a], [a, d]], the vector (t, 1) gives 2at + d, which t makes negative.
            j, a = next(iter(row.items()))
            return _refuted({p: -(abs(rows[j].get(j, ZERO)) + abs(a)) / a, j: ONE}, steps)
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
    return Inertia(definite=len(steps) == len(matrix), pivots=tuple(p for p, _ in steps))


def _refuted(witness: dict[int, Q], steps: list[tuple[int, list[tuple[int, Q]]]]) -> Inertia:
    """Extend a witness for the Schur complement to one for the whole matrix."""
    for p, multipliers in reversed(steps):
        if value := -sum(a * witness[j] for j, a in multipliers if j in witness):
            witness[p] = value
    return Inertia(definite=False, witness=witness)
