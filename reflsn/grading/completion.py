"""The values of a model's auxiliary columns, for a point that gives the others alone."""

from collections.abc import Mapping

from reflsn.certificates.repair import Repair, by_name
from reflsn.exact.diagnosis.shifts import least_total_shift
from reflsn.exact.solver import optimise
from reflsn.exact.workspace import Workspace
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ZERO, Q
from reflsn.model.problem import Problem
from reflsn.model.sparse import moved, multiply, restricted


def best_completion(problem: Problem, given: Mapping[int, Q], deadline: Deadline) -> list[Q]:
    """A whole point from some of its columns: the others miss the rows least, and then do best."""
    x = [given.get(j, ZERO) for j in range(problem.n)]
    rest = [j for j in range(problem.n) if j not in given]
    back = [-value for value in multiply(problem.rows, x)]
    gradient = problem.gradient(x)
    lo, hi = ([side[j] for j in rest] for side in (problem.lo, problem.hi))
    fixed = Problem.from_exact(
        [gradient[j] for j in rest],
        restricted(problem.rows, rest),
        moved(problem.row_lo, back),
        moved(problem.row_hi, back),
        lo,
        hi,
        hessian=restricted((problem.hessian[j] for j in rest if problem.hessian), rest),
        maximize=problem.maximize,
    )
    if (start := least_total_shift(fixed, None, Workspace(deadline))) is not None:
        met = Repair(rows=by_name(fixed.row_names, start[1])).apply(fixed)
        for j, value in zip(rest, optimise(met, deadline).x):
            x[j] = value
    return x
