"""The dual (3.12) of the perturbed LP: its objective, its KKT conditions and the residual."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from reflsn.bounds.form import FormLike, PaperForm, linear_form
from reflsn.bounds.hypotheses import UnmetHypothesisError, positive
from reflsn.bounds.points import read_u
from reflsn.model import arrays
from reflsn.model.display import decimal_text
from reflsn.model.lazy import cached_property
from reflsn.model.numbers import ZERO, Q, quoted, to_fraction, to_fractions
from reflsn.model.sparse import dot


@dataclass(frozen=True, repr=False)
class DualPoint:
    """Any (u, v) for (3.12) at ε > 0, in gmpy2 rationals. Each figure is exact and found once."""

    form: PaperForm
    epsilon: Q
    u: Sequence[Q]
    v: Sequence[Q]

    @cached_property
    def w(self) -> list[Q]:
        """∇ᵥθ = Aᵀu + v − c, which is εx."""
        products = self.form.transposed.times(self.u)
        return [au + v - c for au, v, c in zip(products, self.v, self.form.problem.c, strict=True)]

    @cached_property
    def x(self) -> list[Q]:
        """(3.11)"""
        return [value / self.epsilon for value in self.w]

    @cached_property
    def slack(self) -> list[Q]:
        """Ax − b, which is ∇ᵤθ/ε."""
        products = self.form.matrix.times(self.w)
        return [aw / self.epsilon - b for aw, b in zip(products, self.form.b)]

    @cached_property
    def theta(self) -> Q:
        """(3.12)"""
        return dot(self.w, self.w) / 2 - self.epsilon * dot(self.form.b, self.u)

    @cached_property
    def residual_terms(self) -> tuple[Q, Q, Q]:
        """|xv + u(Ax − b)|, ‖(b − Ax)₊‖∞ and ‖(−x)₊‖∞: the terms of (3.14)."""
        return (
            abs(dot(self.w, self.v) / self.epsilon + dot(self.u, self.slack)),
            max(ZERO, -min(self.slack, default=ZERO)),
            max(ZERO, -min(self.w, default=ZERO)) / self.epsilon,
        )

    @property
    def residual2(self) -> Q:
        """r(ε)² of (3.14). It means nothing unless (u, v) ≥ 0."""
        return sum(self.residual_terms, ZERO)

    def require_nonnegative(self) -> "DualPoint":
        """This point, which Definition 3.6 needs to have (u, v) ≥ 0."""
        require_nonnegative("u", self.u, self.form.problem.row_names)
        require_nonnegative("v", self.v, self.form.problem.column_names)
        return self


def require_nonnegative(symbol: str, values: Sequence[Q], names: Sequence[str]) -> None:
    if min(values, default=ZERO) < 0:
        value, name = min(zip(values, names))
        raise UnmetHypothesisError(
            f"{symbol} ≥ 0", f"{symbol} < 0 at {quoted(name)}, where it is {decimal_text(value, 6)}"
        )


def dual_point(problem: FormLike, epsilon: object, u: Any, v: Any) -> DualPoint:
    """A user's (ε, u, v), checked for size and made exact."""
    form = linear_form(problem)
    return DualPoint(
        form,
        positive(epsilon, "epsilon"),
        read_u(form, u),
        arrays.named_vector(v, "v", form.problem.column_names, "decimal"),
    )


def primal_point(problem: FormLike, epsilon: object, u: Any, v: Any) -> tuple[Fraction, ...]:
    """x = (Aᵀu + v − c)/ε of (3.11)."""
    return to_fractions(dual_point(problem, epsilon, u, v).x)


def theta(problem: FormLike, epsilon: object, u: Any, v: Any) -> Fraction:
    """θ(u, v) = ‖Aᵀu + v − c‖²/2 − εbu of (3.12)."""
    return to_fraction(dual_point(problem, epsilon, u, v).theta)


def theta_gradient(
    problem: FormLike, epsilon: object, u: Any, v: Any
) -> tuple[tuple[Fraction, ...], tuple[Fraction, ...]]:
    """∇ᵤθ and ∇ᵥθ, as in (3.13a) and (3.13d)."""
    point = dual_point(problem, epsilon, u, v)
    return to_fractions(point.epsilon * slack for slack in point.slack), to_fractions(point.w)


def failed_dual_conditions(problem: FormLike, epsilon: object, u: Any, v: Any) -> tuple[str, ...]:
    """The letters, "a" to "f", of the conditions (3.13) that fail: none just when (u, v) ∈ W(ε)."""
    point = dual_point(problem, epsilon, u, v)
    holds = {
        "a": all(value >= 0 for value in point.slack),
        "b": not dot(point.u, point.slack),
        "c": all(value >= 0 for value in point.u),
        "d": all(value >= 0 for value in point.w),
        "e": not dot(point.v, point.w),
        "f": all(value >= 0 for value in point.v),
    }
    return tuple(letter for letter, met in holds.items() if not met)


def residual2(problem: FormLike, epsilon: object, u: Any, v: Any) -> Fraction:
    """r(ε)² of (3.14), for an approximate solution (u, v) ≥ 0 of Definition 3.6.

    >>> from reflsn.model.problem import Problem
    >>> example = Problem([0, 1], [[-1, 0], [0, 1]], row_lo=[-2, 1])
    >>> residual2(example, 1, [0, 2], [0, 0]), residual2(example, 1, [0, 3], [0, 0])
    (Fraction(0, 1), Fraction(3, 1))
    """
    return to_fraction(dual_point(problem, epsilon, u, v).require_nonnegative().residual2)
