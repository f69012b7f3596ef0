"""--jobs and --scheduler, for the verbs whose work falls into independent tasks."""

import argparse
import logging
from concurrent.futures import Executor
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from reflsn.cli import common


def add_arguments(group: Any, work: str) -> None:
    """`group` is a parser, or a group of its flags. `work` says what the workers do."""
    either = group.add_mutually_exclusive_group().add_argument
    either(
        "--jobs",
        type=common.positive_int,
        metavar="N",
        help=f"{work} in N processes (default: 1)",
    )
    either("--scheduler", metavar="ADDRESS", help=f"{work} on the Dask scheduler at this address")


def executor(arguments: argparse.Namespace) -> AbstractContextManager[Executor | None]:
    """It gives None where the work is to stay in this process."""
    if arguments.scheduler is None and arguments.jobs in (None, 1):
        return nullcontext()
    from reflsn.processes.workers import Workers, cluster

    if arguments.scheduler is None:
        return Workers(arguments.jobs)
    # It logs a lost scheduler as a traceback, and the verb says so in words.
    logging.getLogger("distributed.client").disabled = True
    return cluster(arguments.scheduler)
