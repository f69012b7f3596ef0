"""Build A and P from the draws, and settle which constraints are active at the optimum x̄.

A constraint is a row or a column, and until the program is mirrored only its lower bound is ever
active. Three wishes are met here, by adjusting what was drawn:

- For a unique optimum, the constraints that are active at every optimum must have rank n.
- For a second optimum or a ray, there must be a direction z from x̄ that keeps those constraints
  active, violates no other, and has Pz = 0. The objective is then constant along z.
- For a Slater point, z must lead strictly inside every active constraint.

One column, the *unit column*, has z = 1. So a row a is made orthogonal to z by subtracting a·z from
its entry in that column, which needs no division and keeps integers whole.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from gmpy2 import mpq

from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.strategies.planting.draws import Activity, ColumnDraw, Draws, RowDraw

Vector = list[Q]


@dataclass
class Matrices:
    """Dense A and P, the direction z (0 if none is wanted), and each constraint's state at x̄."""

    A: list[Vector]
    P: list[Vector]
    z: Vector
    rows: list[Activity]
    columns: list[Activity]

    def negate_column(self, j: int) -> None:
        """Substitute −xⱼ for xⱼ."""
        for row in (*self.A, *self.P, self.z):
            row[j] = -row[j]
        self.P[j] = [-value for value in self.P[j]]


def inner(x: Sequence[Q], y: Sequence[Q]) -> Q:
    return sum([a * b for a, b in zip(x, y)], ZERO)


def combine(weights: Sequence[Q], rows: Sequence[Vector], width: int) -> Vector:
    """The sum of weight × row."""
    total = [ZERO] * width
    for weight, row in zip(weights, rows):
        if weight:
            total = [so_far + weight * value for so_far, value in zip(total, row)]
    return total


def build_matrices(draws: Draws) -> Matrices:
    unit_column = draws.place % len(draws.columns)
    rows, columns = _settle_activities(draws, unit_column)
    z = _direction(draws, columns, unit_column)
    A = _dependent_rows(rows, draws.tiny)
    if draws.direction:
        A = [
            _allowing_direction(entries, row.activity, z, unit_column, draws.direction)
            for entries, row in zip(A, rows)
        ]
    P = _hessian(draws, z, unit_column)
    if draws.denominator > 1:  # Then Ax̄ and Px̄ are whole, although x̄ is not.
        A, P = ([[draws.denominator * value for value in row] for row in M] for M in (A, P))
    return Matrices(A, P, z, [row.activity for row in rows], columns)


def _settle_activities(draws: Draws, unit_column: int) -> tuple[list[RowDraw], list[Activity]]:
    """The drawn slacks and multipliers, changed where the wanted outcome needs it."""
    rows = [row._replace(activity=_complementary(draws, row.activity)) for row in draws.rows]
    columns = [_complementary(draws, _column_activity(column)) for column in draws.columns]
    if draws.status == "infeasible" or draws.degenerate:
        # A row will be added that sums constraints with positive multipliers, so one must exist.
        if rows:
            rows[0] = rows[0]._replace(activity=_strongly_active(rows[0].activity))
        else:
            columns[unit_column - 1] = _strongly_active(columns[unit_column - 1])
    if draws.unique and draws.rank < len(columns):
        _make_optimum_unique(rows, columns)
    if draws.direction in ("optimum", "ray"):
        # The unit column moves along z, so it can have neither a multiplier nor equal bounds.
        moving = columns[unit_column]
        columns[unit_column] = moving._replace(multiplier=0, headroom=moving.headroom or None)
    return rows, columns


def _column_activity(column: ColumnDraw) -> Activity:
    """A column without a lower bound is never active."""
    return column.activity._replace(slack=1) if column.kind == "free" else column.activity


def _complementary(draws: Draws, activity: Activity) -> Activity:
    """An inactive constraint has no multiplier, and with a zero objective none has."""
    return activity._replace(multiplier=0) if activity.slack or draws.zero_objective else activity


def _strongly_active(activity: Activity) -> Activity:
    """Active with a positive multiplier, and so active at every optimum."""
    return activity._replace(slack=0, multiplier=activity.multiplier or 1)


