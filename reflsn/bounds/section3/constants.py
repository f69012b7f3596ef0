"""The constants of Theorems 3.7 and 3.8: τ, β̄, σ, δ and ī, with β* beside them."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING

from reflsn.bounds.auxiliary import (
    adopt_proof,
    exact_optimum,
    given_proof,
    nonnegative_lp,
    remembered,
    solve_auxiliary,
)
from reflsn.bounds.form import FormLike, PaperForm, linear_form
from reflsn.bounds.hypotheses import UnmetHypothesisError, positive
from reflsn.bounds.section2.constants import least_peak_rows
from reflsn.bounds.section2.formulas import norm_1, norm_inf
from reflsn.bounds.section3.bases import DEFAULT_BUDGET, BasisNorm, basis_norm
from reflsn.bounds.section3.perturbed import epsilon_bar
from reflsn.bounds.section3.schedule import checked_rate, epsilon_star, least_power
from reflsn.bounds.section3.sharp import MU, beta_sharp
from reflsn.certificates.proof import Proof
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.display import decimal_text
from reflsn.model.errors import InputError, TimeLimitError
from reflsn.model.numbers import Q, exact, to_fraction, to_fractions
from reflsn.model.problem import Problem
from reflsn.model.sparse import dot

if TYPE_CHECKING:
    from reflsn.exact.solution import Solution


@dataclass(frozen=True, repr=False)
class Constants:
    """The constants of the LP `problem`, for schemes that start at `epsilon0`.

    `optimum` is x̄ in the user's variables, and `epsilon_star` is min{ε̄, ε₀}. Where b = 0,
    `basis_norm`, `beta_bar` and `sigma2` are None. Unless `basis_norm.exact`, they are upper
    bounds, which serve in every theorem. σ and δ bound distances in the paper's coordinates:
    multiply their squares by `distance_factor` for the user's.

    `beta_sharp` is reflsn's β* for the schedule with the factor `mu`. It is None only if time ran
    out after the paper's constants were found, or if μ is too near 1 to compute with.
    """

    problem: Problem
    optimum: tuple[Fraction, ...]
    epsilon0: Fraction
    epsilon_bar: Fraction | float
    epsilon_star: Fraction
    tau: Fraction
    basis_norm: BasisNorm | None
    beta_bar: Fraction | None
    distance_factor: int
    mu: Fraction = MU
    beta_sharp: Fraction | None = None

    @property
    def sigma2_sharp(self) -> Fraction | None:
        """σ*² = max{1, β*}."""
        return None if self.beta_sharp is None else max(Fraction(1), self.beta_sharp)

    @property
    def sigma2(self) -> Fraction | None:
        """σ² = max{1, β̄} of (3.27)."""
        return None if self.beta_bar is None else max(Fraction(1), self.beta_bar)

    def delta2(self, residual2: object) -> Fraction:
        """δ² = σ²r₀²/ε₀ of (3.31), from r₀², which may be any bound on r(ε₀)². Needs b ≠ 0."""
        return self.residual_bound2(self.epsilon0, residual2) / self.distance_factor

    def residual_bound2(self, epsilon: object, residual2: object) -> Fraction:
        """(3.26): bound ‖x(ε) − x̄(ε)‖² in the user's variables. Needs b ≠ 0 and ε ≤ ε₀."""
        if self.sigma2 is None:
            raise UnmetHypothesisError("b ≠ 0", "b = 0, so there is no β̄")
        return self._bound2(self.sigma2, epsilon, residual2)

    def sharp_bound2(self, epsilon: object, residual2: object) -> Fraction:
        """(3.26) with σ* for σ. Needs ε to be on the schedule, or below its value at ī."""
        if self.sigma2_sharp is None:
            raise UnmetHypothesisError("β*", "it was not found")
        bound2 = self._bound2(self.sigma2_sharp, epsilon, residual2)
        rate, share = exact(self.mu), exact(epsilon) / exact(self.epsilon0)
        step = least_power(rate, share)
        if step <= self.first_exact_step(rate) and rate**step != share:
            raise UnmetHypothesisError("an ε of the schedule μⁱε₀", "ε lies between two of them")
        return bound2

    def _bound2(self, sigma2: Fraction, epsilon: object, residual2: object) -> Fraction:
        size, square = positive(epsilon, "epsilon"), exact(residual2, "residual2")
        if square < 0:
            raise InputError("residual2 is negative. Give the square of a residual.")
        if size > self.epsilon0:
            raise UnmetHypothesisError("ε ≤ ε₀", "ε is larger")
        return to_fraction(self.distance_factor * exact(sigma2) * square / size)

    def first_exact_step(self, mu: object) -> int:
        """ī: the first i with μⁱε₀ ≤ ε̄, from which on x̄(εᵢ) = x̄."""
        goal = exact(self.epsilon_star / self.epsilon0)
        return least_power(checked_rate(mu), goal)

    def __repr__(self) -> str:
        threshold = self.epsilon_bar
        shown = [
            "ε̄ = " + ("inf" if isinstance(threshold, float) else decimal_text(threshold, 6, "down"))
        ]
        for symbol, value in (("τ", self.tau), ("β̄", self.beta_bar), ("β*", self.beta_sharp)):
            shown += [] if value is None else [f"{symbol} = {decimal_text(value, 6, 'up')}"]
        return f"<Constants at ε₀ = {decimal_text(self.epsilon0, 6)}: {', '.join(shown)}>"


