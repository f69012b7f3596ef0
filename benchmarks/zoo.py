"""Which planted faults a default hunt catches on five seeds, and whether it clears sound solvers.

    python benchmarks/zoo.py [--seeds N]

For a faulty solver a cell is the number of problems up to the first finding. For a sound one it is
the CPU time of the whole hunt. Findings are not shrunk, since that does not change what is caught.
"""

import argparse
import sys
import time
from collections import Counter
from pathlib import Path

from reflsn.testing import hunt
from reflsn.testing.hunting import trials

sys.path.insert(0, str(Path(__file__).parents[1] / "fixtures" / "testing" / "zoo"))
from solvers import FAULTY, SOUND


def show(name, cells, remark=""):
    print(f"{name:26}{''.join(f'{cell:>9}' for cell in cells)}  {remark}".rstrip(), flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=5)
    seeds = range(parser.parse_args().seeds)
    trials._SHRINK_SECONDS = -1

    show("planted fault", [f"seed {seed}" for seed in seeds], "most often by")
    caught = Counter()
    for name, solver in FAULTY.items():
        results = [hunt(solver, seed=seed, first=True) for seed in seeds]
        caught.update(result.seed for result in results if result.findings)
        families = Counter(found.family for result in results for found in result.findings)
        cells = [result.examples if result.findings else "missed" for result in results]
        show(name, cells, max(families, key=families.get, default=""))
    show(f"caught of {len(FAULTY)}", [caught[seed] for seed in seeds])

    print("\nsound solver")
    alarms = 0
    for name, solver in SOUND.items():
        cells = []
        for seed in seeds:
            started = time.process_time()
            findings = hunt(solver, seed=seed).findings
            cells.append("ALARM" if findings else f"{time.process_time() - started:.1f} s")
            alarms += len(findings)
        show(name, cells)
    return int(alarms > 0 or any(25 * caught[seed] < 24 * len(FAULTY) for seed in seeds))


if __name__ == "__main__":
    sys.exit(main())
