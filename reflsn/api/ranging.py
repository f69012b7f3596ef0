"""`ranges` for a `Problem` or a package's model."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from reflsn.api.progress import deadline_with_progress
from reflsn.exact.analysis.range_jobs import find_ranges
from reflsn.exact.analysis.ranges import Ranges
from reflsn.exact.analysis.ranging import Finding, Wanted
from reflsn.exact.solution import norm_columns
from reflsn.exact.workspace import Workspace
from reflsn.model.deadline import TimeLimit
from reflsn.model.errors import InputError, LimitError
from reflsn.model.numbers import quoted
from reflsn.model.options import one_of, whole_number
from reflsn.model.problem import Problem
from reflsn.modelling import package_of


def ranges(
    problem: Any,
    *,
    columns: Iterable[Any] | None = None,
    rows: Iterable[Any] | None = None,
    sensitivity: bool = False,
    jobs: int = 1,
    time_limit: TimeLimit = None,
    hints: bool = True,
    progress: bool = False,
) -> Ranges:
    """Each column's range over all optima, and each row's over all optimal duals, exactly.

    `columns` and `rows` list names, or a package's own variables and constraints. If either is
    given, just those that they list are ranged. `sensitivity=True` adds, for an LP, how far each
    cost and each row's limits may move. docs/duals.md defines the four kinds of range.

    `jobs` is the number of processes. After `time_limit` seconds the status is "limit", and the
    result has the ranges that were finished. `hints` and `progress` are as for `solve`.

    >>> ranges(Problem([1, 1], [[1, 1]], row_lo=3)).columns["x1"].value
    (Fraction(0, 1), Fraction(3, 1))
    """
    one_of(sensitivity, "sensitivity", (True, False))
    jobs = whole_number(jobs, "jobs", 1)
    result: Callable[[str, Wanted, list[Finding]], Ranges]
    own_columns = None
    with deadline_with_progress(time_limit, progress) as deadline:
        if package_of(problem) is None:
            wanted = wanted_of(problem, columns, rows, sensitivity)
            result = partial(Ranges.of, problem)
        else:
            from reflsn.modelling.conversion import convert
            from reflsn.modelling.ranges import model_ranges, own_names

            try:
                with deadline.converting():
                    conversion = convert(problem)
            except LimitError:
                return Ranges.of(Problem([]), "limit", Wanted((), (), sensitivity), [])
            problem, result = conversion.problem, partial(model_ranges, conversion)
            _require_lp_or_qp(problem)
            wanted = wanted_of(problem, *own_names(conversion, columns, rows), sensitivity)
            own_columns = norm_columns(problem, conversion.norm_over(None))
        found: list[Finding] = []
        work = Workspace(deadline, hints=hints)
        try:
            status = find_ranges(problem, wanted, jobs, work, found, own_columns)
        except LimitError:
            status = "limit"
    return result(status, wanted, found)


def wanted_of(problem: Any, columns: Any, rows: Any, sensitivity: bool) -> Wanted:
    """The arguments of `ranges`, checked."""
    _require_lp_or_qp(problem)
    if columns is None and rows is None:
        return Wanted(range(problem.n), range(problem.m), sensitivity)
    return Wanted(
        _positions(columns, "column", problem.column_names),
        _positions(rows, "row", problem.row_names),
        sensitivity,
    )


def _require_lp_or_qp(problem: object) -> None:
    if not isinstance(problem, Problem):
        from reflsn.api.models import as_program

        as_program(problem)
        raise InputError("the model is nonlinear, and ranges are for LPs and QPs.")


def _positions(given: Any, kind: str, names: Sequence[str]) -> list[int]:
    if given is None:
        return []
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"{kind}s is {quoted(given)}. Give a list of the names of {kind}s.")
    position, listed = {name: k for k, name in enumerate(names)}, list(given)
    for name in listed:
        if not isinstance(name, str) or name not in position:
            raise InputError(f"`{kind}s=` has {quoted(name)}, which names no {kind} of the model.")
    return [position[name] for name in dict.fromkeys(listed)]
