"""A large sparse LP whose optimum of least norm is planted, for the benchmarks of the schemes."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from reflsn import Problem

PER_ROW = 20


@dataclass(frozen=True)
class PlantedLP:
    """Minimise cx subject to Ax ≥ b and x ≥ 0. `x` solves (3.3) for every ε up to `epsilon`."""

    A: sparse.csr_matrix
    b: np.ndarray
    c: np.ndarray
    x: np.ndarray
    epsilon: float

    def problem(self) -> Problem:
        return Problem(self.c, self.A, row_lo=self.b)

    def relative_error(self, x: np.ndarray) -> float:
        return float(np.linalg.norm(x - self.x) / np.linalg.norm(self.x))


def planted_lp(rows: int, columns: int) -> PlantedLP:
    """Small integers throughout. Half of the rows are tight, and the optimum is far from unique.

    With c = Aᵀu + v and x = Aᵀy + z, the pair (u + εy, v + εz) proves x for (3.3) while it is ≥ 0.
    """
    rng = np.random.default_rng(1986)
    places = np.concatenate([rng.choice(columns, PER_ROW, replace=False) for _ in range(rows)])
    values = rng.integers(1, 10, len(places)) * rng.choice([-1, 1], len(places))
    A = sparse.csr_matrix((values, places, np.arange(rows + 1) * PER_ROW), (rows, columns))
    A.sort_indices()
    tight = rng.random(rows) < 0.5
    u, y = tight * rng.integers(1, 10, rows), tight * rng.integers(-3, 4, rows)
    v = (rng.random(columns) < 0.3) * rng.integers(1, 10, columns)
    x = np.where(v > 0, 0, np.maximum(A.T @ y, 0))
    prices, changes = np.concatenate([u, v]), np.concatenate([y, x - A.T @ y])
    epsilon = np.min(prices[changes < 0] / -changes[changes < 0])
    b = A @ x - ~tight * rng.integers(1, 100, rows)
    return PlantedLP(A, b, A.T @ u + v, x, float(epsilon))
