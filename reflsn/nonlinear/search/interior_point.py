"""A primal-dual interior-point method in doubles, whose iterates stay strictly feasible.

It minimises f + μ(Σ(xⱼ/Rⱼ)²/2 − Σ log(−g)) on the equalities, for ever smaller μ. The proximal term
keeps the path bounded, as in `proximal`.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from reflsn.model.deadline import Deadline
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.expressions.tree import Node, rational, variable, weighted_sum
from reflsn.nonlinear.proof.epigraphs import Epigraphs
from reflsn.nonlinear.search.region import Region
from reflsn.nonlinear.search.sparse_kkt import KktFactors
from reflsn.nonlinear.search.tape import Curvature, Evaluation, Tape, Vector

_MOST_STEPS, _MOST_HALVINGS, _MOST_CORRECTIONS = 400, 40, 3
# μ falls by this factor from one centre to the next.
_CUT = 8
# A step may use up this share of a slack or of a multiplier.
_TO_BOUNDARY = 0.95
# A multiplier stays within this factor of μ/slack, its value on the path.
_MOST_DRIFT = 1e3
_ROUNDING = 1e-14


class Iterate(NamedTuple):
    """`u` are the multipliers of the inequalities, and `y` those of the equalities."""

    x: Vector
    u: Vector
    y: Vector
    mu: float
    objective: float


class InteriorPoint:
    """The tape holds f, then m inequalities, and then the equalities. x is strictly feasible."""

    def __init__(self, tape: Tape, m: int, x: Vector, mu: float, deadline: Deadline) -> None:
        self._tape, self._m, self._deadline = tape, m, deadline
        self._x, self._at, self._mu = x, tape.at(x), mu
        self._u, self._y = mu / self._slacks(self._at), np.zeros(len(self._at.values) - 1 - m)
        self._reach = np.maximum(1, abs(x))

    def centres(self, cut: float = _CUT) -> Iterator[Iterate]:
        """Points near the central path. They end where doubles make no more progress."""
        for _ in range(_MOST_STEPS):
            self._deadline.report(f"following the central path in doubles, at μ = {self._mu:.0e}")
            factors = self._factors()
            step, y, decrement2 = self._direction(factors)
            if decrement2 <= self._mu * (1 + self._m / 8) or self._is_noise(decrement2):
                yield Iterate(self._x, self._new_multipliers(step), y, self._mu, self._at.values[0])
                if (self._x / self._reach) @ (self._x / self._reach) > 4 * (self._m + len(step)):
                    self._reach = np.maximum(self._reach, abs(self._x))
                    continue
                self._mu /= cut
                step, y, decrement2 = self._direction(factors)
            self._y = y
            if not self._move(step, decrement2, factors):
                return

    def _is_noise(self, change: float) -> bool:
        return bool(change <= _ROUNDING * abs(self._at.values[0]))

    def _slacks(self, at: Evaluation) -> Vector:
        return -at.values[1 : 1 + self._m]

    def _factors(self) -> KktFactors:
        at, m = self._at, self._m
        rows, weights, cross = at.curvature(np.concatenate([[1], self._u, 0 * self._y]))
        self._gradients = at.jacobian[1 : 1 + m]
        rows = sparse.vstack([rows, self._gradients], format="csr")
        hessian = Curvature(rows, np.concatenate([weights, self._u / self._slacks(at)]), cross)
        return KktFactors(hessian, self._mu / self._reach**2, at.jacobian[1 + m :])

    def _direction(self, factors: KktFactors) -> tuple[Vector, Vector, float]:
        """The step in x, the next y, and the square of Newton's decrement."""
        at, n = self._at, len(self._x)
        gradient = at.gradient(np.concatenate([[1], self._mu / self._slacks(at), self._y]))
        gradient += self._mu * self._x / self._reach**2
        misses = at.values[1 + self._m :]
        found = factors.solve(-np.concatenate([gradient, misses]))
        return found[:n], self._y + found[n:], float(abs(found[n:] @ misses - gradient @ found[:n]))

    def _new_multipliers(self, step: Vector) -> Vector:
        """Those of the linearised condition u × slack = μ, as far as they stay positive."""
        linearised = (self._mu + self._u * (self._gradients @ step)) / self._slacks(self._at)
        return np.asarray(np.maximum(linearised, (1 - _TO_BOUNDARY) * self._u))

    def _move(self, step: Vector, decrement2: float, factors: KktFactors) -> bool:
        slacks, rise = self._slacks(self._at), self._gradients @ step
        start = self._merit(self._x, self._at)
        length = 1 / max(1, (rise / slacks).max(initial=0) / _TO_BOUNDARY)
        for _ in range(_MOST_HALVINGS):
            enough = start - 1e-4 * length * decrement2 + _ROUNDING * abs(start)
            for x, at in self._trials(self._x + length * step, slacks - length * rise, factors):
                if (self._slacks(at) > (1 - _TO_BOUNDARY) / 2 * slacks).all() and self._merit(
                    x, at
                ) <= enough:
                    u = self._u + length * (self._new_multipliers(step) - self._u)
                    self._x, self._at, on_path = x, at, self._mu / self._slacks(at)
                    self._u = np.clip(u, on_path / _MOST_DRIFT, on_path * _MOST_DRIFT)
                    return True
            length /= 2
        return False

    def _trials(
        self, x: Vector, foreseen: Vector, factors: KktFactors
    ) -> Iterator[tuple[Vector, Evaluation]]:
        """The end of a step, and its second-order corrections.

        A straight step along a curved constraint leaves it less slack than was foreseen. Each
        correction makes up that shortfall, so that long steps can follow the boundary.
        """
        stiffness, previous = self._u / self._slacks(self._at), np.inf
        for _ in range(1 + _MOST_CORRECTIONS):
            at = self._tape.at(x)
            shortfall = foreseen - self._slacks(at)
            worst = (shortfall / foreseen).max(initial=0)
            if worst < 0.25 or not worst < previous:
                break
            force = (stiffness * shortfall) @ self._gradients
            yield x, at
            x, previous = x - factors.solve(np.concatenate([force, 0 * self._y]))[: len(x)], worst
        else:
            at = self._tape.at(x)
        yield x, at

    def _merit(self, x: Vector, at: Evaluation) -> float:
        """NaN outside the domain. The term in y cancels the effect of missing the equalities."""
        barrier = (x / self._reach) @ (x / self._reach) / 2 - np.log(self._slacks(at)).sum()
        return float(at.values[0] + self._mu * barrier + self._y @ at.values[1 + self._m :])


