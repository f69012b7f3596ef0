"""The frozen sparse linear or quadratic program.

The constructor and the exporters import the code for users' arrays when they are called. A checker
calls neither, and so loads none of it.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.errors import InputError
from reflsn.model.lazy import cached_property
from reflsn.model.numbers import ZERO, Floats, Q, check_floats, exact, quoted
from reflsn.model.sparse import Matrix, Row, dot, multiply, negated, quadratic_form
from reflsn.model.sparse_rows import sparse_rows

Limits = tuple[Q | None, ...]

_ARGUMENT_OF = {"rows": "A", "hessian": "P"}
_SIZED_BY = {
    "columns": ("A", "P", "lo", "hi", "column_names"),
    "rows": ("row_lo", "row_hi", "row_names"),
}


@dataclass(frozen=True, init=False, repr=False)
class Problem:
    """Minimise or maximise offset + cx + xPx/2, with row_lo ≤ Ax ≤ row_hi and lo ≤ x ≤ hi.

    `A` and `P` may be nested sequences, NumPy or SciPy matrices, or one {column: value} a row. A
    limit may be one number for all, and None or an infinity is no limit. By default x ≥ 0.

    The attributes hold gmpy2 rationals, with None for no limit. `rows` is A and `hessian` is P,
    each row as (column, value) pairs; for an LP, `hessian` is empty. `numpy.array` makes
    the dense matrix of either. `name` and `floats` are labels, and take no part in equality.

    >>> Problem([1, 1], [[1, 2]], row_lo=[0.1], name="small")
    <Problem 'small': minimise an LP with 1 rows, 2 columns and 2 nonzeros>
    """

    c: tuple[Q, ...]
    rows: Matrix
    row_lo: Limits
    row_hi: Limits
    lo: Limits
    hi: Limits
    hessian: Matrix
    offset: Q
    maximize: bool
    column_names: tuple[str, ...]
    row_names: tuple[str, ...]
    name: str = field(compare=False)
    floats: Floats = field(compare=False)

    def __init__(
        self,
        c: Any,
        A: Any = None,
        row_lo: Any = None,
        row_hi: Any = None,
        lo: Any = 0,
        hi: Any = None,
        *,
        P: Any = None,
        offset: Any = 0,
        maximize: bool = False,
        column_names: Iterable[str] | None = None,
        row_names: Iterable[str] | None = None,
        name: str = "",
        floats: Floats = "decimal",
    ) -> None:
        from reflsn.model import arrays

        check_floats(floats)
        column_names, row_names = _listed_names(column_names), _listed_names(row_names)
        given = {"c": c, "A": A, "row_lo": row_lo, "row_hi": row_hi, "lo": lo, "hi": hi, "P": P}
        c, A, row_lo, row_hi, lo, hi, P = _aligned(given, column_names, row_names).values()
        if maximize not in (True, False):
            raise InputError(f"maximize is {quoted(maximize)}. Give True or False.")
        costs = arrays.vector(c, "c", floats)
        n = len(costs)
        rows = arrays.matrix(A, "A", floats, n)
        built = Problem.from_exact(
            costs,
            rows,
            arrays.limits(row_lo, "row_lo", floats, len(rows), upper=False),
            arrays.limits(row_hi, "row_hi", floats, len(rows), upper=True),
            arrays.limits(lo, "lo", floats, n, upper=False),
            arrays.limits(hi, "hi", floats, n, upper=True),
            hessian=() if P is None else arrays.symmetric_matrix(P, "P", floats, n),
            offset=exact(offset, "offset", floats),
            maximize=bool(maximize),
            column_names=checked_names(column_names, "column_names", n),
            row_names=checked_names(row_names, "row_names", len(rows)),
            name=str(name),
            floats=floats,
        )
        self._assign(**built._parts())

    @classmethod
    def from_exact(
        cls,
        c: Iterable[Q],
        rows: Iterable[Row],
        row_lo: Iterable[Q | None],
        row_hi: Iterable[Q | None],
        lo: Iterable[Q | None],
        hi: Iterable[Q | None],
        *,
        hessian: Iterable[Row] = (),
        offset: Q = ZERO,
        maximize: bool = False,
        column_names: Iterable[str] | None = None,
        row_names: Iterable[str] | None = None,
        name: str = "",
        floats: Floats = "decimal",
    ) -> "Problem":
        """Internal: build from parts already in the attributes' form. Nothing is checked."""
        problem = object.__new__(cls)
        c = tuple(c)
        rows, hessian = sparse_rows(rows, None, len(c)), sparse_rows(hessian, len(c), len(c))
        problem._assign(
            c=c,
            rows=rows,
            row_lo=tuple(row_lo),
            row_hi=tuple(row_hi),
            lo=tuple(lo),
            hi=tuple(hi),
            hessian=hessian if any(hessian) else sparse_rows((), len(c), len(c)),
            offset=offset,
            maximize=maximize,
            column_names=numbered("x", len(c)) if column_names is None else tuple(column_names),
            row_names=numbered("r", len(rows)) if row_names is None else tuple(row_names),
            name=name,
            floats=floats,
        )
        return problem

    def _assign(self, **parts: Any) -> None:
        """Set the fields of a new problem, as a frozen dataclass's own constructor does."""
        for name, value in parts.items():
            object.__setattr__(self, name, value)

    def _parts(self) -> dict[str, Any]:
        return {f.name: getattr(self, f.name) for f in fields(self)}

    def replace(self, **changes: Any) -> "Problem":
        """A copy with some arguments of the constructor changed, and checked as they are there.

        To change the number of rows or columns, give every argument that depends on it, save those
        that are at their defaults.

        >>> Problem([1, 1], [[1, 2]], row_lo=1).replace(hi=[3, None]).hi
        (mpq(3,1), None)
        """
        from reflsn.model import arrays

        kept = {_ARGUMENT_OF.get(name, name): value for name, value in self._parts().items()}
        for key in sorted(changes.keys() - kept.keys()):
            choice = _ARGUMENT_OF.get(key) or f"one of {', '.join(kept)}"
            raise InputError(f"{quoted(key)} is not an argument of Problem. Give {choice}.")
        free = [None] * self.m
        defaults = Problem.from_exact(
            self.c, self.rows, free, free, [ZERO] * self.n, [None] * self.n
        )
        for key in ("row_lo", "row_hi", "lo", "hi", "column_names", "row_names"):
            if kept[key] == getattr(defaults, key):
                del kept[key]
        kept = {key: value for key, value in kept.items() if value != () or key == "c"}
        floats = changes.get("floats", self.floats)
        names = {key: _listed_names(changes[key]) for key in changes if key.endswith("_names")}
        known = {"column_names": self.column_names, "row_names": self.row_names} | names
        changes = _aligned(changes | names, **known)
        n = self.n
        if "c" in changes:
            changes["c"] = arrays.entries(changes["c"], "c")
            n = len(changes["c"])
            _require_resized(self.n, n, "columns", kept.keys() - changes.keys())
        if "A" in changes:
            changes["A"] = sparse_rows(arrays.matrix(changes["A"], "A", floats, n), None, n)
            _require_resized(self.m, len(changes["A"]), "rows", kept.keys() - changes.keys())
        return Problem(**kept | changes)

    def to_linprog(self, *, sparse: bool = False, dtype: type = float) -> dict[str, Any]:
        """An LP as the keywords c, A_ub, b_ub, A_eq, b_eq and bounds of `scipy.optimize.linprog`.

        That form minimises and has no constant, so c is negated when maximising, and the problem's
        objective is `offset` + `fun`, or `offset` − `fun` when maximising. Rows keep their order.
        A lower limit becomes a negated row, after the row for the upper limit if there is one, and
        a row with no limit is left out. A matrix with no rows is None.

        Numbers are the nearest doubles, or exact with `dtype=Fraction`. With `sparse=True`, the
        matrices are SciPy's `csc_matrix`.

        >>> Problem([1, 2], [[1, 1]], row_lo=1, row_hi=3).to_linprog()["b_ub"]
        array([ 3., -1.])
        """
        from reflsn.model import exporting, plain

        if not self.is_lp:
            raise InputError("the problem is a QP, and linprog takes no P. Use to_qpsolvers().")
        return exporting.arguments_of(self._parts(), plain.linprog_arguments, sparse, dtype)

    def to_qpsolvers(self, *, sparse: bool = False, dtype: type = float) -> dict[str, Any]:
        """The keywords P, q, G, h, A, b, lb and ub of `qpsolvers.solve_qp`, as in `to_linprog`.

        For an LP, P is zero. `lb` or `ub` is None if no column has such a bound.
        """
        from reflsn.model import exporting, plain

        return exporting.arguments_of(self._parts(), plain.qpsolvers_arguments, sparse, dtype)

    def replace_exact(self, **changes: Any) -> "Problem":
        """Internal: a copy with some arguments of `from_exact` changed."""
        return Problem.from_exact(**self._parts() | changes)

    @property
    def m(self) -> int:
        return len(self.rows)

    @property
    def n(self) -> int:
        return len(self.c)

    @property
    def is_lp(self) -> bool:
        return not self.hessian

    @cached_property
    def nonzeros(self) -> int:
        return sum(map(len, self.rows))

    @property
    def columns(self) -> Matrix:
        """Aᵀ, each column as (row, value) pairs."""
        return sparse_rows(self.rows, None, self.n).transposed

    @property
    def line_limits(self) -> list[tuple[Q | None, Q | None]]:
        """Internal: (lower, upper) for each *line*, that is each column and then each row."""
        return list(zip(self.lo + self.row_lo, self.hi + self.row_hi, strict=True))

    def line_values(self, x: Sequence[Q]) -> list[Q]:
        """Internal: the value of each line at x, that is x and then Ax."""
        return [*x, *multiply(self.rows, x)]

    def allows(self, x: Sequence[Q]) -> bool:
        """Internal: whether x is feasible."""
        return all(
            (lo is None or value >= lo) and (hi is None or value <= hi)
            for value, (lo, hi) in zip(self.line_values(x), self.line_limits)
        )

    def crossed_line(self) -> int | None:
        """Internal: a line whose lower limit is above its upper, if there is one."""
        limits = enumerate(self.line_limits)
        return next(
            (k for k, (lo, hi) in limits if lo is not None and hi is not None and lo > hi), None
        )

    def minimizing(self) -> "Problem":
        """The same program as a minimisation: when maximising, the objective is negated."""
        return self._negated if self.maximize else self

    @cached_property
    def _negated(self) -> "Problem":
        return self.replace_exact(
            c=[-cost for cost in self.c],
            hessian=negated(self.hessian),
            offset=-self.offset,
            maximize=False,
        )

    def gradient(self, x: Sequence[Q]) -> list[Q]:
        """c + Px, in the model's own sense."""
        if self.is_lp:
            return list(self.c)
        return [cost + px for cost, px in zip(self.c, multiply(self.hessian, x))]

    def objective(self, x: Sequence[Q], deadline: Deadline = NEVER) -> Q:
        """offset + cx + xPx/2, in the model's own sense."""
        value = self.offset + dot(self.c, x, deadline)
        return value if self.is_lp else value + quadratic_form(self.hessian, x, deadline) / 2

    def __repr__(self) -> str:
        return (
            f"<Problem {self.name!r}: {'maximise' if self.maximize else 'minimise'} "
            f"{'an LP' if self.is_lp else 'a QP'} with {self.m} rows, {self.n} columns "
            f"and {self.nonzeros} nonzeros>"
        )


