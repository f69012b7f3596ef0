"""Exact projections of a solver's vectors, which mostly miss their set by a rounding error."""

from collections.abc import Sequence

from gmpy2 import mpq

from reflsn.certificates.proof import Proof
from reflsn.exact.diagnosis.shifts import minimise_near
from reflsn.exact.face import optimal_face
from reflsn.exact.queries import nearest_optimum
from reflsn.exact.workspace import Workspace
from reflsn.grading import measures
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import Q, exact
from reflsn.model.problem import Problem
from reflsn.model.sparse import identity

# A hint in doubles cannot see a smaller violation, and exact pivots alone can then take minutes. So
# the program is magnified around the point.
_UNSEEN = mpq(1, 10**7)


def nearest_point(
    region: Problem, point: Sequence[Q], deadline: Deadline, counted: tuple[int, ...] | None = None
) -> list[Q]:
    """The projection on a region with no objective, by the distance in the columns `counted`."""
    if (worst := measures.worst(measures.violations(region, point))) is None:
        return list(point)
    if counted is None and (size := exact(worst.amount)) < _UNSEEN:
        distance = region.replace_exact(hessian=identity(region.n))
        return minimise_near(distance, point, size, Workspace(deadline))
    return nearest_optimum(region, Proof("optimal", norm_over=counted), point, deadline)


def nearest_in_optimal_set(
    problem: Problem, proof: Proof, x: Sequence[Q], deadline: Deadline
) -> list[Q]:
    if not problem.is_lp and proof.epsilon is None:  # P is definite, so there is one optimum.
        return list(proof.x)
    return nearest_point(optimal_face(problem, proof, deadline), x, deadline, proof.norm_over)
