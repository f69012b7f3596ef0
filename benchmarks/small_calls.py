"""What a property test pays: one small LP beside SciPy and sympy, and start-up beside NumPy's.

Run: python benchmarks/small_calls.py [MODEL]    (MODEL is for the start-up; afiro by custom)
"""

import argparse
import random
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

import scipy.optimize
import sympy
from processes import REFLSN, timed
from sympy.solvers.simplex import linprog as sympy_linprog

import reflsn

SIZE = 10
LP = tuple[list[int], list[list[int]], list[int]]


def solvable_lp(chance: random.Random) -> LP:
    """A feasible point and a feasible dual are planted, so there is an optimum."""
    A = [[chance.randint(-9, 9) for _ in range(SIZE)] for _ in range(SIZE)]
    x, y = ([chance.randint(0, 3) for _ in range(SIZE)] for _ in range(2))
    b = [sum(a * v for a, v in zip(row, x)) + chance.randint(0, 5) for row in A]
    c = [chance.randint(0, 5) - sum(a * v for a, v in zip(column, y)) for column in zip(*A)]
    return c, A, b


def milliseconds(solve: Callable[..., Any], lps: list[LP]) -> float:
    solve(*lps[0])
    started = time.process_time()
    for lp in lps:
        solve(*lp)
    return 1000 * (time.process_time() - started) / len(lps)


def with_sympy(c: list[int], A: list[list[int]], b: list[int]) -> Any:
    return sympy_linprog(sympy.Matrix([c]), sympy.Matrix(A), sympy.Matrix(b))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", nargs="?", default="fixtures/tie.mps")
    model = parser.parse_args().model
    chance = random.Random(0)
    lps = [solvable_lp(chance) for _ in range(500)]
    ours = milliseconds(lambda *lp: reflsn.linprog(*lp).x, lps)
    theirs = milliseconds(scipy.optimize.linprog, lps)
    print(f"{SIZE} by {SIZE} LP: reflsn {ours:.2f} ms, SciPy {theirs:.2f} ms, ", end="")
    print(f"sympy {milliseconds(with_sympy, lps[:20]):.1f} ms; ", end="")
    print(f"ratio to SciPy {ours / theirs:.2f} (target: at most 1)")

    commands = ([*REFLSN, "solve", model], [sys.executable, "-c", "import numpy"])
    rounds = [[timed(command, cap=60) for command in commands] for _ in range(15)]
    if not all(run.succeeded for runs in rounds for run in runs):
        parser.error(f"could not solve {model}")
    ours, theirs = (statistics.median(run.seconds for run in runs) for runs in zip(*rounds))
    print(f"start-up: reflsn solve {ours:.3f} s, import numpy {theirs:.3f} s; ", end="")
    print(f"ratio {ours / theirs:.2f} (target: at most 4)")


if __name__ == "__main__":
    main()
