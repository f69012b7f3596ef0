"""Send SIGTERM and SIGKILL to each verb at random moments, and see what is left. For Linux.

Run: python benchmarks/signals.py [--moments N] [--seed N] [--cases NAME ...]
It fails if a process is left 2 s after a signal, or an output file is half-written. After SIGTERM
it also fails on a temporary file, a traceback or a wrong exit status. After the last signal of each
kind, the same command must run to its end in the same folder.
"""

import argparse
import ast
import ctypes
import json
import os
import random
import shlex
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil
from processes import REFLSN

import reflsn
from reflsn.cli.main import VERBS

ALLOWED_SECONDS = 2
PR_SET_CHILD_SUBREAPER = 36
# A solver that has a child and a temporary file of its own, and that gives a wrong answer.
SOLVER = """
import os, subprocess, tempfile

def wrong(c, A_ub, b_ub, A_eq, b_eq, bounds):
    if not any(name.startswith("own") for name in os.listdir(tempfile.gettempdir())):
        tempfile.mkstemp(prefix="own")
        subprocess.Popen(["sleep", "600"])
    return {"status": "optimal", "x": [1.0] * len(c)}
"""
PROGRAM = shlex.quote("sh -c 'mktemp; sleep 600 & sleep 0.05' {model} {solution}")
STUDY = "study {0}/small.mps --solvers highs,{0}/solver.py:wrong --no-plots -o out"
# The words of each case. {0} is the folder of inputs.
CASES = {
    "solve": "solve {0}/lp.mps -o proof.json --write-solution x.csv",
    "solve-qp": "solve {0}/qp.mps -o proof.json.gz",
    "verify": "verify {0}/lp.mps {0}/proof.json",
    "ranges": "ranges {0}/medium.mps --sensitivity",
    "ranges-jobs": "ranges {0}/medium.mps --sensitivity --jobs 2",
    "path": "path {0}/medium.mps",
    "check": "check {0}/lp.mps {0}/x.csv",
    "bounds": "bounds {0}/small.mps --jobs 2",
    "iterate": "iterate {0}/small.mps --steps 8 -o run.json",
    "hunt": "hunt {0}/solver.py:wrong --examples 30 -o out",
    "hunt-program": f"hunt {PROGRAM} --examples 12".replace("{", "{{").replace("}", "}}"),
    "shrink": "shrink {0}/solver.py:wrong {0}/medium.mps -o out",
    "replay": "replay {0}/out",
    "suite": "suite out --examples 60",
    "study": f"{STUDY} --parts solvers",
    "study-jobs": f"{STUDY} --parts solvers --jobs 2",
    "convert": "convert {0}/lp.mps model.json.xz",
}


