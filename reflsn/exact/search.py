"""Find some optimum of a convex minimisation, or show that there is none.

A hint proposes where to start, and the exact method finishes from there.
"""

from contextlib import AbstractContextManager, nullcontext, suppress
from math import inf

from reflsn.exact.active_set import Ending, OutOfPivotsError, pivot_to_the_end
from reflsn.exact.face import recession
from reflsn.exact.hints.log import Hint
from reflsn.exact.hints.tableau import by_tableau, suits_tableau
from reflsn.exact.point import Iterate
from reflsn.exact.units import Units
from reflsn.exact.workspace import Workspace
from reflsn.linalg.definiteness.ldl import is_dense
from reflsn.model.numbers import ONE, ZERO
from reflsn.model.problem import Problem
from reflsn.model.sparse import dot

# Where doubles fail, so many exact pivots are tried, and then floats of each of these lengths.
_FEW_PIVOTS, _PRECISIONS = 3, (128, 512, 2048)


def search(problem: Problem, work: Workspace, start: Iterate | None = None) -> Ending:
    """`start`, if given, is feasible, and then the program is known to have an optimum."""
    point = start or Iterate.cold(problem, work)
    if work.hints and not is_small(problem, work, start):
        return _search_hinted(point, solvable=start is not None)
    if work.hints and problem.is_lp and not start and problem.nonzeros > work.policy.tiny_nonzeros:
        return _search_by_tableau(point)
    return pivot_to_the_end(point)


def is_small(problem: Problem, work: Workspace, start: Iterate | None = None) -> bool:
    """Whether the program is solved sooner without a helper process."""
    nonzeros = problem.nonzeros + sum(map(len, problem.hessian))
    lines, policy = problem.m + problem.n, work.policy
    if start is None:
        return lines <= policy.small_lines and nonzeros <= policy.small_nonzeros
    # Each nonbasic line that can move takes about one pivot, which costs about the matrix's size.
    movable = sum(not start.fixed[k] for k in start.nonbasic())
    return movable * (nonzeros + lines) <= policy.little_work


def searching_ahead(problem: Problem, work: Workspace) -> AbstractContextManager[None]:
    """A block that tests P and searches. Where the test may be slow, a hint starts meanwhile."""
    if not work.hints or sum(map(len, problem.hessian)) - problem.n < work.policy.costly_convexity:
        return nullcontext()
    from reflsn.exact.hints.qp_active_set import estimating_ahead
    from reflsn.processes.jobs import core_count

    # A dense P is quick to test, and a program in extreme units is restated before its hint.
    if core_count() < 2 or is_dense(problem.hessian) or Units.suiting(problem):
        return nullcontext()
    return estimating_ahead(problem, work)


def _search_by_tableau(start: Iterate) -> Ending:
    problem, log = start.problem, start.work.log
    log.begin(Hint.TABLEAU, problem.m, problem.n)
    vertex, before = by_tableau(problem, start.deadline), log.exact_pivots
    ending = _finish(start.at_vertex(vertex.basic, vertex.upper))
    is_final = log.exact_pivots == before
    log.end("its basis is the last" if is_final else "its basis needs pivots", succeeded=is_final)
    return ending


def _search_hinted(start: Iterate, solvable: bool) -> Ending:
    problem = start.problem
    hinted = _search_linear if problem.is_lp else _search_quadratic
    if (units := Units.suiting(problem)) is None:
        return hinted(start, solvable)
    outcome = "brought extreme numbers near 1"
    start.work.log.record(Hint.SCALING, problem.m, problem.n, outcome, succeeded=True)
    ending = hinted(units.restate(start), solvable)
    return Ending(
        ending.status, units.restore(ending.point, problem), units.restore_ray(ending.ray)
    )


def _search_linear(start: Iterate, solvable: bool) -> Ending:
    from reflsn.exact.hints.lp_basis import guess_vertex

    guess, optimal = guess_vertex(start)
    if guess and optimal:
        return Ending("optimal", guess)
    diagnosis = start if solvable else _diagnose(start.problem, start.work)
    return diagnosis if isinstance(diagnosis, Ending) else _finish_precisely(guess or diagnosis)


