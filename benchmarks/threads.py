"""Solve from many short-lived threads, and count the helper processes that are left.

Run: python benchmarks/threads.py MODEL [--solves N] [--threads N]
It fails if there are more helpers than cores at the end, or if one still runs after its idle time.
"""

import argparse
import time
from concurrent.futures import ThreadPoolExecutor

import psutil

import reflsn
from reflsn.processes.jobs import IDLE_SECONDS, core_count


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", help="one that is large enough for a hint, such as qsc205")
    parser.add_argument("--solves", type=int, default=500)
    parser.add_argument("--threads", type=int, default=8)
    arguments = parser.parse_args()
    problem, answers, most = reflsn.read(arguments.model), set(), 0
    for done in range(0, arguments.solves, arguments.threads):
        count = min(arguments.threads, arguments.solves - done)
        with ThreadPoolExecutor(count) as threads:
            answers |= {solution.x for solution in threads.map(reflsn.solve, [problem] * count)}
        most = max(most, len(psutil.Process().children(recursive=True)))
    time.sleep(IDLE_SECONDS + 2)
    running = sum(child.status() != psutil.STATUS_ZOMBIE for child in psutil.Process().children())
    print(f"{arguments.solves} solves, with {len(answers)} distinct answer")
    print(f"most helpers between rounds: {most} (target: at most {core_count()}, the cores)")
    print(f"still running {IDLE_SECONDS + 2:g} s later: {running} (target: 0)")
    raise SystemExit(len(answers) != 1 or not 0 < most <= core_count() or running > 0)


if __name__ == "__main__":
    main()
