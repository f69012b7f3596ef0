"""A model as plain lists, and the arrays that solvers take."""

from typing import Any

Model = dict[str, Any]
"""The arguments of `Problem`: c, A, row_lo, row_hi, lo, hi, P and maximize.

Each row of A and P is {column: value}, P is None for an LP, and None is no limit.
"""

Reply = tuple[str, Any, str]
"""The status in reflsn's words, the point or None, and the status in the solver's words."""


def as_minimisation(model: Model) -> tuple[Any, Any]:
    """Return c and P, negated if the model maximises."""
    sign = -1 if model["maximize"] else 1
    P = [{j: sign * p for j, p in row.items()} for row in model["P"] or [{}] * len(model["c"])]
    return [sign * cost for cost in model["c"]], P


def split_rows(model: Model) -> tuple[Any, Any, Any, Any]:
    """Return A_ub, b_ub, A_eq and b_eq."""
    A_ub, b_ub, A_eq, b_eq = [], [], [], []
    for row, low, high in zip(model["A"], model["row_lo"], model["row_hi"]):
        if low is not None and low == high:
            A_eq.append(row)
            b_eq.append(low)
            continue
        if high is not None:
            A_ub.append(row)
            b_ub.append(high)
        if low is not None:
            A_ub.append({j: -a for j, a in row.items()})
            b_ub.append(0 - low)
    return A_ub, b_ub, A_eq, b_eq


def dense(rows: Any, width: int) -> Any:
    import numpy

    matrix = numpy.zeros((len(rows), width))
    for i, row in enumerate(rows):
        matrix[i, list(row)] = list(row.values())
    return matrix


def sparse(rows: Any, width: int) -> Any:
    from scipy.sparse import csc_matrix

    values = [value for row in rows for value in row.values()]
    places = [i for i, row in enumerate(rows) for _ in row], [j for row in rows for j in row]
    return csc_matrix((values, places), shape=(len(rows), width), dtype=float)


def vector(values: Any, absent: str = "nan") -> Any:
    import numpy

    return numpy.array([float(absent if value is None else value) for value in values])
