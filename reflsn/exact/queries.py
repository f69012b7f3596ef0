"""Questions about a model beyond its optimum, each answered by an exact auxiliary program."""

from collections.abc import Sequence

from reflsn.certificates.proof import Proof
from reflsn.exact.solver import optimise, prove
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.model.problem import Problem
from reflsn.model.sparse import Row, moved


def nearest_optimum(
    problem: Problem, proof: Proof, point: Sequence[Q], deadline: Deadline = NEVER
) -> list[Q]:
    """The projection of `point` on the optimal set, in the columns that the proof's norm counts."""
    if not problem.is_lp and proof.epsilon is None:  # P is definite: there is one optimum.
        return list(proof.x)
    # With the origin moved to the point, the nearest optimum is the one of least norm.
    back = [-value for value in problem.line_values(point)]
    centred = problem.replace_exact(
        c=problem.gradient(point),
        lo=moved(problem.lo, back[: problem.n]),
        hi=moved(problem.hi, back[: problem.n]),
        row_lo=moved(problem.row_lo, back[problem.n :]),
        row_hi=moved(problem.row_hi, back[problem.n :]),
    )
    step = prove(centred, deadline, norm_over=proof.norm_over).x
    return [a + b for a, b in zip(point, step, strict=True)]


def least_violation(problem: Problem, deadline: Deadline = NEVER) -> tuple[Q, list[Q]]:
    """The least, over all x, of the worst violation of a row or bound, and an x that attains it."""
    n = problem.n
    lines = [((j, ONE),) for j in range(n)] + list(problem.rows)
    rows: list[Row] = []
    floors = []
    for row, (lo, hi) in zip(lines, problem.line_limits):
        for bound, sign in ((lo, ONE), (hi, -ONE)):
            if bound is not None:
                rows.append((*((j, sign * value) for j, value in row), (n, ONE)))
                floors.append(sign * bound)
    relaxed = Problem.from_exact(
        [ZERO] * n + [ONE], rows, floors, [None] * len(rows), [None] * n + [ZERO], [None] * (n + 1)
    )
    *x, violation = optimise(relaxed, deadline).x
    return violation, x
