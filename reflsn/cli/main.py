"""Pick the verb, run it, and turn every expected failure into a message and an exit status."""

import argparse
import io
import os
import re
import sys
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module

from reflsn import __version__
from reflsn.cli import BAD_INPUT, CLOSED_PIPE, FAILED, LIMIT
from reflsn.cli.signals import EndingSignals
from reflsn.cli.startup import tune_process
from reflsn.model.errors import CertificateError, LimitError, ReflsnError, ReflsnWarning
from reflsn.processes import memory

VERBS = {
    "solve": "find the exact optimum of least 2-norm, with a proof",
    "verify": "check a certificate against a model, with no solver",
    "ranges": "find how far each column and dual can vary among the optima",
    "path": "follow the minimiser of cx + epsilon |x|^2 / 2 through every epsilon",
    "check": "grade another solver's answer",
    "bounds": "compute the paper's constants, and its error bounds at a point",
    "iterate": "run the linearly or superlinearly convergent scheme",
    "hunt": "find and shrink an input that a solver gets wrong",
    "shrink": "make a model that a solver gets wrong small",
    "replay": "run the findings that hunt and shrink saved, as a regression test",
    "suite": "write problems with proved answers, for tests in any language",
    "study": "study precision, convergence, tightness and solvers",
    "convert": "write a model as MPS, LP or JSON",
}
_NO_MEMORY = f"{memory.RAN_OUT}; nothing is claimed"
_NEGATIVE_NUMBER = re.compile(r"-[0-9.]+([eE][+-]?[0-9]+|/[0-9]+)?")


def launch() -> int:
    """The entry point, which has the process to itself and may tune it and set its handlers."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # The shell closed it.
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115

    def run() -> int:
        on_abort = memory.exit_when_allocation_aborts(LIMIT, f"reflsn: {_NO_MEMORY}\n")
        with EndingSignals() as signals, on_abort:
            try:
                tune_process(sys.argv[1:])
                return _run_verb(sys.argv[1:])
            except Exception as error:
                if signals.have_come:  # A compiled module may turn it into an ImportError.
                    raise KeyboardInterrupt from error
                raise

    try:
        return _exit_status(run)
    finally:
        _abandon_unwritten_output()


def main(argv: Sequence[str] | None = None) -> int:
    return _exit_status(partial(_run_verb, list(sys.argv[1:] if argv is None else argv)))


def _run_verb(words: list[str]) -> int:
    from reflsn.cli.common import tell  # It loads gmpy2, which a helper need not wait for.

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", ReflsnWarning)
            warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
            arguments = _parser(words[0] if words else "").parse_args(_joined(words))
            status: int = arguments.run(arguments)
            return status
    finally:
        sys.stdout.flush()


def _exit_status(run: Callable[[], int]) -> int:
    """Run the command. If it fails in an expected way, say why."""
    try:
        return run()
    except BrokenPipeError:
        return CLOSED_PIPE
    except KeyboardInterrupt:
        status, message = LIMIT, "interrupted; nothing is claimed"
    except Exception as error:
        if (failure := _failure(error)) is None:
            raise
        status, message = failure
    try:
        print(f"reflsn: {message}", file=sys.stderr)
    except OSError as error:
        return CLOSED_PIPE if isinstance(error, BrokenPipeError) else BAD_INPUT
    return status


def _failure(error: Exception) -> tuple[int, str] | None:
    if memory.ran_out(error):
        return LIMIT, _NO_MEMORY
    from reflsn.cli.common import for_terminal

    if isinstance(error, CertificateError):
        return FAILED, for_terminal(f"certificate rejected: {error}")
    if isinstance(error, LimitError):
        more = "" if getattr(error, "proved", None) is None else " more"
        return LIMIT, for_terminal(f"{error}; nothing{more} is claimed")
    if isinstance(error, ReflsnError):
        return BAD_INPUT, for_terminal(f"error: {error}")
    if isinstance(error, OSError):
        place = error.filename or "output"
        return BAD_INPUT, for_terminal(f"error: {place}: {error.strerror or error}")
    return None


def _joined(words: Sequence[str]) -> list[str]:
    """Join a flag to its negative value, since argparse would take -1e-9 for another flag."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch("--[a-z-]+", joined[-1]) and _NEGATIVE_NUMBER.fullmatch(word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _parser(chosen: str) -> argparse.ArgumentParser:
    formatter = partial(argparse.HelpFormatter, width=_terminal_width() - 2)
    parser = argparse.ArgumentParser(
        prog="reflsn",
        description="The exact reference for linear and convex programs.",
        formatter_class=formatter,
        epilog="Exit status: 0 proved or passed, 1 failed or rejected, 2 bad input, 3 a limit.",
    )
    parser.add_argument("--version", action="version", version=f"reflsn {__version__}")
    verbs = parser.add_subparsers(title="verbs", metavar="VERB", required=True)
    for verb, summary in VERBS.items():
        # An abbreviated flag would stop working as soon as a later flag shared its start.
        subparser = verbs.add_parser(
            verb,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            allow_abbrev=False,
            formatter_class=formatter,
        )
        if verb == chosen:  # The others stay unloaded, for a quick start.
            module = import_module(f"reflsn.cli.{verb}")
            module.add_arguments(subparser)
            subparser.set_defaults(run=module.run)
    return parser


def _terminal_width() -> int:
    """argparse would ask shutil, which loads every compressor."""
    try:
        return int(os.environ.get("COLUMNS") or os.get_terminal_size().columns) or 80
    except (OSError, ValueError):
        return 80


def _abandon_unwritten_output() -> None:
    """Keep the interpreter from failing again, and changing the status, as it flushes at exit."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
