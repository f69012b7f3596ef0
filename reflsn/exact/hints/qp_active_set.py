"""A QP's active set, estimated in floats and then tried exactly."""

from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from math import isfinite
from typing import NamedTuple

from gmpy2 import mpq

from reflsn.exact.basis import independent_lines
from reflsn.exact.face import boxed_cone
from reflsn.exact.hints.floats import FloatProgram, NearOptimum
from reflsn.exact.hints.highs import by_active_set
from reflsn.exact.hints.lp_basis import guess_vertex
from reflsn.exact.hints.piqp import by_piqp
from reflsn.exact.hints.rounding import rounded_program
from reflsn.exact.point import Iterate
from reflsn.exact.subspace import Minimum, minimise_on_subspace
from reflsn.exact.workspace import Workspace
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import Q, to_float
from reflsn.model.problem import Problem
from reflsn.model.sparse import dot, reduced_costs
from reflsn.processes.jobs import Job, run_in_child

# With up to this many lines on the wrong side, switching them all at once tends to work.
_FEW_WRONG = 60
_SWITCHES = 6
# PIQP brings an active line about this near to its bound, relative to its size.
_AT_BOUND = 1e-10
# Up to this size, HiGHS's active-set method ends before PIQP's SciPy would have loaded.
_FEW_LINES, _FEW_NONZEROS = 2500, 10_000
# Where it has not ended after so many seconds, PIQP is the quicker after all.
_HIGHS_SECONDS = 1.0


def quick_estimates(program: FloatProgram, deadline: Deadline) -> Iterator[NearOptimum | None]:
    if len(program.costs) <= _FEW_LINES and len(program.matrix.values) <= _FEW_NONZEROS:
        deadline.report("asking HiGHS for the active set")
        yield run_in_child(by_active_set, program, _HIGHS_SECONDS, deadline=deadline)
    deadline.report("asking PIQP for the active set")
    yield from _readings(run_in_child(by_piqp, program, deadline=deadline), program)


@contextmanager
def early_estimate(problem: Problem, work: Workspace) -> Iterator[None]:
    """Run PIQP while the block runs, and leave its estimate for the problem's next guesser."""
    program, deadline = rounded_program(problem), work.deadline
    with Job(by_piqp, program, deadline=deadline) as job:
        yield
        deadline.report("asking PIQP for the active set")
        work.early_estimates = problem, list(_readings(job.result(), program))


def _readings(estimate: NearOptimum | None, program: FloatProgram) -> Iterator[NearOptimum]:
    if estimate:
        yield estimate
        yield _truly_at_bounds(estimate, program)


def _truly_at_bounds(estimate: NearOptimum, program: FloatProgram) -> NearOptimum:
    """Without an interior, prices grow, and a line that is merely near a bound looks active."""
    bounds = (
        lo if side > 0 else hi for side, lo, hi in zip(estimate.sides, program.lo, program.hi)
    )
    sides = [
        side if abs(value - bound) <= _AT_BOUND * (1 + abs(value)) else 0
        for side, value, bound in zip(estimate.sides, estimate.values, bounds)
    ]
    return estimate._replace(sides=sides)


def careful_estimates(
    program: FloatProgram, deadline: Deadline
) -> Generator[NearOptimum, None, None]:
    deadline.report("following the central path")
    with Job(_follow_path, program, deadline=deadline) as estimates:
        yield from estimates


def _follow_path(program: FloatProgram) -> Iterator[NearOptimum | None]:
    from reflsn.exact.hints.mehrotra import follow_path  # SciPy loads in the helper alone.

    return follow_path(program)


class _Trial(NamedTuple):
    """The exact minimiser for an estimate's active set, and each wrong line's proper side.

    `distance` counts the wrong lines, or stands in for the count where there is no minimiser.
    """

    point: Iterate
    sides: list[int]
    wrong: dict[int, int]
    distance: int
    feasible: bool = False

    def switched(self) -> NearOptimum:
        return NearOptimum(
            list(map(to_float, self.point.values)),
            list(map(to_float, self.point.dual)),
            [self.wrong.get(k, side) for k, side in enumerate(self.sides)],
        )


