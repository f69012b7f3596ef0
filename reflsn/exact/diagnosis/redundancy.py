"""Rows that would be redundant, had they not been rounded.

An equality that is a combination of others, but was computed in floats, is exactly independent of
them. It cuts the feasible set, and the exact optimum can then be far from the one that was meant.
The sign of that is in the multipliers y. If rows cancel to within a share δ, it takes multipliers
of order 1/δ for Aᵀy to balance the gradient. Rounding of the data then moves the optimal value, by
about δ·Σ|yᵢaᵢⱼxⱼ|, as much as the data themselves do.
"""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cache

from gmpy2 import mpq

from reflsn.certificates.proof import Proof
from reflsn.exact.diagnosis.dependence import nearly_dependent
from reflsn.linalg.rank import nonsingular_part
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ONE, ZERO, Q, coincide, to_float
from reflsn.model.problem import Problem
from reflsn.model.sparse import Row, multiply

# The multipliers are suspect where the terms of Aᵀy are this many times as large as its entries, or
# where a change of the data within the tolerance could move it by this share.
_MAGNIFICATION, _VISIBLE_SHARE = 1e5, 1e-3
# Multipliers of up to this many times the gradient are not examined.
_ORDINARY_MULTIPLIER = 100
# A row takes part in the dependence if its term is at least this share of the largest.
_LEAST_SHARE = 1e-9
# An answer that moves by less than this, relatively, was not misled.
_SAME_ANSWER = mpq(1, 10**6)
# A number that rounding has touched has at least six digits.
_LONG_NUMERATOR = 10**5
# Each round solves once. It finds the rows that matter only once others are out of the way.
_MAX_ROUNDS = 12


@dataclass(frozen=True)
class Redundancy:
    """`proof` is about the model without `rows`. Its optimum meets them after `shifts` to Ax."""

    rows: Sequence[int]
    proof: Proof
    shifts: Sequence[Q]


def rounded_redundancy(
    problem: Problem, proof: Proof, tol: Q, prove: Callable[[Problem], Proof], deadline: Deadline
) -> Redundancy | None:
    """The rows that are redundant to within `tol` and yet change the answer, if there are any.

    `proof` is the model's optimum. A row that the new optimum misses by more than `tol` allows says
    something of its own after all, and is put back.
    """
    dropped: set[int] = set()
    needed: set[int] = set()
    relaxed, found = proof, None
    for _ in range(_MAX_ROUNDS):
        missed: set[int] = set()
        if dropped:
            deadline.report("solving without the rows that are redundant but for rounding")
            relaxed = prove(_without(problem, dropped))
            if relaxed.status != "optimal":
                break
            shifts, missed = _shifts(problem, relaxed.x, tol)
            if not missed:
                found = Redundancy(sorted(dropped), relaxed, shifts)
        needed |= missed
        suspects = [] if missed else _suspect_rows(problem, relaxed, to_float(tol))
        dependent = _dependent_rows(problem, suspects, needed, tol, deadline)
        dropped = (dropped - missed) | dependent
        if not dropped or not (missed or dependent):
            break
    return found if found and _differ(proof, found.proof) else None


def _suspect_rows(problem: Problem, proof: Proof, tol: float) -> list[int]:
    """The rows with huge multipliers, for the optimal value or else for the least norm."""
    threshold = min(_MAGNIFICATION, _VISIBLE_SHARE / tol) if tol else math.inf
    y = list(map(to_float, proof.dual))
    rows = _cancelling_rows(problem, y, problem.c, threshold)
    if rows or proof.epsilon is None or not (epsilon := to_float(proof.epsilon)):
        return rows
    of_norm = [(to_float(moved) - dual) / epsilon for moved, dual in zip(proof.perturbed_dual, y)]
    return _cancelling_rows(problem, of_norm, proof.x, threshold)


def _cancelling_rows(
    problem: Problem, y: Sequence[float], gradient: Sequence[Q], threshold: float
) -> list[int]:
    """The rows that matter in Aᵀy, if its terms are `threshold` times as large as its entries."""
    steepest = max(map(abs, map(to_float, filter(None, gradient))), default=0.0)
    if max(map(abs, y), default=0.0) <= _ORDINARY_MULTIPLIER * steepest:
        return []  # As is usual, and this spares a pass over the matrix.
    combined, sizes, rounded = [0.0] * problem.n, {}, cache(to_float)
    for i, multiplier in enumerate(y):
        if multiplier:
            terms = [(j, multiplier * rounded(a)) for j, a in problem.rows[i]]
            for j, term in terms:
                combined[j] += term
            sizes[i] = max((abs(term) for _, term in terms), default=0.0)
    limits = zip(combined, problem.lo, problem.hi)
    left = max((abs(total) for total, lo, hi in limits if not coincide(lo, hi)), default=0.0)
    largest = max(sizes.values())
    if not largest > threshold * left:
        return []
    return [i for i, size in sizes.items() if size >= _LEAST_SHARE * largest]


def _dependent_rows(
    problem: Problem, rows: Sequence[int], needed: Collection[int], tol: Q, deadline: Deadline
) -> set[int]:
    """Those of the rows that depend on the others nearly, where not all do so exactly."""
    digits = {i: _longest_numerator(problem.rows[i]) for i in rows}
    if max(digits.values(), default=0) < _LONG_NUMERATOR:
        return set()
    # A later row is left out before an earlier one, so the most rounded ones come last.
    order = sorted(
        rows,
        key=lambda i: (
            i not in needed,
            not coincide(problem.row_lo[i], problem.row_hi[i]),
            digits[i],
        ),
    )
    free = [
        tuple((j, a) for j, a in problem.rows[i] if not coincide(problem.lo[j], problem.hi[j]))
        for i in order
    ]
    dependent = nearly_dependent(free, to_float(tol), deadline)
    if not dependent or len(nonsingular_part(free, problem.n, deadline)[0]) + len(dependent) <= len(
        free
    ):
        return set()
    return {order[k] for k in dependent}.difference(needed)


def _longest_numerator(row: Row) -> int:
    return max((int(abs(a.numerator)) for _, a in row if a.denominator != 1), default=0)


def _without(problem: Problem, rows: Collection[int]) -> Problem:
    """The rows stay in place with no limits, so that a proof has the model's own shape."""
    lo, hi = (
        [None if i in rows else end for i, end in enumerate(side)]
        for side in (problem.row_lo, problem.row_hi)
    )
    return problem.replace_exact(row_lo=lo, row_hi=hi)


def _shifts(problem: Problem, x: Sequence[Q], tol: Q) -> tuple[list[Q], set[int]]:
    """What each row's value lacks at x, and the rows for which `tol` does not allow that."""
    shifts, missed = [], set()
    for i, (value, lo, hi) in enumerate(
        zip(multiply(problem.rows, x), problem.row_lo, problem.row_hi)
    ):
        end = lo if lo is not None and value < lo else hi if hi is not None and value > hi else None
        shifts.append(ZERO if end is None else end - value)
        if end is not None and abs(shifts[i]) > tol * max(ONE, abs(end)):
            missed.add(i)
    return shifts, missed


def _differ(before: Proof, after: Proof) -> bool:
    old, new = ((each.objective or ZERO, *each.counted(each.x)) for each in (before, after))
    return any(abs(a - b) > _SAME_ANSWER * max(ONE, abs(a)) for a, b in zip(old, new))
