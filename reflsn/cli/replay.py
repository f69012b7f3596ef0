"""`reflsn replay`: run saved findings again."""

import argparse

from reflsn.cli import common
from reflsn.testing import replay


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        metavar="PATH",
        nargs="*",
        default=["findings"],
        help="a script that hunt or shrink saved, or a folder of them (default: findings)",
    )
    common.add_time_limit(parser)
    common.add_json(parser, "the outcomes")


def run(arguments: argparse.Namespace) -> int:
    with common.watched(arguments) as deadline:
        outcomes = replay(*arguments.paths, time_limit=deadline)
    failing = sum(map(bool, outcomes.values()))
    if arguments.json:
        faults = {str(script): why for script, why in outcomes.items()}
        common.say_json({"format": "reflsn-replay", "version": 1, "faults": faults})
    else:
        for script, why in outcomes.items():
            common.say(f"FAIL   {script}: {why}" if why else f"fixed  {script}")
        common.say(f"{len(outcomes) - failing:,} fixed, {failing:,} failing")
    return common.FAILED if failing else common.OK
