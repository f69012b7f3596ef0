"""What `check` is given as an answer, as a point, its duals and the status that it claims."""

import os
from collections.abc import Mapping
from types import MappingProxyType, SimpleNamespace
from typing import Any, NamedTuple, get_args

from reflsn.certificates.proof import Proof
from reflsn.grading.answer import Parts, plain_model
from reflsn.grading.figures import ClaimedStatus
from reflsn.grading.inputs import UnusableAnswerError
from reflsn.grading.result_parts import in_model_rows, parts_in
from reflsn.model.arrays import is_scalar
from reflsn.model.errors import InputError
from reflsn.model.numbers import parse_number
from reflsn.model.problem import Problem

# reflsn's own statuses that claim an optimum: of a nonlinear solve, and of a run of a scheme.
_PROVED = ("enclosed", "bracketed", "proved")
_LINPROG_CODES = (0, 2, 3)


class Stated(NamedTuple):
    x: Any
    dual: Any
    status: Any
    parts: Mapping[str, Any] = MappingProxyType({})
    """The rest of the answer, as `parts_in` gives it."""


def is_path(answer: object) -> bool:
    """A string is the path of a solution file, unless it spells the value of a lone variable."""
    if not isinstance(answer, str):
        return isinstance(answer, os.PathLike)
    return not _is_number(answer) or os.path.isfile(answer)


def _is_number(text: str) -> bool:
    try:
        parse_number(text.strip())
    except InputError:
        return False
    return True


def stated(model: Any, answer: Any, dual: Any, status: Any) -> Stated:
    """Open a result that has `x` and `status`, such as a Solution, a Run, an Answer or SciPy's.

    A `dual` or a `status` that is given beside it takes the place of its own.
    """
    if isinstance(answer, Mapping) and not hasattr(answer, "status") and _is_record(answer):
        answer = SimpleNamespace(**{"x": None, **{str(key): answer[key] for key in answer}})
    # A pandas vector has an attribute for each label, and may have the labels x and status.
    if hasattr(answer, "to_numpy") or not (hasattr(answer, "x") and hasattr(answer, "status")):
        return Stated(answer, dual, status)
    status = _claim_of(answer) if status is None else status
    if answer.x is None and status in (None, "optimal"):
        raise UnusableAnswerError(
            f"the answer has the status {answer.status!r} and no point, so it claims nothing."
        )
    parts = _parts_of(model, answer)
    if dual is not None:  # The answer's reduced costs go with its own duals.
        parts = {name: parts[name] for name in parts.keys() - {"dual", "reduced_costs"}}
    return Stated(answer.x, dual, status, parts)


def _is_record(answer: Mapping[Any, Any]) -> bool:
    """Whether a mapping holds a whole answer, and not the values of x by name."""
    status = answer.get("status")
    if isinstance(status, str):
        return not _is_number(status)
    return (
        status is not None and "x" in answer and (answer["x"] is None or not is_scalar(answer["x"]))
    )


def _parts_of(model: Any, answer: Any) -> dict[str, Any]:
    if isinstance(answer, Parts):
        return answer.by_name()
    parts = parts_in(answer)
    if isinstance(proof := getattr(answer, "proof", None), Proof):
        parts |= {"ray": proof.ray or None, "farkas": proof.farkas or None}
    if hasattr(answer, "solver_dual"):  # A planted program's `dual` is that of a minimisation.
        parts["dual"] = answer.solver_dual
    if parts.get("split"):
        return (
            in_model_rows(parts, plain_model(model, exact=True))
            if isinstance(model, Problem)
            else {}
        )
    return parts


def _claim_of(result: Any) -> str | int | None:
    """None for a status such as a time limit, under which the point is graded all the same."""
    if isinstance(result.status, str):
        word = "optimal" if result.status in _PROVED else result.status.lower().replace("_", " ")
        return word if word in get_args(ClaimedStatus) else None
    # SciPy's other solvers give other meanings to the codes of linprog.
    is_linprog = isinstance(result, SimpleNamespace) or (
        isinstance(result, Mapping) and "slack" in result
    )
    return int(result.status) if is_linprog and result.status in _LINPROG_CODES else None