def write_inputs(folder: Path) -> None:
    chance = random.Random(0)
    for name, m, n in ("small", 5, 6), ("medium", 25, 40), ("lp", 250, 400), ("qp", 80, 120):
        A = [{j: chance.randint(1, 99) for j in chance.sample(range(n), n // 5)} for _ in range(m)]
        P = [{j: 1 + j} for j in range(n)] if name == "qp" else None
        costs = [-chance.randint(1, 99) for _ in range(n)]
        reflsn.write(reflsn.Problem(costs, A, row_hi=99, hi=9, P=P), folder / f"{name}.mps")
    (folder / "solver.py").write_text(SOLVER)
    for case in "solve", "hunt":  # For the proof, the solution and the findings that others read.
        words = shlex.split(CASES[case].format("."))
        subprocess.run([*REFLSN, *words], cwd=folder, stdout=subprocess.DEVNULL, check=False)


class Run:
    """One command, with a folder of its own for output and another for temporary files."""

    def __init__(self, words: list[str], folder: Path) -> None:
        self.output, self.temporary, self.log = (folder / name for name in ("cwd", "tmp", "log"))
        for made in self.output, self.temporary:
            made.mkdir(parents=True, exist_ok=True)
        with self.log.open("wb") as log:
            self.process = subprocess.Popen(
                [*REFLSN, *words],
                cwd=self.output,
                env=os.environ | {"TMPDIR": str(self.temporary)},
                stdout=subprocess.DEVNULL,
                stderr=log,
            )

    def files(self) -> dict[Path, bytes]:
        paths = filter(Path.is_file, self.output.rglob("*"))
        return {path.relative_to(self.output): path.read_bytes() for path in paths}

    def survivors(self) -> list[str]:
        """Kill and name what is still running after the allowed time. Orphans come to us."""
        end = time.monotonic() + ALLOWED_SECONDS
        while (left := self._descendants()) and time.monotonic() < end:
            time.sleep(0.01)
        names = []
        for process in left:
            with suppress(psutil.NoSuchProcess):
                names.append("reflsn" if process.pid == self.process.pid else process.name())
                process.kill()
        self.process.wait()
        return names

    def _descendants(self) -> list[psutil.Process]:
        self.process.poll()
        for child in psutil.Process().children():
            if child.pid != self.process.pid:
                os.waitpid(child.pid, os.WNOHANG)
        return psutil.Process().children(recursive=True)


def is_whole(path: Path, content: bytes, finished: dict[Path, bytes]) -> bool:
    """It is as a finished run leaves it. A report or a finding may differ, but is well formed."""
    if content == finished.get(path):
        return True
    if parse := {".json": json.loads, ".py": ast.parse}.get(path.suffix):
        with suppress(ValueError, SyntaxError):
            return bool(content and parse(content))
        return False
    ending = {".mps": b"ENDATA", ".html": b"</html>"}.get(path.suffix)
    return ending is not None and content.rstrip().endswith(ending)


def faults(run: Run, sent: signal.Signals, finished: dict[Path, bytes], status: int) -> Iterator:
    yield from (f"{name} is still running" for name in run.survivors())
    for path, content in run.files().items():
        if path.suffix == ".part":
            if sent == signal.SIGTERM:
                yield f"{path} is left"
        elif not is_whole(path, content, finished):
            yield f"{path} is half-written"
    if sent == signal.SIGTERM:
        yield from (f"the temporary {path.name} is left" for path in run.temporary.iterdir())
        if "Traceback" in (said := run.log.read_text()):
            yield said
        # Python's own start-up comes before any handler, and a hunt reports what it has found.
        if run.process.returncode not in (status, 3, -signal.SIGTERM):
            yield f"the exit status is {run.process.returncode}: {said}"


def try_case(words: list[str], moments: int, chance: random.Random, folder: Path) -> list[str]:
    started, whole = time.monotonic(), Run(words, folder / "whole")
    status = whole.process.wait()
    seconds, finished, found, hits = time.monotonic() - started, whole.files(), [], 0
    if status not in (0, 1) or whole.survivors():
        return [f"with no signal, status {status} or a process left: {whole.log.read_text()}"]
    for sent in signal.SIGTERM, signal.SIGKILL:
        for k in range(moments):
            run, moment = Run(words, folder / f"{sent.name}-{k}"), chance.uniform(0, seconds)
            with suppress(subprocess.TimeoutExpired):
                run.process.wait(moment)
            hits += run.process.poll() is None
            run.process.send_signal(sent)
            found += (
                f"{sent.name} at {moment:.2f} s: {f}" for f in faults(run, sent, finished, status)
            )
        again = Run(words, run.output.parent)
        if again.process.wait() != status or again.survivors():
            found.append(f"after {sent.name}, the same command fails: {again.log.read_text()}")
    print(f"{seconds:6.1f} s  {hits:3} signals in time  {len(found)} faults", flush=True)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    known = [name for name in CASES if name.partition("-")[0] in VERBS]
    parser.add_argument("--cases", nargs="*", default=known, choices=known)
    parser.add_argument("--moments", type=int, default=20, help="for each signal (default: 20)")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    found = [f"the verb {verb} has no case" for verb in VERBS if verb not in CASES]
    print(*found, sep="\n", end="\n" * bool(found))
    ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    with tempfile.TemporaryDirectory() as scratch:
        write_inputs(Path(scratch))
        for name in arguments.cases:
            print(f"{name:14}", end="", flush=True)
            words = shlex.split(CASES[name].format(shlex.quote(scratch)))
            chance, folder = random.Random(f"{arguments.seed} {name}"), Path(scratch, name)
            for fault in try_case(words, arguments.moments, chance, folder):
                print(f"  {fault}", flush=True)
                found.append(fault)
    print(f"{len(found)} faults (target: 0)")
    raise SystemExit(bool(found))


if __name__ == "__main__":
    main()
