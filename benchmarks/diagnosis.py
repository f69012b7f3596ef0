"""What a repair, an irreducible conflict and a proof of uniqueness cost, within one process.

Run: python benchmarks/diagnosis.py repair
     python benchmarks/diagnosis.py conflicts FOLDER     (infeasible models)
     python benchmarks/diagnosis.py unique FOLDER        (models with an optimum)
"""

import argparse
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import scipy.optimize

import reflsn
from reflsn.exact.diagnosis.conflict import conflict_members, thinned
from reflsn.exact.solver import prove
from reflsn.exact.workspace import Workspace

SIDE, ASSETS, DAYS = 50, 200, 60


def timed(call: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[Any, float]:
    started = time.perf_counter()
    return call(*arguments, **keywords), time.perf_counter() - started


def repairs() -> None:
    """Each beside its twin that needs no repair: SciPy's solve, or the exact Gram matrix."""
    chance, ones = np.random.default_rng(0), np.ones(SIDE)
    totals = np.concatenate([chance.dirichlet(ones), chance.dirichlet(ones)])
    sums = np.vstack([np.kron(np.eye(SIDE), ones), np.kron(ones, np.eye(SIDE))])
    costs = chance.random(SIDE * SIDE)
    ours, seconds = timed(reflsn.linprog, costs, A_eq=sums, b_eq=totals, repair="1e-12")
    _, peer = timed(scipy.optimize.linprog, costs, A_eq=sums, b_eq=totals)
    print(f"transport, {SIDE} by {SIDE}: {seconds:.2f} s, SciPy {peer:.2f} s; {ours.solution}")
    for name, market in (("with a market factor", 0.01), ("with a riskless mix", 0)):
        returns = chance.normal(0, 0.02, (DAYS, ASSETS)) + chance.normal(0, market, (DAYS, 1))
        problem = reflsn.Problem([0] * ASSETS, [[1] * ASSETS], 1, 1, P=np.cov(returns.T))
        ours, seconds = timed(reflsn.solve, problem, repair="1e-12")
        twin = problem.replace(P=reflsn.gram(returns - returns.mean(axis=0)) / (DAYS - 1))
        _, peer = timed(reflsn.solve, twin)
        print(f"{ASSETS} assets {name}: {seconds:.2f} s, by gram {peer:.2f} s; {ours}")


def conflicts(paths: list[Path]) -> None:
    solving = thinning = 0.0
    for path in paths:
        problem = reflsn.read(path)
        proof, first = timed(prove, problem)
        thin, second = timed(thinned, problem, proof, Workspace())
        before, after = (len(conflict_members(problem, each)) for each in (proof, thin))
        print(f"{path.name:20} {first:6.2f} s + {second:5.2f} s, members {before} to {after}")
        solving, thinning = solving + first, thinning + second
    print(f"with thinning, the set takes {1 + thinning / solving:.2f} times as long")


def uniqueness(paths: list[Path]) -> None:
    slow = []
    for path in paths:
        plain = timed(reflsn.solve, reflsn.read(path))[1]
        solution, seconds = timed(reflsn.solve, reflsn.read(path), unique=True)
        reflsn.verify(solution.problem, solution.certificate)
        print(f"{path.name:20} {plain:6.2f} s, then {seconds:6.2f} s, unique {solution.unique}")
        slow += [path.name] * (seconds > max(10, 5 * plain))
    print(f"past both 10 s and five times the plain solve: {', '.join(slow) or 'none'}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=("repair", "conflicts", "unique"))
    parser.add_argument("folder", type=Path, nargs="?", default=Path())
    arguments = parser.parse_args()
    paths = sorted(arguments.folder.glob("*.mps*"))
    if arguments.part == "repair":
        repairs()
    elif not paths:
        parser.error(f"there is no MPS file in {arguments.folder}")
    else:
        (conflicts if arguments.part == "conflicts" else uniqueness)(paths)


if __name__ == "__main__":
    main()
