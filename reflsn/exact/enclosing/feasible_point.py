"""A point that is exactly feasible, near one that is feasible but for rounding."""

from collections.abc import Sequence

from gmpy2 import mpq

from reflsn.linalg.rank import nonsingular_part
from reflsn.linalg.systems import factor
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ONE, Q
from reflsn.model.problem import Problem
from reflsn.model.sparse import restricted, row_dot

# A line this near to a bound, relative to the bound's size, is put exactly on it.
_AT_BOUND = mpq(1, 10**9)
# A move may break other bounds. Each round holds those lines too.
_ROUNDS = 20


def feasible_near(problem: Problem, given: Sequence[Q], deadline: Deadline) -> Sequence[Q] | None:
    """Found by linear systems alone, so None does not show that there is no such point."""
    n, limits, x = problem.n, problem.line_limits, list(given)
    held: dict[int, Q] = {}
    for _ in range(_ROUNDS):
        if problem.allows(x):
            return x
        deadline.report("finding a feasible point near x")
        reach, before = 0 if held else _AT_BOUND, len(held)
        for k, (value, (lo, hi)) in enumerate(zip(problem.line_values(x), limits)):
            for bound, sign in ((lo, 1), (hi, -1)):
                if bound is not None and sign * (value - bound) <= reach * max(ONE, abs(bound)):
                    held.setdefault(k, bound)
        if len(held) == before:
            return None
        x = [held.get(j, value) for j, value in enumerate(given)]
        free, active = [j for j in range(n) if j not in held], [k for k in held if k >= n]
        rows = restricted((problem.rows[k - n] for k in active), free)
        equations, unknowns = map(sorted, nonsingular_part(rows, len(free), deadline))
        if (
            factors := factor(restricted((rows[e] for e in equations), unknowns), deadline)
        ) is None:
            return None
        short = [held[active[e]] - row_dot(problem.rows[active[e] - n], x) for e in equations]
        for k, step in zip(unknowns, factors.solve(short)):
            x[free[k]] += step
    return None
