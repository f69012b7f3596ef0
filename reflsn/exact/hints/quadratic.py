"""A QP's active set from an interior point, with a basis from HiGHS, each tried exactly."""

import os
import sys
import time
from dataclasses import dataclass

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csc_matrix

from reflsn.exact.face import boxed_cone
from reflsn.exact.hints.barrier import follow_path
from reflsn.exact.hints.floats import Estimate, FloatData, FloatMatrix, FloatQP, doubles
from reflsn.exact.hints.highs import propose_vertex
from reflsn.exact.hints.interior import propose_estimate
from reflsn.exact.hints.linear import guess_vertex
from reflsn.exact.iterate import Iterate
from reflsn.exact.subspace import Minimum, minimise_on_subspace
from reflsn.model.sparse import dot


def dbg(*a):
    if os.environ.get("DBG"):
        print(f"   [{time.process_time():.2f}]", *a, file=sys.stderr)


# With up to this many lines on the wrong side, switching them all at once tends to work.
_FEW_WRONG = 40
_SWITCHES = 4


@dataclass(frozen=True)
class _Trial:
    """The exact minimiser for an estimate's active set, and the side each wrong line should take."""

    point: Iterate
    estimate: Estimate
    wrong: dict[int, int]

    def switched(self) -> Estimate:
        sides = self.estimate.sides.copy()
        sides[list(self.wrong)] = list(self.wrong.values())
        return Estimate(doubles(self.point.values), sides)


class ActiveSetGuesser:
    def __init__(self, start: Iterate) -> None:
        problem = start.problem
        self._start = start
        self._matrix = FloatMatrix.of(start.columns, problem.m)
        self._hessian = _scipy(FloatMatrix.of(problem.hessian + ((),) * problem.m, len(start.lo)))
        self._costs = np.concatenate([doubles(problem.c), np.zeros(problem.m)])
        self._lo, self._hi = doubles(start.lo, -np.inf), doubles(start.hi, np.inf)
        self._fixed = np.array([lo is not None and lo == hi for lo, hi in zip(start.lo, start.hi)])
        self._tried: set[bytes] = set()
        self._best: _Trial | None = None

    @property
    def best(self) -> Iterate | None:
        return self._best.point if self._best else None

    def quickly(self) -> bool:
        """Try PIQP. True means that `best` is exactly optimal."""
        self._start.deadline.report("asking PIQP for the active set")
        qp = self._free_program()
        estimate = qp and propose_estimate(qp, self._start.deadline)
        return estimate is not None and self._pursue(estimate)

    def carefully(self) -> bool:
        """Try the slower interior-point method, on a program known to have an optimum."""
        qp = self._free_program()
        return qp is not None and any(map(self._pursue, follow_path(qp, self._start.deadline)))

    def _free_program(self) -> FloatQP | None:
        free, matrix = ~self._fixed, _scipy(self._matrix)
        held = np.where(free, 0, self._lo)
        numbers = (held, self._costs, matrix.data, self._hessian.data)
        if not (free.any() and all(np.isfinite(part).all() for part in numbers)):
            return None
        used = abs(matrix) @ free > 0
        return FloatQP(
            self._hessian[:, free][free],
            matrix[:, free][used],
            -(matrix @ held)[used],
            (self._costs + self._hessian @ held)[free],
            self._lo[free],
            self._hi[free],
        )

    def _pursue(self, of_free_lines: Estimate) -> bool:
        values, sides = self._lo.copy(), np.zeros(len(self._lo))
        values[~self._fixed], sides[~self._fixed] = of_free_lines.values, of_free_lines.sides
        estimate, most = Estimate(values, sides), _FEW_WRONG
        for _ in range(1 + _SWITCHES):
            trial = self._try(estimate)
            if trial is None:
                return False
            if self._best is None or len(trial.wrong) < len(self._best.wrong):
                self._best = trial
            if not 0 < len(trial.wrong) <= most:
                return not trial.wrong
            estimate, most = trial.switched(), len(trial.wrong) + 2
        return False

    def _try(self, estimate: Estimate) -> _Trial | None:
        start = self._start
        lower = (estimate.sides > 0) & np.isfinite(self._lo) | self._fixed
        upper = (estimate.sides < 0) & np.isfinite(self._hi) | self._fixed
        key = lower.tobytes() + upper.tobytes()
        if key in self._tried or not np.isfinite(estimate.values).all():
            return None
        self._tried.add(key)
        # Degenerate prices are not unique. Any optimal basis of this LP over the tangent cone has
        # some with the right signs, and makes the equations of the active set independent.
        with np.errstate(all="ignore"):
            gradient = self._costs + self._hessian @ estimate.values
            gradient *= 1e3 / (np.abs(gradient).max() or 1)
        cone = FloatData(gradient, np.where(lower, 0.0, -1.0), np.where(upper, 0.0, 1.0))
        start.deadline.report("asking HiGHS for a basis")
        vertex = propose_vertex(self._matrix, cone, start.deadline)
        if vertex is None:
            dbg("no basis")
            return None
        values = [
            start.lo[k] if lower[k] else start.hi[k] if upper[k] else mpq(value)
            for k, value in enumerate(estimate.values.tolist())
        ]
        point = Iterate(start.problem, vertex.basic, values, start.deadline)
        start.deadline.report("solving the active set's equations exactly")
        free = {*vertex.basic, *np.flatnonzero(~(lower | upper)).tolist()}
        found = minimise_on_subspace(point, free)
        if not isinstance(found, Minimum):
            dbg("no minimum")
            return _Trial(point, estimate, dict.fromkeys(range(len(values)), 0))
        point.values, point.dual = found.values, found.dual
        return _Trial(point, estimate, _wrong_lines(point))


def _wrong_lines(point: Iterate) -> dict[int, int]:
    violated = point.violated(range(len(point.values)))
    improving = point.improving(point.prices(point.gradient())[0])
    dbg(point.problem.m, point.problem.n, "violated", len(violated), "improving", len(improving))
    if violated or not improving:
        return dict.fromkeys(improving, 0) | {
            k: 1 if point.values[k] < point.clipped(k) else -1 for k in violated
        }
    # A feasible point may be right under other prices. The cone's LP, solved exactly, decides.
    cone = boxed_cone(point.problem, point.x, point.problem.gradient(point.x))
    solved, optimal = guess_vertex(Iterate.cold(cone, point.deadline)) or (point, False)
    if not optimal:
        dbg("cone failed")
        return dict.fromkeys(improving, 0)
    if dot(cone.c, solved.x) == 0:
        point.rebase(solved.basic)
        point.dual = solved.dual
        return {}
    leaving = (k for k, move in enumerate(solved.values) if move)
    return {k: 0 for k in leaving if point.values[k] in (point.lo[k], point.hi[k])}


def _scipy(matrix: FloatMatrix) -> csc_matrix:
    return csc_matrix((matrix.values, matrix.indices, matrix.starts), (matrix.height, matrix.width))
