"""The state that the exact methods move: a value for every line, and a basis."""

from collections.abc import Iterable, Sequence

from reflsn.exact.basis import Basis
from reflsn.exact.face import is_definite
from reflsn.exact.workspace import Workspace
from reflsn.model.lazy import cached_property
from reflsn.model.numbers import ONE, ZERO, Q, coincide
from reflsn.model.problem import Problem
from reflsn.model.sparse import Matrix, ReducedCosts, reduced_costs


class Iterate:
    """A point of a minimisation, over its *lines*: the n columns x, then the m slacks s = Ax.

    Lines outside the basis are within their bounds. Those strictly inside are *superbasic*.
    `dual` holds row duals once a method has found some for the present point.
    `optimal_costs` keeps the reduced costs of an optimum, where finding it has computed them.
    """

    def __init__(
        self, problem: Problem, basic: Iterable[int], values: Iterable[Q], work: Workspace
    ) -> None:
        self.problem, self.work, self.deadline = problem, work, work.deadline
        self.lo = problem.lo + problem.row_lo
        self.hi = problem.hi + problem.row_hi
        self.values = list(values)
        self.dual: list[Q] = []
        self.optimal_costs: ReducedCosts | None = None
        self._wanted = list(basic)
        self._basis: Basis | None = None

    @classmethod
    def cold(cls, problem: Problem, work: Workspace) -> "Iterate":
        """The slack basis, with each column at its bound nearer to 0, or at 0 if it is free."""
        x = list(map(_nearer_to_zero, problem.lo, problem.hi))
        slacks = range(problem.n, problem.n + problem.m)
        values = problem.line_values(x) if any(x) else [ZERO] * slacks.stop
        return cls(problem, slacks, values, work)

    def at_vertex(self, basic: Iterable[int], upper: Iterable[int]) -> "Iterate":
        """Another point, with the lines in `upper` at their upper bound and others at their lower.

        The basic lines are still to be solved for.
        """
        values = [
            (ZERO if hi is None else hi) if lo is None else lo for lo, hi in zip(self.lo, self.hi)
        ]
        for k in upper:
            if (bound := self.hi[k]) is not None:
                values[k] = bound
        return Iterate(self.problem, basic, values, self.work)

    @cached_property
    def columns(self) -> Matrix:
        """The columns of [A, −I], the matrix of the equations Ax − s = 0."""
        minus_one = -ONE
        return self.problem.columns + tuple([((i, minus_one),) for i in range(self.problem.m)])

    @cached_property
    def fixed(self) -> list[bool]:
        """Whether each line's two bounds are equal."""
        return [coincide(lo, hi) for lo, hi in zip(self.lo, self.hi)]

    @cached_property
    def definite(self) -> bool:
        return is_definite(self.problem, self.work)

    @property
    def basis(self) -> Basis:
        """The basis, factored on first use."""
        if self._basis is None:
            self._basis = Basis(self.columns, self.problem.m, self._wanted, self.deadline)
        return self._basis

    @basis.setter
    def basis(self, factored: Basis) -> None:
        self._basis = factored

    @property
    def basic(self) -> list[int]:
        """The basic lines. Until the basis is factored, these are a guess that may be singular."""
        return self._wanted if self._basis is None else self._basis.members

    def rebase(self, basic: Iterable[int]) -> None:
        self._wanted, self._basis = list(basic), None

    @property
    def x(self) -> list[Q]:
        return self.values[: self.problem.n]

    def nonbasic(self) -> list[int]:
        basic = set(self.basic)
        return [k for k in range(len(self.values)) if k not in basic]

    def is_inside(self, k: int) -> bool:
        """Whether the line is at neither of its bounds."""
        value = self.values[k]
        return not (coincide(value, self.lo[k]) or coincide(value, self.hi[k]))

    def superbasic(self) -> list[int]:
        return list(filter(self.is_inside, self.nonbasic()))

    def breach(self, k: int) -> int:
        """−1 if the line is below its lower bound, 1 if it is above its upper, and otherwise 0."""
        value, lo, hi = self.values[k], self.lo[k], self.hi[k]
        if lo is not None and value < lo:
            return -1
        return 1 if hi is not None and value > hi else 0

    def clipped(self, k: int) -> Q:
        """The nearest value within the line's bounds."""
        return {-1: self.lo, 0: self.values, 1: self.hi}[self.breach(k)][k]

    def violated(self, lines: Iterable[int]) -> list[int]:
        return list(filter(self.breach, lines))

    def allows(self, values: Sequence[Q]) -> bool:
        return all(
            (lo is None or value >= lo) and (hi is None or value <= hi)
            for value, lo, hi in zip(values, self.lo, self.hi)
        )

    def restore(self) -> None:
        """Bring the nonbasic lines within their bounds, and solve for the basic ones."""
        for k in self.violated(range(len(self.values))):
            self.values[k] = self.clipped(k)
        self.solve_basic_lines()

    def solve_basic_lines(self) -> None:
        members = self.basis.members
        for k in members:
            self.values[k] = ZERO
        rhs = self.values[self.problem.n :]
        for column, value in self.deadline.watching(zip(self.problem.columns, self.values)):
            if value:
                for i, entry in column:
                    rhs[i] -= entry * value
        for k, value in zip(members, self.basis.solve(rhs)):
            self.values[k] = value

    def gradient(self) -> list[Q]:
        """The objective's gradient over all lines."""
        return self.problem.gradient(self.x) + [ZERO] * self.problem.m

    def solve_dual(self, costs: Sequence[Q]) -> None:
        """Set the duals y so that yB = the basic costs. Each basic reduced cost is then 0."""
        self.dual = self.basis.solve_transposed([costs[k] for k in self.basis.members])

    def reduced_costs(self, costs: Sequence[Q]) -> ReducedCosts:
        """(s·d, s) for the reduced costs d of the nonbasic lines, and some positive scale s."""
        columns = self.problem.columns
        return reduced_costs(columns, costs[: len(columns)], self.dual, deadline=self.deadline)

    def dual_infeasible(self, reduced: Sequence[Q], lines: Iterable[int]) -> list[int]:
        """The lines with a reduced cost > 0 off their lower bound, or < 0 off their upper."""
        values, lo, hi = self.values, self.lo, self.hi
        return [
            k
            for k in lines
            if reduced[k] and not coincide(values[k], lo[k] if reduced[k] > ZERO else hi[k])
        ]


def _nearer_to_zero(lo: Q | None, hi: Q | None) -> Q:
    if hi is None:
        return ZERO if lo is None else lo
    return hi if lo is None or abs(hi) < abs(lo) else lo