def _finish_precisely(guess: Iterate) -> Ending:
    """Doubles have failed on an LP. Unless a few exact pivots finish it, try longer floats."""
    problem, log = guess.problem, guess.work.log
    if not suits_tableau(problem):
        return _finish(guess)
    with suppress(OutOfPivotsError):
        return _finish(guess, _FEW_PIVOTS)
    for bits in _PRECISIONS:
        log.begin(Hint.PRECISE_TABLEAU, problem.m, problem.n)
        guess.deadline.report(f"pivoting in floats of {bits} bits")
        vertex = by_tableau(problem, guess.deadline, bits)
        guess = guess.at_vertex(vertex.basic, vertex.upper)
        with suppress(OutOfPivotsError):
            ending = _finish(guess, 0)
            log.end(f"with {bits} bits, its basis is the last", succeeded=True)
            return ending
        log.end(f"with {bits} bits, its basis needs pivots")
    return _finish(guess)


def _search_quadratic(start: Iterate, solvable: bool) -> Ending:
    from reflsn.exact.hints.qp_active_set import ActiveSetGuesser

    guesser = ActiveSetGuesser(start)
    if not guesser.quickly():
        diagnosis = start if solvable else _diagnose(start.problem, start.work)
        if isinstance(diagnosis, Ending):
            return diagnosis
        if not guesser.carefully():
            return _finish(guesser.best or diagnosis)
    assert guesser.best is not None
    return Ending("optimal", guesser.best)


def _finish(guess: Iterate, most_pivots: float = inf) -> Ending:
    """Exact pivots from a guess, whose values need not satisfy the rows or the bounds."""
    guess.restore()
    return pivot_to_the_end(guess, most_pivots)


def _solve_auxiliary(problem: Problem, work: Workspace) -> Iterate:
    """The optimum of an LP that is built to have one."""
    return _search_hinted(Iterate.cold(problem, work), solvable=True).point


def _diagnose(problem: Problem, work: Workspace) -> Ending | Iterate:
    """With no optimum in sight, look for infeasibility and then for a ray, by two solvable LPs.

    Where there is neither, the result is a feasible point to start from.
    """
    n = problem.n
    elastic, stretched_rows = _elastic(problem)
    found = _solve_auxiliary(elastic, work)
    basic = [k if k < n else n + stretched_rows[k - n] for k in found.basic]
    x = found.x[:n]
    point = Iterate(problem, set(basic), problem.line_values(x), work)
    is_infeasible = any(found.x[n:])
    outcome = (
        "proves that there is no feasible point" if is_infeasible else "finds a feasible point"
    )
    work.log.record(Hint.FEASIBILITY, problem.m, n, outcome, succeeded=True)
    if is_infeasible:
        point.dual = found.dual
        return Ending("infeasible", point)
    if point.definite:
        return point
    ray = _solve_auxiliary(recession(problem, work), work).x
    is_unbounded = dot(problem.c, ray) < 0
    outcome = "finds an improving ray" if is_unbounded else "proves that there is an optimum"
    work.log.record(Hint.RAY, problem.m, n, outcome, succeeded=True)
    return Ending("unbounded", point, ray) if is_unbounded else point


def _elastic(problem: Problem) -> tuple[Problem, list[int]]:
    """Minimise the rows' total violation. Also the row behind each line past the first n."""
    rows = []
    owners: list[int] = []
    for i, row in enumerate(problem.rows):
        for bound, sign in ((problem.row_lo[i], ONE), (problem.row_hi[i], -ONE)):
            if bound is not None:
                row += ((problem.n + len(owners), sign),)
                owners.append(i)
        rows.append(row)
    added = len(owners)
    elastic = Problem.from_exact(
        [ZERO] * problem.n + [ONE] * added,
        rows,
        problem.row_lo,
        problem.row_hi,
        problem.lo + (ZERO,) * added,
        problem.hi + (None,) * added,
    )
    return elastic, [*owners, *range(problem.m)]
