"""An LP's basis from HiGHS, mended by iterative refinement (Gleixner, Steffy and Wolter)."""

from collections.abc import Iterator, Sequence

import numpy as np
from gmpy2 import mpq

from reflsn.exact.hints.floats import FloatData, FloatMatrix, Vector, doubles
from reflsn.exact.hints.highs import Vertex, propose_vertex
from reflsn.exact.point import Iterate
from reflsn.model.numbers import ONE, ZERO, Q, log2

_ROUNDS = 12
_FAR = 1e9


def guess_vertex(cold: Iterate) -> tuple[Iterate | None, bool]:
    """The last basic point found, and whether it is exactly optimal."""
    deadline = cold.deadline
    matrix = FloatMatrix.of(cold.columns, cold.problem.m)
    costs = cold.gradient()
    programs = iter(
        [FloatData(doubles(costs), doubles(cold.lo, -np.inf), doubles(cold.hi, np.inf))]
    )
    point = vertex = None
    primal_zoom = dual_zoom = ONE
    for attempt in range(_ROUNDS):
        deadline.report("asking HiGHS for a basis" if vertex is None else "refining the basis")
        for data in programs:
            proposed = propose_vertex(matrix, data, deadline, vertex)
            if proposed is not None and proposed != vertex:
                break
        else:
            break
        deadline.report(f"solving basis {attempt + 1} exactly")
        point = _at(proposed, cold)
        point.restore()
        point.price_basis(costs)
        prices, scale = point.prices(costs)
        breaches = [point.values[k] - point.clipped(k) for k in point.violated(point.basic)]
        wrong_prices = [prices[k] / scale for k in point.mispriced(prices, point.nonbasic())]
        if not (breaches or wrong_prices):
            return point, True
        vertex = Vertex(sorted(point.basic), proposed.upper)
        # A side with no error keeps its zoom, or mending the other would undo it again.
        primal_zoom = _zoom(breaches) if breaches else primal_zoom
        dual_zoom = _zoom(wrong_prices) if wrong_prices else dual_zoom
        programs = _corrections(point, prices, scale, primal_zoom, dual_zoom)
    return point, False


def _zoom(errors: Sequence[Q]) -> Q:
    """A power of two that makes the largest error about 1."""
    return mpq(2) ** -max(map(log2, errors))


def _at(vertex: Vertex, cold: Iterate) -> Iterate:
    values = []
    for k, (lo, hi) in enumerate(zip(cold.lo, cold.hi)):
        bound = hi if lo is None or (hi is not None and k in vertex.upper) else lo
        values.append(ZERO if bound is None else bound)
    return Iterate(cold.problem, vertex.basic, values, cold.deadline)


def _corrections(
    point: Iterate, prices: Sequence[Q], scale: Q, primal_zoom: Q, dual_zoom: Q
) -> Iterator[FloatData]:
    """The same LP, seen from the point through a magnifying glass.

    A tiny price can call for a long move, which a magnified x cannot follow, and the same holds
    the other way round. So where magnifying both fails, each is tried alone.
    """
    for primal, dual in dict.fromkeys(
        [(primal_zoom, dual_zoom), (ONE, dual_zoom), (primal_zoom, ONE)]
    ):
        lo = _magnified(point.lo, point.values, primal, -np.inf)
        hi = _magnified(point.hi, point.values, primal, np.inf)
        factor = dual / scale
        costs = np.clip(doubles(price * factor for price in prices), -_FAR, _FAR)
        yield FloatData(
            np.where(lo == hi, 0, costs),
            np.where(lo < -_FAR, -np.inf, lo),
            np.where(hi > _FAR, np.inf, hi),
        )


def _magnified(bounds: Sequence[Q | None], origin: Sequence[Q], zoom: Q, missing: float) -> Vector:
    return doubles((b if b is None else (b - v) * zoom for b, v in zip(bounds, origin)), missing)
