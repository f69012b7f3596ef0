"""What runs on a worker: one task, from plain inputs to an outcome, whatever goes wrong."""

import platform
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from importlib import metadata
from typing import Any

from reflsn import __version__
from reflsn.model.deadline import Deadline
from reflsn.model.errors import ReflsnError, TimeLimitError
from reflsn.processes import memory
from reflsn.studies import results
from reflsn.studies.plan import Task
from reflsn.studies.results import RunResult
from reflsn.studies.runs.reference import Bench, run_constants, run_solve
from reflsn.studies.runs.scheme_runs import run_convergence, run_precision
from reflsn.studies.runs.solver_runs import run_solver
from reflsn.studies.runs.tightness import run_tightness
from reflsn.studies.settings import Settings
from reflsn.testing.answer import describe

_PACKAGES = ("gmpy2", "python-flint", "numpy", "scipy", "highspy", "piqp", "numba", "qpsolvers")
_RUNS: dict[str, Callable[..., RunResult]] = {
    "solve": run_solve,
    "constants": run_constants,
    "precision": run_precision,
    "convergence": run_convergence,
    "tightness": run_tightness,
    "solvers": run_solver,
}


def perform(task: Task, settings: Settings, known: dict[str, Any], seconds: float) -> RunResult:
    """The clock starts here, so that a wait in the queue does not count."""
    bench = Bench(task.model.problem, settings, known, Deadline(seconds))
    try:
        outcome = _RUNS[task.part](bench, **task.parameters)
    except TimeLimitError as error:
        outcome = RunResult(results.TIMED_OUT, str(error))
    except Exception as error:
        outcome = failure(error)
    limit = seconds if outcome.status == results.TIMED_OUT else None
    return replace(outcome, versions=versions(), time_limit=limit)


def failure(error: BaseException) -> RunResult:
    if memory.ran_out(error):
        return RunResult(results.FAILED, memory.RAN_OUT)
    return RunResult(
        results.FAILED, str(error) if isinstance(error, ReflsnError) else describe(error)
    )


@cache
def versions() -> dict[str, str]:
    """Of this process, which on a cluster need not be those of the one that started the study."""
    found = {"reflsn": __version__, "python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    return found
