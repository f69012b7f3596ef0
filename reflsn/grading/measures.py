"""Exact measures of a point: violations, distances, digits, and the fit of duals."""

import math
from collections.abc import Iterator, Mapping, Sequence

from gmpy2 import mpq

from reflsn.grading.figures import DualFit, Part, Violation
from reflsn.model.numbers import ONE, ZERO, Q, digits_in, exact, log2, to_fraction
from reflsn.model.problem import Problem
from reflsn.model.sparse import dot, multiply

Amounts = dict[tuple[Part, str], Q]
Place = tuple[Part, str, Q, Q | None, Q | None]
"""A row or a column: its name, its value at x, and its two bounds."""


def places(
    problem: Problem, x: Sequence[Q], errors: Mapping[int, Q] | None = None
) -> Iterator[Place]:
    activities = multiply(problem.rows, x)
    for i, error in (errors or {}).items():
        activities[i] += error
    for row in zip(problem.row_names, activities, problem.row_lo, problem.row_hi):
        yield "row", *row
    for column in zip(problem.column_names, x, problem.lo, problem.hi):
        yield "column", *column


def violations(
    problem: Problem, x: Sequence[Q], errors: Mapping[int, Q] | None = None
) -> list[Violation]:
    """Every bound that x misses, once any `errors` are added to the rows' values."""
    found = []
    for part, name, value, lo, hi in places(problem, x, errors):
        if lo is not None and value < lo:
            found.append(Violation(to_fraction(lo - value), part, name, "lower", to_fraction(lo)))
        if hi is not None and value > hi:
            found.append(Violation(to_fraction(value - hi), part, name, "upper", to_fraction(hi)))
    return found


def worst(found: Sequence[Violation]) -> Violation | None:
    return max(found, key=lambda violation: violation.amount, default=None)


def beyond(found: Sequence[Violation], tol: Q) -> list[Violation]:
    """The violations that the claim `feasible` does not allow."""
    return [each for each in found if not is_close(exact(each.amount), exact(each.limit), tol)]


def is_close(gap: Q, optimum: Q, tol: Q) -> bool:
    return bool(abs(gap) <= tol * max(ONE, abs(optimum)))


def objective_gap(problem: Problem, x: Sequence[Q], optimum: Q) -> Q:
    """Positive when x is worse than the optimum, in either sense."""
    excess = problem.objective(x) - optimum
    return -excess if problem.maximize else excess


def relative2(square: Q, z: Sequence[Q]) -> Q:
    """The square of ‖x − z‖ / max(1, ‖z‖), given that of ‖x − z‖."""
    return square / max(ONE, dot(z, z))


def correct_digits(error2: Q) -> float:
    """The largest whole d ≥ 0 with error ≤ 10⁻ᵈ, or infinity for no error.

    >>> correct_digits(mpq(1, 10**6)), correct_digits(mpq(2, 10**6)), correct_digits(mpq(5))
    (3, 2, 0)
    """
    if not error2:
        return math.inf
    digits = max(0, digits_in(-log2(error2)) // 2 - 1)
    while error2 <= mpq(1, 100) ** (digits + 1):
        digits += 1
    return digits


def dual_fit(problem: Problem, x: Sequence[Q], dual: Sequence[Q], tol: Q) -> DualFit:
    """`dual` is the change of the optimal value per unit of each row's bound, in either sense."""
    gradient = problem.gradient(x)
    reduced = [g - part for g, part in zip(gradient, multiply(problem.columns, dual))]
    multipliers = [
        -multiplier if problem.maximize else multiplier for multiplier in (*dual, *reduced)
    ]
    unsupported: Amounts = {}
    products: Amounts = {}
    for (part, name, value, lo, hi), multiplier in zip(
        places(problem, x), multipliers, strict=True
    ):
        limit = lo if multiplier > 0 else hi
        if multiplier and limit is None:
            unsupported[part, name] = abs(multiplier)
        elif multiplier and value != limit:
            products[part, name] = abs(multiplier * (value - limit))
    steepest = max(map(abs, gradient), default=ZERO)
    return summarise_fit(unsupported, products, steepest, problem.objective(x), tol)


def summarise_fit(
    unsupported: Amounts, products: Amounts, steepest: Q, objective: Q, tol: Q
) -> DualFit:
    largest, total = max(unsupported.values(), default=ZERO), sum(products.values(), ZERO)
    return DualFit(
        fits=is_close(largest, steepest, tol) and is_close(total, objective, tol),
        max_violation=to_fraction(largest),
        violation_at=max(unsupported, key=unsupported.__getitem__, default=None),
        complementarity=to_fraction(total),
        complementarity_at=max(products, key=products.__getitem__, default=None),
    )
