"""The triangular part of a sparse matrix, which needs an order and no elimination.

Most of an LP's basis is triangular. What remains is the *nucleus*.
"""

from collections.abc import Sequence
from typing import NamedTuple

from gmpy2 import mpz

from reflsn.linalg.factors import Factors, Unreduced, UnreducedFactors
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ZERO, Q
from reflsn.model.sparse import Row

Pivot = tuple[int, int, Q]
"""A row, a column, and their entry."""


class Order(NamedTuple):
    """The order in which to solve: the pivots in `first`, the nucleus, and the pivots in `last`."""

    first: list[Pivot]
    rows: list[int]
    columns: list[int]
    last: list[Pivot]


def peel(rows: Sequence[Row], columns: Sequence[Row]) -> Order:
    """Remove each column, then each row, that has one entry left. `columns` is the transpose."""
    row_left, column_left = [True] * len(rows), [True] * len(columns)
    last = _singletons(columns, rows, column_left, row_left, list(map(len, columns)))
    counts = [0] * len(rows)
    for column, is_left in zip(columns, column_left):
        if is_left:
            for i, _ in column:
                counts[i] += row_left[i]
    first = _singletons(rows, columns, row_left, column_left, counts)
    return Order(
        first,
        [i for i, is_left in enumerate(row_left) if is_left],
        [j for j, is_left in enumerate(column_left) if is_left],
        _transposed(last),
    )


def _singletons(
    rows: Sequence[Row],
    columns: Sequence[Row],
    row_left: list[bool],
    column_left: list[bool],
    counts: list[int],
) -> list[Pivot]:
    """Pivot on each row with one entry left, until there is none. Updates its three lists."""
    pivots = []
    ready = [i for i, count in enumerate(counts) if count == 1]
    for i in ready:
        for j, value in rows[i]:
            if column_left[j]:
                pivots.append((i, j, value))
                row_left[i] = column_left[j] = False
                for k, _ in columns[j]:
                    counts[k] -= 1
                    if counts[k] == 1:
                        ready.append(k)
                break
    return pivots


def _transposed(pivots: list[Pivot]) -> list[Pivot]:
    return [(j, i, value) for i, j, value in reversed(pivots)]


class PeeledFactors(UnreducedFactors):
    """Substitution through the triangular part, around the factors of the nucleus."""

    def __init__(
        self,
        rows: Sequence[Row],
        columns: Sequence[Row],
        order: Order,
        nucleus: Factors,
        deadline: Deadline,
    ) -> None:
        self._rows, self._columns, self._nucleus, self._deadline = rows, columns, nucleus, deadline
        self._order = order
        self._reverse = Order(
            _transposed(order.last), order.columns, order.rows, _transposed(order.first)
        )

    def solve_unreduced(self, rhs: Sequence[Q], *, transposed: bool) -> Unreduced:
        order, columns = (self._reverse, self._rows) if transposed else (self._order, self._columns)
        residual = list(rhs)
        values, scales = [ZERO] * len(rhs), [mpz(1)] * len(rhs)
        self._substitute(order.first, columns, residual, values)
        if any(side := [residual[i] for i in order.rows]):
            middle = self._nucleus.solve_unreduced(side, transposed=transposed)
            for j, value, scale in zip(order.columns, *middle):
                values[j], scales[j] = value, scale
            # The unknowns of the nucleus have long denominators. The equations in `last` are
            # multiplied by their common multiple, so that substitution works on short fractions.
            inside = set(order.rows)
            coupled = [j for j in order.columns if not inside.issuperset(dict(columns[j]))]
            found = Unreduced([values[j] for j in coupled], [scales[j] for j in coupled])
            cleared, common = found.over_one_scale(self._deadline)
            if common != 1:
                for i, j, _ in order.last:
                    residual[i] *= common
                    scales[j] = common
            for j, value in self._deadline.watching(zip(coupled, cleared)):
                for i, entry in columns[j]:
                    if value and i not in inside:
                        residual[i] -= entry * value
        self._substitute(order.last, columns, residual, values)
        return Unreduced(values, scales)

    def _substitute(
        self, pivots: list[Pivot], columns: Sequence[Row], residual: list[Q], values: list[Q]
    ) -> None:
        """Find the unknown of each pivot in turn, and take its terms off the residual."""
        for i, j, pivot in self._deadline.watching(pivots):
            if value := residual[i]:
                values[j] = value = value / pivot
                for k, entry in columns[j]:
                    if k != i:
                        residual[k] -= entry * value