def strictly_feasible(region: Region, deadline: Deadline) -> Vector:
    """Raises NoValueError if none is found. The rows are taken level by level, as in `entry`."""
    form, equalities = region.form, region.functions(region.equalities)
    x, kept = _nearest_to_origin(equalities, form.n, deadline), list[Node]()
    for level in sorted({form.rows[name].level for name in region.inequalities}):
        names = [name for name in region.inequalities if form.rows[name].level == level]
        tape = Tape(rows := region.functions(names), form.n, deadline)
        x = _lifted(form, dict(zip(names, tape.at(x).values)), x)
        if not np.isfinite(values := tape.at(x).values).all():
            raise NoValueError("a constraint overflows doubles")
        holds = values < -1e-9
        kept += [g for g, is_slack in zip(rows, holds) if is_slack]
        if wanted := [g for g, is_slack in zip(rows, holds) if not is_slack]:
            x = _satisfying(wanted, kept, equalities, x, values.max(), deadline)
            kept += wanted
    return x


def _lifted(form: Epigraphs, values: Mapping[str, float], x: Vector) -> Vector:
    """x, with each new variable t well above what these values of its rows ask of it."""
    lifted = x.copy()
    for k, definition in enumerate(form.definitions):
        t, (sign, curve) = x[form.program.n + k], (f"epigraph {k + 1}.{i}" for i in (1, 2))
        if definition.kind == "max":
            pieces = (name for name in form.pieces(k) if form.rows[name].g.kind != "variable")
            floors = [values[name] + t for name in pieces if name in values]
        elif curve in values:  # A norm's row is S/t − t, and a power's is its value less t.
            is_norm = form.rows[sign].square is not None
            floors = [np.sqrt(abs(values[curve] + t) * t) if is_norm else values[curve] + t]
        else:
            floors = [0.0] * (sign in values)
        if floors:
            lifted[form.program.n + k] = max(floors) + abs(max(floors)) + 1
    return lifted


def _nearest_to_origin(equalities: Sequence[Node], n: int, deadline: Deadline) -> Vector:
    at = Tape([rational(0), *equalities], n, deadline).at(np.zeros(n))
    flat = Curvature(sparse.csr_array((0, n)), np.zeros(0), sparse.csr_array((n, n)))
    factors = KktFactors(flat, np.ones(n), at.jacobian[1:])
    return factors.solve(np.concatenate([np.zeros(n), -at.values[1:]]))[:n]


def _satisfying(
    wanted: Sequence[Node],
    kept: Sequence[Node],
    equalities: Sequence[Node],
    x: Vector,
    worst: float,
    deadline: Deadline,
) -> Vector:
    """Minimise s over wanted ≤ s, within the other rows, until s is negative."""
    s, margin = variable(len(x)), max(1, abs(worst))
    rows = [*(weighted_sum([(1, g), (-1, s)]) for g in wanted), *kept]
    tape = Tape([s, *rows, *equalities], len(x) + 1, deadline)
    start = np.append(x, worst + margin)
    for centre in InteriorPoint(tape, len(rows), start, margin / len(wanted), deadline).centres():
        if centre.objective < -centre.mu:
            return centre.x[:-1]
        if (
            centre.mu < _ROUNDING * min(margin, 1e4) / len(rows)
            or centre.objective > 1e3 * len(rows) * centre.mu
        ):
            break
    raise NoValueError("doubles found no strictly feasible point")
