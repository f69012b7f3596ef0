"""A QP's active set, estimated in floats and then tried exactly."""

from collections.abc import Generator, Iterator
from contextlib import AbstractContextManager, closing
from functools import partial
from math import isfinite
from typing import NamedTuple

from gmpy2 import mpq

from reflsn.exact.basis import independent_lines
from reflsn.exact.face import boxed_cone
from reflsn.exact.hints.asking import ask, head_start, receive, running
from reflsn.exact.hints.floats import FloatProgram, NearOptimum
from reflsn.exact.hints.highs import by_active_set
from reflsn.exact.hints.log import Hint
from reflsn.exact.hints.lp_basis import guess_vertex
from reflsn.exact.hints.piqp import by_piqp
from reflsn.exact.hints.rounding import rounded_program
from reflsn.exact.hints.row_generation import by_row_generation, suits_row_generation
from reflsn.exact.point import Iterate
from reflsn.exact.subspace import Minimum, minimise_on_subspace
from reflsn.exact.workspace import Workspace
from reflsn.model.numbers import Q, to_float
from reflsn.model.problem import Problem
from reflsn.model.sparse import dot, reduced_costs

# With up to this many lines on the wrong side, switching them all at once tends to work.
_FEW_WRONG = 60
_SWITCHES = 6
# PIQP brings an active line about this near to its bound, relative to its size.
_AT_BOUND = 1e-10
# Up to this size, HiGHS's active-set method ends before PIQP's SciPy would have loaded.
_FEW_LINES, _FEW_NONZEROS = 2500, 10_000


def estimating_ahead(problem: Problem, work: Workspace) -> AbstractContextManager[None]:
    """A block that tests P and then searches. PIQP starts meanwhile."""
    return head_start(by_piqp, partial(FloatProgram, *rounded_program(problem)), work=work)


def quick_estimates(program: FloatProgram, work: Workspace) -> Iterator[NearOptimum | None]:
    if len(program.costs) <= _FEW_LINES and len(program.matrix.values) <= _FEW_NONZEROS:
        seconds = work.deadline.remaining()
        yield ask(Hint.HIGHS_ACTIVE_SET, by_active_set, program, seconds, work=work)
    if suits_row_generation(program):
        estimate = ask(Hint.ROW_GENERATION, by_row_generation, program, work=work)
        yield from _readings(estimate, program, work)
    yield from _readings(ask(Hint.PIQP, by_piqp, program, work=work), program, work)


def _readings(
    estimate: NearOptimum | None, program: FloatProgram, work: Workspace
) -> Iterator[NearOptimum | None]:
    yield estimate
    if estimate and (narrowed := _with_small_slacks(estimate, program)).sides != estimate.sides:
        work.log.begin(Hint.SMALL_SLACKS, program.matrix.height, program.matrix.width)
        yield narrowed


def _with_small_slacks(estimate: NearOptimum, program: FloatProgram) -> NearOptimum:
    """Keep only those active constraints whose slack is near 0.

    If the feasible set has no interior, an interior-point method's multipliers grow without bound,
    so they overstate which constraints are active.
    """
    bounds = (
        lo if side > 0 else hi for side, lo, hi in zip(estimate.sides, program.lo, program.hi)
    )
    sides = [
        side if abs(value - bound) <= _AT_BOUND * (1 + abs(value)) else 0
        for side, value, bound in zip(estimate.sides, estimate.values, bounds)
    ]
    return estimate._replace(sides=sides)


