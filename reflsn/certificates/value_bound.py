"""The trusted bound on an optimal value from any point and any duals: weak duality."""

from collections.abc import Sequence

from reflsn.certificates.definiteness import Suggest, inertia
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.numbers import ZERO, Q
from reflsn.model.problem import Problem
from reflsn.model.sparse import dot, quadratic_form, reduced_costs


def value_bound(
    model: Problem,
    x: Sequence[Q],
    dual: Sequence[Q],
    deadline: Deadline = NEVER,
    suggest: Suggest | None = None,
) -> Q | None:
    """A value that no feasible point betters, or None if these vectors prove none.

    `dual` is y for the model as a minimisation. With z = c + Px − Aᵀy and a semidefinite P, the
    objective at any point w is at least its tangent at x, which is offset − xPx/2 + z·w + y·Aw.
    At a feasible w each multiplier times its line is at least the multiplier times one bound: the
    lower if it is positive, and else the upper. x need not be feasible.

    >>> from gmpy2 import mpq
    >>> value_bound(Problem([2, 3], [[1, 1]], row_lo=5), [ZERO, ZERO], [mpq(1)])
    mpq(5,1)
    """
    problem = model.minimizing()
    multipliers, scale = reduced_costs(
        problem.columns, problem.c, dual, problem.hessian, x, deadline
    )
    bounds = []
    for multiplier, (lo, hi) in zip(multipliers, problem.line_limits, strict=True):
        bound = lo if multiplier > 0 else hi
        if multiplier and bound is None:
            return None
        bounds.append(bound or ZERO)
    value = problem.offset + dot(multipliers, bounds, deadline) / scale
    if not problem.is_lp:
        if not inertia(problem.hessian, deadline, suggest).semidefinite:
            return None
        value -= quadratic_form(problem.hessian, x, deadline) / 2
    return -value if model.maximize else value
