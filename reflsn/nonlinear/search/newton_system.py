"""The linear system of a Newton step, on the midpoints of FLINT's intervals. It proves nothing."""

from collections.abc import Sequence
from typing import Any

import flint
from flint import arb, arb_mat

from reflsn.model.deadline import Deadline
from reflsn.nonlinear.expressions.calculus import Gradient, Outer
from reflsn.nonlinear.proof.matrices import Grid, block_size, outer_sum, spans

# Below this size FLINT's dense solve is quicker than any bookkeeping in Python. A pivot with more
# neighbours than this costs more in Python than its row adds to the dense solve.
_SMALL = 32


def solve_newton(
    n: int,
    outers: Sequence[Outer],
    borders: Sequence[tuple[Gradient, Any]],
    sides: Sequence[Any],
    deadline: Deadline,
) -> list[Any]:
    """Solve [[H, Jᵀ], [J, D]]·z = sides. H is the sum of `outers`, and each border is a row of J
    with its entry of D. Raises ZeroDivisionError if that is singular."""
    size = n + len(borders)
    long = [(w, a, b) for w, a, b in outers if len(a) > _SMALL and len(b) > _SMALL and w != 0]
    if size <= _SMALL or 2 * len(long) > n or any(a is not b for _, a, b in long):
        dense = outer_sum(outers, {j: j for j in range(size)}, deadline)
        for i, (slopes, corner) in enumerate(borders, n):
            dense[i][i] = corner
            for j, slope in slopes.items():
                dense[i][j] = dense[j][i] = slope
        return _solve_dense(dense, sides, deadline)
    # A long w·aaᵀ would fill H, so it becomes one more border, with the corner −1/w.
    borders = [*borders, *((a, (-1 / w).mid()) for w, a, _ in long)]
    rows: list[Gradient] = [{} for _ in range(n)]
    for weight, a, b in outers:
        deadline.check()
        if min(len(a), len(b)) <= _SMALL:
            for i, first in a.items():
                _add(rows[i], weight * first, b)
    for i, (slopes, corner) in enumerate(borders, n):
        rows.append({**slopes, i: corner})
        for j, slope in slopes.items():
            rows[j][i] = slope
    return _eliminate(rows, [*sides, *[arb(0)] * len(long)], n, deadline)[:size]


def _eliminate(rows: list[Gradient], sides: list[Any], n: int, deadline: Deadline) -> list[Any]:
    """Pivot on the short rows of H whose diagonal has not cancelled, and solve the rest densely."""
    noise = arb(2) ** -(flint.ctx.prec * 3 // 4)
    floors = [noise * abs(rows[j].get(j, 0)) for j in range(n)]
    pivots = []
    for p in sorted(range(n), key=lambda j: len(rows[j])):
        deadline.check()
        row = rows[p]
        if len(row) > _SMALL or p not in row or not row[p].mid() > floors[p]:
            continue
        pivot = row.pop(p).mid()
        pivots.append((p, pivot))
        for i in row:
            ratio = (-rows[i].pop(p) / pivot).mid()
            _add(rows[i], ratio, row)
            sides[i] += ratio * sides[p]
    rest = sorted(set(range(len(rows))) - {p for p, _ in pivots})
    dense = [[rows[i].get(j, 0) for j in rest] for i in rest]
    found = _solve_dense(dense, [sides[i] for i in rest], deadline) if rest else []
    z = dict(zip(rest, found))
    for p, pivot in reversed(pivots):
        z[p] = ((sides[p] - sum(value * z[j] for j, value in rows[p].items())) / pivot).mid()
    return [z[j] for j in range(len(rows))]


def _add(row: Gradient, scale: Any, other: Gradient) -> None:
    for j, value in other.items():
        row[j] = row[j] + scale * value if j in row else scale * value


def _solve_dense(rows: Grid, sides: Sequence[Any], deadline: Deadline) -> list[Any]:
    """Raises ZeroDivisionError if a leading block is singular.

    Rows are exchanged only within a block, and the last block is up to twice as large.
    """
    blocks = _blocks(rows, block_size())
    right = [arb_mat([[v] for v in sides[span]]) for span in spans(len(rows), block_size())]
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


def _blocks(rows: Grid, step: int) -> Grid:
    parts = list(spans(len(rows), step))
    return [[arb_mat([row[across] for row in rows[down]]) for across in parts] for down in parts]
