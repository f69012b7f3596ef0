"""The constants of Section 3 for tiny LPs, by trying every basis and every active set.

It shares no code with reflsn: dense Fractions, Gaussian elimination, and the definitions.
"""

import math
from fractions import Fraction
from itertools import combinations

from tests.schemes.helpers import Dense, dot


def solve_square(matrix, rhs):
    """The one solution, or None for a singular matrix."""
    rows = [[*map(Fraction, row), Fraction(value)] for row, value in zip(matrix, rhs)]
    for j in range(len(rows)):
        pivot = next((i for i in range(j, len(rows)) if rows[i][j]), None)
        if pivot is None:
            return None
        rows[j], rows[pivot] = rows[pivot], rows[j]
        rows[j] = [value / rows[j][j] for value in rows[j]]
        for i, row in enumerate(rows):
            if i != j and row[j]:
                rows[i] = [a - row[j] * b for a, b in zip(row, rows[j])]
    return [row[-1] for row in rows]


def unit_vectors(size):
    return [[int(i == j) for j in range(size)] for i in range(size)]


def vertices(normals, limits):
    """Of the polyhedron normals·x ≥ limits."""
    for chosen in combinations(range(len(normals)), len(normals[0])):
        x = solve_square([normals[i] for i in chosen], [limits[i] for i in chosen])
        if x is not None and all(dot(g, x) >= h for g, h in zip(normals, limits)):
            yield x


def nonnegative_combinations(vectors, target):
    """The weights of each way to write `target` by independent `vectors`, none of them negative."""
    for size in range(len(target) + 1):
        for chosen in combinations(range(len(vectors)), size):
            basis = [vectors[i] for i in chosen]
            gram = [[dot(a, b) for b in basis] for a in basis]
            weights = solve_square(gram, [dot(a, target) for a in basis])
            if weights is not None and min(weights, default=0) >= 0:
                total = [dot([a[j] for a in basis], weights) for j in range(len(target))]
                if total == list(target):
                    yield dict(zip(chosen, weights))


class TinyLP(Dense):
    """An LP in the paper's form with its least-norm optimum, and Ax ≥ b, x ≥ 0 written Gx ≥ h."""

    def __init__(self, problem, optimum):
        super().__init__(problem)
        self.n, self.optimum = len(self.c), list(optimum)
        self.G, self.h = self.A + unit_vectors(self.n), self.b + [0] * self.n

    def perturbed_optimum(self, epsilon):
        """The feasible x whose gradient c + εx is a nonnegative sum of its active normals."""
        for size in range(self.n + 1):
            for chosen in combinations(range(len(self.G)), size):
                active = [self.G[i] for i in chosen]
                rhs = [epsilon * self.h[i] + dot(self.G[i], self.c) for i in chosen]
                y = solve_square([[dot(a, b) for b in active] for a in active], rhs)
                if y is not None and min(y, default=0) >= 0:
                    x = [
                        (dot([a[j] for a in active], y) - c) / epsilon for j, c in enumerate(self.c)
                    ]
                    if all(dot(g, x) >= h for g, h in zip(self.G, self.h)):
                        return x
        raise AssertionError("a feasible strongly convex program has an optimum")

    def active_normals(self, x):
        return [g for g, h in zip(self.G, self.h) if dot(g, x) == h]

    def least_multipliers(self, epsilon):
        """The least ‖u‖₁ + ‖v‖₁ over W(ε). At ε = 0 that is over the LP's optimal duals."""
        x = self.perturbed_optimum(epsilon) if epsilon else self.optimum
        gradient = [c + epsilon * value for c, value in zip(self.c, x)]
        found = nonnegative_combinations(self.active_normals(x), gradient)
        return min(sum(weights.values()) for weights in found)

    def epsilon_bar(self):
        """One over the least t ≥ 0 for which x̄ + tc is a nonnegative sum of the active normals."""
        vectors = [[-c for c in self.c], *self.active_normals(self.optimum)]
        least = min(found.get(0, 0) for found in nonnegative_combinations(vectors, self.optimum))
        return 1 / least if least else math.inf

    def basis_norm(self):
        """K: the largest 1-norm of a column of the inverse of a basis of [[Aᵀ, I], [b, 0]]."""
        columns = [[*g, h] for g, h in zip(self.G, self.h)]
        return max(
            sum(map(abs, column))
            for chosen in combinations(columns, self.n + 1)
            for unit in unit_vectors(self.n + 1)
            if (column := solve_square(list(zip(*chosen)), unit))
        )

    def tau(self, epsilon0, epsilon_star):
        """(3.24), whose least value is at a vertex of the set of (x, t) with t ≥ ‖x‖∞."""
        caps = [[*(-a for a in unit), 1] for unit in unit_vectors(self.n)]
        points = vertices([[*g, 0] for g in self.G] + caps, self.h + [0] * self.n)
        cost = sum(map(abs, self.c))
        return self.n * min(t + (epsilon0 * sum(x) + cost) / epsilon_star for *x, t in points)
