"""An alarm on the translation from a package's model, which no certificate covers.

Before a result is returned, the package evaluates the user's own expressions at the answer and
near it, and they are compared with the statement that was read from them. This is no part of
a proof: it can withhold a verdict, and never gives one.

The package computes in floats, so a difference is first held to a fixed small tolerance. Only if it
exceeds that is the evaluation rerun with noise, to see whether cancellation explains it.
"""

import math
from collections.abc import Iterator, Sequence
from operator import mul
from random import Random
from typing import Any

import gmpy2
from gmpy2 import mpfr

from reflsn.model.errors import InputError
from reflsn.model.lazy import cached_property
from reflsn.model.numbers import ZERO, Q, quoted, to_float
from reflsn.modelling.evaluation import Evaluation, Noise, excess
from reflsn.modelling.expressions import Evaluator, Term, Value, is_affine, parts
from reflsn.modelling.statement import Row, Statement, nearest_zero, number

# Values that agree to this, absolutely or relatively, need no second look.
_TOLERANCE = 1e-9
# Rounding moves a sum by far less than this share of the sizes of its terms.
_SUM_TOLERANCE = 1e-12
# The noise is a million roundings, and a thousand times an enclosure's radius. So a run's draws are
# most unlikely to move a value by less than those do, and there are three runs with each sign.
_NOISE, _RADII, _SEEDS = 1e-10, 1e3, range(3)
_BITS = 200


class TranslationError(InputError):
    """A modelling package disagrees with reflsn's reading of its model, so nothing is claimed."""


def confirm_point(
    statement: Statement,
    point: Sequence[Q],
    *,
    is_feasible: bool,
    objective: Q | None = None,
    radius: Q = ZERO,
) -> None:
    """Raise TranslationError unless the package agrees with the statement at and near the point.

    With `is_feasible`, some point within `radius` is claimed to meet all constraints and domains.
    `objective` is the value that is claimed for that point.
    """
    comparison = _Comparison(statement, point, to_float(radius))
    if is_feasible:
        comparison.require_feasible()
    if objective is not None:
        comparison.require_objective(to_float(objective))
    # An optimum has many zeros and ties, at which a wrong rule may well give the right value.
    nearby = _moved_inwards(statement, comparison.floats)
    if not _Comparison(statement, nearby).require_same_values():
        comparison.require_same_values()


def confirm_values(statement: Statement, point: Sequence[Q]) -> None:
    """Raise TranslationError unless the package gives each expression our value at this point."""
    _Comparison(statement, point).require_same_values()


def confirm_infeasible(statement: Statement) -> None:
    """Raise TranslationError if the model holds a point that the package finds strictly feasible.

    The values are compared too: at that point, or if there is none, at one made up for the purpose.
    """
    held = statement.last_solve().values
    is_held = all(value is not None and math.isfinite(value) for value in held)
    if is_held:
        comparison = _Comparison(statement, list(map(number, held)))
    else:
        start = [to_float(nearest_zero(*bounds)) for bounds in zip(statement.lo, statement.hi)]
        comparison = _Comparison(statement, _moved_inwards(statement, start))
    comparison.require_same_values()
    if is_held and comparison.is_strictly_feasible():
        raise _error(
            "the constraints were proved infeasible, but the values that the variables hold meet "
            "them all"
        )


def _moved_inwards(statement: Statement, point: Sequence[float]) -> list[float]:
    """The point after a small step with no pattern, which keeps it within the bounds if it was."""
    random, moved = Random(0).random, []
    for x, lo, hi in zip(point, statement.lo, statement.hi):
        share = random() / 4
        if hi is None:
            moved.append(x + share)
        elif lo is None:
            moved.append(x - share)
        else:
            middle = to_float(lo + hi) / 2
            moved.append(x + share * max(-1, min(1, middle - x)))
    return moved


def _error(finding: str) -> TranslationError:
    return TranslationError(
        f"{finding}. So reflsn may have read the model as another one, and claims nothing. "
        "Please report this with the model."
    )


