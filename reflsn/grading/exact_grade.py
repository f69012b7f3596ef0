"""The grade of an answer to an LP or a convex QP, against the exact optimum."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from gmpy2 import mpq

from reflsn.certificates.proof import Proof
from reflsn.certificates.repair import Repair, by_name
from reflsn.exact.diagnosis.conflict import leaned_on
from reflsn.exact.diagnosis.shifts import least_row_shift
from reflsn.exact.queries import least_violation
from reflsn.exact.solver import prove
from reflsn.exact.workspace import Workspace
from reflsn.grading import measures
from reflsn.grading.figures import CLAIMS, status_is_correct
from reflsn.grading.grade import Grade
from reflsn.grading.inputs import Submission
from reflsn.grading.projection import nearest_in_optimal_set
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.numbers import ONE, ZERO, Q, exact, to_fraction, to_fractions
from reflsn.model.problem import Problem
from reflsn.model.sparse import distance2, identity, moved, multiply

# A column's bound gives way by the last digits of a double, and no more. Behind a big M, a move of
# `tol` could hide any infeasibility.
_LAST_DIGITS = mpq(1, 10**14)
_Entry = TypeVar("_Entry")


def grade_exactly(
    problem: Problem, proof: Proof, answer: Submission, deadline: Deadline = NEVER
) -> Grade:
    """`proof` is the checked proof of the problem's least-norm optimum, or that it has none."""
    grade = Grade(
        status=proof.status,
        claimed_status=answer.status,
        status_correct=status_is_correct(answer.status, proof.status),
        tol=to_fraction(answer.tol),
        column_names=shown(problem.column_names, answer),
    )
    if proof.objective is not None:
        optimum = to_fraction(proof.objective)
        least_norm = to_fractions(shown(proof.x, answer))
        grade = replace(grade, optimal_objective=optimum, least_norm_optimum=least_norm)
    if answer.x is not None:
        grade = with_residuals(grade, problem, answer)
        if proof.status == "optimal":
            grade = _with_optimum(grade, problem, proof, answer, deadline)
    if proof.status == "infeasible":
        deadline.report("finding the least violation")
        least = least_violation(problem, deadline)[0]
        grade = replace(grade, least_violation=to_fraction(least))
        # No repair within `tol` leaves a violation above `tol` times the largest bound.
        sizes = (abs(end) for ends in problem.line_limits for end in ends if end is not None)
        if not grade.status_correct and least <= answer.tol * max([ONE, *sizes]):
            grade = _with_second_grade(grade, problem, answer, deadline)
    return grade


def shown(vector: Sequence[_Entry], answer: Submission) -> tuple[_Entry, ...]:
    """A vector over the columns, without the auxiliary ones."""
    return tuple(vector if answer.norm_over is None else (vector[j] for j in answer.norm_over))


def with_residuals(grade: Grade, problem: Problem, answer: Submission) -> Grade:
    """The violations and the objective of the answer's point, and the fit of any duals."""
    assert answer.x is not None
    grade = _with_point(grade, problem, answer.x, answer)
    if answer.dual is None:
        return grade
    return _with_duals(grade, problem, answer.x, answer.dual, answer.tol)


def _with_point(grade: Grade, problem: Problem, x: Sequence[Q], answer: Submission) -> Grade:
    missed = measures.violations(problem, x, answer.row_errors)
    worst, failed = measures.worst(missed), measures.worst(measures.beyond(missed, answer.tol))
    return replace(
        grade,
        claims={**dict.fromkeys(CLAIMS, False), "feasible": failed is None},
        max_violation=worst.amount if worst else to_fraction(ZERO),
        worst_violation=worst,
        failed_violation=failed,
        objective=to_fraction(problem.objective(x) + answer.objective_error),
    )


def _with_duals(grade: Grade, problem: Problem, x: Sequence[Q], dual: Sequence[Q], tol: Q) -> Grade:
    fit = measures.dual_fit(problem, x, dual, tol)
    if not fit.fits and measures.dual_fit(problem, x, [-y for y in dual], tol).fits:
        note = (
            "The duals fit once their signs are flipped. A dual here is the change of the optimal "
            "value per unit increase of its row's bound."
        )
        grade = replace(grade, notes=(*grade.notes, note))
    return replace(grade, dual_fit=fit)


