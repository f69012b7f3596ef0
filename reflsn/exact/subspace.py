"""Minimise a quadratic over some free lines, with the others held still."""

from collections.abc import Mapping
from typing import NamedTuple

from reflsn.exact.point import Iterate
from reflsn.linalg.systems import solve_or_refute
from reflsn.model.numbers import ZERO, Q
from reflsn.model.sparse import multiply, restricted


class Minimum(NamedTuple):
    """A minimiser over all lines, which may break bounds, and its row duals."""

    values: list[Q]
    dual: list[Q]


class Descent(NamedTuple):
    """A direction over all lines, without curvature, along which the objective falls."""

    direction: list[Q]


def minimise_on_subspace(
    point: Iterate, free: set[int], given_duals: Mapping[int, Q]
) -> Minimum | Descent:
    """Solve the KKT equations. `free` includes a basis, so the held rows are independent.

    A row with a free slack has the dual 0, unless it has one in `given_duals`. With a definite P
    the step is taken from 0, which keeps the numbers short. Otherwise it is taken from the point,
    so that what the equations leave open stays where it is.
    """
    problem, n = point.problem, point.problem.n
    columns = [j for j in range(n) if j in free]
    tight = [i for i in range(problem.m) if n + i not in free]
    inactive = [i for i in range(problem.m) if n + i in free]
    # The unknowns are the free columns and minus the tight rows' duals: a symmetric system.
    curvature = restricted((problem.hessian[j] for j in columns), columns)
    normals = restricted((problem.columns[j] for j in columns), tight, first=len(columns))
    system = [left + right for left, right in zip(curvature, normals)]
    system += restricted((problem.rows[i] for i in tight), columns)

    is_diagonal = all(len(row) < 2 for row in curvature)
    # A column with curvature of its own is determined, so its step too can be taken from 0.
    curved = (j for j, row in zip(columns, curvature) if row)
    from_zero = free if point.definite else set(curved if is_diagonal else ())
    x = [ZERO if j in from_zero else value for j, value in enumerate(point.x)]
    dual = [given_duals.get(i, ZERO) for i in range(problem.m)]
    gradient = problem.gradient(x)
    through_rows = multiply((problem.columns[j] for j in columns), dual)
    activities = multiply((problem.rows[i] for i in tight), x)
    rhs = [value - gradient[j] for j, value in zip(columns, through_rows)]
    rhs += [point.values[n + i] - activity for i, activity in zip(tight, activities)]

    def stepped(start: list[Q], step: list[Q]) -> list[Q]:
        for j, change in zip(columns, step):
            start[j] = start[j] + change if start[j] else change
        for i, activity in zip(
            inactive, multiply((problem.rows[i] for i in inactive), start[:n], point.deadline)
        ):
            start[n + i] = activity
        return start

    primal = len(columns) if is_diagonal and not point.definite else 0
    step, null = solve_or_refute(system, len(system), rhs, point.deadline, primal)
    if step is None:
        assert null is not None
        return Descent(stepped([ZERO] * len(point.values), null))
    for i, value in zip(tight, step[len(columns) :]):
        dual[i] = -value
    return Minimum(stepped(x + point.values[n:], step), dual)
