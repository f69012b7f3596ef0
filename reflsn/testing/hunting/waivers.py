"""What a hunt excuses in an answer that fails its claim. Rounding excuses only what it explains.

Each waiver names something nearby that is exactly right: an optimum close to x, or a problem close
to the given one that x solves.
"""

from collections.abc import Sequence

from reflsn.certificates.proof import Proof
from reflsn.exact.solver import optimise, prove
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.model.problem import Problem

Bounds = Sequence[tuple[Q | None, Q | None]]


def is_near_an_optimum(
    problem: Problem, proof: Proof, x: Sequence[Q], tol: Q, deadline: Deadline
) -> bool:
    """Whether some optimum is within tol·max(1, |xⱼ|) of x in every entry."""
    box = [(value - tol * max(ONE, abs(value)), value + tol * max(ONE, abs(value))) for value in x]
    if all(low <= best <= high for best, (low, high) in zip(proof.x, box)):
        return True
    return bool(_best_in(problem, box, deadline).objective == proof.objective)


def stretched_to(
    problem: Problem, x: Sequence[Q], tol: Q, deadline: Deadline
) -> tuple[Problem, Proof] | None:
    """The problem with just the bounds that x violates moved to x, and its answer.

    It is None if a bound would move further than rounding explains. An x that is optimal here has
    gained only by its violations, and hides no loss elsewhere behind that gain.
    """
    bounds = []
    for value, (lo, hi), (least, most) in zip(
        problem.line_values(x), problem.line_limits, _loosest_bounds(problem, x, tol)
    ):
        if (least is not None and value < least) or (most is not None and value > most):
            return None
        bounds.append(
            (None if lo is None else min(lo, value), None if hi is None else max(hi, value))
        )
    stretched = _with_bounds(problem, bounds)
    return stretched, prove(stretched, deadline)


def is_nearly_unbounded(problem: Problem, tol: Q, deadline: Deadline) -> bool:
    """Whether an infeasible problem is unbounded once its bounds move as rounding explains."""
    loosened = _with_bounds(problem, _loosest_bounds(problem, [ONE] * problem.n, tol))
    return optimise(loosened, deadline).status == "unbounded"


def _loosest_bounds(problem: Problem, x: Sequence[Q], tol: Q) -> Bounds:
    """Each bound of a column and then a row, moved outwards by as much as rounding explains.

    That is tol·max(1, |bound|), as for the claim `feasible`, but for a row of small entries no more
    than errors of tol in x can cause. Missing 10⁻⁷x ≥ 10⁻⁷ by 10⁻⁷ is no rounding error.
    """
    sizes = [ONE] * problem.n + [
        sum((abs(a) * max(ONE, abs(x[j])) for j, a in row), ZERO) or ONE for row in problem.rows
    ]

    def moved(bound: Q | None, size: Q, sign: int) -> Q | None:
        return None if bound is None else bound + sign * tol * max(abs(bound), min(ONE, size))

    return [
        (moved(lo, size, -1), moved(hi, size, 1))
        for (lo, hi), size in zip(problem.line_limits, sizes)
    ]


def _with_bounds(problem: Problem, bounds: Bounds) -> Problem:
    n, (lo, hi) = problem.n, zip(*bounds)
    return problem.replace_exact(lo=lo[:n], hi=hi[:n], row_lo=lo[n:], row_hi=hi[n:])


def _best_in(problem: Problem, box: Sequence[tuple[Q, Q]], deadline: Deadline) -> Proof:
    inside = problem.replace_exact(
        lo=[low if lo is None else max(lo, low) for lo, (low, _) in zip(problem.lo, box)],
        hi=[high if hi is None else min(hi, high) for hi, (_, high) in zip(problem.hi, box)],
    )
    return optimise(inside, deadline)
