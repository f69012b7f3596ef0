"""Grades of an LP's or a QP's answer without the exact optimum: by an enclosure, or by duality."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from reflsn.certificates.enclosure import EnclosureProof
from reflsn.exact.enclosing.dual_bound import after_the_limit, bound_so_far, dual_bound
from reflsn.exact.enclosing.feasible_point import feasible_near
from reflsn.exact.workspace import Workspace
from reflsn.grading.enclosed_figures import with_distance, with_gap
from reflsn.grading.exact_grade import shown, with_residuals
from reflsn.grading.figures import UNDECIDED, status_is_correct
from reflsn.grading.grade import Grade
from reflsn.grading.inputs import Submission
from reflsn.model.errors import TimeLimitError
from reflsn.model.numbers import ZERO, Q, digits_in, exact, log2, to_fraction, to_fractions
from reflsn.model.problem import Problem


def grade_by_enclosure(problem: Problem, enclosure: EnclosureProof, answer: Submission) -> Grade:
    """The enclosure has been checked. A claim that hangs on its width is None."""
    value, error = enclosure.objective, enclosure.objective_radius
    centre = shown(enclosure.x, answer)
    grade = replace(
        residual_grade(problem, answer, "enclosed"),
        optimal_objective=to_fraction(value),
        least_norm_optimum=to_fractions(centre),
        intervals={"optimal_objective": _interval(value - error, value + error)},
    )
    if answer.x is None:
        return grade
    grade = with_gap(grade, (exact(grade.objective),) * 2, problem.maximize)
    digits = digits_in(-log2(enclosure.radius))
    return with_distance(grade, shown(answer.x, answer), centre, enclosure.radius, digits)


def residual_grade(problem: Problem, answer: Submission, status: str = UNDECIDED) -> Grade:
    """What follows from the answer's residuals alone, for a model with this status."""
    grade = Grade(
        status=status,
        claimed_status=answer.status,
        status_correct=None if status == UNDECIDED else status_is_correct(answer.status, status),
        tol=to_fraction(answer.tol),
        column_names=shown(problem.column_names, answer),
    )
    if answer.x is None:
        return grade
    grade = with_residuals(grade, problem, answer)
    optimal = None if grade.claims["feasible"] else False
    claims = {**grade.claims, "optimal": optimal, "accurate": None, "least-norm": None}
    return replace(grade, claims=claims)


def with_bound(grade: Grade, problem: Problem, bound: Q | None) -> Grade:
    """No feasible point betters `bound`."""
    if bound is None:
        return grade
    grade = replace(grade, objective_bound=to_fraction(bound), bound_is_upper=problem.maximize)
    if grade.objective is None:
        return grade
    excess = exact(grade.objective) - bound
    return replace(grade, gap_bound=to_fraction(-excess if problem.maximize else excess))


def own_bound(problem: Problem, answer: Submission, work: Workspace) -> Q | None:
    """The bound on the optimal value that the answer's duals prove."""
    if answer.x is None or (answer.dual is None and problem.m):
        return None
    dual = [-y if problem.maximize else y for y in answer.dual or ()]
    return dual_bound(problem, answer.x, dual, work)


def grade_without_solving(
    problem: Problem, answer: Submission, farkas: Sequence[Fraction] | None, work: Workspace
) -> Grade:
    """The duals bound the optimal value on one side, and a feasible point near x on the other.

    Both are needed to pass `optimal`: an x that misses a row by a hair may be far better than the
    optimum, or the model may have no feasible point at all.
    """
    if farkas is not None and _proves_infeasible(problem, list(map(exact, farkas)), work):
        return residual_grade(problem, answer, "infeasible")
    grade, bound = residual_grade(problem, answer), own_bound(problem, answer, work)
    grade = with_bound(grade, problem, bound)
    if answer.x is None or bound is None or not grade.claims["feasible"]:
        return grade
    if (point := feasible_near(problem, answer.x, work.deadline)) is None:
        return grade
    value = problem.objective(answer.x) + answer.objective_error
    reached = problem.objective(point, work.deadline)
    grade = replace(
        grade,
        status="optimal",
        status_correct=status_is_correct(answer.status, "optimal"),
        intervals={"optimal_objective": _interval(*sorted((bound, reached)))},
    )
    grade = with_gap(grade, (value, value), problem.maximize)
    if bound != reached:  # The middle of a range that may be wide is no figure to show.
        return replace(grade, objective_gap=None)
    grade = replace(grade, optimal_objective=to_fraction(bound))
    if list(point) != list(answer.x):
        return grade
    return replace(grade, claims={**grade.claims, "accurate": True})  # x is itself an optimum.


def grade_so_far(problem: Problem, answer: Submission, work: Workspace) -> Grade:
    """After a time limit: the residuals, and a bound from the answer's duals or the solve's."""
    grade, bound = residual_grade(problem, answer), None
    if answer.dual is None:
        return with_bound(grade, problem, bound_so_far(problem, work))
    work.deadline = after_the_limit(work.deadline)
    with suppress(TimeLimitError):
        bound = own_bound(problem, answer, work)
    return with_bound(grade, problem, bound)


def _proves_infeasible(problem: Problem, farkas: list[Q], work: Workspace) -> bool:
    """With no objective, every feasible point has the value 0. A bound above 0 leaves none."""
    zeros = [ZERO] * problem.n
    bare = problem.replace_exact(c=zeros, hessian=(), offset=ZERO, maximize=False)
    bound = dual_bound(bare, zeros, farkas, work)
    return bound is not None and bound > 0


def _interval(lo: Q, hi: Q) -> tuple[Fraction, Fraction]:
    return to_fraction(lo), to_fraction(hi)