class ActiveSetGuesser:
    def __init__(self, start: Iterate) -> None:
        self._start = start
        self._program = rounded_program(start.problem)
        self._tried: set[tuple[int, ...]] = set()
        self._best: _Trial | None = None

    @property
    def best(self) -> Iterate | None:
        return self._best.point if self._best else None

    def quickly(self) -> bool:
        """Try HiGHS and PIQP. True means that `best` is exactly optimal."""
        problem, deadline = self._start.problem, self._start.deadline
        inertia = self._start.work.inertia(problem)
        if inertia.definite and inertia.evidence.congruence:
            from reflsn.exact.hints.least_distance import by_least_distance

            estimate = by_least_distance(problem, inertia.evidence.congruence, deadline)
            if estimate and self._pursue(estimate):
                return True
        early = self._start.work.early_estimates
        is_early = early is not None and early[0] is problem
        estimates = early[1] if early and is_early else quick_estimates(self._program, deadline)
        return any(map(self._pursue, filter(None, estimates))) or self._reprice()

    def carefully(self) -> bool:
        """Try the slower interior-point method, on a program known to have an optimum."""
        with closing(careful_estimates(self._program, self._start.deadline)) as estimates:
            found = any(map(self._pursue, estimates))
        return found or self._reprice()

    def _pursue(self, estimate: NearOptimum) -> bool:
        most, before = _FEW_WRONG, None
        for _ in range(1 + _SWITCHES):
            trial = self._try(estimate)
            if trial is None:
                break
            if self._best is None or trial.distance <= self._best.distance:
                self._best = trial
            if not trial.distance:
                return True
            if trial.distance > most:
                break
            if trial.point.values == before:
                # The switches did not move x. If it is feasible, the prices alone are wrong.
                return trial.feasible and self._reprice()
            estimate, most, before = trial.switched(), trial.distance + 2, trial.point.values
        return False

    def _try(self, estimate: NearOptimum) -> _Trial | None:
        start, problem = self._start, self._start.problem
        held = [
            lo if side > 0 or fixed else hi if side < 0 else None
            for side, fixed, lo, hi in zip(estimate.sides, start.fixed, start.lo, start.hi)
        ]
        sides = [
            0 if bound is None or fixed else side
            for side, fixed, bound in zip(estimate.sides, start.fixed, held)
        ]
        if tuple(sides) in self._tried or not all(map(isfinite, estimate.values + estimate.dual)):
            return None
        self._tried.add(tuple(sides))
        start.deadline.report("solving the active set's equations exactly")
        values = [mpq(v) if bound is None else bound for v, bound in zip(estimate.values, held)]
        inside = {k for k, bound in enumerate(held) if bound is None}
        basic = independent_lines(start.columns, problem.m, inside, start.deadline)
        # A dependent active row has no price of its own. The estimate's is well clear of 0.
        given = {k - problem.n: mpq(estimate.dual[k - problem.n]) for k in set(basic) - inside}
        point = Iterate(problem, basic, values, start.work)
        point.dual = list(map(mpq, estimate.dual))
        found = minimise_on_subspace(point, inside.union(basic), given)
        if not isinstance(found, Minimum):
            return _Trial(point, sides, _first_to_block(point, found.direction), _FEW_WRONG)
        point.values, point.dual = found.values, found.dual
        lines = range(len(values))
        violated = point.violated(lines)
        prices, _ = reduced_costs(problem.columns, problem.c, point.dual, problem.hessian, point.x)
        wrong = dict.fromkeys(point.mispriced(prices, lines), 0)
        wrong |= {k: -point.breach(k) for k in violated}
        return _Trial(point, sides, wrong, len(wrong), feasible=not violated)

    def _reprice(self) -> bool:
        """A feasible point may be right under other prices. The LP over its cone decides."""
        if not (self._best and self._best.feasible):
            return False
        point, self._best = self._best.point, self._best._replace(feasible=False)
        cone = boxed_cone(point.problem, point.x, point.problem.gradient(point.x))
        solved, optimal = guess_vertex(Iterate.cold(cone, point.work))
        if solved is None or not optimal:
            return False
        point.rebase(solved.basic)
        point.dual = solved.dual
        return bool(dot(cone.c, solved.x) == 0)


def _first_to_block(point: Iterate, direction: list[Q]) -> dict[int, int]:
    """The line whose bound stops a flat descent, and its side."""
    steps = [
        ((bound - point.values[k]) / move, k)
        for k, move in enumerate(direction)
        if move and (bound := point.hi[k] if move > 0 else point.lo[k]) is not None
    ]
    return {k: 1 if direction[k] < 0 else -1 for _, k in sorted(steps)[:1]}
