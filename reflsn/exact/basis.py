"""A basis of [A, −I], factored on demand and updated after each pivot."""

from collections.abc import Iterable, Sequence

from reflsn.linalg.lu import SparseLU
from reflsn.linalg.systems import Factors, factor
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ZERO, Q
from reflsn.model.sparse import Row, transpose


class Basis:
    """`members` lists the basic lines. Line n + i is the slack of row i."""

    def __init__(
        self, columns: Sequence[Row], height: int, wanted: Iterable[int], deadline: Deadline
    ) -> None:
        """Take as many of the `wanted` lines as are independent, and fill up with slacks."""
        self._columns, self._height, self._deadline = columns, height, deadline
        self.members = list(wanted)
        self._refactor()
        lu = self._factors
        if isinstance(lu, SparseLU) and not lu.rank == height == len(self.members):
            bare_rows = sorted(set(range(height)).difference(lu.pivot_rows))
            self.members = [self.members[k] for k in lu.pivot_columns]
            self.members += [len(columns) - height + i for i in bare_rows]
            self._refactor()

    def _refactor(self) -> None:
        rows = transpose((self._columns[k] for k in self.members), self._height)
        self._factors: Factors = factor(rows, len(self.members), self._deadline)
        self._updates: list[tuple[int, Q, list[tuple[int, Q]]]] = []
        self._update_room = 200 + 3 * sum(map(len, rows))

    def solve(self, rhs: Sequence[Q]) -> list[Q]:
        """B⁻¹rhs, in the order of `members`."""
        x = self._factors.solve(rhs)
        for position, pivot, rest in self._updates:
            if x[position]:
                x[position] = value = x[position] / pivot
                for k, entry in rest:
                    x[k] -= entry * value
        return x

    def solve_transposed(self, rhs: Sequence[Q]) -> list[Q]:
        """The row prices that give each member the cost in `rhs`."""
        work = list(rhs)
        for position, pivot, rest in reversed(self._updates):
            value = work[position]
            for k, entry in rest:
                if work[k]:
                    value -= entry * work[k]
            work[position] = value / pivot
        return self._factors.solve_transposed(work)

    def express(self, line: int) -> list[Q]:
        """A line's column in terms of the members' columns."""
        column = [ZERO] * self._height
        for i, value in self._columns[line]:
            column[i] = value
        return self.solve(column)

    def exchange(self, leaving: int, entering: int, expressed: Sequence[Q]) -> None:
        position = self.members.index(leaving)
        self.members[position] = entering
        rest = [(k, value) for k, value in enumerate(expressed) if value and k != position]
        self._updates.append((position, expressed[position], rest))
        # Updates hold long numbers, where fresh factors start from the model's short ones.
        self._update_room -= (1 + len(rest)) * (
            1 + expressed[position].denominator.bit_length() // 128
        )
        if self._update_room < 0:
            self._refactor()
