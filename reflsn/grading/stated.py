"""What `check` is given as an answer, as a point, its duals and the status that it claims."""

import os
from collections.abc import Mapping
from typing import Any, NamedTuple, get_args

from reflsn.grading.figures import ClaimedStatus
from reflsn.grading.inputs import UnusableAnswerError
from reflsn.model.errors import InputError
from reflsn.model.numbers import parse_number

# reflsn's own statuses that claim an optimum: of an enclosure, and of a run of a scheme.
_PROVED = ("enclosed", "proved")
_LINPROG_CODES = (0, 2, 3)


class Stated(NamedTuple):
    x: Any
    dual: Any
    status: Any


def is_path(answer: object) -> bool:
    """A string is the path of a solution file, unless it spells the value of a lone variable."""
    if not isinstance(answer, str):
        return isinstance(answer, os.PathLike)
    try:
        parse_number(answer.strip())
    except InputError:
        return True
    return os.path.isfile(answer)


def stated(answer: Any, dual: Any, status: Any) -> Stated:
    """Open a result that has `x` and `status`, such as a Solution, a Run, an Answer or SciPy's.

    A `dual` or a `status` that is given beside it takes the place of its own.
    """
    # A pandas vector has an attribute for each label, and may have the labels x and status.
    if hasattr(answer, "to_numpy") or not (hasattr(answer, "x") and hasattr(answer, "status")):
        return Stated(answer, dual, status)
    status = _claim_of(answer) if status is None else status
    if answer.x is None and status in (None, "optimal"):
        raise UnusableAnswerError(
            f"the answer has the status {answer.status!r} and no point, so it claims nothing."
        )
    return Stated(answer.x, getattr(answer, "dual", None) if dual is None else dual, status)


def _claim_of(result: Any) -> str | int | None:
    """None for a status such as a time limit, under which the point is graded all the same."""
    if isinstance(result.status, str):
        word = "optimal" if result.status in _PROVED else result.status
        return word if word in get_args(ClaimedStatus) else None
    # SciPy's other solvers give other meanings to the codes of linprog.
    is_linprog = isinstance(result, Mapping) and "slack" in result
    return int(result.status) if is_linprog and result.status in _LINPROG_CODES else None
