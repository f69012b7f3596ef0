"""Refuse a Hessian that is not semidefinite, with a witness and the size of the defect."""

from itertools import takewhile

from gmpy2 import mpq

from reflsn.linalg.ldl import Inertia, analyse, is_dense
from reflsn.model.deadline import Deadline
from reflsn.model.display import decimal_text
from reflsn.model.errors import NotConvexError
from reflsn.model.numbers import ZERO, Q, exact, to_float, to_fraction
from reflsn.model.problem import Problem
from reflsn.model.sparse import Matrix, dot, less_identity, quadratic_form

_LARGEST_DENSE = 1500
_ROUNDING = mpq(1, 10**4)
# A smaller shift would be lost when P is saved again, and would be slow to prove.
_LEAST_SHIFT = mpq(1, 10**9)
_TRIED = 8
_SHOWN = 12


def inertia_of(model: Problem, deadline: Deadline) -> Inertia:
    """The solver's analysis of P as a minimisation, kept on the model. No checker reads it."""
    problem = model.minimizing()
    if "_inertia" not in vars(problem):
        vars(problem)["_inertia"] = analyse(problem.hessian, deadline)
    inertia: Inertia = vars(problem)["_inertia"]
    return inertia


def require_convex(model: Problem, deadline: Deadline) -> None:
    hessian = model.minimizing().hessian
    # Where rounding has left a dense matrix indefinite, floats find a witness much sooner.
    witnesses = _suggested_witnesses(hessian) if is_dense(hessian) else []
    if not witnesses:
        found = None if model.is_lp else inertia_of(model, deadline).witness
        if found is None:
            return
        witnesses = [[found.get(j, ZERO) for j in range(model.n)], *_suggested_witnesses(hessian)]
    # The message shows the shortest witness, and the defect of the sharpest.
    witness, least = witnesses[-1], min(_rayleigh(hessian, w) for w in witnesses)
    sign, kind = (-1, "negative") if model.maximize else (1, "positive")
    entries = [(name, value) for name, value in zip(model.column_names, witness) if value]
    shown = ", ".join(f"{name} = {value}" for name, value in entries[:_SHOWN])
    if len(entries) > _SHOWN:
        shown += f" and {len(entries) - _SHOWN} more entries (all in --json, or in .witness)"
    bend = sign * quadratic_form(hessian, witness)
    raise NotConvexError(
        f"the Hessian P is indefinite or of the wrong sign, not {kind} semidefinite, so the "
        f"program is not convex: wPw = {decimal_text(bend, 6)} for the witness w with {shown}. "
        + _defect(hessian, -least, model.maximize, deadline),
        {name: to_fraction(value) for name, value in entries},
    )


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
        f"{text} That may be rounding: save P with more digits, or "
        f"{'subtract' if maximize else 'add'} {decimal_text(shift)} along its diagonal."
    )


def _rayleigh(hessian: Matrix, w: list[Q]) -> Q:
    return quadratic_form(hessian, w) / dot(w, w)


def _largest(hessian: Matrix) -> Q:
    return max(abs(value) for row in hessian for _, value in row)


def _suggested_witnesses(hessian: Matrix) -> list[list[Q]]:
    """Integer vectors with wPw < 0 near a low eigenvector in floats, with ever fewer digits."""
    size = len(hessian)
    if size > _LARGEST_DENSE:
        return []
    import numpy as np

    dense, largest = np.zeros((size, size)), _largest(hessian)
    for i, row in enumerate(hessian):
        for j, value in row:
            dense[i, j] = to_float(value / largest)
    values, vectors = np.linalg.eigh(dense)
    for vector in vectors.T[values < 0][:_TRIED]:
        unit = (vector / vector[np.abs(vector).argmax()]).tolist()
        rounded = ([mpq(round(v * 10**digits)) for v in unit] for digits in (15, 9, 6, 3, 1, 0))
        if found := list(takewhile(lambda w: quadratic_form(hessian, w) < 0, rounded)):
            return found
    return []
