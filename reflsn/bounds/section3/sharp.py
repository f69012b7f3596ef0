"""The sharp constant β*, which is reflsn's and not the paper's. It takes the place of β̄.

The proof of (3.26) needs a bound on one pair of multipliers at each ε of the schedule, so on

    m(ε) = the least ‖u‖₁ + ‖v‖₁ over W(ε).

The KKT conditions of (3.3) are linear in (εx, u, v, ε) once the active constraints are fixed. So if
x̄(ε) has the same active set at two values of ε, it has that set between them, and m is the value of
an LP whose right side is affine in ε. It is then convex and continuous there, and is largest at an
end. That holds on [0, ε̄], where W(0) is the set of the LP's own optimal duals, and therefore

    β* = max{m(ε₀), …, m(εᵢ) at i = ī, m(0)}

is the least bound on m along the whole schedule.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache

from reflsn.bounds.auxiliary import remembered
from reflsn.bounds.form import FormLike, PaperForm, linear_form, perturbed_program
from reflsn.bounds.hypotheses import UnmetHypothesisError, positive
from reflsn.bounds.section2.multipliers import joint_multipliers, multiplier_set
from reflsn.bounds.section3.schedule import checked_rate, epsilon_star, least_power
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.numbers import Q

MU = Fraction(1, 4)
# With a μ very near 1, the ε at ī is too long to compute with. This allows μ = 0.999 down to 1e-10.
_MOST_EPSILON_BITS = 2**18


def beta_sharp(
    problem: FormLike, *, epsilon0: object = 1, mu: object = MU, time_limit: TimeLimit = None
) -> Fraction:
    """β*: the least bound on the multipliers of (3.3) at every εᵢ = μⁱε₀, exactly.

    (3.26), (3.18) and (3.34) hold along that schedule with σ*² = max{1, β*} for σ². It is at most
    β̄, enumerates no bases, and allows b = 0. Needs an LP with an optimum.

    >>> from reflsn.model.problem import Problem
    >>> beta_sharp(Problem([0, 1], [[-1, 0], [0, 1]], row_lo=[-2, 1]))
    Fraction(2, 1)
    """
    form, start, rate = linear_form(problem), positive(epsilon0, "epsilon0"), checked_rate(mu)
    deadline = Deadline.of(time_limit)
    return remembered(
        form, f"beta_sharp {start} {rate}", lambda: _find(form, start, rate, deadline)
    )


def _find(form: PaperForm, start: Q, rate: Q, deadline: Deadline) -> Fraction:
    last = least_power(rate, epsilon_star(form, start, deadline) / start)
    if last * rate.denominator.bit_length() > _MOST_EPSILON_BITS:
        raise UnmetHypothesisError("a schedule whose ε can be written down", f"ī is {last:,}")

    @cache
    def at_step(i: int) -> tuple[Fraction, bytes]:
        """m(εᵢ), and the active set as one byte for each constraint."""
        deadline.report(f"finding β*: step {i} of {last}")
        program = perturbed_program(form, start * rate**i)
        limits = multiplier_set(program, time_limit=deadline).hi
        active = bytes(limit is None for limit in limits)
        return _least_multipliers(program, deadline), active

    return max(largest_between(0, last, at_step), _least_multipliers(form, deadline))


def largest_between(
    low: int, high: int, at_step: Callable[[int], tuple[Fraction, bytes]]
) -> Fraction:
    """The largest m over these steps. Bisection skips those between equal active sets."""
    (first, first_active), (second, second_active) = at_step(low), at_step(high)
    if high - low <= 1 or first_active == second_active:
        return max(first, second)
    middle = (low + high) // 2
    return max(largest_between(low, middle, at_step), largest_between(middle, high, at_step))


def _least_multipliers(program: PaperForm, deadline: Deadline) -> Fraction:
    pair = joint_multipliers(program, 1, 1, time_limit=deadline)
    return pair.beta + pair.gamma
