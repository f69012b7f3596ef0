"""From a polished optimum to a proof. The checker decides whether it is one."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from reflsn.certificates.enclosure import EnclosureProof, firm_normals, growth_matrix, rows_gram
from reflsn.exact.enclosing import NotIsolatedError
from reflsn.exact.enclosing.polish import Polished
from reflsn.linalg.definiteness.rounded_ldl import eigenvalue_floor
from reflsn.linalg.rank import nonsingular_part
from reflsn.linalg.systems import factor
from reflsn.model.deadline import NEVER
from reflsn.model.numbers import ONE, ZERO, Q, digits_in, log2
from reflsn.model.problem import Problem
from reflsn.model.sparse import Matrix, Row, restricted

# Beside its diagonal, a guess at the least eigenvalue of a matrix that doubles take for singular.
# The refinement in doubles would not have converged if it were much smaller.
_TINY_EIGENVALUE = mpq(1, 10**40)


class Feasibility(NamedTuple):
    """The parts of a proof that lead from x to a feasible point. `exact` has its columns' x."""

    active: dict[int, Q]
    combinations: dict[int, dict[int, Q]]
    exact: dict[int, Q]
    sigma: Q


class Growth(NamedTuple):
    weight: Q
    modulus: Q


def growth(problem: Problem, point: Polished, radius: Q) -> Growth:
    """P alone serves if it is clearly definite. Otherwise the lines with multipliers must help."""
    if not problem.is_lp and all(problem.hessian) and (floor := eigenvalue_floor(problem.hessian)):
        return Growth(ZERO, _short(floor))
    weight = _short(max((abs(v) for row in problem.hessian for _, v in row), default=ONE))
    # The checker's multipliers are rounded, so none here may be near its threshold.
    normals = firm_normals(problem, point.multipliers, weight, 2 * radius)
    matrix = growth_matrix(problem, normals, weight, ZERO, NEVER)
    floor = eigenvalue_floor(matrix) if all(matrix) else None
    if floor is None:
        rank = len(nonsingular_part([*normals, *problem.hessian], problem.n, NEVER)[0])
        if rank < problem.n:
            raise NotIsolatedError("the optimum does not seem to be isolated")
        floor = _tiny_beside(matrix)
    return Growth(weight, _short(floor))


