"""Solve an LP from the basis of an earlier one with the same matrix."""

from reflsn.exact.active_set import Ending, OutOfPivotsError, pivot_to_the_end
from reflsn.exact.hints.floats import Vertex
from reflsn.exact.point import Iterate
from reflsn.exact.search import needs_no_solver, search
from reflsn.model.numbers import coincide
from reflsn.model.problem import Problem

# A round trip to HiGHS, with the exact solution of its basis, costs about this many exact pivots.
_FEW_PIVOTS = 12


def search_from(earlier: Iterate, problem: Problem) -> Ending:
    """Minimise an LP for which the earlier point is feasible. That point is left as it is."""
    point = Iterate(problem, (), earlier.values, earlier.work)
    point.basis, point.columns = earlier.basis.copy(), earlier.columns
    if not point.work.hints or needs_no_solver(problem):
        return pivot_to_the_end(point)
    try:
        return pivot_to_the_end(point, _FEW_PIVOTS)
    except OutOfPivotsError:
        return _by_hint(point) or search(problem, point.work)


def _by_hint(point: Iterate) -> Ending | None:
    """The optimum, if HiGHS's simplex method finds it from the point's basis."""
    from reflsn.exact.hints.lp_basis import guess_vertex, propose_vertex
    from reflsn.exact.hints.rounding import rounded_program

    upper = frozenset(k for k in point.nonbasic() if coincide(point.values[k], point.hi[k]))
    start = Vertex(sorted(point.basic), upper)
    if vertex := propose_vertex(rounded_program(point.problem), point.deadline, start):
        guess, optimal = guess_vertex(point, vertex)
        if guess and optimal:
            return Ending("optimal", guess)
    return None
