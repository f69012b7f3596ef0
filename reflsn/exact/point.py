"""The state that the exact methods move: a value for every line, and a basis."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from reflsn.exact.basis import Basis
from reflsn.exact.face import is_definite
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.model.problem import Problem
from reflsn.model.sparse import multiply, reduced_costs


class Iterate:
    """A point of a minimisation, over its *lines*: the n columns x, then the m slacks s = Ax.

    Lines outside the basis are within their bounds. Those strictly inside are *superbasic*.
    `dual` holds row prices once a method has found some for the present point.
    """

    def __init__(
        self, problem: Problem, basic: Iterable[int], values: Iterable[Q], deadline: Deadline
    ) -> None:
        self.problem, self.deadline = problem, deadline
        self.lo = problem.lo + problem.row_lo
        self.hi = problem.hi + problem.row_hi
        self.columns = problem.columns + tuple(((i, -ONE),) for i in range(problem.m))
        self.values = list(values)
        self.dual: list[Q] = []
        self._wanted = list(basic)

    @classmethod
    def cold(cls, problem: Problem, deadline: Deadline) -> "Iterate":
        """The slack basis, with each column at its bound nearer to 0, or at 0 if it is free."""
        x = [
            min((bound for bound in bounds if bound is not None), key=abs, default=ZERO)
            for bounds in zip(problem.lo, problem.hi)
        ]
        slacks = range(problem.n, problem.n + problem.m)
        return cls(problem, slacks, problem.line_values(x), deadline)

    @cached_property
    def definite(self) -> bool:
        return is_definite(self.problem, self.deadline)

    @cached_property
    def basis(self) -> Basis:
        return Basis(self.columns, self.problem.m, self._wanted, self.deadline)

    @property
    def basic(self) -> list[int]:
        """The basic lines. Until the basis is factored, these are a guess that may be singular."""
        return self.basis.members if "basis" in vars(self) else self._wanted

    def rebase(self, basic: Iterable[int]) -> None:
        self._wanted = list(basic)
        vars(self).pop("basis", None)

    @property
    def x(self) -> list[Q]:
        return self.values[: self.problem.n]

    def nonbasic(self) -> list[int]:
        basic = set(self.basic)
        return [k for k in range(len(self.values)) if k not in basic]

    def superbasic(self) -> list[int]:
        return [k for k in self.nonbasic() if self.lo[k] != self.values[k] != self.hi[k]]

    def clipped(self, k: int) -> Q:
        value, lo, hi = self.values[k], self.lo[k], self.hi[k]
        if lo is not None and value < lo:
            return lo
        return hi if hi is not None and value > hi else value

    def violated(self, lines: Iterable[int]) -> list[int]:
        return [k for k in lines if self.clipped(k) is not self.values[k]]

    def allows(self, values: Sequence[Q]) -> bool:
        return all(
            (lo is None or value >= lo) and (hi is None or value <= hi)
            for value, lo, hi in zip(values, self.lo, self.hi)
        )

    def restore(self) -> None:
        """Bring the nonbasic lines within their bounds, and solve for the basic ones."""
        members = self.basis.members
        for k in self.nonbasic():
            self.values[k] = self.clipped(k)
        for k in members:
            self.values[k] = ZERO
        slacks = self.values[self.problem.n :]
        rhs = [s - activity for s, activity in zip(slacks, multiply(self.problem.rows, self.x))]
        for k, value in zip(members, self.basis.solve(rhs)):
            self.values[k] = value

    def gradient(self) -> list[Q]:
        """The objective's gradient over all lines."""
        return self.problem.gradient(self.x) + [ZERO] * self.problem.m

    def price_basis(self, costs: Sequence[Q]) -> None:
        """Find the row prices under which no basic line has a price."""
        self.dual = self.basis.solve_transposed([costs[k] for k in self.basis.members])

    def prices(self, costs: Sequence[Q]) -> tuple[list[Q], Q]:
        """(s·d, s) for the prices d of the nonbasic lines, since no nonbasic slack has a cost."""
        return reduced_costs(self.problem.columns, costs[: self.problem.n], self.dual)

    def mispriced(self, prices: Sequence[Q], lines: Iterable[int]) -> list[int]:
        """The lines whose price does not fit their place."""
        values, lo, hi = self.values, self.lo, self.hi
        return [k for k in lines if prices[k] and values[k] != (lo[k] if prices[k] > 0 else hi[k])]