def feasibility(problem: Problem, point: Polished) -> Feasibility:
    """Independent active rows, and each other active row as a combination of those.

    Where rows are dependent because x has short values, as 0, the combinations may be long. Then
    giving those values exactly leaves fewer rows to combine, and often none.
    """
    n = problem.n
    moving = [j for j in range(n) if j not in point.active]
    rows = _active_rows(problem, point, moving)
    basis, exact, combinations = list(rows), {}, {}
    floor = _floor_of_rows(rows.values(), len(moving))
    if floor is None:
        basis, pivots = _independent(rows, len(moving))
        if len(basis) < len(rows) and (short := _short_values(point, moving)):
            fewer = [j for j in moving if j not in short]
            other_rows = _active_rows(problem, point, fewer)
            other_basis, other_pivots = _independent(other_rows, len(fewer))
            if len(other_rows) - len(other_basis) < len(rows) - len(basis):
                moving, rows, basis, pivots = fewer, other_rows, other_basis, other_pivots
                exact = short
        combinations = _combinations(rows, basis, pivots)
        held = [rows[i] for i in basis]
        floor = _floor_of_rows(held, len(moving)) if combinations or exact else None
        floor = floor or _tiny_beside(rows_gram(held, len(moving), ZERO, NEVER))
    sigma = _short(mpq(2) ** ((log2(floor) - 1) // 2))
    return Feasibility({i: point.active[n + i] for i in sorted(basis)}, combinations, exact, sigma)


def digits_needed(problem: Problem, point: Polished, sigma: Q, modulus: Q, radius: Q) -> int:
    """Decimals of x and y with which rounding them keeps within each bound of the checker."""
    size_a, size_p = (_total(matrix) for matrix in (problem.rows, problem.hessian))
    delta = 1 + size_a / sigma
    distance = delta + 2 * (size_a + size_p * (1 + delta)) / modulus
    slope = sum(map(abs, problem.gradient(point.values[: problem.n])), 1 + size_p)
    slacks = (
        abs(value - bound)
        for k, (value, limits) in enumerate(zip(point.values, problem.line_limits))
        for bound in limits
        if bound is not None and k not in point.active
    )
    unit = min(radius / (distance * slope), min(slacks, default=ONE) / (delta * (1 + size_a)))
    return digits_in(-log2(unit)) + 3


def proof_of(
    model: Problem, point: Polished, near: Feasibility, grows: Growth, radius: Q, decimals: int
) -> EnclosureProof:
    n, scale = model.n, mpq(10) ** decimals
    given = point.active | near.exact
    x = [given[j] if j in given else _rounded(v, scale) for j, v in enumerate(point.values[:n])]
    dual = [_rounded(y, scale) for y in point.multipliers[n:]]
    objective = _rounded(model.objective(x), 100 / radius)
    return EnclosureProof(
        x=x,
        radius=radius,
        objective=objective,
        objective_radius=radius,
        dual=dual,
        active=near.active,
        combinations=near.combinations,
        exact=frozenset(near.exact),
        sigma=near.sigma,
        weight=grows.weight,
        modulus=grows.modulus,
    )


def _active_rows(problem: Problem, point: Polished, moving: Sequence[int]) -> dict[int, Row]:
    """In the moving columns. A row with none of those has its exact value already."""
    chosen = [i for i in range(problem.m) if problem.n + i in point.active]
    rows = restricted((problem.rows[i] for i in chosen), moving)
    return {i: row for i, row in zip(chosen, rows) if row}


def _floor_of_rows(rows: Iterable[Row], width: int) -> Q | None:
    listed = list(rows)
    if len(listed) > width:
        return None
    return eigenvalue_floor(rows_gram(listed, width, ZERO, NEVER)) if listed else ONE


def _independent(rows: Mapping[int, Row], width: int) -> tuple[list[int], list[int]]:
    """The rows and the columns of a nonsingular submatrix of full rank."""
    numbers = list(rows)
    chosen, columns = nonsingular_part(list(rows.values()), width, NEVER)
    return [numbers[k] for k in chosen], sorted(columns)


def _combinations(
    rows: Mapping[int, Row], basis: list[int], pivots: list[int]
) -> dict[int, dict[int, Q]]:
    if not (dependent := sorted(rows.keys() - set(basis))):
        return {}
    factors = factor(restricted((rows[i] for i in basis), pivots), nonsingular=True)
    assert factors is not None
    combinations = {}
    for i in dependent:
        entries = dict(rows[i])
        weights = factors.solve_transposed([entries.get(j, ZERO) for j in pivots])
        combinations[i] = {other: w for other, w in zip(basis, weights) if w}
    return combinations


def _short_values(point: Polished, columns: Iterable[int]) -> dict[int, Q]:
    """The columns that are so near a short fraction that it is no chance, with those fractions."""
    most, found = 1 << max(0, -log2(point.noise) // 2 - 20), {}
    for j in columns:
        value = point.values[j]
        # The convergents p/q of the continued fraction.
        top, bottom, p, q, last_p, last_q = value.numerator, value.denominator, 1, 0, 0, 1
        while bottom and (whole := top // bottom) * q + last_q <= most:
            top, bottom = bottom, top - whole * bottom
            p, q, last_p, last_q = whole * p + last_p, whole * q + last_q, p, q
        if abs(value - mpq(p, q)) <= point.noise:
            found[j] = mpq(p, q)
    return found


def _tiny_beside(matrix: Matrix) -> Q:
    return _TINY_EIGENVALUE * min(dict(row)[i] for i, row in enumerate(matrix))


def _total(matrix: Matrix) -> Q:
    return sum((abs(value) for row in matrix for _, value in row), ZERO)


def _short(positive: Q) -> Q:
    """A power of ten that is a little smaller."""
    return mpq(10) ** digits_in(log2(positive) - 1)


def _rounded(value: Q, scale: Q) -> Q:
    return round(value * scale) / scale
