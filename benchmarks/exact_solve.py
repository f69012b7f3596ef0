"""`reflsn solve --json` beside QSopt_ex, as whole processes, on every model in a folder.

Run: python benchmarks/exact_solve.py FOLDER [--cap SECONDS] [--alone]
QSopt_ex is `esolver`, from Debian's qsopt-ex. It solves no QP, so time those with --alone.
"""

import argparse
import gzip
import math
import re
import shutil
import tempfile
from pathlib import Path

from processes import REFLSN, Run, timed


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


def shown(run: Run) -> str:
    time = f"{run.seconds:7.2f} s" if run.succeeded else "no answer"
    return f"{time} ({run.cpu_seconds:6.2f} CPU) {run.megabytes:5.0f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--cap", type=float, default=30, help="seconds a model (default: 30)")
    parser.add_argument("--alone", action="store_true", help="leave QSopt_ex out")
    arguments = parser.parse_args()
    if not (arguments.alone or shutil.which("esolver")):
        parser.error("esolver is not on the PATH; install qsopt-ex, or pass --alone")
    models = sorted(arguments.folder.glob("*.[mq]ps*"))
    if not models:
        parser.error(f"{arguments.folder} holds no MPS or QPS file")
    runs: dict[str, list[Run]] = {"reflsn": []} | ({} if arguments.alone else {"QSopt_ex": []})
    print(f"{'model':12}", *(f"{solver:33}" for solver in runs))
    for packed in models:
        with tempfile.TemporaryDirectory() as scratch:
            model = Path(scratch, packed.name.removesuffix(".gz"))
            content = packed.read_bytes()
            model.write_bytes(gzip.decompress(content) if packed.suffix == ".gz" else content)
            command = [*REFLSN, "solve", str(model), "--json"]
            runs["reflsn"].append(timed(command, arguments.cap, model.with_suffix(".json")))
            if not arguments.alone:
                runs["QSopt_ex"].append(run_peer(model, arguments.cap))
        print(f"{model.stem:12}", *(f"{shown(own[-1]):33}" for own in runs.values()), flush=True)
    means = {solver: shifted_geometric_mean(own, arguments.cap) for solver, own in runs.items()}
    for solver, own in runs.items():
        solved = sum(run.succeeded for run in own)
        print(f"{solver}: {solved} of {len(own)}, shifted geometric mean {means[solver]:.2f} s")
    if not arguments.alone:
        print(f"ratio {means['reflsn'] / means['QSopt_ex']:.2f} (target: at most 2)")


if __name__ == "__main__":
    main()
