"""A small LP's basis from the simplex method on a dense tableau of doubles.

On a few dozen lines this ends before HiGHS would have started, and a pivot costs a tenth of an
exact one. It has no safeguard, since the exact method carries on from whatever basis it leaves.
"""

from math import inf

from reflsn.exact.hints.floats import Vertex
from reflsn.model.numbers import to_float
from reflsn.model.problem import Problem

# Smaller entries, reduced costs and violations count as 0.
_TOLERANCE = 1e-9
# The method usually needs under one pivot a line. Past this many it is taken to be cycling.
_PIVOTS_A_LINE = 3


def by_tableau(problem: Problem) -> Vertex:
    """The last basis reached: optimal as a rule, or else one that shows there is no optimum."""
    n, m = problem.n, problem.m
    lo = [-inf if bound is None else to_float(bound) for bound in problem.lo + problem.row_lo]
    hi = [inf if bound is None else to_float(bound) for bound in problem.hi + problem.row_hi]
    # Row i gives the change of line basic[i], and the last row the objective's, by nonbasic line.
    basic, nonbasic = list(range(n, n + m)), list(range(n))
    tableau = [[0.0] * n for _ in range(m)] + [list(map(to_float, problem.c))]
    values = [low if low > -inf else high if high < inf else 0.0 for low, high in zip(lo, hi)]
    for i, row in enumerate(problem.rows):
        values[n + i] = 0.0
        for j, entry in row:
            tableau[i][j] = rounded = to_float(entry)
            values[n + i] += rounded * values[j]
    for _ in range(_PIVOTS_A_LINE * (n + m)):
        breaches = [
            (values[k] > hi[k] + _TOLERANCE) - (values[k] < lo[k] - _TOLERANCE) for k in basic
        ]
        costs = _phase_one_costs(tableau, breaches) if any(breaches) else tableau[m]
        gains = [
            abs(cost) if (values[k] > lo[k] if cost > 0 else values[k] < hi[k]) else 0.0
            for k, cost in zip(nonbasic, costs)
        ]
        if not (best := max(gains, default=0.0)) > _TOLERANCE:
            break
        j = gains.index(best)
        entering, sign = nonbasic[j], -1.0 if costs[j] > 0 else 1.0
        # The ratio test, as in the exact method: a violated line blocks on getting back.
        step, blocking = hi[entering] - lo[entering], None
        leaving, bound = entering, hi[entering] if sign > 0 else lo[entering]
        for i, (k, breach) in enumerate(zip(basic, breaches)):
            rate = sign * tableau[i][j]
            if abs(rate) > _TOLERANCE and rate * breach <= 0:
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
