"""Tasks for the helper process: an LP's basis, or a QP's active set, from HiGHS.

They use the compiled module `highspy._core`, and avoid the calls that would load NumPy.
"""

from itertools import accumulate
from math import inf, isfinite
from typing import Any

from reflsn.exact.hints.floats import FloatMatrix, FloatProgram, NearOptimum, Vertex

_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "small_matrix_value": 1e-12,
    "large_matrix_value": 1e100,
    "infinite_bound": 1e100,
    "infinite_cost": 1e100,
}
# A hundred times finer than HiGHS's own, which spares most models a round of refinement.
_LP_TOLERANCES = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}
_BREAKDOWNS = ("kNotset", "kSolveError", "kPostsolveError", "kPresolveError")
_NO_OPTIMUM = ("kInfeasible", "kUnbounded", "kUnboundedOrInfeasible")
# From this many columns, two calls for each take longer than loading NumPy.
_WORTH_NUMPY = 25_000
# The values of HighsBasisStatus.
_LOWER, _BASIC, _UPPER, _FREE = range(4)

OUT_OF_PIVOTS = "out of pivots"


def by_simplex(
    program: FloatProgram, seconds: float, start: Vertex | None = None, pivots: int | None = None
) -> Vertex | str | None:
    """An optimal basis, or None. If `pivots` is given and they run out, OUT_OF_PIVOTS."""
    highs = _loaded(program, seconds, _LP_TOLERANCES | {"solver": "simplex"})
    if pivots is not None:
        highs.setOptionValue("simplex_iteration_limit", pivots)
    if start is not None:
        highs.setBasis(_as_highs_basis(start, program, highs.getNumCol()))
    _run_or_retry(highs)
    if pivots is not None and highs.getModelStatus().name == "kIterationLimit":
        return OUT_OF_PIVOTS
    return _vertex(highs, program)


def by_interior_point(program: FloatProgram, seconds: float) -> Vertex | None:
    """An optimal basis from the interior-point method and its crossover, or None."""
    # Any pivots that follow use Devex, since steepest-edge weights cost much to start midway.
    options = {"solver": "ipm", "simplex_dual_edge_weight_strategy": 1}
    highs = _loaded(program, seconds, _LP_TOLERANCES | options)
    _run_or_retry(highs)
    return _vertex(highs, program)


def by_active_set(program: FloatProgram, seconds: float) -> NearOptimum | None:
    """A QP's optimum from HiGHS's active-set method, or None."""
    from highspy._core import HighsHessian

    assert program.hessian is not None
    # When the method works it takes about a step a line. When it cycles it takes for ever.
    highs = _loaded(program, seconds, {"qp_iteration_limit": 100 + len(program.costs)})
    hessian, lower = HighsHessian(), _lower_triangle(program.hessian)
    hessian.dim_ = lower.height
    hessian.start_, hessian.index_, hessian.value_ = lower.starts, lower.indices, lower.values
    highs.passHessian(hessian)
    highs.run()
    basis, found = highs.getBasis(), highs.getSolution()
    # A "solve error" is an optimum that fails HiGHS's last check, and is often good enough.
    if highs.getModelStatus().name not in ("kOptimal", "kSolveError") or not basis.valid:
        return None
    side = {_LOWER: 1, _UPPER: -1}
    sides = [side.get(int(status), 0) for status in basis.col_status + basis.row_status]
    return NearOptimum([*found.col_value, *found.row_value], list(found.row_dual), sides)


def _loaded(program: FloatProgram, seconds: float, options: dict[str, Any]) -> Any:
    from highspy._core import _Highs

    m, starts, indices, values = program.matrix
    n = program.matrix.width
    row_lo, row_hi = program.lo[n:], program.hi[n:]
    # HiGHS's own slacks can have no cost, so where ours have one they go in as columns.
    if any(program.costs[n:]):
        starts = starts + [len(values) + i + 1 for i in range(m)]
        indices, values = indices + list(range(m)), values + [-1.0] * m
        n, row_lo, row_hi = n + m, [0.0] * m, [0.0] * m
    highs = _Highs()
    limits = {"time_limit": seconds, "simplex_iteration_limit": 10_000 + 50 * len(program.costs)}
    for option, value in (_OPTIONS | limits | options).items():
        highs.setOptionValue(option, value)
    # HighsLp takes its costs as an array alone, so unless there are many they are set one by one.
    if n < _WORTH_NUMPY:
        for j, cost in enumerate(program.costs[:n]):
            highs.addVar(0.0, inf)
            if cost:
                highs.changeColCost(j, cost)
    lp = highs.getLp()
    if n >= _WORTH_NUMPY:
        lp.num_col_, lp.col_cost_ = n, program.costs[:n]
    lp.col_lower_, lp.col_upper_ = program.lo[:n], program.hi[:n]
    lp.num_row_, lp.row_lower_, lp.row_upper_ = m, row_lo, row_hi
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = starts, indices, values
    if highs.passModel(lp).name == "kError":
        raise ValueError("HiGHS refused the model")
    return highs


def _run_or_retry(highs: Any) -> None:
    highs.run()
    if highs.getModelStatus().name in _BREAKDOWNS:
        highs.clearSolver()
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("solver", "simplex")
        highs.run()


def _vertex(highs: Any, program: FloatProgram) -> Vertex | None:
    basis, n = highs.getBasis(), program.matrix.width
    if not basis.valid or highs.getModelStatus().name in _NO_OPTIMUM:
        return None
    columns, rows = list(map(int, basis.col_status)), list(map(int, basis.row_status))
    lines = columns + rows if len(columns) == n else columns
    members = {k for k, status in enumerate(lines) if status == _BASIC}
    members.update(n + i for i, status in enumerate(rows) if status == _BASIC)
    return Vertex(sorted(members), frozenset(k for k, s in enumerate(lines) if s == _UPPER))


def _as_highs_basis(start: Vertex, program: FloatProgram, width: int) -> Any:
    from highspy._core import HighsBasis, HighsBasisStatus

    status = [HighsBasisStatus(value) for value in (_LOWER, _BASIC, _UPPER, _FREE)]
    lines = [status[_LOWER if isfinite(bound) else _FREE] for bound in program.lo]
    for k in start.upper:
        lines[k] = status[_UPPER]
    for k in start.basic:
        lines[k] = status[_BASIC]
    basis = HighsBasis()
    basis.col_status = lines[:width]
    basis.row_status = lines[width:] or [status[_LOWER]] * program.matrix.height
    basis.valid = True
    return basis


def _lower_triangle(matrix: FloatMatrix) -> FloatMatrix:
    spans = enumerate(zip(matrix.starts, matrix.starts[1:]))
    kept = [[k for k in range(*span) if matrix.indices[k] >= j] for j, span in spans]
    return FloatMatrix(
        matrix.height,
        list(accumulate(map(len, kept), initial=0)),
        [matrix.indices[k] for column in kept for k in column],
        [matrix.values[k] for column in kept for k in column],
    )
