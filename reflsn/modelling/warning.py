"""Warnings that point at the user's own line."""

import inspect
import warnings

from reflsn.model.errors import ReflsnWarning

_LIBRARIES = ("reflsn", "cvxpy", "pyomo", "pulp")


def warn_user(message: str) -> None:
    """The depth of the call varies, since a package may call reflsn as its solver."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _LIBRARIES:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ReflsnWarning, stacklevel=level)
