"""Sparse LDLᵀ of a quasi-definite matrix, in any arithmetic."""

import heapq

from reflsn.model.deadline import Deadline
from reflsn.schemes.arithmetic import Number, PrecisionLost

Links = dict[int, Number]


def solve_quasidefinite(
    diagonal: list[Number], links: list[Links], rhs: list[Number], deadline: Deadline
) -> list[Number]:
    """Solve Mx = rhs, where `links[i]` is row i of M off the diagonal. The arguments are used up.

    A quasi-definite matrix has an LDLᵀ in every order, so the order is chosen for sparsity alone:
    always a row of least degree.

    >>> solve_quasidefinite([2.0, -1.0], [{1: 1.0}, {0: 1.0}], [4.0, -1.0], Deadline())
    [1.0, 2.0]
    """
    queue = [(len(row), i) for i, row in enumerate(links)]
    heapq.heapify(queue)
    factors: dict[int, list[tuple[int, Number]]] = {}
    while queue:
        degree, pivot = heapq.heappop(queue)
        if pivot in factors or degree != len(links[pivot]):
            continue
        deadline.check()
        factors[pivot] = _eliminate(pivot, diagonal, links, rhs)
        for i in links[pivot]:
            heapq.heappush(queue, (len(links[i]), i))
    for pivot, column in reversed(factors.items()):
        value = rhs[pivot] / diagonal[pivot]
        for i, ratio in column:
            value -= ratio * rhs[i]
        rhs[pivot] = value
    return rhs


def _eliminate(
    pivot: int, diagonal: list[Number], links: list[Links], rhs: list[Number]
) -> list[tuple[int, Number]]:
    """Take one unknown out of the other equations, and return its column of L."""
    if not diagonal[pivot]:
        raise PrecisionLost
    neighbours = list(links[pivot].items())
    column = []
    for position, (i, entry) in enumerate(neighbours):
        ratio = entry / diagonal[pivot]
        column.append((i, ratio))
        row = links[i]
        del row[pivot]
        diagonal[i] -= ratio * entry
        rhs[i] -= ratio * rhs[pivot]
        for j, other in neighbours[:position]:
            row[j] = links[j][i] = row.get(j, 0) - ratio * other
    return column
