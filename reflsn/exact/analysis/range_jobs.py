"""Find a model's ranges in this process or in several, with progress and a time limit."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, closing
from copy import copy
from functools import partial
from queue import SimpleQueue
from threading import Event

from reflsn.certificates.proof import Proof
from reflsn.exact.analysis.ranging import Finding, Wanted, findings
from reflsn.exact.solver import prove
from reflsn.exact.workspace import Workspace
from reflsn.model.deadline import Deadline
from reflsn.model.errors import InputError, LimitError
from reflsn.model.problem import Problem

# Neighbours in a model often share an optimal basis, so each process gets them in runs this long.
_RUN = 16


def find_ranges(
    problem: Problem,
    wanted: Wanted,
    jobs: int,
    work: Workspace,
    found: list[Finding],
    norm_over: tuple[int, ...] | None = None,
) -> str:
    """Solve the model, add each range to `found` as it is proved, and return the model's status.

    So the caller keeps the finished ranges at a time limit or an interrupt. The range of a cost is
    about one optimum: that of least norm in the columns `norm_over`.
    """
    if wanted.sensitivity and not problem.is_lp:
        raise InputError("`sensitivity=True` needs an LP, and this model is a QP. Leave it out.")
    proof, deadline = prove(problem, work, norm_over=norm_over), work.deadline
    if proof.status != "optimal":
        return proof.status
    if len(shares := _shares(wanted, jobs)) > 1:
        source = _from_children(problem, proof, shares, work)
    else:
        # The stages of the many small LPs would hide the count of ranges.
        quiet = copy(work)
        quiet.deadline = deadline.reporting_to(None)
        source = findings(problem, proof, wanted, quiet)
    with closing(source):
        while len(found) < wanted.total:
            deadline.report(f"{len(found):,} of {wanted.total:,} ranges")
            found.append(next(source))
    return proof.status


def _shares(wanted: Wanted, jobs: int) -> list[Wanted]:
    """The work of each process. A small model has too little for all of them."""
    count = min(jobs, -(-max(len(wanted.columns), len(wanted.rows)) // _RUN))

    def share(lines: Sequence[int], job: int) -> list[int]:
        return [line for k, line in enumerate(lines) if k // _RUN % count == job]

    return [
        wanted._replace(columns=share(wanted.columns, job), rows=share(wanted.rows, job))
        for job in range(count)
    ]


def _from_children(
    problem: Problem, proof: Proof, shares: Sequence[Wanted], work: Workspace
) -> Generator[Finding, None, None]:
    from reflsn.processes.interpreter import ChildDied
    from reflsn.processes.jobs import Job
    from reflsn.processes.threads import start_thread, wait_for

    deadline = work.deadline
    arrivals: SimpleQueue[Finding | Exception] = SimpleQueue()
    ending = Event()

    def relay(job: Job) -> None:
        try:
            for finding in job:
                if ending.is_set():  # A job that is left early sends no word of its end.
                    return
                arrivals.put(finding)
            if job.failure:
                arrivals.put(job.failure)
        except Exception as error:
            arrivals.put(error)

    with ExitStack() as threads, ExitStack() as running:
        for share in shares:
            task = (_in_child, problem, proof, share, deadline.remaining(), work.hints)
            job = running.enter_context(Job(*task, deadline=deadline))
            threads.callback(start_thread(partial(relay, job)).join)
            running.callback(ending.set)
        while not isinstance(arrival := wait_for(arrivals, deadline), Exception):
            yield arrival
        if isinstance(arrival, ChildDied):
            raise LimitError("a process of `jobs=` died, perhaps for lack of memory") from arrival
        raise arrival


def _in_child(
    problem: Problem, proof: Proof, share: Wanted, seconds: float, hints: bool
) -> Iterator[Finding]:
    return findings(problem, proof, share, Workspace(Deadline(seconds), hints=hints))
