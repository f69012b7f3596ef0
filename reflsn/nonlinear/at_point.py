"""The constants of Section 2 for a nonlinear program, and its error bounds at a user's point."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from flint import arb
from gmpy2 import mpq

from reflsn.bounds.by_equation import BoundsByEquation, try_each
from reflsn.bounds.hypotheses import UnmetHypothesisError
from reflsn.bounds.section2 import formulas
from reflsn.bounds.section2.constants import solve_multiplier_program
from reflsn.bounds.section2.formulas import Evaluation
from reflsn.bounds.section2.theorems import Bound, make_bound
from reflsn.model import arrays
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.errors import InputError, TimeLimitError
from reflsn.model.numbers import ZERO, Q, digits_in, exact, log2, to_fraction
from reflsn.model.sparse import distance2, sparse_row
from reflsn.nonlinear.enclosure import Bracket, Enclosure, Infeasibility, Result
from reflsn.nonlinear.errors import NoValueError, UndecidedError
from reflsn.nonlinear.expressions.calculus import differentiate
from reflsn.nonlinear.program import Program, require_program
from reflsn.nonlinear.proof import distance
from reflsn.nonlinear.proof.balls import (
    BALLS,
    Ball,
    balls,
    is_exact,
    lower,
    precision,
    rounded_up,
    upper,
)
from reflsn.nonlinear.proof.checker import working_precision
from reflsn.nonlinear.proof.claim import EXPLICIT, LAGRANGIAN, Evidence, LocalEvidence
from reflsn.nonlinear.search.solver import solve
from reflsn.nonlinear.values import MAX_DIGITS, Interval, checked_point

_DIGITS = 30


@dataclass(frozen=True, repr=False)
class PointBounds(BoundsByEquation[Interval]):
    """Each bound is in `bounds`, or in `unmet` with its failed hypothesis, by equation.

    `distance2` holds ‖x − x̄‖², as `enclosure` shows. All rests on the enclosure's `convexity`.
    """

    enclosure: Enclosure


def bounds_at(
    program: Program,
    x: Iterable[Any],
    *,
    dual: Iterable[Any] | None = None,
    enclosure: Enclosure | None = None,
    time_limit: TimeLimit = None,
) -> PointBounds:
    """Evaluate (2.13), (2.15), (2.19) and the Lagrangian bound on ‖x − x̄‖², rounded up.

    `dual` has the signs of a solution file. Without it u is that of (2.20), or for the Lagrangian
    bound the enclosure's. An `enclosure` of this program spares a solve.
    """
    require_program(program)
    deadline, point = Deadline.of(time_limit), checked_point(program, x)
    given = None if dual is None else multipliers_from_duals(program, dual)
    if enclosure is None:
        enclosure = _enclosure_for(program, point, deadline)
    elif not isinstance(enclosure, Enclosure) or enclosure._program != program:
        raise InputError("enclosure is not an Enclosure of this program.")
    if enclosure.is_local:
        equations = ("2.7", "2.13", "2.15", EXPLICIT, LAGRANGIAN)
        unmet = dict.fromkeys(equations, str(_not_strongly_convex()))
        with precision(
            2 * working_precision(program, [*point, *map(exact, enclosure.x)]), deadline
        ):
            return PointBounds(_distance2(point, enclosure), {}, unmet, enclosure)
    site = _Site(program, enclosure, point, given, deadline)
    steps: dict[str, Callable[[], Bound]] = {
        "2.13": site.lipschitz,
        "2.15": site.feasible_pair,
        EXPLICIT: site.explicit,
        LAGRANGIAN: site.lagrangian,
    }
    with precision(site.bits, deadline):
        bounds, unmet = try_each({key: partial(_finite, s) for key, s in steps.items()}, deadline)
        if len(bounds) + len(unmet) < len(steps):
            raise TimeLimitError(f"the time limit of {deadline.seconds:g} s was reached")
        unmet = {"2.7": "needs the set W exactly, but only an enclosure of x̄ is known"} | unmet
        return PointBounds(_distance2(point, enclosure), bounds, unmet, enclosure)


def require_optimum(found: Result) -> Enclosure:
    if isinstance(found, Infeasibility):
        raise InputError("the program is infeasible, so there is no optimum to be near.")
    if isinstance(found, Bracket):
        raise UndecidedError("the optimum seems not to be isolated, so only its value is proved")
    return found


def _not_strongly_convex() -> UnmetHypothesisError:
    return UnmetHypothesisError(
        "smooth functions and a modulus on all of Rⁿ", "only a local bound was proved"
    )


def _finite(step: Callable[[], Bound]) -> Bound:
    try:
        return step()
    except NoValueError as error:
        raise UnmetHypothesisError("finite values", str(error)) from None


def explicit_constants(enclosure: Enclosure) -> dict[str, Q]:
    """k, and upper bounds on α(x⁰), β(x̂, û) and γ(x̂, û) for the points in the certificate."""
    program, claim = enclosure._program, enclosure._claim
    if isinstance(claim.evidence, LocalEvidence):
        raise _not_strongly_convex()
    if (anchor := claim.evidence.anchor) is None:
        has_equality = any(constraint.equality for constraint in program.constraints)
        cause = "the model has an equality" if has_equality else "none was found"
        raise UnmetHypothesisError("a Slater point", cause)
    with precision(2 * working_precision(program, [*anchor.x0, *anchor.x_hat, *anchor.u_hat])):
        found = distance.explicit_constants(program, claim.modulus, anchor)
        weights = {name: upper(getattr(found, name)) for name in ("alpha", "beta", "gamma")}
    return {"k": claim.modulus} | {name: rounded_up(value, 12) for name, value in weights.items()}


def multipliers_from_duals(program: Program, dual: Iterable[Any]) -> list[Q]:
    """The u of L = f + ug. A dual is the optimal value's slope in the constraint's limit."""
    sense = -1 if program.maximize else 1
    duals = arrays.vector(dual, "dual", program.floats, program.m)
    return [sense * c.limit_sign * value for c, value in zip(program.constraints, duals)]


class _Site:
    """A user's point, and what the bounds there share."""

    def __init__(
        self,
        program: Program,
        enclosure: Enclosure,
        x: Sequence[Q],
        u: Sequence[Q] | None,
        deadline: Deadline,
    ) -> None:
        self._program, self._enclosure, self._x, self._deadline = program, enclosure, x, deadline
        self._given = self._u = u
        self._k = exact(enclosure.modulus)
        self._factor = distance.distance_factor(program)
        self.bits = 2 * working_precision(program, [*x, *map(exact, enclosure.x), *(u or ())])

    def explicit(self) -> Bound:
        constants = explicit_constants(self._enclosure)
        weights = {name: BALLS.number(value) for name, value in constants.items() if name != "k"}
        terms = formulas.residual_terms(formulas.kkt_residuals(self._point()), **weights)
        return _bound(EXPLICIT, self._factor / self._k, terms._asdict(), constants)

    def lipschitz(self) -> Bound:
        constants = explicit_constants(self._enclosure)
        lambda2 = formulas.lipschitz_constant2(**constants)
        terms = formulas.perturbation_terms(formulas.kkt_residuals(self._point()))
        constants["lambda2"] = lambda2
        return _bound("2.13", self._factor * lambda2, terms._asdict(), constants)

    def feasible_pair(self) -> Bound:
        explicit_constants(self._enclosure)  # The corollary has the hypotheses of Theorem 2.2.
        point = self._point()
        distance.require_feasible(self._program, point, "a feasible x")
        gap = formulas.feasible_pair_bound2(point, k=BALLS.number(self._k)) * BALLS.number(self._k)
        return _bound("2.15", self._factor / self._k, {"complementarity": gap}, {"k": self._k})

    def lagrangian(self) -> Bound:
        evidence = self._enclosure._claim.evidence
        assert isinstance(evidence, Evidence)
        u = evidence.u if self._given is None else self._given
        terms = distance.lagrangian_terms(self._program, self._k, self._x, u)
        return _bound(LAGRANGIAN, 1 / self._k, terms, {"k": self._k})

    def _point(self) -> Evaluation:
        if self._u is None:
            self._u = self._best_multipliers()
        return self._paper_point(self._u)

    def _paper_point(self, u: Sequence[Q]) -> Evaluation:
        point = distance.evaluation(self._program, balls(self._x), u)
        return distance.paper_point(self._program, BALLS.number(self._k), point)

    def _best_multipliers(self) -> list[Q]:
        """(2.20) on rounded data. Any u ≥ 0 gives a valid bound, so the rounding costs no proof."""
        program, scale = self._program, mpq(2) ** working_precision(self._program, self._x)

        def near(value: Ball) -> Q:
            return upper(value) if is_exact(value) else round(upper(value) * scale) / scale

        point, jacobian = self._paper_point([ZERO] * program.m), []
        for constraint in program.constraints:
            gradient = differentiate(constraint.g, balls(self._x), BALLS).gradient
            row = {j: near(slope) for j, slope in gradient.items()}
            minus = {program.n + k: -row.get(j, ZERO) for k, j in enumerate(sorted(program.free))}
            jacobian.append(sparse_row(row | minus))
        x, slopes, g = (list(map(near, part)) for part in (point.x, point.gradient, point.g))
        alpha = explicit_constants(self._enclosure)["alpha"]
        return solve_multiplier_program(x, slopes, g, jacobian, alpha, self._deadline)


