"""`read`, `solve` and `verify` for both kinds of model: a `Problem`, or a nonlinear program."""

from typing import Any, TypeAlias

from reflsn import formats
from reflsn.model.problem import Problem

Model: TypeAlias = Problem


def read(path: Any, *, relax: bool = False, infinity: Any = "1e20") -> Model:
    return formats.read(path, relax=relax, infinity=infinity)
