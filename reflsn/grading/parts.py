"""The grades of an answer's other parts: its stated objective, duals, ray and basis.

A vector is graded as x is, by its distance to the nearest one that is exactly right.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

from reflsn.certificates.proof import Proof
from reflsn.grading import measures
from reflsn.grading.answer import Parts
from reflsn.grading.basis import basis_fault
from reflsn.grading.figures import PartGrade
from reflsn.grading.projection import nearest_point
from reflsn.grading.text import root_text, value_text
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ONE, ZERO, Q, exact, to_fraction, to_fractions
from reflsn.model.problem import Problem
from reflsn.model.sparse import distance2, dot, multiply

Signs = Sequence[tuple[bool, bool]]
"""For each line, whether its multiplier may be positive, and whether it may be negative."""


def parts_that_apply(problem: Problem, claimed_status: str | None) -> tuple[str, ...]:
    if claimed_status not in (None, "optimal"):
        return ("ray",)
    return ("objective", "duals", "basis") if problem.is_lp else ("objective", "duals")


def grade_part(
    name: str,
    problem: Problem,
    proof: Proof,
    x: Sequence[Q] | None,
    parts: Parts,
    tol: Q,
    deadline: Deadline,
) -> PartGrade:
    """The answer's status must be right. `parts` holds just what goes with that status."""
    if (settled := parts.unless_usable(name)) is not None:
        return settled
    deadline.report(f"grading the {name}")
    if name == "ray":
        return _grade_rays(problem, parts, tol, deadline)
    assert x is not None
    if name == "objective":
        assert parts.objective is not None
        best = problem.objective(x) if proof.objective is None else proof.objective
        return grade_objective(exact(parts.objective), best, tol)
    if name == "basis":
        assert parts.basis is not None
        fault = basis_fault(problem, x, parts.basis, tol, deadline)
        return PartGrade(holds=fault is None, reason=fault or "the basis is optimal")
    return _grade_duals(problem, proof, x, parts, tol, deadline)


def grade_objective(stated: Q, best: Q, tol: Q) -> PartGrade:
    if measures.is_close(stated - best, best, tol):
        return PartGrade(holds=True, reason="the stated objective is right")
    values = f"it is {value_text(stated)}, and should be {value_text(best)}"
    return PartGrade(holds=False, reason=f"the stated objective is wrong: {values}")


def _grade_duals(
    problem: Problem, proof: Proof, x: Sequence[Q], parts: Parts, tol: Q, deadline: Deadline
) -> PartGrade:
    dual = _exact(parts.dual) if problem.m else []
    reduced = _exact(parts.reduced_costs)
    if proof.status != "optimal":  # The model is infeasible by rounding, so no duals are optimal.
        fits = dual is None or measures.dual_fit(problem, x, dual, tol).fits
        reason = "the duals fit x" if fits else "the duals do not fit x"
        grade = PartGrade(holds=fits, reason=reason, given=dual is not None)
    elif dual is not None:
        nearest = _nearest_dual(problem, proof, dual, deadline)
        grade = _by_distance("duals", problem.row_names, dual, nearest, tol)
    else:
        assert reduced is not None
        nearest = _nearest_reduced_costs(problem, proof, reduced, deadline)
        grade = _by_distance("reduced costs", problem.column_names, reduced, nearest, tol)
        grade = replace(grade, given=False)
    if grade.holds and dual is not None and reduced is not None:
        fault = _reduced_cost_fault(problem, x, dual, reduced, _exact(parts.lower_marginals), tol)
        return grade if fault is None else replace(grade, holds=False, reason=fault)
    return grade


