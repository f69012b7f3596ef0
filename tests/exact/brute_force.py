"""An independent answer for tiny programs: try every active set, in plain Fractions."""

from fractions import Fraction
from itertools import product


def _fraction(value):
    return None if value is None else Fraction(int(value.numerator), int(value.denominator))


def dense(rows, width):
    return [[_fraction(dict(row).get(j, 0)) for j in range(width)] for row in rows]


def inner(a, b):
    return sum((p * q for p, q in zip(a, b)), Fraction(0))


def any_solution(matrix, rhs, width):
    """Gauss-Jordan. A solution and a basis of the null space, or None."""
    rows = [[*row, side] for row, side in zip(matrix, rhs)]
    pivots = []
    for j in range(width):
        r = len(pivots)
        i = next((i for i in range(r, len(rows)) if rows[i][j]), None)
        if i is None:
            continue
        rows[r], rows[i] = rows[i], rows[r]
        rows[r] = [Fraction(value) / rows[r][j] for value in rows[r]]
        for i, row in enumerate(rows):
            if i != r and row[j]:
                rows[i] = [a - row[j] * b for a, b in zip(row, rows[r])]
        pivots.append(j)
    if any(row[-1] for row in rows[len(pivots) :]):
        return None
    by_pivot = dict(zip(pivots, rows))
    x = [by_pivot[j][-1] if j in by_pivot else Fraction(0) for j in range(width)]
    null = [
        [-by_pivot[j][k] if j in by_pivot else Fraction(j == k) for j in range(width)]
        for k in range(width)
        if k not in by_pivot
    ]
    return x, null


def _minimise(x, basis, hessian, c):
    """The minimisers of a convex quadratic on x + span(basis), in the same form, or None."""
    bent = [[inner(row, z) for row in hessian] for z in basis]
    slopes = [-inner(z, c) - inner(p, x) for z, p in zip(basis, bent)]
    found = any_solution([[inner(z, p) for p in bent] for z in basis], slopes, len(basis))
    if found is None:
        return None

    def combine(weights):
        return [inner(weights, [z[j] for z in basis]) for j in range(len(x))]

    return [a + b for a, b in zip(x, combine(found[0]))], [combine(t) for t in found[1]]


def _best(lines, limits, hessian, c):
    """The feasible point that is best by objective, then by norm, among each face's best."""
    n = len(c)
    unit = [[Fraction(i == j) for j in range(n)] for i in range(n)]
    choices = [{lo} if lo == hi else {None, lo, hi} for lo, hi in limits]
    candidates = []
    for levels in product(*choices):
        held = [(line, level) for line, level in zip(lines, levels) if level is not None]
        space = any_solution([line for line, _ in held], [level for _, level in held], n)
        space = space and _minimise(*space, hessian, c)
        if space:
            x = _minimise(*space, unit, [0] * n)[0]
            values = (inner(line, x) for line in lines)
            if all(
                (lo is None or lo <= v) and (hi is None or v <= hi)
                for v, (lo, hi) in zip(values, limits)
            ):
                value = inner(c, x) + inner([inner(row, x) for row in hessian], x) / 2
                candidates.append((value, inner(x, x), tuple(x)))
    return min(candidates)[2] if candidates else None


def answer(problem):
    """(status, x̄ or None)."""
    n, sign = problem.n, -1 if problem.maximize else 1
    c = [sign * _fraction(cost) for cost in problem.c]
    hessian = [[sign * v for v in row] for row in dense(problem.hessian or [()] * n, n)]
    unit = [[Fraction(i == j) for j in range(n)] for i in range(n)]
    lines = unit + dense(problem.rows, n)
    sides = zip(problem.lo + problem.row_lo, problem.hi + problem.row_hi)
    limits = [(_fraction(lo), _fraction(hi)) for lo, hi in sides]
    if _best(lines, limits, unit, [0] * n) is None:
        return "infeasible", None
    # Unbounded exactly when some direction of recession has Pd = 0 and cd = −1.
    cone = [tuple(None if bound is None else 0 for bound in pair) for pair in limits]
    if _best([*lines, *hessian, c], [*cone, *[(0, 0)] * n, (-1, -1)], unit, [0] * n) is not None:
        return "unbounded", None
    return "optimal", _best(lines, limits, hessian, c)
