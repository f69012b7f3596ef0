"""A proved lower bound, within 1%, on the least eigenvalue of a QP's Hessian."""

import math
from collections.abc import Callable

from gmpy2 import mpq

from reflsn.linalg.definiteness.ldl import analyse
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ZERO, Q, log2, to_float
from reflsn.model.problem import Problem
from reflsn.model.sparse import Matrix, dot, less_identity, multiply

# The decimals of three digits, 1.00 to 9.99 in each decade. Neighbours are at most 1% apart.
_RUNGS_A_DECADE = 900
# Below this order, exact trials are quicker than loading SciPy for an estimate.
_LEAST_ESTIMATED = 16
# From this order on, SciPy's factorisation may outlast a time limit, so it runs in another process.
_LEAST_APART = 2000


def least_eigenvalue_floor(problem: Problem, deadline: Deadline) -> Q:
    """A k with P − kI semidefinite and P − 1.01kI not, or 0 where P is singular.

    k is the least diagonal entry if that serves, and otherwise the least eigenvalue rounded down to
    three digits. Exact arithmetic decides each trial, so k does not depend on floats.
    """
    from reflsn.exact.convexity import require_convex
    from reflsn.exact.workspace import Workspace

    hessian = problem.minimizing().hessian
    if not hessian:
        return ZERO
    deadline.report("proving the modulus k")
    work = Workspace(deadline)
    require_convex(problem, work)
    if not work.inertia(problem).definite:
        return ZERO

    diagonal = min(dict(row)[j] for j, row in enumerate(hessian))
    if all(len(row) == 1 for row in hessian):
        return diagonal
    ceiling = _ceiling(hessian, diagonal, deadline)

    def serves(k: Q) -> bool:
        return bool(k <= ceiling and analyse(less_identity(hessian, k), deadline).semidefinite)

    if serves(diagonal):
        return diagonal
    return _rung(_last_true(lambda step: serves(_rung(step)), _rung_near(ceiling)))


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


def _ceiling(hessian: Matrix, diagonal: Q, deadline: Deadline) -> Q:
    """An upper bound on the least eigenvalue: the exact Rayleigh quotient of a float eigenvector.

    It starts the search, and rules out larger k with no factorisation.
    """
    if len(hessian) < _LEAST_ESTIMATED:
        return diagonal
    largest = max(abs(value) for row in hessian for _, value in row)
    entries = [
        (i, j, to_float(value / largest))
        for i, row in deadline.watching(enumerate(hessian))
        for j, value in row
    ]
    if len(hessian) < _LEAST_APART:
        vector = _lowest_eigenvector(entries)
    else:
        from reflsn.processes.jobs import run_in_child

        vector = run_in_child(_lowest_eigenvector, entries, deadline=deadline)
    if vector is None or not any(vector) or not all(map(math.isfinite, vector)):
        return diagonal
    w = list(map(mpq, vector))
    return min(diagonal, dot(multiply(hessian, w), w) / dot(w, w))


def _lowest_eigenvector(entries: list[tuple[int, int, float]]) -> list[float] | None:
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import eigsh

    rows, columns, values = zip(*entries)
    try:
        _, vectors = eigsh(csc_array((values, (rows, columns))), 1, sigma=0, tol=1e-5, maxiter=300)
    except (RuntimeError, ArithmeticError, ValueError):  # P is singular in floats.
        return None
    return list(vectors[:, 0].tolist())
