"""A proved lower bound, within 1%, on the least eigenvalue of a QP's Hessian."""

import math
from collections.abc import Callable

from gmpy2 import mpq

from reflsn.exact.convexity import require_convex
from reflsn.linalg.ldl import analyse
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ZERO, Q, log2, to_float
from reflsn.model.problem import Problem
from reflsn.model.sparse import Matrix, sparse_row

# The decimals of three digits, 1.00 to 9.99 in each decade. Neighbours are at most 1% apart.
_RUNGS_A_DECADE = 900
_ESTIMATED_SIZES = range(16, 3000)


def least_eigenvalue_floor(problem: Problem, deadline: Deadline) -> Q:
    """A k with P − kI semidefinite and P − 1.01kI not, or 0 where P is singular.

    k is the least diagonal entry if that serves, and otherwise the least eigenvalue rounded down to
    three digits. Exact LDLᵀ decides each trial, so k does not depend on the float estimate.
    """
    hessian = problem.minimizing().hessian
    if not hessian:
        return ZERO
    deadline.report("proving the modulus k")
    require_convex(problem, deadline)
    if not analyse(hessian, deadline).definite:
        return ZERO

    def serves(k: Q) -> bool:
        return bool(analyse(_shifted(hessian, k), deadline).semidefinite)

    diagonal = min(dict(row)[j] for j, row in enumerate(hessian))
    if serves(diagonal):
        return diagonal
    start = _rung_near(_estimate(hessian, diagonal))
    return _rung(_last_true(lambda step: serves(_rung(step)), start))


def _shifted(hessian: Matrix, k: Q) -> Matrix:
    return tuple(
        sparse_row({i: value - k if i == j else value for i, value in row})
        for j, row in enumerate(hessian)
    )


def _rung(step: int) -> Q:
    decade, place = divmod(step, _RUNGS_A_DECADE)
    return mpq(100 + place, 100) * mpq(10) ** decade


def _rung_near(value: Q) -> int:
    bits = log2(value)
    decade, fraction = divmod(math.log10(value / mpq(2) ** bits) + bits * math.log10(2), 1)
    return int(decade) * _RUNGS_A_DECADE + int(100 * 10**fraction) - 100


def _last_true(holds: Callable[[int], bool], start: int) -> int:
    """The last integer at which `holds`, which is true up to some integer and false after it."""
    stride = 1
    if holds(start):
        low = start
        while holds(high := low + stride):
            low, stride = high, 4 * stride
    else:
        high = start
        while not holds(low := high - stride):
            high, stride = low, 4 * stride
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


def _estimate(hessian: Matrix, diagonal: Q) -> Q:
    """A guess at the least eigenvalue, which saves factorisations where they are dear."""
    if len(hessian) not in _ESTIMATED_SIZES:
        return diagonal
    import numpy

    largest = max(abs(value) for row in hessian for _, value in row)
    dense = numpy.zeros((len(hessian), len(hessian)))
    for i, row in enumerate(hessian):
        for j, value in row:
            dense[i, j] = to_float(value / largest)
    least = float(numpy.linalg.eigvalsh(dense)[0])
    return mpq(least) * largest if least > 0 else diagonal
