"""Hypothesis strategies for programs with a planted answer. docs/strategies.md is the guide.

Names load on first use, so that `plant` does not pay for Hypothesis, nor an LP for sympy.
"""

from typing import TYPE_CHECKING

from reflsn.model.lazy import lazy_names
from reflsn.strategies.planted import Planted
from reflsn.strategies.planting.assembly import plant

if TYPE_CHECKING:
    from reflsn.strategies.drawing import (
        convex_programs,
        family_programs,
        linear_programs,
        points,
        quadratic_programs,
    )
    from reflsn.strategies.families.catalogue import list_families
    from reflsn.strategies.nonlinear import PlantedProgram, nonlinear_points, nonlinear_programs

__all__ = [
    "Planted",
    "PlantedProgram",
    "convex_programs",
    "family_programs",
    "linear_programs",
    "list_families",
    "nonlinear_points",
    "nonlinear_programs",
    "plant",
    "points",
    "quadratic_programs",
]

_HOMES = {
    "list_families": "families.catalogue",
    "PlantedProgram": "nonlinear",
    "convex_programs": "drawing",
    "family_programs": "drawing",
    "linear_programs": "drawing",
    "nonlinear_points": "nonlinear",
    "nonlinear_programs": "nonlinear",
    "points": "drawing",
    "quadratic_programs": "drawing",
}
__getattr__ = lazy_names(__name__, _HOMES)


def __dir__() -> list[str]:
    return list(__all__)
