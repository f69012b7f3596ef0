"""How far each column and row can go within a polyhedron.

An end of a range is the optimum of an LP, but most ends need no LP of their own:

- A column that the equalities determine has one value, by the checker's own elimination.
- The other columns fall into independent parts, each with small LPs of its own.
- A few LPs find the inequalities that hold with equality everywhere, which splits a part further.
- Each optimum on the way shows which other lines reach their bounds.

Every LP starts from the basis of the one before, and its answer passes the checker.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from reflsn.certificates.checker import check_some_optimum
from reflsn.certificates.rank import undetermined
from reflsn.exact.active_set import Ending
from reflsn.exact.parts import connected_parts, moving_lines, point_of_face
from reflsn.exact.point import Iterate
from reflsn.exact.search import search
from reflsn.exact.solver import checked, proof_of
from reflsn.exact.warm_start import search_from
from reflsn.exact.workspace import Workspace
from reflsn.model.errors import CertificateError
from reflsn.model.lazy import cached_property
from reflsn.model.numbers import ZERO, Q, coincide
from reflsn.model.problem import Problem
from reflsn.model.sparse import moved, multiply, restricted

DOWN, UP = -1, 1


class End(NamedTuple):
    """A line's least or greatest value, or None if there is none.

    `changes` holds the columns to change in the polyhedron's given point so as to attain it.
    """

    value: Q | None
    changes: Mapping[int, Q]


class Polyhedron:
    """The feasible set of an LP with no objective, of which x is one point.

    `is_tight` says that no inequality holds with equality at every point.
    """

    def __init__(
        self, region: Problem, x: Sequence[Q], work: Workspace, *, is_tight: bool = False
    ) -> None:
        self.region, self.x, self._work, self._is_tight = region, x, work, is_tight
        self._values = region.line_values(x)

    def end(self, k: int, way: int) -> End:
        """The end of line k's range that lies `DOWN` or `UP`."""
        if k not in self._part_of:
            return End(self._values[k], {})
        return self._part_of[k].end(k, way)

    def in_good_order(self, lines: Iterable[int]) -> list[int]:
        """The lines that have one value for certain, and then the others part by part."""
        place = {k: count for count, k in enumerate(self._part_of)}
        return sorted(lines, key=lambda k: place.get(k, -1))

    def shift(self, k: int, way: int, face: Problem | None = None) -> Q | None:
        """How far both limits of line k can move together before no point is left, or None.

        Moving up, they keep a point until the lower limit passes the greatest value that the line
        can take without them. `face` stands in for the region, from which it may differ in its
        limits alone, provided that it holds the whole region.
        """
        region = face or self.region
        lo, hi = [*region.lo, *region.row_lo], [*region.hi, *region.row_hi]
        behind, ahead = (lo[k], hi[k]) if way == UP else (hi[k], lo[k])
        if behind is None:
            return None
        if ahead is None and face is None:
            farthest = self.end(k, way).value
        else:
            lo[k] = hi[k] = None
            ending = _solved(_with_limits(region, lo, hi), {k: way}, self._work, self._vertex)
            farthest = ending.point.values[k] if ending.status == "optimal" else None
        return None if farthest is None else farthest - behind

    @cached_property
    def _vertex(self) -> Iterate:
        """A start for the LPs of `shift`. A vertex has shorter numbers than other points."""
        x = _solved(self.region, {}, self._work).point.x if self._part_of else self.x
        return point_of_face(self.region, x, self._work)

    @cached_property
    def _part_of(self) -> dict[int, "_Part"]:
        """The part of each line that holds a column which may move."""
        region = self.region
        point = point_of_face(region, self.x, self._work)
        moving = moving_lines(point)
        _check_determined(point, moving)
        parts = (
            _Part(region, self._values, columns, rows, self._work, self._is_tight)
            for columns, rows in connected_parts(region, moving)
        )
        return {k: part for part in parts for k in part.place}


class _Part:
    """Some columns of a polyhedron with all their rows, in which no other column can move."""

    def __init__(
        self,
        whole: Problem,
        values: Sequence[Q],
        columns: list[int],
        rows: list[int],
        work: Workspace,
        is_tight: bool,
    ) -> None:
        self._whole, self._columns, self._rows = whole, columns, rows
        self._work, self._is_tight = work, is_tight
        lines = columns + [whole.n + i for i in rows]
        self.place = {line: k for k, line in enumerate(lines)}
        self._x = [values[j] for j in columns]
        self._matrix = restricted((whole.rows[i] for i in rows), columns)
        own = self._x + multiply(self._matrix, self._x)
        # What the other columns add to each line.
        self._constants = [values[line] - value for line, value in zip(lines, own)]

    def end(self, line: int, way: int) -> End:
        k = self.place[line]
        value, changes = self._solver.end(k, way)
        value = None if value is None else value + self._constants[k]
        return End(value, {self._columns[j]: new for j, new in changes.items()})

    @cached_property
    def _solver(self) -> "Polyhedron | _Walk":
        whole, columns, rows = self._whole, self._columns, self._rows
        back = [-constant for constant in self._constants[len(columns) :]]
        region = Problem.from_exact(
            [ZERO] * len(columns),
            self._matrix,
            moved((whole.row_lo[i] for i in rows), back),
            moved((whole.row_hi[i] for i in rows), back),
            [whole.lo[j] for j in columns],
            [whole.hi[j] for j in columns],
        )
        walk = _Walk(region, self._x, self._work)
        tightened = None if self._is_tight else walk.tightened()
        return Polyhedron(tightened, self._x, self._work, is_tight=True) if tightened else walk


