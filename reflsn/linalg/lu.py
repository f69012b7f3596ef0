"""Sparse rational LU with Markowitz pivoting, for a matrix of any shape and rank."""

import heapq
import math
from collections.abc import Iterator, Sequence

from reflsn.linalg.factors import Factors
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.numbers import ZERO, Q
from reflsn.model.sparse import Row, clear_denominator, divide_all

Entries = list[tuple[int, Q]]


class OverBudgetError(Exception):
    """Elimination would cost more than the caller allowed."""


class SparseLU(Factors):
    """Each step holds a pivot's row, column and value, the rest of its row, and its multipliers.

    `budget` caps the estimated work of elimination, in units of about a microsecond. To find a
    rank, the entries may be residues modulo a prime.
    """

    def __init__(
        self, rows: Sequence[Row], width: int, deadline: Deadline = NEVER, budget: float = math.inf
    ) -> None:
        self.height, self.width = len(rows), width
        self._deadline = deadline
        self._steps: list[tuple[int, int, Q, Entries, Entries]] = []
        active = [dict(row) for row in rows]
        holders: list[set[int]] = [set() for _ in range(width)]
        for i, row in enumerate(rows):
            for j, _ in row:
                holders[j].add(i)
        for r, c in _pivots(active, holders):
            budget -= self._eliminate(active, holders, r, c)
            if budget < 0:
                raise OverBudgetError
        self.rank = len(self._steps)

    @property
    def pivot_rows(self) -> list[int]:
        return [step[0] for step in self._steps]

    @property
    def pivot_columns(self) -> list[int]:
        return [step[1] for step in self._steps]

    def _eliminate(
        self, rows: list[dict[int, Q]], holders: list[set[int]], r: int, c: int
    ) -> float:
        pivot = rows[r].pop(c)
        rest, rows[r] = list(rows[r].items()), {}
        others, holders[c] = holders[c] - {r}, set()
        for j, _ in rest:
            holders[j].remove(r)
        multipliers = [(i, rows[i].pop(c) / pivot) for i in others]
        self._steps.append((r, c, pivot, rest, multipliers))
        for i, multiplier in multipliers:
            self._deadline.check()
            row = rows[i]
            for j, value in rest:
                if j not in row:
                    row[j] = -multiplier * value
                    holders[j].add(i)
                elif updated := row[j] - multiplier * value:
                    row[j] = updated
                else:
                    del row[j]
                    holders[j].remove(i)
        if not (rest and multipliers and type(pivot) is type(ZERO)):
            return 0.0
        bits = multipliers[0][1].denominator.bit_length() + rest[0][1].numerator.bit_length()
        return float(len(rest) * len(multipliers) * (0.5 + bits / 150 + (bits / 1000) ** 2))

    def solve(self, rhs: Sequence[Q]) -> list[Q]:
        """x with Mx = rhs, if there is one. Unknowns that the equations leave open are 0."""
        scaled, scale = clear_denominator(rhs)
        work = self._forward(scaled)
        x = [ZERO] * self.width
        for r, c, pivot, rest, _ in reversed(self._steps):
            value = work[r]
            for j, entry in rest:
                if x[j]:
                    value -= entry * x[j]
            if value:
                self._deadline.check()
                x[c] = value / pivot
        return divide_all(x, scale, self._deadline)

    def solve_transposed(self, rhs: Sequence[Q]) -> list[Q]:
        """y with yM = rhs, if there is one."""
        scaled, scale = clear_denominator(rhs)
        work = list(scaled)
        y = [ZERO] * self.height
        for r, c, pivot, rest, _ in self._steps:
            if work[c]:
                self._deadline.check()
                y[r] = value = work[c] / pivot
                for j, entry in rest:
                    work[j] -= entry * value
        self._backward(y)
        return divide_all(y, scale, self._deadline)

    def contradiction(self, rhs: Sequence[Q]) -> list[Q] | None:
        """y with yM = 0 and y·rhs > 0, or None where Mx = rhs has a solution."""
        work = self._forward(clear_denominator(rhs)[0])
        for r in sorted(set(range(self.height)).difference(self.pivot_rows)):
            if work[r]:
                y = [ZERO] * self.height
                y[r] = work[r] / abs(work[r])
                self._backward(y)
                return y
        return None

    def _forward(self, rhs: Sequence[Q]) -> list[Q]:
        work = list(rhs)
        for r, _, _, _, multipliers in self._steps:
            if multipliers and (value := work[r]):
                self._deadline.check()
                for i, multiplier in multipliers:
                    work[i] -= multiplier * value
        return work

    def _backward(self, y: list[Q]) -> None:
        for r, _, _, _, multipliers in reversed(self._steps):
            if multipliers:
                self._deadline.check()
            for i, multiplier in multipliers:
                if y[i]:
                    y[r] -= multiplier * y[i]


def _pivots(rows: list[dict[int, Q]], holders: list[set[int]]) -> Iterator[tuple[int, int]]:
    """The better, by Markowitz's count, of a pivot in the shortest row and in the shortest column.

    So singletons come first. The caller eliminates each pivot before it asks for the next.
    """
    row_heap = [(len(row), i) for i, row in enumerate(rows) if row]
    column_heap = [(len(column), j) for j, column in enumerate(holders) if column]
    heapq.heapify(row_heap)
    heapq.heapify(column_heap)
    while True:
        while column_heap and column_heap[0][0] != len(holders[column_heap[0][1]]):
            heapq.heappop(column_heap)
        if not column_heap:
            return
        count, c = column_heap[0]
        r = min(holders[c], key=lambda i: len(rows[i]))
        if count > 1:
            while row_heap[0][0] != len(rows[row_heap[0][1]]):
                heapq.heappop(row_heap)
            length, i = row_heap[0]
            j = min(rows[i], key=lambda j: len(holders[j]))
            if (length - 1) * (len(holders[j]) - 1) < (count - 1) * (len(rows[r]) - 1):
                r, c = i, j
        changed_rows, changed_columns = holders[c], list(rows[r])
        yield r, c
        for i in changed_rows:
            if rows[i]:
                heapq.heappush(row_heap, (len(rows[i]), i))
        for j in changed_columns:
            if holders[j]:
                heapq.heappush(column_heap, (len(holders[j]), j))
