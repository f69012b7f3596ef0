"""Small LPs, and the paper's formulas in plain dense arithmetic, apart from the code under test."""

from fractions import Fraction

from reflsn import Problem
from reflsn.model.numbers import to_fraction

EXAMPLE = Problem([0, 1], [[-1, 0], [0, 1]], row_lo=[-2, 1])
EDGE = Problem([-1, -2], [[-1, -2], [-1, 0]], row_lo=[-10, -6])
# No binary fraction solves this one, so every precision stalls. x̄ = (3/7, 6/7), and ε̄ = 7/9.
SEVENTHS = Problem(["-1/3", "-2/3"], [[-7, -14], ["1/10", 3]], row_lo=[-15, "1/3"])
SEVENTHS_OPTIMUM = (Fraction(3, 7), Fraction(6, 7))


def dot(x, y):
    return sum(a * b for a, b in zip(x, y, strict=True))


def distance2(x, y):
    return sum((a - b) ** 2 for a, b in zip(x, y, strict=True))


class Dense:
    """A problem that is in the paper's form, as Fractions."""

    def __init__(self, problem):
        self.c = list(map(to_fraction, problem.c))
        self.b = list(map(to_fraction, problem.row_lo))
        self.A = [[Fraction(0)] * problem.n for _ in problem.rows]
        for dense, row in zip(self.A, problem.rows):
            for j, a in row:
                dense[j] = to_fraction(a)

    def w(self, u, v):
        return [dot([row[j] for row in self.A], u) + v[j] - c for j, c in enumerate(self.c)]

    def x(self, epsilon, u, v):
        return [value / epsilon for value in self.w(u, v)]

    def theta(self, epsilon, u, v):
        w = self.w(u, v)
        return dot(w, w) / 2 - epsilon * dot(self.b, u)

    def residual2(self, epsilon, u, v):
        x = self.x(epsilon, u, v)
        slack = [dot(row, x) - b for row, b in zip(self.A, self.b)]
        return abs(dot(x, v) + dot(u, slack)) - min([0, *slack]) - min([0, *x])

    def sweep(self, epsilon, u, v, omega=Fraction(3, 2)):
        """One sweep, with w formed afresh for every coordinate."""
        u, v = list(u), list(v)
        for i, row in enumerate(self.A):
            if any(row):
                gradient = dot(row, self.w(u, v)) - epsilon * self.b[i]
                u[i] = max(0, u[i] - omega * gradient / dot(row, row))
        for j in range(len(v)):
            v[j] = max(0, v[j] - omega * self.w(u, v)[j])
        return tuple(u), tuple(v)
