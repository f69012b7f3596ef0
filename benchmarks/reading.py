"""Time and memory of reading each format, beside HiGHS's reader in doubles.

python benchmarks/reading.py [NONZEROS ...]
"""

import argparse
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from reflsn import Problem, write

# Each reader runs in a fresh process, and prints its CPU seconds and the growth of its peak memory.
MEASURE = """
import re, sys, time
def peak():
    return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024
{setup}
memory, start = peak(), time.process_time()
nonzeros = {count}
print(time.process_time() - start, peak() - memory, nonzeros)
"""
REFLSN = MEASURE.format(setup="from reflsn.formats import read", count="read(sys.argv[1]).nonzeros")
HIGHS = MEASURE.format(
    setup="import highspy; highs = highspy.Highs(); highs.silent()",
    count="(highs.readModel(sys.argv[1]), highs.getNumNz())[1]",
)
PER_ROW = 20


def random_model(nonzeros: int) -> Problem:
    """Nearly all coefficients differ, which is the slowest case: equal ones are parsed once."""
    rng = random.Random(1986)
    m = nonzeros // PER_ROW
    n = max(2 * m, PER_ROW)

    def numbers(count: int) -> list[str]:
        return [f"{rng.randrange(1, 10**9)}e-6" for _ in range(count)]

    rows = [dict(zip(rng.sample(range(n), PER_ROW), numbers(PER_ROW))) for _ in range(m)]
    return Problem(numbers(n), rows, row_lo=numbers(m), hi=numbers(n))


def measure(script: str, path: Path, nonzeros: int) -> tuple[float, float]:
    output = subprocess.check_output([sys.executable, "-c", script, path], text=True)
    seconds, memory, found = map(float, output.split())
    if found != nonzeros:
        raise SystemExit(f"{path.name} was read with {found} nonzeros, not {nonzeros}")
    return seconds, memory


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("nonzeros", type=int, nargs="*", default=[10**5, 10**6])
    print("| Format | Nonzeros | File, MiB | CPU, s | Memory, MiB | Time / HiGHS's |")
    print("|---|--:|--:|--:|--:|--:|")
    for size in parser.parse_args().nonzeros:
        problem = random_model(size)
        with tempfile.TemporaryDirectory() as folder:
            for kind in ("mps", "lp", "json"):
                path = Path(folder, f"model.{kind}")
                write(problem, path)
                seconds, memory = measure(REFLSN, path, problem.nonzeros)
                peer = None if kind == "json" else measure(HIGHS, path, problem.nonzeros)[0]
                print(
                    f"| {kind.upper()} | {problem.nonzeros:,} | {path.stat().st_size / 2**20:.1f} "
                    f"| {seconds:.2f} | {memory:.0f} | {f'{seconds / peer:.1f}' if peer else ''} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
