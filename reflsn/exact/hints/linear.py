"""An LP's basis from HiGHS, mended by iterative refinement (Gleixner, Steffy and Wolter)."""

from collections.abc import Sequence

import numpy as np
from gmpy2 import mpq

from reflsn.exact.hints.floats import FloatData, FloatMatrix, doubles
from reflsn.exact.hints.highs import Vertex, propose_vertex
from reflsn.exact.iterate import Iterate
from reflsn.model.numbers import ONE, ZERO, Q, log2

_ROUNDS = 8
_FAR = 1e9


def guess_vertex(cold: Iterate) -> tuple[Iterate, bool] | None:
    """The best basic point found, and whether it is exactly optimal."""
    deadline = cold.deadline
    matrix = FloatMatrix.of(cold.columns, cold.problem.m)
    costs = cold.gradient()
    data = FloatData(doubles(costs), doubles(cold.lo, -np.inf), doubles(cold.hi, np.inf))
    best = None
    vertex = None
    for attempt in range(_ROUNDS):
        deadline.report("asking HiGHS for a basis" if vertex is None else "refining the basis")
        proposed = propose_vertex(matrix, data, deadline, vertex)
        if proposed is None or proposed == vertex:
            break
        deadline.report(f"solving basis {attempt + 1} exactly")
        point = _at(proposed, cold)
        point.restore()
        point.price_basis(costs)
        prices, scale = point.prices(costs)
        violated, improving = point.violated(point.basic), point.mispriced(prices, point.nonbasic())
        best = point, not (violated or improving)
        if best[1]:
            break
        vertex = Vertex(sorted(point.basic), proposed.upper)
        primal_zoom = zoom([point.values[k] - point.clipped(k) for k in violated])
        dual_zoom = zoom([prices[k] for k in improving]) if improving else 1 / scale
        data = _correction(point, primal_zoom, [price * dual_zoom for price in prices])
    return best


def zoom(errors: Sequence[Q]) -> Q:
    """A power of two that makes the largest error about 1."""
    return mpq(2) ** -max(map(log2, errors)) if errors else ONE


def _at(vertex: Vertex, cold: Iterate) -> Iterate:
    values = []
    for k, (lo, hi) in enumerate(zip(cold.lo, cold.hi)):
        bound = hi if lo is None or (hi is not None and k in vertex.upper) else lo
        values.append(ZERO if bound is None else bound)
    return Iterate(cold.problem, vertex.basic, values, cold.deadline)


def _correction(point: Iterate, scale: Q, costs: Sequence[Q]) -> FloatData:
    """The same LP, seen from the point through a magnifying glass."""
    lo = doubles(
        (b if b is None else (b - v) * scale for b, v in zip(point.lo, point.values)), -np.inf
    )
    hi = doubles(
        (b if b is None else (b - v) * scale for b, v in zip(point.hi, point.values)), np.inf
    )
    return FloatData(
        np.where(lo == hi, 0, np.clip(doubles(costs), -_FAR, _FAR)),
        np.where(lo < -_FAR, -np.inf, lo),
        np.where(hi > _FAR, np.inf, hi),
    )
