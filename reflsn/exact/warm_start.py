"""Solve an LP from the basis of an earlier one with the same matrix."""

from reflsn.exact.active_set import Ending, OutOfPivotsError, pivot_to_the_end
from reflsn.exact.hints.floats import Vertex
from reflsn.exact.point import Iterate
from reflsn.exact.search import is_small, search
from reflsn.model.numbers import coincide
from reflsn.model.problem import Problem

# A round trip to HiGHS, with the exact solution of its basis, costs about this many exact pivots.
_FEW_PIVOTS = 12


def search_from(earlier: Iterate, problem: Problem) -> Ending:
    """Minimise an LP for which the earlier point is feasible. That point is left as it is."""
    point = Iterate(problem, (), earlier.values, earlier.work)
    point.basis, point.columns = earlier.basis.copy(), earlier.columns
    if not point.work.hints or is_small(problem, point.work):
        return pivot_to_the_end(point)
    try:
        return pivot_to_the_end(point, _FEW_PIVOTS)
    except OutOfPivotsError:
        return _by_hint(point) or search(problem, point.work)


def _by_hint(point: Iterate) -> Ending | None:
    """The optimum, if HiGHS's simplex method finds it from the point's basis."""
    from reflsn.exact.hints.lp_basis import guess_vertex

    upper = frozenset(k for k in point.nonbasic() if coincide(point.values[k], point.hi[k]))
    guess, optimal = guess_vertex(point, Vertex(sorted(point.basic), upper))
    return Ending("optimal", guess) if guess and optimal else None
