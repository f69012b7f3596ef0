"""Derive the costs and the bounds of a program from its matrices and its answer.

With multipliers y on active rows and d on active columns, c = Aᵀy + d − Px̄ makes x̄ optimal. It has
the least norm when also x̄ + Pw = Aᵀp + q, for any w and for *norm multipliers* p and q on active
constraints, which are negative only on those that are active at every optimum. So p and w are
chosen, and x̄ follows from them.
"""

from dataclasses import dataclass
from math import ceil, floor

from gmpy2 import mpq

from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.strategies.planting.draws import Activity, ColumnDraw, Draws
from reflsn.strategies.planting.matrices import Matrices, Vector, build_matrices, combine, inner


@dataclass
class Constraint:
    """lo ≤ normal·x ≤ hi, for a row or for a column."""

    normal: Vector
    lo: Q | None
    hi: Q | None
    multiplier: Q = ZERO
    norm_multiplier: Q = ZERO
    other_multiplier: Q = ZERO
    factor: Q = ONE
    """What it is multiplied by in the end."""


@dataclass
class ProgramData:
    """A minimisation whose active bounds are all lower ones."""

    c: Vector
    P: list[Vector]
    rows: list[Constraint]
    columns: list[Constraint]
    x: Vector
    curvature: Vector
    z: Vector

    def epsilon(self) -> Q:
        """An ε > 0 at which every multiplier + ε·norm_multiplier still has the right sign."""
        constraints = (*self.rows, *self.columns)
        return min(
            [
                ONE,
                *(
                    k.multiplier / -k.norm_multiplier
                    for k in constraints
                    if k.norm_multiplier < 0 and k.lo != k.hi
                ),
            ]
        )

    def along_direction(self, share: Q) -> Vector:
        """x̄ moved along z by this share of a step that stays feasible."""
        step = ONE
        for constraint in (*self.rows, *self.columns):
            rate = inner(constraint.normal, self.z)
            end = constraint.hi if rate > 0 else constraint.lo
            if rate and end is not None:
                step = min(step, (end - inner(constraint.normal, self.x)) / rate)
        return [value + share * step * rate for value, rate in zip(self.x, self.z)]


def derive_data(draws: Draws) -> ProgramData:
    matrices = build_matrices(draws)
    n = len(draws.columns)
    unit = ONE / draws.denominator**2
    norm_multipliers = [unit * _norm_multiplier(activity) for activity in matrices.rows]
    w = [unit * column.curvature for column in draws.columns]
    if draws.rank == n:  # The optimum is unique, so any point can be it.
        aims = [mpq(column.value, draws.denominator) for column in draws.columns]
    else:
        aims = combine([*norm_multipliers, *(-value for value in w)], matrices.A + matrices.P, n)

    x, columns = [], []
    for j, column in enumerate(draws.columns):
        if _should_negate(draws, matrices, j, aims[j]):
            matrices.negate_column(j)
            aims[j], w[j] = -aims[j], -w[j]
        x.append(_coordinate(column, matrices.columns[j], aims[j]))
        columns.append(_column(draws, matrices, j, x[j], norm_multiplier=x[j] - aims[j]))
    rows = [
        _row(draws, matrices, i, x, norm_multiplier)
        for i, norm_multiplier in enumerate(norm_multipliers)
    ]

    constraints = rows + columns
    gradient = combine([k.multiplier for k in constraints], [k.normal for k in constraints], n)
    c = [slope - inner(row, x) for slope, row in zip(gradient, matrices.P)]
    data = ProgramData(c, matrices.P, rows, columns, x, w, matrices.z)
    if draws.status == "infeasible":
        _cut_off(data, draws, gradient)
    elif draws.status == "unbounded":
        _tilt(data, draws)
    elif draws.degenerate:
        _add_redundant_row(data, draws)
    return data


def _norm_multiplier(activity: Activity) -> int:
    if activity.slack:
        return 0
    return activity.norm_multiplier if activity.always_active else abs(activity.norm_multiplier)


