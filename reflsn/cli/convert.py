"""`reflsn convert`: write a model as MPS, LP or JSON."""

import argparse

from reflsn import formats
from reflsn.cli.common import OK, add_model, check_outputs
from reflsn.formats.models import WRITTEN_FORMATS, output_format


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument(
        "output",
        metavar="OUTPUT",
        help="a .mps, .qps, .lp or .json file, perhaps with .gz, .bz2 or .xz, "
        "or - for standard output",
    )
    parser.add_argument(
        "--format", choices=WRITTEN_FORMATS, help="the format to write (default: as OUTPUT ends)"
    )
    parser.add_argument(
        "--fractions",
        action="store_true",
        help="in MPS and LP, write p/q for a number with no finite decimal, for exact solvers",
    )


def run(arguments: argparse.Namespace) -> int:
    kind = output_format(arguments.output, arguments.format)
    check_outputs([arguments.output], [arguments.model])
    problem = formats.read(arguments.model, relax=arguments.relax, infinity=arguments.infinity)
    formats.write(problem, arguments.output, format=kind, fractions=arguments.fractions)
    return OK
