"""Restate a program in units that floating-point solvers can bear, by exact powers of two."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import NamedTuple

from gmpy2 import mpq

from reflsn.exact.point import Iterate
from reflsn.model.numbers import Q, log2
from reflsn.model.problem import Problem
from reflsn.model.sparse import Matrix, Row

# Sizes from 2^−this to 2^this are left for the solvers' own scaling.
_TOLERABLE = 24
# Passes of alternate row and column scaling. Each is cheap, and long chains of rows need many.
_PASSES = 200
_TWO = mpq(2)


class Units(NamedTuple):
    """What one new unit is in the old ones: for each column, each row, and for the objective."""

    columns: list[Q]
    rows: list[Q]
    objective: Q

    @classmethod
    def suiting(cls, problem: Problem) -> "Units | None":
        """None where the program's own units will do."""
        size = cache(log2)  # A model has few distinct numbers.
        lines = _balanced(problem, size)
        sides = (problem.lo + problem.row_lo, problem.hi + problem.row_hi)
        limits = sorted([size(b) - u for side in sides for b, u in zip(side, lines) if b])
        length = _if_extreme(limits[len(limits) // 2]) if limits else 0
        lines = [unit + length for unit in lines]
        terms = [size(cost) + unit for cost, unit in zip(problem.c, lines) if cost]
        terms += [
            size(v) + lines[i] + lines[j] for i, r in enumerate(problem.hessian) for j, v in r
        ]
        objective = _if_extreme(max(terms, default=0))
        if not (objective or any(lines)):
            return None
        units = [_TWO**exponent for exponent in lines]
        return cls(units[: problem.n], units[problem.n :], _TWO**objective)

    def restate(self, point: Iterate) -> Iterate:
        old, columns = point.problem, self.columns

        def scaled(rows: Matrix, units: Sequence[Q]) -> list[Row]:
            return [tuple((j, v * columns[j] / u) for j, v in row) for row, u in zip(rows, units)]

        slopes = [self.objective / unit for unit in columns]
        problem = old.replace_exact(
            c=_divided(old.c, slopes),
            hessian=scaled(old.hessian, slopes),
            rows=scaled(old.rows, self.rows),
            row_lo=_divided(old.row_lo, self.rows),
            row_hi=_divided(old.row_hi, self.rows),
            lo=_divided(old.lo, columns),
            hi=_divided(old.hi, columns),
        )
        values = _divided(point.values, columns + self.rows)
        return Iterate(problem, point.basic, values, point.work)

    def restore_ray(self, ray: Sequence[Q]) -> list[Q]:
        return [value * unit for value, unit in zip(ray, self.columns)]

    def restore(self, point: Iterate, problem: Problem) -> Iterate:
        units = self.columns + self.rows
        values = (value * unit for value, unit in zip(point.values, units))
        restored = Iterate(problem, point.basic, values, point.work)
        restored.dual = [y * self.objective / unit for y, unit in zip(point.dual, self.rows)]
        return restored


def _balanced(problem: Problem, size: Callable[[Q], int]) -> list[int]:
    """log₂ of each line's unit, so that the entries of each row and column have geometric mean 1.

    All are 0 unless some line is extreme. A column with curvature gets the unit 1/√Pⱼⱼ instead,
    however small its entries in the rows are.
    """
    lines = (*problem.columns, *problem.rows)
    curved = {j: -log2(dict(row)[j]) / 2 for j, row in enumerate(problem.hessian) if row}
    spread = max(curved.values(), default=0) - min(curved.values(), default=0)
    distinct = {v for row in problem.rows for _, v in row}
    has_extreme_line = any(_if_extreme(size(v)) for v in distinct) and any(
        _if_extreme(max([size(v) for _, v in line]))
        for k, line in enumerate(lines)
        if line and k not in curved
    )
    if not distinct or (spread <= _TOLERABLE and not has_extreme_line):
        return [0] * len(lines)
    import numpy as np

    n = problem.n
    entries = [(i, j, size(v)) for i, row in enumerate(problem.rows) for j, v in row]
    i, j, sizes = np.array(entries).T
    counts = np.maximum([len(line) for line in lines], 1)
    columns, rows = np.zeros(n), np.zeros(problem.m)
    anchors, levels = np.array(list(curved), dtype=int), np.array(list(curved.values()))
    for _ in range(_PASSES):
        rows = np.bincount(i, sizes + columns[j], problem.m) / counts[n:]
        columns = np.bincount(j, rows[i] - sizes, n) / counts[:n]
        columns[anchors] = levels
    # A common factor of all units changes no entry. Choose it so that the median column keeps its
    # unit: where the rows alone are badly scaled, the columns then stay as they are.
    middle = np.median(columns[j])
    exponents = np.concatenate([columns, rows]) - middle
    return [round(e) if lines[k] or k in curved else 0 for k, e in enumerate(exponents.tolist())]


def _if_extreme(exponent: int) -> int:
    return exponent if abs(exponent) > _TOLERABLE else 0


def _divided(values: Iterable[Q | None], units: Sequence[Q]) -> list[Q | None]:
    return [None if value is None else value / unit for value, unit in zip(values, units)]
