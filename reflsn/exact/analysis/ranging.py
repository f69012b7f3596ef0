"""The four kinds of range, each as a question about the optima or about the optimal duals.

docs/duals.md defines them. None depends on a basis.
"""

from collections.abc import Generator, Sequence
from dataclasses import replace
from typing import NamedTuple

from reflsn.certificates.proof import Proof
from reflsn.exact.analysis.duals import dual_face
from reflsn.exact.analysis.optimal_set import optimal_set
from reflsn.exact.analysis.polyhedron import DOWN, UP, Polyhedron
from reflsn.exact.face import optimal_face
from reflsn.exact.workspace import Workspace
from reflsn.model.lazy import cached_property
from reflsn.model.numbers import ZERO, Q
from reflsn.model.problem import Problem

_WAYS = (DOWN, UP)


class Wanted(NamedTuple):
    """The columns and rows to range, by position. `sensitivity` adds costs and shifts."""

    columns: Sequence[int]
    rows: Sequence[int]
    sensitivity: bool

    @property
    def total(self) -> int:
        return (len(self.columns) + len(self.rows)) * (2 if self.sensitivity else 1)


class Finding(NamedTuple):
    """One proved range: "value" or "cost" of a column, or "dual" or "shift" of a row.

    It is in the model's own signs, and None is an infinite end.
    """

    kind: str
    position: int
    lo: Q | None
    hi: Q | None

    def negated(self) -> "Finding":
        lo, hi = (None if end is None else -end for end in (self.hi, self.lo))
        return self._replace(lo=lo, hi=hi)


def findings(
    problem: Problem, proof: Proof, wanted: Wanted, work: Workspace
) -> Generator[Finding, None, None]:
    """Each range as it is proved, given a checked proof of an optimum."""
    ranging = _Ranging(problem, proof, work)
    if wanted.columns:
        yield from map(ranging.value, ranging.optima.in_good_order(wanted.columns))
    if wanted.rows:
        yield from map(ranging.dual, ranging.duals.in_good_order(wanted.rows))
    if wanted.sensitivity:
        yield from map(ranging.cost, wanted.columns)
        yield from map(ranging.shift, wanted.rows)


class _Ranging:
    def __init__(self, problem: Problem, proof: Proof, work: Workspace) -> None:
        self._model, self._proof, self._work = problem, proof, work
        self._problem = problem.minimizing()

    @cached_property
    def optima(self) -> Polyhedron:
        face = optimal_set(self._model, self._proof, self._work)
        return Polyhedron(face, self._proof.x, self._work)

    @cached_property
    def duals(self) -> Polyhedron:
        return Polyhedron(dual_face(self._problem, self._proof.x), self._proof.dual, self._work)

    def value(self, j: int) -> Finding:
        return Finding("value", j, *(self.optima.end(j, way).value for way in _WAYS))

    def dual(self, i: int) -> Finding:
        return self._in_own_signs("dual", i, *(self.duals.end(i, way).value for way in _WAYS))

    def cost(self, j: int) -> Finding:
        """x stays optimal while some dual fits it. The limits of the dual face's row j are cⱼ."""
        changes = (self.duals.shift(self._problem.m + j, way) for way in _WAYS)
        ends = (None if change is None else self._problem.c[j] + change for change in changes)
        return self._in_own_signs("cost", j, *ends)

    def shift(self, i: int) -> Finding:
        return Finding("shift", i, *(self._shift(i, way) for way in _WAYS))

    def _shift(self, i: int, way: int) -> Q | None:
        """The optimal value's slope on this side is that end of the dual's range.

        Take a dual y that attains it. The slope lasts while y stays optimal, that is while some
        feasible point is complementary to y. An infinite slope means that there is no such move.
        """
        slope, changes = self.duals.end(i, way)
        if slope is None:
            return ZERO
        line, dual = self._problem.n + i, self._proof.dual
        if slope == dual[i]:
            return self.optima.shift(line, way)
        attaining = replace(self._proof, dual=[changes.get(k, y) for k, y in enumerate(dual)])
        return self.optima.shift(line, way, optimal_face(self._problem, attaining, self._work))

    def _in_own_signs(self, kind: str, position: int, lo: Q | None, hi: Q | None) -> Finding:
        found = Finding(kind, position, lo, hi)
        return found.negated() if self._model.maximize else found
