"""Solve a package's model with all the work inside the time limit, from reading it onwards."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NoReturn, TypeVar

from reflsn.exact.options import SolveOptions
from reflsn.exact.solution import Solution
from reflsn.exact.workspace import Workspace
from reflsn.model.deadline import Deadline
from reflsn.model.errors import InputError, TimeLimitError
from reflsn.model.problem import Problem
from reflsn.modelling.conversion import convert, describe
from reflsn.modelling.solving import (
    FloatAnswer,
    ModelEnclosure,
    ModelSolution,
    solve_converted,
    solve_in_floats,
)
from reflsn.modelling.statement import Statement

S = TypeVar("S", bound=Statement)


@dataclass(frozen=True, repr=False)
class UnreadSolution(Solution):
    """The status "limit", where time ran out before the model was converted."""

    __iter__ = None

    def __getitem__(self, key: Any) -> NoReturn:
        raise InputError(f"{describe(key)} has no value, as the status is 'limit'.")


def solve_in_time(
    model: Any, options: SolveOptions, deadline: Deadline
) -> Solution | ModelEnclosure:
    """`reflsn.solve` for a package's model."""
    try:
        with deadline.converting():
            conversion = convert(model)
    except TimeLimitError:
        return UnreadSolution(Problem([]), None)
    answer = solve_converted(conversion, options, deadline)
    if not isinstance(answer, ModelSolution) or deadline.seconds == math.inf:
        return answer
    found = None
    # At the limit the answer is still proved, and only its conflict is lost.
    with suppress(TimeLimitError), deadline.converting():
        found = answer.find_conflict(Workspace(deadline, hints=options.hints))
    return replace(answer, users_conflict=found, defers_conflict=False)


def read_and_solve(
    read: Callable[[], S], options: Mapping[str, Any], where: str
) -> tuple[S | None, FloatAnswer]:
    """For a package's solver interface. There is no statement if time ran out in `read`."""
    deadline = Deadline.of(options.get("time_limit"))
    with deadline.converting():
        try:
            statement = read()
        except TimeLimitError:
            return None, FloatAnswer("limit", "the time limit was reached")
        return statement, solve_in_floats(statement, {**options, "time_limit": deadline}, where)
