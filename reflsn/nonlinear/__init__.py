"""Strongly convex programs given as expressions, enclosed to any number of digits.

docs/nonlinear.md is the guide. Names load on first use, so that `verify` loads no solver.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from reflsn.nonlinear.at_point import PointBounds, bounds_at
    from reflsn.nonlinear.enclosure import Enclosure, Interval, Values, enclose_values, verify
    from reflsn.nonlinear.errors import UndecidedError
    from reflsn.nonlinear.program import Program
    from reflsn.nonlinear.search.solver import solve

_HOMES = {
    "Enclosure": "enclosure",
    "Interval": "enclosure",
    "PointBounds": "at_point",
    "Program": "program",
    "UndecidedError": "errors",
    "Values": "enclosure",
    "bounds_at": "at_point",
    "enclose_values": "enclosure",
    "solve": "search.solver",
    "verify": "enclosure",
}
__all__ = [
    "Enclosure",
    "Interval",
    "PointBounds",
    "Program",
    "UndecidedError",
    "Values",
    "bounds_at",
    "enclose_values",
    "solve",
    "verify",
]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'reflsn.nonlinear' has no attribute {name!r}")
    return getattr(import_module(f"reflsn.nonlinear.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
