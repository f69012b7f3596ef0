"""The exact reference for linear and convex quadratic programs.

Names load on first use, so that a small solve does not pay for the whole package.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from reflsn.api.drop_in import linprog, solve_qp
    from reflsn.api.models import read, solve, verify
    from reflsn.exact.solution import Solution
    from reflsn.formats import write
    from reflsn.grading import check
    from reflsn.model.errors import (
        CertificateError,
        InputError,
        LimitError,
        MissingExtraError,
        NotConvexError,
        ReflsnError,
        ReflsnWarning,
        TimeLimitError,
    )
    from reflsn.model.problem import Problem

__all__ = [
    "CertificateError",
    "InputError",
    "LimitError",
    "MissingExtraError",
    "NotConvexError",
    "Problem",
    "ReflsnError",
    "ReflsnWarning",
    "Solution",
    "TimeLimitError",
    "check",
    "linprog",
    "read",
    "solve",
    "solve_qp",
    "verify",
    "write",
]

_HOMES = {
    "Problem": "model.problem",
    "Solution": "exact.solution",
    "check": "grading",
    "linprog": "api.drop_in",
    "read": "api.models",
    "solve": "api.models",
    "solve_qp": "api.drop_in",
    "verify": "api.models",
    "write": "formats",
}
_PUBLIC_MODULES = ("bounds", "grading", "nonlinear", "schemes", "strategies", "studies", "testing")


def __getattr__(name: str) -> object:
    if name in _PUBLIC_MODULES:
        return import_module(f"reflsn.{name}")
    if name not in __all__:
        raise AttributeError(f"module 'reflsn' has no attribute {name!r}")
    value = getattr(import_module(f"reflsn.{_HOMES.get(name, 'model.errors')}"), name)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return [*__all__, *_PUBLIC_MODULES]
