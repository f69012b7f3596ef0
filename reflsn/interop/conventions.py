"""A `Problem` from the arrays that scipy.optimize.linprog and qpsolvers.solve_qp take."""

from typing import Any

from reflsn.model import arrays, labels
from reflsn.model.errors import InputError
from reflsn.model.numbers import ZERO, Floats, check_floats, quoted
from reflsn.model.problem import Limits, Problem, numbered
from reflsn.model.sparse import Matrix


def from_linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    *,
    P: Any = None,
    floats: Floats = "decimal",
) -> Problem:
    """Minimise cx + xPx/2 with A_ub x ≤ b_ub, A_eq x = b_eq and `bounds`, by default x ≥ 0."""
    check_floats(floats)
    bounds = labels.lower_first(bounds, (labels.as_series(c), A_ub, A_eq, P))
    given = {
        "c": c,
        "A_ub": A_ub,
        "A_eq": A_eq,
        "P": P,
        "bounds": None if _is_one_pair(bounds) else bounds,
    }
    given = labels.aligned(
        given, vectors=("c",), by_row=("bounds", "P"), by_column=("A_ub", "A_eq", "P")
    )
    c, A_ub, A_eq, P, table = given.values()
    bounds = bounds if table is None else table
    costs = arrays.vector(c, "c", floats)
    n = len(costs)
    return Problem.from_exact(
        costs,
        **_rows((A_ub, b_ub, A_eq, b_eq), ("A_ub", "b_ub", "A_eq", "b_eq"), floats, n),
        **_bound_pairs(bounds, floats, n),
        hessian=() if P is None else arrays.symmetric_matrix(P, "P", floats, n),
        floats=floats,
    )


def from_qpsolvers(
    P: Any, q: Any, G: Any, h: Any, A: Any, b: Any, lb: Any, ub: Any, *, floats: Floats = "decimal"
) -> Problem:
    """Minimise xPx/2 + qx with Gx ≤ h, Ax = b and lb ≤ x ≤ ub, by default free."""
    check_floats(floats)
    given = {"P": P, "q": q, "G": _lone_row(G), "A": _lone_row(A), "lb": lb, "ub": ub}
    given = labels.aligned(
        given, vectors=("q", "lb", "ub"), by_row=("P",), by_column=("P", "G", "A")
    )
    P, q, G, A, lb, ub = given.values()
    costs = arrays.vector(q, "q", floats)
    n = len(costs)
    return Problem.from_exact(
        costs,
        **_rows((G, h, A, b), ("G", "h", "A", "b"), floats, n),
        lo=arrays.limits(lb, "lb", floats, n, upper=False),
        hi=arrays.limits(ub, "ub", floats, n, upper=True),
        hessian=() if P is None else arrays.symmetric_matrix(P, "P", floats, n),
        floats=floats,
    )


def aligned_least_squares(given: dict[str, Any]) -> dict[str, Any]:
    """The arguments R, s, W, G, A, lb and ub of solve_ls, with pandas objects matched by label."""
    given = given | {key: _lone_row(given[key]) for key in ("G", "A")}
    given = labels.aligned(given, by_column=("R", "G", "A"), vectors=("lb", "ub"))
    return labels.aligned(given, vectors=("s",), by_row=("R", "W"), by_column=("W",))


def _is_one_pair(bounds: Any) -> bool:
    """Is this one pair (low, high) for all the variables?"""
    if labels.is_pandas(bounds):
        bounds = labels.listed(bounds)
    is_short = isinstance(bounds, (list, tuple)) or getattr(bounds, "ndim", 0) > 0
    return is_short and (len(bounds) == 1 or (len(bounds) == 2 and arrays.is_scalar(bounds[0])))


