"""How time and memory grow with the model: whole processes, on a generated family of LPs.

Run: python benchmarks/growth.py [NONZEROS ...]

The family is production planning: 20 products that share a machine, with stock carried from one
period to the next. It grows by its number of periods. Costs are small integers, so optima tie and
the least norm has work to do.
"""

import argparse
import random
import tempfile
from pathlib import Path

from processes import REFLSN, timed

from reflsn import Problem, write

PRODUCTS = 20
NONZEROS_A_PERIOD = 4 * PRODUCTS
CAP = 600


def plan(periods: int) -> Problem:
    """Column 2k is what is made of one product in one period, and 2k + 1 what is then in stock."""
    chance = random.Random(1986)
    hours = [f"{chance.randint(5, 20)}e-1" for _ in range(PRODUCTS)]
    rows, lo, hi, costs = [], [], [], []
    for period in range(periods):
        made = [2 * (period * PRODUCTS + product) for product in range(PRODUCTS)]
        for j in made:
            carried = {j + 1 - 2 * PRODUCTS: 1} if period else {}
            demand = chance.randint(0, 20)
            rows.append(carried | {j: 1, j + 1: -1})
            lo.append(demand)
            hi.append(demand)
            costs += [chance.randint(5, 15), chance.randint(1, 3)]
        rows.append(dict(zip(made, hours)))
        lo.append(None)
        hi.append(16 * PRODUCTS if period else None)
    return Problem(costs, rows, lo, hi)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("nonzeros", type=int, nargs="*", default=[5_000, 50_000, 500_000])
    print("| nonzeros | time, s | growth | memory, MB | growth |\n|--:|--:|--:|--:|--:|")
    before = None
    for size in parser.parse_args().nonzeros:
        problem = plan(size // NONZEROS_A_PERIOD)
        with tempfile.TemporaryDirectory() as folder:
            write(problem, path := Path(folder, "plan.mps"))
            run = timed([*REFLSN, "solve", str(path), "--json"], CAP)
        if not run.succeeded:
            raise SystemExit(f"no answer for {problem.nonzeros:,} nonzeros in {CAP} s")
        slower = f"{run.seconds / before.seconds:.1f}" if before else ""
        larger = f"{run.megabytes / before.megabytes:.1f}" if before else ""
        cells = (f"{problem.nonzeros:,}", f"{run.seconds:.2f}", slower, f"{run.megabytes:.0f}")
        print("|", " | ".join([*cells, larger]), "|", flush=True)
        before = run


if __name__ == "__main__":
    main()
