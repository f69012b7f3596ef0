"""The grade of an answer to a nonlinear program, against an enclosure of its optimum."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from reflsn import nonlinear
from reflsn.grading import measures
from reflsn.grading.enclosed_duals import enclosed_dual_fit
from reflsn.grading.enclosed_figures import adding, with_distance, with_gap
from reflsn.grading.figures import CLAIMS, Violation, status_is_correct
from reflsn.grading.grade import Grade
from reflsn.grading.inputs import Submission
from reflsn.grading.ranges import Range, magnitude, range_of
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ZERO, Q, digits_in, exact, log2, to_fraction
from reflsn.nonlinear import Bracket, Enclosure, Infeasibility, Interval, Program, UndecidedError
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.values import domain_fault, enclose_constraints

_FIRST_DIGITS = 30
_SPARE_DIGITS = 10
_DOUBLINGS = 3


def grade_enclosed(
    program: Program, answer: Submission, deadline: Deadline, known: Any = None
) -> tuple[Grade, Enclosure | Bracket | None]:
    """Raise the digits until every claim is decided. One that never is stays None.

    With a `known` answer, which has been checked, nothing is solved.
    """
    digits = _FIRST_DIGITS
    if answer.tol:
        digits = max(digits, _SPARE_DIGITS - digits_in(log2(answer.tol)))
    enclosure = known or nonlinear.solve(program, digits=digits, time_limit=deadline)
    if isinstance(enclosure, Infeasibility):
        return _grade_infeasible(program, enclosure, answer, digits << _DOUBLINGS, deadline), None
    grade = _grade(program, enclosure, answer, digits, deadline)
    for _ in range(0 if known else _DOUBLINGS):
        if not _is_in_doubt(grade, answer):
            break
        try:
            closer = nonlinear.solve(program, digits=2 * digits, time_limit=deadline)
        except UndecidedError:
            break
        assert not isinstance(closer, Infeasibility)
        enclosure, digits = closer, 2 * digits
        grade = _grade(program, enclosure, answer, digits, deadline)
    if _is_in_doubt(grade, answer):
        note = f"With {digits} digits, a figure still cannot be told apart from its tolerance."
        grade = replace(grade, notes=(*grade.notes, note))
    return grade, enclosure


def _is_in_doubt(grade: Grade, answer: Submission) -> bool:
    """Could more digits decide a claim? A bracket of the value says nothing about distances."""
    claims = ("feasible", "optimal") if grade.status == "bracketed" else CLAIMS
    return answer.x is not None and any(grade.claims[claim] is None for claim in claims)


def _grade(
    program: Program,
    enclosure: Enclosure | Bracket,
    answer: Submission,
    digits: int,
    deadline: Deadline,
) -> Grade:
    assumed = "This grade rests on the model's word that it is convex: it is assumed, not proved."
    low, high = enclosure._objective_range(deadline)
    grade = replace(
        _blank(program, enclosure.status, answer),
        optimal_objective=enclosure.objective,
        intervals={"optimal_objective": (low, high)},
        notes=(assumed,) if enclosure.convexity == "assumed" else (),
    )
    if isinstance(enclosure, Bracket):
        grade = replace(
            grade, notes=("There seem to be many optima, so only their value is proved.",)
        )
    else:
        grade = replace(grade, least_norm_optimum=enclosure.x)
    if answer.x is None:
        return grade
    grade, objective = _with_point(grade, program, answer.x, enclosure, digits, deadline)
    if not isinstance(enclosure, Bracket):
        centre, radius = list(map(exact, enclosure.x)), exact(enclosure.radius)
        grade = with_distance(grade, answer.x, centre, radius, digits)
    if objective is None:
        return grade
    grade = with_gap(grade, objective, program.maximize)
    if answer.dual is None:
        return grade
    try:
        fit = enclosed_dual_fit(program, answer.x, answer.dual, answer.tol, digits, deadline)
    except NoValueError:
        note = "The duals are not graded, since a function has no gradient at x."
        return replace(grade, notes=(*grade.notes, note))
    return replace(grade, dual_fit=fit)


def _grade_infeasible(
    program: Program, proof: Infeasibility, answer: Submission, digits: int, deadline: Deadline
) -> Grade:
    grade = _blank(program, proof.status, answer)
    if answer.x is None:
        return grade
    grade = replace(grade, claims=dict.fromkeys(CLAIMS, False))
    grade, _ = _with_point(grade, program, answer.x, proof, digits, deadline)
    if grade.claims["feasible"] is False:
        return grade
    note = "No point meets every constraint exactly, but x may within the tolerance."
    claims = {**dict.fromkeys(CLAIMS), "feasible": grade.claims["feasible"]}
    return replace(grade, claims=claims, status_correct=None, notes=(note,))


def _blank(program: Program, status: str, answer: Submission) -> Grade:
    return Grade(
        status=status,
        claimed_status=answer.status,
        status_correct=status_is_correct(answer.status, status),
        tol=to_fraction(answer.tol),
        column_names=program.column_names,
    )


def _with_point(
    grade: Grade,
    program: Program,
    x: Sequence[Q],
    proved: Enclosure | Bracket | Infeasibility,
    digits: int,
    deadline: Deadline,
) -> tuple[Grade, Range | None]:
    """The grade with x's violations, and x's objective unless it is outside the domain."""
    fault = domain_fault(program, x, proved._signs, digits, deadline)
    if fault is None:
        values = nonlinear.enclose_values(program, x, digits=digits, time_limit=deadline)
        missed = list(_violations(program, x, values.constraints))
        return _with_violations(grade, missed), range_of(values.objective)
    operation, argument = fault
    least, most = map(to_fraction, magnitude(range_of(argument)))
    outside = Violation(
        most, "domain", operation, "upper" if argument.lo > 0 else "lower", Fraction(0)
    )
    missed = list(_violations(program, x, enclose_constraints(program, x, digits, deadline)))
    grade = _with_violations(grade, [(replace(outside, amount=least), outside), *missed])
    claims = {**grade.claims, "feasible": False, "optimal": False}
    return replace(grade, claims=claims, failed_violation=outside), None


def _with_violations(grade: Grade, missed: list[tuple[Violation, Violation]]) -> Grade:
    least, most = [pair[0] for pair in missed], [pair[1] for pair in missed]
    failed = measures.worst(measures.beyond(least, exact(grade.tol)))
    in_doubt = measures.beyond(most, exact(grade.tol))
    lo, hi = (max((exact(each.amount) for each in ends), default=ZERO) for ends in (least, most))
    return replace(
        grade,
        claims={**grade.claims, "feasible": False if failed else None if in_doubt else True},
        max_violation=to_fraction(hi),
        worst_violation=measures.worst(most),
        failed_violation=most[least.index(failed)] if failed else None,
        intervals=adding(grade, max_violation=(lo, hi)),
    )


def _violations(
    program: Program, x: Sequence[Q], values: Sequence[Interval | None]
) -> Iterator[tuple[Violation, Violation]]:
    """Each bound that x may miss: by at least the first amount, and by at most the second."""
    for constraint, value in zip(program.constraints, values):
        if value is None:
            continue
        lo, hi = value
        sign, limit = constraint.limit_sign, to_fraction(constraint.limit)
        for direction, least, most in [(1, lo, hi), (-1, -hi, -lo)][: 1 + constraint.equality]:
            if most > 0:
                upper = sign * direction < 0
                found = Violation(
                    most, "row", constraint.name, "upper" if upper else "lower", limit
                )
                yield replace(found, amount=max(Fraction(0), least)), found
    for j in program.nonnegative:
        if x[j] < 0:
            name = program.column_names[j]
            found = Violation(to_fraction(-x[j]), "column", name, "lower", Fraction(0))
            yield found, found
