"""Exact counterparts of scipy.optimize.linprog, and of qpsolvers' solve_qp and solve_ls."""

import warnings
from fractions import Fraction
from typing import Any

from reflsn.api.gram import width_of
from reflsn.api.least_squares import with_least_squares
from reflsn.api.linprog_result import LinprogResult
from reflsn.exact.options import SolveOptions
from reflsn.exact.solution import Solution, solve_problem
from reflsn.interop.conventions import aligned_least_squares, from_linprog, from_qpsolvers
from reflsn.interop.foreign_arguments import (
    earliest_deadline,
    require_continuous,
    screen_keywords,
    screen_options,
    warn_of_huge_limits,
)
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.errors import ReflsnWarning, TimeLimitError
from reflsn.model.fraction_arrays import public_vector, wants_floats
from reflsn.model.numbers import Floats
from reflsn.model.problem import Problem

_LINPROG_LIMITS = ("bounds", "bounds", "b_ub", "b_eq")
_QPSOLVERS_LIMITS = ("lb", "ub", "h", "b")


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: object = None,
    callback: object = None,
    options: object = None,
    x0: object = None,
    integrality: Any = None,
    *,
    dtype: type = Fraction,
    floats: Floats = "decimal",
    repair: Any = None,
    time_limit: TimeLimit = None,
    hints: bool = True,
    enclose: bool = False,
    digits: int | None = None,
) -> LinprogResult:
    """Minimise cx with A_ub x ≤ b_ub, A_eq x = b_eq and `bounds`, and take the least-norm optimum.

    The arguments are SciPy's. `method`, `callback`, `x0` and `options` cannot change an exact
    answer and are ignored, but for a `time_limit` in `options`. Any `integrality` must be all 0.

    `dtype=float` returns the doubles nearest to the exact answer, in place of Fractions. `floats`
    says how floats that are given are read, as in `Problem`. `repair`, `time_limit`, `hints`,
    `enclose` and `digits` are as in `solve`.

    >>> linprog([1, 1], A_eq=[[1, 1]], b_eq=[3]).x
    array([Fraction(3, 2), Fraction(3, 2)], dtype=object)
    """
    deadline, as_floats = earliest_deadline(time_limit, options), wants_floats(dtype)
    require_continuous(integrality)
    screen_options(options)
    try:
        with deadline.converting():
            problem = from_linprog(c, A_ub, b_ub, A_eq, b_eq, bounds, floats=floats)
    except TimeLimitError:
        return LinprogResult(Solution(Problem([], floats=floats), None), as_floats)
    warn_of_huge_limits(problem, _LINPROG_LIMITS)
    asked = SolveOptions(hints=hints, repair=repair, enclose=enclose, digits=digits)
    solution = solve_problem(problem, asked, deadline)
    return LinprogResult(solution, as_floats)


def solve_qp(
    P: Any,
    q: Any,
    G: Any = None,
    h: Any = None,
    A: Any = None,
    b: Any = None,
    lb: Any = None,
    ub: Any = None,
    solver: object = None,
    initvals: object = None,
    verbose: object = None,
    *,
    dtype: type = Fraction,
    floats: Floats = "decimal",
    repair: Any = None,
    time_limit: TimeLimit = None,
    hints: bool = True,
    enclose: bool = False,
    digits: int | None = None,
    **settings: Any,
) -> Any:
    """Minimise xPx/2 + qx with Gx ≤ h, Ax = b and lb ≤ x ≤ ub, and take the least-norm optimum.

    The arguments are qpsolvers', and `solver`, `initvals`, `verbose` and any solver's `settings`
    are ignored, but for a time limit. The other keywords are as in `linprog`.

    Returns x, or None if there is proved to be no optimum, with a warning if rounding would explain
    that. At a time limit it raises TimeLimitError.

    >>> solve_qp([[3]], [-1])
    array([Fraction(1, 3)], dtype=object)
    """
    deadline, as_floats = earliest_deadline(time_limit, settings), wants_floats(dtype)
    screen_keywords(settings)
    with deadline.converting():
        problem = from_qpsolvers(P, q, G, h, A, b, lb, ub, floats=floats)
    warn_of_huge_limits(problem, _QPSOLVERS_LIMITS)
    asked = SolveOptions(hints=hints, repair=repair, enclose=enclose, digits=digits)
    solution = solve_problem(problem, asked, deadline)
    return _optimum(solution, deadline, as_floats)


def solve_ls(
    R: Any,
    s: Any,
    G: Any = None,
    h: Any = None,
    A: Any = None,
    b: Any = None,
    lb: Any = None,
    ub: Any = None,
    W: Any = None,
    solver: object = None,
    initvals: object = None,
    verbose: object = None,
    sparse_conversion: object = None,
    *,
    dtype: type = Fraction,
    floats: Floats = "decimal",
    repair: Any = None,
    time_limit: TimeLimit = None,
    hints: bool = True,
    enclose: bool = False,
    digits: int | None = None,
    **settings: Any,
) -> Any:
    """Minimise (Rx − s)ᵀW(Rx − s) under the constraints of `solve_qp`, with nothing rounded.

    The arguments are qpsolvers', and all else is as in `solve_qp`. W is symmetric, and by default
    the identity. With no constraint and no W, the answer is R's pseudoinverse times s.

    >>> solve_ls([[1, 2]], [1])
    array([Fraction(1, 5), Fraction(2, 5)], dtype=object)
    """
    deadline, as_floats = earliest_deadline(time_limit, settings), wants_floats(dtype)
    screen_keywords(settings)
    given = {"R": R, "s": s, "W": W, "G": G, "A": A, "lb": lb, "ub": ub}
    R, s, W, G, A, lb, ub = aligned_least_squares(given).values()
    n = width_of(R, "R")
    with deadline.converting():
        constraints = from_qpsolvers(None, [0] * n, G, h, A, b, lb, ub, floats=floats)
    warn_of_huge_limits(constraints, _QPSOLVERS_LIMITS)
    with deadline.converting():
        problem = with_least_squares(constraints, R, s, W, deadline)
    asked = SolveOptions(hints=hints, repair=repair, enclose=enclose, digits=digits)
    solution = solve_problem(problem, asked, deadline)
    x = _optimum(solution, deadline, as_floats)
    return None if x is None else x[:n]


def _optimum(solution: Solution, deadline: Deadline, as_floats: bool) -> Any:
    if solution.status == "limit":
        raise TimeLimitError(f"the time limit of {deadline.seconds:g} s was reached")
    if solution.diagnosis:
        warnings.warn(solution.diagnosis, ReflsnWarning, stacklevel=3)
    return public_vector(solution.kkt_point.x, as_floats) if solution.kkt_point else None
