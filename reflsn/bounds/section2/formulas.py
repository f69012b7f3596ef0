"""The formulas of Section 2, apart from how f, g and their gradients are evaluated.

Each works on exact rationals, where it is exact, and on python-flint's `arb` balls, where the
result encloses the true value. Give one kind throughout; ints mix with either. A bound stays valid
with a lower bound on k and upper bounds on α, β and γ. Distances and their bounds are squared.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

from reflsn.bounds.hypotheses import UnmetHypothesisError
from reflsn.model.errors import InputError

Real: TypeAlias = Any
"""An int, a Fraction, a gmpy2 rational or an `arb`. A ball's comparison is true only if proved."""


@dataclass(frozen=True)
class Evaluation:
    """A point z = (x, u) of (2.3), with `gradient` = ∇ₓL(x, u) and `g` = g(x).

    You evaluate these, for any convex f and g. The formulas of Section 2 are exact on rationals,
    enclose the true value on python-flint's `arb` balls, and refuse floats.

    >>> point = Evaluation(x=[2], u=[1], gradient=[1], g=[-1])  # f = x²/2 and g = 1 − x
    >>> residual_bound2(kkt_residuals(point), k=1, alpha=2, beta=1, gamma=0)
    Fraction(3, 1)
    """

    x: Sequence[Real]
    u: Sequence[Real]
    gradient: Sequence[Real]
    g: Sequence[Real]

    def __post_init__(self) -> None:
        if (len(self.x), len(self.u)) != (len(self.gradient), len(self.g)):
            raise InputError(
                f"x and u have {len(self.x)} and {len(self.u)} entries, but gradient and g have "
                f"{len(self.gradient)} and {len(self.g)}. Give them the same sizes."
            )
        _refuse_floats(*self.x, *self.u, *self.gradient, *self.g)


@dataclass(frozen=True)
class Residuals:
    """The violations p = (p₁, p₂, p₃, p₄) of the KKT conditions, as in (2.12)."""

    complementarity: Real
    """p₁ = x∇ₓL(x, u) − ug(x), which may be negative."""
    dual: tuple[Real, ...]
    """p₂ = (−∇ₓL(x, u))₊"""
    constraint: tuple[Real, ...]
    """p₃ = g(x)₊"""
    sign: tuple[Real, ...]
    """p₄ = (−x)₊"""


class Terms(NamedTuple):
    """One term for each residual, as in the bracket of (2.7), (2.13) or (2.19)."""

    complementarity: Real
    dual: Real
    constraint: Real
    sign: Real


def norm_1(values: Iterable[Real]) -> Real:
    return sum(map(abs, values))


def norm_inf(values: Iterable[Real]) -> Real:
    return reduce(_larger, map(abs, values), 0)


def lagrangian_gradient(
    objective_gradient: Sequence[Real],
    jacobian: Iterable[Iterable[tuple[int, Real]]],
    u: Sequence[Real],
) -> list[Real]:
    """∇ₓL = ∇f + u∇g of (2.2). Each row of `jacobian` is (column, value) pairs."""
    gradient = list(objective_gradient)
    for multiplier, row in zip(u, jacobian, strict=True):
        for j, value in row:
            gradient[j] = gradient[j] + multiplier * value
    return gradient


def twisted_derivative(point: Evaluation) -> tuple[Real, ...]:
    """F(z) = (∇ₓL(x, u), −g(x)) of (2.3)."""
    return (*point.gradient, *(-value for value in point.g))


def monotonicity_gap(point: Evaluation, other: Evaluation) -> Real:
    """(z − z̄)(F(z) − F(z̄)), which by Lemma 2.1, (2.5), is at least k‖x − x̄‖². Needs u, ū ≥ 0."""
    _require_multipliers(point)
    _require_multipliers(other)
    steps = (a - b for a, b in zip((*point.x, *point.u), (*other.x, *other.u), strict=True))
    changes = (a - b for a, b in zip(twisted_derivative(point), twisted_derivative(other)))
    return _inner(steps, changes)


def kkt_residuals(point: Evaluation) -> Residuals:
    """The residuals (2.12), on which every bound of Section 2 rests. Needs u ≥ 0."""
    _require_multipliers(point)
    return Residuals(
        _inner(point.x, point.gradient) - _inner(point.u, point.g),
        tuple(_plus(-value) for value in point.gradient),
        tuple(map(_plus, point.g)),
        tuple(_plus(-value) for value in point.x),
    )


def residual_terms(residuals: Residuals, *, alpha: Real, beta: Real, gamma: Real) -> Terms:
    """The bracket of (2.7) or (2.19), term by term."""
    _refuse_floats(alpha, beta, gamma)
    return Terms(
        residuals.complementarity,
        alpha * norm_1(residuals.dual),
        beta * norm_inf(residuals.constraint),
        gamma * norm_inf(residuals.sign),
    )