def _listed_names(names: Any) -> Any:
    return list(names) if isinstance(names, Iterator) else names


def _aligned(given: dict[str, Any], column_names: Any, row_names: Any) -> dict[str, Any]:
    """The constructor's arguments, with any pandas objects matched by their labels."""
    from reflsn.model.labels import aligned

    given = aligned(
        given, vectors=("c", "lo", "hi"), by_row=("P",), by_column=("A", "P"), names=column_names
    )
    return aligned(given, by_row=("A",), vectors=("row_lo", "row_hi"), names=row_names)


def _require_resized(old: int, new: int, what: str, unchanged: set[str]) -> None:
    if new != old and (stale := [key for key in _SIZED_BY[what] if key in unchanged]):
        raise InputError(
            f"the problem has {old} {what}, and the copy would have {new}. "
            f"Give {', '.join(stale)} too, for {new} {what}."
        )


def numbered(prefix: str, count: int) -> tuple[str, ...]:
    return tuple(f"{prefix}{k}" for k in range(1, count + 1))


def checked_names(names: Iterable[str] | None, what: str, size: int) -> tuple[str, ...] | None:
    """Names must be distinct, because certificates key their vectors by name."""
    from reflsn.model.arrays import is_scalar

    if names is None:
        return None
    if is_scalar(names):
        raise InputError(f"{what} is {quoted(names)}. Give a sequence of strings.")
    listed = tuple(names)
    if len(listed) != size:
        raise InputError(f"{what} has {len(listed)} entries but needs {size}.")
    seen = set()
    for k, name in enumerate(listed):
        if not isinstance(name, str) or not name:
            raise InputError(f"{what}[{k}] is {quoted(name)}. Give a string that is not empty.")
        if name in seen:
            raise InputError(f"{what}[{k}] repeats {quoted(name)}. Give each a name of its own.")
        seen.add(name)
    return tuple(map(str, listed))
