"""Dense matrices of intervals, in blocks between which the deadline is checked.

Call these at a stated `precision`.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import flint
from flint import arb, arb_mat

from reflsn.model.deadline import Deadline
from reflsn.nonlinear.expressions.calculus import Outer

Grid = list[list[Any]]

# One product of two blocks takes about a tenth of a second, at any precision.
_BLOCK_WORK = 500_000
# FLINT keeps the width of an interval to 30 bits, so a margin of 2^−10 outlasts its rounding.
_SHIFT_BITS = 10


def outer_sum(outers: Iterable[Outer], place: Mapping[int, int], deadline: Deadline) -> Grid:
    """Σ w·abᵀ, with the entry j of a and b at place[j]. Long vectors go to FLINT together."""
    size = len(place)
    rows: Grid = [[arb(0)] * size for _ in range(size)]
    lefts, rights = [], []
    for weight, a, b in outers:
        deadline.check()
        if len(a) * len(b) > 4 * size:
            lefts.append([weight * a[j] if j in a else 0 for j in place])
            rights.append([b.get(j, 0) for j in place])
            continue
        for i, first in a.items():
            row, scaled = rows[place[i]], weight * first
            for j, second in b.items():
                row[place[j]] += scaled * second
    if not lefts:
        return rows
    right, columns = arb_mat(rights), [list(column) for column in zip(*lefts)]
    for span in _spans(size, max(1, _block_size() ** 3 // (size * len(lefts)))):
        deadline.check()
        rows[span] = (arb_mat(rows[span]) + arb_mat(columns[span]) * right).tolist()
    return rows


def exceeds(rows: Grid, k: Any, deadline: Deadline) -> bool:
    """Is the least eigenvalue of every symmetric matrix H within these intervals proved over k?

    L is a rounded Cholesky factor of H less a little more than kI. The proof is that H − LLᵀ − kI
    is diagonally dominant in intervals, which holds or not whatever L is.
    """
    size = len(rows)
    factor = arb_mat(size, size)
    excess = [-arb(k)] * size
    for j, row in enumerate(rows):
        deadline.check()
        known = (factor * arb_mat([[factor[j, i]] for i in range(size)])).entries()
        rest = [entry - part for entry, part in zip(row, known)]
        shift = (k + sum(entry.rad() for entry in row)) * (1 + arb(2) ** -_SHIFT_BITS)
        if not (square := (rest[j].mid() - shift).mid()) > 0:
            return False
        pivot = factor[j, j] = square.sqrt().mid()
        excess[j] += rest[j] - pivot * pivot
        for i in range(j + 1, size):
            entry = factor[i, j] = (rest[i].mid() / pivot).mid()
            error = abs(rest[i] - entry * pivot).upper()
            excess[i] -= error
            excess[j] -= error
    return all(value > 0 for value in excess)


def approximate_solution(rows: Grid, sides: Sequence[Any], deadline: Deadline) -> list[Any]:
    """For the solver, and proves nothing. Raises ZeroDivisionError if a leading block is singular.

    Rows are exchanged only within a block, and the last block is up to twice as large.
    """
    blocks = _blocks(rows, _block_size())
    right = [arb_mat([[v] for v in sides[span]]) for span in _spans(len(rows), _block_size())]
    for p, pivot_row in enumerate(blocks):
        right[p] = pivot_row[p].solve(right[p], algorithm="approx").mid()
        for j in range(p + 1, len(blocks)):
            pivot_row[j] = pivot_row[p].solve(pivot_row[j], algorithm="approx").mid()
            right[j] = (right[j] - blocks[j][p] * right[p]).mid()
            for i in range(p + 1, len(blocks)):
                deadline.check()
                blocks[i][j] = (blocks[i][j] - blocks[i][p] * pivot_row[j]).mid()
    for p in reversed(range(len(blocks))):
        for j in range(p + 1, len(blocks)):
            right[p] -= blocks[p][j] * right[j]
    return [value.mid() for part in right for value in part.entries()]


def _block_size() -> int:
    cost = max(1.0, flint.ctx.prec / 512) ** 1.5
    return max(4, int((_BLOCK_WORK / cost) ** (1 / 3)))


def _spans(size: int, step: int) -> Iterator[slice]:
    starts = range(0, max(1, size - step + 1), step)
    return (slice(start, size if start == starts[-1] else start + step) for start in starts)


def _blocks(rows: Grid, step: int) -> Grid:
    spans = list(_spans(len(rows), step))
    return [[arb_mat([row[across] for row in rows[down]]) for across in spans] for down in spans]
