"""Hypothesis strategies for programs with a planted answer. docs/strategies.md is the guide.

Names load on first use, so that `plant` does not pay for Hypothesis, nor an LP for sympy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from reflsn.strategies.planted import Planted
from reflsn.strategies.planting.assembly import plant

if TYPE_CHECKING:
    from reflsn.strategies.drawing import (
        convex_programs,
        linear_programs,
        points,
        quadratic_programs,
    )
    from reflsn.strategies.nonlinear import PlantedProgram, nonlinear_points, nonlinear_programs

__all__ = [
    "Planted",
    "PlantedProgram",
    "convex_programs",
    "linear_programs",
    "nonlinear_points",
    "nonlinear_programs",
    "plant",
    "points",
    "quadratic_programs",
]

_NONLINEAR = ("PlantedProgram", "nonlinear_points", "nonlinear_programs")


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'reflsn.strategies' has no attribute {name!r}")
    home = "nonlinear" if name in _NONLINEAR else "drawing"
    return getattr(import_module(f"reflsn.strategies.{home}"), name)


def __dir__() -> list[str]:
    return list(__all__)
