"""A proved bound on the optimal value from approximate duals, with no program solved.

Rounding leaves some reduced costs with the sign of a bound that their column does not have, and
then weak duality proves nothing. So the duals, and for a QP the point too, are first corrected by
one exact linear system that makes those reduced costs 0.
"""

import math
from collections.abc import Sequence
from contextlib import suppress

from gmpy2 import mpq

from reflsn.certificates.value_bound import value_bound
from reflsn.exact.workspace import Workspace
from reflsn.linalg.rank import nonsingular_part
from reflsn.linalg.systems import factor
from reflsn.model.deadline import Deadline
from reflsn.model.errors import TimeLimitError
from reflsn.model.numbers import ZERO, Q, coincide, log2
from reflsn.model.problem import Problem
from reflsn.model.sparse import reduced_costs, restricted

# A correction may give other multipliers the wrong sign. Each round takes those in too.
_ROUNDS = 20
_KEPT_BITS = 200
# After a time limit, a bound may take this share of the limit, and at most so many seconds.
_GRACE_SHARE, _MOST_GRACE = 0.2, 1.0


def dual_bound(model: Problem, x: Sequence[Q], dual: Sequence[Q], work: Workspace) -> Q | None:
    """A value that no feasible point betters, or None. `dual` is that of the minimisation."""
    problem, deadline = model.minimizing(), work.deadline
    corrected = _corrected(problem, [*x, *dual], deadline)
    if corrected is None:
        return None
    x, dual = corrected[: problem.n], corrected[problem.n :]
    bound = value_bound(model, x, dual, deadline, lambda *_: [work.inertia(model).evidence])
    return None if bound is None else _shortened(bound, up=model.maximize)


def after_the_limit(deadline: Deadline) -> Deadline:
    """The time, past a limit that was reached, in which to sum up what can be proved."""
    return Deadline(min(_MOST_GRACE, deadline.seconds * _GRACE_SHARE))


def bound_so_far(model: Problem, work: Workspace) -> Q | None:
    """The best bound from the duals that a solve had reached when its time ran out."""
    work.deadline, bounds = after_the_limit(work.deadline), []
    pairs = [*reversed(work.duals.pairs), ([ZERO] * model.n, [ZERO] * model.m)]
    with suppress(TimeLimitError):
        for x, dual in pairs:
            work.deadline.check()
            is_finite = all(math.isfinite(v) for v in (*x, *dual) if isinstance(v, float))
            if is_finite and (len(x), len(dual)) == (model.n, model.m):
                bounds.append(dual_bound(model, list(map(mpq, x)), list(map(mpq, dual)), work))
    found = (bound for bound in bounds if bound is not None)
    return (min if model.maximize else max)(found, default=None)


def _corrected(problem: Problem, given: list[Q], deadline: Deadline) -> list[Q] | None:
    """x and y, in one list by line, with which each multiplier has a bound on its side."""
    n, limits = problem.n, problem.line_limits
    # How each column's reduced cost changes with x and y.
    slopes = [
        (*p, *((n + i, -a) for i, a in column))
        for p, column in zip(problem.hessian or [()] * n, problem.columns)
    ]
    zeroed: set[int] = set()
    point = given
    for _ in range(_ROUNDS):
        multipliers = _multipliers(problem, point, deadline)
        wrong = {k for k, d in enumerate(multipliers) if d and limits[k][d < 0] is None}
        if not wrong:
            return point
        if wrong <= zeroed:
            return None
        if not zeroed:  # At an optimum, the reduced costs of columns inside their bounds are 0.
            wrong |= {j for j in range(n) if _is_inside(given[j], multipliers[j], *limits[j])}
        zeroed |= wrong
        deadline.report("correcting the duals")
        point = [ZERO if k >= n and k in zeroed else value for k, value in enumerate(given)]
        free = [k for k, y in enumerate(point) if k < n or y or coincide(*limits[k])]
        columns = sorted(j for j in zeroed if j < n)
        rows = restricted((slopes[j] for j in columns), free)
        equations, unknowns = map(sorted, nonsingular_part(rows, len(free), deadline))
        square = restricted((rows[e] for e in equations), unknowns)
        factors, multipliers = factor(square, deadline), _multipliers(problem, point, deadline)
        if factors is None:
            return None
        for k, step in zip(unknowns, factors.solve([multipliers[columns[e]] for e in equations])):
            point[free[k]] -= step
    return None


def _multipliers(problem: Problem, point: list[Q], deadline: Deadline) -> list[Q]:
    x, y = point[: problem.n], point[problem.n :]
    scaled, scale = reduced_costs(problem.columns, problem.c, y, problem.hessian, x, deadline)
    return [d / scale for d in deadline.watching(scaled)]


def _is_inside(value: Q, multiplier: Q, lo: Q | None, hi: Q | None) -> bool:
    """Whether a column lacks a bound, and has more slack than multiplier at any other."""
    bounds = [bound for bound in (lo, hi) if bound is not None]
    return len(bounds) < 2 and all(abs(value - bound) > abs(multiplier) for bound in bounds)


def _shortened(bound: Q, *, up: bool) -> Q:
    """A bound with thousands of digits, rounded outward to about sixty."""
    if bound.denominator.bit_length() <= _KEPT_BITS:
        return bound
    scale = mpq(2) ** (_KEPT_BITS - log2(bound))
    return (-(-bound * scale // 1) if up else bound * scale // 1) / scale
