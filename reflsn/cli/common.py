"""Flags and output that the verbs share."""

import argparse
import math
import os
import re
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING
from unicodedata import combining, east_asian_width

from reflsn import cli
from reflsn.cli.json_output import json_text
from reflsn.formats.output import check_writable
from reflsn.model.deadline import Deadline
from reflsn.model.display import printable
from reflsn.model.errors import InputError
from reflsn.model.numbers import MAX_EXPONENT, Q, parse_number
from reflsn.processes.backstop import backstop

if TYPE_CHECKING:
    from reflsn.api.models import Model

OK, FAILED, BAD_INPUT, LIMIT = cli.OK, cli.FAILED, cli.BAD_INPUT, cli.LIMIT


def number(text: str) -> Q:
    """An argparse type: an exact decimal or p/q."""
    try:
        return parse_number(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def tolerance(text: str) -> Q:
    """An argparse type."""
    if (value := number(text)) < 0:
        raise argparse.ArgumentTypeError(f"{text!r} is negative. Give a number that is 0 or more")
    return value


def positive_int(text: str) -> int:
    """An argparse type."""
    if not (text.isascii() and text.isdigit() and len(text) < 19 and int(text) > 0):
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive whole number")
    return int(text)


def digits(text: str) -> int:
    """An argparse type: a count of digits that reflsn could read back."""
    count = positive_int(text)
    if count > MAX_EXPONENT:
        raise argparse.ArgumentTypeError(f"{count} is past the limit of {MAX_EXPONENT:,} digits")
    return count


def seconds(text: str) -> float:
    """An argparse type."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not value >= 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of seconds")
    return value


def add_model(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "model", metavar="MODEL", help="a model file, perhaps compressed, or - for standard input"
    )
    add_reading_flags(parser)


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--relax", action="store_true", help="take the continuous relaxation of an integer model"
    )
    parser.add_argument(
        "--infinity",
        type=number,
        default="1e20",
        metavar="N",
        help="in MPS and LP files, a limit of this size or more is infinite (default: 1e20)",
    )


def add_time_limit(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--time-limit", type=seconds, metavar="S", help="stop after S seconds, with exit status 3"
    )


def add_repair(parser: argparse.ArgumentParser, what: str) -> None:
    help_text = f"{what}; each number may shift by TOL·max(1, its size)"
    parser.add_argument("--repair", type=tolerance, metavar="TOL", help=help_text)


def add_json(parser: argparse.ArgumentParser, what: str) -> None:
    parser.add_argument("--json", action="store_true", help=f"write {what} as JSON, and no text")


def load_model(arguments: argparse.Namespace, path: str | None = None) -> "Model":
    from reflsn.api.models import read

    with within_time_limit(arguments):
        return read(path or arguments.model, relax=arguments.relax, infinity=arguments.infinity)


def within_time_limit(arguments: argparse.Namespace) -> AbstractContextManager[None]:
    """For work that takes no deadline, such as reading a file."""
    return backstop(_deadline(arguments))


def check_inputs(*paths: str | None) -> None:
    if paths.count("-") > 1:
        raise InputError("standard input can be read once. Give - for one file at most.")


def check_outputs(outputs: Iterable[str | None], inputs: Iterable[str | None]) -> None:
    """Fail before any long work where an output cannot be written, or would replace an input."""
    taken = {os.path.realpath(path) for path in inputs if path and path != "-"}
    for path in filter(None, outputs):
        check_writable(path)
        if os.path.realpath(path) in taken:
            raise InputError(f"{path} is already an input or output of this command. Name another.")
        taken.add(os.path.realpath(path))


@contextmanager
def watched(arguments: argparse.Namespace) -> Iterator[Deadline]:
    """The deadline of --time-limit. On a terminal, what it reports shows as a progress line."""
    if not sys.stderr.isatty():
        yield _deadline(arguments)
        return
    from reflsn.api.progress import ProgressLine

    with ProgressLine() as line:
        yield _deadline(arguments, line.show)


def _deadline(arguments: argparse.Namespace, show: Callable[[str], None] | None = None) -> Deadline:
    """The clock starts at the first call, so reading the model counts towards the limit."""
    started = vars(arguments).setdefault("started", time.monotonic())
    return Deadline(getattr(arguments, "time_limit", None), show, started=started)


def say_json(value: object) -> None:
    """All that --json writes."""
    sys.stdout.write(json_text(value))


def say(line: str = "") -> None:
    """One line of text output."""
    print(printable(line))


def say_table(rows: Iterable[Sequence[str]], indent: str = "") -> None:
    """Lines of cells, in columns that are aligned on the left."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths: dict[int, int] = defaultdict(int)
    for row in cells:
        for k, cell in enumerate(row[:-1]):
            widths[k] = max(widths[k], _width(cell))
    for row in cells:
        padded = (cell + " " * (widths[k] - _width(cell)) for k, cell in enumerate(row))
        say(indent + "  ".join(padded).rstrip())


def _width(text: str) -> int:
    """Columns on a terminal: none for the bar of x̄, and two for a wide character."""
    return sum(0 if combining(c) else 1 + (east_asian_width(c) in "WF") for c in text)


def tell(message: str) -> None:
    """A warning or an error, on standard error."""
    print(f"reflsn: {for_terminal(message)}", file=sys.stderr)


def for_terminal(message: str) -> str:
    return printable(with_flags(message))


def with_flags(message: str) -> str:
    """The library advises Python's keywords, in backticks. Here they are spelt as flags.

    >>> with_flags("Give `relax=True` or `time_limit=60`, or raise `infinity=`.")
    'Give --relax or --time-limit 60, or raise --infinity.'
    """

    def flag(advice: re.Match[str]) -> str:
        value = "" if advice[2] == "True" else advice[2].strip("'\"")
        return f"--{advice[1].replace('_', '-')} {value}".rstrip()

    return re.sub(r"(?<![^\s(])`([a-z_]+)=([^`\s]*)`", flag, message)
