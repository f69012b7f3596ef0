"""An LP's basis from the simplex method on a dense tableau of floats, of any precision.

In doubles, on a few dozen lines, this ends before HiGHS would have started. With more bits it
serves the LPs that doubles cannot solve. It has no safeguard: its basis is tested exactly.
"""

from collections.abc import Callable
from math import inf

import gmpy2

from reflsn.exact.hints.floats import Vertex
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import Q, to_float
from reflsn.model.problem import Problem

# In doubles, smaller entries, reduced costs and violations count as 0.
_TOLERANCE = 1e-9
# The method usually needs under one pivot a line. Past this many it is taken to be cycling.
_PIVOTS_A_LINE, _PRECISE_PIVOTS_A_LINE = 3, 10
# A pivot works on every cell. An exact one works on the nonzeros, and costs far more for each.
_MOST_CELLS, _CELLS_A_NONZERO = 10**6, 30


def suits_tableau(problem: Problem) -> bool:
    """Whether pivots on a dense tableau of long floats are likely to be cheaper than exact ones."""
    return problem.m * problem.n <= min(_MOST_CELLS, _CELLS_A_NONZERO * problem.nonzeros)


def by_tableau(problem: Problem, deadline: Deadline, bits: int | None = None) -> Vertex:
    """The last basis reached: optimal as a rule, or else one that shows there is no optimum.

    The floats are doubles, or MPFR's with so many `bits`.
    """
    if bits is None:
        return _simplex(problem, to_float, _TOLERANCE, _PIVOTS_A_LINE, deadline)
    # gmpy2's context belongs to this thread, and the caller's is back after the block.
    with gmpy2.context(precision=bits):
        tolerance = gmpy2.exp2(-(bits // 2))
        return _simplex(problem, gmpy2.mpfr, tolerance, _PRECISE_PIVOTS_A_LINE, deadline)


def _simplex(
    problem: Problem,
    rounded: Callable[[Q], float],
    tolerance: float,
    pivots_a_line: int,
    deadline: Deadline,
) -> Vertex:
    n, m = problem.n, problem.m
    lo = [-inf if bound is None else rounded(bound) for bound in problem.lo + problem.row_lo]
    hi = [inf if bound is None else rounded(bound) for bound in problem.hi + problem.row_hi]
    # Row i gives the change of line basic[i], and the last row the objective's, by nonbasic line.
    basic, nonbasic = list(range(n, n + m)), list(range(n))
    tableau = [[0.0] * n for _ in range(m)] + [list(map(rounded, problem.c))]
    values = [low if low > -inf else high if high < inf else 0.0 for low, high in zip(lo, hi)]
    for i, row in enumerate(problem.rows):
        values[n + i] = 0.0
        for j, entry in row:
            tableau[i][j] = rounded(entry)
            values[n + i] += tableau[i][j] * values[j]
    # Devex: estimates of each edge's length, so as to take about the steepest.
    lengths = [1.0] * n
    for _ in range(pivots_a_line * (n + m)):
        deadline.check()
        breaches = [
            (values[k] > hi[k] + tolerance) - (values[k] < lo[k] - tolerance) for k in basic
        ]
        costs = _phase_one_costs(tableau, breaches) if any(breaches) else tableau[m]
        gains = [
            abs(cost) if (values[k] > lo[k] if cost > 0 else values[k] < hi[k]) else 0.0
            for k, cost in zip(nonbasic, costs)
        ]
        if not (candidates := [j for j, gain in enumerate(gains) if gain > tolerance]):
            break
        j = max(candidates, key=lambda j: gains[j] / lengths[j])
        entering, sign = nonbasic[j], -1.0 if costs[j] > 0 else 1.0
        # The ratio test, as in the exact method: a violated line blocks on getting back.
        step, blocking = hi[entering] - lo[entering], None
        leaving, bound = entering, hi[entering] if sign > 0 else lo[entering]
        for i, (k, breach) in enumerate(zip(basic, breaches)):
            rate = sign * tableau[i][j]
            if abs(rate) > tolerance and rate * breach <= 0:
                met = hi[k] if (breach or rate) > 0 else lo[k]
                if (distance := (met - values[k]) / rate) < step:
                    step, blocking, leaving, bound = distance, i, k, met
        if not step < inf:
            break
        for k, line in zip(basic, tableau):
            values[k] += sign * step * line[j]
        values[entering] += sign * step
        values[leaving] = bound
        if blocking is not None:
            _exchange(tableau, blocking, j)
            basic[blocking], nonbasic[j] = entering, leaving
            length, lengths[j] = lengths[j], 1.0
            lengths = [max(old, abs(e) * length) for old, e in zip(lengths, tableau[blocking])]
    return Vertex(sorted(basic), frozenset([k for k in nonbasic if values[k] == hi[k]]))


def _phase_one_costs(tableau: list[list[float]], breaches: list[int]) -> list[float]:
    """How the sum of the violations changes with each nonbasic line."""
    above = [row for row, breach in zip(tableau, breaches) if breach > 0]
    below = [[-entry for entry in row] for row, breach in zip(tableau, breaches) if breach < 0]
    return list(map(sum, zip(*above, *below)))


def _exchange(tableau: list[list[float]], i: int, j: int) -> None:
    """Solve row i for nonbasic line j, and substitute that in the other rows."""
    inverse = 1 / tableau[i][j]
    solved = [-entry * inverse for entry in tableau[i]]
    solved[j] = inverse
    for k, row in enumerate(tableau):
        if k != i and (factor := row[j]):
            row[j] = 0.0
            tableau[k] = [entry + factor * change for entry, change in zip(row, solved)]
    tableau[i] = solved
