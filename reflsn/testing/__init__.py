"""Test a solver against exact answers. docs/testing.md is the guide."""

from reflsn.testing.answer import Answer
from reflsn.testing.assertions import assert_least_norm, assert_optimal, check_solver
from reflsn.testing.catalogue import Adapter, adapter, adapters
from reflsn.testing.findings import Finding, Hunt
from reflsn.testing.search import hunt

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
