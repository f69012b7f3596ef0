"""An LP's basis from HiGHS, mended by iterative refinement (Gleixner, Steffy and Wolter)."""

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from math import inf

from gmpy2 import mpq

from reflsn.exact.hints.floats import FloatMatrix, FloatProgram, Vertex
from reflsn.exact.hints.highs import OUT_OF_PIVOTS, by_interior_point, by_simplex
from reflsn.exact.hints.rounding import rounded_program
from reflsn.exact.point import Iterate
from reflsn.model.apart.jobs import Job, run_apart
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ONE, Q, log2, to_float

# Each round gains about nine digits. A basis that is still wrong after these is left to pivots.
_ROUNDS = 12
# In a magnified LP, a bound farther than this is dropped and a larger cost is cut down to it.
_FAR = 1e9
# The simplex method is allowed a pivot a row and this many more, and on a small matrix as many as
# take about a tenth of a second. Of the public LPs, those that need more suit interior points.
_SPARE_PIVOTS, _CHEAP_PIVOTS_TIMES_NONZEROS = 200, 15_000_000
# From this many nonzeros, the interior-point method starts at once on a second core.
_WORTH_A_SECOND_CORE = 20_000


def guess_vertex(cold: Iterate) -> tuple[Iterate | None, bool]:
    """The last basic point found, and whether it is exactly optimal."""
    deadline = cold.deadline
    rounded = rounded_program(cold.problem)
    costs = cold.gradient()
    programs = iter([rounded])
    point = vertex = None
    primal_zoom = dual_zoom = ONE
    for attempt in range(_ROUNDS):
        deadline.report("asking HiGHS for a basis" if vertex is None else "refining the basis")
        for program in programs:
            proposed = propose_vertex(program, deadline, vertex)
            if proposed is not None and proposed != vertex:
                break
        else:
            break
        deadline.report(f"solving basis {attempt + 1} exactly")
        point = cold.at_vertex(proposed.basic, proposed.upper)
        point.solve_basic_lines()
        point.price_basis(costs)
        prices, scale = point.prices(costs)
        breaches = [point.values[k] - point.clipped(k) for k in point.violated(point.basic)]
        wrong_prices = [prices[k] / scale for k in point.mispriced(prices, range(len(prices)))]
        if not (breaches or wrong_prices):
            point.optimal_prices = prices, scale
            return point, True
        vertex = Vertex(sorted(point.basic), proposed.upper)
        # If the primal (or dual) point is already feasible, keep its scale factor. At a coarser
        # scale HiGHS would not see the error that it has just removed, and could bring it back.
        primal_zoom = _zoom(breaches) if breaches else primal_zoom
        dual_zoom = _zoom(wrong_prices) if wrong_prices else dual_zoom
        programs = _corrections(rounded.matrix, point, prices, scale, primal_zoom, dual_zoom)
    return point, False


def propose_vertex(
    program: FloatProgram, deadline: Deadline, start: Vertex | None = None
) -> Vertex | None:
    """An optimal basis in floats, or None.

    A count of pivots decides which method's basis is taken, and not which ends first, so the
    certificate is the same on every run.
    """
    seconds, nonzeros = deadline.remaining(), len(program.matrix.values)
    pivots = program.matrix.height + _SPARE_PIVOTS + _CHEAP_PIVOTS_TIMES_NONZEROS // (1 + nonzeros)
    with ExitStack() as jobs:
        arguments = (program, seconds, start, None if start else pivots)
        simplex = jobs.enter_context(Job(by_simplex, *arguments, deadline=deadline))
        interior = None
        if not start and nonzeros >= _WORTH_A_SECOND_CORE and (os.cpu_count() or 1) > 1:
            interior = jobs.enter_context(
                Job(by_interior_point, program, seconds, deadline=deadline)
            )
        found: Vertex | str | None = simplex.result()
        if found == OUT_OF_PIVOTS and interior:
            found = interior.result()
    if isinstance(found, str):
        return run_apart(by_interior_point, program, seconds, deadline=deadline)
    return found


def _zoom(errors: Sequence[Q]) -> Q:
    """A power of two that makes the largest error about 1."""
    return mpq(2) ** -max(map(log2, errors))


def _corrections(
    matrix: FloatMatrix,
    point: Iterate,
    prices: Sequence[Q],
    scale: Q,
    primal_zoom: Q,
    dual_zoom: Q,
) -> Iterator[FloatProgram]:
    """The same LP with its origin at the point, and with distances and prices magnified.

    A tiny price can call for a long move, which a magnified x cannot follow, and the same holds
    the other way round. So where magnifying both fails, each is tried alone.
    """
    for primal, dual in dict.fromkeys(
        [(primal_zoom, dual_zoom), (ONE, dual_zoom), (primal_zoom, ONE)]
    ):
        lo = _magnified(point.lo, point.values, primal, -inf)
        hi = _magnified(point.hi, point.values, primal, inf)
        point.deadline.check()
        factor = dual / scale
        costs = [min(max(to_float(price * factor), -_FAR), _FAR) for price in prices]
        yield FloatProgram(
            matrix,
            [0.0 if low == high else cost for cost, low, high in zip(costs, lo, hi)],
            [-inf if low < -_FAR else low for low in lo],
            [inf if high > _FAR else high for high in hi],
        )


def _magnified(
    bounds: Sequence[Q | None], origin: Sequence[Q], zoom: Q, missing: float
) -> list[float]:
    return [missing if b is None else to_float((b - v) * zoom) for b, v in zip(bounds, origin)]
