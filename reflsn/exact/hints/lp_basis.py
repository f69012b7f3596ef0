"""An LP's basis from HiGHS, mended by iterative refinement (Gleixner, Steffy and Wolter)."""

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from functools import cache, partial
from math import inf

from gmpy2 import mpq

from reflsn.exact.hints.floats import FloatMatrix, FloatProgram, Vertex
from reflsn.exact.hints.head_start import take_head_start
from reflsn.exact.hints.highs import (
    Lp,
    by_interior_point,
    by_likely_method,
    by_simplex,
    suits_interior_point,
)
from reflsn.exact.hints.rounding import rounded_program
from reflsn.exact.point import Iterate
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ONE, Q, log2, to_float
from reflsn.processes.jobs import Job, run_in_child

# Each round gains about nine digits. A basis that is still wrong after these is left to pivots.
_ROUNDS = 12
# In a magnified LP, a bound farther than this is dropped and a larger cost is cut down to it.
_FAR = 1e9
# From this many nonzeros, the interior-point method starts at once on a second core.
_WORTH_A_SECOND_CORE = 20_000


def guess_vertex(cold: Iterate, first: Vertex | None = None) -> tuple[Iterate | None, bool]:
    """The last basic point found, and whether it is exactly optimal. `first` is a basis to try."""
    deadline = cold.deadline
    rounded = cache(partial(rounded_program, cold.problem))
    costs = cold.gradient()
    deadline.report("asking HiGHS for a basis")
    proposed = first or propose_vertex(rounded(), deadline)
    point = None
    primal_zoom = dual_zoom = ONE
    for attempt in range(_ROUNDS):
        if proposed is None:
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
        deadline.report("refining the basis")
        programs = _corrections(rounded().matrix, point, prices, scale, primal_zoom, dual_zoom)
        others = (propose_vertex(program, deadline, vertex) for program in programs)
        proposed = next((other for other in others if other not in (None, vertex)), None)
    return point, False


def propose_vertex(
    program: FloatProgram, deadline: Deadline, start: Vertex | None = None
) -> Vertex | None:
    """An optimal basis in floats, or None."""
    if start is not None:
        return run_in_child(by_simplex, program, deadline.remaining(), start, deadline=deadline)
    matrix = program.matrix
    with Job(by_likely_method, program, deadline.remaining(), deadline=deadline) as job:
        return _settled(job, program, (matrix.height, matrix.width, len(matrix.values)), deadline)


def vertex_from_file(cold: Iterate) -> Vertex | None:
    """The basis of a head start, if there is one and it fits the problem."""
    problem = cold.problem
    if (started := take_head_start(problem, cold.work)) is None:
        return None
    with started.ending:
        cold.deadline.report("waiting for HiGHS's basis")
        # The columns are needed next, and cost nothing while HiGHS is still at work.
        sizes = problem.m, problem.n, sum(map(len, problem.columns))
        vertex = _settled(started.job, started.path, sizes, cold.deadline)
    if vertex is None or len(vertex.basic) != problem.m:
        return None
    return vertex if max([*vertex.basic, *vertex.upper], default=0) < len(cold.values) else None


def _settled(job: Job, lp: Lp, sizes: tuple[int, int, int], deadline: Deadline) -> Vertex | None:
    """The basis from a job of `by_likely_method`, or from the interior-point method in its stead.

    A count of pivots decides which method's basis is taken, and not which ends first, so the
    certificate is the same on every run.
    """
    interior = Job(by_interior_point, lp, deadline.remaining(), deadline=deadline)
    in_doubt = sizes[2] >= _WORTH_A_SECOND_CORE and not suits_interior_point(*sizes)
    side_by_side = in_doubt and not job.has_ended and (os.cpu_count() or 1) > 1
    with ExitStack() as jobs:
        if side_by_side:
            jobs.enter_context(interior)
        found: Vertex | str | None = job.result()
        if not isinstance(found, str):
            return found
        if not side_by_side:
            jobs.enter_context(interior)
        vertex: Vertex | None = interior.result()
        return vertex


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
