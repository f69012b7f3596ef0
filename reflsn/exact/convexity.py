"""Refuse a Hessian that is not semidefinite, with a witness and the size of the defect."""

from itertools import takewhile

from gmpy2 import mpq

from reflsn.exact.workspace import Work, Workspace
from reflsn.linalg.definiteness.ldl import analyse, is_dense
from reflsn.model.deadline import Deadline
from reflsn.model.display import decimal_text
from reflsn.model.errors import NotConvexError
from reflsn.model.numbers import ZERO, Q, exact, to_fraction
from reflsn.model.problem import Problem
from reflsn.model.sparse import Matrix, dot, less_identity, quadratic_form

_LARGEST_DENSE = 1500
_ROUNDING = mpq(1, 10**4)
# A smaller shift would be lost when P is saved again, and would be slow to prove.
_LEAST_SHIFT = mpq(1, 10**9)
_SHOWN = 12


def require_convex(model: Problem, work: Work) -> None:
    work = Workspace.of(work)
    if not (witnesses := _witnesses(model, work)):
        return
    hessian = model.minimizing().hessian
    # The message shows the shortest witness, and the defect of the sharpest.
    witness, least = witnesses[-1], min(_rayleigh(hessian, w) for w in witnesses)
    sign, kind = (-1, "negative") if model.maximize else (1, "positive")
    entries = [(name, value) for name, value in zip(model.column_names, witness) if value]
    shown = ", ".join(f"{name} = {value}" for name, value in entries[:_SHOWN])
    if len(entries) > _SHOWN:
        shown += f" and {len(entries) - _SHOWN} more entries (all are in `witness`)"
    wpw = sign * quadratic_form(hessian, witness)
    raise NotConvexError(
        f"the Hessian P is indefinite or of the wrong sign, not {kind} semidefinite, so the "
        f"program is not convex: wPw = {decimal_text(wpw, 6)} for the witness w with {shown}. "
        + _defect(hessian, -least, model.maximize, work.deadline),
        {name: to_fraction(value) for name, value in entries},
    )


def _witnesses(model: Problem, work: Workspace) -> list[list[Q]]:
    """Vectors w with wPw < 0, the shortest last. There are none exactly when P is semidefinite."""
    hessian, deadline = model.minimizing().hessian, work.deadline
    # Where rounding has left a dense matrix indefinite, floats find a witness much sooner.
    if is_dense(hessian) and (witnesses := _suggested_witnesses(hessian, deadline)):
        return witnesses
    found = None if model.is_lp else work.inertia(model).witness
    if found is None:
        return []
    return [[found.get(j, ZERO) for j in range(model.n)], *_suggested_witnesses(hessian, deadline)]


def _defect(hessian: Matrix, size: Q, maximize: bool, deadline: Deadline) -> str:
    largest = _largest(hessian)
    text = (
        f"The defect, P's worst eigenvalue, has a size of at least "
        f"{decimal_text(size, 3, 'down')}, beside a largest entry of {decimal_text(largest, 3)}."
    )
    if size > _ROUNDING * largest:
        return text
    shift = exact(decimal_text(max(size * mpq(21, 20), largest * _LEAST_SHIFT), 2, "up"))
    if not analyse(less_identity(hessian, -shift), deadline).semidefinite:
        return text
    return (
        f"{text} That may be rounding. {repair_advice(2 * size / largest)} to shift P's diagonal "
        "by about that much and solve the result. Or save P with more digits, form it with "
        f"reflsn.gram, or {'subtract' if maximize else 'add'} {decimal_text(shift)} along its "
        "diagonal."
    )


def repair_advice(needed: Q) -> str:
    """The start of a sentence that names a tolerance large enough for a change of this size."""
    tol = _LEAST_SHIFT
    while tol < needed:
        tol *= 10
    return f"Give `repair={decimal_text(tol)}`"


def least_diagonal(model: Problem, tol: Q, work: Workspace) -> Q | None:
    """A small δ that makes P + δI semidefinite, or None if `tol` allows none.

    The least δ is the size of P's worst eigenvalue, which is seldom rational and would leave P
    singular. So this takes about twice that, in two digits, or all that `tol` allows if less.
    """
    hessian, deadline = model.minimizing().hessian, work.deadline
    most = tol * _largest(hessian)
    defect = max((-_rayleigh(hessian, w) for w in _witnesses(model, work)), default=ZERO)
    while defect <= most:
        deadline.report("finding the least shift of P's diagonal")
        delta = min(most, exact(decimal_text(2 * defect, 2, "up")))
        found = analyse(less_identity(hessian, -delta), deadline).witness
        if found is None:
            return delta
        defect = -_rayleigh(hessian, [found.get(j, ZERO) for j in range(model.n)])
    return None


def _rayleigh(hessian: Matrix, w: list[Q]) -> Q:
    return quadratic_form(hessian, w) / dot(w, w)


def _largest(hessian: Matrix) -> Q:
    return max(abs(value) for row in hessian for _, value in row)


def _suggested_witnesses(hessian: Matrix, deadline: Deadline) -> list[list[Q]]:
    """Integer vectors with wPw < 0 near the lowest eigenvector, with ever fewer digits."""
    if len(hessian) > _LARGEST_DENSE:
        return []
    from reflsn.linalg.definiteness.eigenvector import negative_eigenvector

    unit = negative_eigenvector(hessian, deadline)
    if unit is None:
        return []
    rounded = ([mpq(round(v * 10**digits)) for v in unit] for digits in (15, 9, 6, 3, 1, 0))
    return list(takewhile(lambda w: quadratic_form(hessian, w) < 0, rounded))
