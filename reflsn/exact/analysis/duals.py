"""The set of all optimal duals, and its point of least norm."""

from collections.abc import Sequence
from dataclasses import replace

from reflsn.certificates.checker import check_some_optimum
from reflsn.certificates.proof import LeastNormDual, Proof
from reflsn.exact.least_norm import minimise_norm
from reflsn.exact.parts import point_of_face
from reflsn.exact.solver import checked
from reflsn.exact.workspace import Workspace
from reflsn.model.numbers import ZERO, Q, coincide
from reflsn.model.problem import Problem


def dual_face(problem: Problem, x: Sequence[Q]) -> Problem:
    """A program with no objective, whose feasible points are the optimal duals of a minimisation.

    Its column i is the multiplier yᵢ. Its row j is (Aᵀy)ⱼ, which is gⱼ less the reduced cost zⱼ,
    for the gradient g at the optimum x. Each multiplier in y and z may be positive only where x is
    at the lower bound, and negative only where it is at the upper. Each optimum gives this set.
    """
    n, gradient = problem.n, problem.gradient(x)
    values = problem.line_values(x)
    at_lower = list(map(coincide, values, problem.lo + problem.row_lo))
    at_upper = list(map(coincide, values, problem.hi + problem.row_hi))
    # A fixed column's row has no limit. Without its entries, it ties no multipliers together.
    rows = [() if at_lower[j] and at_upper[j] else row for j, row in enumerate(problem.columns)]
    return Problem.from_exact(
        [ZERO] * problem.m,
        rows,
        row_lo=[None if active else g for g, active in zip(gradient, at_lower)],
        row_hi=[None if active else g for g, active in zip(gradient, at_upper)],
        lo=[None if active else ZERO for active in at_upper[n:]],
        hi=[None if active else ZERO for active in at_lower[n:]],
    )


def with_least_norm_dual(
    problem: Problem, proof: Proof, work: Workspace, rows: tuple[int, ...] | None = None
) -> Proof:
    """A checked proof of an optimum, with the optimal dual of least norm in place of its own.

    `rows` lists those that count in the norm. The multipliers that prove the least norm on the
    dual face belong to its rows, which are the model's columns. They are the evidence.
    """
    work.deadline.report("finding the dual of least norm")
    face = dual_face(problem.minimizing(), proof.x)
    dual, direction = minimise_norm(face, point_of_face(face, proof.dual, work), rows)
    proof = replace(proof, dual=dual, least_norm_dual=LeastNormDual(direction, rows))
    # The rest of the proof does not mention the dual, and has been checked.
    checked(problem, proof, work, check_some_optimum)
    return proof