def _should_negate(draws: Draws, matrices: Matrices, j: int, aim: Q) -> bool:
    """Whether negating a column keeps it off its bound of 0, or lets z leave that bound."""
    if draws.columns[j].kind != "zero" or not matrices.columns[j].slack or draws.direction == "ray":
        return False
    return bool(aim < 0 or (aim == 0 and matrices.z[j] < 0))


def _coordinate(column: ColumnDraw, activity: Activity, aim: Q) -> Q:
    """x̄ⱼ: above its aim only on an active bound, and below it only on an always active one."""
    if column.kind == "zero":
        return ZERO if activity.always_active else max(aim, ZERO)
    if activity.slack:
        return aim
    return (
        mpq(column.value)
        if activity.always_active
        else mpq(ceil(aim) + abs(activity.norm_multiplier))
    )


def _column(draws: Draws, matrices: Matrices, j: int, value: Q, norm_multiplier: Q) -> Constraint:
    activity, kind = matrices.columns[j], draws.columns[j].kind
    lo: Q | None = mpq(floor(value) - activity.slack)
    if kind == "zero":
        lo = ZERO
    elif kind == "free" and activity.slack:
        lo = None
    normal = [ONE if k == j else ZERO for k in range(len(matrices.z))]
    hi = _upper(draws, activity, mpq(ceil(value)), matrices.z[j])
    # Most models keep x ≥ 0, so a bound of 0 is mirrored less often than the others.
    mirrored = activity.mirrored and (kind != "zero" or activity.norm_multiplier < 0)
    return Constraint(
        normal, lo, hi, mpq(activity.multiplier), norm_multiplier, factor=-ONE if mirrored else ONE
    )


def _row(draws: Draws, matrices: Matrices, i: int, x: Vector, norm_multiplier: Q) -> Constraint:
    activity, normal = matrices.rows[i], matrices.A[i]
    value = inner(normal, x)
    hi = _upper(draws, activity, value, inner(normal, matrices.z))
    factor = mpq(2) ** draws.rows[i].exponent if draws.shift else ONE
    factor = -factor if activity.mirrored else factor
    return Constraint(
        normal, value - activity.slack, hi, mpq(activity.multiplier), norm_multiplier, factor=factor
    )


def _upper(draws: Draws, activity: Activity, value: Q, rate: Q) -> Q | None:
    """An upper bound that does not block the direction."""
    if activity.headroom is None or (rate > 0 and draws.direction == "ray"):
        return None
    return value + (activity.headroom or int(rate > 0))


def _insert_row(data: ProgramData, draws: Draws, row: Constraint) -> None:
    if draws.columns[0].activity.mirrored:
        row.factor = -ONE
    data.rows.insert(len(data.rows) - draws.place % (len(data.rows) + 1), row)


def _cut_off(data: ProgramData, draws: Draws, gradient: Vector) -> None:
    """Demand a better value of gradient·x than the multipliers allow: a Farkas vector."""
    lo = draws.tiny - inner(gradient, data.x)
    _insert_row(data, draws, Constraint([-slope for slope in gradient], lo, None, multiplier=ONE))
    data.c = [mpq(column.value) for column in draws.columns]


def _tilt(data: ProgramData, draws: Draws) -> None:
    """The objective is flat along the ray z, so any slope down it leaves no optimum."""
    data.c = [cost - draws.tiny * rate for cost, rate in zip(data.c, data.z)]


def _add_redundant_row(data: ProgramData, draws: Draws) -> None:
    """Add the sum of two strongly active constraints, which can share their multipliers."""
    strongly_active = [
        constraint for constraint in (*data.rows, *data.columns) if constraint.multiplier
    ]
    parts = strongly_active[:1] + strongly_active[1:][-1:]
    for constraint in strongly_active:
        constraint.other_multiplier = constraint.multiplier
    for constraint in parts:
        constraint.other_multiplier -= 1
    normal = combine([ONE] * len(parts), [constraint.normal for constraint in parts], len(data.x))
    _insert_row(data, draws, Constraint(normal, inner(normal, data.x), None, other_multiplier=ONE))
