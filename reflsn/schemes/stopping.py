"""The stopping test that the paper lacks. It proves the point of the iterate's active set.

Once x has settled, the multipliers for the proof come from the last two iterates. For rougher
iterates they are sought by exact pivoting, also at a stall and within a step of over 10,000 sweeps.
"""

import math
from collections.abc import Sequence
from functools import partial

from gmpy2 import mpq

from reflsn.bounds.section3.dual_program import DualPoint
from reflsn.certificates.proof import Proof
from reflsn.exact.solver import certify
from reflsn.exact.workspace import Workspace
from reflsn.linalg.systems import solve_system
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.model.problem import Problem
from reflsn.model.sparse import Row
from reflsn.schemes.active_set import ActiveSet, active_set, proof_from_iterates
from reflsn.schemes.limits import Share

# Only on a model this large does the test take turns with the iteration, and so depend on a clock.
_LARGE_NONZEROS = 50_000
_TURN_SECONDS, _PART = 10.0, 1 / 2
# Up to this size, exact pivoting takes about as long as one step of a scheme.
_SMALL_NONZEROS = 150
# The move of x in a step, over its size. A looser figure costs tests, and a tighter one steps.
_SETTLED = mpq(1, 2**20)


class StoppingTest:
    """Proves that an iterate's active set is that of x̄, or says nothing.

    Accurate iterates give the multipliers too. For rough ones, such as SOR's, they are sought by
    exact pivoting, which is always affordable on a small model.
    """

    def __init__(self, problem: Problem, deadline: Deadline, *, is_accurate: bool) -> None:
        is_large = problem.nonzeros > _LARGE_NONZEROS
        self._share = Share(deadline, _TURN_SECONDS if is_large else math.inf, _PART)
        self._pivots = not is_accurate or problem.nonzeros <= _SMALL_NONZEROS
        self._before: DualPoint | None = None
        self._refuted_guess: tuple[Q, ActiveSet] | None = None
        self._refuted_x: list[Q] | None = None

    def after_step(self, point: DualPoint) -> Proof | None:
        """A checked proof for the user's model, if this accepted iterate leads to one."""
        before, self._before = self._before, point
        proof = None
        if before is not None and _has_settled(point, before):
            proof = self._share.attempt(partial(proof_from_iterates, point, before))
        return proof or (self.by_pivoting(point) if self._pivots else None)

    def by_pivoting(self, point: DualPoint) -> Proof | None:
        """The same for any iterate, at a greater cost."""
        return self._share.attempt(partial(self._pivot, point))

    def _pivot(self, point: DualPoint, deadline: Deadline) -> Proof | None:
        guess, form = active_set(point), point.form
        if (point.epsilon, guess) == self._refuted_guess:
            return None
        # x does not depend on where the multipliers start from, and zeros keep the numbers short.
        solved = _solve_equations(point, guess, [ZERO] * len(point.u), deadline)
        if solved and solved.x != self._refuted_x and _may_be_optimal(solved, deadline):
            if proof := certify(
                form.source, form.to_user(solved.x), Workspace(deadline, hints=False)
            ):
                return proof
            self._refuted_x = solved.x
        self._refuted_guess = point.epsilon, guess
        return None


def _has_settled(point: DualPoint, before: DualPoint) -> bool:
    """Whether x has all but stopped, as it does from ε̄ on. Until then a test would be wasted."""
    move = max((abs(new - old) for new, old in zip(point.x, before.x)), default=ZERO)
    return bool(move <= _SETTLED * (1 + max(map(abs, point.x), default=ZERO)))


def _may_be_optimal(point: DualPoint, deadline: Deadline) -> bool:
    """Whether x is feasible and has multipliers of any sign: far cheaper than the right sign."""
    if min([*point.w, *point.slack], default=ZERO) < 0:
        return False
    problem, positive = point.form.problem, [j for j, w in enumerate(point.w) if w]
    tight = [tuple((i, a) for i, a in problem.columns[j] if not point.slack[i]) for j in positive]
    return solve_system(tight, problem.m, [problem.c[j] for j in positive], deadline) is not None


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
