"""Find some optimum of a convex minimisation, or show that there is none."""

from reflsn.exact.iterate import Iterate
from reflsn.exact.pivoting import Outcome, pivot_to_the_end
from reflsn.model.deadline import Deadline
from reflsn.model.problem import Problem


def search(
    problem: Problem, deadline: Deadline, hints: bool, start: Iterate | None = None
) -> Outcome:
    return pivot_to_the_end(start or Iterate.cold(problem, deadline))
