"""Where the schedule εᵢ = μⁱε₀ of (3.15) meets the threshold ε̄."""

import math

from reflsn.bounds.form import FormLike
from reflsn.bounds.section3.perturbed import epsilon_bar
from reflsn.model.deadline import Deadline
from reflsn.model.display import number_text
from reflsn.model.errors import InputError
from reflsn.model.numbers import Q, exact
from reflsn.model.precision import precision


def checked_rate(mu: object) -> Q:
    rate = exact(mu, "mu")
    if not 0 < rate < 1:
        raise InputError(f"mu is {number_text(rate)}, but (3.15) needs 0 < μ < 1.")
    return rate


def epsilon_star(problem: FormLike, epsilon0: Q, deadline: Deadline) -> Q:
    """min{ε̄, ε₀}"""
    threshold = epsilon_bar(problem, time_limit=deadline)
    return epsilon0 if threshold == math.inf else min(exact(threshold), epsilon0)


def least_power(rate: Q, goal: Q) -> int:
    """The least i with rateⁱ ≤ goal, for a goal in (0, 1]. Near a rate of 1, i can be huge."""
    from flint import arb

    def log(value: Q) -> arb:
        return (arb(int(value.numerator)) / arb(int(value.denominator))).log()

    bits = 64
    while True:
        with precision(bits):
            steps = log(goal) / log(rate)
            ceiling, inside = steps.ceil().unique_fmpz(), steps.unique_fmpz()
        if ceiling is not None:
            return int(ceiling)
        # No precision settles a tie, rateⁱ = goal, but i is then small enough to try.
        if inside is not None and 0 <= inside <= goal.denominator.bit_length():
            return int(inside) + bool(rate ** int(inside) > goal)
        bits *= 2
