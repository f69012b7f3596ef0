"""Worked models, small random ones, and K by the plainest possible route."""

from fractions import Fraction as F
from itertools import combinations

from flint import fmpq, fmpq_mat
from hypothesis import strategies as st

from reflsn import Problem

EXAMPLE = Problem([0, 1], [[-1, 0], [0, 1]], row_lo=[-2, 1], name="example")
SCALED = Problem([1], [["1/10"], [10]], row_lo=["1/10", -10])
FACE = Problem([-1, -2], [[-1, -2], [-1, 0]], row_lo=[-10, -6])
THIN = Problem([0, 1], [[1, "0.01"], [-1, "0.01"], [0, -10]], row_lo=["1.01", "-0.99", -10])
# f = (x + 1)²/2 and g = −x, so that x̄ = 0 and W is u + v = 1.
SHARED = Problem([1], [[1]], row_lo=0, P=[[1]], offset="1/2")

small = st.integers(-4, 4)
fractional = st.one_of(small, st.builds(F, st.integers(-30, 30), st.integers(1, 12)))


def vectors(size, entries=fractional):
    return st.lists(entries, min_size=size, max_size=size)


def inner(x, y):
    return sum(a * b for a, b in zip(x, y, strict=True))


def distance2(x, y):
    return sum((a - b) ** 2 for a, b in zip(x, y, strict=True))


@st.composite
def systems(draw, entries=fractional):
    """(A, b) with b ≠ 0, often with zero, repeated and opposite rows."""
    n = draw(st.integers(0, 4))
    rows = draw(st.lists(vectors(n + 1, entries), min_size=1, max_size=4))
    rows[0][n] = rows[0][n] or 1
    for factor in draw(st.lists(fractional, max_size=2)):
        rows.append([factor * value for value in draw(st.sampled_from(rows))])
    return [row[:n] for row in rows], [row[n] for row in rows]


@st.composite
def models(draw, quadratic):
    """A general model with an optimum: a point, and multipliers that fit it, come first."""
    n, m = draw(st.integers(1, 3)), draw(st.integers(0, 3))
    rows, x = [draw(vectors(n, small)) for _ in range(m)], draw(vectors(n, small))
    lo, hi, multipliers = [], [], []
    for value in [inner(row, x) for row in rows] + x:
        below, above = (draw(st.sampled_from([None, 0, 1, 3])) for _ in range(2))
        lo.append(None if below is None else value - below)
        hi.append(None if above is None else value + above)
        multipliers.append(draw(st.integers(-2 if above == 0 else 0, 2 if below == 0 else 0)))
    root = [draw(vectors(n, small)) for _ in range(n)]
    hessian = [
        [(inner(p, q) + (i == j)) * quadratic for j, q in enumerate(root)]
        for i, p in enumerate(root)
    ]
    c = [
        inner([row[j] for row in rows], multipliers[:m]) + multipliers[m + j] - inner(hessian[j], x)
        for j in range(n)
    ]
    sign = draw(st.sampled_from([1, -1]))
    return Problem(
        [sign * cost for cost in c],
        rows,
        *(lo[:m], hi[:m], lo[m:], hi[m:]),
        P=[[sign * value for value in row] for row in hessian],
        offset=draw(small),
        maximize=sign < 0,
    )


def system_lp(a, b):
    return Problem([0] * len(a[0]), a, row_lo=b)


def inverse_norm(rows):
    """‖B⁻¹‖₁, or None for a singular B."""
    matrix = fmpq_mat([[fmpq(F(v).numerator, F(v).denominator) for v in row] for row in rows])
    if not matrix.det():
        return None
    norm = max(sum(map(abs, column)) for column in matrix.inv().transpose().tolist())
    return F(int(norm.p), int(norm.q))


def plain_norms(a, b):
    """‖B⁻¹‖₁ for every candidate B of [[Aᵀ, I], [b, 0]]."""
    n = len(a[0])
    columns = [[*row, limit] for row, limit in zip(a, b)]
    columns += [[int(i == j) for i in range(n + 1)] for j in range(n)]
    return [inverse_norm(list(zip(*chosen))) for chosen in combinations(columns, n + 1)]
