"""Questions about a model beyond its optimum, each answered by an exact auxiliary program."""

from collections.abc import Sequence
from dataclasses import dataclass

from reflsn.certificates.proof import Proof
from reflsn.exact.face import boxed_cone, is_definite, optimal_face
from reflsn.exact.solver import optimise, prove
from reflsn.linalg.rank import nonsingular_part
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.model.problem import Problem
from reflsn.model.sparse import Row, multiply, reduced_costs, restricted


@dataclass(frozen=True)
class Conflict:
    """One bound that takes part in a proof of infeasibility, and its weight there."""

    line: int
    upper: bool
    bound: Q
    weight: Q


def nearest_optimum(
    problem: Problem, proof: Proof, point: Sequence[Q], deadline: Deadline = NEVER
) -> list[Q]:
    """The projection of `point` on the optimal set."""
    if is_definite(problem.minimizing(), deadline):
        return list(proof.x)
    # With the origin moved to the point, the nearest optimum is the one of least norm.
    activities = multiply(problem.rows, point)
    moved = problem.replace_exact(
        c=problem.gradient(point),
        lo=_less(problem.lo, point),
        hi=_less(problem.hi, point),
        row_lo=_less(problem.row_lo, activities),
        row_hi=_less(problem.row_hi, activities),
    )
    return [a + b for a, b in zip(point, prove(moved, deadline).x, strict=True)]


def second_optimum(
    problem: Problem, proof: Proof, deadline: Deadline = NEVER, *, hints: bool = True
) -> list[Q] | None:
    """An optimum other than `proof.x`, or None where there is no other.

    There is none when, on the optimal face, no line can leave a bound that it sits on, and the
    rows so held determine the columns that are between their bounds.
    """
    if is_definite(problem.minimizing(), deadline):
        return None
    deadline.report("looking for a second optimum")
    face, n = optimal_face(problem, proof, deadline), problem.n
    cone = boxed_cone(face, proof.x, face.c)
    # −1 for a line at its lower bound, 1 at its upper, and 0 for a fixed line or one in between.
    inward = [ZERO - lo - hi for lo, hi in cone.line_limits]
    costs = [a + b for a, b in zip(inward, multiply(face.columns, inward[n:]))]
    if any(costs) and (direction := _descent(cone, costs, deadline, hints)):
        return _farthest(face, proof.x, direction)
    between = [j for j in range(n) if cone.lo[j] and cone.hi[j]]
    held = (row for row, lo, hi in zip(face.rows, cone.row_lo, cone.row_hi) if not (lo and hi))
    determined = set(nonsingular_part(restricted(held, between), len(between), deadline)[1])
    for j in (j for k, j in enumerate(between) if k not in determined):
        costs = [ONE if k == j else ZERO for k in range(n)]
        if direction := _descent(cone, costs, deadline, hints):
            return _farthest(face, proof.x, direction)
    return None


def _descent(cone: Problem, costs: list[Q], deadline: Deadline, hints: bool) -> Sequence[Q]:
    """A direction of the cone that lowers the costs, or an empty one where there is none."""
    found = optimise(cone.replace_exact(c=costs), deadline, hints=hints)
    return found.x if found.objective else ()


def _farthest(face: Problem, x: Sequence[Q], direction: Sequence[Q]) -> list[Q]:
    """Go from x to the edge of the face, or by one unit where the face has no edge that way."""
    values, moves = face.line_values(x), face.line_values(direction)
    steps = (
        (bound - value) / move
        for value, move, (lo, hi) in zip(values, moves, face.line_limits)
        if move and (bound := hi if move > 0 else lo) is not None
    )
    step = min(steps, default=ONE)
    return [value + step * move for value, move in zip(x, direction)]


def least_violation(
    problem: Problem, deadline: Deadline = NEVER, *, relative: bool = False
) -> tuple[Q, list[Q]]:
    """The least, over all x, of the worst violation of a row or bound, and an x that attains it.

    With `relative`, each violation is divided by max(1, |its bound|).
    """
    n = problem.n
    lines = [((j, ONE),) for j in range(n)] + list(problem.rows)
    rows: list[Row] = []
    floors = []
    for row, (lo, hi) in zip(lines, problem.line_limits):
        for bound, sign in ((lo, ONE), (hi, -ONE)):
            if bound is not None:
                unit = max(ONE, abs(bound)) if relative else ONE
                rows.append((*((j, sign * value) for j, value in row), (n, unit)))
                floors.append(sign * bound)
    relaxed = Problem.from_exact(
        [ZERO] * n + [ONE], rows, floors, [None] * len(rows), [None] * n + [ZERO], [None] * (n + 1)
    )
    *x, violation = optimise(relaxed, deadline).x
    return violation, x


def conflicts(problem: Problem, proof: Proof) -> list[Conflict]:
    """The bounds that a proof of infeasibility adds up to a contradiction, rows before columns."""
    lo, hi = problem.lo + problem.row_lo, problem.hi + problem.row_hi
    if (k := problem.crossed_line()) is not None:
        return [Conflict(k, False, lo[k], ONE), Conflict(k, True, hi[k], ONE)]
    prices, scale = reduced_costs(problem.columns, [ZERO] * problem.n, proof.farkas)
    return [
        Conflict(k, prices[k] < 0, hi[k] if prices[k] < 0 else lo[k], abs(prices[k]) / scale)
        for k in [*range(problem.n, len(prices)), *range(problem.n)]
        if prices[k]
    ]


def _less(limits: Sequence[Q | None], values: Sequence[Q]) -> list[Q | None]:
    return [None if bound is None else bound - value for bound, value in zip(limits, values)]
