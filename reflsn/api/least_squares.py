"""A least-squares problem as a QP whose optimum of least norm starts with the same x."""

from typing import Any

from reflsn.api.gram import width_of
from reflsn.linalg.definiteness.ldl import analyse
from reflsn.model import arrays
from reflsn.model.deadline import Deadline
from reflsn.model.errors import InputError
from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.model.problem import Problem, numbered
from reflsn.model.products import transposed_product
from reflsn.model.sparse import Matrix, identity, restricted


def with_least_squares(constraints: Problem, R: Any, s: Any, W: Any, deadline: Deadline) -> Problem:
    """Minimise (Rx − s)ᵀW(Rx − s) over the feasible set of `constraints`."""
    floats = constraints.floats
    rows, targets = arrays.matrix(R, "R", floats, constraints.n), arrays.vector(s, "s", floats)
    m = len(rows)
    if len(targets) != m:
        raise InputError(f"s has {len(targets)} entries but R has {m} rows. Give one for each row.")
    if W is not None and (size := width_of(W, "W")) != m:
        raise InputError(f"W has {size} columns but R has {m} rows. Give W as {m} by {m}.")
    weights = None if W is None else arrays.symmetric_matrix(W, "W", floats, m)
    if m < constraints.n and (weights is None or analyse(weights, deadline).definite):
        return _with_residuals(constraints, rows, targets, weights or identity(m))
    return _with_normal_equations(constraints, rows, targets, weights, deadline)


def _with_normal_equations(
    constraints: Problem, R: Matrix, s: tuple[Q, ...], W: Matrix | None, deadline: Deadline
) -> Problem:
    """P is RᵀWR and c is −RᵀWs, which are the two parts of RᵀW[R, −s]."""
    n = constraints.n
    right = tuple((*row, (n, -target)) if target else row for row, target in zip(R, s))
    if W is not None:
        right = transposed_product(W, len(W), right, n + 1, deadline)
    both = transposed_product(R, n, right, n + 1, deadline)
    costs = [row[-1][1] if row and row[-1][0] == n else ZERO for row in both]
    return constraints.replace_exact(c=costs, hessian=restricted(both, range(n)))


def _with_residuals(constraints: Problem, R: Matrix, s: tuple[Q, ...], W: Matrix) -> Problem:
    """Minimise rᵀWr with Rx − r = s, in further columns r.

    For a wide R this is many times faster, since RᵀWR is dense and singular, and costly to prove
    semidefinite. W must be definite. Then all optima share r, so it takes no part in which of them
    has the least norm.
    """
    n, m = constraints.n, len(R)
    return constraints.replace_exact(
        c=[ZERO] * (n + m),
        hessian=[()] * n + restricted(W, range(m), first=n),
        rows=constraints.rows + tuple((*row, (n + i, -ONE)) for i, row in enumerate(R)),
        row_lo=constraints.row_lo + s,
        row_hi=constraints.row_hi + s,
        lo=constraints.lo + (None,) * m,
        hi=constraints.hi + (None,) * m,
        column_names=constraints.column_names + numbered("residual", m),
        row_names=constraints.row_names + numbered("fit", m),
    )
