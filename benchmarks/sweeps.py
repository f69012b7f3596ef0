"""The cost of one SOR sweep: compiled beside SciPy's two products, and at 50 digits beside mpmath.

Run: python benchmarks/sweeps.py
"""

import time
from collections.abc import Callable

import mpmath
import numpy as np
from gmpy2 import mpq
from planted_lp import PlantedLP, planted_lp

from reflsn.bounds import paper_form
from reflsn.schemes.arithmetic import choose_arithmetic
from reflsn.schemes.dual import Dual
from reflsn.schemes.inner.sweeper import Sweeper

EPSILON, OMEGA = mpq(1, 4), mpq(3, 2)
ROUNDS = 7


def least_times(*runs: Callable[[], object], repeats: int) -> list[float]:
    """The best CPU time of one call of each, taken in turns so that they share any disturbance."""
    best = [float("inf")] * len(runs)
    for _ in range(ROUNDS):
        for k, run in enumerate(runs):
            started = time.process_time()
            for _ in range(repeats):
                run()
            best[k] = min(best[k], (time.process_time() - started) / repeats)
    return best


def loaded_sweeper(lp: PlantedLP, arithmetic: str) -> Sweeper:
    dual = Dual(paper_form(lp.problem()))
    sweeper = Sweeper(dual, choose_arithmetic(arithmetic), OMEGA)
    sweeper.load(dual.start(EPSILON, None))
    return sweeper


def compiled_ratio() -> float:
    lp = planted_lp(50_000, 200_000)
    sweeper = loaded_sweeper(lp, "float")
    sweeper.sweep(5)
    if not sweeper.is_compiled:
        raise SystemExit('numba is missing. Run: pip install ".[fast]"')
    A, x, y = lp.A.astype(float), np.ones(len(lp.c)), np.ones(len(lp.b))
    ours, theirs = least_times(lambda: sweeper.sweep(1), lambda: (A @ x, A.T @ y), repeats=5)
    print(f"{A.nnz:,} nonzeros: a sweep {ours * 1e3:.2f} ms, the products {theirs * 1e3:.2f} ms")
    return ours / theirs


class PlainMpmath:
    """The sweep as one would first write it. It too passes over a row whose u does not change."""

    def __init__(self, lp: PlantedLP) -> None:
        mpf = mpmath.mpf
        self.omega = mpf(float(OMEGA))
        self.rows = [[(int(j), mpf(int(a))) for j, a in zip(r.indices, r.data)] for r in lp.A]
        self.gains = [self.omega / sum(a * a for _, a in row) for row in self.rows]
        self.rhs = [mpf(float(EPSILON)) * int(b) for b in lp.b]
        self.u, self.v = [mpf(0)] * len(lp.b), [mpf(0)] * len(lp.c)
        self.w = [mpf(-int(c)) for c in lp.c]

    def sweep(self) -> None:
        u, v, w, zero = self.u, self.v, self.w, mpmath.mpf(0)
        for i, row in enumerate(self.rows):
            new = max(zero, u[i] - self.gains[i] * (sum(a * w[j] for j, a in row) - self.rhs[i]))
            change, u[i] = new - u[i], new
            if change:
                for j, a in row:
                    w[j] += change * a
        for j, old in enumerate(v):
            v[j] = max(zero, old - self.omega * w[j])
            w[j] += v[j] - old


def mp_ratio() -> float:
    lp = planted_lp(500, 2_000)
    sweeper = loaded_sweeper(lp, "mp")
    with mpmath.workdps(50):
        plain = PlainMpmath(lp)
        ours, theirs = least_times(lambda: sweeper.sweep(1), plain.sweep, repeats=3)
    if list(map(sweeper.arithmetic.public, sweeper.u)) != plain.u:
        raise SystemExit("the two sweeps differ")
    print(f"50 digits: a sweep {ours * 1e3:.2f} ms, mpmath {theirs * 1e3:.2f} ms, the same bits")
    return theirs / ours


def main() -> int:
    cost = compiled_ratio()
    print(f"  {cost:.2f} times their cost. The target is 2: {'met' if cost <= 2 else 'missed'}.")
    gain = mp_ratio()
    print(f"  {gain:.1f} times as fast. The target is 5: {'met' if gain >= 5 else 'missed'}.")
    return int(cost > 2 or gain < 5)


if __name__ == "__main__":
    raise SystemExit(main())
