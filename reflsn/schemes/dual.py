"""The program (3.12) that the inner solvers work on, for an LP or a QP with a diagonal Hessian."""

from collections.abc import Sequence
from typing import Any

from reflsn.bounds.form import PaperForm
from reflsn.bounds.hypotheses import UnmetHypothesisError
from reflsn.bounds.section2.formulas import Evaluation, kkt_residuals, norm_inf
from reflsn.bounds.section3.dual_program import DualPoint
from reflsn.model import arrays
from reflsn.model.errors import InputError
from reflsn.model.lazy import cached_property
from reflsn.model.numbers import ONE, ZERO, Floats, Q, quoted
from reflsn.model.problem import Problem
from reflsn.model.sparse import dot


class DiagonalPoint(DualPoint):
    """The same for a QP, whose Hessian D stands where εI stood: x = D⁻¹w, and `epsilon` is 1."""

    @cached_property
    def x(self) -> list[Q]:
        return [value / row[0][1] for value, row in zip(self.w, self.form.problem.hessian)]

    @cached_property
    def slack(self) -> list[Q]:
        return [ax - b for ax, b in zip(self.form.matrix.times(self.x), self.form.b)]

    @cached_property
    def theta(self) -> Q:
        return dot(self.w, self.x) / 2 - dot(self.form.b, self.u)

    @cached_property
    def residual_terms(self) -> tuple[Q, Q, Q]:
        p = kkt_residuals(Evaluation(self.x, self.u, self.v, [-value for value in self.slack]))
        return abs(p.complementarity), norm_inf(p.constraint), norm_inf(p.sign)


class Dual:
    """A model in the paper's form, with what every sweep over it needs."""

    def __init__(self, form: PaperForm) -> None:
        problem = form.problem
        self.form, self.rows, self.is_lp = form, problem.rows, problem.is_lp
        self.m, self.n = problem.m, problem.n
        self.size = 1 + self.m + self.n + problem.nonzeros
        self.inverses = [1 / row[0][1] for row in problem.hessian] or [ONE] * self.n

    @cached_property
    def lengths(self) -> list[Q]:
        """‖Aᵢ‖², or for a QP ΣⱼAᵢⱼ²/Dⱼ."""
        if self.is_lp:
            return [sum([a * a for _, a in row], ZERO) for row in self.rows]
        return [sum([a * a * self.inverses[j] for j, a in row], ZERO) for row in self.rows]

    def point(self, epsilon: Q, u: Sequence[Q], v: Sequence[Q]) -> DualPoint:
        return (DualPoint if self.is_lp else DiagonalPoint)(self.form, epsilon, u, v)

    def given(self, epsilon: Q, pair: Any, what: str, floats: Floats = "decimal") -> DualPoint:
        """A user's (u, v) ≥ 0. `what` names it in an error."""
        try:
            u, v = pair
        except (TypeError, ValueError):
            raise InputError(f"{what} is {quoted(pair)}. Give a pair (u, v).") from None
        point = self.point(
            epsilon,
            arrays.vector(u, f"u of {what}", floats, self.m),
            arrays.vector(v, f"v of {what}", floats, self.n),
        )
        try:
            return point.require_nonnegative()
        except UnmetHypothesisError as error:
            raise InputError(f"{what} {error}.") from None

    def start(self, epsilon: Q, pair: Any) -> DualPoint:
        """The first iterate: `pair`, or u = v = 0. A zero row is dropped, so its u is 0."""
        if pair is None:
            return self.point(epsilon, [ZERO] * self.m, [ZERO] * self.n)
        point = self.given(epsilon, pair, "start")
        return self.point(
            epsilon, [u if row else ZERO for u, row in zip(point.u, self.rows)], point.v
        )


class KnownPoint(DualPoint):
    """A point whose maker has w at hand, and perhaps the slack, which spares their products."""

    def __init__(self, point: DualPoint, w: list[Q], slack: list[Q] | None = None) -> None:
        super().__init__(point.form, point.epsilon, point.u, point.v)
        self.w = w
        if slack is not None:
            self.slack = slack


def at_epsilon(point: DualPoint, epsilon: Q) -> DualPoint:
    """The same (u, v) for an LP at another ε. w and Aw stay, which spares both products."""
    moved, ratio = DualPoint(point.form, epsilon, point.u, point.v), point.epsilon / epsilon
    slack = [(value + b) * ratio - b for value, b in zip(point.slack, point.form.b)]
    return KnownPoint(moved, point.w, slack)


def line_multipliers(point: DualPoint) -> list[Q]:
    """One multiplier for each column and then each row of the user's model, as a minimisation.

    It is positive at a lower limit and negative at an upper one. v belongs to a column's bound only
    where that is 0: any other bound is a row of the paper's form.
    """
    source = point.form.source
    y = [v if lo == 0 else ZERO for v, lo in zip(point.v, source.lo)] + [ZERO] * source.m
    for (is_bound, position, sign), u in zip(point.form.origins, point.u):
        if u:
            y[position if is_bound else source.n + position] += sign * u
    return y


def require_diagonal(problem: Problem) -> None:
    """SOR needs x from w without a solve, so a QP's Hessian must be a definite diagonal."""
    for j, row in enumerate(problem.minimizing().hessian):
        name = quoted(problem.column_names[j])
        if any(i != j for i, _ in row):
            raise UnmetHypothesisError("a diagonal Hessian", f"{name} is coupled to another column")
        if not row or row[0][1] < 0:
            raise UnmetHypothesisError(
                "a strongly convex objective", f"it has no such curvature along {name}"
            )
