"""What can move on a face of a polyhedron, and the independent parts into which that falls."""

import random
from collections.abc import Iterator, Sequence

from gmpy2 import mpq

from reflsn.exact.basis import independent_lines
from reflsn.exact.point import Iterate
from reflsn.exact.workspace import Workspace
from reflsn.model.numbers import ZERO, Q
from reflsn.model.problem import Problem


def point_of_face(face: Problem, x: Sequence[Q], work: Workspace) -> Iterate:
    """A feasible x, with a basis that holds as many lines that are not fixed as can be."""
    point = Iterate(face, (), face.line_values(x), work)
    unfixed = {k for k, fixed in enumerate(point.fixed) if not fixed}
    point.rebase(independent_lines(point.columns, face.m, unfixed, work.deadline))
    return point


def moving_lines(point: Iterate) -> set[int]:
    """The nonbasic lines that are not fixed, and the basic lines that they move.

    One random mix of the former finds the latter, but for a chance of 2⁻⁹⁶ a line. A miss would
    make the checker reject the proof.
    """
    members = point.basis.members
    fixed = point.fixed
    movable = [k for k in point.nonbasic() if not fixed[k]]
    if not movable:
        return set()
    chance = random.Random(len(movable))
    mix = [ZERO] * point.problem.m
    for k in movable:
        weight = mpq(chance.getrandbits(96) + 1)
        for i, value in point.columns[k]:
            mix[i] += weight * value
    return {*movable, *(k for k, move in zip(members, point.basis.solve(mix)) if move)}


def connected_parts(face: Problem, moving: set[int]) -> Iterator[tuple[list[int], list[int]]]:
    """The columns and rows of each connected set of moving columns."""
    unseen = {j for j in moving if j < face.n}
    while unseen:
        columns = [unseen.pop()]
        rows: set[int] = set()
        for j in columns:
            for i, _ in face.columns[j]:
                if i not in rows:
                    rows.add(i)
                    reached = [k for k, _ in face.rows[i] if k in unseen]
                    unseen.difference_update(reached)
                    columns += reached
        yield sorted(columns), sorted(rows)
