"""The checker's own elimination, which shows that equations leave some unknowns no freedom."""

import heapq
from collections.abc import Collection, Sequence
from typing import Any

from reflsn.model.deadline import Deadline
from reflsn.model.sparse import Row

_PRIME = 2**61 - 1


def undetermined(
    rows: Sequence[Row], unknowns: Collection[int], wanted: Collection[int], deadline: Deadline
) -> int | None:
    """One of the `wanted` unknowns that Mv = 0 does not force to 0, or None if it forces them all.

    The rows hold entries for `unknowns` alone. A determinant that is nonzero modulo a prime is
    nonzero, so full rank there settles the question with short numbers. Otherwise the elimination
    is exact. It removes the other unknowns first, and what remains must have full rank.
    """
    if all(value.denominator % _PRIME for row in rows for _, value in row):
        residue = {
            value: int(value.numerator * pow(value.denominator, -1, _PRIME) % _PRIME)
            for value in {value for row in rows for _, value in row}
        }
        residues = [{j: residue[value] for j, value in row if residue[value]} for row in rows]
        if not _eliminate(residues, unknowns, deadline, _PRIME):
            return None
    equations = [dict(row) for row in rows]
    _eliminate(equations, set(unknowns).difference(wanted), deadline)
    return min(_eliminate(equations, wanted, deadline), default=None)


def _eliminate(
    rows: list[dict[int, Any]], unknowns: Collection[int], deadline: Deadline, prime: int = 0
) -> list[int]:
    """Clear the unknowns from all rows, emptying each pivot row. Return those with no pivot."""
    holders: dict[int, set[int]] = {j: set() for j in unknowns}
    for i, row in enumerate(rows):
        for j in holders.keys() & row.keys():
            holders[j].add(i)
    # The order limits fill-in and nothing else: sparsest column first, and its shortest row.
    queue = sorted((len(held), j) for j, held in holders.items())
    free = []
    while queue:
        count, j = heapq.heappop(queue)
        if j not in holders or count != len(holders[j]):
            continue
        others = holders.pop(j)
        if not others:
            free.append(j)
            continue
        r = min(others, key=lambda i: len(rows[i]))
        source, rows[r] = rows[r], {}
        pivot = source.pop(j)
        inverse = pow(pivot, -1, prime) if prime else 1 / pivot
        others.remove(r)
        for i in others:
            deadline.check()
            row = rows[i]
            factor = row.pop(j) * inverse % prime if prime else row.pop(j) * inverse
            for k, value in source.items():
                entry = row.get(k, 0) - factor * value
                row[k] = entry = entry % prime if prime else entry
                if not entry:
                    del row[k]
        for k in holders.keys() & source.keys():
            holders[k] -= {r, *others}
            holders[k].update(i for i in others if k in rows[i])
            heapq.heappush(queue, (len(holders[k]), k))
    return free
