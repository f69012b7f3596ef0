"""A QP's active set, estimated from an interior point and then tried exactly."""

from dataclasses import dataclass

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csc_matrix

from reflsn.exact.basis import independent_lines
from reflsn.exact.face import boxed_cone
from reflsn.exact.hints.floats import Estimate, FloatMatrix, FloatQP, doubles
from reflsn.exact.hints.lp_basis import guess_vertex
from reflsn.exact.hints.mehrotra import follow_path
from reflsn.exact.hints.piqp import propose_estimate
from reflsn.exact.point import Iterate
from reflsn.exact.subspace import Minimum, minimise_on_subspace
from reflsn.model.numbers import Q
from reflsn.model.sparse import dot, reduced_costs

# With up to this many lines on the wrong side, switching them all at once tends to work.
_FEW_WRONG = 60
_SWITCHES = 6


@dataclass
class _Trial:
    """The exact minimiser for an estimate's active set, and each wrong line's proper side.

    `distance` counts the wrong lines, or stands in for the count where there is no minimiser.
    """

    point: Iterate
    estimate: Estimate
    wrong: dict[int, int]
    distance: int
    feasible: bool = False

    def switched(self) -> Estimate:
        sides = self.estimate.sides.copy()
        sides[list(self.wrong)] = list(self.wrong.values())
        return Estimate(doubles(self.point.values), doubles(self.point.dual), sides)


class ActiveSetGuesser:
    def __init__(self, start: Iterate) -> None:
        problem = start.problem
        self._start = start
        self._lo, self._hi = doubles(start.lo, -np.inf), doubles(start.hi, np.inf)
        self._fixed = np.array([lo is not None and lo == hi for lo, hi in zip(start.lo, start.hi)])
        self._tried: set[bytes] = set()
        self._best: _Trial | None = None

        matrix = _scipy(FloatMatrix.of(start.columns, problem.m))
        hessian = _scipy(FloatMatrix.of(problem.hessian + ((),) * problem.m, len(start.lo)))
        costs = np.concatenate([doubles(problem.c), np.zeros(problem.m)])
        free, held = ~self._fixed, np.where(self._fixed, self._lo, 0)
        self._qp = None
        if (
            free.any()
            and np.isfinite(np.concatenate([held, costs, matrix.data, hessian.data])).all()
        ):
            self._rows = abs(matrix) @ free > 0
            self._qp = FloatQP(
                hessian[:, free][free],
                matrix[:, free][self._rows],
                -(matrix @ held)[self._rows],
                (costs + hessian @ held)[free],
                self._lo[free],
                self._hi[free],
            )

    @property
    def best(self) -> Iterate | None:
        return self._best.point if self._best else None

    def quickly(self) -> bool:
        """Try PIQP. True means that `best` is exactly optimal."""
        self._start.deadline.report("asking PIQP for the active set")
        estimate = propose_estimate(self._qp, self._start.deadline) if self._qp else None
        return estimate is not None and (self._pursue(estimate) or self._reprice())

    def carefully(self) -> bool:
        """Try the slower interior-point method, on a program known to have an optimum."""
        estimates = follow_path(self._qp, self._start.deadline) if self._qp else ()
        return any(map(self._pursue, estimates)) or self._reprice()

    def _pursue(self, of_free_lines: Estimate) -> bool:
        estimate = Estimate(self._lo.copy(), np.zeros(len(self._rows)), np.zeros(len(self._lo)))
        estimate.values[~self._fixed] = of_free_lines.values
        estimate.sides[~self._fixed] = of_free_lines.sides
        estimate.dual[self._rows] = of_free_lines.dual
        most = _FEW_WRONG
        for _ in range(1 + _SWITCHES):
            trial = self._try(estimate)
            if trial is None:
                break
            if self._best is None or trial.distance <= self._best.distance:
                self._best = trial
            if not trial.distance:
                return True
            if trial.distance > most:
                break
            estimate, most = trial.switched(), trial.distance + 2
        return False

    def _try(self, estimate: Estimate) -> _Trial | None:
        start, problem = self._start, self._start.problem
        lower = (estimate.sides > 0) & np.isfinite(self._lo) | self._fixed
        upper = (estimate.sides < 0) & np.isfinite(self._hi) | self._fixed
        key = lower.tobytes() + upper.tobytes()
        if key in self._tried or not np.isfinite([*estimate.values, *estimate.dual]).all():
            return None
        self._tried.add(key)
        start.deadline.report("solving the active set's equations exactly")
        values = [
            start.lo[k] if lower[k] else start.hi[k] if upper[k] else mpq(value)
            for k, value in enumerate(estimate.values.tolist())
        ]
        inside = set(np.flatnonzero(~(lower | upper)).tolist())
        basic = independent_lines(start.columns, problem.m, inside, start.deadline)
        # A dependent active row has no price of its own. The estimate's is well clear of 0.
        given = {k - problem.n: mpq(estimate.dual[k - problem.n]) for k in set(basic) - inside}
        point = Iterate(problem, basic, values, start.deadline)
        point.dual = list(map(mpq, estimate.dual.tolist()))
        found = minimise_on_subspace(point, inside.union(basic), given)
        if not isinstance(found, Minimum):
            return _Trial(point, estimate, _first_to_block(point, found.direction), _FEW_WRONG)
        point.values, point.dual = found.values, found.dual
        lines = range(len(values))
        violated = point.violated(lines)
        prices, _ = reduced_costs(problem.columns, problem.c, point.dual, problem.hessian, point.x)
        mispriced = point.mispriced(prices, lines)
        wrong = dict.fromkeys(mispriced, 0)
        wrong |= {k: 1 if point.values[k] < point.clipped(k) else -1 for k in violated}
        return _Trial(point, estimate, wrong, len(wrong), feasible=not violated)

    def _reprice(self) -> bool:
        """A feasible point may be right under other prices. The LP over its cone decides."""
        if not (self._best and self._best.feasible):
            return False
        point, self._best.feasible = self._best.point, False
        cone = boxed_cone(point.problem, point.x, point.problem.gradient(point.x))
        solved, optimal = guess_vertex(Iterate.cold(cone, point.deadline))
        if solved is None or not optimal:
            return False
        point.rebase(solved.basic)
        point.dual = solved.dual
        return bool(dot(cone.c, solved.x) == 0)


def _first_to_block(point: Iterate, direction: list[Q]) -> dict[int, int]:
    """The line whose bound stops a flat descent, and its side."""
    steps = [
        ((bound - point.values[k]) / move, k)
        for k, move in enumerate(direction)
        if move and (bound := point.hi[k] if move > 0 else point.lo[k]) is not None
    ]
    return {k: 1 if direction[k] < 0 else -1 for _, k in sorted(steps)[:1]}


def _scipy(matrix: FloatMatrix) -> csc_matrix:
    return csc_matrix((matrix.values, matrix.indices, matrix.starts), (matrix.height, matrix.width))
