"""A proof of x̄ from the iterates alone, by linear equations and with no pivoting.

A *line* is a column or a row, numbered in that order. The last iterate says which lines are at a
limit, and x is the point of least norm on them. A certificate also needs multipliers for x at two
values of ε: 0, and the iterate's. The iterates give both nearly, the first by extrapolation. They
become exact by solving for as many of them as are independent, while the others keep their values.
On a degenerate model, that choice is what keeps the signs right.
"""

from collections.abc import Mapping, Sequence

from gmpy2 import mpq

from reflsn.bounds.section3.dual_program import DualPoint
from reflsn.certificates.checker import check_proof
from reflsn.certificates.proof import Proof
from reflsn.linalg.factors import Factors
from reflsn.linalg.rank import nonsingular_part
from reflsn.linalg.systems import factor
from reflsn.model.deadline import Deadline
from reflsn.model.errors import CertificateError
from reflsn.model.lazy import cached_property
from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.model.problem import Problem
from reflsn.model.sparse import multiply, reduced_costs, restricted, transpose
from reflsn.schemes.dual import line_multipliers

ActiveSet = tuple[tuple[int, ...], tuple[int, ...]]
"""In the paper's form, the rows that hold with equality and the columns that are positive."""

Sides = Mapping[int, int]
"""For each line at a limit: 1 for the lower, −1 for the upper, and 0 where the two are equal."""

# A multiplier that extrapolates to less than this share of its value is taken to vanish with ε.
_VANISHING = mpq(1, 2**20)
# How often to solve for multipliers, each time without those that came out with the wrong sign.
_ATTEMPTS = 4


def active_set(point: DualPoint) -> ActiveSet:
    """A constraint is active if its multiplier would stay positive, were it alone to move."""
    rows = [
        i
        for i, (row, u, slack) in enumerate(zip(point.form.problem.rows, point.u, point.slack))
        if slack < 0 or (u and u * sum(a * a for _, a in row) > point.epsilon * slack)
    ]
    return tuple(rows), tuple(j for j, (w, v) in enumerate(zip(point.w, point.v)) if w > v)


def proof_from_iterates(point: DualPoint, before: DualPoint, deadline: Deadline) -> Proof | None:
    """A checked proof for the user's model, if iterates at two values of ε lead to one."""
    source, epsilon = point.form.source, point.epsilon
    problem, sides, now = source.minimizing(), _sides(point), line_multipliers(point)
    ratio = epsilon / (before.epsilon - epsilon)
    at_zero = [y + ratio * (y - old) for y, old in zip(now, line_multipliers(before))]
    lasting = {
        k: side
        for k, side in sides.items()
        if not side or side * at_zero[k] > _VANISHING * abs(now[k])
    }
    equations = _Equations(problem, sides, deadline)
    first = equations if lasting == sides else _Equations(problem, lasting, deadline)
    if (dual := _signed_multipliers(first, problem.c, at_zero)) is None:
        return None
    if (x := equations.least_norm_point()) is None or not problem.allows(x):
        return None
    costs = [cost + epsilon * value for cost, value in zip(problem.c, x)]
    if (perturbed := _signed_multipliers(equations, costs, now)) is None:
        return None
    proof = Proof(
        "optimal",
        x=x,
        objective=source.objective(x),
        dual=dual,
        epsilon=epsilon,
        perturbed_dual=perturbed,
    )
    try:
        check_proof(source, proof, deadline)
    except CertificateError:  # The lines that were taken to be active contradict each other.
        return None
    return proof


def _sides(point: DualPoint) -> Sides:
    form, (rows, positive) = point.form, active_set(point)
    source = form.source
    at_zero = set(range(source.n)).difference(positive)
    sides = {j: 1 for j in sorted(at_zero) if source.lo[j] == 0}
    for is_bound, position, sign in (form.origins[i] for i in rows):
        sides[position if is_bound else source.n + position] = sign
    limits = enumerate(source.line_limits)
    return sides | {k: 0 for k, (lo, hi) in limits if lo is not None and lo == hi}


class _Equations:
    """The active rows on the columns that are not at a limit, and a largest nonsingular part."""

    def __init__(self, problem: Problem, sides: Sides, deadline: Deadline) -> None:
        self.problem, self.sides, self.deadline = problem, sides, deadline
        self._free = [j for j in range(problem.n) if j not in sides]
        self._active = [i for i in range(problem.m) if problem.n + i in sides]

    @cached_property
    def _part(self) -> tuple[list[int], list[int]]:
        """The rows and the columns of that part."""
        matrix = restricted((self.problem.rows[i] for i in self._active), self._free)
        rows, columns = nonsingular_part(matrix, len(self._free), self.deadline)
        return sorted(self._active[k] for k in rows), sorted(self._free[k] for k in columns)

    @cached_property
    def _factors(self) -> Factors | None:
        rows, columns = self._part
        return factor(restricted((self.problem.rows[i] for i in rows), columns), self.deadline)

    def least_norm_point(self) -> list[Q] | None:
        """The x of least norm with the columns and the independent rows at their limits."""
        problem, limits, (rows, columns) = self.problem, self.problem.line_limits, self._part
        held = {k: limits[k][side < 0] for k, side in self.sides.items()}
        x = [held.get(j, ZERO) for j in range(problem.n)]
        matrix = [problem.rows[i] for i in rows]
        rhs = [held[problem.n + i] - value for i, value in zip(rows, multiply(matrix, x))]
        factors, count = self._factors, len(self._free)
        if len(columns) < count:  # The rows leave x open: solve x + Aᵀw = 0 with them.
            matrix = restricted(matrix, self._free)
            upper = [
                ((j, ONE), *((count + i, a) for i, a in column))
                for j, column in enumerate(transpose(matrix, count))
            ]
            factors, rhs = factor(upper + matrix, self.deadline), [ZERO] * count + rhs
        if factors is None:
            return None
        for j, value in zip(self._free, factors.solve(rhs)):
            x[j] = value
        return x

    def multipliers(self, costs: Sequence[Q], near: Sequence[Q]) -> list[Q] | None:
        """Row multipliers that cancel `costs` on the part's columns. Dependent rows keep `near`."""
        problem, (rows, columns) = self.problem, self._part
        y = [ZERO] * problem.m
        for i in set(self._active).difference(rows):
            y[i] = near[problem.n + i]
        if self._factors is None:
            return None
        aty = multiply([problem.columns[j] for j in columns], y)
        rhs = [costs[j] - value for j, value in zip(columns, aty)]
        for i, value in zip(rows, self._factors.solve_transposed(rhs)):
            y[i] = value
        return y


def _signed_multipliers(
    equations: _Equations, costs: Sequence[Q], near: Sequence[Q]
) -> list[Q] | None:
    """Row multipliers with which every line's has the sign of its side, and is 0 if it has none."""
    problem = equations.problem
    for _ in range(_ATTEMPTS):
        if (y := equations.multipliers(costs, near)) is None:
            return None
        sides, (multipliers, _) = equations.sides, reduced_costs(problem.columns, costs, y)
        if any(multiplier and k not in sides for k, multiplier in enumerate(multipliers)):
            return None
        wrong = [k for k, side in sides.items() if side * multipliers[k] < 0]
        if not wrong:
            return y
        # These should have been 0, and so should any that is no larger than they were.
        noise = max(abs(near[k]) for k in wrong)
        kept = {k: side for k, side in sides.items() if not side or abs(near[k]) > noise}
        equations = _Equations(problem, kept, equations.deadline)
    return None
