"""Let HiGHS start on a model's file, on another core, while the exact reader is still at work.

HiGHS may read a dialect otherwise than we do. Its basis is then a poor hint, and nothing worse.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

from reflsn.exact.hints.highs import by_likely_method
from reflsn.exact.workspace import Workspace
from reflsn.model.problem import Problem
from reflsn.processes.jobs import Job


class HeadStart(NamedTuple):
    """The job that runs `by_likely_method` on a file. `ending` closes it."""

    path: str
    job: Job
    ending: ExitStack


@contextmanager
def head_start(path: str, work: Workspace) -> Iterator[Callable[[object], None]]:
    """Start on the file. The block passes what it has read there to the function that it gets."""
    with ExitStack() as ending:
        path = os.path.abspath(path)
        job = Job(by_likely_method, path, work.deadline.remaining(), deadline=work.deadline)
        started = HeadStart(path, ending.enter_context(job), ending)

        def offer(model: object) -> None:
            if isinstance(model, Problem) and model.is_lp:
                work.head_start = model.minimizing(), started
            else:
                ending.close()

        yield offer


def take_head_start(problem: Problem, work: Workspace) -> HeadStart | None:
    if work.head_start is None or work.head_start[0] is not problem:
        return None
    (_, started), work.head_start = work.head_start, None
    return started
