"""A basis of [A, −I], factored on demand and updated after each pivot."""

from collections.abc import Iterable, Sequence
from copy import copy

from reflsn.linalg.factors import Factors
from reflsn.linalg.rank import nonsingular_part
from reflsn.linalg.systems import factor
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ZERO, Q
from reflsn.model.sparse import Row, transpose


def independent_lines(
    columns: Sequence[Row], height: int, wanted: set[int], deadline: Deadline
) -> list[int]:
    """A basis with as many of the `wanted` lines as are independent, filled up with slacks."""
    n = len(columns) - height
    structural = sorted(k for k in wanted if k < n)
    rows = transpose((columns[j] for j in structural), height)
    tight = [() if n + i in wanted else row for i, row in enumerate(rows)]
    covered, chosen = nonsingular_part(tight, len(structural), deadline)
    bare = sorted(set(range(height)).difference(covered))
    return [structural[k] for k in chosen] + [n + i for i in bare]


class Basis:
    """`members` lists the basic lines. Line n + i is the slack of row i."""

    def __init__(
        self, columns: Sequence[Row], height: int, wanted: Iterable[int], deadline: Deadline
    ) -> None:
        self._columns, self._height, self._deadline = columns, height, deadline
        self.members = list(wanted)
        if len(self.members) != height or not self._refactor():
            self.members = independent_lines(columns, height, set(self.members), deadline)
            self._refactor(nonsingular=True)

    def _refactor(self, *, nonsingular: bool = False) -> bool:
        columns = [self._columns[k] for k in self.members]
        factors = factor(columns, self._deadline, nonsingular=nonsingular)
        if factors is None:
            return False
        self._transpose: Factors = factors
        self._updates: list[tuple[int, Q, list[tuple[int, Q]]]] = []
        self._update_room = 200 + 3 * sum(map(len, columns))
        return True

    def copy(self) -> "Basis":
        """One that shares the factors, and whose exchanges leave this one as it is."""
        other = copy(self)
        other.members, other._updates = list(self.members), list(self._updates)
        return other

    def solve(self, rhs: Sequence[Q]) -> list[Q]:
        """B⁻¹rhs, in the order of `members`."""
        x = self._transpose.solve_transposed(rhs)
        for position, pivot, rest in self._updates:
            if x[position]:
                self._deadline.check()
                x[position] = value = x[position] / pivot
                for k, entry in rest:
                    x[k] -= entry * value
        return x

    def solve_transposed(self, rhs: Sequence[Q]) -> list[Q]:
        """y with yB = rhs, where `rhs` is in the order of `members`."""
        work = list(rhs)
        for position, pivot, rest in reversed(self._updates):
            self._deadline.check()
            value = work[position]
            for k, entry in rest:
                if work[k]:
                    value -= entry * work[k]
            work[position] = value / pivot
        return self._transpose.solve(work)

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
            self._refactor(nonsingular=True)
