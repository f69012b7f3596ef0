"""How ε falls, and how small each residual must be: Theorems 3.7 and 3.8."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar

import gmpy2
from gmpy2 import mpq

from reflsn.model.display import decimal_text, sqrt_text
from reflsn.model.errors import InputError
from reflsn.model.numbers import Q, exact, quoted, to_fraction
from reflsn.model.options import between
from reflsn.schemes.arithmetic import MAX_BITS
from reflsn.schemes.limits import MissedTargetError

_QUARTER, _HALF = Fraction(1, 4), Fraction(1, 2)
_TARGET_BITS = 192
_LONGEST_EXACT_BITS = 8 * MAX_BITS


@dataclass(frozen=True, init=False)
class _Falling:
    """εᵢ = μⁱε₀, (3.15), which both theorems share."""

    epsilon0: Fraction
    mu: Fraction

    def __init__(self, epsilon0: Any, mu: Any, **others: Any) -> None:
        vars(self).update(
            epsilon0=to_fraction(between(epsilon0, "epsilon0", 0)),
            mu=to_fraction(between(mu, "mu", 0, 1)),
            **others,
        )

    def _epsilon(self, index: int) -> Q:
        return exact(self.epsilon0) * exact(self.mu) ** index


@dataclass(frozen=True, init=False)
class Linear(_Falling):
    """Theorem 3.7: εᵢ = μⁱε₀ and r(εᵢ) ≤ νⁱr₀, the envelope (3.29), with 0 < ν < √μ.

    With `literal`, each residual is held against the one before instead, as in (3.16).

    >>> Linear(nu=0.5)
    Traceback (most recent call last):
    reflsn.model.errors.InputError: nu is 0.5, but nu < sqrt(mu) = 0.5 must hold (3.17).
    """

    name: ClassVar[str] = "linear"
    nu: Fraction
    literal: bool

    def __init__(
        self, *, epsilon0: Any = 1, mu: Any = _QUARTER, nu: Any = _QUARTER, literal: bool = False
    ) -> None:
        if not isinstance(literal, bool):
            raise InputError(f"literal is {quoted(literal)}. Give True or False.")
        super().__init__(epsilon0, mu, nu=to_fraction(between(nu, "nu", 0)), literal=literal)
        if self.nu**2 >= self.mu:
            raise InputError(
                f"nu is {decimal_text(self.nu)}, but nu < sqrt(mu) = {sqrt_text(self.mu)} "
                "must hold (3.17)."
            )

    def _target2(self, index: int, start2: Q, previous2: Q) -> Q:
        if self.literal and index:
            return exact(self.nu) ** 2 * previous2
        return exact(self.nu) ** (2 * index) * start2

    def _equation(self, index: int) -> str:
        return "3.16" if self.literal and index else "3.29"


@dataclass(frozen=True, init=False)
class Superlinear(_Falling):
    """Theorem 3.8: εᵢ = μⁱε₀ and r(εᵢ) ≤ ξ √εᵢ η^(ρⁱ), (3.33), with ξ > 0, 0 < η < 1 and ρ > 1."""

    name: ClassVar[str] = "superlinear"
    xi: Fraction
    eta: Fraction
    rho: Fraction

    def __init__(
        self, *, epsilon0: Any = 1, mu: Any = _QUARTER, xi: Any = 1, eta: Any = _HALF, rho: Any = 2
    ) -> None:
        super().__init__(
            epsilon0,
            mu,
            xi=to_fraction(between(xi, "xi", 0)),
            eta=to_fraction(between(eta, "eta", 0, 1)),
            rho=to_fraction(between(rho, "rho", 1)),
        )

    def _target2(self, index: int, start2: Q, previous2: Q) -> Q:
        decay = _power(exact(self.eta), 2 * exact(self.rho) ** index)
        return exact(self.xi) ** 2 * self._epsilon(index) * decay

    def _equation(self, index: int) -> str:
        return "3.33"


Schedule = Linear | Superlinear
KINDS: dict[str, type[Schedule]] = {kind.name: kind for kind in (Linear, Superlinear)}


def checked_schedule(schedule: "Schedule | str") -> Schedule:
    """A schedule, or the name of one with its defaults."""
    if isinstance(schedule, Linear | Superlinear):
        return schedule
    if isinstance(schedule, str) and schedule in KINDS:
        return KINDS[schedule]()
    raise InputError(
        f"scheme is {quoted(schedule)}. Give 'linear', 'superlinear', Linear(...) or "
        "Superlinear(...)."
    )


def _power(base: Q, exponent: Q) -> Q:
    """base^exponent for 0 < base < 1: exact where it is rational, and otherwise rounded down.

    >>> _power(mpq(4, 9), mpq(3, 2))
    mpq(8,27)
    """
    bits = _TARGET_BITS + int(exponent).bit_length()
    with gmpy2.context(precision=bits, round=gmpy2.RoundUp):  # That lowers the power.
        rounded_exponent = gmpy2.mpfr(exponent)
    with gmpy2.context(precision=bits, round=gmpy2.RoundDown):
        bound = gmpy2.mpfr(base) ** rounded_exponent
    if not bound or gmpy2.get_exp(bound) < -MAX_BITS:
        raise MissedTargetError("precision", f"the next target needs more than {MAX_BITS:,} bits")
    length = base.denominator.bit_length()
    if exponent.denominator <= length and exponent * length <= _LONGEST_EXACT_BITS:
        top, top_is_exact = gmpy2.iroot(base.numerator, exponent.denominator)
        bottom, bottom_is_exact = gmpy2.iroot(base.denominator, exponent.denominator)
        if top_is_exact and bottom_is_exact:
            return mpq(top, bottom) ** exponent.numerator
    return mpq(bound)