def _by_distance(
    what: str, names: Sequence[str], vector: Sequence[Q], nearest: Sequence[Q], tol: Q
) -> PartGrade:
    square = distance2(vector, nearest)
    error2 = measures.relative2(square, nearest)
    holds = bool(error2 <= tol**2)
    reason = f"the {what} are {'optimal' if holds else 'not optimal'}"
    if square:
        reason += f": they are {root_text(square)} from the nearest optimal ones"
    if not holds:
        name, given, right = max(zip(names, vector, nearest), key=lambda e: abs(e[1] - e[2]))
        reason += f", which have {value_text(right)} for {value_text(given)} at {name}"
    return PartGrade(
        holds=holds,
        reason=reason,
        distance2=to_fraction(square),
        nearest=dict(zip(names, to_fractions(nearest))),
        correct_digits=measures.correct_digits(error2),
    )


def _optimal_duals(problem: Problem, proof: Proof) -> Problem:
    """A program whose feasible points are the optimal duals, with the signs of `Solution.dual`.

    They are the y that fit any one optimum: in a minimisation, a multiplier may be positive only
    where its line is at its lower bound, and negative only where it is at its upper.
    """
    values = problem.line_values(proof.x)
    signs = [
        (value == hi, value == lo) if problem.maximize else (value == lo, value == hi)
        for value, (lo, hi) in zip(values, problem.line_limits)
    ]
    return _multipliers(problem, problem.gradient(proof.x), signs)


def _multipliers(problem: Problem, gradient: Sequence[Q], signs: Signs) -> Problem:
    """The y for which gradient − Aᵀy and y have the `signs`. Its row j is (Aᵀy)ⱼ."""
    columns, rows = signs[: problem.n], signs[problem.n :]
    return Problem.from_exact(
        [ZERO] * problem.m,
        problem.columns,
        [None if positive else g for g, (positive, _) in zip(gradient, columns)],
        [None if negative else g for g, (_, negative) in zip(gradient, columns)],
        [None if negative else ZERO for _, negative in rows],
        [None if positive else ZERO for positive, _ in rows],
    )


def _nearest_dual(problem: Problem, proof: Proof, dual: Sequence[Q], deadline: Deadline) -> list[Q]:
    return nearest_point(_optimal_duals(problem, proof), dual, deadline)


def _nearest_reduced_costs(
    problem: Problem, proof: Proof, reduced: Sequence[Q], deadline: Deadline
) -> list[Q]:
    """The optimal duals get a column for each reduced cost d, and a row for d + Aᵀy = gradient."""
    duals, m, n = _optimal_duals(problem, proof), problem.m, problem.n
    gradient, free = problem.gradient(proof.x), [None] * n
    pairs = Problem.from_exact(
        [ZERO] * (m + n),
        [*duals.rows, *((*row, (m + j, ONE)) for j, row in enumerate(duals.rows))],
        [*duals.row_lo, *gradient],
        [*duals.row_hi, *gradient],
        [*duals.lo, *free],
        [*duals.hi, *free],
    )
    return nearest_point(pairs, [*[ZERO] * m, *reduced], deadline, tuple(range(m, m + n)))[m:]


def _reduced_cost_fault(
    problem: Problem,
    x: Sequence[Q],
    dual: Sequence[Q],
    reduced: Sequence[Q],
    lower_marginals: Sequence[Q] | None,
    tol: Q,
) -> str | None:
    """Each must be gⱼ − Σ aᵢⱼyᵢ, to tol times the larger of ‖g‖∞ and Σ |aᵢⱼyᵢ|."""
    gradient = problem.gradient(x)
    steepest = max([ZERO, *map(abs, gradient)])
    for j, (name, column) in enumerate(zip(problem.column_names, problem.columns)):
        terms = [entry * dual[i] for i, entry in column]
        right, size = gradient[j] - sum(terms), max(steepest, sum(map(abs, terms)))
        if not measures.is_close(reduced[j] - right, size, tol):
            return (
                f"the reduced costs do not follow from the duals: that of {name} is "
                f"{value_text(reduced[j])}, and should be {value_text(right)}"
            )
        if lower_marginals is not None and (
            problem.lo[j] is None or problem.lo[j] != problem.hi[j]
        ):
            share = max(ZERO, -right if problem.maximize else right)
            if not measures.is_close(lower_marginals[j] - share, size, tol):
                return (
                    f"a marginal is on the wrong bound: the lower bound of {name} has "
                    f"{value_text(lower_marginals[j])} in place of {value_text(share)}"
                )
    return None


