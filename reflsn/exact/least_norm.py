"""From some optimum to the one of least norm, and the multipliers that prove it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from gmpy2 import mpq

from reflsn.certificates.proof import Proof
from reflsn.exact.active_set import pivot_to_the_end
from reflsn.exact.basis import independent_lines
from reflsn.exact.face import curved_rows, optimal_costs
from reflsn.exact.parts import connected_parts, moving_lines
from reflsn.exact.point import Iterate
from reflsn.exact.search import is_small, search
from reflsn.exact.workspace import Workspace
from reflsn.model.numbers import ONE, ZERO, Q, coincide, log2
from reflsn.model.problem import Problem
from reflsn.model.sparse import ReducedCosts, add_multiple, multiply, reduced_costs, restricted

# Past this size ε comes from a bound, since a ratio test would take a tenth of the whole solve.
_MANY_NONZEROS = 2000
# An exponent is a sum of four logarithms, each off by less than 1.
_LOG_ERROR = 4


def minimise_norm(
    face: Problem, optimum: Iterate, norm_over: Sequence[int] | None = None
) -> tuple[list[Q], list[Q]]:
    """The face's point of least norm, and the row duals of min ‖x‖²/2 over the face.

    Most lines are constant on a face. The others fall into independent parts, each a small QP.
    With `norm_over`, the norm and the gradient count those columns alone. A row's limits matter
    by their distance from its value, so the face may be `relative`.
    """
    point = _on_face(face, optimum)
    hinted = not is_small(optimum.problem, optimum.work)
    moving = moving_lines(point)
    moving_basic = moving.intersection(point.basic)
    x, dual = point.x, [ZERO] * face.m
    counted = set(range(face.n) if norm_over is None else norm_over)
    for columns, rows in connected_parts(face, moving):
        if counted.isdisjoint(columns):
            continue
        start = _part(point, columns, rows, moving, moving_basic, counted)
        ending = search(start.problem, point.work, start) if hinted else pivot_to_the_end(start)
        solved = ending.point
        for j, value in zip(columns, solved.x):
            x[j] = value
        for i, value in zip(rows, solved.dual):
            dual[i] = value
    # The constant basic lines need a reduced cost of 0 too. So add the r with rB = their reduced
    # costs so far, and 0 at the other members. The column of a moving line is a combination of
    # those of the moving members, so r changes the reduced cost of none.
    point.deadline.report("finding the least-norm point's multipliers")
    members = point.basis.members
    constant = [k for k in members if k not in moving]
    so_far = dict(
        zip(constant, multiply([point.columns[k] for k in constant], dual, point.deadline))
    )
    costs = [value if j in counted else ZERO for j, value in enumerate(x)] + [ZERO] * face.m
    rest = point.basis.solve_transposed(
        [costs[k] - so_far[k] if k in so_far else ZERO for k in members]
    )
    return x, add_multiple(rest, ONE, dual, point.deadline)


def with_least_norm(
    problem: Problem,
    optimum: Proof,
    x: Sequence[Q],
    face_dual: Sequence[Q],
    work: Workspace,
    known: ReducedCosts | None = None,
) -> Proof:
    """Add to a proof the duals y + εw, which show that x minimises f(x) + ε‖x‖²/2.

    y is the optimum's dual, with reduced costs d. w is the face's, with reduced costs e for the
    gradient x. Those of y + εw are d + εe, and ε is a power of two so small that d + εe has the
    sign of d wherever d ≠ 0. Where d = 0 the face has the model's bounds, so e has the right sign.

    `known` holds the reduced costs under y, if the caller has them.
    """
    w, deadline = face_dual[: problem.m], work.deadline
    curvature = []
    if not problem.is_lp:
        curvature = [ZERO] * problem.n
        for j, value in zip(curved_rows(problem, work), face_dual[problem.m :]):
            curvature[j] = -value
    reduced = known or optimal_costs(problem, optimum, deadline)
    gradient = optimum.counted(x)
    if problem.is_lp and problem.nonzeros > _MANY_NONZEROS:
        exponent = _bounded_exponent(problem, reduced, gradient, w)
    else:
        slopes = reduced_costs(problem.columns, gradient, w, problem.hessian, curvature, deadline)
        exponent = _tested_exponent(problem, reduced, slopes)
    epsilon = mpq(2) ** min(0, exponent)
    perturbed = add_multiple(optimum.dual, epsilon, w, deadline)
    return replace(optimum, x=x, epsilon=epsilon, perturbed_dual=perturbed, curvature=curvature)


def _tested_exponent(problem: Problem, reduced: ReducedCosts, slopes: ReducedCosts) -> int:
    """log₂ of an ε at which no reduced cost + ε·slope has changed its sign, by a ratio test."""
    opposed = [
        log2(cost) - log2(slope)
        for cost, slope, (lo, hi) in zip(reduced[0], slopes[0], problem.line_limits)
        if slope and cost and (cost > ZERO) != (slope > ZERO) and not coincide(lo, hi)
    ]
    return min(opposed) - log2(reduced[1]) + log2(slopes[1]) - _LOG_ERROR if opposed else 0


def _bounded_exponent(
    problem: Problem, reduced: ReducedCosts, gradient: Sequence[Q], w: Sequence[Q]
) -> int:
    """The same for an LP, as least |reduced cost| / a bound on all slopes, which spares Aᵀw."""
    least = min(map(abs, filter(None, reduced[0])), default=None)
    if least is None:
        return 0
    entry = max(map(abs, {value for row in problem.rows for _, value in row}))
    weight = 1 + entry * max(map(len, problem.columns))
    # A slope is gradient_j − (Aᵀw)_j or w_i, so at most `weight` times the largest of those.
    largest = max(map(log2, filter(None, (*gradient, *w))), default=0)
    return log2(least) - log2(reduced[1]) - log2(weight) - largest - _LOG_ERROR


def _on_face(face: Problem, optimum: Iterate) -> Iterate:
    lines = len(optimum.values)
    added = range(lines, face.n + face.m)
    values = optimum.values + list(face.row_lo[optimum.problem.m :])
    point = Iterate(face, [*optimum.basic, *added], values, optimum.work)
    if not added:
        point.basis, point.columns = optimum.basis, optimum.columns
    else:
        # The added rows, which fix Px, make most superbasic lines constant on the face. For
        # `moving_lines` to see that, those lines must be basic.
        unfixed = {k for k, fixed in enumerate(point.fixed) if not fixed}
        point.rebase(independent_lines(point.columns, face.m, unfixed, point.deadline))
    return point


def _part(
    point: Iterate,
    columns: list[int],
    rows: list[int],
    moving: set[int],
    basic: set[int],
    counted: set[int],
) -> Iterate:
    """A feasible start for min ‖x‖²/2 over one part, with all else held where it is."""
    face, n = point.problem, point.problem.n
    matrix = restricted((face.rows[i] for i in rows), columns)
    x = [point.values[j] for j in columns]
    activities = multiply(matrix, x)

    def limits(side: Sequence[Q | None]) -> Iterator[Q | None]:
        for i, activity in zip(rows, activities):
            bound = side[i] if n + i in moving else point.values[n + i]
            yield None if bound is None else activity + (bound - point.values[n + i])

    problem = Problem.from_exact(
        [ZERO] * len(columns),
        matrix,
        limits(face.row_lo),
        limits(face.row_hi),
        [face.lo[j] for j in columns],
        [face.hi[j] for j in columns],
        hessian=[((k, ONE),) if j in counted else () for k, j in enumerate(columns)],
    )
    lines = columns + [n + i for i in rows]
    members = [k for k, line in enumerate(lines) if line in basic]
    return Iterate(problem, members, x + activities, point.work)
