"""The arguments of `check`, checked and made exact."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, cast, get_args

from reflsn.grading.figures import ClaimedStatus
from reflsn.model.errors import InputError
from reflsn.model.numbers import ZERO, Q, quoted

_SCIPY_CODES: dict[int, ClaimedStatus] = {0: "optimal", 2: "infeasible", 3: "unbounded"}


class UnusableAnswerError(InputError):
    """x is missing, has the wrong length, or holds something that is no finite number."""


@dataclass(frozen=True)
class Submission:
    """An answer to grade. `x` is None when it claims that there is no optimum.

    `norm_over` lists the columns in which distances are measured, where that is not all of them.
    For a package's model, the errors are what the rows and the objective lack of the user's own
    values at x, since a conversion may rest on bounds that x misses.
    """

    x: Sequence[Q] | None
    dual: Sequence[Q] | None
    status: ClaimedStatus | None
    tol: Q
    norm_over: tuple[int, ...] | None = None
    row_errors: Mapping[int, Q] = field(default_factory=dict)
    objective_error: Q = ZERO


def claimed_status(value: Any) -> ClaimedStatus | None:
    """A status in words, or one of the codes of scipy.optimize.linprog."""
    if value is None:
        return None
    if isinstance(value, str) and value.lower() in get_args(ClaimedStatus):
        return cast(ClaimedStatus, value.lower())
    if isinstance(value, Integral) and not isinstance(value, bool) and int(value) in _SCIPY_CODES:
        return _SCIPY_CODES[int(value)]
    words = ", ".join(map(repr, get_args(ClaimedStatus)))
    raise InputError(f"status is {quoted(value)}. Give one of {words}, or None for no claim.")
