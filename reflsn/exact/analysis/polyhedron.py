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
from reflsn.exact.face import boxed_cone
from reflsn.exact.parts import connected_parts, moving_lines, point_of_face
from reflsn.exact.point import Iterate
from reflsn.exact.search import search
from reflsn.exact.solver import checked, proof_of
from reflsn.exact.warm_start import WarmSearch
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
        self._values, self._solver = region.line_values(x), _Solver(work)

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
            ending = self._solver.maximise(_with_limits(region, lo, hi), {k: way}, self._vertex)
            farthest = ending.point.values[k] if ending.status == "optimal" else None
        return None if farthest is None else farthest - behind

    @cached_property
    def _vertex(self) -> Iterate:
        """A start for the LPs of `shift`. A vertex has shorter numbers than other points."""
        x = self._solver.maximise(self.region, {}).point.x if self._part_of else self.x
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
        if not self._is_tight and (tightened := _tightened(region, self._x, self._work)):
            return Polyhedron(tightened, self._x, self._work, is_tight=True)
        return _Walk(region, self._x, self._work)


class _Walk:
    """A series of LPs over one polyhedron, with the ends that their answers have shown."""

    def __init__(self, region: Problem, x: Sequence[Q], work: Workspace) -> None:
        self._region, self._solver = region, _Solver(work)
        self._ends: dict[tuple[int, int], End] = {}
        self._last: Iterate | None = None
        limits = {DOWN: region.lo + region.row_lo, UP: region.hi + region.row_hi}
        self._unreached = {
            (k, way): limit
            for way, side in limits.items()
            for k, limit in enumerate(side)
            if limit is not None
        }
        self._note_bounds_reached(region.line_values(x), {})

    def end(self, k: int, way: int) -> End:
        if (k, way) in self._ends:
            return self._ends[k, way]
        ending = self._solver.maximise(self._region, {k: way}, self._last)
        self._last = point = ending.point
        changes = dict(enumerate(point.x))
        self._note_bounds_reached(point.values, changes)
        if ending.status == "optimal":
            self._ends[k, way] = End(point.values[k], changes)
        else:
            for line, move in enumerate(self._region.line_values(ending.ray)):
                if move:
                    self._ends[line, UP if move > 0 else DOWN] = End(None, {})
        return self._ends[k, way]

    def _note_bounds_reached(self, values: Sequence[Q], changes: Mapping[int, Q]) -> None:
        for end in [end for end, limit in self._unreached.items() if values[end[0]] == limit]:
            self._ends[end] = End(self._unreached.pop(end), changes)


class _Solver:
    """Solves a series of LPs that have feasible points, and checks each answer."""

    def __init__(self, work: Workspace) -> None:
        self._work, self._warm = work, WarmSearch()

    def maximise(
        self, region: Problem, weights: Mapping[int, int], start: Iterate | None = None
    ) -> Ending:
        """The objective is a weighted sum of lines."""
        costs = [ZERO] * region.n
        for k, weight in weights.items():
            for j, entry in region.rows[k - region.n] if k >= region.n else ((k, 1),):
                costs[j] -= weight * entry
        problem = region.replace_exact(c=costs)
        ending = self._warm.search(problem, start) if start else search(problem, self._work)
        checked(problem, proof_of(problem, ending), self._work, check_some_optimum)
        # The checker has seen x alone, so the rows' values must follow from it.
        point = ending.point
        if ending.status == "infeasible" or point.values != problem.line_values(point.x):
            raise _fault("a point of the polyhedron was lost")
        return ending


def _tightened(region: Problem, x: Sequence[Q], work: Workspace) -> Problem | None:
    """The region with each bound that is active everywhere made an equality, or None if none is.

    Over the directions in which x can move, an LP maximises the total slack of the bounds that no
    direction so far has left. If that is 0, they all stay active. Otherwise fewer of them remain.
    """
    values = region.line_values(x)
    lo, hi = [*region.lo, *region.row_lo], [*region.hi, *region.row_hi]
    inward = {
        k: UP if coincide(value, lo[k]) else DOWN
        for k, value in enumerate(values)
        if coincide(value, lo[k]) != coincide(value, hi[k])
    }
    cone, solver, direction = boxed_cone(region, x, region.c), _Solver(work), None
    while inward:
        direction = solver.maximise(cone, inward, direction).point
        staying = {k: way for k, way in inward.items() if not direction.values[k]}
        if staying == inward:
            for k in staying:
                lo[k] = hi[k] = values[k]
            return _with_limits(region, lo, hi)
        inward = staying
    return None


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
