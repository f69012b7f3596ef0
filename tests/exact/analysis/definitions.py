"""Each claim about duals and ranges, tested against its definition by solving changed models."""

import math
import random
from fractions import Fraction

import reflsn
from reflsn import Problem
from tests.exact import brute_force
from tests.exact.brute_force import dense, inner

# On these small whole numbers, every breakpoint lies between the two.
TINY, HUGE = Fraction(1, 10**12), Fraction(10**12)
_SIDES = [(0, None), (None, 0), (0, 0), (-1, 1), (0, 2), (None, None), (-1, None), (-2, 0)]


def degenerate(seed, n, m, rank=0):
    """A program with an optimum, at which many bounds are active and many multipliers are 0."""
    rng = random.Random(seed)
    entries = [0] * max(2, n - 2) + [1, -1, 1, 2, -2, 3]

    def matrix(height):
        return [[rng.choice(entries) for _ in range(n)] for _ in range(height)]

    [x], rows, factor = matrix(1), matrix(m), matrix(rank)
    lo, hi, multipliers = [], [], []
    for value in x + [inner(row, x) for row in rows]:
        below, above = rng.choice(_SIDES)
        lo.append(None if below is None else value + below)
        hi.append(None if above is None else value + above)
        multipliers.append(rng.choice([0, *[1, 2] * (below == 0), *[-1] * (above == 0)]))
    hessian = [[sum(f[i] * f[j] for f in factor) for j in range(n)] for i in range(n)]
    used = [inner([row[j] for row in rows], multipliers[n:]) for j in range(n)]
    sign = rng.choice([1, -1])
    return Problem(
        [sign * (multipliers[j] + used[j] - inner(hessian[j], x)) for j in range(n)],
        rows,
        *(lo[n:], hi[n:], lo[:n], hi[:n]),
        P=[[sign * entry for entry in row] for row in hessian],
        maximize=sign < 0,
    )


def by_solver(problem):
    """As `brute_force.answer`, for programs that are too large for it."""
    solution = reflsn.solve(problem)
    return solution.status, solution.x


class Definitions:
    """`answer` gives a program's status and its optimum of least norm."""

    def __init__(self, problem, answer=brute_force.answer):
        self.problem, self.answer = problem, answer
        self.rows = dense(problem.rows, problem.n)
        self.hessian = dense(problem.hessian or [()] * problem.n, problem.n)
        self.c = dense([tuple(enumerate(problem.c))], problem.n)[0]
        self.x = answer(problem)[1]
        self.value = self.objective(self.c, self.x)

    def objective(self, c, x):
        return inner(c, x) + inner([inner(row, x) for row in self.hessian], x) / 2

    def least_norm_dual(self):
        """The least y for which the KKT conditions hold, as a minimisation."""
        problem, x, sign = self.problem, self.x, -1 if self.problem.maximize else 1
        gradient = [sign * (c + inner(row, x)) for c, row in zip(self.c, self.hessian)]
        values = [inner(row, x) for row in self.rows]
        conditions = Problem(
            [0] * problem.m,
            [[-row[j] for row in self.rows] for j in range(problem.n)],
            [None if v == hi else -g for v, hi, g in zip(x, problem.hi, gradient)],
            [None if v == lo else -g for v, lo, g in zip(x, problem.lo, gradient)],
            [None if v == hi else 0 for v, hi in zip(values, problem.row_hi)],
            [None if v == lo else 0 for v, lo in zip(values, problem.row_lo)],
        )
        return tuple(sign * y for y in self.answer(conditions)[1])

    def value_range(self, j):
        """The optima are the feasible points that have the same cx and Px as one of them."""
        problem = self.problem
        held = [row for row in (self.c, *self.hessian) if any(row)]
        levels = [inner(row, self.x) for row in held]
        limits = ([*problem.row_lo, *levels], [*problem.row_hi, *levels], problem.lo, problem.hi)
        ends = []
        for way in (-1, 1):
            costs = [-way * (k == j) for k in range(problem.n)]
            status, x = self.answer(Problem(costs, self.rows + held, *limits))
            ends.append(way * math.inf if status == "unbounded" else x[j])
        return tuple(ends)

    def shifted_value(self, i, t):
        """The optimal value with row i's limits moved by t, or None where that is infeasible."""
        row_lo, row_hi = (
            [end + t if k == i and end is not None else end for k, end in enumerate(side)]
            for side in (self.problem.row_lo, self.problem.row_hi)
        )
        status, x = self.answer(self.problem.replace(row_lo=row_lo, row_hi=row_hi))
        return None if status == "infeasible" else self.objective(self.c, x)

    def slope(self, i, way):
        """The optimal value's slope on one side. The formula is exact for a quadratic."""
        t = way * TINY
        if (near := self.shifted_value(i, t)) is None:
            return way * (-math.inf if self.problem.maximize else math.inf)
        if self.problem.is_lp:
            return (near - self.value) / t
        return (4 * near - self.shifted_value(i, 2 * t) - 3 * self.value) / (2 * t)

    def check_dual_and_shift(self, i, ranges):
        slopes = {way: self.slope(i, way) for way in (-1, 1)}
        assert ranges.dual == tuple(sorted(slopes.values()))
        for (way, slope), end in zip(slopes.items(), ranges.shift or ()):
            if math.isinf(slope):
                assert end == 0
            else:
                check_end(
                    lambda t, s=slope: self.shifted_value(i, t) == self.value + s * t, end, way
                )

    def check_cost(self, j, ends):
        def stays_optimal(cost):
            c = [cost if k == j else old for k, old in enumerate(self.c)]
            status, x = self.answer(self.problem.replace(c=c))
            return status == "optimal" and inner(c, x) == inner(c, self.x)

        assert ends[0] <= self.c[j] <= ends[1]
        for way, end in zip((-1, 1), ends):
            check_end(stays_optimal, end, way)


def check_end(holds, end, way):
    """`holds` is true on an interval, of which this must be the end."""
    if math.isinf(end):
        assert end == way * math.inf and holds(way * HUGE)
    else:
        assert holds(end) and not holds(end + way * TINY)
