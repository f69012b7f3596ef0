"""From a sketch to the matrices A and P, and to the part that each limit plays at x̄."""

from collections.abc import Sequence
from dataclasses import dataclass

from gmpy2 import mpq

from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.strategies.planting.draws import ColumnSketch, Limit, RowSketch, Sketch

Vector = list[Q]


@dataclass
class Layout:
    """Dense A and P, with a direction z that no active limit blocks.

    Unless z leads inside, Pz = 0 and z keeps to every held limit, so the objective is flat on it.
    """

    A: list[Vector]
    P: list[Vector]
    z: Vector
    rows: list[Limit]
    columns: list[Limit]

    def negate_column(self, j: int) -> None:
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


def lay_out(sketch: Sketch) -> Layout:
    n = len(sketch.columns)
    lead = sketch.place % n
    rows = [row._replace(limit=_priced(sketch, row.limit)) for row in sketch.rows]
    columns = [_priced(sketch, _column_limit(column)) for column in sketch.columns]
    if sketch.status == "infeasible" or sketch.degenerate:  # The added row sums priced limits.
        if rows:
            rows[0] = rows[0]._replace(limit=_held(rows[0].limit))
        else:
            columns[lead - 1] = _held(columns[lead - 1])
    if sketch.unique and sketch.rank < n:
        _pin_every_column(rows, columns)
    if sketch.direction in ("optimum", "ray"):
        columns[lead] = columns[lead]._replace(price=0, width=columns[lead].width or None)

    z = _direction(sketch, columns, lead)
    A = _mixed_rows(rows, sketch.tiny)
    if sketch.direction:
        A = [_aligned(a, row.limit, z, lead, sketch.direction) for a, row in zip(A, rows)]
    P = _hessian(sketch, z, lead)
    if sketch.denominator > 1:
        A, P = ([[sketch.denominator * value for value in row] for row in M] for M in (A, P))
    return Layout(A, P, z, [row.limit for row in rows], columns)


def _column_limit(column: ColumnSketch) -> Limit:
    """A column without a lower bound is never active."""
    return column.limit._replace(slack=1) if column.kind == "free" else column.limit


def _priced(sketch: Sketch, limit: Limit) -> Limit:
    return limit._replace(price=0) if limit.slack or sketch.zero_objective else limit


def _held(limit: Limit) -> Limit:
    return limit._replace(slack=0, price=limit.price or 1)


def _pin_every_column(rows: list[RowSketch], columns: list[Limit]) -> None:
    """Make the held limits a triangular system of full rank, so that one point meets them all."""
    loose = [j for j, column in enumerate(columns) if not column.is_held]
    for i, (row, j) in enumerate(zip(rows, loose)):
        entries = [0 if k in loose[:i] else value for k, value in enumerate(row.entries)]
        entries[j] = entries[j] or 1
        kind = "fresh" if row.kind == "fresh" else "near"
        rows[i] = row._replace(limit=_held(row.limit), kind=kind, entries=entries)
    for j in loose[len(rows) :]:
        columns[j] = _held(columns[j])


def _direction(sketch: Sketch, limits: list[Limit], lead: int) -> Vector:
    z = [ZERO] * len(limits)
    if sketch.direction is None:
        return z
    for j, (column, limit) in enumerate(zip(sketch.columns, limits)):
        if sketch.direction == "inside":
            z[j] = mpq(column.direction or 1)
        elif not limit.is_held:
            z[j] = mpq(column.direction)
        if limit.slack == 0 or sketch.direction == "ray":
            z[j] = abs(z[j])
    z[lead] = ONE
    return z


def _mixed_rows(rows: list[RowSketch], tiny: Q) -> list[Vector]:
    """Only fresh rows are mixed into others, which keeps the entries small."""
    fresh: list[Vector] = []
    mixed = []
    for row in rows:
        own = [mpq(value) for value in row.entries]
        if row.kind == "fresh" or not fresh:
            fresh.append(own)
            mixed.append(own)
            continue
        partner = fresh[row.partner % len(fresh)]
        if row.kind == "near":
            mixed.append([a + tiny * b for a, b in zip(partner, own)])
        elif row.kind == "sum":
            mixed.append([a + b for a, b in zip(partner, fresh[-1])])
        else:
            mixed.append([-a for a in partner])
    return mixed


def _aligned(row: Vector, limit: Limit, z: Vector, lead: int, direction: str) -> Vector:
    """The row, changed so that its lower limit lets x̄ move along z. z[lead] is 1."""
    rate = inner(row, z)
    row = list(row)
    if direction == "inside" and limit.slack == 0 and rate == 0:
        row[lead] += 1
    elif direction != "inside" and limit.is_held:
        row[lead] -= rate
    elif rate < 0 and (limit.slack == 0 or direction == "ray"):
        row = [-value for value in row]
    return row


def _hessian(sketch: Sketch, z: Vector, lead: int) -> list[Vector]:
    """P = Bᵀ(D + CᵀC)B, where B holds an identity of the wanted rank and D > 0 is diagonal."""
    columns, n = sketch.columns, len(sketch.columns)
    pivots = [(lead + 1 + k) % n for k in range(sketch.rank)]
    B = []
    for pivot in pivots:
        row = [mpq(j == pivot if j in pivots else columns[pivot].bends[j]) for j in range(n)]
        if sketch.rank < n:
            row[lead] -= inner(row, z)
        B.append(row)
    weights = [mpq(columns[pivot].weight) or sketch.tiny for pivot in pivots] + [ONE, ONE]
    factors = B + [combine([columns[p].bends[k] for p in pivots], B, n) for k in (-1, -2)]
    return [combine([w * f[j] for w, f in zip(weights, factors)], factors, n) for j in range(n)]
