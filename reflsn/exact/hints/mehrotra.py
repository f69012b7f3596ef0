"""Our own interior-point method, for the badly conditioned QPs on which PIQP stalls.

It is Mehrotra's predictor-corrector. Unlike PIQP it pivots and hardly regularises, which is slower,
and it keeps its iterates and residuals in long doubles.
"""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.sparse import bmat, csc_matrix, diags, identity
from scipy.sparse.linalg import splu

from reflsn.exact.hints.equality_form import EqualityForm, Vector
from reflsn.exact.hints.floats import FloatProgram, NearOptimum

_STEPS = 400
# An estimate is given once the gap has fallen by the first factor, and then at each further one.
_FIRST_DROP, _NEXT_DROP = 1e-20, 1e-6
# After _STALLS short steps in a row the method may have stalled, and an estimate is given. It goes
# on, since it can take dozens of short steps while its multipliers grow, and then recover. Only as
# many tiny steps in a row stop it.
_SHORT_STEP, _TINY_STEP, _STALLS = 0.01, 0.001, 6
# The active set is read from steps of at least this length. A bound is active if, in such a step,
# new slack / old slack < _CLEARLY × new multiplier / old multiplier (Tapia's indicator).
_TELLING_STEP, _CLEARLY = 0.3, 0.9
_TO_BOUNDARY = 0.995
# The Newton system's block P + barrier is scaled down by this, so that the LU takes its pivots from
# the constraints M. Pivots in that block would form MMᵀ, whose condition number is M's squared.
_PRIMAL_WEIGHT = 1e-4
_PRIMAL_REGULARISER, _DUAL_REGULARISER = 1e-12, 1e-14
# Columns are scaled by 1/√curvature. This floor, relative to P's largest diagonal entry, keeps a
# column without curvature from dwarfing the other entries of its rows.
_LEAST_CURVATURE = 1e-6
_Solve = Callable[[Vector, Vector], tuple[Vector, Vector]]


def follow_path(program: FloatProgram) -> Iterator[NearOptimum | None]:
    """Ever sharper estimates, each from where the active set has held still for a step.

    None comes before each step, where the caller may stop.
    """
    with np.errstate(all="ignore"):
        path = _Path(EqualityForm(program))
    target, short_steps, tiny_steps = path.gap() * _FIRST_DROP, 0, 0
    for _ in range(_STEPS):
        yield None
        before = path.active
        try:
            with np.errstate(all="raise", under="ignore"):
                step = path.advance()
        except (FloatingPointError, RuntimeError):  # An overflow, or a singular Newton system.
            break
        short_steps = short_steps + 1 if step < _SHORT_STEP else 0
        tiny_steps = tiny_steps + 1 if step < _TINY_STEP else 0
        if tiny_steps == _STALLS:
            break
        if short_steps == _STALLS:
            yield path.estimate()
        if path.gap() <= (target if (before == path.active).all() else target * _NEXT_DROP):
            yield path.estimate()
            if not (target := path.gap() * _NEXT_DROP):
                return
    yield path.estimate()


