"""A `Problem`'s numbers as NumPy and SciPy arrays."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from reflsn.model import plain
from reflsn.model.display import decimal_text
from reflsn.model.errors import InputError
from reflsn.model.numbers import ZERO, Q, to_float
from reflsn.model.sparse import Row


def matrix_array(rows: Sequence[Row], shape: tuple[int, int], dtype: Any) -> Any:
    """The dense matrix: of Fractions if `dtype` is None or object, and else of that type."""
    cells = [dict(row) for row in rows] + [{}] * (shape[0] - len(rows))
    if dtype is None or dtype.kind == "O":
        return exact_matrix(cells, shape[1])
    doubles = [{j: _double(value) for j, value in row.items()} for row in cells]
    return plain.dense(doubles, shape[1]).astype(dtype, copy=False)


def exact_matrix(rows: list[dict[int, Q]], width: int) -> Any:
    import numpy

    from reflsn.model.fraction_arrays import FractionArray, public_number, public_vector

    matrix = numpy.empty((len(rows), width), object)
    matrix.fill(public_number(ZERO))
    for i, row in enumerate(rows):
        matrix[i, list(row)] = public_vector(row.values())
    return matrix.view(FractionArray)


def arguments_of(
    parts: Mapping[str, Any], form: Callable[..., dict[str, Any]], sparse: bool, dtype: Any
) -> dict[str, Any]:
    """A problem's fields, by name, in a `form` of `plain`: linprog's or qpsolvers' arguments."""
    from reflsn.model.fraction_arrays import public_number, public_vector, wants_floats

    if wants_floats(dtype):
        return form(_plain(parts, _double), plain.sparse if sparse else plain.dense, plain.vector)
    if sparse:
        raise InputError("SciPy's sparse matrices hold no Fractions. Give `dtype=float`.")

    def exact_vector(values: Iterable[Q | None], absent: str = "nan") -> Any:
        return public_vector(float(absent) if value is None else value for value in values)

    return form(_plain(parts, public_number), exact_matrix, exact_vector)


def _plain(parts: Mapping[str, Any], number: Callable[[Q], Any]) -> plain.Model:
    model: plain.Model = {"maximize": parts["maximize"]}
    for part in ("c", "row_lo", "row_hi", "lo", "hi"):
        model[part] = [None if value is None else number(value) for value in parts[part]]
    for part, rows in (("A", parts["rows"]), ("P", parts["hessian"])):
        model[part] = [{j: number(value) for j, value in row} for row in rows]
    return model


def _double(value: Q) -> float:
    if math.isinf(nearest := to_float(value)):
        raise InputError(
            f"the problem holds {decimal_text(value, 3)}, which is too large for a float. "
            "Give `dtype=Fraction`."
        )
    return nearest