class _Comparison:
    """One point, as the package evaluates it and as the statement does."""

    def __init__(self, statement: Statement, point: Sequence[Q], radius: float = 0.0) -> None:
        self._statement, self._radius = statement, radius
        self._point = point[: len(statement.lo)]
        self.floats = list(map(to_float, self._point))
        self._theirs = statement.evaluate(self.floats, None)

    @cached_property
    def _ours(self) -> "RealEvaluator":
        return RealEvaluator(self._point)

    def require_feasible(self) -> None:
        for k, condition in enumerate(self._theirs.conditions):
            if condition.excess > _TOLERANCE and condition.excess > self._condition_noise(k):
                what = "the domain" if condition.is_domain else "the bounds"
                raise _error(
                    f"the package finds the answer outside {what} of "
                    f"{quoted(str(condition.subject))}, by {condition.excess:.3g}"
                )
        for i, found in enumerate(self._theirs.excesses):
            if _TOLERANCE < found < math.inf and not self._explains(found, i):
                name = quoted(self._statement.rows[i].name)
                raise _error(f"the package finds that the answer violates {name}, by {found:.3g}")

    def require_same_values(self) -> bool:
        """Return False if the point is outside a domain, where there is no value to compare."""
        if any(each.is_domain and each.excess > _TOLERANCE for each in self._theirs.conditions):
            return False
        with gmpy2.context(precision=_BITS):
            objective = self._value(self._statement.objective)
            rows = self._statement.rows[: len(self._theirs.excesses)]
            excesses = [self._excess(row) for row in rows]
        self.require_objective(objective)
        for i, (ours, theirs) in enumerate(zip(excesses, self._theirs.excesses)):
            if _differ(ours, theirs) and not self._explains(ours - theirs, i):
                raise _error(
                    f"at one point, constraint {quoted(rows[i].name)} passes its limit by "
                    f"{theirs:.10g} for the package and by {ours:.10g} for reflsn"
                )
        return True

    def require_objective(self, ours: float) -> None:
        theirs = self._theirs.objective
        if _differ(ours, theirs) and not self._explains(ours - theirs, None):
            raise _error(
                f"at one point, the objective is {theirs:.10g} for the package and {ours:.10g} "
                "for reflsn"
            )

    def is_strictly_feasible(self) -> bool:
        """Floats cannot show that an equality or an active limit holds, so test those exactly.

        Otherwise a model that is infeasible by rounding alone would raise the alarm.
        """
        statement, exact = self._statement, Evaluator(self._point)
        if not math.isfinite(self._theirs.objective):
            return False
        for k, each in enumerate(self._theirs.conditions):
            if not each.excess <= (-_TOLERANCE - self._condition_noise(k) if each.is_domain else 0):
                return False
        for i, (row, found) in enumerate(zip(statement.rows, self._theirs.excesses)):
            is_strict = found < -_TOLERANCE and (found == -math.inf or not self._explains(found, i))
            if not is_strict and not (is_affine(row.body) and _excess(row, exact) <= 0):
                return False
        bounds = zip(self._point, statement.lo, statement.hi)
        return not any(0 < excess(x, lo, hi) <= _TOLERANCE * abs(x) for x, lo, hi in bounds)

    def _excess(self, row: Row) -> float:
        lo, hi = (None if end is None else to_float(end) for end in (row.lo, row.hi))
        return excess(self._value(row.body), lo, hi)

    def _value(self, value: Value) -> float:
        weights, constant = parts(value)
        try:  # Most rows are sums of columns, for which doubles are enough and much faster.
            columns = map(self.floats.__getitem__, weights)  # type: ignore[arg-type]
            return sum(map(mul, map(float, weights.values()), columns), float(constant))
        except (TypeError, OverflowError):
            return float(self._ours(value))

    def _explains(self, difference: float, row: int | None) -> bool:
        """Can floats account for this difference in a row, or with no row, in the objective?"""
        statement = self._statement
        body = statement.objective if row is None else statement.rows[row].body
        with gmpy2.context(precision=_BITS):
            if abs(difference) <= _SUM_TOLERANCE * self._ours.size(body):
                return True
        runs = [self._theirs, *self._reruns]
        values = [run.objective if row is None else run.excesses[row] for run in runs]
        return abs(difference) <= _spread(values)

    def _condition_noise(self, k: int) -> float:
        return _spread([run.conditions[k].excess for run in (self._theirs, *self._reruns)])

    @cached_property
    def _reruns(self) -> list[Evaluation]:
        return [self._statement.evaluate(*moved) for moved in self._moved_points()]

    def _moved_points(self) -> Iterator[tuple[list[float], Noise]]:
        """Each move is made both ways, since at a kink or on a boundary one way may do nothing."""
        for seed in _SEEDS:
            uniform = Random(f"point {seed}").uniform
            reach = _RADII * self._radius + math.ulp(0.0) / _NOISE
            moves = [uniform(-1, 1) * (_NOISE * abs(x) + reach) for x in self.floats]
            for sign in (1, -1):
                point = [x + sign * move for x, move in zip(self.floats, moves)]
                yield point, Noise(seed, sign * _NOISE)


def _differ(ours: float, theirs: float) -> bool:
    """A value that overflowed or is undefined cannot be compared."""
    if not math.isfinite(theirs) or math.isnan(ours):
        return False
    return abs(ours - theirs) > _TOLERANCE * max(1, abs(theirs))


def _spread(values: Sequence[float]) -> float:
    return max(values) - min(values) if all(map(math.isfinite, values)) else math.inf


def _excess(row: Row, value_of: Evaluator) -> Any:
    return excess(value_of(row.body), row.lo, row.hi)


class RealEvaluator(Evaluator):
    """The value of any term, in the precision of gmpy2's context. It is NaN outside the domain."""

    def __init__(self, point: Sequence[Q]) -> None:
        super().__init__([mpfr(value, _BITS) for value in point])

    def size(self, value: Value) -> Any:
        """The sum of the sizes of an expression's terms."""
        weights, constant = parts(value)
        self(value)
        return abs(constant) + sum(abs(w * self._known[key]) for key, w in weights.items())

    def _term(self, key: Term) -> Any:
        args, p = [mpfr(self(arg)) for arg in key.args], key.number
        if any(map(gmpy2.is_nan, args)):
            return gmpy2.nan()
        match key.kind:
            case "sum" | "max" | "sum_largest" | "abs" | "huber" | "product":
                return super()._term(key)
            case "nonneg" | "above":
                return args[0]
            case "power":
                return args[0] ** p
            case "norm":
                return gmpy2.sqrt(sum(a * a for a in args))
            case "pnorm":
                return sum(abs(a) ** p for a in args) ** (1 / p)
            case "rel_entr":
                return args[0] and args[0] * gmpy2.log(args[0] / args[1])
            case "quad_over_lin":
                return sum(a * a for a in args[:-1]) / args[-1]
            case "geo_mean":
                return math.prod(a**share for a, share in zip(args, key.shares))
        return getattr(gmpy2, key.kind)(args[0])
