"""The values of a model's auxiliary columns, for a point that gives the others alone."""

from collections.abc import Mapping

from reflsn.certificates.repair import Repair, by_name
from reflsn.exact.diagnosis.shifts import least_total_shift
from reflsn.exact.solver import optimise
from reflsn.exact.workspace import Workspace
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ZERO, Q
from reflsn.model.problem import Problem


def best_completion(
    problem: Problem, given: Mapping[int, Q], tol: Q, deadline: Deadline
) -> list[Q]:
    """A whole point from some of its columns: the others miss the rows least, and then do best.

    If they can miss each row by no more than `tol` allows, they do. The least total alone might put
    a miss that is small beside one row's limit on another row, where it counts.
    """
    lo, hi = (
        [given.get(j, end) for j, end in enumerate(side)] for side in (problem.lo, problem.hi)
    )
    fixed, work = problem.replace_exact(lo=lo, hi=hi), Workspace(deadline)
    start = least_total_shift(fixed, tol, work) or least_total_shift(fixed, None, work)
    if start is None:  # The bounds of one of the other columns cross.
        return [given.get(j, ZERO) for j in range(problem.n)]
    met = Repair(rows=by_name(fixed.row_names, start[1])).apply(fixed)
    return list(optimise(met, work).x)
