"""What a solver returned, in any of the usual shapes, as a status, a point and other parts."""

import re
from collections.abc import Mapping
from numbers import Integral
from types import SimpleNamespace
from typing import Any

from reflsn.grading.result_parts import parts_in
from reflsn.testing.standalone.forms import Reply


def status_in(native: Any) -> str:
    """The claim that a solver's own status makes. A number is one of SciPy's codes."""
    if isinstance(native, bool):
        return "optimal" if native else "infeasible or unbounded"
    if isinstance(native, Integral) and not hasattr(native, "name"):
        return {0: "optimal", 2: "infeasible", 3: "unbounded"}.get(int(native), "gave up")
    text = re.sub("[^a-z]", "", str(getattr(native, "name", native)).lower())
    if re.search("almost|inaccurate|limit|sub|not|non|unsolved|unsucc|fail|error", text):
        return "gave up"
    # An infeasible dual leaves it open whether the problem itself has a feasible point.
    if re.search("dualinfeasible|infeasible.*unbounded|unbounded.*infeasible|inforunbd", text):
        return "infeasible or unbounded"
    for word in ("infeasible", "unbounded"):
        if word in text:
            return word
    return "optimal" if re.search("optim|solved|success|^ok$|^converged", text) else "gave up"


def read_result(result: Any) -> Reply:
    if result is None:
        return "infeasible or unbounded", None, "None", {}
    if isinstance(result, str):
        return status_in(result), None, result, {}
    if isinstance(result, Mapping) and ("status" in result or "x" in result):
        result = SimpleNamespace(**{str(key): value for key, value in result.items()})
    if hasattr(result, "x") or hasattr(result, "status"):
        return read_record(result)
    if isinstance(result, tuple):
        # With no point there is no objective, so this is SciPy's (status, x).
        if len(result) == 2 and result[1] is None and type(result[0]) is int and result[0] > 0:
            return status_in(result[0]), None, str(result[0]), {}
        words = [part for part in result if isinstance(part, (str, bool)) or hasattr(part, "name")]
        words = [word for word in words if not hasattr(word, "shape")]
        points = [
            part
            for part in result
            if isinstance(part, (list, tuple, Mapping)) or bool(getattr(part, "shape", None))
        ]
        if words:
            return status_in(words[0]), points[0] if points else None, str(words[0]), {}
        if points or None in result:  # Such as (objective, x).
            return read_result(points[0] if points else None)
    return "optimal", result, "", {}


def read_record(result: Any) -> Reply:
    x = getattr(result, "x", None)
    if hasattr(result, "found"):
        return read_qpsolvers(result)
    native = getattr(result, "status", getattr(result, "success", x is not None))
    message = str(getattr(result, "message", native))
    if native == 4 and "unbounded or infeasible" in message:
        return "infeasible or unbounded", None, message, {}
    return status_in(native), x, message, parts_in(result)


def read_qpsolvers(solution: Any) -> Reply:
    """`found` is false at a limit too, so only the solver's own status can claim anything."""
    x, extras = getattr(solution, "x", None), getattr(solution, "extras", {})
    native = extras.get("status", getattr(extras.get("info"), "status", None))
    status = "gave up" if native is None or isinstance(native, int) else status_in(native)
    if "exitFlag" in extras:  # ECOS
        native = extras["infostring"]
        status = {1: "infeasible", 2: "infeasible or unbounded"}.get(extras["exitFlag"], "gave up")
    if extras.get("status_val") == -1:  # SCS says "unbounded" of any infeasible dual.
        status = "infeasible or unbounded"
    if solution.found or status == "optimal":
        status = "optimal" if solution.found else "gave up"
    return status, x, "" if native is None else str(native), parts_in(solution)
