"""Solve each model under the folders, and time the Coq checker on its certificate.

make -C proofs_checks/formal
python -m benchmarks.formal_verify FOLDER... [--unique] [--repair TOL]
"""

import argparse
import json
import tempfile
import warnings
from pathlib import Path

import reflsn
from benchmarks.processes import REFLSN, timed
from reflsn import formats

CHECKER = str(Path(__file__).parent.parent / "proofs_checks" / "formal" / "reflsn-verify")
CAP_SECONDS = 60


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--nonzeros", type=int, default=10_000, help="skip models with more in A")
    parser.add_argument("--unique", action="store_true")
    parser.add_argument("--repair", metavar="TOL")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", reflsn.ReflsnWarning)
    runs = []
    for path in sorted(path for folder in arguments.folders for path in folder.glob("*.[mq]ps*")):
        if (problem := reflsn.read(path)).nonzeros > arguments.nonzeros:
            continue
        try:
            solution = reflsn.solve(problem, unique=arguments.unique, repair=arguments.repair)
        except reflsn.NotConvexError:
            print(f"{path.name:20} not convex, so it has no certificate")
            continue
        with tempfile.TemporaryDirectory() as folder:
            files = [f"{folder}/model.json", f"{folder}/certificate.json"]
            formats.write(problem, files[0])
            Path(files[1]).write_text(json.dumps(solution.certificate))
            coq = timed([CHECKER, *files], CAP_SECONDS)
            python = timed([*REFLSN, "verify", *files], CAP_SECONDS)
        runs.append((coq.cpu_seconds, python.cpu_seconds, path.name, coq.succeeded))
        print(
            f"{path.name:20} {'accepted' if coq.succeeded else 'FAILED'} in "
            f"{coq.cpu_seconds:5.2f} CPU s; reflsn verify {python.cpu_seconds:5.2f} s",
            flush=True,
        )
    accepted = sum(run[-1] for run in runs)
    print(f"{accepted} of {len(runs)} accepted")
    if runs:
        print("slowest: {2}, {0:.1f} s, beside {1:.1f} s for reflsn verify".format(*max(runs)))
    return int(not runs or accepted < len(runs))


if __name__ == "__main__":
    raise SystemExit(main())
