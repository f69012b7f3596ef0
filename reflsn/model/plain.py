"""A model as plain lists, and as the arguments of scipy.optimize.linprog and qpsolvers.solve_qp.

The source of these functions is copied into the scripts that a hunt saves, so they use nothing
else of reflsn.
"""

from typing import Any

Model = dict[str, Any]
"""The arguments of `Problem`: c, A, row_lo, row_hi, lo, hi, P and maximize.

Each row of A and P is {column: value}, P is None for an LP, and None is no limit.
"""


def as_minimisation(model: Model) -> tuple[Any, Any]:
    """Return c and P, negated if the model maximises."""
    sign = -1 if model["maximize"] else 1
    P = [{j: sign * p for j, p in row.items()} for row in model["P"] or [{}] * len(model["c"])]
    return [sign * cost + 0 for cost in model["c"]], P  # Adding 0 turns -0.0 into 0.0.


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


def linprog_arguments(model: Model, as_matrix: Any, as_vector: Any) -> dict[str, Any]:
    """`as_matrix` and `as_vector` make the arrays, as `dense` and `vector` do."""
    c, _ = as_minimisation(model)
    A_ub, b_ub, A_eq, b_eq = split_rows(model)
    return {
        "c": as_vector(c),
        "A_ub": as_matrix(A_ub, len(c)) if A_ub else None,
        "b_ub": as_vector(b_ub) if A_ub else None,
        "A_eq": as_matrix(A_eq, len(c)) if A_eq else None,
        "b_eq": as_vector(b_eq) if A_eq else None,
        "bounds": list(zip(model["lo"], model["hi"])),
    }


def qpsolvers_arguments(model: Model, as_matrix: Any, as_vector: Any) -> dict[str, Any]:
    """`as_matrix` and `as_vector` make the arrays, as `dense` and `vector` do."""
    q, P = as_minimisation(model)
    G, h, A, b = split_rows(model)
    lo, hi = model["lo"], model["hi"]
    return {
        "P": as_matrix(P, len(q)),
        "q": as_vector(q),
        "G": as_matrix(G, len(q)) if G else None,
        "h": as_vector(h) if G else None,
        "A": as_matrix(A, len(q)) if A else None,
        "b": as_vector(b) if A else None,
        "lb": as_vector(lo, "-inf") if set(lo) - {None} else None,
        "ub": as_vector(hi, "inf") if set(hi) - {None} else None,
    }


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