def _lone_row(value: Any) -> Any:
    """qpsolvers lets a vector stand for a matrix of one row."""
    if labels.is_pandas(value, "Series"):
        return [value]
    if hasattr(value, "shape"):
        return value.reshape(1, -1) if len(value.shape) == 1 and value.shape[0] else value
    is_vector = isinstance(value, (list, tuple)) and value and arrays.is_scalar(value[0])
    return [value] if is_vector else value


def _rows(given: tuple[Any, ...], names: tuple[str, ...], floats: Floats, n: int) -> dict[str, Any]:
    below, below_side = _block(given[:2], names[:2], floats, n)
    equal, equal_side = _block(given[2:], names[2:], floats, n)
    ceilings = arrays.limits(below_side, names[1], floats, len(below), upper=True)
    levels = arrays.vector(equal_side, names[3], floats)
    return {
        "rows": below + equal,
        "row_lo": (None,) * len(below) + levels,
        "row_hi": ceilings + levels,
        "row_names": numbered("ub", len(below)) + numbered("eq", len(equal)),
    }


def _block(
    given: tuple[Any, ...], names: tuple[str, ...], floats: Floats, n: int
) -> tuple[Matrix, list[Any]]:
    given = tuple(
        labels.aligned(dict(zip(names, given)), by_row=names[:1], vectors=names[1:]).values()
    )
    side = [] if given[1] is None else arrays.entries(given[1], names[1])
    if not side and _is_blank(given[0]):
        return (), []
    rows = arrays.matrix(given[0], names[0], floats, n)
    if len(side) != len(rows):
        raise InputError(
            f"{names[1]} has {len(side)} entries but {names[0]} has {len(rows)} rows. "
            f"Give {names[1]} one entry per row of {names[0]}."
        )
    return rows, side


def _is_blank(matrix: Any) -> bool:
    """[[]] is a common way to write that there are no rows."""
    return getattr(matrix, "shape", None) == (1, 0) or (
        isinstance(matrix, list)
        and len(matrix) == 1
        and isinstance(matrix[0], list)
        and not matrix[0]
    )


def _bound_pairs(bounds: Any, floats: Floats, n: int) -> dict[str, Any]:
    if labels.is_pandas(bounds):
        pairs = labels.listed(bounds)
    elif hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        pairs = list(zip(arrays.entries(bounds.lb, "bounds"), arrays.entries(bounds.ub, "bounds")))
    elif bounds is None or _is_blank(bounds):
        pairs = []
    elif arrays.is_scalar(bounds) or isinstance(bounds, (dict, set)):
        raise InputError(f"bounds is {quoted(bounds)}. Give (low, high), or a pair per variable.")
    else:
        pairs = list(bounds)
    if not pairs:
        return {"lo": (ZERO,) * n, "hi": (None,) * n}
    if len(pairs) == 2 and all(map(arrays.is_scalar, pairs)):
        pairs = [(pairs[0], pairs[1])]
    elif len(pairs) == 2 and all(len(arrays.entries(side, "bounds")) == 1 for side in pairs):
        pairs = [tuple(arrays.entries(pairs, "bounds"))]  # SciPy takes one pair as a column too.
    if len(pairs) not in (1, n):
        raise InputError(f"bounds has {len(pairs)} pairs but there are {n} variables.")
    sides = [_pair(pair, f"bounds[{j}]", floats) for j, pair in enumerate(pairs)]
    lo, hi = zip(*sides)
    return {"lo": lo * (n // len(pairs)), "hi": hi * (n // len(pairs))}


def _pair(pair: Any, where: str, floats: Floats) -> Limits:
    sides = arrays.entries(pair, where)
    if len(sides) != 2:
        raise InputError(f"{where} is {quoted(pair)}. Give a pair (low, high).")
    # In an array of floats None becomes NaN, which SciPy therefore takes for no bound.
    low, high = (None if arrays.is_scalar(side) and side != side else side for side in sides)
    return (
        arrays.limit(low, f"{where}[0]", floats, upper=False),
        arrays.limit(high, f"{where}[1]", floats, upper=True),
    )
