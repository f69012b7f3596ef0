"""Pick the verb, run it, and turn every expected failure into a message and an exit status."""

import argparse
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from functools import partial
from importlib import import_module

from reflsn import __version__
from reflsn.cli.startup import tune_process
from reflsn.model.errors import CertificateError, LimitError, ReflsnError, ReflsnWarning

VERBS = {
    "solve": "find the exact optimum of least 2-norm, with a proof",
    "verify": "check a certificate against a model, with no solver",
    "check": "grade another solver's answer",
    "bounds": "compute the paper's constants, and its error bounds at a point",
    "iterate": "run the linearly or superlinearly convergent scheme",
    "hunt": "find and shrink an input that a solver gets wrong",
    "suite": "write problems with proved answers, for tests in any language",
    "study": "study precision, convergence, tightness and solvers",
    "convert": "write a model as MPS, LP or JSON",
}
CLOSED_PIPE = 141
_NEGATIVE_NUMBER = re.compile(r"-[0-9.]+([eE][+-]?[0-9]+|/[0-9]+)?")


def launch() -> int:
    """The entry point, which has the process to itself and may tune it."""
    tune_process(sys.argv[1:])
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # The shell closed it.
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
    return main()


def main(argv: Sequence[str] | None = None) -> int:
    from reflsn.cli.common import BAD_INPUT, FAILED, LIMIT, tell  # Not before `tune_process`.

    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", ReflsnWarning)
            warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
            arguments = _parser(words[0] if words else "").parse_args(_joined(words))
            status: int = arguments.run(arguments)
        sys.stdout.flush()
        return status
    except CertificateError as error:
        tell(f"certificate rejected: {error}")
        return FAILED
    except LimitError as error:
        tell(f"{error}; nothing is claimed")
        return LIMIT
    except ReflsnError as error:
        tell(f"error: {error}")
        return BAD_INPUT
    except KeyboardInterrupt:
        tell("interrupted; nothing is claimed")
        return LIMIT
    except MemoryError:
        tell("memory ran out; nothing is claimed")
        return LIMIT
    except BrokenPipeError:
        _abandon_output()
        return CLOSED_PIPE
    except OSError as error:
        tell(f"error: {error.filename or 'output'}: {error.strerror or error}")
        if error.filename is None:
            _abandon_output()
        return BAD_INPUT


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


def _abandon_output() -> None:
    """Keep the interpreter from failing again when it flushes standard output at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
