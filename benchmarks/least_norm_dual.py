"""The cost of `least_norm_dual=True` beside the plain solve, on every model in a folder.

Run: python benchmarks/least_norm_dual.py FOLDER [MODEL ...] [--cap SECONDS] [--permute]
The times are those of `reflsn.solve` alone, with no start-up and no reading. With --permute, each
model is also solved with its rows and columns shuffled. Both certificates must then pass `verify`,
and their duals must be equal.
"""

import argparse
import random
import statistics
import sys
import time
import warnings
from pathlib import Path

from processes import models_in

import reflsn


def permuted(problem: reflsn.Problem) -> reflsn.Problem:
    chance = random.Random(0)
    columns, rows = (chance.sample(range(size), size) for size in (problem.n, problem.m))
    place = {j: k for k, j in enumerate(columns)}

    def matrix(old, order):
        return [{place[j]: value for j, value in old[i]} for i in order]

    def shuffled(order, *fields):
        return {field: [getattr(problem, field)[k] for k in order] for field in fields}

    return problem.replace(
        A=matrix(problem.rows, rows),
        P=None if problem.is_lp else matrix(problem.hessian, columns),
        **shuffled(columns, "c", "lo", "hi", "column_names"),
        **shuffled(rows, "row_lo", "row_hi", "row_names"),
    )


def timed_solve(problem: reflsn.Problem, **options) -> tuple[reflsn.Solution, float]:
    started = time.perf_counter()
    solution = reflsn.solve(problem, **options)
    return solution, time.perf_counter() - started


def verified_dual(solution: reflsn.Solution) -> dict:
    reflsn.verify(solution.problem, solution.certificate)
    return dict(zip(solution.problem.row_names, solution.dual))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("models", nargs="*")
    parser.add_argument("--cap", type=float, default=600)
    parser.add_argument("--permute", action="store_true")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", reflsn.ReflsnWarning)
    ratios, changed, failed = [], 0, []
    for count, path in enumerate(models_in(arguments.folder, arguments.models)):
        options = {"least_norm_dual": True, "time_limit": arguments.cap}
        name, problem = path.name.partition(".")[0], reflsn.read(path)
        if not count:
            reflsn.solve(problem, **options)  # The helper starts and loads its solvers.
        plain, plain_seconds = timed_solve(problem, time_limit=arguments.cap)
        least, seconds = timed_solve(problem, **options)
        ratios.append(seconds / plain_seconds)
        changed += plain.dual != least.dual
        remark = least.status
        if least.status == "optimal" and arguments.permute:
            other = reflsn.solve(permuted(problem), **options)
            same = other.status == "optimal" and verified_dual(other) == verified_dual(least)
            remark = "verified, and equal when permuted" if same else "NOT equal when permuted"
        if remark.startswith(("limit", "NOT")):
            failed.append(name)
        times = f"{plain_seconds:8.2f} s {seconds:8.2f} s {ratios[-1]:6.2f}"
        print(f"{name:10} {times}  {remark}", flush=True)
    print(f"geometric mean of the ratios: {statistics.geometric_mean(ratios):.2f}")
    print(f"the plain dual is not the least in {changed} of {len(ratios)}; failed: {failed}")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
