"""Graph algorithms on the pattern of a square matrix, given as each row's columns.

SciPy has such, but takes longer to load than they take to run, and cannot be interrupted.
"""

import heapq
from collections.abc import Sequence

from reflsn.model.deadline import Deadline

Pattern = Sequence[Sequence[int]]


def match_rows(pattern: Pattern, deadline: Deadline) -> list[int] | None:
    """A row of its own for each column, or None if there is none (Pothen and Fan's method).

    Each pass searches depth first for augmenting paths that share no column.
    """
    row_of = [-1] * len(pattern)
    unmatched = sorted(range(len(pattern)), key=lambda i: len(pattern[i]))
    while unmatched:
        seen: set[int] = set()
        left = [i for i in deadline.watching(unmatched) if not _augment(pattern, row_of, seen, i)]
        if len(left) == len(unmatched):
            return None
        unmatched = left
        pattern = [row[::-1] for row in pattern]  # The next pass tries other paths first.
    return row_of


def _augment(pattern: Pattern, row_of: list[int], seen: set[int], start: int) -> bool:
    rows, untried = [start], [iter(pattern[start])]
    columns: list[int] = []
    while rows:
        if len(columns) < len(rows):  # A new row: look first for a column that is still free.
            columns.append(next((j for j in pattern[rows[-1]] if row_of[j] < 0), -1))
            if columns[-1] >= 0:
                for i, j in zip(rows, columns):
                    row_of[j] = i
                return True
        columns[-1] = j = next((j for j in untried[-1] if j not in seen), -1)
        if j < 0:
            del rows[-1], columns[-1], untried[-1]
        else:
            seen.add(j)
            rows.append(row_of[j])
            untried.append(iter(pattern[row_of[j]]))
    return False


def strong_components(successors: Pattern) -> list[list[int]]:
    """The strongly connected components, each after all that it can reach (Tarjan's method)."""
    size = len(successors)
    number, low = [-1] * size, [0] * size
    open_nodes: list[int] = []
    components = []
    for root in range(size):
        path = [(root, iter(successors[root]))] if number[root] < 0 else []
        while path:
            node, rest = path[-1]
            if number[node] < 0:
                number[node] = low[node] = len(open_nodes)
                open_nodes.append(node)
            for other in rest:
                if number[other] < 0:
                    path.append((other, iter(successors[other])))
                    break
                low[node] = min(low[node], low[other])
            else:
                path.pop()
                if low[node] == number[node]:
                    components.append(sorted(open_nodes[number[node] :]))
                    del open_nodes[number[node] :]
                    for member in components[-1]:
                        low[member] = size  # So an edge into it lowers no low link.
                if path:
                    low[path[-1][0]] = min(low[path[-1][0]], low[node])
    return components


def minimum_degree(pattern: Pattern, deadline: Deadline) -> list[int]:
    """Each row's turn in an elimination of a symmetric matrix that takes the sparsest row next."""
    neighbours = [{i, *row} for i, row in enumerate(pattern)]
    by_degree = sorted((len(row), i) for i, row in enumerate(neighbours))
    turns: dict[int, int] = {}
    while by_degree:
        degree, p = heapq.heappop(by_degree)
        if p in turns or degree != len(neighbours[p]):
            continue
        deadline.check()
        turns[p], clique = len(turns), neighbours[p] - {p}
        for i in clique:
            neighbours[i] |= clique
            neighbours[i].remove(p)
            heapq.heappush(by_degree, (len(neighbours[i]), i))
    return [turns[i] for i in range(len(pattern))]
