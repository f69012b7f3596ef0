"""The triangular part of a sparse matrix, which needs an order and no elimination.

Most of an LP's basis is triangular. What remains is the *nucleus*.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ZERO, Q
from reflsn.model.sparse import Row, clear_denominator, divide_all

Pivot = tuple[int, int, Q]
"""A row, a column, and their entry."""


class Factors(Protocol):
    """A nonsingular matrix, ready to be solved with."""

    def solve(self, rhs: Sequence[Q]) -> list[Q]: ...

    def solve_transposed(self, rhs: Sequence[Q]) -> list[Q]: ...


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


class PeeledFactors:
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

    def solve(self, rhs: Sequence[Q]) -> list[Q]:
        return self._solve(self._order, self._columns, self._nucleus.solve, rhs)

    def solve_transposed(self, rhs: Sequence[Q]) -> list[Q]:
        return self._solve(self._reverse, self._rows, self._nucleus.solve_transposed, rhs)

    def _solve(
        self,
        order: Order,
        columns: Sequence[Row],
        solve_nucleus: Callable[[Sequence[Q]], list[Q]],
        rhs: Sequence[Q],
    ) -> list[Q]:
        deadline = self._deadline
        scaled, scale = clear_denominator(rhs)
        residual = list(scaled)
        first = self._substitute(order.first, columns, residual)
        side = [residual[i] for i in order.rows]
        middle = solve_nucleus(side) if any(side) else side
        # The nucleus brings long denominators, which are taken out of the sums that follow.
        cleared, extra = clear_denominator(middle)
        if extra != 1:
            for i, _, _ in order.last:
                residual[i] *= extra
        if order.last:
            inside = set(order.rows)
            for j, value in deadline.watching(zip(order.columns, cleared)):
                if value:
                    for i, entry in columns[j]:
                        if i not in inside:
                            residual[i] -= entry * value
        last = self._substitute(order.last, columns, residual)
        x = [ZERO] * len(rhs)
        for (_, j, _), value in zip(order.first, divide_all(first, scale, deadline)):
            x[j] = value
        for j, value in zip(order.columns, divide_all(middle, scale, deadline)):
            x[j] = value
        for (_, j, _), value in zip(order.last, divide_all(last, scale * extra, deadline)):
            x[j] = value
        return x

    def _substitute(
        self, pivots: list[Pivot], columns: Sequence[Row], residual: list[Q]
    ) -> list[Q]:
        """The unknown of each pivot in turn. Its terms are taken off the residual."""
        values = []
        for i, j, pivot in self._deadline.watching(pivots):
            if value := residual[i]:
                value /= pivot
                for k, entry in columns[j]:
                    if k != i:
                        residual[k] -= entry * value
            values.append(value)
        return values
