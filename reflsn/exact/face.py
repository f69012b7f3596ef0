"""The set of all optima, as the feasible set of another program."""

from collections.abc import Sequence

from reflsn.certificates.proof import Proof
from reflsn.exact.workspace import Work, Workspace
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.numbers import ONE, ZERO, Q, coincide
from reflsn.model.problem import Problem
from reflsn.model.sparse import ReducedCosts, multiply, reduced_costs


def optimal_costs(problem: Problem, proof: Proof, deadline: Deadline) -> ReducedCosts:
    """The reduced costs of a minimisation under the proof's dual, the same at every optimum."""
    return reduced_costs(problem.columns, problem.c, proof.dual, problem.hessian, proof.x, deadline)


def optimal_face(
    problem: Problem,
    proof: Proof,
    work: Work = NEVER,
    reduced: ReducedCosts | None = None,
    *,
    relative: bool = False,
) -> Problem:
    """A program with no objective and the same columns, whose feasible points are the optima.

    The dual of `proof` serves every optimum, so a line whose reduced cost is not 0 is at its bound
    in all of them. They also share Px.

    The rows of `curved_rows` follow the model's own. With `relative` they are held at 0 and stand
    for the change in Px, which spares reducing its long fractions.
    """
    problem, work = problem.minimizing(), Workspace.of(work)
    n, deadline = problem.n, work.deadline
    reduced = reduced or optimal_costs(problem, proof, deadline)
    lo, hi = list(problem.lo + problem.row_lo), list(problem.hi + problem.row_hi)
    for k, cost in enumerate(reduced[0]):
        if cost:
            lo[k] = hi[k] = lo[k] if cost > ZERO else hi[k]
    extra = tuple(problem.hessian[j] for j in curved_rows(problem, work))
    levels = [ZERO] * len(extra) if relative else multiply(extra, proof.x, deadline)
    return problem.replace_exact(
        c=[ZERO] * n,
        hessian=(),
        offset=ZERO,
        rows=problem.rows + extra if extra else problem.rows,
        row_names=None if extra else problem.row_names,
        row_lo=lo[n:] + levels,
        row_hi=hi[n:] + levels,
        lo=lo[:n],
        hi=hi[:n],
    )


def curved_rows(problem: Problem, work: Work) -> tuple[int, ...]:
    """Rows of a minimisation's P that span the others."""
    return () if problem.is_lp else Workspace.of(work).inertia(problem).pivots


def is_definite(problem: Problem, work: Work) -> bool:
    return not problem.is_lp and len(curved_rows(problem, work)) == problem.n


def boxed_cone(problem: Problem, x: Sequence[Q], costs: Sequence[Q]) -> Problem:
    """Minimise `costs` over the directions, in a unit box, in which a feasible x can move.

    The value is 0 exactly when x minimises those costs. Then the direction 0 is optimal and touches
    no side of the box, so this LP's duals are complementary to the constraints active at x alone.
    """
    values = problem.line_values(x)
    lo = [ZERO if coincide(v, b) else -ONE for v, b in zip(values, problem.lo + problem.row_lo)]
    hi = [ZERO if coincide(v, b) else ONE for v, b in zip(values, problem.hi + problem.row_hi)]
    n = problem.n
    return Problem.from_exact(costs, problem.rows, lo[n:], hi[n:], lo[:n], hi[:n])


def recession(problem: Problem, work: Work) -> Problem:
    """Minimise cd over the directions d in a unit box that keep feasibility and have Pd = 0.

    A feasible minimisation is unbounded exactly when the value is negative, and d is then a ray.
    """
    curved = tuple(problem.hessian[j] for j in curved_rows(problem, work))
    return Problem.from_exact(
        problem.c,
        problem.rows + curved,
        [None if bound is None else ZERO for bound in problem.row_lo] + [ZERO] * len(curved),
        [None if bound is None else ZERO for bound in problem.row_hi] + [ZERO] * len(curved),
        [-ONE if bound is None else ZERO for bound in problem.lo],
        [ONE if bound is None else ZERO for bound in problem.hi],
    )
