"""A `Problem`'s numbers as NumPy and SciPy arrays. NumPy is imported only when one is asked for."""

import math
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from reflsn.model import plain
from reflsn.model.display import decimal_text
from reflsn.model.errors import InputError
from reflsn.model.numbers import ZERO, Q, to_float
from reflsn.model.sparse import Row

if TYPE_CHECKING:
    from reflsn.model.problem import Problem


class SparseRows(tuple[Row, ...]):
    """A tuple of rows of (column, value) pairs, which NumPy reads as the matrix they stand for.

    `size` is the matrix's shape. Rows past the end of the tuple are zero, as is all of an LP's P.
    """

    size: tuple[int, int]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        rows = [dict(row) for row in self] + [{}] * (self.size[0] - len(self))
        if dtype is None or dtype.kind == "O":
            return exact_matrix(rows, self.size[1])
        doubles = [{j: _double(value) for j, value in row.items()} for row in rows]
        return plain.dense(doubles, self.size[1]).astype(dtype, copy=False)


def sparse_rows(rows: Iterable[Row], height: int | None, width: int) -> SparseRows:
    """With no `height`, the matrix has the rows that are given."""
    if not isinstance(rows, SparseRows) or rows.size != (height or len(rows), width):
        rows = SparseRows(rows)
        rows.size = height or len(rows), width
    return rows


def exact_matrix(rows: list[dict[int, Q]], width: int) -> Any:
    import numpy

    from reflsn.model.fraction_arrays import FractionArray, public_number, public_vector

    matrix = numpy.empty((len(rows), width), object)
    matrix.fill(public_number(ZERO))
    for i, row in enumerate(rows):
        matrix[i, list(row)] = public_vector(row.values())
    return matrix.view(FractionArray)


def arguments_of(
    problem: "Problem", form: Callable[..., dict[str, Any]], sparse: bool, dtype: Any
) -> dict[str, Any]:
    """`form` is `plain.linprog_arguments` or `plain.qpsolvers_arguments`."""
    from reflsn.model.fraction_arrays import public_number, public_vector, wants_floats

    if wants_floats(dtype):
        return form(_plain(problem, _double), plain.sparse if sparse else plain.dense, plain.vector)
    if sparse:
        raise InputError("SciPy's sparse matrices hold no Fractions. Give `dtype=float`.")

    def exact_vector(values: Iterable[Q | None], absent: str = "nan") -> Any:
        return public_vector(float(absent) if value is None else value for value in values)

    return form(_plain(problem, public_number), exact_matrix, exact_vector)


def _plain(problem: "Problem", number: Callable[[Q], Any]) -> plain.Model:
    model: plain.Model = {"maximize": problem.maximize}
    for part in ("c", "row_lo", "row_hi", "lo", "hi"):
        model[part] = [None if value is None else number(value) for value in getattr(problem, part)]
    for part, rows in (("A", problem.rows), ("P", problem.hessian)):
        model[part] = [{j: number(value) for j, value in row} for row in rows]
    return model


def _double(value: Q) -> float:
    if math.isinf(nearest := to_float(value)):
        raise InputError(
            f"the problem holds {decimal_text(value, 3)}, which is too large for a float. "
            "Give `dtype=Fraction`."
        )
    return nearest
