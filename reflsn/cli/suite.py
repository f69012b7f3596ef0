"""`reflsn suite`: write problems with proved answers, for tests in any language."""

import argparse
from collections import Counter
from pathlib import Path

from reflsn.cli import common
from reflsn.cli.hunt import add_problem_flags
from reflsn.testing.suite import INDEX, write_suite


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", metavar="DIR", help="a folder that is new or empty, or holds an earlier suite"
    )
    add_problem_flags(parser, 200, "all")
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
