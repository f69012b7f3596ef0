"""Shrink public models on which a solver is wrong, and show the sizes and the times.

    python benchmarks/shrinking.py DATA [--models scagr25,bandm] [--time-limit 120]

DATA has the folders netlib/ and qp/. The solvers are those of fixtures/testing/wrappers.py on each
LP, and OSQP on the QP qpcboei2.
"""

import argparse
import time
from pathlib import Path

from reflsn.testing import shrink

WRAPPERS = Path(__file__).parents[1] / "fixtures" / "testing" / "wrappers.py"
FAULTS = (
    "drops_small_entries",
    "relaxes_equalities",
    "rounds_its_point",
    "flips_duals_of_equalities",
)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--models", default="scagr25,scfxm1")
    parser.add_argument("--time-limit", type=float, default=120)
    arguments = parser.parse_args()
    runs = [
        (f"{WRAPPERS}:{fault}", f"netlib/{name}", "whole")
        for name in filter(None, arguments.models.split(","))
        for fault in FAULTS
    ]
    for solver, name, require in [*runs, ("osqp", "qp/qpcboei2", "optimal")]:
        model, started = next(arguments.data.glob(f"{name}.*")), time.monotonic()
        result = shrink(solver, model, require=require, time_limit=arguments.time_limit)
        found, seconds = result.finding, time.monotonic() - started
        end = f"{found.problem.m} by {found.problem.n}, {found.kind}" if found else "no finding"
        start = "{} by {}".format(*result.size)
        print(
            f"{solver.rpartition(':')[2]:27}{name:15}{start:>11} to {end:24}{seconds:6.1f} s",
            result.stopped or "",
            flush=True,
        )


if __name__ == "__main__":
    main()
