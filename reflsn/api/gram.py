"""Exact products FᵀF, which are positive semidefinite by construction."""

from collections.abc import Mapping, Sequence
from typing import Any

from reflsn.model import arrays
from reflsn.model.errors import InputError
from reflsn.model.exporting import exact_matrix
from reflsn.model.numbers import Floats, check_floats, quoted
from reflsn.model.products import transposed_product
from reflsn.model.sparse_rows import SparseRows


def gram(F: Any, *, floats: Floats = "decimal") -> Any:
    """FᵀF exactly, as a NumPy array of Fractions, for use as P.

    Rounded to doubles, a singular FᵀF is almost never semidefinite. This one always is. It stays
    exact when it is scaled or added to, even with floats, which are read as those of F are.

    >>> (gram([[0.1, 1]]) / 2).tolist()
    [[Fraction(1, 200), Fraction(1, 20)], [Fraction(1, 20), Fraction(1, 2)]]
    """
    check_floats(floats)
    n = width_of(F, "F")
    rows = arrays.matrix(F, "F", floats, n)
    product = exact_matrix([dict(row) for row in transposed_product(rows, n, rows, n)], n)
    product.reads_floats = floats
    return product


def width_of(value: Any, name: str) -> int:
    """The number of columns where no vector tells it. `arrays.matrix` checks the rest."""
    shape = value.size if isinstance(value, SparseRows) else getattr(value, "shape", None)
    if shape is not None:
        if len(shape) != 2:
            raise InputError(f"{name} has the shape {shape}. Give a matrix.")
        return int(shape[1])
    if arrays.is_scalar(value) or not isinstance(value, Sequence) or not value:
        raise InputError(f"{name} is {quoted(value)}. Give a matrix, as a sequence of rows.")
    if isinstance(value[0], Mapping):
        raise InputError(f"{name}[0] is a mapping, which does not tell its width. Give whole rows.")
    return 0 if arrays.is_scalar(value[0]) else len(value[0])
