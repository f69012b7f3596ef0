"""The true error of a step, and the theorem's bound on it. The schemes themselves never look."""

from fractions import Fraction

from reflsn.bounds import scheme_constants
from reflsn.bounds.form import FormLike, linear_form
from reflsn.model.deadline import TimeLimit
from reflsn.model.numbers import exact, to_fraction
from reflsn.model.sparse import distance2
from reflsn.schemes.results import Step
from reflsn.schemes.schedules import Schedule, checked_schedule


class Reference:
    """x̄ and the `constants` for a solvable LP and a scheme, from the exact solver.

    `first_exact_step` is ī, the first i with εᵢ ≤ ε̄. Distances are in the user's variables.
    """

    def __init__(
        self, problem: FormLike, *, scheme: Schedule | str = "linear", time_limit: TimeLimit = None
    ) -> None:
        schedule = checked_schedule(scheme)
        self.constants = scheme_constants(
            linear_form(problem), epsilon0=schedule.epsilon0, mu=schedule.mu, time_limit=time_limit
        )
        self.first_exact_step: int = self.constants.first_exact_step(schedule.mu)

    def error2(self, step: Step) -> Fraction:
        """‖x − x̄‖² at a step."""
        x, optimum = (list(map(exact, point)) for point in (step.x, self.constants.optimum))
        return to_fraction(distance2(x, optimum))

    def bound2(self, step: Step) -> Fraction | None:
        """(3.26) at the step's target: the bound (3.30) or (3.35) on ‖x − x̄(εᵢ)‖².

        From ī on x̄(εᵢ) = x̄, and it is (3.18) or (3.34). The theorems have none where b = 0.
        """
        if self.constants.sigma2 is None:
            return None
        return self.constants.residual_bound2(step.epsilon, step.target2)

    def sharp_bound2(self, step: Step) -> Fraction | None:
        """The same with reflsn's σ* for σ, which allows b = 0. None if β* was not found."""
        if self.constants.beta_sharp is None:
            return None
        return self.constants.sharp_bound2(step.epsilon, step.target2)

    def __repr__(self) -> str:
        return f"<Reference: ī = {self.first_exact_step}, with {self.constants!r}>"
