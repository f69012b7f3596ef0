"""Which planted faults a hunt catches on five seeds, and whether it clears the sound solvers.

    python benchmarks/zoo.py [solvers] [postsolve] [stale] [--seeds N]

`solvers` has faults in x and the status, and is hunted with the defaults. `postsolve` has faults in
the other parts, and `stale` has objects that go wrong after an edit. Both are hunted with
`--require whole`, as is SciPy's linprog. Its cell is "real" if a direct call confirms a finding.

For a faulty solver a cell is the number of problems up to the first finding. For a sound one it is
the CPU time of the whole hunt. Findings are not shrunk, since that does not change what is caught.
"""

import argparse
import sys
import time
from collections import Counter
from importlib import import_module
from pathlib import Path

from scipy.optimize import linprog

from reflsn.testing import hunt

sys.path.insert(0, str(Path(__file__).parents[1] / "fixtures" / "testing" / "zoo"))
REQUIRED = {"solvers": "optimal", "postsolve": "whole", "stale": "whole"}


def show(name, cells, remark=""):
    print(f"{name:40}{''.join(f'{cell:>9}' for cell in cells)}  {remark}".rstrip(), flush=True)


def is_presolves_fault(finding):
    """Whether linprog, called directly, gives the proved status once its presolve is off."""
    result = linprog(**finding.problem.to_linprog(), options={"presolve": False})
    status = {0: "optimal", 2: "infeasible", 3: "unbounded"}.get(result.status)
    return finding.answer.status != status == finding.proof.status


def count_errors(part, seeds):
    """Faults that were missed, and sound solvers that were accused."""
    module, options = import_module(part), {"require": REQUIRED[part], "shrink_time": 0}
    show(f"\nplanted fault of {part}", [f"seed {seed}" for seed in seeds], "most often by")
    errors = 0
    for name, solver in module.FAULTY.items():
        results = [hunt(solver, seed=seed, first=True, **options) for seed in seeds]
        families = Counter(found.family for result in results for found in result.findings)
        cells = [result.examples if result.findings else "missed" for result in results]
        show(name, cells, max(families, key=families.get, default=""))
        errors += cells.count("missed")
    print("sound solver")
    for name, solver in (
        module.SOUND | ({"linprog": linprog} if part == "postsolve" else {})
    ).items():
        cells = []
        for seed in seeds:
            started = time.process_time()
            findings = hunt(solver, seed=seed, **options).findings
            cell = (
                "real" if solver is linprog and all(map(is_presolves_fault, findings)) else "ALARM"
            )
            cells.append(cell if findings else f"{time.process_time() - started:.1f} s")
        show(name, cells)
        errors += cells.count("ALARM")
    return errors


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(REQUIRED)} (default: all)")
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    errors = [count_errors(part, range(arguments.seeds)) for part in arguments.parts or REQUIRED]
    return int(any(errors))


if __name__ == "__main__":
    sys.exit(main())
