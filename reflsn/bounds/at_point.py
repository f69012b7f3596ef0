"""Every bound that applies at a user's point, beside the true distance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any

from reflsn.bounds.auxiliary import adopt_proof, exact_optimum, given_proof
from reflsn.bounds.by_equation import BoundsByEquation, try_each
from reflsn.bounds.form import FormLike, PaperForm, paper_form, perturbed_program, source_of
from reflsn.bounds.hypotheses import UnmetHypothesisError, positive
from reflsn.bounds.points import read_dual, read_u, read_user_point
from reflsn.bounds.section2 import theorems
from reflsn.bounds.section2.constants import best_multipliers, exact_evaluation, exact_modulus
from reflsn.bounds.section2.theorems import Bound, make_bound
from reflsn.bounds.section3 import lp_optimum
from reflsn.bounds.section3.constants import Constants
from reflsn.bounds.section3.dual_program import DualPoint, require_nonnegative
from reflsn.bounds.section3.perturbed import perturbed_bound
from reflsn.bounds.section3.schedule import epsilon_star
from reflsn.certificates.proof import Proof
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.errors import InputError, TimeLimitError
from reflsn.model.lazy import cached_property
from reflsn.model.numbers import Q, exact, to_fraction

if TYPE_CHECKING:
    from reflsn.exact.solution import Solution

_SECTION_2 = {
    "2.7": theorems.kkt_bound,
    "2.13": theorems.lipschitz_bound,
    "2.15": theorems.feasible_pair_bound,
    "2.19": theorems.explicit_bound,
}


@dataclass(frozen=True, repr=False)
class PointBounds(BoundsByEquation[Fraction | None]):
    """Each equation is in `bounds`, in `unmet` with its failed hypothesis, or in `unfinished`.

    `distance2` is ‖x − x̄‖², or None if there is no x̄ or time ran out before it was found. `best`
    is the least of the bounds.
    """

    unfinished: tuple[str, ...]


def bounds_at(
    problem: FormLike,
    x: Any,
    *,
    dual: Any = None,
    u: Any = None,
    epsilon0: object = 1,
    constants: Constants | None = None,
    reference: "Solution | None" = None,
    proof: Proof | None = None,
    time_limit: TimeLimit = None,
) -> PointBounds:
    """Evaluate each bound of the paper on ‖x − x̄‖², all in the user's variables.

    `x` is a sequence, or a mapping by name in which an absent name is 0. The multipliers are either
    `dual`, one for each of the model's rows with the signs of `Solution.dual`, or `u`, one for each
    row of the paper's form. With neither, u is that of (2.20).

    For an LP, Section 2 is applied to (3.3) at ε* = min{ε̄, ε₀}, which x̄ solves, and (3.8) is taken
    at ε₀. (3.26) is included if this LP's `constants` are given, and their ε₀ is then used.

    `reference`, a `Solution` of this model, spares a solve; so does its `proof` alone. Either is
    checked again. At the time limit, this returns what it has.

    >>> from reflsn.model.problem import Problem
    >>> found = bounds_at(Problem([0, 1], [[-1, 0], [0, 1]], row_lo=[-2, 1]), [1, 2])
    >>> found.distance2, found.bounds["2.7"]
    (Fraction(2, 1), <Bound (2.7): the distance is at most 2>)
    >>> found.unmet["3.6"]
    'needs an optimal x̂, but the point is not optimal: its objective gap is 1'
    """
    if constants and constants.problem != source_of(problem):
        raise InputError("constants are those of another model. Give this LP's, or None.")
    start = positive(constants.epsilon0 if constants else epsilon0, "epsilon0")
    if dual is not None and u is not None:
        raise InputError("dual and u are two forms of the same multipliers. Give one of them.")
    deadline = Deadline.of(time_limit)
    site = _Site(problem, x, dual, u, start, given_proof(problem, reference, proof), deadline)
    steps = site.steps(constants)
    try:
        distance2 = to_fraction(site.distance2())
    except UnmetHypothesisError as error:
        return PointBounds(None, {}, dict.fromkeys(steps, str(error)), ())
    except TimeLimitError:
        return PointBounds(None, {}, {}, tuple(steps))
    bounds, unmet = try_each(steps, deadline)
    unfinished = tuple(equation for equation in steps if equation not in bounds | unmet)
    return PointBounds(distance2, bounds, unmet, unfinished)


class _Site:
    """A user's point, with what the bounds there share, each found when it is first needed."""

    def __init__(
        self,
        problem: FormLike,
        x: Any,
        dual: Any,
        u: Any,
        start: Q,
        proof: Proof | None,
        deadline: Deadline,
    ) -> None:
        self.source = source_of(problem)
        self.x = read_user_point(self.source, x)
        self.dual = None if dual is None else read_dual(self.source, dual)
        self.given_u = u
        self.problem, self.start, self.proof, self.deadline = problem, start, proof, deadline

    def steps(self, constants: Constants | None) -> dict[str, Callable[[], Bound]]:
        """The bounds by equation, the cheapest first."""
        section_2 = {
            equation: partial(self._section_2, theorem) for equation, theorem in _SECTION_2.items()
        }
        if not self.source.is_lp:
            return dict(section_2)
        limit = {"time_limit": self.deadline}
        steps: dict[str, Callable[[], Bound]] = {
            "3.6": lambda: lp_optimum.norm_bound(self.form, self.x, **limit),
            "3.8": lambda: lp_optimum.improved_bound(self.form, self.x, self.start, **limit),
            "3.9": lambda: lp_optimum.limit_bound(self.form, self.x, **limit),
            **section_2,
            "3.19": self._perturbed_bound,
        }
        return steps | {"3.26": partial(self._residual_bound, constants)} if constants else steps

    def distance2(self) -> Q:
        best = exact_optimum(self.form, self.deadline)
        return self.form.user_distance2(self.form.to_paper(self.x), best)

    @cached_property
    def form(self) -> PaperForm:
        form = paper_form(self.problem, time_limit=self.deadline)
        adopt_proof(form, self.proof, self.deadline)
        return form

    @cached_property
    def epsilon(self) -> Q:
        return epsilon_star(self.form, self.start, self.deadline)

    @cached_property
    def program(self) -> PaperForm:
        """The strongly convex program that x̄ solves."""
        return perturbed_program(self.form, self.epsilon) if self.source.is_lp else self.form

    @cached_property
    def u(self) -> Sequence[Q]:
        if self.given_u is not None:
            return read_u(self.form, self.given_u)
        if self.dual is None:
            return list(
                map(exact, best_multipliers(self.program, self.x, time_limit=self.deadline))
            )
        return self.program.dual_to_paper(self.dual, self.x)

    @cached_property
    def dual_point(self) -> DualPoint:
        """The (u, v) for which (3.11) gives this x."""
        v = exact_evaluation(self.program, self.x, self.u).gradient
        return DualPoint(self.form, self.epsilon, self.u, v).require_nonnegative()

    def _section_2(self, theorem: Callable[..., Bound]) -> Bound:
        if self.dual is not None:  # The theorem would advise converting what is converted already.
            exact_modulus(self.program, self.deadline)
            require_nonnegative("u", self.u, self.form.problem.row_names)
        return theorem(self.program, self.x, self.u, time_limit=self.deadline)

    def _perturbed_bound(self) -> Bound:
        point = self.dual_point
        return perturbed_bound(self.form, self.epsilon, point.u, point.v, time_limit=self.deadline)

    def _residual_bound(self, constants: Constants) -> Bound:
        scale = exact(constants.residual_bound2(self.epsilon, 1))
        terms = dict(zip(("complementarity", "constraint", "sign"), self.dual_point.residual_terms))
        used = {"epsilon": self.epsilon, "sigma2": constants.sigma2}
        return make_bound("3.26", scale, terms, used)
