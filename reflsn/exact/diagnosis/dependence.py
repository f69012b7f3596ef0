"""Which rows are combinations of others to within a tolerance, by sparse elimination in floats.

This only suggests rows to leave out. What that changes is then computed exactly.
"""

from collections.abc import Sequence
from heapq import heapify, heappop, heappush

from reflsn.model.deadline import Deadline
from reflsn.model.numbers import to_float
from reflsn.model.sparse import Row

# An entry this small beside its row's largest is what is left of a 0, as of 0.1 + 0.2 − 0.3.
_RESIDUE = 1e-14
# The elimination may update this many entries for each nonzero, and this many besides.
_WORK_PER_NONZERO, _SPARE_WORK = 20, 1_000_000

_Entries = dict[int, tuple[float, float]]
"""By column: an entry, and the sum of the sizes of the terms that were added up to make it."""


def nearly_dependent(rows: Sequence[Row], tol: float, deadline: Deadline) -> list[int]:
    """The positions of the rows that earlier rows cancel, to a share `tol` of each entry's terms.

    The test is by entry, so the units of the rows and of the columns do not matter. Where the fill
    is too costly, the later rows are not examined.

    >>> from reflsn.model.problem import Problem
    >>> rows = Problem([0, 0], [[1, 1], [0.3, 1 - 0.7], [1, 2]]).rows
    >>> nearly_dependent(rows, 1e-9, Deadline(60))
    [1]
    """
    tol, budget = max(tol, _RESIDUE), _WORK_PER_NONZERO * sum(map(len, rows)) + _SPARE_WORK
    step_of: dict[int, int] = {}
    pivots: list[tuple[int, _Entries]] = []
    dependent = []
    for i, row in enumerate(rows):
        deadline.check()
        largest = max((abs(a) for _, a in row), default=0)
        scaled = ((j, to_float(a / largest)) for j, a in row)
        entries = {j: (a, abs(a) + _RESIDUE / tol) for j, a in scaled}
        budget -= _eliminate(entries, pivots, step_of)
        if budget < 0:
            break
        if left := {j: pair for j, pair in entries.items() if abs(pair[0]) > tol * pair[1]}:
            column = max(left, key=lambda j: abs(left[j][0]))
            step_of[column] = len(pivots)
            pivots.append((column, left))
        else:
            dependent.append(i)
    return dependent


def _eliminate(
    entries: _Entries, pivots: Sequence[tuple[int, _Entries]], step_of: dict[int, int]
) -> int:
    """Clear the pivots' columns from a row, in the order of the pivots. Return the work done."""
    steps, work = [step_of[j] for j in entries if j in step_of], 0
    heapify(steps)
    while steps:
        column, pivot_row = pivots[heappop(steps)]
        factor = entries.pop(column)[0] / pivot_row[column][0]
        work += len(pivot_row)
        for j, (a, size) in pivot_row.items():
            if j != column:
                if j not in entries and j in step_of:
                    heappush(steps, step_of[j])
                value, terms = entries.get(j, (0.0, 0.0))
                entries[j] = value - factor * a, terms + abs(factor) * size
    return work
