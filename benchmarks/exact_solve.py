"""`reflsn solve --json` beside QSopt_ex, as whole processes, on every model in a folder.

Run: python benchmarks/exact_solve.py FOLDER [MODEL ...] [--cap SECONDS] [--relax] [--alone]
QSopt_ex is `esolver`, from Debian's qsopt-ex. It solves no QP, so time those with --alone.
Beside each LP stands the time of HiGHS's own solve in doubles, with no start-up and no reading.
"""

import argparse
import math
import re
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from processes import REFLSN, Run, models_in, timed, unpacked

HIGHS = """
import sys, time, highspy
highs = highspy.Highs()
highs.silent()
highs.readModel(sys.argv[1])
highs.setOptionValue("solve_relaxation", True)
started = time.perf_counter()
highs.run()
print(time.perf_counter() - started)
"""


def shifted_geometric_mean(runs: list[Run], cap: float) -> float:
    """With a shift of 1 s, and a failure counted as the cap."""
    logs = [math.log1p(run.seconds if run.succeeded else cap) for run in runs]
    return math.expm1(sum(logs) / len(logs))


def run_peer(model: Path, cap: float) -> Run:
    solution = model.with_suffix(".sol")
    run = timed(["esolver", "-O", str(solution), str(model)], cap)
    answered = solution.exists() and re.search(
        "OPTIMAL|INFEASIBLE|UNBOUNDED", solution.read_text("latin-1")[:100]
    )
    return Run(run.succeeded and bool(answered), run.seconds, run.cpu_seconds, run.megabytes)


def run_highs(model: Path, cap: float) -> Run:
    report = model.with_suffix(".seconds")
    run = timed([sys.executable, "-c", HIGHS, str(model)], cap, report)
    seconds = float(report.read_text()) if run.succeeded else cap
    return Run(run.succeeded, seconds, seconds, run.megabytes)


def shown(run: Run) -> str:
    time = f"{run.seconds:7.2f} s" if run.succeeded else "no answer"
    return f"{time} ({run.cpu_seconds:6.2f} CPU) {run.megabytes:5.0f} MB"


def summarise(runs: dict[str, list[Run]], cap: float) -> None:
    for solver, own in runs.items():
        print(
            f"{solver}: {sum(run.succeeded for run in own)} of {len(own)}, "
            f"shifted geometric mean {shifted_geometric_mean(own, cap):.2f} s, "
            f"median {statistics.median(run.seconds for run in own):.2f} s, "
            f"most memory {max(run.megabytes for run in own):.0f} MB"
        )
    pairs = list(zip(runs["reflsn"], runs.get("QSopt_ex", [])))
    both = [pair for pair in pairs if all(run.succeeded for run in pair)]
    for label, chosen in (("models", pairs), ("models that both solve", both)):
        if chosen:
            ours, theirs = (shifted_geometric_mean(list(own), cap) for own in zip(*chosen))
            print(
                f"over the {len(chosen)} {label}: reflsn {ours:.2f} s, QSopt_ex {theirs:.2f} s, "
                f"ratio {ours / theirs:.2f}"
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("models", nargs="*", help="names of the models to time (default: all)")
    parser.add_argument("--cap", type=float, default=30, help="seconds a model (default: 30)")
    parser.add_argument("--relax", action="store_true", help="relax integer models")
    parser.add_argument("--alone", action="store_true", help="leave QSopt_ex and HiGHS out")
    arguments = parser.parse_args()
    if not (arguments.alone or shutil.which("esolver")):
        parser.error("esolver is not on the PATH; install qsopt-ex, or pass --alone")
    if not (models := models_in(arguments.folder, arguments.models)):
        parser.error(f"{arguments.folder} holds no such MPS or QPS file")
    peers = {} if arguments.alone else {"QSopt_ex": run_peer, "HiGHS": run_highs}
    runs: dict[str, list[Run]] = {solver: [] for solver in ("reflsn", *peers)}
    print(f"{'model':22} {'certificate':>11} ", *(f"{solver:33}" for solver in runs))
    for packed in models:
        with tempfile.TemporaryDirectory() as scratch:
            model, certificate = unpacked(packed, scratch), Path(scratch, "certificate")
            command = [*REFLSN, "solve", str(model), "--json", *["--relax"] * arguments.relax]
            runs["reflsn"].append(timed(command, arguments.cap, certificate))
            size = certificate.stat().st_size / 10**6
            for solver, run in peers.items():
                runs[solver].append(run(model, arguments.cap))
        cells = (f"{shown(own[-1]):33}" for own in runs.values())
        print(f"{model.stem:22} {size:8.1f} MB ", *cells, flush=True)
    summarise(runs, arguments.cap)


if __name__ == "__main__":
    main()
