"""Add the grades of an answer's other parts to that of its x."""

from collections.abc import Sequence
from dataclasses import replace

from reflsn.exact.solution import Solution
from reflsn.grading.answer import Parts
from reflsn.grading.basis import basis_fault
from reflsn.grading.figures import UNDECIDED, PartGrade, requirements
from reflsn.grading.grade import Grade
from reflsn.grading.parts import grade_objective, grade_part, parts_that_apply
from reflsn.model.deadline import Deadline
from reflsn.model.errors import TimeLimitError
from reflsn.model.numbers import Q, exact
from reflsn.model.problem import Problem


def with_parts(
    grade: Grade,
    solution: Solution,
    x: Sequence[Q] | None,
    parts: Parts,
    required: Sequence[str],
    tol: Q,
    deadline: Deadline,
    spare: Deadline,
) -> Grade:
    """The parts that are not required have until `spare`, and are then left out."""
    if not grade.status_fits:
        return grade
    problem, proof, graded = solution.solved, solution.proof, {}
    assert proof is not None
    for name in parts_that_apply(problem, grade.claimed_status):
        clock = deadline if name in required or "whole" in required else spare
        try:
            graded[name] = grade_part(name, problem, proof, x, parts, tol, clock)
        except TimeLimitError:
            if clock is deadline:
                raise
            reason = f"left out, to keep the grade quick: the {name}. Require it to have it graded"
            graded[name] = PartGrade(holds=None, reason=reason)
    return replace(grade, parts=graded)


def with_enclosed_parts(grade: Grade, parts: Parts) -> Grade:
    """The optimal duals of a nonlinear program are not known, so its duals are held to fit x."""
    if not grade.status_fits or grade.max_violation is None:
        return grade
    fits = None if grade.dual_fit is None else grade.dual_fit.fits
    words = {True: "fit x", False: "do not fit x", None: "are undecided"}[fits]
    graded = {
        "objective": PartGrade(holds=None, reason="the stated objective is undecided"),
        "duals": PartGrade(holds=fits, reason=f"the duals {words}"),
    }
    if parts.objective is not None and "optimal_objective" in grade.intervals:
        stated, tol = exact(parts.objective), exact(grade.tol)
        lo, hi = map(exact, grade.intervals["optimal_objective"])
        nearest = max(lo, min(stated, hi))
        verdicts = [grade_objective(stated, best, tol) for best in (nearest, lo, hi)]
        if len({each.holds for each in verdicts}) == 1:
            graded["objective"] = verdicts[0]
    return replace(
        grade, parts={name: parts.unless_usable(name) or graded[name] for name in graded}
    )


def with_bounded_parts(
    grade: Grade, problem: Problem, x: Sequence[Q] | None, parts: Parts, tol: Q, deadline: Deadline
) -> Grade:
    """An LP's or a QP's parts without its exact optimum. What that leaves open is undecided."""
    if not grade.status_fits and grade.status != UNDECIDED:
        return grade
    settled = dict(with_enclosed_parts(grade, parts).parts)
    if grade.status != "enclosed":  # Duals that fit x may yet be far from the optimal ones.
        settled.pop("duals", None)
    names = parts_that_apply(problem, grade.claimed_status)
    if "basis" in names and x is not None and parts.basis and not parts.unless_usable("basis"):
        fault = basis_fault(problem, x, parts.basis, tol, deadline)
        settled["basis"] = PartGrade(holds=fault is None, reason=fault or "the basis is optimal")
    graded = {
        name: parts.unless_usable(name)
        or settled.get(name, PartGrade(holds=None, reason=f"nothing settles the {name}"))
        for name in names
    }
    return replace(grade, parts=graded)


def with_part_notes(grade: Grade, *, is_file: bool) -> Grade:
    """A note on each part that is wrong, but was not required."""
    spared = set(grade.spelled_out(requirements(grade.require)))
    # The value of a wrong x is wrong too, and a file has a note of its own on its objective.
    if is_file or not grade.passes("optimal"):
        spared.add("objective")
    notes = (
        f"{part.reason[0].upper()}{part.reason[1:]}. `--require {name}` would fail the answer."
        for name, part in grade.parts.items()
        if part.holds is False and name not in spared
    )
    return replace(grade, notes=(*grade.notes, *notes))
