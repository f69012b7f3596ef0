"""`reflsn iterate --inner newton` on a folder of LPs, beside QPALM on their problem (3.3).

Run: python benchmarks/newton.py FOLDER [MODEL ...] [--nonzeros LEAST MOST] [--cap SECONDS]

reflsn's time is that of the whole command. A model counts if the run ends proved with the x of
`reflsn solve`, or with that command's other status. QPALM, the same kind of method in floats, is
told the largest ε of the schedule at which x̄(ε) is x̄, and is timed for that one solve alone. Its
error is ‖x − x̄‖ / max(1, ‖x̄‖).
"""

import argparse
import json
import math
import tempfile
import time
from pathlib import Path

import numpy as np
from processes import REFLSN, timed
from scipy import sparse

import reflsn
from reflsn import bounds
from reflsn.model.numbers import exact

_TOLERANCE = 1e-9


def with_qpalm(
    problem: reflsn.Problem, epsilon: float, cap: float
) -> tuple[np.ndarray, float, str]:
    import qpalm

    problem = problem.minimizing()
    matrix = sparse.dok_matrix((problem.m, problem.n))
    for i, row in enumerate(problem.rows):
        for j, value in row:
            matrix[i, j] = float(value)
    data = qpalm.Data(problem.n, problem.n + problem.m)
    data.Q = epsilon * sparse.identity(problem.n, format="csc")
    data.q = np.array(problem.c, dtype=float)
    data.A = sparse.vstack([sparse.identity(problem.n), matrix], format="csc")
    data.bmin = [-math.inf if lo is None else float(lo) for lo, _ in problem.line_limits]
    data.bmax = [math.inf if hi is None else float(hi) for _, hi in problem.line_limits]
    settings = qpalm.Settings()
    settings.eps_abs = settings.eps_rel = _TOLERANCE
    settings.max_iter, settings.time_limit, settings.verbose = 10**8, cap, 0
    started = time.perf_counter()
    solver = qpalm.Solver(data, settings)
    solver.solve()
    return np.array(solver.solution.x), time.perf_counter() - started, solver.info.status


def peer_cells(solution: reflsn.Solution, cap: float) -> str:
    form = bounds.paper_form(solution.problem)
    try:
        threshold = min(1, bounds.epsilon_bar(form, time_limit=60))
    except reflsn.TimeLimitError:
        return "no time for ε̄ | |"
    x, seconds, status = with_qpalm(
        solution.problem, 4.0 ** math.floor(math.log(threshold, 4)), cap
    )
    best = np.array(solution.x, dtype=float)
    error = np.linalg.norm(x - best) / max(1, np.linalg.norm(best))
    return f"{seconds:.2f} | {error:.0e} | {status}"


def measure(path: Path, problem: reflsn.Problem, arguments: argparse.Namespace) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "run.json"
        words = ["iterate", str(path), "--relax", "--inner", "newton", "--json"]
        cost = timed(
            [*REFLSN, *words, "--time-limit", str(arguments.cap)], 2 * arguments.cap, output
        )
        run = json.loads(output.read_text() or '{"status": "killed", "steps": []}')
    status, peer = run["status"], "| |"
    agrees = False
    if cost.succeeded or arguments.peer_cap:
        solution = reflsn.solve(problem)
        x = solution.x and tuple(map(exact, solution.x))
        found = (
            None
            if run.get("x") is None
            else tuple(exact(run["x"].get(j, 0)) for j in problem.column_names)
        )
        agrees = cost.succeeded and found == x and status in ("proved", solution.status)
        if solution.x and arguments.peer_cap:
            peer = peer_cells(solution, arguments.peer_cap)
    status += " BUT WRONG" if cost.succeeded and not agrees else ""
    steps = sum(step["sweeps"] for step in [*run["steps"], run.get("unfinished", {"sweeps": 0})])
    print(
        f"| {path.name.split('.')[0]} | {problem.nonzeros:,} | {status} | {steps:,} "
        f"| {cost.seconds:.1f} | {cost.cpu_seconds:.1f} | {cost.megabytes:.0f} | {peer} |",
        flush=True,
    )
    return agrees


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", type=Path)
    add("models", nargs="*", help="names in the folder (default: all within --nonzeros)")
    add("--nonzeros", type=int, nargs=2, default=(0, 10_000), metavar=("LEAST", "MOST"))
    add("--cap", type=float, default=30, help="seconds a model (default: 30)")
    add(
        "--peer-cap", type=float, default=5, help="the same for QPALM; 0 leaves it out (default: 5)"
    )
    arguments = parser.parse_args()
    least, most = arguments.nonzeros
    print(
        "| model | nonzeros | status | Newton steps | s | CPU s | MB | QPALM s | error | status |"
    )
    print("|---|--:|---|--:|--:|--:|--:|--:|--:|---|")
    results = []
    for path in sorted(arguments.folder.glob("*.mps*")):
        if arguments.models and path.name.split(".")[0] not in arguments.models:
            continue
        problem = reflsn.read(path, relax=True)
        if arguments.models or least <= problem.nonzeros <= most:
            results.append(measure(path, problem, arguments))
    print(f"\n{sum(results)} of {len(results)} agree with reflsn solve within {arguments.cap:g} s.")


if __name__ == "__main__":
    main()
