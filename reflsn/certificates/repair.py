"""The changes that a repair made to a model. A repaired certificate is about the changed model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from reflsn.model.display import decimal_text
from reflsn.model.numbers import ONE, ZERO, Q, coincide, exact, to_fraction
from reflsn.model.problem import Problem
from reflsn.model.sparse import less_identity, moved, row_dot


@dataclass(frozen=True, repr=False)
class Repair:
    """What `repair=` changed in a model.

    `rows` holds what is added to each row's value Ax, and `costs` what is added to each column's
    cost, both by name and without zeros. `diagonal` is δ ≥ 0. It is added to all of P's diagonal,
    or subtracted from it when maximising. The bounds of columns never move.
    """

    rows: Mapping[str, Fraction] = field(default_factory=dict)
    costs: Mapping[str, Fraction] = field(default_factory=dict)
    diagonal: Fraction = Fraction(0)

    def apply(self, problem: Problem) -> Problem:
        """The repaired model."""
        shifts = [-exact(self.rows.get(name, ZERO)) for name in problem.row_names]
        costs = [exact(self.costs.get(name, ZERO)) for name in problem.column_names]
        hessian, delta = problem.hessian, exact(self.diagonal)
        if delta:
            square = hessian or ((),) * problem.n
            hessian = less_identity(square, delta if problem.maximize else -delta)
        return problem.replace_exact(
            c=moved(problem.c, costs),
            row_lo=moved(problem.row_lo, shifts),
            row_hi=moved(problem.row_hi, shifts),
            hessian=hessian,
        )

    def __str__(self) -> str:
        parts = [
            f"{len(shifts):,} {kind}{'s' * (len(shifts) > 1)} shifted by at most "
            + decimal_text(largest(shifts), 3, "up")
            for kind, shifts in (("row", self.rows), ("cost", self.costs))
            if shifts
        ]
        if self.diagonal:
            parts.append(f"P's diagonal shifted by {decimal_text(self.diagonal, 3, 'up')}")
        return ", ".join(parts) or "nothing shifted"

    def __repr__(self) -> str:
        return f"<Repair: {self}>"


def change_past(repair: Repair, problem: Problem, tol: Q, x: Sequence[Q]) -> str | None:
    """Words for a change that is larger than `tol` allows, or None if there is none.

    A cost, or the bound of a row that a shift relieves, may move by tol·max(1, its size). P's
    diagonal may move by tol times P's largest entry. A shift also tightens the row's other bound.
    That bound's size counts too if it is active at x, the optimum of the repaired model.
    """
    changes = []
    for name, row, lo, hi in zip(problem.row_names, problem.rows, problem.row_lo, problem.row_hi):
        if shift := exact(repair.rows.get(name, ZERO)):
            relieved, tightened = (hi, lo) if shift < 0 else (lo, hi)
            size, value = abs(relieved or ZERO), row_dot(row, x) + shift
            if coincide(value, tightened):
                size = min(size, abs(value))
            changes.append((f"row {name!r}", shift, max(ONE, size)))
    for name, cost in zip(problem.column_names, problem.c):
        shift = exact(repair.costs.get(name, ZERO))
        changes.append((f"the cost of {name!r}", shift, max(ONE, abs(cost))))
    entries = (abs(value) for row in problem.hessian for _, value in row)
    changes.append(("P's diagonal", exact(repair.diagonal), max(entries, default=ZERO)))
    for what, shift, size in changes:
        if abs(shift) > tol * size:
            moved_by, most = decimal_text(abs(shift), 3, "up"), decimal_text(tol * size, 3, "down")
            return f"it shifts {what} by {moved_by}, where {most} is allowed"
    return None


def by_name(names: Sequence[str], shifts: Sequence[Q]) -> dict[str, Fraction]:
    return {name: to_fraction(shift) for name, shift in zip(names, shifts, strict=True) if shift}


def largest(shifts: Mapping[str, Fraction]) -> Fraction:
    return max(map(abs, shifts.values()), default=Fraction(0))
