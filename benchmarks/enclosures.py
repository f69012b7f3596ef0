"""Time `enclose=True` beside Clarabel, and count the bounds that HiGHS's duals prove.

python -m benchmarks.enclosures MODEL_OR_FOLDER...       enclose each model
python -m benchmarks.enclosures --exact MODEL_OR_FOLDER  also test each ball on the exact answer
python -m benchmarks.enclosures --no-solve FOLDER        grade HiGHS's answers without a solve
"""

import argparse
import time
import warnings
from pathlib import Path

import reflsn
from reflsn.processes.jobs import stop_helpers


def models(paths):
    for path in map(Path, paths):
        for file in sorted(path.glob("*.[mq]ps*")) if path.is_dir() else [path]:
            yield file.name.partition(".")[0], reflsn.read(file, relax=True)


def clarabel_seconds(problem):
    import qpsolvers

    arguments, started = problem.to_qpsolvers(sparse=True), time.perf_counter()
    qpsolvers.solve_qp(**arguments, solver="clarabel")
    return time.perf_counter() - started


def enclosed(name, problem, options):
    stop_helpers()
    started = time.perf_counter()
    try:
        found = reflsn.solve(problem, enclose=True, time_limit=options.time_limit)
    except reflsn.NotConvexError:
        return print(f"{name:12} not convex")
    seconds = time.perf_counter() - started
    line = f"{name:12} {found.status:10} {seconds:6.1f} s"
    if found.status == "enclosed":
        line += f" {seconds / clarabel_seconds(problem):7.1f} times Clarabel"
    if found.status == "enclosed" and options.exact:
        exact = reflsn.solve(problem, time_limit=options.time_limit)
        line += (
            ", no exact answer in time" if exact.x is None else f", holds: {holds(found, exact)}"
        )
    return print(line, flush=True)


def holds(found, exact):
    """The exact entries are cut to 100 decimals first, so that their sum stays short."""
    scale = 10**100
    errors = (
        abs(int(a * scale) - b.numerator * scale // b.denominator) + 2
        for a, b in zip(found.x, exact.x)
    )
    is_near = abs(found.objective - exact.objective) <= found.objective_radius
    return is_near and sum(error**2 for error in errors) <= (found.radius * scale) ** 2


def bounded(name, problem, options):
    """Whether the bound is within a relative 1e-6 of the exact value."""
    from scipy.optimize import linprog

    answer = linprog(**problem.to_linprog(sparse=True))
    grade = reflsn.check(problem, answer, no_solve=True)
    value = reflsn.solve(problem, time_limit=options.time_limit).objective
    bound = grade.objective_bound
    is_close = None not in (bound, value) and abs(value - bound) <= max(1, abs(value)) / 10**6
    assert not is_close or (bound >= value if problem.maximize else bound <= value)
    print(f"{name:12} close bound: {is_close!s:5}  optimal: {grade.claims['optimal']}", flush=True)
    return is_close


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("paths", nargs="+")
    parser.add_argument("--exact", action="store_true")
    parser.add_argument("--no-solve", action="store_true")
    parser.add_argument("--time-limit", type=float, default=60)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    measure = bounded if options.no_solve else enclosed
    results = [measure(name, problem, options) for name, problem in models(options.paths)]
    if options.no_solve:
        print(f"{sum(results)} of {len(results)} bounds are within a relative 1e-6")


if __name__ == "__main__":
    main()
