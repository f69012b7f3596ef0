"""Basis enumeration beside inverting each candidate with python-flint, on 10 rows by 10 columns.

Run: python benchmarks/enumeration.py [--size N]
"""

import argparse
import random
import time
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import combinations

from flint import fmpq, fmpq_mat

import reflsn.bounds.section3.enumeration  # noqa: F401  (so that NumPy's import is not timed)
from reflsn import Problem
from reflsn.bounds import basis_norm

TARGET = 5
FAMILIES: dict[str, Callable[[random.Random], Fraction]] = {
    "integers to 9": lambda rng: Fraction(rng.randint(-9, 9)),
    "fractions to 9/9": lambda rng: Fraction(rng.randint(-9, 9), rng.randint(1, 9)),
    "six decimals": lambda rng: Fraction(rng.randint(-(10**6), 10**6), 10**6),
}


def inverses(rows: list[list[Fraction]]) -> Iterator[fmpq_mat]:
    """The transposed inverse of each nonsingular candidate. `rows` is [A b]."""
    width = len(rows[0])
    columns = [[fmpq(value.numerator, value.denominator) for value in row] for row in rows]
    columns += [[fmpq(int(i == j)) for i in range(width)] for j in range(width - 1)]
    for chosen in combinations(columns, width):
        try:
            yield fmpq_mat(list(chosen)).inv()
        except ZeroDivisionError:
            continue


def baseline(rows: list[list[Fraction]]) -> tuple[Fraction, float]:
    """K, and the CPU time of the inversions alone: taking their norms is left off the clock."""
    largest, spent, started = fmpq(0), 0.0, time.process_time()
    for inverse in inverses(rows):
        spent += time.process_time() - started
        largest = max(largest, *(sum(map(abs, column)) for column in inverse.tolist()))
        started = time.process_time()
    return Fraction(int(largest.p), int(largest.q)), spent


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=10, help="rows and columns (default: 10)")
    size = parser.parse_args().size
    print(f"{'entries':18}{'candidates':>12}{'reflsn s':>10}{'flint s':>10}{'ratio':>8}")
    ratios = []
    for name, entry in FAMILIES.items():
        rng = random.Random(1986)
        rows = [[entry(rng) for _ in range(size + 1)] for _ in range(size)]
        problem = Problem([0] * size, [row[:-1] for row in rows], [row[-1] for row in rows])
        started = time.process_time()
        found = basis_norm(problem, budget=10**15)
        ours = time.process_time() - started
        expected, theirs = baseline(rows)
        if found.value != expected:
            raise SystemExit(f"{name}: the two values of K differ")
        ratios.append(theirs / ours)
        print(f"{name:18}{found.candidates:12,}{ours:10.2f}{theirs:10.2f}{ratios[-1]:8.1f}")
    print(f"The target is a ratio of {TARGET}: {'met' if min(ratios) >= TARGET else 'missed'}.")
    return int(min(ratios) < TARGET)


if __name__ == "__main__":
    raise SystemExit(main())
