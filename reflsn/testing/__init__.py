"""Test a solver against exact answers. docs/testing.md is the guide."""

from reflsn.grading.answer import Answer
from reflsn.testing.assertions import assert_least_norm, assert_optimal, check_solver
from reflsn.testing.edits.machine import edit_machine
from reflsn.testing.hunting.findings import Finding, Hunt
from reflsn.testing.hunting.own_model import Shrunk, shrink
from reflsn.testing.hunting.search import hunt
from reflsn.testing.replaying import assert_fixed, replay
from reflsn.testing.solvers.catalogue import Adapter, adapter, adapters

__all__ = [
    "Adapter",
    "Answer",
    "Finding",
    "Hunt",
    "Shrunk",
    "adapter",
    "adapters",
    "assert_fixed",
    "assert_least_norm",
    "assert_optimal",
    "check_solver",
    "edit_machine",
    "hunt",
    "replay",
    "shrink",
]
