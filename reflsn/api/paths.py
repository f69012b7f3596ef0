"""`path` for a `Problem` or a package's model."""

from typing import Any

from reflsn.api.models import Path, as_program
from reflsn.api.progress import deadline_with_progress
from reflsn.exact.analysis.path import PerturbationPath, find_path
from reflsn.exact.solution import Solution
from reflsn.exact.workspace import Workspace
from reflsn.model.deadline import TimeLimit
from reflsn.model.errors import InputError, TimeLimitError
from reflsn.model.problem import Problem
from reflsn.modelling import package_of


def path(
    problem: Any,
    *,
    plot: Path | None = None,
    run: Any = None,
    time_limit: TimeLimit = None,
    hints: bool = True,
    progress: bool = False,
) -> PerturbationPath:
    """All of x̄(ε), which minimises cx + ε‖x‖²/2 over an LP's feasible set, exactly and checked.

    c is negated when maximising. This is (3.3) of the paper, in the user's own columns. After
    `time_limit` seconds the status is "limit". `hints` and `progress` are as for `solve`.
    `plot` names a file to draw the path in, beside the iterates of a scheme's `run` if given.

    >>> found = path(Problem([-1], hi=2))
    >>> found.epsilon_bar, found.at(3)
    (Fraction(1, 2), (Fraction(1, 3),))
    """
    if plot is None and run is not None:
        raise InputError("`run=` adds to a plot. Give `plot=` too.")
    with deadline_with_progress(time_limit, progress) as deadline:
        lp = Problem([])
        try:
            with deadline.converting():
                lp = as_lp(problem)
            found = find_path(lp, Workspace(deadline, hints=hints))
        except TimeLimitError:
            return PerturbationPath(Solution(lp, None))
    if plot is not None and found.points:
        found.plot(plot, run)
    return found


def as_lp(model: Any) -> Problem:
    """The model as an LP in its own columns, or an error that says why it has no path."""
    helpers = 0
    if package_of(model) is not None:
        from reflsn.modelling.conversion import convert

        conversion = convert(model)
        model = conversion.problem
        helpers = len(model.column_names) - conversion.own_columns
    if not isinstance(model, Problem):
        as_program(model)
        raise InputError("the model is nonlinear, and a path is for LPs.")
    if not model.is_lp:
        raise InputError("the model is a QP, and a path is for LPs.")
    if helpers:
        raise InputError(
            "the model needs helper columns, as for abs, and the path's norm would count them. "
            "State it with variables of your own."
        )
    return model