def _with_optimum(
    grade: Grade, problem: Problem, proof: Proof, answer: Submission, deadline: Deadline
) -> Grade:
    x, tol = answer.x, answer.tol
    assert x is not None and proof.objective is not None
    gap = measures.objective_gap(problem, x, proof.objective - answer.objective_error)
    if gap or grade.max_violation:
        deadline.report("finding the nearest optimum")
        nearest: Sequence[Q] = nearest_in_optimal_set(problem, proof, x, deadline)
    else:
        nearest = x
    x, nearest, least = (shown(vector, answer) for vector in (x, nearest, proof.x))
    to_set, to_least = distance2(x, nearest), distance2(x, least)
    error2 = measures.relative2(to_set, nearest)
    feasible = grade.claims["feasible"]
    return replace(
        grade,
        claims={
            "feasible": feasible,
            "optimal": feasible and measures.is_close(gap, proof.objective, tol),
            "accurate": bool(error2 <= tol**2),
            "least-norm": bool(measures.relative2(to_least, least) <= tol**2),
        },
        objective_gap=to_fraction(gap),
        distance2_to_optimal_set=to_fraction(to_set),
        nearest_optimum=to_fractions(nearest),
        distance2_to_least_norm=to_fraction(to_least),
        correct_digits=measures.correct_digits(error2),
    )


def _with_second_grade(
    grade: Grade, problem: Problem, answer: Submission, deadline: Deadline
) -> Grade:
    """Rounding can make a model infeasible. An answer to its least repair is then not wrong.

    The answer is held to the repaired model as it would be to any other. So a row that is
    infeasible by rounding excuses nothing in the rest of the model.
    """
    repaired = least_repair(problem, answer.tol, deadline)
    if repaired is None:
        return grade
    proof = prove(repaired, deadline, norm_over=answer.norm_over)
    relaxed = grade_exactly(repaired, proof, replace(answer, dual=None), deadline)
    claims = dict(grade.claims)
    claims.update({claim: None for claim in ("accurate", "least-norm") if relaxed.claims[claim]})
    if grade.claims["feasible"] and relaxed.objective_gap is not None:
        assert proof.objective is not None and answer.x is not None
        gap = exact(relaxed.objective_gap)
        low, high = sorted((ZERO, gap_of_repair(problem, repaired, proof, answer.x)))
        if measures.is_close(max(ZERO, low - gap, gap - high), proof.objective, answer.tol):
            claims["optimal"] = None
    correct = None if relaxed.status_correct else grade.status_correct
    return replace(grade, claims=claims, status_correct=correct, relaxed=relaxed)


def least_repair(problem: Problem, tol: Q, deadline: Deadline) -> Problem | None:
    """The model with its rows shifted as `repair` does it, or failing that, with any bound moved.

    A bound of a column has to give where it crosses the other, or where a large coefficient
    magnifies its rounding. Then each side of each row and column is shifted as a row of its own.
    """
    shifts = least_row_shift(problem, tol, Workspace(deadline))
    if shifts and _is_rounding(problem, shifts, tol):
        return Repair(rows=by_name(problem.row_names, shifts)).apply(problem)
    n, lines = problem.n, identity(problem.n) + problem.rows
    lo, hi = zip(*problem.line_limits)
    absent, free = [None] * len(lines), [None] * n
    sides = Problem.from_exact(problem.c, lines * 2, [*lo, *absent], [*absent, *hi], free, free)
    if not (shifts := least_row_shift(sides, min(tol, _LAST_DIGITS), Workspace(deadline))):
        return None
    lows = moved(lo, (-shift for shift in shifts[: len(lines)]))
    highs = moved(hi, (-shift for shift in shifts[len(lines) :]))
    return problem.replace_exact(lo=lows[:n], hi=highs[:n], row_lo=lows[n:], row_hi=highs[n:])


def _is_rounding(problem: Problem, shifts: Sequence[Q], tol: Q) -> bool:
    """Whether no row shifts by more than tol times its own size: Σ |entry|, or its bound if larger.

    To miss 10⁻⁷x ≥ 10⁻⁷ by 10⁻⁷ is within the usual tolerance, but it is no rounding error.
    """
    for row, lo, hi, shift in zip(problem.rows, problem.row_lo, problem.row_hi, shifts):
        size = sum(abs(entry) for _, entry in row) or ONE
        if abs(shift) > tol * max(size, abs((lo if shift > 0 else hi) or ZERO)):
            return False
    return True


def gap_of_repair(problem: Problem, repaired: Problem, proof: Proof, x: Sequence[Q]) -> Q:
    """The part of x's objective gap in the repaired model that the shifted rows account for.

    With the repaired model's duals y, row i adds yᵢ((Ax)ᵢ − bᵢ) to the gap, where bᵢ is its active
    bound. The sum over the shifted rows is clipped to ±Σ |yᵢ × shiftᵢ|, which is how far the repair
    itself moves the optimal value.
    """
    before, after = (
        leaned_on(proof.dual, each.row_lo, each.row_hi) for each in (problem, repaired)
    )
    gap = most = ZERO
    for multiplier, old, new, value in zip(proof.dual, before, after, multiply(problem.rows, x)):
        if new != old:
            gap += multiplier * (value - new)
            most += abs(multiplier * (new - old))
    return max(-most, min(gap, most))