def _grade_rays(problem: Problem, parts: Parts, tol: Q, deadline: Deadline) -> PartGrade:
    """Under the claim "infeasible or unbounded" there may be both kinds, and then both count."""
    grades = []
    if (ray := _exact(parts.ray)) is not None:
        grades.append(_grade_ray(problem, ray, tol, deadline))
    if (farkas := _exact(parts.farkas)) is not None:
        grades.append(_grade_farkas(problem, farkas, tol, deadline))
    return min(grades, key=lambda grade: bool(grade.holds))


def _grade_ray(problem: Problem, ray: Sequence[Q], tol: Q, deadline: Deadline) -> PartGrade:
    """A ray r moves no line towards a finite bound, has Pr = 0, and improves the objective."""
    lo, hi = ([None if end is None else ZERO for end in side] for side in zip(*problem.line_limits))
    n, flat = problem.n, [ZERO] * len(problem.hessian)
    cone = Problem.from_exact(
        [ZERO] * n, problem.rows + problem.hessian, lo[n:] + flat, hi[n:] + flat, lo[:n], hi[:n]
    )

    def flaw(nearest: Sequence[Q]) -> str | None:
        improves = dot(problem.minimizing().c, nearest) < 0
        return None if improves else "the objective does not improve along it"

    return _in_cone("ray", problem.column_names, ray, cone, flaw, tol, deadline)


def _grade_farkas(problem: Problem, farkas: Sequence[Q], tol: Q, deadline: Deadline) -> PartGrade:
    """Each of the multipliers −Aᵀy and y has a bound of its sign, and Σ multiplier × bound > 0."""
    if problem.crossed_line() is not None:
        return PartGrade(holds=True, reason="two bounds cross, so no Farkas vector is needed")
    limits = problem.line_limits
    signs = [(lo is not None, hi is not None) for lo, hi in limits]
    cone = _multipliers(problem, [ZERO] * problem.n, signs)

    def flaw(y: Sequence[Q]) -> str | None:
        multipliers = [*(-part for part in multiply(problem.columns, y)), *y]
        total = sum(v * (lo if v > 0 else hi) for v, (lo, hi) in zip(multipliers, limits) if v)
        return None if total > 0 else "the bounds that it combines do not contradict each other"

    def graded(y: Sequence[Q]) -> PartGrade:
        return _in_cone("Farkas vector", problem.row_names, y, cone, flaw, tol, deadline)

    grade = graded(farkas)
    if not grade.holds and graded([-y for y in farkas]).holds:
        return replace(grade, reason="the Farkas vector has the wrong sign: its negative is right")
    return grade


def _in_cone(
    what: str,
    names: Sequence[str],
    vector: Sequence[Q],
    cone: Problem,
    flaw: Callable[[Sequence[Q]], str | None],
    tol: Q,
    deadline: Deadline,
) -> PartGrade:
    """It holds if the nearest point of the cone is within tol·‖vector‖, and is an exact proof."""
    if not (length2 := dot(vector, vector)):
        return PartGrade(holds=False, reason=f"the {what} proves nothing: it is 0")
    nearest = nearest_point(cone, vector, deadline)
    square = distance2(vector, nearest)
    off = f"{root_text(square / length2)} of its length"
    if square > tol**2 * length2:
        holds, reason = False, f"the {what} is wrong: it is {off} from any that the bounds allow"
    elif cause := flaw(nearest):
        holds, reason = False, f"the {what} proves nothing: {cause}"
    else:
        holds, reason = True, f"the {what} is {f'{off} from an exact one' if square else 'exact'}"
    return PartGrade(
        holds=holds,
        reason=reason,
        distance2=to_fraction(square),
        nearest=dict(zip(names, to_fractions(nearest))),
        correct_digits=measures.correct_digits(square / length2),
    )


def _exact(vector: Sequence[Fraction] | None) -> list[Q] | None:
    return None if vector is None else list(map(exact, vector))
