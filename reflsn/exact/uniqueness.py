"""Whether an optimum is unique: a second optimum, or multipliers that show the face to be a point.

Under `norm_over`, optima count as different only if they differ in those columns.
"""

import random
from collections.abc import Callable, Sequence
from dataclasses import replace

from gmpy2 import mpq

from reflsn.certificates.proof import Proof, Uniqueness
from reflsn.exact.face import is_definite, optimal_face
from reflsn.exact.least_norm import with_least_norm
from reflsn.exact.workspace import Workspace
from reflsn.linalg.rank import nonsingular_part
from reflsn.linalg.systems import solve_or_refute
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.model.problem import Problem
from reflsn.model.sparse import multiply, restricted, spread, transpose


def decide_uniqueness(
    problem: Problem, proof: Proof, optimise: Callable[[Problem], Proof], work: Workspace
) -> Uniqueness:
    """Find the lines that no optimum moves off its bound, and see if they determine x."""
    problem, deadline = problem.minimizing(), work.deadline
    if is_definite(problem, work):
        return Uniqueness()
    deadline.report("looking for a second optimum")
    face, x = optimal_face(problem, proof, work), proof.x
    while True:
        cone, columns, rows = _leaving_cone(face, x)
        found = optimise(cone) if any(cone.c) else None
        if not (found and found.objective):
            break
        direction = spread(found.x, columns, face.n)
        other = _farthest(face, x, direction)
        if any(proof.counted(direction)):
            return Uniqueness(second_optimum=other)
        # Auxiliary columns alone have moved. Halfway there, fewer lines are at their bounds.
        x = [(a + b) / 2 for a, b in zip(x, other)]
    if free := _free_direction(proof, cone, columns, face.n, deadline):
        return Uniqueness(second_optimum=_farthest(face, x, free))
    # The cone's costs are −1 for each unit by which a line leaves its bound. Moving them to the
    # other side of its dual equations gives multipliers for the objective 0 that are nonzero on
    # every line at a bound. By complementary slackness, no optimum moves those lines.
    dual = spread(found.dual if found else [ZERO] * cone.m, rows, face.m)
    for i, sign in zip(rows, _inward(cone.row_lo, cone.row_hi)):
        dual[i] += sign
    # A norm over no column is the objective 0, so `with_least_norm` can add them to the dual.
    joined = with_least_norm(problem, replace(proof, norm_over=()), x, dual, work)
    curvature = [joined.epsilon * w for w in joined.curvature]
    return Uniqueness(dual=joined.perturbed_dual, curvature=curvature)


def _leaving_cone(face: Problem, x: Sequence[Q]) -> tuple[Problem, list[int], list[int]]:
    """The LP for a direction that takes lines off their bounds, with its columns and rows.

    It maximises the sum of the distances by which they leave, each at most 1. Fixed columns, and
    rows that are strictly between their bounds, take no part. Its value is 0 if none can leave.
    """
    moves = [
        (ZERO if v == lo else -ONE, ZERO if v == hi else ONE) if v in (lo, hi) else (None, None)
        for v, (lo, hi) in zip(face.line_values(x), face.line_limits)
    ]
    columns = [j for j in range(face.n) if moves[j] != (0, 0)]
    rows = [i for i in range(face.m) if moves[face.n + i][0] is not None]
    matrix = restricted((face.rows[i] for i in rows), columns)
    lo, hi = ([moves[j][side] for j in columns] for side in (0, 1))
    row_lo, row_hi = ([moves[face.n + i][side] for i in rows] for side in (0, 1))
    through_rows = multiply(transpose(matrix, len(columns)), _inward(row_lo, row_hi))
    costs = [-a - b for a, b in zip(through_rows, _inward(lo, hi))]
    return Problem.from_exact(costs, matrix, row_lo, row_hi, lo, hi), columns, rows


def _inward(lo: Sequence[Q | None], hi: Sequence[Q | None]) -> list[Q]:
    """From the cone's limits: 1 for a line at its lower bound, −1 at its upper, and else 0."""
    return [(low or ZERO) + (high or ZERO) for low, high in zip(lo, hi)]


def _free_direction(
    proof: Proof, cone: Problem, columns: Sequence[int], n: int, deadline: Deadline
) -> list[Q] | None:
    """A direction that moves a counted column, and no line that is at a bound.

    Such a d solves Md = 0, for M the active rows over the columns between their bounds. Take random
    weights w on the counted columns. Either w = yM for some y, or there is a d with w·d > 0. Should
    the first hold although a direction exists, by a chance of 2⁻⁶⁴, the checker rejects the proof.
    """
    between = [k for k, bound in enumerate(cone.lo) if bound is None]
    rows = restricted(cone.rows, between)
    if len(nonsingular_part(rows, len(between), deadline)[1]) == len(between):
        return None
    chance = random.Random(n)
    weights = proof.counted([mpq(chance.getrandbits(64) + 1) for _ in range(n)])
    places = [columns[k] for k in between]
    target = [weights[j] for j in places]
    _, direction = solve_or_refute(transpose(rows, len(between)), cone.m, target, deadline)
    return None if direction is None else spread(direction, places, n)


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
