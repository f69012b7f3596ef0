"""The stopping test that the paper lacks. It solves one linear system and never moves x."""

import math
from collections.abc import Sequence

from reflsn.bounds.section3.dual_program import DualPoint
from reflsn.certificates.proof import Proof
from reflsn.exact.solver import certify
from reflsn.linalg.systems import solve_system
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.model.problem import Problem
from reflsn.model.sparse import Row
from reflsn.schemes.limits import Share

ActiveSet = tuple[tuple[int, ...], tuple[int, ...]]
"""The rows that are taken to hold with equality, and the columns that are taken to be positive."""

# Only on a model this large does the test take turns with the iteration, and so depend on a clock.
_LARGE_NONZEROS = 50_000
_TURN_SECONDS, _PART = 10.0, 1 / 2


class StoppingTest:
    """Proves that an iterate's active set is that of x̄, or says nothing."""

    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        is_large = problem.nonzeros > _LARGE_NONZEROS
        self._share = Share(deadline, _TURN_SECONDS if is_large else math.inf, _PART)
        self._refuted_guess: tuple[Q, ActiveSet] | None = None
        self._refuted_x: list[Q] | None = None

    def __call__(self, point: DualPoint) -> Proof | None:
        """A checked proof for the user's model, if the iterate leads to one."""
        return self._share.attempt(lambda deadline: self._test(point, deadline))

    def _test(self, point: DualPoint, deadline: Deadline) -> Proof | None:
        guess, form = active_set(point), point.form
        if (point.epsilon, guess) == self._refuted_guess:
            return None
        # x does not depend on where the multipliers start from, and zeros keep the numbers short.
        solved = _solve_equations(point, guess, [ZERO] * len(point.u), deadline)
        if solved and solved.x != self._refuted_x and _may_be_optimal(solved, deadline):
            if proof := certify(form.source, form.to_user(solved.x), deadline, hints=False):
                return proof
            self._refuted_x = solved.x
        self._refuted_guess = point.epsilon, guess
        return None


def _may_be_optimal(point: DualPoint, deadline: Deadline) -> bool:
    """Whether x is feasible and has multipliers of any sign: far cheaper than the right sign."""
    if min([*point.w, *point.slack], default=ZERO) < 0:
        return False
    problem, positive = point.form.problem, [j for j, w in enumerate(point.w) if w]
    tight = [tuple((i, a) for i, a in problem.columns[j] if not point.slack[i]) for j in positive]
    return solve_system(tight, problem.m, [problem.c[j] for j in positive], deadline) is not None


def active_set(point: DualPoint) -> ActiveSet:
    """A constraint is active if its multiplier would stay positive, were it alone to move."""
    rows = [
        i
        for i, (row, u, slack) in enumerate(zip(point.form.problem.rows, point.u, point.slack))
        if slack < 0 or (u and u * sum(a * a for _, a in row) > point.epsilon * slack)
    ]
    return tuple(rows), tuple(j for j, (w, v) in enumerate(zip(point.w, point.v)) if w > v)


def exact_finish(point: DualPoint, deadline: Deadline) -> DualPoint | None:
    """An exact solution of (3.12) with the active set of `point`, if this finds one."""
    solved = _solve_equations(point, active_set(point), point.u, deadline)
    if solved is None or min([*solved.u, *solved.v], default=ZERO) < 0 or solved.residual2:
        return None
    return solved


def _solve_equations(
    point: DualPoint, guess: ActiveSet, near: Sequence[Q], deadline: Deadline
) -> DualPoint | None:
    """Solve (3.11) with Aᵢx = bᵢ on the active rows and xⱼ = 0 off the positive columns.

    The unknowns are w on the positive columns, and the change in u from `near` on the active rows.
    No sign is imposed. If the guess is right and ε ≤ ε̄, the x of the result is x̄.
    """
    (rows, columns), form, problem = guess, point.form, point.form.problem
    w_place = {j: place for place, j in enumerate(columns)}
    u_place = {i: len(columns) + place for place, i in enumerate(rows)}
    u = [value if i in u_place else ZERO for i, value in enumerate(near)]
    base = DualPoint(form, point.epsilon, u, [ZERO] * problem.n).w
    equations: list[Row] = [
        ((w_place[j], ONE), *((u_place[i], -a) for i, a in problem.columns[j] if i in u_place))
        for j in columns
    ]
    equations += [tuple((w_place[j], a) for j, a in problem.rows[i] if j in w_place) for i in rows]
    rhs = [base[j] for j in columns] + [point.epsilon * form.b[i] for i in rows]
    solution = solve_system(equations, len(rhs), rhs, deadline)
    if solution is None:
        return None
    u = [value + solution[u_place[i]] if i in u_place else ZERO for i, value in enumerate(u)]
    reduced = DualPoint(form, point.epsilon, u, [ZERO] * problem.n).w
    v = [ZERO if j in w_place else -value for j, value in enumerate(reduced)]
    return DualPoint(form, point.epsilon, u, v)
