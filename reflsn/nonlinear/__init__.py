"""Convex programs given as expressions, enclosed to any number of digits.

docs/nonlinear.md is the guide. Names load on first use, so that `verify` loads no solver.
"""

from typing import TYPE_CHECKING

from reflsn.model.lazy import lazy_names

if TYPE_CHECKING:
    from reflsn.nonlinear.at_point import PointBounds, bounds_at
    from reflsn.nonlinear.enclosure import Bracket, Enclosure, Infeasibility, verify
    from reflsn.nonlinear.errors import NoValueError, UndecidedError
    from reflsn.nonlinear.program import Program
    from reflsn.nonlinear.search.solver import solve
    from reflsn.nonlinear.values import Interval, Values, enclose_values

_HOMES = {
    "Bracket": "enclosure",
    "Enclosure": "enclosure",
    "Infeasibility": "enclosure",
    "Interval": "values",
    "NoValueError": "errors",
    "PointBounds": "at_point",
    "Program": "program",
    "UndecidedError": "errors",
    "Values": "values",
    "bounds_at": "at_point",
    "enclose_values": "values",
    "solve": "search.solver",
    "verify": "enclosure",
}
__all__ = [
    "Bracket",
    "Enclosure",
    "Infeasibility",
    "Interval",
    "NoValueError",
    "PointBounds",
    "Program",
    "UndecidedError",
    "Values",
    "bounds_at",
    "enclose_values",
    "solve",
    "verify",
]


__getattr__ = lazy_names(__name__, _HOMES)


def __dir__() -> list[str]:
    return list(__all__)
