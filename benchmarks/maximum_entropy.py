"""Maximum entropy on a grid with given moments, at 30 digits, beside SciPy's SLSQP in doubles.

python benchmarks/maximum_entropy.py [--variables 200] [--moments 10]
"""

import argparse
import time
from fractions import Fraction

import numpy as np
from scipy.optimize import minimize
from scipy.special import xlogy

from reflsn import nonlinear


def moment_rows(n, moments):
    """The powers of a grid on (0, 1), and their means under a density with two humps."""
    grid = [Fraction(2 * j + 1, 2 * n) for j in range(n)]
    density = [t * (1 - t) * (1 + 20 * (t - Fraction(2, 5)) ** 2) for t in grid]
    rows = [[t**k for t in grid] for k in range(moments + 1)]
    return rows, [sum(a * p for a, p in zip(row, density)) / sum(density) for row in rows]


def timed(call):
    started = time.process_time()
    return call(), time.process_time() - started


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--variables", type=int, default=200)
    parser.add_argument("--moments", type=int, default=10)
    arguments = parser.parse_args()
    n = arguments.variables
    rows, targets = moment_rows(n, arguments.moments)
    names = [f"p{j}" for j in range(n)]
    program = nonlinear.Program(
        names,
        maximize=" ".join(f"- {p}*log({p})" for p in names),
        subject_to=[
            " + ".join(f"{a}*{p}" for a, p in zip(row, names)) + f" == {target}"
            for row, target in zip(rows, targets)
        ],
    )
    enclosure, solving = timed(lambda: nonlinear.solve(program, digits=30))
    _, verifying = timed(lambda: nonlinear.verify(program, enclosure.certificate))
    matrix, sides = np.array(rows, dtype=float), np.array(targets, dtype=float)
    peer, seconds = timed(
        lambda: minimize(
            lambda p: xlogy(p, p).sum(),
            np.full(n, 1 / n),
            jac=lambda p: np.log(p) + 1,
            method="SLSQP",
            bounds=[(1e-12, None)] * n,
            constraints={
                "type": "eq",
                "fun": lambda p: matrix @ p - sides,
                "jac": lambda p: matrix,
            },
            options={"ftol": 1e-14, "maxiter": 1000},
        )
    )
    radius = float(enclosure.radius)
    error = np.linalg.norm(peer.x - np.array(enclosure.x, dtype=float))
    print(f"{n} variables and {arguments.moments} moments; CPU seconds")
    print(f"reflsn  solve {solving:.1f}, verify {verifying:.1f}, radius {radius:.1e}")
    print(f"SLSQP   solve {seconds:.2f}, distance from the optimum {error:.1e}")
    print(f"ratio   {solving / seconds:.1f}")


if __name__ == "__main__":
    main()