def _make_optimum_unique(rows: list[RowDraw], columns: list[Activity]) -> None:
    """Make the always active constraints a triangular system of rank n, which one point solves.

    Row i determines the i-th of the columns that their own bounds leave undetermined. When the rows
    run out, the remaining columns are put on their bounds.
    """
    undetermined = [j for j, column in enumerate(columns) if not column.always_active]
    for i, (row, j) in enumerate(zip(rows, undetermined)):
        entries = [0 if k in undetermined[:i] else value for k, value in enumerate(row.entries)]
        entries[j] = entries[j] or 1
        # Adding an earlier row keeps the rank. A sum or an opposite would discard these entries.
        kind = "independent" if row.kind == "independent" else "near"
        rows[i] = row._replace(activity=_strongly_active(row.activity), kind=kind, entries=entries)
    for j in undetermined[len(rows) :]:
        columns[j] = _strongly_active(columns[j])


def _direction(draws: Draws, activities: list[Activity], unit_column: int) -> Vector:
    """A direction z that the columns' lower bounds allow. The rows are fitted to it afterwards."""
    z = [ZERO] * len(activities)
    if draws.direction is None:
        return z
    for j, (column, activity) in enumerate(zip(draws.columns, activities)):
        if draws.direction == "inside":
            z[j] = mpq(column.direction or 1)
        elif not activity.always_active:
            z[j] = mpq(column.direction)
        if activity.slack == 0 or draws.direction == "ray":
            z[j] = abs(z[j])
    z[unit_column] = ONE
    return z


def _dependent_rows(rows: list[RowDraw], tiny: Q) -> list[Vector]:
    """The rows of A: some as drawn, and others near to, opposite to or the sum of earlier ones.

    Only independent rows are combined, which keeps the entries small.
    """
    independent: list[Vector] = []
    A = []
    for row in rows:
        own = [mpq(value) for value in row.entries]
        if row.kind == "independent" or not independent:
            independent.append(own)
            A.append(own)
            continue
        partner = independent[row.partner % len(independent)]
        if row.kind == "near":
            A.append([a + tiny * b for a, b in zip(partner, own)])
        elif row.kind == "sum":
            A.append([a + b for a, b in zip(partner, independent[-1])])
        else:
            A.append([-a for a in partner])
    return A


def _allowing_direction(
    row: Vector, activity: Activity, z: Vector, unit_column: int, direction: str
) -> Vector:
    """The row, changed so that its lower bound lets x̄ move along z."""
    rate = inner(row, z)
    row = list(row)
    if direction == "inside" and activity.slack == 0 and rate == 0:
        row[unit_column] += 1  # It must become inactive along z.
    elif direction != "inside" and activity.always_active:
        row[unit_column] -= rate  # It must stay active along z.
    elif rate < 0 and (activity.slack == 0 or direction == "ray"):
        row = [-value for value in row]  # It would block z, at once or in the end.
    return row


def _hessian(draws: Draws, z: Vector, unit_column: int) -> list[Vector]:
    """P = Bᵀ(D + CᵀC)B, which is positive semidefinite and has exactly the rank of B.

    B has `rank` rows, and holds an identity in the columns that follow the unit column. If P is to
    be singular then Bz = 0. D is a positive diagonal, and C has two rows, which make P dense.
    """
    columns, n = draws.columns, len(draws.columns)
    pivots = [(unit_column + 1 + k) % n for k in range(draws.rank)]
    B = []
    for pivot in pivots:
        drawn = columns[pivot].factor_entries
        row = [mpq(j == pivot if j in pivots else drawn[j]) for j in range(n)]
        if draws.rank < n:
            row[unit_column] -= inner(row, z)
        B.append(row)
    CB = [combine([columns[p].factor_entries[k] for p in pivots], B, n) for k in (-1, -2)]
    # P is the sum of weight × ffᵀ over the rows f of B and of CB.
    weights = [mpq(columns[pivot].diagonal) or draws.tiny for pivot in pivots] + [ONE, ONE]
    factors = B + CB
    return [combine([w * f[j] for w, f in zip(weights, factors)], factors, n) for j in range(n)]