class _Walk:
    """A series of LPs over one polyhedron, with the ends that their answers have shown."""

    def __init__(self, region: Problem, x: Sequence[Q], work: Workspace) -> None:
        self._region, self._work = region, work
        self._limits = {DOWN: region.lo + region.row_lo, UP: region.hi + region.row_hi}
        self._ends: dict[tuple[int, int], End] = {}
        self._last: Iterate | None = None
        self._given = region.line_values(x)
        self._note_bounds_reached(self._given, {})

    def end(self, k: int, way: int) -> End:
        if (k, way) not in self._ends:
            ending = self._maximise({k: way})
            if ending.status == "optimal":
                self._ends[k, way] = End(ending.point.values[k], dict(enumerate(ending.point.x)))
        return self._ends[k, way]

    def tightened(self) -> Problem | None:
        """The region with each bound that holds everywhere made an equality, or None if none does.

        The LP maximises the total slack of the bounds that have been active at every point so far.
        If that is 0 they all stay active. Otherwise there are fewer of them for the next LP.
        """
        given, lo, hi = self._given, list(self._limits[DOWN]), list(self._limits[UP])
        inward = {
            k: UP if coincide(value, lo[k]) else DOWN
            for k, value in enumerate(given)
            if coincide(value, lo[k]) != coincide(value, hi[k])
        }
        while inward:
            ending = self._maximise(inward)
            left = {k for k in inward if ending.point.values[k] != given[k]}
            if ending.status == "unbounded":
                left.update(
                    k for k, move in enumerate(self._region.line_values(ending.ray)) if move
                )
            if not left:
                for k in inward:
                    lo[k] = hi[k] = given[k]
                return _with_limits(self._region, lo, hi)
            inward = {k: way for k, way in inward.items() if k not in left}
        return None

    def _maximise(self, weights: Mapping[int, int]) -> Ending:
        ending = _solved(self._region, weights, self._work, self._last)
        self._last = point = ending.point
        self._note_bounds_reached(point.values, dict(enumerate(point.x)))
        if ending.status == "unbounded":
            for k, move in enumerate(self._region.line_values(ending.ray)):
                if move:
                    self._ends[k, UP if move > 0 else DOWN] = End(None, {})
        return ending

    def _note_bounds_reached(self, values: Sequence[Q], changes: Mapping[int, Q]) -> None:
        for way, limits in self._limits.items():
            for k, limit in enumerate(limits):
                if limit is not None and limit == values[k] and (k, way) not in self._ends:
                    self._ends[k, way] = End(limit, changes)


def _solved(
    region: Problem, weights: Mapping[int, int], work: Workspace, start: Iterate | None = None
) -> Ending:
    """Maximise a weighted sum of lines over a region that has a point, and check the answer."""
    costs = [ZERO] * region.n
    for k, weight in weights.items():
        for j, entry in region.rows[k - region.n] if k >= region.n else ((k, 1),):
            costs[j] -= weight * entry
    problem = region.replace_exact(c=costs)
    ending = search(problem, work) if start is None else search_from(start, problem)
    checked(problem, proof_of(problem, ending), work, check_some_optimum)
    # The checker has seen x, so the rows' values are to come from x as well.
    if ending.status == "infeasible" or ending.point.values != problem.line_values(ending.point.x):
        raise _fault("a point of the polyhedron was lost")
    return ending


def _check_determined(point: Iterate, moving: set[int]) -> None:
    """The equalities must leave no freedom to any column but the moving ones."""
    region, fixed = point.problem, point.fixed
    unknowns = [j for j in range(region.n) if not fixed[j]]
    equations = [
        tuple((j, value) for j, value in row if not fixed[j])
        for row, is_equality in zip(region.rows, fixed[region.n :])
        if is_equality
    ]
    still = [j for j in unknowns if j not in moving]
    if still and undetermined(equations, unknowns, still, point.deadline) is not None:
        raise _fault("a column that seemed determined is not")


def _with_limits(region: Problem, lo: Sequence[Q | None], hi: Sequence[Q | None]) -> Problem:
    n = region.n
    return region.replace_exact(lo=lo[:n], hi=hi[:n], row_lo=lo[n:], row_hi=hi[n:])


def _fault(what: str) -> CertificateError:
    return CertificateError(
        f"{what}, so no range is claimed. This is a fault in reflsn; "
        "please report it with the model."
    )
