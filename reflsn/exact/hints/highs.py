"""Tasks for the helper process: an LP's basis, or a QP's active set, from HiGHS.

Each is limited by a count of iterations. `seconds` is what is left of the caller's own time limit,
for the case that the task runs in a thread, which cannot be killed.
"""

import os
from bisect import bisect
from contextlib import suppress
from importlib import import_module
from itertools import accumulate
from math import isfinite
from typing import Any

from reflsn.exact.hints.floats import (
    FloatMatrix,
    FloatProgram,
    NearOptimum,
    NoHintError,
    Vertex,
    call_native,
)
from reflsn.processes.jobs import core_count
from reflsn.processes.threads import start_thread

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
# The values of HighsBasisStatus.
_LOWER, _BASIC, _UPPER, _FREE = range(4)

# The constants of `pivot_budget` and `suits_interior_point` were chosen on the LPs of Netlib,
# Kennington and Mészáros, so that each model gets about the quicker of the two methods.
_MOST_EXTRA_PIVOTS = 1400
_NEGLIGIBLE_WORK = 5_000_000  # Pivots × nonzeros that take some hundredths of a second.
_MANY_NONZEROS, _NONZEROS_A_LINE, _WIDE = 10_000, 3, 5
_HUGE_NONZEROS = 200_000

# A step of the active-set method passes over the nonzeros of A and P, and may factor a dense matrix
# of the null space's dimension. So many operations of each kind take a second or two.
_MOST_SPARSE_WORK, _MOST_DENSE_WORK = 3 * 10**8, 2 * 10**9

# An optimal face is likely to be large if so many nonbasic columns have a reduced cost of 0.
_LARGE_FACE = 30


class OutOfPivotsError(NoHintError):
    """The simplex method was a poor choice, and the interior-point method should take over."""


def pivot_budget(matrix: FloatMatrix) -> int:
    """The pivots after which the simplex method gives way: m + min(m, 1400) + 5·10⁶/nonzeros.

    An LP that suits it takes one or two pivots a row. The last term spares a small LP the change.
    Where pivots are likely to be costly, it gets just m.
    """
    m = matrix.height
    if _fills_in(matrix):
        return m
    return m + min(m, _MOST_EXTRA_PIVOTS) + _NEGLIGIBLE_WORK // (1 + len(matrix.values))


def suits_interior_point(matrix: FloatMatrix) -> bool:
    """Whether to skip the simplex method. On a huge LP, a wrong choice would cost too much."""
    return _fills_in(matrix) and len(matrix.values) < _HUGE_NONZEROS


def _fills_in(matrix: FloatMatrix) -> bool:
    """Whether the bases are likely to fill in, which makes each pivot costly.

    That is so with many nonzeros, in all and for each line, unless A is much wider than high.
    """
    m, n = matrix.height, matrix.width
    return len(matrix.values) >= max(_MANY_NONZEROS, _NONZEROS_A_LINE * (m + n)) and n < _WIDE * m


def read_lp(path: str) -> FloatProgram:
    """The LP in an MPS file as HiGHS reads it, laid out as `rounded_program` would."""
    import numpy as np
    from highspy import ObjSense

    highs = _started({"infinite_bound": 1e20})
    if call_native(highs.readModel, os.fsencode(path)).name == "kError" or highs.getHessianNumNz():
        raise NoHintError("HiGHS finds no LP in the file")
    lp = highs.getLp()
    _, starts, rows, values = highs.getColsEntries(n := lp.num_col_, np.arange(n, dtype=np.int32))
    starts = np.append(starts[:n], nonzeros := highs.getNumNz())
    # HiGHS keeps each column's entries in the file's order, and ours are in that of the rows.
    places = (
        np.repeat(np.arange(n, dtype=np.int64), np.diff(starts)) * lp.num_row_ + rows[:nonzeros]
    )
    order = np.argsort(places, kind="stable")
    matrix = FloatMatrix(lp.num_row_, starts.tolist(), rows[order].tolist(), values[order].tolist())
    costs = np.asarray(lp.col_cost_) * (-1 if lp.sense_ == ObjSense.kMaximize else 1)
    parts = (
        (costs, np.zeros(lp.num_row_)),
        (lp.col_lower_, lp.row_lower_),
        (lp.col_upper_, lp.row_upper_),
    )
    # Adding 0 turns −0 into 0.
    costs, lo, hi = ((np.concatenate(part) + 0.0).tolist() for part in parts)
    return FloatProgram(matrix, costs, lo, hi)


def by_likely_method(program: FloatProgram, seconds: float, preload: bool = False) -> Vertex:
    """A basis from the interior-point method if that suits, or else from the simplex method.

    With `preload`, the helper goes on to load PIQP if the least norm is likely to need it.
    """
    highs = _loaded(program, seconds, _LP_TOLERANCES)
    if suits_interior_point(program.matrix):
        _run(highs, _INTERIOR_POINT)
    else:
        pivots = pivot_budget(program.matrix)
        _run(highs, {"solver": "simplex", "simplex_iteration_limit": pivots})
        if highs.getModelStatus().name == "kIterationLimit":
            raise OutOfPivotsError(f"it needs more than {pivots:,} pivots")
    vertex = _vertex(highs, program)
    if preload and core_count() > 1:
        reduced_costs = highs.getSolution().col_dual
        if reduced_costs.count(0) - bisect(vertex.basic, len(reduced_costs) - 1) >= _LARGE_FACE:
            start_thread(_load_piqp)
    return vertex


