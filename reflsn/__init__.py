"""The exact reference for linear and convex quadratic programs.

Names load on first use, so that a small solve does not pay for the whole package.
"""

from typing import TYPE_CHECKING

from reflsn.model.lazy import lazy_names

__version__ = "0.1.0"

if TYPE_CHECKING:
    from reflsn.api.drop_in import linprog, solve_ls, solve_qp
    from reflsn.api.gram import gram
    from reflsn.api.models import read, solve, write
    from reflsn.api.paths import path
    from reflsn.api.ranging import ranges
    from reflsn.api.verification import verify
    from reflsn.certificates.repair import Repair
    from reflsn.exact.analysis.path import PerturbationPath
    from reflsn.exact.analysis.ranges import Ranges
    from reflsn.exact.solution import Solution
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
    "PerturbationPath",
    "Problem",
    "Ranges",
    "ReflsnError",
    "ReflsnWarning",
    "Repair",
    "Solution",
    "TimeLimitError",
    "check",
    "gram",
    "linprog",
    "path",
    "ranges",
    "read",
    "solve",
    "solve_ls",
    "solve_qp",
    "verify",
    "write",
]

_HOMES = {
    "PerturbationPath": "exact.analysis.path",
    "Problem": "model.problem",
    "Ranges": "exact.analysis.ranges",
    "Repair": "certificates.repair",
    "Solution": "exact.solution",
    "check": "grading",
    "gram": "api.gram",
    "linprog": "api.drop_in",
    "path": "api.paths",
    "ranges": "api.ranging",
    "read": "api.models",
    "solve": "api.models",
    "solve_ls": "api.drop_in",
    "solve_qp": "api.drop_in",
    "verify": "api.verification",
    "write": "api.models",
}
_PUBLIC_MODULES = (
    "bounds",
    "grading",
    "modelling",
    "nonlinear",
    "schemes",
    "strategies",
    "studies",
    "testing",
)


__getattr__ = lazy_names(
    __name__,
    dict.fromkeys(__all__, "model.errors") | _HOMES | {name: name for name in _PUBLIC_MODULES},
)


def __dir__() -> list[str]:
    return [*__all__, *_PUBLIC_MODULES]
