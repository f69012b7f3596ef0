"""Minimise a quadratic over some free lines, which include a basis, with the others held still."""

from dataclasses import dataclass

from reflsn.exact.iterate import Iterate
from reflsn.linalg.lu import SparseLU
from reflsn.linalg.systems import factor
from reflsn.model.numbers import ZERO, Q
from reflsn.model.sparse import Row, multiply


@dataclass(frozen=True)
class Minimum:
    """A minimiser over all lines, which may break bounds, and its row prices."""

    values: list[Q]
    dual: list[Q]


@dataclass(frozen=True)
class Descent:
    """A direction over all lines, without curvature, along which the objective falls."""

    direction: list[Q]


def minimise_on_subspace(point: Iterate, free: set[int]) -> Minimum | Descent | None:
    """Solve the KKT equations. None means that the held lines contradict each other."""
    problem, n = point.problem, point.problem.n
    columns = [j for j in range(n) if j in free]
    tight = [i for i in range(problem.m) if n + i not in free]
    column_at = {j: k for k, j in enumerate(columns)}
    row_at = {i: len(columns) + k for k, i in enumerate(tight)}

    def within(row: Row, position: dict[int, int]) -> Row:
        return tuple((position[j], value) for j, value in row if j in position)

    # The unknowns are the free columns and minus the tight rows' prices: a symmetric system.
    system = [
        within(problem.hessian[j], column_at) + within(problem.columns[j], row_at) for j in columns
    ] + [within(problem.rows[i], column_at) for i in tight]
    factors = factor(system, len(system), point.deadline)
    singular = isinstance(factors, SparseLU) and factors.rank < len(system)
    # A step from 0 has short numbers on the right. One from x leaves open unknowns where they are.
    x = point.x if singular else [ZERO if j in free else v for j, v in enumerate(point.x)]
    gradient = problem.gradient(x)
    activities = multiply([problem.rows[i] for i in tight], x)
    rhs = [-gradient[j] for j in columns]
    rhs += [point.values[n + i] - activity for i, activity in zip(tight, activities)]

    def over_lines(start: list[Q], step: list[Q], held: list[Q]) -> list[Q]:
        moved = [v + step[column_at[j]] if j in free else v for j, v in enumerate(start)]
        loose = [i for i in range(problem.m) if n + i in free]
        slacks = dict(zip(loose, multiply([problem.rows[i] for i in loose], moved)))
        return moved + [slacks.get(i, value) for i, value in enumerate(held)]

    if singular and isinstance(factors, SparseLU) and (null := factors.contradiction(rhs)):
        if any(null[len(columns) :]):
            return None
        return Descent(over_lines([ZERO] * n, null, [ZERO] * problem.m))
    step = factors.solve(rhs)
    dual = [-step[row_at[i]] if i in row_at else ZERO for i in range(problem.m)]
    return Minimum(over_lines(x, step, point.values[n:]), dual)
