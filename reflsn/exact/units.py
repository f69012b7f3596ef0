"""Restate a program in units that floating-point solvers can bear, by exact powers of two."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from gmpy2 import mpq

from reflsn.exact.point import Iterate
from reflsn.model.numbers import ONE, Q, log2
from reflsn.model.problem import Problem
from reflsn.model.sparse import Matrix, Row

# Sizes from 2^−this to 2^this are left for the solvers' own scaling.
_TOLERABLE = 24
_PASSES = 200


@dataclass(frozen=True)
class Units:
    """What one new unit is in the old ones: for each column, each row, and for the objective."""

    columns: list[Q]
    rows: list[Q]
    objective: Q

    @classmethod
    def suiting(cls, problem: Problem) -> "Units | None":
        """None where the program's own units will do."""
        lines = _balanced(problem)
        limits = sorted(
            abs(b) / u for u, pair in zip(lines, problem.line_limits) for b in pair if b
        )
        length = _unit(limits[len(limits) // 2]) if limits else ONE
        lines = [unit * length for unit in lines]
        terms = [abs(cost) * unit for cost, unit in zip(problem.c, lines)]
        terms += [abs(v) * lines[i] * lines[j] for i, r in enumerate(problem.hessian) for j, v in r]
        objective = _unit(max(terms, default=ONE) or ONE)
        if all(unit == 1 for unit in (objective, *lines)):
            return None
        return cls(lines[: problem.n], lines[problem.n :], objective)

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
        return Iterate(problem, point.basic, values, point.deadline)

    def restore_ray(self, ray: Sequence[Q]) -> list[Q]:
        return [value * unit for value, unit in zip(ray, self.columns)]

    def restore(self, point: Iterate, problem: Problem) -> Iterate:
        units = self.columns + self.rows
        values = (value * unit for value, unit in zip(point.values, units))
        restored = Iterate(problem, point.basic, values, point.deadline)
        restored.dual = [y * self.objective / unit for y, unit in zip(point.dual, self.rows)]
        return restored


def _balanced(problem: Problem) -> list[Q]:
    """Units for the lines that bring the entries' geometric means to 1, if some line is extreme.

    A column with curvature takes its unit from that, however small its entries in the rows are.
    """
    lines = (*problem.columns, *problem.rows)
    curved = {j: -log2(dict(row)[j]) / 2 for j, row in enumerate(problem.hessian) if row}
    peaks = (
        max(abs(v) for _, v in line) for k, line in enumerate(lines) if line and k not in curved
    )
    spread = max(curved.values(), default=0) - min(curved.values(), default=0)
    if not problem.nonzeros or (spread <= _TOLERABLE and all(_unit(peak) == 1 for peak in peaks)):
        return [ONE] * len(lines)
    import numpy as np

    n = problem.n
    entries = [(i, j, log2(v)) for i, row in enumerate(problem.rows) for j, v in row]
    i, j, sizes = np.array(entries).T
    counts = np.maximum([len(line) for line in lines], 1)
    columns, rows = np.zeros(n), np.zeros(problem.m)
    anchors, levels = np.array(list(curved), dtype=int), np.array(list(curved.values()))
    for _ in range(_PASSES):
        rows = np.bincount(i, sizes + columns[j], problem.m) / counts[n:]
        columns = np.bincount(j, rows[i] - sizes, n) / counts[:n]
        columns[anchors] = levels
    # Where the rows alone are at fault the columns come out nearly alike, and are best left so.
    middle = np.median(columns[j])
    exponents = np.concatenate([columns, rows]) - middle
    return [
        mpq(2) ** round(e) if lines[k] or k in curved else ONE
        for k, e in enumerate(exponents.tolist())
    ]


def _unit(size: Q) -> Q:
    return ONE if abs(log2(size)) <= _TOLERABLE else mpq(2) ** log2(size)


def _divided(values: Iterable[Q | None], units: Sequence[Q]) -> list[Q | None]:
    return [None if value is None else value / unit for value, unit in zip(values, units)]