def careful_estimates(program: FloatProgram, work: Workspace) -> Generator[NearOptimum, None, None]:
    if Hint.MEHROTRA not in work.policy.without:
        with running(_follow_path, program, work=work) as job:
            while estimate := receive(Hint.MEHROTRA, job, program, work):
                yield estimate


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
        problem, work = self._start.problem, self._start.work
        inertia = work.inertia(problem)
        if inertia.definite and inertia.evidence.congruence:
            from reflsn.exact.hints.least_distance import by_least_distance

            estimate = by_least_distance(problem, inertia.evidence.congruence, work)
            if estimate and self._pursue(estimate):
                return True
        estimates = filter(None, quick_estimates(self._program, work))
        return any(map(self._pursue, estimates)) or self._find_other_multipliers()

    def carefully(self) -> bool:
        """Try the slower interior-point method, on a program known to have an optimum."""
        with closing(careful_estimates(self._program, self._start.work)) as estimates:
            found = any(map(self._pursue, estimates))
        return found or self._find_other_multipliers()

    def _pursue(self, estimate: NearOptimum) -> bool:
        """Try the estimate, and then switch the wrong lines for as long as they stay few."""
        problem, log = self._start.problem, self._start.work.log
        most, before = _FEW_WRONG, None
        for switches in range(1 + _SWITCHES):
            if switches:
                log.begin(Hint.SWITCHING, problem.m, problem.n)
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
                # The switches did not move x. If it is feasible, the multipliers alone are wrong.
                return trial.feasible and self._find_other_multipliers()
            estimate, most, before = trial.switched(), trial.distance + 2, trial.point.values
        return False

    def _try(self, estimate: NearOptimum) -> _Trial | None:
        """Minimise exactly with the estimate's active lines at their bounds; log the outcome."""
        start, problem, log = self._start, self._start.problem, self._start.work.log
        held = [
            lo if side > 0 or fixed else hi if side < 0 else None
            for side, fixed, lo, hi in zip(estimate.sides, start.fixed, start.lo, start.hi)
        ]
        sides = [
            0 if bound is None or fixed else side
            for side, fixed, bound in zip(estimate.sides, start.fixed, held)
        ]
        if tuple(sides) in self._tried:
            log.end("its active set has been tried already")
            return None
        if not all(map(isfinite, estimate.values + estimate.dual)):
            log.end("gave up: its numbers are not finite")
            return None
        self._tried.add(tuple(sides))
        start.deadline.report("solving the active set's equations exactly")
        values = [mpq(v) if bound is None else bound for v, bound in zip(estimate.values, held)]
        inside = {k for k, bound in enumerate(held) if bound is None}
        basic = independent_lines(start.columns, problem.m, inside, start.deadline)
        # The equations do not determine the multiplier of an active row that depends on others.
        # It keeps the estimate's, which from an interior-point method has a clear sign.
        given = {k - problem.n: mpq(estimate.dual[k - problem.n]) for k in set(basic) - inside}
        point = Iterate(problem, basic, values, start.work)
        point.dual = list(map(mpq, estimate.dual))
        found = minimise_on_subspace(point, inside.union(basic), given)
        if not isinstance(found, Minimum):
            log.end("the objective has no minimum on its active set")
            return _Trial(point, sides, _first_to_block(point, found.direction), _FEW_WRONG)
        point.values, point.dual = found.values, found.dual
        lines = range(len(values))
        violated = point.violated(lines)
        reduced, _ = reduced_costs(problem.columns, problem.c, point.dual, problem.hessian, point.x)
        wrong = dict.fromkeys(point.dual_infeasible(reduced, lines), 0)
        wrong |= {k: -point.breach(k) for k in violated}
        faults = f"its active set is wrong about {len(wrong):,} of the rows and columns"
        log.end(faults if wrong else "its active set is optimal", succeeded=not wrong)
        return _Trial(point, sides, wrong, len(wrong), feasible=not violated)

    def _find_other_multipliers(self) -> bool:
        """At a degenerate point, other multipliers may have the right signs where these have not.

        They exist exactly if no feasible direction descends, and then the LP that shows so has them
        for its duals.
        """
        if not (self._best and self._best.feasible):
            return False
        point, self._best = self._best.point, self._best._replace(feasible=False)
        cone = boxed_cone(point.problem, point.x, point.problem.gradient(point.x))
        solved, optimal = guess_vertex(Iterate.cold(cone, point.work))
        fit, outcome = False, "gave up: the LP for them has no optimal basis"
        if solved and optimal:
            point.rebase(solved.basic)
            point.dual, fit = solved.dual, dot(cone.c, solved.x) == 0
            outcome = "they prove the last point optimal" if fit else "none fit the last point"
        point.work.log.record(Hint.OTHER_MULTIPLIERS, cone.m, cone.n, outcome, succeeded=fit)
        return fit


def _first_to_block(point: Iterate, direction: list[Q]) -> dict[int, int]:
    """The line whose bound first stops a descent without curvature, and that bound's side."""
    steps = [
        ((bound - point.values[k]) / move, k)
        for k, move in enumerate(direction)
        if move and (bound := point.hi[k] if move > 0 else point.lo[k]) is not None
    ]
    return {k: 1 if direction[k] < 0 else -1 for _, k in sorted(steps)[:1]}
