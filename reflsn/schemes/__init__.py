"""Projected SOR and the schemes of Theorems 3.7 and 3.8. docs/schemes.md is the guide."""

from reflsn.schemes.driver import iterate
from reflsn.schemes.limits import MissedTargetError
from reflsn.schemes.one_epsilon import Sweep, sor, sor_sweeps
from reflsn.schemes.own_solver import Subproblem
from reflsn.schemes.reference import Reference
from reflsn.schemes.results import Run, Step
from reflsn.schemes.schedules import Linear, Superlinear
from reflsn.schemes.scheme import scheme_steps
from reflsn.schemes.solvable import UnsolvableError
from reflsn.schemes.trace import TraceGrade, grade_trace

__all__ = [
    "Linear",
    "MissedTargetError",
    "Reference",
    "Run",
    "Step",
    "Subproblem",
    "Superlinear",
    "Sweep",
    "TraceGrade",
    "UnsolvableError",
    "grade_trace",
    "iterate",
    "scheme_steps",
    "sor",
    "sor_sweeps",
]
