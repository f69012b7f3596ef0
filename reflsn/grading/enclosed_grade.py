"""The grade of an answer to a nonlinear program, against an enclosure of its optimum."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import gmpy2
from gmpy2 import mpq

from reflsn import nonlinear
from reflsn.grading import measures
from reflsn.grading.figures import Claim, Violation
from reflsn.grading.grade import Grade, status_is_correct
from reflsn.grading.inputs import Submission
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ONE, ZERO, Q, exact, log2, to_fraction
from reflsn.model.sparse import dot
from reflsn.nonlinear import Enclosure, Program, UndecidedError

_FIRST_DIGITS = 30
_SPARE_DIGITS = 10
_DOUBLINGS = 3

Range = tuple[Q, Q]


def grade_enclosed(
    program: Program, answer: Submission, deadline: Deadline
) -> tuple[Grade, Enclosure]:
    """Raise the digits until every claim is decided. One that never is stays None."""
    digits = _FIRST_DIGITS
    if answer.tol:
        digits = max(digits, _SPARE_DIGITS - math.floor(log2(answer.tol) * math.log10(2)))
    enclosure = nonlinear.solve(program, digits=digits, time_limit=deadline)
    grade = _grade(program, enclosure, answer, digits)
    for _ in range(_DOUBLINGS):
        if answer.x is None or None not in grade.claims.values():
            return grade, enclosure
        try:
            enclosure = nonlinear.solve(program, digits=2 * digits, time_limit=deadline)
        except UndecidedError:
            break
        digits *= 2
        grade = _grade(program, enclosure, answer, digits)
    if None in grade.claims.values():
        note = f"With {digits} digits, a figure still cannot be told apart from its tolerance."
        grade = replace(grade, notes=(*grade.notes, note))
    return grade, enclosure


def _grade(program: Program, enclosure: Enclosure, answer: Submission, digits: int) -> Grade:
    assumed = "This grade rests on the model's word that it is convex: it is assumed, not proved."
    grade = Grade(
        status="enclosed",
        claimed_status=answer.status,
        status_correct=status_is_correct(answer.status, "enclosed"),
        tol=to_fraction(answer.tol),
        column_names=program.column_names,
        optimal_objective=enclosure.objective,
        least_norm_optimum=enclosure.x,
        notes=(assumed,) if enclosure.convexity == "assumed" else (),
    )
    if answer.x is None:
        return grade
    values = nonlinear.enclose_values(program, answer.x, digits=digits)
    missed = list(_violations(program, answer.x, values.constraints))
    feasible, failed = _feasibility(missed, answer.tol)
    value = exact(values.objective.lo), exact(values.objective.hi)
    best = _around(exact(enclosure.objective), exact(enclosure.objective_radius))
    gap = _difference(best, value) if program.maximize else _difference(value, best)
    distance, size = _distance_and_size(answer.x, enclosure, digits)
    close, accurate = (
        _is_within(_magnitude(gap), _magnitude(best), answer.tol),
        _is_within(distance, size, answer.tol),
    )
    claims: dict[Claim, bool | None] = {
        "feasible": feasible,
        "optimal": False if False in (feasible, close) else feasible and close,
        "accurate": accurate,
        "least-norm": accurate,
    }
    worst = measures.worst([violation for violation, _ in missed])
    squares = distance[0] ** 2, distance[1] ** 2
    ranges = {
        "max_violation": (
            max((least for _, least in missed), default=ZERO),
            exact(worst.amount) if worst else ZERO,
        ),
        "objective": value,
        "optimal_objective": best,
        "objective_gap": gap,
        "distance2_to_optimal_set": squares,
        "distance2_to_least_norm": squares,
    }
    to_centre = to_fraction(measures.distance2(answer.x, list(map(exact, enclosure.x))))
    return replace(
        grade,
        claims=claims,
        max_violation=worst.amount if worst else Fraction(0),
        worst_violation=worst,
        failed_violation=failed,
        objective=to_fraction(sum(value) / 2),
        objective_gap=to_fraction(sum(gap) / 2),
        distance2_to_optimal_set=to_centre,
        distance2_to_least_norm=to_centre,
        nearest_optimum=enclosure.x,
        correct_digits=measures.correct_digits(squares[1] / max(ONE, size[0]) ** 2),
        intervals={name: (to_fraction(lo), to_fraction(hi)) for name, (lo, hi) in ranges.items()},
    )


def _violations(
    program: Program, x: Sequence[Q], values: Sequence[nonlinear.Interval]
) -> Iterator[tuple[Violation, Q]]:
    """Each bound that x may miss, with the most that it does, and the least."""
    for constraint, (lo, hi) in zip(program.constraints, values):
        sign, limit = constraint.limit_sign, to_fraction(constraint.limit)
        for direction, least, most in [(1, lo, hi), (-1, -hi, -lo)][: 1 + constraint.equality]:
            if most > 0:
                side = "upper" if sign * direction < 0 else "lower"
                yield Violation(most, "row", constraint.name, side, limit), max(ZERO, exact(least))
    for j in program.nonnegative:
        if x[j] < 0:
            name = program.column_names[j]
            yield Violation(to_fraction(-x[j]), "column", name, "lower", Fraction(0)), -x[j]


def _feasibility(missed: list[tuple[Violation, Q]], tol: Q) -> tuple[bool | None, Violation | None]:
    sure = [replace(violation, amount=to_fraction(least)) for violation, least in missed]
    failing = measures.beyond(sure, tol)
    if failing:
        return False, measures.worst(
            [most for (most, _), low in zip(missed, sure) if low in failing]
        )
    return None if measures.beyond([most for most, _ in missed], tol) else True, None


def _distance_and_size(x: Sequence[Q], enclosure: Enclosure, digits: int) -> tuple[Range, Range]:
    """Ranges for ‖x − x̄‖ and ‖x̄‖."""
    centre, radius = list(map(exact, enclosure.x)), exact(enclosure.radius)
    scale = gmpy2.mpz(10) ** (digits + _SPARE_DIGITS)

    def blurred_root(square: Q) -> Range:
        scaled = square * scale**2
        root = gmpy2.isqrt(scaled.numerator // scaled.denominator)
        ceiling = root if root**2 == scaled else root + 1
        return max(ZERO, mpq(root, scale) - radius), mpq(ceiling, scale) + radius

    return blurred_root(measures.distance2(x, centre)), blurred_root(dot(centre, centre))


def _is_within(error: Range, size: Range, tol: Q) -> bool | None:
    """Whether error ≤ tol·max(1, size), or None if the ranges leave that open."""
    if measures.is_close(error[1], size[0], tol):
        return True
    return None if measures.is_close(error[0], size[1], tol) else False


def _around(centre: Q, radius: Q) -> Range:
    return centre - radius, centre + radius


def _difference(a: Range, b: Range) -> Range:
    return a[0] - b[1], a[1] - b[0]


def _magnitude(value: Range) -> Range:
    return max(ZERO, value[0], -value[1]), max(-value[0], value[1])
