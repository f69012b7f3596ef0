"""Refuse a Hessian that is not semidefinite, with a witness and the size of the defect."""

from gmpy2 import mpq

from reflsn.linalg.ldl import analyse
from reflsn.model.deadline import Deadline
from reflsn.model.display import decimal_text
from reflsn.model.errors import NotConvexError
from reflsn.model.numbers import ZERO, Q, exact, to_float, to_fraction
from reflsn.model.problem import Problem
from reflsn.model.sparse import Matrix, dot, quadratic_form, sparse_row

_LARGEST_DENSE = 1500
_ROUNDING = mpq(1, 10**4)
_SHOWN = 12


def require_convex(model: Problem, deadline: Deadline) -> None:
    hessian = model.minimizing().hessian
    found = None if model.is_lp else analyse(hessian, deadline).witness
    if found is None:
        return
    largest = max(abs(value) for row in hessian for _, value in row)
    witness = [found.get(j, ZERO) for j in range(model.n)]
    least = _rayleigh(hessian, witness)
    for candidate in _rounded_eigenvectors(hessian, largest):
        if (quotient := _rayleigh(hessian, candidate)) < 0:
            # The message shows the shortest witness, and the defect of the sharpest.
            witness, least = candidate, min(least, quotient)
    sign, kind = (-1, "negative") if model.maximize else (1, "positive")
    entries = [(name, value) for name, value in zip(model.column_names, witness) if value]
    shown = ", ".join(f"{name} = {value}" for name, value in entries[:_SHOWN])
    if len(entries) > _SHOWN:
        shown += f" and {len(entries) - _SHOWN} more entries (all in --json, or in .witness)"
    bend = sign * quadratic_form(hessian, witness)
    raise NotConvexError(
        f"the Hessian P is indefinite or of the wrong sign, not {kind} semidefinite, so the "
        f"program is not convex: wPw = {decimal_text(bend, 6)} for the witness w with {shown}. "
        + _defect(hessian, -least, largest, model.maximize, deadline),
        {name: to_fraction(value) for name, value in entries},
    )


def _defect(hessian: Matrix, size: Q, largest: Q, maximize: bool, deadline: Deadline) -> str:
    text = (
        f"The defect, P's worst eigenvalue, has a size of at least "
        f"{decimal_text(size, 3, 'down')}, beside a largest entry of {decimal_text(largest, 3)}."
    )
    if size > _ROUNDING * largest:
        return text
    shift = exact(decimal_text(size * mpq(21, 20), 2, "up"))
    shifted = tuple(
        sparse_row({**dict(row), j: dict(row).get(j, ZERO) + shift})
        for j, row in enumerate(hessian)
    )
    if not analyse(shifted, deadline).semidefinite:
        return text
    return (
        f"{text} That may be rounding: save P with more digits, or "
        f"{'subtract' if maximize else 'add'} {decimal_text(shift)} along its diagonal."
    )


def _rayleigh(hessian: Matrix, w: list[Q]) -> Q:
    return quadratic_form(hessian, w) / dot(w, w)


def _rounded_eigenvectors(hessian: Matrix, largest: Q) -> list[list[Q]]:
    """Integer vectors near the lowest eigenvector in floats, with fewer and fewer digits."""
    size = len(hessian)
    if size > _LARGEST_DENSE:
        return []
    import numpy as np

    dense = np.zeros((size, size))
    for i, row in enumerate(hessian):
        for j, value in row:
            dense[i, j] = to_float(value / largest)
    vector = np.linalg.eigh(dense)[1][:, 0]
    vector /= vector[np.abs(vector).argmax()]
    return [[mpq(round(v * 10**digits)) for v in vector.tolist()] for digits in (15, 9, 6, 3, 1, 0)]
