"""Find some optimum of a convex minimisation, or show that there is none.

A hint proposes where to start, and the exact method finishes from there.
"""

import os
from contextlib import AbstractContextManager, nullcontext

from reflsn.exact.active_set import Ending, pivot_to_the_end
from reflsn.exact.face import recession
from reflsn.exact.hints.tableau import by_tableau
from reflsn.exact.point import Iterate
from reflsn.exact.units import Units
from reflsn.exact.workspace import Workspace
from reflsn.linalg.definiteness.ldl import is_dense
from reflsn.model.numbers import ONE, ZERO
from reflsn.model.problem import Problem
from reflsn.model.sparse import dot

# Up to these sizes, pivoting is quicker than loading a floating-point solver.
_SMALL_LINES = 120
_SMALL_NONZEROS = 700
# Up to this size, an LP's few exact pivots cost less than factoring a suggested basis.
_TINY_NONZEROS = 25
# From a feasible start, pivots of this much work take as long as one exchange with the helper.
_LITTLE_WORK = 1500
# With this many nonzeros off its diagonal, a sparse P may take seconds to prove semidefinite.
_COSTLY_CONVEXITY = 20_000


def search(problem: Problem, work: Workspace, start: Iterate | None = None) -> Ending:
    """`start`, if given, is feasible, and then the program is known to have an optimum."""
    point = start or Iterate.cold(problem, work)
    if work.hints and not _is_small(problem, start):
        return _search_hinted(point, solvable=start is not None)
    if work.hints and problem.is_lp and start is None and problem.nonzeros > _TINY_NONZEROS:
        vertex = by_tableau(problem)
        return _repair(point.at_vertex(vertex.basic, vertex.upper))
    return pivot_to_the_end(point)


def searching_ahead(problem: Problem, work: Workspace) -> AbstractContextManager[None]:
    """A block that tests P. Where that may be slow, another core seeks the hint meanwhile."""
    if (
        not work.hints
        or sum(map(len, problem.hessian)) - problem.n < _COSTLY_CONVEXITY
        or (os.cpu_count() or 1) < 2
        or is_dense(problem.hessian)
        or problem.crossed_line() is not None
        or Units.suiting(problem)
    ):
        return nullcontext()
    from reflsn.exact.hints.qp_active_set import early_estimate

    return early_estimate(problem, work)


def _search_hinted(start: Iterate, solvable: bool) -> Ending:
    from reflsn.exact.hints.lp_basis import guess_vertex, vertex_from_file

    if vertex := vertex_from_file(start):
        guess, optimal = guess_vertex(start, vertex)
        if guess and optimal:
            return Ending("optimal", guess)
    problem = start.problem
    hinted = _search_linear if problem.is_lp else _search_quadratic
    units = Units.suiting(problem)
    ending = hinted(units.restate(start) if units else start, solvable)
    if units is None:
        return ending
    return Ending(
        ending.status, units.restore(ending.point, problem), units.restore_ray(ending.ray)
    )


def _search_linear(start: Iterate, solvable: bool) -> Ending:
    from reflsn.exact.hints.lp_basis import guess_vertex

    guess, optimal = guess_vertex(start)
    if guess and optimal:
        return Ending("optimal", guess)
    diagnosis = start if solvable else _diagnose(start.problem, start.work)
    return diagnosis if isinstance(diagnosis, Ending) else _repair(guess or diagnosis)


def _search_quadratic(start: Iterate, solvable: bool) -> Ending:
    from reflsn.exact.hints.qp_active_set import ActiveSetGuesser

    guesser = ActiveSetGuesser(start)
    if not guesser.quickly():
        diagnosis = start if solvable else _diagnose(start.problem, start.work)
        if isinstance(diagnosis, Ending):
            return diagnosis
        if not guesser.carefully():
            return _repair(guesser.best or diagnosis)
    assert guesser.best is not None
    return Ending("optimal", guesser.best)


def _is_small(problem: Problem, start: Iterate | None) -> bool:
    nonzeros = problem.nonzeros + sum(map(len, problem.hessian))
    lines = problem.m + problem.n
    if start is None:
        return lines <= _SMALL_LINES and nonzeros <= _SMALL_NONZEROS
    # Each nonbasic line that can move takes about one pivot, which costs about the matrix's size.
    movable = sum(not start.fixed[k] for k in start.nonbasic())
    return movable * (nonzeros + lines) <= _LITTLE_WORK


def needs_no_solver(problem: Problem) -> bool:
    """Whether the program is small enough to be solved, least norm and all, without the helper."""
    return _is_small(problem, None)


def _repair(guess: Iterate) -> Ending:
    guess.restore()
    return pivot_to_the_end(guess)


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
    if any(found.x[n:]):
        point.dual = found.dual
        return Ending("infeasible", point)
    if point.definite:
        return point
    ray = _solve_auxiliary(recession(problem, work), work).x
    return Ending("unbounded", point, ray) if dot(problem.c, ray) < 0 else point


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
