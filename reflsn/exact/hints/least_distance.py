"""The active set of a dense QP whose P is definite, but singular to a solver in doubles.

A repaired covariance is such a P. With XᵀPX = I and x = X(z − Xᵀc), the program is to minimise ‖z‖
under linear inequalities. X has just the square root of P's condition number, and doubles can hold
that. Lawson and Hanson solve such a program by nonnegative least squares.
"""

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from reflsn.certificates.definiteness import congruent
from reflsn.exact.hints.asking import ask
from reflsn.exact.hints.floats import FloatProgram, NearOptimum, NoHintError
from reflsn.exact.hints.log import Hint
from reflsn.exact.hints.rounding import rounded_program
from reflsn.exact.workspace import Workspace
from reflsn.model.numbers import ZERO, log2, to_float
from reflsn.model.problem import Problem
from reflsn.model.sparse import Matrix, row_dot, sparse_row

Floats = NDArray[np.float64]

# The method is accurate where ‖z‖ is near 1. Each pass corrects the scale by up to 1e8.
_PASSES = 4


def by_least_distance(problem: Problem, congruence: Matrix, work: Workspace) -> NearOptimum | None:
    whole, product = (
        [[row.get(j, ZERO) for j in range(problem.n)] for row in map(dict, matrix)]
        for matrix in (congruence, congruent(problem.hessian, congruence, work.deadline))
    )
    shift = log2(product[0][0]) // 2
    costs = sparse_row(dict(enumerate(problem.c)))
    slope = [row_dot(costs, column) for column in zip(*whole)]
    transform, gradient, hessian = (
        np.array([[to_float(value / mpq(2) ** bits) for value in row] for row in rows])
        for rows, bits in ((whole, shift), ([slope], shift), (product, 2 * shift))
    )
    program = rounded_program(problem.replace_exact(hessian=()))
    return ask(Hint.LEAST_DISTANCE, _solve, program, transform, gradient[0], hessian, work=work)


def _solve(program: FloatProgram, *transformed: Floats) -> NearOptimum:
    try:
        with np.errstate(all="ignore"):
            return _by_nnls(program, *transformed)
    except (ValueError, RuntimeError, ZeroDivisionError) as error:
        # Numbers that are not finite, too many iterations, or a program that is infeasible.
        raise NoHintError(f"nonnegative least squares failed ({error})") from None


def _by_nnls(
    program: FloatProgram, transform: Floats, gradient: Floats, hessian: Floats
) -> NearOptimum:
    from scipy.optimize import nnls
    from scipy.sparse import csc_matrix

    matrix, n = program.matrix, len(gradient)
    rows = csc_matrix((matrix.values, matrix.indices, matrix.starts), (matrix.height, n))
    correction = np.linalg.inv(np.linalg.cholesky(hessian)).T
    transform, gradient = transform @ correction, gradient @ correction
    lines = np.vstack([transform, rows @ transform])
    at_zero = -lines @ gradient
    limits = np.concatenate([program.lo - at_zero, at_zero - program.hi])
    normals = np.vstack([lines, -lines])
    lengths = np.linalg.norm(normals, axis=1)
    kept = np.flatnonzero(np.isfinite(limits) & (lengths > 0))
    normals, limits = normals[kept] / lengths[kept, None], limits[kept] / lengths[kept]
    if not len(kept):
        raise NoHintError("no line has a bound")
    scale = limits.max(initial=0) or 1.0
    for _ in range(_PASSES):
        system, target = np.vstack([normals.T, limits / scale]), np.eye(n + 1)[n]
        weights, miss = nnls(system, target, maxiter=20 * len(kept))
        # The residual's length is 1/√(1 + ‖z‖²).
        if miss > 0.1:
            break
        scale /= max(miss, 1e-8)
    by_bound = np.zeros(2 * len(lines))
    by_bound[kept] = weights * scale / miss**2 / lengths[kept]
    by_line = by_bound[: len(lines)] - by_bound[len(lines) :]
    values = at_zero + lines @ (by_line @ lines)
    return NearOptimum(values.tolist(), by_line[n:].tolist(), np.sign(by_line).astype(int).tolist())
