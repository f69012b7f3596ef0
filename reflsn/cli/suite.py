"""`reflsn suite`: write problems with proved answers, for tests in any language."""

import argparse
from collections import Counter
from pathlib import Path

from reflsn.cli import common
from reflsn.strategies.families.builder import KINDS
from reflsn.testing.suite import INDEX, write_suite


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", metavar="DIR", help="a folder that is new or empty, or holds an earlier suite")
    add(
        "--examples",
        type=common.positive_int,
        default=200,
        metavar="N",
        help="how many problems to write (default: 200)",
    )
    add("--seed", type=int, default=0, metavar="N", help="picks the problems (default: 0)")
    add(
        "--kinds",
        "--kind",
        type=lambda text: text.split(","),
        metavar="K,...",
        help=f"any of {', '.join(KINDS)} (default: all)",
    )
    common.add_time_limit(parser)
    common.add_json(parser, "the index")


def run(arguments: argparse.Namespace) -> int:
    folder = Path(arguments.folder)
    with common.watched(arguments) as deadline:
        index = write_suite(folder, arguments.examples, arguments.seed, arguments.kinds, deadline)
    if arguments.json:
        common.say_json(index)
        return common.OK
    statuses = Counter(entry["status"] for entry in index["problems"])
    common.say(f"wrote {folder / INDEX}")
    common.say_table(
        [
            ("problems", ", ".join(f"{n:,} {status}" for status, n in statuses.most_common())),
            ("families", str(len(index["families"]))),
        ],
        indent="  ",
    )
    return common.OK
