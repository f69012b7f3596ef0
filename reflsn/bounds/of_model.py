"""All that the paper says of one model, gathered so that a time limit loses only the rest."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

from reflsn.bounds.at_point import bounds_at
from reflsn.bounds.by_equation import BoundsByEquation
from reflsn.bounds.form import PaperForm, paper_form
from reflsn.bounds.hypotheses import UnmetHypothesisError, positive
from reflsn.bounds.section2 import constants, formulas, multipliers
from reflsn.bounds.section3.bases import basis_norm, require_nonzero_b, within_budget
from reflsn.bounds.section3.constants import Constants, paper_constants, tau
from reflsn.bounds.section3.dual_program import residual2
from reflsn.bounds.section3.perturbed import epsilon_bar
from reflsn.bounds.section3.schedule import checked_rate
from reflsn.bounds.section3.sharp import beta_sharp
from reflsn.model.deadline import Deadline
from reflsn.model.errors import TimeLimitError
from reflsn.model.numbers import Q
from reflsn.model.problem import Problem


@dataclass(frozen=True)
class Request:
    """A model, perhaps with a point and its duals, and the parameters of the constants."""

    problem: Problem
    x: Sequence[Q] | None
    dual: Sequence[Q] | None
    epsilon0: Q
    mu: Q
    budget: int

    def __post_init__(self) -> None:
        positive(self.epsilon0, "epsilon0")
        checked_rate(self.mu)


@dataclass
class Survey:
    """A figure that is None is in `unmet` or `unfinished`, which name the point's equations too.

    An unfinished `basis_norm` holds the bound of Cramer and Hadamard.
    """

    form: PaperForm | None = None
    figures: dict[str, Any] = field(default_factory=dict)
    unmet: dict[str, str] = field(default_factory=dict)
    unfinished: list[str] = field(default_factory=list)
    point: BoundsByEquation[Any] | None = None

    def attempt(self, name: str, find: Callable[[], Any]) -> None:
        self.figures[name] = None
        try:
            self.figures[name] = find()
        except UnmetHypothesisError as error:
            self.unmet[name] = str(error)
        except TimeLimitError:
            self.unfinished.append(name)


def survey(
    request: Request,
    executor: Executor | None,
    deadline: Deadline,
    on_form: Callable[[PaperForm], object],
) -> Survey:
    """`on_form` is given the paper's form as soon as that is known, before any long work."""
    found = Survey()
    try:
        found.form = paper_form(request.problem, time_limit=deadline)
        on_form(found.form)
    except TimeLimitError:
        found.unfinished.append("paper_form")
    model = found.form or request.problem
    constants = None
    if found.form and request.problem.is_lp:
        constants = _lp_figures(found, found.form, request, executor, deadline)
    if request.x is not None:
        point = found.point = bounds_at(
            model,
            request.x,
            dual=request.dual,
            epsilon0=request.epsilon0,
            constants=constants,
            time_limit=deadline,
        )
        found.unmet.update(point.unmet)
        found.unfinished.extend(point.unfinished)
    if found.form and request.problem.is_lp:
        # Last, since it takes longest.
        schedule = {"epsilon0": request.epsilon0, "mu": request.mu}
        sharp = partial(beta_sharp, found.form, **schedule, time_limit=deadline)
        found.attempt("beta_sharp", sharp)
        found.attempt("sigma2_sharp", lambda: max(1, sharp()))
    elif found.form:
        _qp_figures(found, found.form, deadline)
    return found


def _lp_figures(
    found: Survey, form: PaperForm, request: Request, executor: Executor | None, deadline: Deadline
) -> Constants | None:
    start, budget = request.epsilon0, request.budget
    if any(form.b) and not within_budget(form, budget):
        basis_norm(form, budget=budget)  # It is reported in any case, so not after the time is up.
    found.attempt("epsilon_bar", partial(epsilon_bar, form, time_limit=deadline))
    found.attempt("tau", partial(tau, form, epsilon0=start, time_limit=deadline))
    found.attempt(
        "basis_norm",
        partial(basis_norm, form, budget=budget, executor=executor, time_limit=deadline),
    )
    if "basis_norm" in found.unfinished:
        budget = 0
        found.figures["basis_norm"] = basis_norm(form, budget=budget)

    @cache
    def constants() -> Constants:
        return paper_constants(form, start, deadline, budget)

    def constants_with_bases() -> Constants:
        require_nonzero_b(form)
        return constants()

    def delta2() -> Any:
        # The schemes start at u = v = 0, and take r₀ = 1 where that start is exact.
        known, zeros = constants_with_bases(), ([0] * form.problem.m, [0] * form.problem.n)
        return known.delta2(residual2(form, start, *zeros) or 1)

    found.attempt("beta_bar", lambda: constants_with_bases().beta_bar)
    found.attempt("sigma2", lambda: constants_with_bases().sigma2)
    found.attempt("delta2", delta2)
    found.attempt("first_exact_step", lambda: constants().first_exact_step(request.mu))
    return None if found.figures["first_exact_step"] is None else constants()


def _qp_figures(found: Survey, form: PaperForm, deadline: Deadline) -> None:
    def lambda2() -> Any:
        k = constants.modulus(form, time_limit=deadline)
        alpha = constants.alpha(form, time_limit=deadline)
        pair = multipliers.balanced_multipliers(form, time_limit=deadline)
        return formulas.lipschitz_constant2(k=k, alpha=alpha, beta=pair.beta, gamma=pair.gamma)

    def least(norm: Callable[..., Any]) -> Any:
        constants.modulus(form, time_limit=deadline)
        return norm(form, time_limit=deadline)

    def explicit(which: int) -> Any:
        slater = constants.evaluate(form, *constants.slater_point(form, time_limit=deadline))
        return formulas.multiplier_bounds(slater)[which]

    found.attempt("modulus", partial(constants.modulus, form, time_limit=deadline))
    found.attempt("alpha", partial(constants.alpha, form, time_limit=deadline))
    found.attempt("beta", partial(least, multipliers.beta))
    found.attempt("gamma", partial(least, multipliers.gamma))
    found.attempt("lambda2", lambda2)
    found.attempt("slater_beta", partial(explicit, 0))
    found.attempt("slater_gamma", partial(explicit, 1))