def tau(problem: FormLike, *, epsilon0: object = 1, time_limit: TimeLimit = None) -> Fraction:
    """τ of (3.24), with ε* = min{ε̄, ε₀} for ε̄. It bounds ‖x̄(ε)‖₁ for every ε up to ε₀."""
    form, start = linear_form(problem), positive(epsilon0, "epsilon0")
    deadline, n = Deadline.of(time_limit), form.problem.n
    least = epsilon_star(form, start, deadline)

    def find() -> Fraction:
        program = nonnegative_lp([*[start] * n, least], *least_peak_rows(form))
        value = dot(program.c, solve_auxiliary(program, "finding τ", deadline).x)
        return to_fraction(n * (value + norm_1(form.problem.c)) / least)

    return remembered(form, f"tau {start}", find)


def scheme_constants(
    problem: FormLike,
    *,
    epsilon0: object = 1,
    mu: object = MU,
    budget: int = DEFAULT_BUDGET,
    executor: Executor | None = None,
    reference: "Solution | None" = None,
    proof: Proof | None = None,
    time_limit: TimeLimit = None,
) -> Constants:
    """ε̄, τ, K and β̄ of (3.25), with each printed ½ gone, and β*. Needs an LP with an optimum.

    `mu` is the schedule's factor, on which only β* depends. `budget` and `executor` are those of
    `basis_norm`. `reference`, a `Solution` of this model, spares a solve; so does its `proof`
    alone. Either is checked again.

    >>> found = scheme_constants(Problem([0, 1], [[-1, 0], [0, 1]], row_lo=[-2, 1]))
    >>> found.epsilon_bar, found.tau, found.beta_bar, found.beta_sharp
    (inf, Fraction(6, 1), Fraction(245, 1), Fraction(2, 1))
    """
    form, start = linear_form(problem), positive(epsilon0, "epsilon0")
    rate, deadline = checked_rate(mu), Deadline.of(time_limit)
    adopt_proof(form, given_proof(form, reference, proof), deadline)
    found = paper_constants(form, start, deadline, budget, executor)
    try:
        sharp = beta_sharp(form, epsilon0=start, mu=rate, time_limit=deadline)
    except (TimeLimitError, UnmetHypothesisError):
        sharp = None
    return replace(found, mu=to_fraction(rate), beta_sharp=sharp)


def paper_constants(
    form: PaperForm,
    start: Q,
    deadline: Deadline,
    budget: int = DEFAULT_BUDGET,
    executor: Executor | None = None,
) -> Constants:
    """The same without β*, which costs several more solves. `start` is ε₀."""
    reach = tau(form, epsilon0=start, time_limit=deadline)
    x, least = exact_optimum(form, deadline), epsilon_star(form, start, deadline)
    largest = beta_bar = None
    if any(form.b):
        largest = basis_norm(form, budget=budget, executor=executor, time_limit=deadline)
        bracket = _right_side_bound(form.problem.c, x, start, least, exact(reach))
        beta_bar = to_fraction(exact(largest.value) * bracket)
    return Constants(
        problem=form.source,
        optimum=to_fractions(form.to_user(x)),
        epsilon0=to_fraction(start),
        epsilon_bar=epsilon_bar(form),
        epsilon_star=to_fraction(least),
        tau=reach,
        basis_norm=largest,
        beta_bar=beta_bar,
        distance_factor=form.distance_factor,
    )


def _right_side_bound(c: Sequence[Q], x: Sequence[Q], start: Q, least: Q, tau: Q) -> Q:
    """The bracket of (3.25): in each maximum, first for ε ≤ ε* and then for ε* < ε ≤ ε₀."""
    gradient = max(least * norm_1(x), start * tau) + norm_1(c)
    return gradient + max(abs(dot(c, x)) + least * dot(x, x), norm_inf(c) * tau + start * tau**2)
