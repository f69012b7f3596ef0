"""Tasks for the helper process: an LP's basis, or a QP's active set, from HiGHS.

They use the compiled module `highspy._core`, and avoid the calls that would load NumPy.
"""

import os
from _thread import start_new_thread
from bisect import bisect
from importlib import import_module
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
# Any pivots that follow use Devex, since steepest-edge weights cost much to start midway.
_INTERIOR_POINT = {"solver": "ipm", "simplex_dual_edge_weight_strategy": 1}
_BREAKDOWNS = ("kNotset", "kSolveError", "kPostsolveError", "kPresolveError")
_NO_OPTIMUM = ("kInfeasible", "kUnbounded", "kUnboundedOrInfeasible")
# From this many columns, two calls for each take longer than loading NumPy.
_WORTH_NUMPY = 25_000
# The values of HighsBasisStatus.
_LOWER, _BASIC, _UPPER, _FREE = range(4)

# The simplex method is allowed a pivot a row, another for up to so many rows, and on a small matrix
# as many as take some hundredths of a second. Public LPs that need more suit interior points.
_TWICE_PIVOTED, _CHEAP_PIVOTS_TIMES_NONZEROS = 1400, 5_000_000
# So do those with this many nonzeros in all and for each line, unless they are this many times
# wider than high. Their bases fill in, which makes each pivot costly.
_MANY_NONZEROS, _NONZEROS_A_LINE, _WIDE = 10_000, 3, 5

# A face counts as large if so many nonbasic columns have no price.
_LARGE_FACE = 30

OUT_OF_PIVOTS = "out of pivots"

Lp = FloatProgram | str
"""A program, or the path of its MPS file."""


def suits_interior_point(m: int, n: int, nonzeros: int) -> bool:
    return nonzeros >= max(_MANY_NONZEROS, _NONZEROS_A_LINE * (m + n)) and n < _WIDE * m


def by_likely_method(lp: Lp, seconds: float) -> Vertex | str | None:
    """An optimal basis, or None. OUT_OF_PIVOTS means that the simplex method was a poor choice."""
    highs, width = _loaded_lp(lp, seconds)
    m, nonzeros = highs.getNumRow(), highs.getNumNz()
    if suits_interior_point(m, width, nonzeros):
        vertex = _solved(highs, width, _INTERIOR_POINT)
    else:
        pivots = m + min(m, _TWICE_PIVOTED) + _CHEAP_PIVOTS_TIMES_NONZEROS // (1 + nonzeros)
        vertex = _solved(highs, width, {"solver": "simplex", "simplex_iteration_limit": pivots})
        if highs.getModelStatus().name == "kIterationLimit":
            return OUT_OF_PIVOTS
    if vertex and isinstance(lp, str):
        _prepare_least_norm(highs, vertex)
    return vertex


def _prepare_least_norm(highs: Any, vertex: Vertex) -> None:
    """Where the optimal face looks large, load PIQP while the caller solves the basis exactly."""
    prices = highs.getSolution().col_dual
    unpriced = prices.count(0) - bisect(vertex.basic, len(prices) - 1)
    if unpriced >= _LARGE_FACE and (os.cpu_count() or 1) > 1:
        start_new_thread(lambda: [import_module(name) for name in ("piqp", "scipy.sparse")], ())


def by_simplex(program: FloatProgram, seconds: float, start: Vertex) -> Vertex | None:
    """An optimal basis, found from another, or None."""
    highs, width = _loaded_lp(program, seconds)
    highs.setBasis(_as_highs_basis(start, program, highs.getNumCol()))
    return _solved(highs, width, {"solver": "simplex"})


def by_interior_point(lp: Lp, seconds: float) -> Vertex | None:
    """An optimal basis from the interior-point method and its crossover, or None."""
    return _solved(*_loaded_lp(lp, seconds), _INTERIOR_POINT)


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


def _loaded_lp(lp: Lp, seconds: float) -> tuple[Any, int]:
    """HiGHS with the LP in it, and the number of the LP's own columns."""
    if not isinstance(lp, str):
        return _loaded(lp, seconds, _LP_TOLERANCES), lp.matrix.width
    highs = _started(seconds, _LP_TOLERANCES | {"solve_relaxation": True, "infinite_bound": 1e20})
    if highs.readModel(lp).name == "kError" or highs.getHessianNumNz():
        raise ValueError("HiGHS finds no LP in the file")
    _limit_pivots(highs)
    return highs, highs.getNumCol()


def _started(seconds: float, options: dict[str, Any]) -> Any:
    from highspy._core import _Highs

    highs = _Highs()
    _set_options(highs, _OPTIONS | {"time_limit": seconds} | options)
    return highs


def _set_options(highs: Any, options: dict[str, Any]) -> None:
    for option, value in options.items():
        highs.setOptionValue(option, value)


def _limit_pivots(highs: Any) -> None:
    lines = highs.getNumRow() + highs.getNumCol()
    highs.setOptionValue("simplex_iteration_limit", 10_000 + 50 * lines)


def _loaded(program: FloatProgram, seconds: float, options: dict[str, Any]) -> Any:
    m, starts, indices, values = program.matrix
    n = program.matrix.width
    row_lo, row_hi = program.lo[n:], program.hi[n:]
    # HiGHS's own slacks can have no cost, so where ours have one they go in as columns.
    if any(program.costs[n:]):
        starts = starts + [len(values) + i + 1 for i in range(m)]
        indices, values = indices + list(range(m)), values + [-1.0] * m
        n, row_lo, row_hi = n + m, [0.0] * m, [0.0] * m
    highs = _started(seconds, options)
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
    _limit_pivots(highs)
    return highs


def _solved(highs: Any, n: int, options: dict[str, Any]) -> Vertex | None:
    _set_options(highs, options)
    highs.run()
    if highs.getModelStatus().name in _BREAKDOWNS:
        highs.clearSolver()
        _set_options(highs, {"presolve": "off", "solver": "simplex"})
        highs.run()
    basis = highs.getBasis()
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
