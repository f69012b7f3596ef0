"""An LP's basis from HiGHS, mended by iterative refinement (Gleixner, Steffy and Wolter)."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack
from functools import partial
from math import inf

from gmpy2 import mpq

from reflsn.exact.hints import highs
from reflsn.exact.hints.asking import ask, head_start, receive, running
from reflsn.exact.hints.floats import FloatMatrix, FloatProgram, Vertex
from reflsn.exact.hints.log import Hint
from reflsn.exact.hints.rounding import rounded_program
from reflsn.exact.point import Iterate
from reflsn.exact.workspace import Workspace
from reflsn.model.numbers import ONE, Q, log2, to_float
from reflsn.processes.jobs import Job, core_count

# Each round gains about nine digits. A basis that is still wrong after these is left to pivots.
_ROUNDS = 12
# In a magnified LP, a bound farther than this is dropped and a larger cost is cut down to it.
_FAR = 1e9
# From this many nonzeros, the interior-point method starts at once on a second core.
_WORTH_A_SECOND_CORE = 20_000


def reading_ahead(path: str, work: Workspace) -> AbstractContextManager[None]:
    """A block that reads an MPS file and solves it. HiGHS starts on the file meanwhile."""
    task, seconds = highs.by_likely_method, work.deadline.remaining()
    return head_start(task, partial(highs.read_lp, path), seconds, True, work=work)


def guess_vertex(cold: Iterate, start: Vertex | None = None) -> tuple[Iterate | None, bool]:
    """The last basic point found, and whether it is exactly optimal. HiGHS begins at `start`."""
    work, deadline = cold.work, cold.deadline
    program, costs = rounded_program(cold.problem), cold.gradient()
    if start:
        proposed = _from_basis(Hint.EARLIER_BASIS, program, start, work)
    else:
        proposed = propose_vertex(program, work)
    point = None
    primal_zoom = dual_zoom = ONE
    for attempt in range(1, _ROUNDS + 1):
        if proposed is None:
            break
        deadline.report(f"solving basis {attempt} exactly")
        point = cold.at_vertex(proposed.basic, proposed.upper)
        point.solve_basic_lines()
        point.solve_dual(costs)
        cold.work.duals.offer(point.x, point.dual)
        reduced, scale = point.reduced_costs(costs)
        breaches = [point.values[k] - point.clipped(k) for k in point.violated(point.basic)]
        wrong_signs = [
            reduced[k] / scale for k in point.dual_infeasible(reduced, range(len(reduced)))
        ]
        if not (breaches or wrong_signs):
            work.log.end("its basis is optimal", succeeded=True)
            point.optimal_costs = reduced, scale
            return point, True
        work.log.end(
            f"its basis breaks {len(breaches):,} of the bounds, and {len(wrong_signs):,} of the "
            "reduced costs have the wrong sign"
        )
        if attempt == _ROUNDS:
            break
        # If the primal (or dual) point is already feasible, keep its scale factor. At a coarser
        # scale HiGHS would not see the error that it has just removed, and could bring it back.
        primal_zoom = _zoom(breaches) if breaches else primal_zoom
        dual_zoom = _zoom(wrong_signs) if wrong_signs else dual_zoom
        programs = _corrections(program.matrix, point, reduced, scale, primal_zoom, dual_zoom)
        proposed = _another_vertex(programs, Vertex(sorted(point.basic), proposed.upper), work)
    return point, False


def propose_vertex(program: FloatProgram, work: Workspace) -> Vertex | None:
    """A basis that is optimal in floats, or None.

    Where the simplex method may run out of pivots, the interior-point method runs beside it. The
    count of pivots decides whose basis is taken, and not which of them ends first.
    """
    deadline, seconds, matrix = work.deadline, work.deadline.remaining(), program.matrix
    is_simplex = not highs.suits_interior_point(matrix)
    interior = Job(highs.by_interior_point, program, seconds, deadline=deadline)
    with ExitStack() as jobs:
        job = jobs.enter_context(running(highs.by_likely_method, program, seconds, work=work))
        is_large = len(matrix.values) >= _WORTH_A_SECOND_CORE
        if side_by_side := is_simplex and is_large and not job.has_ended and core_count() > 1:
            jobs.enter_context(interior)
        hint = Hint.HIGHS_SIMPLEX if is_simplex else Hint.HIGHS_INTERIOR_POINT
        vertex: Vertex | None = receive(hint, job, program, work)
        if isinstance(job.failure, highs.OutOfPivotsError):
            if not side_by_side:
                jobs.enter_context(interior)
            vertex = receive(Hint.HIGHS_INTERIOR_POINT, interior, program, work)
    return vertex


def _from_basis(hint: Hint, program: FloatProgram, start: Vertex, work: Workspace) -> Vertex | None:
    return ask(hint, highs.by_simplex, program, work.deadline.remaining(), start, work=work)


def _another_vertex(
    programs: Iterator[FloatProgram], start: Vertex, work: Workspace
) -> Vertex | None:
    """The basis of the first of these programs that moves HiGHS away from `start`."""
    for program in programs:
        if (found := _from_basis(Hint.REFINEMENT, program, start, work)) == start:
            work.log.end("gave up: HiGHS keeps the same basis")
        elif found:
            return found
    return None


def _zoom(errors: Sequence[Q]) -> Q:
    """A power of two that makes the largest error about 1."""
    return mpq(2) ** -max(map(log2, errors))


def _corrections(
    matrix: FloatMatrix,
    point: Iterate,
    reduced: Sequence[Q],
    scale: Q,
    primal_zoom: Q,
    dual_zoom: Q,
) -> Iterator[FloatProgram]:
    """The same LP with its origin at the point, and with distances and reduced costs magnified.

    A tiny reduced cost can call for a long step, whose bound the magnified LP would drop as too
    far. Likewise a tiny violation can call for a large change in the duals. So where magnifying
    both fails, each is magnified alone.
    """
    for primal, dual in dict.fromkeys(
        [(primal_zoom, dual_zoom), (ONE, dual_zoom), (primal_zoom, ONE)]
    ):
        lo = _magnified(point.lo, point.values, primal, -inf)
        hi = _magnified(point.hi, point.values, primal, inf)
        point.deadline.check()
        factor = dual / scale
        costs = [min(max(to_float(cost * factor), -_FAR), _FAR) for cost in reduced]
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
