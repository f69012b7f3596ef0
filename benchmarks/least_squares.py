"""`gram` and `solve_ls` on a dense matrix of doubles, beside FLINT's rational matrices.

FLINT gets the same decimals, forms the same products and proves nothing.

Run: python benchmarks/least_squares.py
"""

import time
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

import reflsn

ROWS, COLUMNS = 250, 200


def rational(matrix: Any) -> Any:
    entries = [fmpq(*Fraction(repr(value)).as_integer_ratio()) for value in matrix.ravel().tolist()]
    return fmpq_mat(*matrix.shape, entries)


def flint_gram(matrix: Any) -> Any:
    F = rational(matrix)
    return F.transpose() * F


def flint_least_squares(matrix: Any, targets: Any) -> Any:
    R, s = rational(matrix), rational(targets[:, None])
    if R.nrows() >= R.ncols():
        return (R.transpose() * R).solve(R.transpose() * s)
    return R.transpose() * (R * R.transpose()).solve(s)


def compare(name: str, ours: Callable[..., Any], theirs: Callable[..., Any], *data: Any) -> None:
    seconds, answers = [], []
    for call in (ours, theirs):
        started = time.process_time()
        answers.append(call(*data))
        seconds.append(time.process_time() - started)
    for own, other in zip(answers[0].flat, answers[1].entries(), strict=True):
        assert (own.numerator, own.denominator) == (other.p, other.q)
    ratio = seconds[0] / seconds[1]
    print(f"{name}: reflsn {seconds[0]:.2f} s, FLINT {seconds[1]:.2f} s, ratio {ratio:.1f}")


def main() -> None:
    chance = np.random.default_rng(0)
    F, s = chance.standard_normal((ROWS, COLUMNS)), chance.standard_normal(ROWS)
    compare(f"gram, {ROWS} by {COLUMNS}", reflsn.gram, flint_gram, F)
    for R in (F, F.T):
        name = "solve_ls, {} by {}".format(*R.shape)
        compare(name, reflsn.solve_ls, flint_least_squares, R, s[: len(R)])


if __name__ == "__main__":
    main()