def residual_bound2(residuals: Residuals, *, k: Real, alpha: Real, beta: Real, gamma: Real) -> Real:
    """Bound ‖x − x̄‖² by (2.7), or by (2.19) with the constants of (2.16) to (2.18).

    Needs α ≥ ‖x̄‖∞, and β ≥ ‖ū‖₁ and γ ≥ ‖v̄‖₁ for one and the same pair (ū, v̄) of W. The separate
    minima (2.9) and (2.10) of the printed theorem do not always serve.

    >>> point = Evaluation(x=[-1], u=[0], gradient=[0], g=[1])  # f = (x + 1)²/2 and g = −x
    >>> residual_bound2(kkt_residuals(point), k=1, alpha=1, beta=1, gamma=0)
    Fraction(1, 1)
    """
    return _over_modulus(sum(residual_terms(residuals, alpha=alpha, beta=beta, gamma=gamma)), k)


def perturbation_terms(residuals: Residuals) -> Terms:
    """The 1-norms of p₁ to p₄, whose sum is ‖p‖₁ of (2.13)."""
    p = residuals
    return Terms(abs(p.complementarity), norm_1(p.dual), norm_1(p.constraint), norm_1(p.sign))


def lipschitz_constant2(*, k: Real, alpha: Real, beta: Real, gamma: Real) -> Real:
    """λ² of (2.14), with β and γ from one pair of W."""
    _refuse_floats(alpha, beta, gamma)
    return _over_modulus(norm_inf((1, alpha, beta, gamma)), k)


def lipschitz_bound2(
    residuals: Residuals, *, k: Real, alpha: Real, beta: Real, gamma: Real
) -> Real:
    """Bound ‖x(p) − x̄‖² by λ²‖p‖₁, which is (2.13), with β and γ from one pair of W."""
    square = lipschitz_constant2(k=k, alpha=alpha, beta=beta, gamma=gamma)
    return square * sum(perturbation_terms(residuals))


def feasible_pair_bound2(point: Evaluation, *, k: Real) -> Real:
    """Bound ‖x − x̄‖² by (2.15) of Corollary 2.4. Needs x in S and (x, u) in T."""
    residuals = kkt_residuals(point)
    _require("a feasible x", "x[{}] ≥ 0", (value >= 0 for value in point.x))
    _require("a feasible x", "g(x)[{}] ≤ 0", (value <= 0 for value in point.g))
    _require_dual_feasible(point)
    return _over_modulus(residuals.complementarity, k)


def alpha_bound(x0: Sequence[Real], objective_gradient: Sequence[Real], *, k: Real) -> Real:
    """α(x⁰) = ‖x⁰‖∞ + ‖∇f(x⁰)‖₁/k of (2.16). The caller answers for x⁰ being feasible."""
    _refuse_floats(*x0, *objective_gradient)
    return norm_inf(x0) + _over_modulus(norm_1(objective_gradient), k)


def multiplier_bounds(slater: Evaluation) -> tuple[Real, Real]:
    """β(x̂, û) and γ(x̂, û) of (2.17) and (2.18), which bound ‖ū‖₁ and ‖v̄‖₁ all over W.

    Needs the Slater condition (2.6) at x̂, and (x̂, û) in T. With no constraints, β is 0.
    """
    gap = kkt_residuals(slater).complementarity
    _require("a Slater point", "x[{}] > 0", (value > 0 for value in slater.x))
    _require("a Slater point", "g(x)[{}] < 0", (value < 0 for value in slater.g))
    _require_dual_feasible(slater)
    return (
        norm_inf(_quotient(gap, value) for value in slater.g),
        norm_inf(_quotient(gap, value) for value in slater.x),
    )


def _larger(a: Real, b: Real) -> Real:
    if a >= b:
        return a
    # Balls that overlap compare neither way.
    return b if b >= a else (a + b + abs(a - b)) / 2


def _plus(value: Real) -> Real:
    return _larger(value, 0)


def _inner(x: Iterable[Real], y: Iterable[Real]) -> Real:
    return sum(a * b for a, b in zip(x, y, strict=True))


def _quotient(a: Real, b: Real) -> Real:
    return Fraction(a, b) if isinstance(a, int) and isinstance(b, int) else a / b


def _over_modulus(value: Real, k: Real) -> Real:
    _refuse_floats(k)
    if not k > 0:
        raise UnmetHypothesisError("a modulus k > 0", "the k given is not positive")
    return _quotient(value, k)


def _require(hypothesis: str, condition: str, proved: Iterable[bool]) -> None:
    for index, holds in enumerate(proved):
        if not holds:
            raise UnmetHypothesisError(hypothesis, f"{condition.format(index)} is not met")


def _require_multipliers(point: Evaluation) -> None:
    _require("u ≥ 0", "u[{}] ≥ 0", (value >= 0 for value in point.u))


def _require_dual_feasible(point: Evaluation) -> None:
    _require("a dual feasible (x, u)", "∇ₓL[{}] ≥ 0", (value >= 0 for value in point.gradient))


def _refuse_floats(*values: Real) -> None:
    # Every float type has as_integer_ratio and no denominator; a ball has neither.
    for value in values:
        if not hasattr(value, "denominator") and hasattr(value, "as_integer_ratio"):
            raise InputError(
                f"{value!r} is a float, whose arithmetic would round a bound either way. "
                "Give Fractions or arb balls."
            )
