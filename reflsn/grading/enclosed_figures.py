"""The figures and claims that follow from a range for the optimal value, and a ball of optima."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import gmpy2
from gmpy2 import mpq

from reflsn.grading import measures
from reflsn.grading.grade import Grade
from reflsn.grading.ranges import Range, difference, magnitude, range_of
from reflsn.model.numbers import ONE, ZERO, Q, exact, to_fraction, to_fractions
from reflsn.model.sparse import distance2, dot

_SPARE_DIGITS = 10


def with_gap(grade: Grade, value: Range, maximize: bool) -> Grade:
    best = range_of(grade.intervals["optimal_objective"])
    gap = difference(best, value) if maximize else difference(value, best)
    close = _is_within(magnitude(gap), magnitude(best), exact(grade.tol))
    feasible = grade.claims["feasible"]
    return replace(
        grade,
        claims={**grade.claims, "optimal": False if close is False else feasible and close},
        objective=to_fraction(sum(value) / 2),
        objective_gap=to_fraction(sum(gap) / 2),
        intervals=adding(grade, objective=value, objective_gap=gap),
    )


def with_distance(
    grade: Grade, x: Sequence[Q], centre: Sequence[Q], radius: Q, digits: int
) -> Grade:
    """The enclosure holds every optimum, so one range serves the nearest and that of least norm."""
    to_centre = distance2(x, centre)
    distance = blurred_root(to_centre, radius, digits)
    size = blurred_root(dot(centre, centre), radius, digits)
    accurate = _is_within(distance, size, exact(grade.tol))
    squares = distance[0] ** 2, distance[1] ** 2
    return replace(
        grade,
        claims={**grade.claims, "accurate": accurate, "least-norm": accurate},
        distance2_to_optimal_set=to_fraction(to_centre),
        distance2_to_least_norm=to_fraction(to_centre),
        nearest_optimum=to_fractions(centre),
        correct_digits=measures.correct_digits(squares[1] / max(ONE, size[0]) ** 2),
        intervals=adding(grade, distance2_to_optimal_set=squares, distance2_to_least_norm=squares),
    )


def adding(grade: Grade, **ranges: Range) -> dict[str, tuple[Fraction, Fraction]]:
    added = {name: (to_fraction(lo), to_fraction(hi)) for name, (lo, hi) in ranges.items()}
    return {**grade.intervals, **added}


def blurred_root(square: Q, radius: Q, digits: int) -> Range:
    """A range for every number within `radius` of the root that is not negative."""
    scale = gmpy2.mpz(10) ** (digits + _SPARE_DIGITS)
    scaled = square * scale**2
    root = gmpy2.isqrt(scaled.numerator // scaled.denominator)
    ceiling = root if root**2 == scaled else root + 1
    return max(ZERO, mpq(root, scale) - radius), mpq(ceiling, scale) + radius


def _is_within(error: Range, size: Range, tol: Q) -> bool | None:
    """Whether error ≤ tol·max(1, size), or None if the ranges leave that open."""
    if measures.is_close(error[1], size[0], tol):
        return True
    return None if measures.is_close(error[0], size[1], tol) else False
