"""Questions about a model beyond its optimum, each answered by an exact auxiliary program."""

from collections.abc import Sequence
from dataclasses import dataclass

from reflsn.certificates.proof import Proof
from reflsn.exact.face import is_definite, optimal_face
from reflsn.exact.search import search
from reflsn.exact.solver import optimise, prove
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.model.problem import Problem
from reflsn.model.sparse import Row, multiply, reduced_costs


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
    moved = problem.replace(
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

    A basic optimum is the sole one exactly when no nonbasic line can leave its bound on the face.
    """
    minimizing = problem.minimizing()
    if is_definite(minimizing, deadline):
        return None
    face = optimal_face(minimizing, proof, deadline)
    vertex = search(minimizing if problem.is_lp else face, deadline, hints).point
    if vertex.x != list(proof.x):
        return vertex.x
    lo, hi = face.lo + face.row_lo, face.hi + face.row_hi
    loose = [k for k in vertex.nonbasic() if lo[k] is None or lo[k] != hi[k]]
    pushes = [{k: -ONE if vertex.values[k] == lo[k] else ONE for k in loose}] if loose else []
    # A nonbasic line between its bounds could leave either way, and hide the others in a sum.
    inside = [k for k in loose if lo[k] != vertex.values[k] != hi[k]]
    pushes += [{k: sign} for k in inside for sign in (ONE, -ONE)]
    for push in pushes:
        weights = [push.get(k, ZERO) for k in range(len(lo))]
        costs = [a + b for a, b in zip(weights, multiply(face.columns, weights[face.n :]))]
        found = optimise(face.replace(c=costs), deadline, hints=hints)
        other = [a + b for a, b in zip(found.x, found.ray)] if found.ray else list(found.x)
        for candidate in (other, list(found.x)):
            if candidate != vertex.x:
                return candidate
    return None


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
    for row, lo, hi in zip(lines, problem.lo + problem.row_lo, problem.hi + problem.row_hi):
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
    for k, (low, high) in enumerate(zip(lo, hi)):
        if low is not None and high is not None and low > high:
            return [Conflict(k, False, low, ONE), Conflict(k, True, high, ONE)]
    prices, scale = reduced_costs(problem.columns, [ZERO] * problem.n, proof.farkas)
    return [
        Conflict(k, prices[k] < 0, hi[k] if prices[k] < 0 else lo[k], abs(prices[k]) / scale)
        for k in [*range(problem.n, len(prices)), *range(problem.n)]
        if prices[k]
    ]


def _less(limits: Sequence[Q | None], values: Sequence[Q]) -> list[Q | None]:
    return [None if bound is None else bound - value for bound, value in zip(limits, values)]
