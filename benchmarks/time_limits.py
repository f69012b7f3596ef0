"""How late each verb ends after its time limit, and after Ctrl-C, on large models and a dense P.

Run: python benchmarks/time_limits.py FOLDER ... [--models NAME ...] [--after SECONDS]
It fails if a verb is over 2 s late. A dash means that the verb had ended before the time came.
"""

import argparse
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from processes import REFLSN, models_in, unpacked

import reflsn
from reflsn.formats.solutions import write_solution
from reflsn.model.numbers import ONE

ALLOWED_SECONDS = 2
# A verb that is this late is killed.
HOPELESS_SECONDS = 20
VERBS = ("solve", "verify", "check", "bounds", "iterate", "study")


def dense_model(folder: str) -> Path:
    """P = BBᵀ for a 500 by 250 matrix of seven-digit integers. Its least-norm optimum is 0."""
    B = np.random.default_rng(0).integers(10**6, 10**7, (500, 250))
    reflsn.write(reflsn.Problem([0] * 500, P=B @ B.T), path := Path(folder, "dense-p.qps"))
    return path


def commands(model: Path, seconds: float) -> dict[str, list[str]]:
    """`verify` is left out unless there is a certificate to be had in a few times `seconds`."""
    point, certificate = model.with_suffix(".sol"), model.with_suffix(".json")
    problem = reflsn.read(model, relax=True)
    write_solution(point, problem.column_names, [ONE] * problem.n, None)
    if model.stem == "dense-p":
        vectors = '"x": {}, "dual": {}, "perturbed_dual": {}, "curvature": {}'
        certificate.write_text(
            '{"format": "reflsn-certificate", "version": 1, "status": "optimal", '
            f'"objective": "0", "epsilon": "1", {vectors}}}'
        )
    else:
        solve = ["solve", model, "--relax", "-o", certificate, "--time-limit", str(2 * seconds)]
        subprocess.run([*REFLSN, *solve], capture_output=True)
    extras = {"solve": ["--json"], "verify": [certificate], "check": [point]}
    extras["study"] = ["--output", model.with_suffix(".study")]
    return {
        verb: [*REFLSN, verb, str(model), *map(str, extras.get(verb, [])), "--relax"]
        for verb in VERBS
        if verb != "verify" or certificate.exists()
    }


def lateness(command: list[str], seconds: float, *, interrupt: bool) -> float | None:
    """Seconds from the limit or the signal to the end, or None if the end came first."""
    started = time.perf_counter()
    with subprocess.Popen(
        command if interrupt else [*command, "--time-limit", str(seconds)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    ) as process:
        try:
            process.wait(seconds)
            return None
        except subprocess.TimeoutExpired:
            if interrupt:
                process.send_signal(signal.SIGINT)
        try:
            process.wait(HOPELESS_SECONDS)
        except subprocess.TimeoutExpired:
            process.kill()
    return time.perf_counter() - started - seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="*")
    parser.add_argument("--models", nargs="*", default=[], help="names (default: all, and dense-p)")
    parser.add_argument("--verbs", nargs="*", default=VERBS, choices=VERBS)
    parser.add_argument("--after", type=float, default=2, help="seconds (default: 2)")
    arguments = parser.parse_args()
    # A shell starts a background job with SIGINT ignored, which the verbs would inherit.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    print("Seconds late, after the time limit / after Ctrl-C")
    print(f"{'model':22}", *(f"{verb:>11}" for verb in arguments.verbs))
    worst = 0.0
    with tempfile.TemporaryDirectory() as scratch:
        found = [path for f in arguments.folders for path in models_in(f, arguments.models)]
        models = [unpacked(path, scratch) for path in found]
        if not arguments.models or "dense-p" in arguments.models:
            models.append(dense_model(scratch))
        for model in models:
            ready, cells = commands(model, arguments.after), []
            for verb in arguments.verbs:
                late: list[float | None] = [None, None]
                if verb in ready:
                    late[0] = lateness(ready[verb], arguments.after, interrupt=False)
                if late[0] is not None:
                    late[1] = lateness(ready[verb], arguments.after, interrupt=True)
                worst = max([worst, *filter(None, late)])
                cells.append(" / ".join("-" if t is None else f"{t:.1f}" for t in late))
            print(f"{model.stem:22}", *(f"{cell:>11}" for cell in cells), flush=True)
    print(f"latest: {worst:.1f} s (target: at most {ALLOWED_SECONDS})")
    raise SystemExit(worst > ALLOWED_SECONDS)


if __name__ == "__main__":
    main()
