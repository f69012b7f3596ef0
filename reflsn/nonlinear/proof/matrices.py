"""Matrices of intervals, given as sums of outer products. Call these at a stated `precision`."""

import heapq
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import flint
from flint import arb, arb_mat

from reflsn.model.deadline import Deadline
from reflsn.nonlinear.expressions.calculus import Outer

Grid = list[list[Any]]
Rows = dict[int, dict[int, Any]]

# One product of two blocks takes about a tenth of a second, at any precision.
_BLOCK_WORK = 500_000
# A vector with more entries than this is long: its outer product would add to the fill.
_SHORT = 3
# Elimination turns dense once each row has this many entries, and is this share of the matrix.
_DENSE_LENGTH, _DENSE_SHARE = 16, 8


def outer_sum(outers: Iterable[Outer], place: Mapping[int, int], deadline: Deadline) -> Grid:
    """Σ w·abᵀ, with the entry j of a and b at place[j], if j has a place. FLINT takes long ones."""
    size = len(place)
    rows: Grid = [[arb(0)] * size for _ in range(size)]
    lefts, rights = [], []
    for weight, a, b in outers:
        deadline.check()
        if len(a) * len(b) > 4 * size:
            lefts.append([weight * a[j] if j in a else 0 for j in place])
            rights.append([b.get(j, 0) for j in place])
            continue
        for i, first in _placed(a, place).items():
            row, scaled = rows[i], weight * first
            for j, second in _placed(b, place).items():
                row[j] += scaled * second
    if not lefts:
        return rows
    right, columns = arb_mat(rights), [list(column) for column in zip(*lefts)]
    for span in spans(size, block_size()):
        deadline.check()
        rows[span] = (arb_mat(rows[span]) + arb_mat(columns[span]) * right).tolist()
    return rows


def exceeds(outers: Sequence[Outer], columns: Sequence[int], k: Any, deadline: Deadline) -> bool:
    """Is H − kI proved positive definite, for the symmetric H = Σ w·abᵀ in these columns?

    Unless H is dense anyway, each long term w·aaᵀ stays out of it. It becomes a border √|w|·a, with
    the corner −sign(w), so that H − kI is the Schur complement of the corners. By Haynsworth's
    formula, that is definite just when the bordered matrix is nonsingular, and has no more negative
    eigenvalues than the corners have.
    """
    place = {j: i for i, j in enumerate(columns)}
    long = [(w, a) for w, a, b in outers if a is b and len(a) > _SHORT]
    if 2 * sum(len(a) > _DENSE_LENGTH for _, a in long) > len(place):
        grid = outer_sum(outers, place, deadline)
        for i, row in enumerate(grid):
            row[i] -= k
        return all(pivot > 0 for pivot in _dense_pivots(grid, deadline))
    rows: Rows = {i: {i: -arb(k)} for i in place.values()}
    for w, a, b in outers:
        if not (a is b and len(a) > _SHORT):
            deadline.check()
            _add_outer(rows, w, _placed(a, place), _placed(b, place))
    allowed = 0
    for border, (w, a) in enumerate(long, len(place)):
        least = arb(w).lower()  # Lowering w can only lower H.
        allowed += least >= 0
        root = abs(least).sqrt()
        rows[border] = {i: root * value for i, value in _placed(a, place).items()}
        for i, value in rows[border].items():
            rows[i][border] = value
        rows[border][border] = arb(-1 if least >= 0 else 1)
    for pivot in _pivots(rows, deadline):
        allowed -= pivot < 0
        if pivot == 0 or not pivot.is_finite() or allowed < 0:
            return False
    return True


def _placed(vector: Mapping[int, Any], place: Mapping[int, int]) -> dict[int, Any]:
    return {place[j]: value for j, value in vector.items() if j in place}


def _add_outer(rows: Rows, w: Any, a: Mapping[int, Any], b: Mapping[int, Any]) -> None:
    """Add the upper triangle of w·abᵀ, and its mirror image."""
    for i, first in a.items():
        row, scaled = rows[i], arb(w * first)
        for j, second in b.items():
            if j >= i:
                row[j] = rows[j][i] = row.get(j, 0) + scaled * second


def _pivots(rows: Rows, deadline: Deadline) -> Iterator[Any]:
    """The pivots of a matrix that is ⪯ each symmetric one within these intervals, which it uses up.

    Before a pivot, the other entries of its row are replaced by their midpoints, and each radius is
    taken off both diagonal entries. That subtracts a diagonally dominant matrix. The pivot's row is
    then exact, so intervals widen by rounding alone. The shortest row goes first.
    """
    by_length = [(len(row), i) for i, row in rows.items()]
    heapq.heapify(by_length)
    while by_length:
        length, p = heapq.heappop(by_length)
        if length != len(rows.get(p, ())):
            continue
        if length > _DENSE_LENGTH and _DENSE_SHARE * length > len(rows):
            break
        deadline.check()
        row = rows.pop(p)
        yield (pivot := (row.pop(p) - sum(value.rad() for value in row.values())).lower())
        column = {i: value.mid() for i, value in row.items()}
        for i, value in row.items():
            del rows[i][p]
            rows[i][i] -= value.rad()
        _add_outer(rows, -1 / pivot, column, column)
        for i in row:
            heapq.heappush(by_length, (len(rows[i]), i))
    yield from _dense_pivots([[row.get(j, 0) for j in rows] for row in rows.values()], deadline)


def _dense_pivots(grid: Grid, deadline: Deadline) -> Iterator[Any]:
    """As `_pivots`, in order, and with FLINT's products: a block of pivots at a time."""
    taken = [arb(0)] * len(grid)
    while grid:
        size, width = len(grid), min(len(grid), block_size())
        columns, scaled = arb_mat(size, width), arb_mat(width, size)
        for p in range(width):
            deadline.check()
            known = arb_mat([[columns[p, i] for i in range(width)]]) * scaled
            diagonal, *row = (grid[p][i] - known[0, i] for i in range(p, size))
            yield (pivot := (diagonal - taken[p] - sum(value.rad() for value in row)).lower())
            for i, value in enumerate(row, p + 1):
                columns[i, p], scaled[p, i] = value.mid(), value.mid() / pivot
                taken[i] += value.rad()
        if size == width:
            return
        rest = (arb_mat(grid[width:]) - arb_mat(columns.tolist()[width:]) * scaled).tolist()
        grid, taken = [row[width:] for row in rest], taken[width:]


def block_size() -> int:
    cost = max(1.0, flint.ctx.prec / 512) ** 1.5
    return max(4, int((_BLOCK_WORK / cost) ** (1 / 3)))


def spans(size: int, step: int) -> Iterator[slice]:
    starts = range(0, max(1, size - step + 1), step)
    return (slice(start, size if start == starts[-1] else start + step) for start in starts)