def _bound(name: str, scale: Q, terms: Mapping[str, Ball], constants: Mapping[str, Q]) -> Bound:
    """Terms can cancel, so each is rounded up only far below the size of their sum."""
    ends = {label: upper(term) for label, term in terms.items()}
    total = sum(ends.values())
    if total < 0:
        raise UnmetHypothesisError("convexity", "its square is negative, which refutes that")
    step = mpq(10) ** (digits_in(log2(total)) - _DIGITS) if total else None
    for label, term in terms.items():
        if step and not is_exact(term):
            ends[label] = -(-ends[label] // step) * step
    return make_bound(name, scale, ends, constants)


def _enclosure_for(program: Program, x: Sequence[Q], deadline: Deadline) -> Enclosure:
    """One whose radius is far below the distance to x, unless x is right to all of its digits."""
    digits, enough = _DIGITS, min(working_precision(program, x), MAX_DIGITS)
    while True:
        enclosure = require_optimum(solve(program, digits=digits, time_limit=deadline))
        separation = max(abs(a - exact(b)) for a, b in zip(x, enclosure.x))
        if separation >= exact(enclosure.radius) * 10**15 or digits >= enough:
            return enclosure
        digits = min(3 * digits, enough)


def _distance2(x: Sequence[Q], enclosure: Enclosure) -> Interval:
    square = distance2(x, list(map(exact, enclosure.x)))
    if not enclosure.radius:
        return Interval(to_fraction(square), to_fraction(square))
    separation, radius = arb(BALLS.number(square)).sqrt(), BALLS.number(exact(enclosure.radius))
    low, high = max(ZERO, lower(separation - radius)) ** 2, upper(separation + radius) ** 2
    digits = _DIGITS + digits_in(log2(high / (high - low)))
    return Interval(to_fraction(-rounded_up(-low, digits)), to_fraction(rounded_up(high, digits)))
