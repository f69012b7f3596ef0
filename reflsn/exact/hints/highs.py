"""A basis from HiGHS."""

from collections.abc import Sequence
from dataclasses import dataclass

import highspy
import numpy as np

from reflsn.exact.hints.apart import run_apart
from reflsn.exact.hints.floats import FloatData, FloatMatrix
from reflsn.model.deadline import Deadline

_OPTIONS = {
    "output_flag": False,
    "small_matrix_value": 1e-12,
    "large_matrix_value": 1e100,
    "infinite_bound": 1e100,
    "infinite_cost": 1e100,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
}
_BREAKDOWNS = ("kNotset", "kSolveError", "kPostsolveError", "kPresolveError")
# Past this many rows the interior-point method with crossover tends to beat the simplex method.
_MANY_ROWS = 5000


@dataclass(frozen=True)
class Vertex:
    """Basic lines, and the nonbasic lines that are at their upper bound."""

    basic: Sequence[int]
    upper: frozenset[int]


def propose_vertex(
    matrix: FloatMatrix, data: FloatData, deadline: Deadline, start: Vertex | None = None
) -> Vertex | None:
    """An optimal basis, or None. `matrix` is [A, −I], and `data` covers all of its lines."""
    seconds = deadline.remaining()
    return run_apart(lambda: _solve(matrix, data, seconds, start), len(matrix.values), deadline)


def _solve(
    matrix: FloatMatrix, data: FloatData, seconds: float, start: Vertex | None
) -> Vertex | None:
    m = matrix.height
    n = matrix.width - m
    # HiGHS's own slacks can have no cost, so where ours have one they go in as columns.
    width = matrix.width if data.costs[n:].any() else n
    row_lo, row_hi = (data.lo[n:], data.hi[n:]) if width == n else (np.zeros(m), np.zeros(m))
    count = int(matrix.starts[width])
    highs = highspy.Highs()
    for option, value in (_OPTIONS | {"time_limit": seconds}).items():
        highs.setOptionValue(option, value)
    highs.setOptionValue("simplex_iteration_limit", 10_000 + 50 * matrix.width)
    highs.passModel(
        *(
            width,
            m,
            count,
            int(highspy.MatrixFormat.kColwise),
            int(highspy.ObjSense.kMinimize),
            0.0,
        ),
        *(data.costs[:width], data.lo[:width], data.hi[:width], row_lo, row_hi),
        *(matrix.starts[:width], matrix.indices[:count], matrix.values[:count]),
        np.zeros(width, dtype=np.int32),
    )
    if start is not None:
        highs.setBasis(_as_highs_basis(start, data, width, m))
    elif m > _MANY_ROWS:
        highs.setOptionValue("solver", "ipm")
    highs.run()
    if highs.getModelStatus().name in _BREAKDOWNS:
        highs.clearSolver()
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("solver", "simplex")
        highs.run()
    basis = highs.getBasis()
    hopeless = ("kInfeasible", "kUnbounded", "kUnboundedOrInfeasible")
    if not basis.valid or highs.getModelStatus().name in hopeless:
        return None
    columns, rows = [s.value for s in basis.col_status], [s.value for s in basis.row_status]
    basic, upper = highspy.HighsBasisStatus.kBasic.value, highspy.HighsBasisStatus.kUpper.value
    lines = columns + rows if width == n else columns
    members = {k for k, status in enumerate(lines) if status == basic}
    members.update(n + i for i, status in enumerate(rows) if status == basic)
    return Vertex(sorted(members), frozenset(k for k, s in enumerate(lines) if s == upper))


def _as_highs_basis(start: Vertex, data: FloatData, width: int, m: int) -> "highspy.HighsBasis":
    status = highspy.HighsBasisStatus
    lines = [status.kLower if finite else status.kZero for finite in np.isfinite(data.lo)]
    for k in start.upper:
        lines[k] = status.kUpper
    for k in start.basic:
        lines[k] = status.kBasic
    basis = highspy.HighsBasis()
    basis.col_status = lines[:width]
    basis.row_status = lines[width:] or [status.kLower] * m
    basis.valid = True
    return basis
