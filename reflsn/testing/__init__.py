"""Test a solver against exact answers. docs/testing.md is the guide."""

from reflsn.grading.answer import Answer
from reflsn.testing.assertions import assert_least_norm, assert_optimal, check_solver
from reflsn.testing.hunting.findings import Finding, Hunt
from reflsn.testing.hunting.search import hunt
from reflsn.testing.solvers.catalogue import Adapter, adapter, adapters

__all__ = [
    "Adapter",
    "Answer",
    "Finding",
    "Hunt",
    "adapter",
    "adapters",
    "assert_least_norm",
    "assert_optimal",
    "check_solver",
    "hunt",
]
