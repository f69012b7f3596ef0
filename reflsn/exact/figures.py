"""What follows from an optimum and its dual: reduced costs, row values, slacks and their tables."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from reflsn.model.numbers import ZERO, Q, to_fraction, to_fractions
from reflsn.model.problem import Problem
from reflsn.model.sparse import multiply

if TYPE_CHECKING:
    from reflsn.formats.tables import Table


class Figures:
    """In the model's own signs, from a proof's x and its dual, which is that of a minimisation.

    With `count`, a method gives just the first so many, since long fractions are slow to reduce.
    """

    def __init__(self, model: Problem, x: Sequence[Q], dual: Sequence[Q]) -> None:
        self._model, self._x = model, x
        self.dual = [-y for y in dual] if model.maximize else dual

    def reduced_costs(self, count: int | None = None) -> tuple[Fraction, ...]:
        model = self._model
        used = multiply(model.columns[:count], self.dual)
        curved = multiply(model.hessian[:count], self._x) or [ZERO] * len(used)
        return to_fractions(c + p - a for c, p, a in zip(model.c, curved, used))

    def row_values(self, count: int | None = None) -> list[Q]:
        return multiply(self._model.rows[:count], self._x)

    def slacks(self, row_values: Sequence[Q]) -> tuple[Fraction | float, ...]:
        return tuple(map(_slack, row_values, self._model.row_lo, self._model.row_hi))

    def tables(
        self, columns: int, dual_signs: Sequence[int], count: int | None = None
    ) -> "tuple[Table, Table]":
        """Of the first `columns`, and of as many rows as there are signs to give their duals."""
        from reflsn.formats.tables import Table

        model, rows = self._model, len(dual_signs)
        n, m = (size if count is None else min(size, count) for size in (columns, rows))
        values = self.row_values(m)
        of_columns = {"value": to_fractions(self._x[:n]), "reduced_cost": self.reduced_costs(n)}
        of_rows = {
            "value": to_fractions(values),
            "slack": self.slacks(values),
            "dual": to_fractions(sign * y for sign, y in zip(dual_signs[:m], self.dual)),
        }
        return Table(model.column_names[:columns], of_columns), Table(
            model.row_names[:rows], of_rows
        )


def _slack(value: Q, lo: Q | None, hi: Q | None) -> Fraction | float:
    distances = [abs(value - limit) for limit in (lo, hi) if limit is not None]
    return to_fraction(min(distances)) if distances else math.inf