def _load_piqp() -> None:
    """This runs while the caller solves the basis exactly."""
    with suppress(ImportError):
        import_module("piqp")
        import_module("scipy.sparse")


def by_simplex(program: FloatProgram, seconds: float, start: Vertex) -> Vertex:
    """A basis found from another."""
    highs = _loaded(program, seconds, _LP_TOLERANCES)
    highs.setBasis(_as_highs_basis(start, program, highs.getNumCol()))
    _run(highs, {"solver": "simplex"})
    return _vertex(highs, program)


def by_interior_point(program: FloatProgram, seconds: float) -> Vertex:
    """A basis from the interior-point method and its crossover."""
    highs = _loaded(program, seconds, _LP_TOLERANCES)
    _run(highs, _INTERIOR_POINT)
    return _vertex(highs, program)


def by_active_set(program: FloatProgram, seconds: float) -> NearOptimum:
    """A QP's optimum from HiGHS's active-set method."""
    from highspy import HighsHessian

    assert program.hessian is not None
    # When the method works it takes about a step a line. When it cycles it takes for ever.
    nonzeros = len(program.matrix.values) + len(program.hessian.values)
    steps = min(100 + len(program.costs), _MOST_SPARSE_WORK // (1 + nonzeros))
    dimension = int((_MOST_DENSE_WORK / (1 + steps)) ** (1 / 3))
    highs = _loaded(
        program, seconds, {"qp_iteration_limit": steps, "qp_nullspace_limit": dimension}
    )
    hessian, lower = HighsHessian(), _lower_triangle(program.hessian)
    hessian.dim_ = lower.height
    hessian.start_, hessian.index_, hessian.value_ = lower.starts, lower.indices, lower.values
    if highs.passHessian(hessian).name == "kError":
        raise NoHintError("HiGHS refuses P in doubles")
    call_native(highs.run)
    basis, found = highs.getBasis(), highs.getSolution()
    # A "solve error" is an optimum that fails HiGHS's last check, and is often good enough.
    if highs.getModelStatus().name not in ("kOptimal", "kSolveError") or not basis.valid:
        raise _gave_up(highs)
    side = {_LOWER: 1, _UPPER: -1}
    sides = [side.get(int(status), 0) for status in basis.col_status + basis.row_status]
    return NearOptimum([*found.col_value, *found.row_value], list(found.row_dual), sides)


def _started(options: dict[str, Any]) -> Any:
    from highspy import Highs

    highs = Highs()
    _set_options(highs, _OPTIONS | options)
    return highs


def _set_options(highs: Any, options: dict[str, Any]) -> None:
    for option, value in options.items():
        highs.setOptionValue(option, value)


def _loaded(program: FloatProgram, seconds: float, options: dict[str, Any]) -> Any:
    from highspy import HighsLp

    m, starts, indices, values = program.matrix
    n = program.matrix.width
    row_lo, row_hi = program.lo[n:], program.hi[n:]
    # HiGHS's own slacks can have no cost, so where ours have one they go in as columns.
    if any(program.costs[n:]):
        starts = starts + [len(values) + i + 1 for i in range(m)]
        indices, values = indices + list(range(m)), values + [-1.0] * m
        n, row_lo, row_hi = n + m, [0.0] * m, [0.0] * m
    lp = HighsLp()
    lp.num_col_, lp.col_cost_ = n, program.costs[:n]
    lp.col_lower_, lp.col_upper_ = program.lo[:n], program.hi[:n]
    lp.num_row_, lp.row_lower_, lp.row_upper_ = m, row_lo, row_hi
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = starts, indices, values
    limits = {"time_limit": seconds, "simplex_iteration_limit": 10_000 + 50 * (m + n)}
    highs = _started(limits | options)
    if highs.passModel(lp).name == "kError":
        raise NoHintError("HiGHS refuses the program in doubles")
    return highs


def _run(highs: Any, options: dict[str, Any]) -> None:
    _set_options(highs, options)
    call_native(highs.run)
    if highs.getModelStatus().name in _BREAKDOWNS:
        highs.clearSolver()
        _set_options(highs, {"presolve": "off", "solver": "simplex"})
        call_native(highs.run)


def _gave_up(highs: Any) -> NoHintError:
    return NoHintError(f'HiGHS reports "{highs.modelStatusToString(highs.getModelStatus())}"')


def _vertex(highs: Any, program: FloatProgram) -> Vertex:
    basis, n = highs.getBasis(), program.matrix.width
    if not basis.valid or highs.getModelStatus().name in _NO_OPTIMUM:
        raise _gave_up(highs)
    columns, rows = list(map(int, basis.col_status)), list(map(int, basis.row_status))
    lines = columns + rows if len(columns) == n else columns
    members = {k for k, status in enumerate(lines) if status == _BASIC}
    members.update(n + i for i, status in enumerate(rows) if status == _BASIC)
    return Vertex(sorted(members), frozenset(k for k, s in enumerate(lines) if s == _UPPER))


def _as_highs_basis(start: Vertex, program: FloatProgram, width: int) -> Any:
    from highspy import HighsBasis, HighsBasisStatus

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
