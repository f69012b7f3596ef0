"""Assertions for a test suite. Each failure explains itself."""

from typing import Any

from reflsn.grading import Claim, Grade, check
from reflsn.grading.inputs import UnusableAnswerError
from reflsn.grading.text import report_lines
from reflsn.model.deadline import TimeLimit
from reflsn.model.errors import TimeLimitError
from reflsn.modelling import package_of
from reflsn.testing.hunting.findings import Hunt
from reflsn.testing.hunting.search import hunt
from reflsn.testing.solvers.subjects import Solver


def assert_optimal(
    problem: Any,
    x: Any = None,
    *,
    status: str | int | None = None,
    tol: Any = "1e-6",
    time_limit: TimeLimit = None,
    tolerance: Any = None,
) -> Grade:
    """Assert that x is `optimal` at `tol`, or that `status` is right that there is no optimum.

    Any optimum passes. x is anything that `reflsn.check` takes. An x of None with no status claims
    "infeasible or unbounded", except that a model of CVXPY, Pyomo, PuLP or COBRApy is then judged
    by what its last solve left in it. `tolerance` is another name for `tol`.

    >>> from reflsn import Problem
    >>> assert_optimal(Problem([1], lo=2), [2.5])  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    AssertionError: x is not optimal at tol 1e-06: its objective is 0.5 worse than optimal
    ...
    """
    __tracebackhide__ = True
    tol = tol if tolerance is None else tolerance
    return _assert("optimal", problem, x, status, tol, time_limit)


def assert_least_norm(
    problem: Any,
    x: Any = None,
    *,
    status: str | int | None = None,
    tol: Any = "1e-6",
    time_limit: TimeLimit = None,
    tolerance: Any = None,
) -> Grade:
    """Like `assert_optimal`, but x must be within `tol` of the optimum of least 2-norm."""
    __tracebackhide__ = True
    tol = tol if tolerance is None else tolerance
    return _assert("least-norm", problem, x, status, tol, time_limit)


def check_solver(solve_fn: Solver, *, examples: int = 200, **options: Any) -> Hunt:
    """Assert that `solve_fn` is right on a hunt's problems. A failure shows a shrunk one.

    It takes the keywords of `hunt`, and stops at the first finding unless `first=False`.
    """
    __tracebackhide__ = True
    result = hunt(solve_fn, examples=examples, **{"first": True, **options})
    if result.findings:
        raise AssertionError(str(result))
    if result.stopped:
        raise TimeLimitError(f"the time limit was reached after {result.examples:,} problems")
    return result


def _assert(
    claim: Claim, model: Any, x: Any, status: Any, tol: Any, time_limit: TimeLimit
) -> Grade:
    __tracebackhide__ = True
    if x is None and status is None and package_of(model) is None:
        status = "infeasible or unbounded"
    try:
        grade = check(model, x, status=status, tol=tol, paper_bounds=False, time_limit=time_limit)
    except UnusableAnswerError as error:
        raise AssertionError(f"the answer cannot be {claim}: {error}") from None
    if not grade.passes(claim):
        raise AssertionError("\n".join(report_lines(grade, claim)).removeprefix("FAIL: "))
    return grade
