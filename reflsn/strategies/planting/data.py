"""From a layout to a program, by deriving the data from the answer.

With prices y on active rows and d on active columns, c = Aᵀy + d − Px̄ makes x̄ optimal. It has the
least norm when also x̄ + Pw = Aᵀp + q, for any w and for pulls p and q on active limits that are
negative only where every optimum is active. So p and w are chosen, and x̄ follows from them.
"""

from dataclasses import dataclass
from math import ceil, floor

from gmpy2 import mpq

from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.strategies.planting.draws import ColumnSketch, Limit, Sketch
from reflsn.strategies.planting.matrices import Layout, Vector, combine, inner, lay_out


@dataclass
class Constraint:
    """lo ≤ normal·x ≤ hi, for a row or for a column."""

    normal: Vector
    lo: Q | None
    hi: Q | None
    price: Q = ZERO
    pull: Q = ZERO
    other_price: Q = ZERO
    factor: Q = ONE
    """What it is multiplied by in the end."""


@dataclass
class Draft:
    """A minimisation whose active limits are all lower ones."""

    c: Vector
    P: list[Vector]
    rows: list[Constraint]
    columns: list[Constraint]
    x: Vector
    curvature: Vector
    z: Vector

    def epsilon(self) -> Q:
        """An ε > 0 at which every price + ε·pull still has the right sign."""
        limits = (*self.rows, *self.columns)
        return min([ONE, *(k.price / -k.pull for k in limits if k.pull < 0 and k.lo != k.hi)])

    def along_direction(self, share: Q) -> Vector:
        """x̄ moved along z by this share of a step that stays feasible."""
        step = ONE
        for limit in (*self.rows, *self.columns):
            rate = inner(limit.normal, self.z)
            end = limit.hi if rate > 0 else limit.lo
            if rate and end is not None:
                step = min(step, (end - inner(limit.normal, self.x)) / rate)
        return [value + share * step * rate for value, rate in zip(self.x, self.z)]


def make_draft(sketch: Sketch) -> Draft:
    layout = lay_out(sketch)
    n = len(sketch.columns)
    unit = ONE / sketch.denominator**2
    pulls = [unit * _pull(limit) for limit in layout.rows]
    w = [unit * column.curvature for column in sketch.columns]
    if sketch.rank == n:  # The optimum is unique, so any point can be it.
        aims = [mpq(column.value, sketch.denominator) for column in sketch.columns]
    else:
        aims = combine([*pulls, *(-value for value in w)], layout.A + layout.P, n)

    x, columns = [], []
    for j, column in enumerate(sketch.columns):
        if _should_negate(sketch, layout, j, aims[j]):
            layout.negate_column(j)
            aims[j], w[j] = -aims[j], -w[j]
        x.append(_coordinate(column, layout.columns[j], aims[j]))
        columns.append(_column(sketch, layout, j, x[j], pull=x[j] - aims[j]))
    rows = [_row(sketch, layout, i, x, pull) for i, pull in enumerate(pulls)]

    limits = rows + columns
    gradient = combine([k.price for k in limits], [k.normal for k in limits], n)
    c = [slope - inner(bend, x) for slope, bend in zip(gradient, layout.P)]
    draft = Draft(c, layout.P, rows, columns, x, w, layout.z)
    if sketch.status == "infeasible":
        _cut_off(draft, sketch, gradient)
    elif sketch.status == "unbounded":
        _tilt(draft, sketch)
    elif sketch.degenerate:
        _add_redundant_row(draft, sketch)
    return draft


def _pull(limit: Limit) -> int:
    if limit.slack:
        return 0
    return limit.pull if limit.is_held else abs(limit.pull)


def _should_negate(sketch: Sketch, layout: Layout, j: int, aim: Q) -> bool:
    """Whether negating a column keeps it off its bound of 0, or lets z leave that bound."""
    if sketch.columns[j].kind != "zero" or not layout.columns[j].slack or sketch.direction == "ray":
        return False
    return bool(aim < 0 or (aim == 0 and layout.z[j] < 0))


def _coordinate(column: ColumnSketch, limit: Limit, aim: Q) -> Q:
    """x̄ⱼ. It may pass its aim only on an active bound, and fall short only on a held one."""
    if column.kind == "zero":
        return ZERO if limit.is_held else max(aim, ZERO)
    if limit.slack:
        return aim
    return mpq(column.value) if limit.is_held else mpq(ceil(aim) + abs(limit.pull))


def _column(sketch: Sketch, layout: Layout, j: int, value: Q, pull: Q) -> Constraint:
    limit, kind = layout.columns[j], sketch.columns[j].kind
    lo: Q | None = mpq(floor(value) - limit.slack)
    if kind == "zero":
        lo = ZERO
    elif kind == "free" and limit.slack:
        lo = None
    normal = [ONE if k == j else ZERO for k in range(len(layout.z))]
    hi = _upper(sketch, limit, mpq(ceil(value)), layout.z[j])
    # Most models keep x ≥ 0, so a bound of 0 is mirrored less often than the others.
    mirrored = limit.mirrored and (kind != "zero" or limit.pull < 0)
    return Constraint(normal, lo, hi, mpq(limit.price), pull, factor=-ONE if mirrored else ONE)


def _row(sketch: Sketch, layout: Layout, i: int, x: Vector, pull: Q) -> Constraint:
    limit, normal = layout.rows[i], layout.A[i]
    value = inner(normal, x)
    hi = _upper(sketch, limit, value, inner(normal, layout.z))
    factor = mpq(2) ** sketch.rows[i].exponent if sketch.shift else ONE
    factor = -factor if limit.mirrored else factor
    return Constraint(normal, value - limit.slack, hi, mpq(limit.price), pull, factor=factor)


def _upper(sketch: Sketch, limit: Limit, value: Q, rate: Q) -> Q | None:
    """An upper limit that does not block the direction."""
    if limit.width is None or (rate > 0 and sketch.direction == "ray"):
        return None
    return value + (limit.width or int(rate > 0))


def _insert_row(draft: Draft, sketch: Sketch, row: Constraint) -> None:
    if sketch.columns[0].limit.mirrored:
        row.factor = -ONE
    draft.rows.insert(len(draft.rows) - sketch.place % (len(draft.rows) + 1), row)


def _cut_off(draft: Draft, sketch: Sketch, gradient: Vector) -> None:
    """Demand a better value of gradient·x than the prices allow. They are then a Farkas vector."""
    lo = sketch.tiny - inner(gradient, draft.x)
    _insert_row(draft, sketch, Constraint([-slope for slope in gradient], lo, None, price=ONE))
    draft.c = [mpq(column.value) for column in sketch.columns]


def _tilt(draft: Draft, sketch: Sketch) -> None:
    """The objective is flat along the ray z, so any slope down it leaves no optimum."""
    draft.c = [cost - sketch.tiny * rate for cost, rate in zip(draft.c, draft.z)]


def _add_redundant_row(draft: Draft, sketch: Sketch) -> None:
    """Add the sum of the first and last priced limits. It can take over some of their price."""
    priced = [limit for limit in (*draft.rows, *draft.columns) if limit.price]
    parts = priced[:1] + priced[1:][-1:]
    for limit in priced:
        limit.other_price = limit.price
    for limit in parts:
        limit.other_price -= 1
    normal = combine([ONE] * len(parts), [limit.normal for limit in parts], len(draft.x))
    _insert_row(draft, sketch, Constraint(normal, inner(normal, draft.x), None, other_price=ONE))
