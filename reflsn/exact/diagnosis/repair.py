"""Give a rounded model an optimum by the least change, or say that such a change would."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from gmpy2 import mpq

from reflsn.certificates.proof import Proof
from reflsn.certificates.repair import Repair, by_name, change_past
from reflsn.exact.convexity import least_diagonal, repair_advice
from reflsn.exact.diagnosis.conflict import leaned_on
from reflsn.exact.diagnosis.redundancy import rounded_redundancy
from reflsn.exact.diagnosis.shifts import least_cost_shift, least_row_shift
from reflsn.exact.solver import checked, prove
from reflsn.exact.workspace import Workspace
from reflsn.model.display import decimal_text
from reflsn.model.errors import NotConvexError
from reflsn.model.numbers import ONE, ZERO, Q, exact, quoted, to_fraction
from reflsn.model.problem import Problem
from reflsn.model.sparse import dot, reduced_costs

# Data that were saved with six digits, or in single precision, are off by about this much.
_ROUNDING = mpq(1, 10**6)
# Sums of doubles are off by less than this.
_ROUNDING_OF_DOUBLES = mpq(1, 10**9)
_ROWS_NAMED = 3


def prove_repaired(
    problem: Problem,
    tol: Q | None,
    prove: Callable[[Problem], Proof],
    work: Workspace,
) -> tuple[Repair | None, Proof]:
    """Mend P's diagonal, the rows and the costs, each where needed, and prove the result.

    Rows need it where they make the model infeasible, and where they cut off its optimum although
    they are redundant to within `tol`.

    Where `tol` is None, or reaches no optimum, the outcome is that of the model as it was given.
    """
    if tol is None:
        return None, prove(problem)
    repair, refusal = Repair(), None
    try:
        proof = unrepaired = prove(problem)
    except NotConvexError as error:
        if (delta := least_diagonal(problem, tol, work)) is None:
            raise
        repair, refusal = Repair(diagonal=to_fraction(delta)), error
        proof = prove(repair.apply(problem))
    if proof.status == "infeasible" and (rows := _row_shift(problem, proof, tol, work)):
        repair = replace(repair, rows=by_name(problem.row_names, rows))
        proof = prove(repair.apply(problem))
    if proof.status == "unbounded" and (costs := _cost_shift(problem, proof, tol, work)):
        repair = replace(repair, costs=by_name(problem.column_names, costs))
        proof = prove(repair.apply(problem))
    if proof.status == "optimal":
        repair, proof = _without_redundancy(problem, repair, proof, tol, prove, work)
        return (None if repair == Repair() else repair), proof
    if refusal:
        raise refusal
    return None, unrepaired


def _without_redundancy(
    problem: Problem,
    repair: Repair,
    proof: Proof,
    tol: Q,
    prove: Callable[[Problem], Proof],
    work: Workspace,
) -> tuple[Repair, Proof]:
    """Shift each row that is redundant but for rounding, so that it passes through the optimum."""
    found = rounded_redundancy(repair.apply(problem), proof, tol, prove, work.deadline)
    if found is None:
        return repair, proof
    shifts = [
        exact(repair.rows.get(name, 0)) + s for name, s in zip(problem.row_names, found.shifts)
    ]
    further = replace(repair, rows=by_name(problem.row_names, shifts))
    if change_past(further, problem, tol, found.proof.x):
        return repair, proof
    if found.proof.uniqueness is not None:  # A second optimum need not meet the shifted rows.
        return further, prove(further.apply(problem))
    # This proof has no multiplier on those rows, and so has the duals that were meant too.
    return further, checked(further.apply(problem), found.proof, work)


def diagnose_optimum(problem: Problem, proof: Proof, work: Workspace) -> str | None:
    """Words for an optimum that was moved by a row which is redundant but for rounding."""
    solve = partial(prove, work=work, norm_over=proof.norm_over)
    found = rounded_redundancy(problem, proof, _ROUNDING, solve, work.deadline)
    if found is None:
        return None
    finer = rounded_redundancy(problem, proof, _ROUNDING_OF_DOUBLES, solve, work.deadline)
    needed = _ROUNDING_OF_DOUBLES if finer and finer.rows == found.rows else _ROUNDING
    names = ", ".join(quoted(problem.row_names[i]) for i in found.rows[:_ROWS_NAMED])
    more = f" and {len(found.rows) - _ROWS_NAMED:,} more" * (len(found.rows) > _ROWS_NAMED)
    subject, them = (
        (f"Row {names} is", "it") if len(found.rows) == 1 else (f"Rows {names}{more} are", "them")
    )
    before, after = decimal_text(proof.objective), decimal_text(found.proof.objective)
    effect = (
        "the optimum of least norm is elsewhere"
        if before == after
        else f"the optimal value is {after}"
    )
    return (
        f"{subject} redundant but for a difference that rounding of the data would explain. "
        f"Without {them}, {effect}. {repair_advice(needed)} "
        "to get that answer."
    )


def diagnose(problem: Problem, proof: Proof, tried: Q | None, work: Workspace) -> str | None:
    """Words for a model that is infeasible or unbounded by no more than rounding explains.

    `tried` is the tolerance of a repair that was asked for, and that reached no optimum.
    """
    infeasible = proof.status == "infeasible"
    shifts = (_row_shift if infeasible else _cost_shift)(problem, proof, _ROUNDING, work)
    if not shifts:
        return None
    numbers = leaned_on(shifts, problem.row_lo, problem.row_hi) if infeasible else problem.c
    needed = max(abs(shift) / max(ONE, abs(number)) for shift, number in zip(shifts, numbers))
    size = decimal_text(max(map(abs, shifts)), 2, "up")
    text = f"The model is {proof.status} by just {size}, which rounding of its data would explain."
    if tried is not None and tried >= needed:
        return f"{text} But with its rows shifted it is unbounded, so no repair was made."
    part = "rows" if infeasible else "costs"
    return f"{text} {repair_advice(needed)} to shift its {part} by that much and solve the result."


def _row_shift(problem: Problem, proof: Proof, tol: Q, work: Workspace) -> list[Q] | None:
    """The least shift of the rows. The Farkas proof often shows at once that `tol` is too small."""
    if problem.crossed_line() is not None:
        return None
    multipliers, _ = reduced_costs(problem.columns, [ZERO] * problem.n, proof.farkas)
    bounds = leaned_on(multipliers, problem.lo + problem.row_lo, problem.hi + problem.row_hi)
    if dot(multipliers, bounds) > _reach(multipliers[problem.n :], bounds[problem.n :], tol):
        return None
    work.deadline.report("finding the least shift of the rows")
    return least_row_shift(problem, tol, work)


def _cost_shift(problem: Problem, proof: Proof, tol: Q, work: Workspace) -> list[Q] | None:
    """The same for the costs, and the ray. They do not depend on how the rows were shifted."""
    if abs(dot(problem.c, proof.ray)) > _reach(proof.ray, problem.c, tol):
        return None
    work.deadline.report("finding the least shift of the costs")
    return least_cost_shift(problem, tol, work)


def _reach(weights: Iterable[Q], numbers: Iterable[Q], tol: Q) -> Q:
    """The most that shifts within `tol` can change a weighted sum of numbers."""
    return tol * dot(list(map(abs, weights)), [max(ONE, abs(number)) for number in numbers])
