"""Run a hint's task in a helper process, perhaps ahead of time, and log why it gives up.

A task takes a `FloatProgram` first. It returns or yields its guess, or raises `NoHintError`.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

from reflsn.exact.hints.floats import FloatProgram, NearOptimum, NoHintError, run_ahead
from reflsn.exact.hints.log import Hint
from reflsn.exact.workspace import HeadStart, Workspace
from reflsn.processes.interpreter import ChildDied
from reflsn.processes.jobs import Job

T = TypeVar("T")

# Besides giving up, a native solver may be absent, run out of memory or crash. Any other error is
# a fault in reflsn, and reaches the caller.
_EXPECTED = (NoHintError, ImportError, MemoryError, ChildDied)
# A needless head start on so small a program ends sooner than another helper would load HiGHS.
_SOON_SOLVED_NONZEROS = 10_000


def ask(
    hint: Hint, task: Callable[..., T], program: FloatProgram, *arguments: Any, work: Workspace
) -> T | None:
    """task(program, *arguments), or None if it gives up. The caller logs how good a guess is."""
    if hint in work.policy.without:
        return None
    with running(task, program, *arguments, work=work) as job:
        guess: T | None = receive(hint, job, program, work)
    return guess


def receive(hint: Hint, job: Job, program: FloatProgram, work: Workspace) -> Any:
    """The job's next guess, as a new attempt in the log, or None if it has no more."""
    work.log.begin(hint, program.matrix.height, program.matrix.width)
    work.deadline.report(f"waiting for a hint: {hint}")
    if (guess := job.result()) is None:
        work.log.end(f"gave up: {_reason(job)}")
    elif isinstance(guess, NearOptimum):
        work.duals.offer(guess.values[: program.matrix.width], guess.dual)
    return guess


def _reason(job: Job) -> str:
    if job.failure is None:
        return "it has no further estimate"
    if not isinstance(job.failure, _EXPECTED):
        raise job.failure
    return str(job.failure) or "it ran out of memory"


@contextmanager
def head_start(
    task: Callable[..., Any], make: Callable[[], FloatProgram], *arguments: Any, work: Workspace
) -> Iterator[None]:
    """Run task(make(), *arguments) on another core, for a call of `running` within the block."""
    with ExitStack() as ending:
        job = Job(run_ahead, task, make, *arguments, deadline=work.deadline)
        work.head_start = HeadStart(task, ending.enter_context(job), ending)
        try:
            yield
        finally:
            work.head_start = None


@contextmanager
def running(
    task: Callable[..., Any], program: FloatProgram, *arguments: Any, work: Workspace
) -> Iterator[Job]:
    """A job for the task: that of a head start if it has the very same program, or a new one.

    So a head start saves time, and cannot change the guess.
    """
    early = work.head_start if work.head_start and work.head_start.task is task else None
    if early:
        work.head_start = None
        wanted = program.fingerprint()
        found = receive(Hint.HEAD_START, early.job, program, work)
        if found == wanted:
            work.log.end("began the next hint ahead of time", succeeded=True)
            with early.ending:
                yield early.job
            return
        if found is not None:
            work.log.end("began on other numbers, so the next hint starts again")
        if len(program.matrix.values) < _SOON_SOLVED_NONZEROS:
            early.ending.close()
    with Job(task, program, *arguments, deadline=work.deadline) as job:
        if early:
            early.ending.close()
        yield job
