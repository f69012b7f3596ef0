"""Projected SOR and the schemes of Theorems 3.7 and 3.8. docs/schemes.md is the guide."""

from reflsn.schemes.conformance.trace import TraceGrade, grade_trace
from reflsn.schemes.driver import RunInterrupt, iterate
from reflsn.schemes.fixed_epsilon import Sweep, sor, sor_sweeps
from reflsn.schemes.inner.callback import Subproblem
from reflsn.schemes.limits import MissedTargetError
from reflsn.schemes.no_optimum import UnsolvableError
from reflsn.schemes.reference import Reference
from reflsn.schemes.results import Run, Step
from reflsn.schemes.schedules import Linear, Superlinear
from reflsn.schemes.scheme import scheme_steps

__all__ = [
    "Linear",
    "MissedTargetError",
    "Reference",
    "Run",
    "RunInterrupt",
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
