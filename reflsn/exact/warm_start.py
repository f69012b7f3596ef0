"""Solve an LP from the basis of an earlier one."""

from itertools import compress, count

from reflsn.exact.active_set import Ending, OutOfPivotsError, pivot_to_the_end
from reflsn.exact.basis import independent_lines
from reflsn.exact.face import recession
from reflsn.exact.hints.floats import Vertex
from reflsn.exact.point import Iterate
from reflsn.exact.search import is_small, search
from reflsn.exact.workspace import Workspace
from reflsn.model.numbers import coincide
from reflsn.model.problem import Problem
from reflsn.model.sparse import dot

# A round trip to HiGHS, with the exact solution of its basis, costs as much as this many exact
# pivots: the fewest where the numbers are long, and the most where they are short.
_FEWEST_PIVOTS, _MOST_PIVOTS = 3, 12


class WarmSearch:
    """For a series of similar LPs. Each gets a few exact pivots, and if need be a basis from HiGHS.

    The allowance of pivots is halved when it was not enough, and grows again when it was.
    """

    def __init__(self) -> None:
        self._pivots = _MOST_PIVOTS

    def search(self, problem: Problem, earlier: Iterate) -> Ending:
        """Minimise an LP for which the earlier point is feasible. That point is left as it is."""
        work = earlier.work
        point = Iterate(problem, (), earlier.values, work)
        point.basis, point.columns = earlier.basis.copy(), earlier.columns
        if not work.hints or is_small(problem, work):
            return pivot_to_the_end(point)
        try:
            ending = pivot_to_the_end(point, self._pivots)
        except OutOfPivotsError:
            self._pivots = max(self._pivots // 2, _FEWEST_PIVOTS)
            hinted = _optimum_by_hint(point, vertex_of(point))
            return hinted or _ray(point) or search(problem, work, point)
        self._pivots = min(self._pivots + 2, _MOST_PIVOTS)
        return ending


def search_from_basis(problem: Problem, start: Vertex, work: Workspace) -> Ending:
    """Minimise an LP from any basis, which may be singular, of the wrong size or infeasible."""
    point = Iterate.cold(problem, work).at_vertex(start.basic, start.upper)
    if not work.hints or is_small(problem, work):
        point.restore()
        return pivot_to_the_end(point)
    if len(start.basic) != problem.m:
        basic = independent_lines(point.columns, problem.m, set(start.basic), work.deadline)
        start = Vertex(basic, start.upper)
    return _optimum_by_hint(point, start) or search(problem, work)


def vertex_of(point: Iterate) -> Vertex:
    at_upper = compress(count(), map(coincide, point.values, point.hi))
    return Vertex(sorted(point.basic), frozenset(at_upper).difference(point.basic))


def _optimum_by_hint(point: Iterate, start: Vertex) -> Ending | None:
    """The optimum, if HiGHS's simplex method finds it from that basis."""
    from reflsn.exact.hints.lp_basis import guess_vertex

    guess, optimal = guess_vertex(point, start)
    return Ending("optimal", guess) if guess and optimal else None


def _ray(point: Iterate) -> Ending | None:
    ray = search(recession(point.problem, point.work), point.work).point.x
    return Ending("unbounded", point, ray) if dot(point.problem.c, ray) < 0 else None
