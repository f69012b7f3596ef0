"""The linear scheme on a large planted LP, beside OSQP, PIQP and HiGHS on its problem (3.3).

Run: python benchmarks/large_lp.py [--rows N] [--cap SECONDS]

Each solver has a process of its own. The peers have a cap on their CPU time, and are told an ε that
is small enough. The scheme runs until its error, against the planted optimum, is small. Needs Unix.
"""

import argparse
import math
import os
import resource
import signal
import subprocess
import sys
import time

import numpy as np
from planted_lp import PlantedLP, planted_lp
from scipy import sparse

TOLERANCE, MOST_BYTES = 1e-6, 2 * 10**9


def with_reflsn(lp: PlantedLP) -> tuple[np.ndarray, str]:
    from reflsn.schemes import scheme_steps

    sweeps = 0
    for step in scheme_steps(lp.problem()):
        sweeps += step.sweeps
        x = np.array(step.x, dtype=float)
        if lp.relative_error(x) <= TOLERANCE:
            break
    return x, f"step {step.index}, after {sweeps:,} sweeps"


def perturbed(lp: PlantedLP) -> tuple[sparse.csc_matrix, np.ndarray, sparse.csc_matrix, np.ndarray]:
    """εI, c, A and b, at the first ε of the default schedule for which x̄(ε) is x̄."""
    epsilon = 4.0 ** math.floor(math.log(min(lp.epsilon, 1), 4))
    P = epsilon * sparse.identity(len(lp.c), format="csc")
    return P, lp.c.astype(float), lp.A.tocsc().astype(float), lp.b.astype(float)


def with_osqp(lp: PlantedLP) -> tuple[np.ndarray, str]:
    import osqp

    P, c, A, b = perturbed(lp)
    rows, lo = sparse.vstack([A, sparse.identity(len(c))], format="csc"), np.append(b, 0 * c)
    solver = osqp.OSQP()
    options = {"eps_abs": 1e-8, "eps_rel": 1e-8, "max_iter": 10**9, "verbose": False}
    solver.setup(P, c, rows, lo, np.full(len(lo), np.inf), **options)
    result = solver.solve(raise_error=False)
    return result.x, result.info.status


def with_piqp(lp: PlantedLP) -> tuple[np.ndarray, str]:
    import piqp

    P, c, A, b = perturbed(lp)
    solver = piqp.SparseSolver()
    solver.settings.eps_duality_gap_rel = solver.settings.eps_rel = 1e-14
    solver.setup(P, c, G=A, h_l=b, x_l=0 * c)
    status = solver.solve()
    return solver.result.x, status.name


def with_highs(lp: PlantedLP) -> tuple[np.ndarray, str]:
    import highspy

    P, c, A, b = perturbed(lp)
    solver, rows = highspy.Highs(), A.tocsr()
    solver.setOptionValue("output_flag", False)
    solver.addVars(len(c), 0 * c, np.full(len(c), np.inf))
    solver.changeColsCost(len(c), np.arange(len(c)), c)
    solver.addRows(len(b), b, np.full(len(b), np.inf), A.nnz, rows.indptr, rows.indices, rows.data)
    solver.passHessian(len(c), P.nnz, 1, P.indptr, P.indices, P.data)
    solver.run()
    status = solver.modelStatusToString(solver.getModelStatus())
    return np.array(solver.getSolution().col_value), status


SOLVERS = {"reflsn": with_reflsn, "OSQP": with_osqp, "PIQP": with_piqp, "HiGHS": with_highs}


def run_here(name: str, rows: int, cap: int) -> int:
    """Building the LP is off the clock. Handing it to the solver is on it."""
    lp = planted_lp(rows, 4 * rows)
    started = time.process_time()
    if name != "reflsn":
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (cap + round(started), cap + round(started) + 5))
    x, status = SOLVERS[name](lp)
    spent, error = time.process_time() - started, lp.relative_error(x)
    print(f"relative error {error:.1e} in {spent:.1f} s ({status})")
    return int(not error <= TOLERANCE)


def run_in_child(name: str, rows: int, cap: int) -> bool:
    """Report one solver, and return whether it was accurate within the memory allowed."""
    command = [sys.executable, __file__, "--rows", str(rows), "--cap", str(cap), "--only", name]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        lines = child.stdout.read().splitlines()
        _, status, usage = os.wait4(child.pid, 0)
    code = os.waitstatus_to_exitcode(status)
    ending = f"no answer within {cap} s" if code == -signal.SIGXCPU else f"failed with {code}"
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"{name:8}{peak / 1e9:6.2f} GB  {lines[-1] if lines else ending}", flush=True)
    return code == 0 and peak < MOST_BYTES


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=50_000, help="with 4 times as many columns")
    parser.add_argument("--cap", type=int, default=120, help="CPU seconds for each peer")
    parser.add_argument("--only", choices=SOLVERS, help="run this one, in this process")
    arguments = parser.parse_args()
    if arguments.only:
        return run_here(arguments.only, arguments.rows, arguments.cap)
    is_met, *_ = [run_in_child(name, arguments.rows, arguments.cap) for name in SOLVERS]
    print(f"The target is {TOLERANCE:g} in under 2 GB: {'met' if is_met else 'missed'}.")
    return int(not is_met)


if __name__ == "__main__":
    raise SystemExit(main())
