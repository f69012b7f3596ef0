"""Let HiGHS start on a model's file, on another core, while the exact reader is still at work.

HiGHS may read a dialect otherwise than we do. Its basis is then a poor hint, and nothing worse.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

from reflsn.exact.hints.highs import by_likely_method
from reflsn.model.deadline import Deadline
from reflsn.model.problem import Problem
from reflsn.processes.jobs import Job


class HeadStart(NamedTuple):
    """The job that runs `by_likely_method` on a file. `ending` closes it."""

    path: str
    job: Job
    ending: ExitStack


@contextmanager
def head_start(path: str, deadline: Deadline) -> Iterator[Callable[[object], None]]:
    """Start on the file. The block passes what it has read there to the function that it gets."""
    with ExitStack() as ending:
        path = os.path.abspath(path)
        job = Job(by_likely_method, path, deadline.remaining(), deadline=deadline)
        started = HeadStart(path, ending.enter_context(job), ending)

        def offer(model: object) -> None:
            if isinstance(model, Problem) and model.is_lp:
                vars(model.minimizing())["_head_start"] = started
            else:
                ending.close()

        yield offer


def take_head_start(problem: Problem) -> HeadStart | None:
    started: HeadStart | None = vars(problem).pop("_head_start", None)
    return started
