"""Whether a solver takes the options that it is given. Several drop one without a word."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from reflsn.model.display import printable
from reflsn.model.errors import InputError
from reflsn.model.numbers import quoted
from reflsn.model.problem import Problem
from reflsn.testing.answer import Call
from reflsn.testing.solvers.child import LOAD_SECONDS, Child
from reflsn.testing.standalone.forms import Model, Reply

# Presolve leaves this LP alone. SciPy's older methods read their options only after presolve.
_TRIAL_LP = Problem([1, 1], [[1, 2], [3, 1]], row_lo=[2, 3])
_TRIAL_QP = _TRIAL_LP.replace(P=[[2, 1], [1, 2]])

_READ_BY_QPSOLVERS = ("initvals", "verbose")
# What cvxopt.solvers.qp reads, less show_progress, which qpsolvers overwrites.
_READ_BY_CVXOPT = (
    *("abstol", "reltol", "feastol", "maxiters"),
    *("refinement", "kktreg", "use_correction", "debug"),
)


def require_accepted(name: str, call: Call, *, takes_lp: bool, child: Child | None) -> None:
    """Try the call's options on a small problem, and name the one that the solver does not take."""
    problem, options = _TRIAL_LP if takes_lp else _TRIAL_QP, call.keywords["options"]

    def objection(tried: Mapping[str, Any]) -> str | None:
        keywords = {**call.keywords, "options": dict(tried), "function": call.function}
        trial = replace(call, function=_try_options, keywords=keywords)
        answer = child.answer(trial, problem, LOAD_SECONDS) if child else trial.answer(problem)
        return answer.detail if answer.status in ("crash", "hang") else None

    if (reason := objection(options)) is None:
        return
    if failure := objection({}):
        raise InputError(printable(f"{name} does not run here, even with no options: {failure}"))
    for key, value in options.items():
        if own_reason := objection({key: value}):
            options, reason = {key: value}, own_reason
            break
    listed = ", ".join(f"{key}={quoted(value)}" for key, value in options.items())
    raise InputError(printable(f"{name} does not run with {listed}: {reason}"))


def _try_options(model: Model, function: Callable[..., Reply], **keywords: Any) -> Reply:
    """Run the solver, and report as a crash any sign that it has not set an option."""
    for key, value in keywords["options"].items():
        if key not in _READ_BY_QPSOLVERS and _is_dropped(keywords.get("solver"), key, value):
            return "crash", None, "it has no such option or value, and would ignore it", {}
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        status, _, native, _ = function(model, **keywords)
    for each in heard:
        if each.category.__name__ == "OptimizeWarning" and not _is_handed_on(str(each.message)):
            return (
                "crash",
                None,
                f"it would ignore that ({' '.join(str(each.message).split())})",
                {},
            )
    return "crash" if "INVALID_SETTINGS" in native else status, None, native, {}


def _is_handed_on(warning: str) -> bool:
    """SciPy says that it hands an unknown option on to HiGHS, and from version 1.15 it does.

    It then warns once more if HiGHS does not know the option either.
    """
    import scipy

    return "verbatim" in warning and tuple(map(int, scipy.__version__.split(".")[:2])) >= (1, 15)


def _is_dropped(solver: str | None, key: str, value: Any) -> bool:
    """For the solvers of qpsolvers that raise no error at an option which they do not take."""
    if solver == "cvxopt":
        return key not in _READ_BY_CVXOPT
    if solver == "highs":
        import highspy

        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        return bool(highs.setOptionValue(key, value) == highspy.HighsStatus.kError)
    if solver == "piqp":
        import piqp

        return key != "backend" and not hasattr(piqp.SparseSolver().settings, key)
    if solver == "qpalm":
        import qpalm

        return not hasattr(qpalm.Settings(), key)
    return False
