"""The least shifts of a model's rows that make it feasible, and of its costs that make it bounded.

A shift s is added to the rows' values: row_lo ≤ Ax + s ≤ row_hi. At the tolerance `tol`, a row may
shift by tol·max(1, |b|), where b is the bound that the shift relieves.
"""

from collections.abc import Sequence

from gmpy2 import mpq

from reflsn.exact.face import curved_rows
from reflsn.exact.solver import optimise
from reflsn.exact.workspace import Workspace
from reflsn.model.numbers import ONE, ZERO, Q, log2
from reflsn.model.problem import Problem
from reflsn.model.sparse import identity, negated, transpose

# A limit this many times further away than the largest shift is left out of the magnified QP until
# a solution breaks it. That keeps the QP's numbers within what a hint in doubles can resolve.
_FAR = 2**16


def least_row_shift(problem: Problem, tol: Q, work: Workspace) -> list[Q] | None:
    """The shift of least 2-norm among those that `tol` allows, or None if none of them helps."""
    start = least_total_shift(problem, tol, work)
    if start is None:
        return None
    x, shifts = start
    if not any(shifts):
        return shifts
    n, m = problem.n, problem.m
    shiftable = Problem.from_exact(
        [ZERO] * (n + m),
        [(*row, (n + i, ONE)) for i, row in enumerate(problem.rows)],
        problem.row_lo,
        problem.row_hi,
        [*problem.lo, *(-tol * _unit(bound) for bound in problem.row_hi)],
        [*problem.hi, *(tol * _unit(bound) for bound in problem.row_lo)],
        hessian=((),) * n + identity(n + m)[n:],
    )
    return minimise_near(shiftable, [*x, *[ZERO] * m], max(map(abs, shifts)), work)[n:]


def least_cost_shift(problem: Problem, tol: Q, work: Workspace) -> list[Q] | None:
    """The same for the costs of a feasible program, which is bounded if its dual is feasible."""
    shifts = least_row_shift(_dual_constraints(problem.minimizing(), work), tol, work)
    if shifts is None:
        return None
    return shifts if problem.maximize else [-shift for shift in shifts]


def least_total_shift(
    problem: Problem, tol: Q | None, work: Workspace
) -> tuple[list[Q], list[Q]] | None:
    """Some (x, s) with the least sum of |sᵢ|, by one LP. With `tol` None, any shift is allowed."""
    n, rows = problem.n, list(problem.rows)
    stretches = [
        (i, sign, None if tol is None else tol * _unit(bound))
        for sign, side in ((ONE, problem.row_lo), (-ONE, problem.row_hi))
        for i, bound in enumerate(side)
        if bound is not None
    ]
    for k, (i, sign, _) in enumerate(stretches, n):
        rows[i] += ((k, sign),)
    elastic = Problem.from_exact(
        [ZERO] * n + [ONE] * len(stretches),
        rows,
        problem.row_lo,
        problem.row_hi,
        [*problem.lo, *[ZERO] * len(stretches)],
        [*problem.hi, *(most for _, _, most in stretches)],
    )
    found = optimise(elastic, work)
    if found.status != "optimal":
        return None
    shifts = [ZERO] * problem.m
    for (i, sign, _), stretch in zip(stretches, found.x[n:]):
        shifts[i] += sign * stretch
    return list(found.x[:n]), shifts


def _unit(bound: Q | None) -> Q:
    """What a tolerance is relative to. No shift is needed to relieve a bound that is not there."""
    return ZERO if bound is None else max(ONE, abs(bound))


def minimise_near(program: Problem, origin: Sequence[Q], size: Q, work: Workspace) -> list[Q]:
    """Solve a QP that has no slope at `origin`, and whose optimum is about `size` away from it.

    Doubles cannot see a shift of 1e-17 beside data of size 1, so the program is magnified around
    the origin. An optimum that ignores far limits and still meets them is the program's own.
    """
    zoom, n = mpq(2) ** -log2(size), program.n
    limits = program.line_limits
    lo, hi = (
        [None if end is None else (end - value) * zoom for end, value in zip(side, values)]
        for values in [program.line_values(origin)]
        for side in zip(*limits)
    )
    near_lo = [None if end is None or end < -_FAR else end for end in lo]
    near_hi = [None if end is None or end > _FAR else end for end in hi]
    while True:
        magnified = program.replace_exact(
            lo=near_lo[:n], hi=near_hi[:n], row_lo=near_lo[n:], row_hi=near_hi[n:]
        )
        step = optimise(magnified, work).x
        broken = [
            k
            for k, move in enumerate(program.line_values(step))
            if (lo[k] is not None and move < lo[k]) or (hi[k] is not None and move > hi[k])
        ]
        if not broken:
            return [value + move / zoom for value, move in zip(origin, step)]
        for k in broken:
            near_lo[k], near_hi[k] = lo[k], hi[k]


def _dual_constraints(problem: Problem, work: Workspace) -> Problem:
    """The (y, z) for which c + Pz − Aᵀy and y have the signs that the bounds allow.

    Its row j is (Aᵀy − Pz)ⱼ, with the limit cⱼ. So to shift that row by s is to shift cⱼ by −s.
    """
    curved = negated(problem.hessian[j] for j in curved_rows(problem, work))
    return Problem.from_exact(
        [ZERO] * (problem.m + len(curved)),
        transpose(problem.rows + curved, problem.n),
        [cost if bound is None else None for cost, bound in zip(problem.c, problem.lo)],
        [cost if bound is None else None for cost, bound in zip(problem.c, problem.hi)],
        [*(ZERO if bound is None else None for bound in problem.row_hi), *[None] * len(curved)],
        [*(ZERO if bound is None else None for bound in problem.row_lo), *[None] * len(curved)],
    )
