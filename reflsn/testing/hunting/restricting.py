"""Take rows and columns out of a problem in such a way that its optimum stays where it is.

A column is fixed at its value, and moves into the limits of the rows. A row moves into the costs,
times its dual. So what is left of the optimum and its duals is optimal in the rest of the model.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from reflsn.certificates.proof import Proof
from reflsn.model.display import decimal_text
from reflsn.model.numbers import ZERO, Q, parse_number
from reflsn.model.problem import Problem
from reflsn.model.sparse import moved, multiply, restricted

# The optimum is rounded to this many digits, so that the new limits and costs are short decimals.
_DIGITS = 9
_DIGITS_OF_A_DOUBLE = 15


def rounded(value: Q, digits: int) -> Q:
    return value and parse_number(decimal_text(value, digits))


@dataclass(frozen=True)
class Anchored:
    """A problem with a point `x` and row duals `dual` that are decimals.

    They are optimal if the problem has an optimum. Otherwise `dual` is 0, and x is feasible if any
    point is.
    """

    problem: Problem
    x: Sequence[Q]
    dual: Sequence[Q]

    def without(self, rows: Collection[int] = (), columns: Collection[int] = ()) -> Problem:
        problem = self.problem
        x = [value if j in columns else ZERO for j, value in enumerate(self.x)]
        dual = [value if i in rows else ZERO for i, value in enumerate(self.dual)]
        back = [-value for value in multiply(problem.rows, x)]
        shifted = problem.replace_exact(
            c=[g - part for g, part in zip(problem.gradient(x), multiply(problem.columns, dual))],
            row_lo=moved(problem.row_lo, back),
            row_hi=moved(problem.row_hi, back),
        )
        return without(shifted, rows, columns)

    def idle(self) -> tuple[set[int], set[int]]:
        """The rows that have no dual, and the columns that are at a bound."""
        ends = zip(self.x, self.problem.lo, self.problem.hi)
        at_bounds = {j for j, (value, lo, hi) in enumerate(ends) if value in (lo, hi)}
        return {i for i, y in enumerate(self.dual) if not y}, at_bounds


def without(problem: Problem, rows: Collection[int] = (), columns: Collection[int] = ()) -> Problem:
    """The problem with these rows left out, and with 0 for these columns."""
    kept_rows = [i for i in range(problem.m) if i not in rows]
    kept = [j for j in range(problem.n) if j not in columns]
    parts = {
        name: [getattr(problem, name)[k] for k in places]
        for names, places in (
            (("rows", "row_lo", "row_hi", "row_names"), kept_rows),
            (("c", "lo", "hi", "column_names"), kept),
            (("hessian",), kept if problem.hessian else ()),
        )
        for name in names
    }
    if columns:
        parts |= {name: restricted(parts[name], kept) for name in ("rows", "hessian")}
    return problem.replace_exact(**parts)


def anchored(problem: Problem, proof: Proof) -> Anchored:
    """The problem, with its limits and costs moved just enough that a rounded optimum is exact.

    Rounding the new limits and costs instead would leave equalities that contradict each other in
    their last digits.
    """
    n, zeros = problem.n, [ZERO] * problem.m
    if proof.status == "infeasible":
        return Anchored(problem, _clipped([ZERO] * n, problem), zeros)
    ends = zip(proof.x, problem.lo, problem.hi)
    x = _clipped((v if v in (lo, hi) else _shortened(v) for v, lo, hi in ends), problem)
    values = list(zip(multiply(problem.rows, proof.x), multiply(problem.rows, x)))

    def following(limits: Sequence[Q | None], sign: int) -> list[Q | None]:
        """A limit moves to the row's new value if it was active, or if that is beyond it."""
        return [
            new if end is not None and (end == old or sign * (new - end) > 0) else end
            for end, (old, new) in zip(limits, values)
        ]

    near = problem.replace_exact(
        row_lo=following(problem.row_lo, -1), row_hi=following(problem.row_hi, 1)
    )
    if proof.status != "optimal":
        return Anchored(near, x, zeros)
    exact_dual = [-y if problem.maximize else y for y in proof.dual]
    dual = list(map(_shortened, exact_dual))

    def reduced_costs(point: Sequence[Q], y: Sequence[Q]) -> list[Q]:
        return [g - part for g, part in zip(problem.gradient(point), multiply(problem.columns, y))]

    # A cost changes only where the rounded duals would change the sign of its reduced cost.
    pairs = zip(problem.c, reduced_costs(proof.x, exact_dual), reduced_costs(x, dual))
    costs = [c if old * new > 0 else c - new + _shortened(old) for c, old, new in pairs]
    return Anchored(near.replace_exact(c=costs), x, dual)


def _shortened(value: Q) -> Q:
    return value if rounded(value, _DIGITS_OF_A_DOUBLE) == value else rounded(value, _DIGITS)


def _clipped(x: Iterable[Q], problem: Problem) -> list[Q]:
    raised = (value if lo is None else max(value, lo) for value, lo in zip(x, problem.lo))
    return [value if hi is None else min(value, hi) for value, hi in zip(raised, problem.hi)]
