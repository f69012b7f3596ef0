"""The grade of an answer to an LP or a convex QP, against the exact optimum."""

from collections.abc import Sequence
from dataclasses import replace

from reflsn.certificates.proof import Proof
from reflsn.exact.queries import least_violation, nearest_optimum
from reflsn.exact.solver import prove
from reflsn.grading import measures
from reflsn.grading.figures import CLAIMS
from reflsn.grading.grade import Grade, status_is_correct
from reflsn.grading.inputs import Submission
from reflsn.model.deadline import NEVER, Deadline
from reflsn.model.numbers import ONE, ZERO, Q, to_fraction, to_fractions
from reflsn.model.problem import Limits, Problem
from reflsn.model.sparse import distance2


def grade_exactly(
    problem: Problem, proof: Proof, answer: Submission, deadline: Deadline = NEVER
) -> Grade:
    """`proof` is the checked proof of the problem's least-norm optimum, or that it has none."""
    grade = Grade(
        status=proof.status,
        claimed_status=answer.status,
        status_correct=status_is_correct(answer.status, proof.status),
        tol=to_fraction(answer.tol),
        column_names=problem.column_names,
    )
    if proof.objective is not None:
        optimum = to_fraction(proof.objective)
        grade = replace(grade, optimal_objective=optimum, least_norm_optimum=to_fractions(proof.x))
    if answer.x is not None:
        grade = _with_point(grade, problem, answer.x, answer.tol)
        if answer.dual is not None:
            grade = _with_duals(grade, problem, answer.x, answer.dual, answer.tol)
        if proof.status == "optimal":
            grade = _with_optimum(grade, problem, proof, answer, deadline)
    if proof.status == "infeasible":
        grade = _with_least_violation(grade, problem, answer, deadline)
    return grade


def _with_point(grade: Grade, problem: Problem, x: Sequence[Q], tol: Q) -> Grade:
    missed = measures.violations(problem, x)
    worst, failed = measures.worst(missed), measures.worst(measures.beyond(missed, tol))
    return replace(
        grade,
        claims={**dict.fromkeys(CLAIMS, False), "feasible": failed is None},
        max_violation=worst.amount if worst else to_fraction(ZERO),
        worst_violation=worst,
        failed_violation=failed,
        objective=to_fraction(problem.objective(x)),
    )


def _with_duals(grade: Grade, problem: Problem, x: Sequence[Q], dual: Sequence[Q], tol: Q) -> Grade:
    fit = measures.dual_fit(problem, x, dual, tol)
    if not fit.fits and measures.dual_fit(problem, x, [-price for price in dual], tol).fits:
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
    gap = measures.objective_gap(problem, x, proof.objective)
    if gap or grade.max_violation:
        deadline.report("finding the nearest optimum")
        nearest: Sequence[Q] = nearest_optimum(problem, proof, x, deadline)
    else:
        nearest = x
    to_set, to_least = distance2(x, nearest), distance2(x, proof.x)
    error2 = measures.relative2(to_set, nearest)
    feasible = grade.claims["feasible"]
    return replace(
        grade,
        claims={
            "feasible": feasible,
            "optimal": feasible and measures.is_close(gap, proof.objective, tol),
            "accurate": bool(error2 <= tol**2),
            "least-norm": bool(measures.relative2(to_least, proof.x) <= tol**2),
        },
        objective_gap=to_fraction(gap),
        distance2_to_optimal_set=to_fraction(to_set),
        nearest_optimum=to_fractions(nearest),
        distance2_to_least_norm=to_fraction(to_least),
        correct_digits=measures.correct_digits(error2),
    )


def _with_least_violation(
    grade: Grade, problem: Problem, answer: Submission, deadline: Deadline
) -> Grade:
    """Rounding can make a model infeasible. An answer to its least widening is not wrong."""
    deadline.report("finding the least violation")
    grade = replace(grade, least_violation=to_fraction(least_violation(problem, deadline)[0]))
    if grade.status_correct or grade.claims["feasible"] is False:
        return grade
    margin, _ = least_violation(problem, deadline, relative=True)
    if margin > answer.tol:
        return grade
    wider = _widened(problem, margin)
    relaxed = grade_exactly(wider, prove(wider, deadline), replace(answer, dual=None), deadline)
    claims = dict(grade.claims)
    claims.update({claim: None for claim in CLAIMS[1:] if relaxed.claims[claim]})
    if relaxed.objective_gap is not None and relaxed.objective_gap < 0:
        claims["optimal"] = None  # A little more widening is just as fair, and gains more.
    correct = None if relaxed.status_correct else grade.status_correct
    return replace(grade, claims=claims, status_correct=correct, relaxed=relaxed)


def _widened(problem: Problem, margin: Q) -> Problem:
    def moved(limits: Limits, step: Q) -> list[Q | None]:
        return [None if end is None else end + step * max(ONE, abs(end)) for end in limits]

    return problem.replace_exact(
        row_lo=moved(problem.row_lo, -margin),
        row_hi=moved(problem.row_hi, margin),
        lo=moved(problem.lo, -margin),
        hi=moved(problem.hi, margin),
    )