class _Path:
    """Each finite bound is a constraint sign·z[line] − slack = level, with a multiplier."""

    def __init__(self, qp: EqualityForm) -> None:
        self.qp = qp
        lower, upper = np.flatnonzero(np.isfinite(qp.lo)), np.flatnonzero(np.isfinite(qp.hi))
        self.lines = np.concatenate([lower, upper])
        self.signs = np.concatenate([np.ones(len(lower)), -np.ones(len(upper))])
        self.levels = np.concatenate([qp.lo[lower], -qp.hi[upper]])
        shape = (len(self.lines), len(qp.costs))
        self.bounds = csc_matrix((self.signs, (np.arange(shape[0]), self.lines)), shape=shape)
        self.z = np.clip(0, qp.lo, qp.hi).astype(np.longdouble)
        self.y = np.zeros(len(qp.rhs), dtype=np.longdouble)
        size = 10 * max(1, np.abs(self.z).max(), np.abs(qp.rhs).max(initial=0))
        self.slack = self.bounds @ self.z - self.levels + size
        self.multiplier = size * max(size, np.abs(qp.costs).max()) / self.slack
        self.active = np.zeros(len(self.lines), dtype=bool)

    def advance(self) -> float:
        """Take one step, and return its length."""
        qp, bounds, slack, multiplier = self.qp, self.bounds, self.slack, self.multiplier
        dual_error = qp.hessian @ self.z + qp.costs - qp.matrix.T @ self.y - bounds.T @ multiplier
        row_error = qp.rhs - qp.matrix @ self.z
        bound_error = bounds @ self.z - self.levels - slack
        solve = _newton_solver(qp, abs(bounds).T @ (multiplier / slack))

        def direction(target: Vector) -> tuple[Vector, Vector, Vector, Vector, float]:
            pull = (target - multiplier * bound_error) / slack - multiplier
            dz, dy = solve(bounds.T @ pull - dual_error, row_error)
            d_slack = bounds @ dz + bound_error
            d_multiplier = (target - multiplier * d_slack) / slack - multiplier
            fastest = max(
                (-d_slack / slack).max(initial=0), (-d_multiplier / multiplier).max(initial=0)
            )
            return dz, dy, d_slack, d_multiplier, _TO_BOUNDARY / max(fastest, _TO_BOUNDARY)

        dz, dy, d_slack, d_multiplier, step = direction(np.zeros(len(slack)))
        if len(slack):
            gap = (slack * multiplier).mean()
            reached = ((slack + step * d_slack) * (multiplier + step * d_multiplier)).mean()
            centre = gap * max((reached / gap) ** 3, 1e-3)
            second_order = min(1, 3 * step) * d_slack * d_multiplier
            dz, dy, d_slack, d_multiplier, step = direction(centre - second_order)
        self.z, self.y = self.z + step * dz, self.y + step * dy
        self.slack, self.multiplier = slack + step * d_slack, multiplier + step * d_multiplier
        if step > _TELLING_STEP:
            self.active = self.slack / slack < _CLEARLY * self.multiplier / multiplier
        return float(step)

    def gap(self) -> float:
        return float((self.slack * self.multiplier).sum())

    def estimate(self) -> NearOptimum:
        return self.qp.over_all_lines(
            self.z.astype(float), self.y.astype(float), self.bounds.T @ self.active
        )


def _newton_solver(qp: EqualityForm, barrier: Vector) -> _Solve:
    """Solves (P + barrier)dz − Mᵀdy = top and M dz = bottom, scaled and refined."""
    diagonal = qp.hessian.diagonal() + barrier.astype(float)
    floor = _LEAST_CURVATURE * max(qp.hessian.diagonal().max(), 1e-100)
    columns = 1 / np.sqrt(np.maximum(diagonal, floor))
    matrix = qp.matrix @ diags(columns)
    rows = 1 / np.sqrt(np.asarray(matrix.multiply(matrix).sum(axis=1)).ravel())
    matrix = diags(rows) @ matrix
    curved = diags(columns) @ (qp.hessian + diags(barrier.astype(float))) @ diags(columns)
    curved = _PRIMAL_WEIGHT * (curved + _PRIMAL_REGULARISER * identity(len(columns)))
    lu = splu(
        bmat([[curved, matrix.T], [matrix, -_DUAL_REGULARISER * identity(len(rows))]], "csc"),
        diag_pivot_thresh=0.01,
        relax=1,
        panel_size=1,
    )

    def solve(top: Vector, bottom: Vector) -> tuple[Vector, Vector]:
        dz, dy = np.zeros_like(top), np.zeros_like(bottom)
        for _ in range(3):
            upper = top - qp.hessian @ dz - barrier * dz + qp.matrix.T @ dy
            lower = bottom - qp.matrix @ dz
            found = lu.solve(
                np.concatenate([_PRIMAL_WEIGHT * columns * upper, rows * lower]).astype(float)
            )
            dz += columns * found[: len(dz)]
            dy -= rows * found[len(dz) :] / _PRIMAL_WEIGHT
        return dz, dy

    return solve
