"""LPs on which the simplex method cycles, unless it has a rule against that.

Each table holds the rows of Ax ≤ 0 and then one more row. Apart from Beale's, they come from a
random search, and were picked so that some table cycles for each pair of these rules:

- to enter: the most negative reduced cost, the least negative, the first, the last, the first in
  a condensed tableau, or the steepest edge;
- to leave, among ties: the first row, the last, the least index, the greatest, the largest pivot or
  the smallest.

The exceptions are Bland's rule and its mirror image, which cannot cycle, and the steepest edge with
the greatest index or the largest pivot, for which the search found no table.
"""

from collections.abc import Sequence

from gmpy2 import mpq

from reflsn.strategies.families.builder import Builder, Request

Table = Sequence[Sequence[float]]

# These cycle from the basis of slacks. The last row is c, and the origin is not optimal.
FROM_SLACKS: tuple[Table, ...] = (
    ((0.25, -8, -1, 9), (0.5, -12, -0.5, 3), (-0.75, 20, -0.5, 6)),  # E. M. L. Beale, 1955
    ((-32, 32, -5, -2), (4, 1, -1, -32), (-0.125, -16, 12, 4)),
    ((0.75, 24, 24, -5, 8), (-0.25, 6, 0.5, 0.5, 6), (-0.5, -12, -1.5, -0.75, -6)),
    (
        (-1.5, 32, 12, -0.25, -2, 0.25),
        (32, -0.5, 6, -24, 4, 2),
        (-1, -0.75, 2, 5, -4, -0.5),
        (-1, -6, -8, 16, -0.75, -2),
    ),
    (
        (-32, 0, 2, 24, -3, -24),
        (-32, 1, -0.5, 1, 0.75, -32),
        (-0.125, 0.125, 0.5, -4, 5, -4),
        (16, 1, 12, -5, -1, 4),
    ),
    (
        (-0.25, -12, -8, -0.5, 1.5, -1.5),
        (-0.5, 12, -12, 0, 16, 0.125),
        (-1, 1.5, -12, 2, 1.5, 32),
        (0.125, -2, 8, -0.125, -1, -0.5),
    ),
    (
        (0.125, -2, 1, 2, -0.125, 16),
        (5, -4, 1.5, -6, -0.5, -1.5),
        (-24, 24, 1, 0.5, 16, -0.125),
        (-8, 1, 1.5, 0.75, 4, -0.5),
    ),
    (
        (16, -1, -8, -2, -2, 8),
        (-0.125, 1, -1, -1, -0.125, 0.125),
        (24, -4, -1, 16, 16, -16),
        (1, -1.5, 12, 1.5, 2, -6),
    ),
)
# These cycle in a phase 1 that gives every row an artificial variable. The last row is a·x ≤ 1.
FROM_ARTIFICIALS: tuple[Table, ...] = (
    ((-0.25, 2, 0.5, 5, 32, -1), (8, -0.25, 24, 0.125, -1.5, 32), (8, 5, 16, 6, 3, 5)),
    (
        (-1.5, 5, 1.5, 0.25, 1.5, -0.75),
        (-32, 5, 24, 0, -0.5, -4),
        (12, 16, 32, 3, 8, -3),
        (1, 1, 2, 24, 2, 0.25),
    ),
    (
        (-16, -1.5, -0.5, 32, 16, 0, -0.75, -0.5),
        (-6, -1, 24, 1.5, -0.25, 8, 2, -1),
        (32, 32, -2, 1, -6, -1.5, 3, 1),
        (2, 24, 0.125, 2, 0.25, 2, 16, 0.75),
    ),
    (
        (6, -6, -1.5, -1, 0, -3, 0.125, 5),
        (-0.25, -1, -12, 8, 0.125, 5, 0.25, 1),
        (-5, 24, 5, 0, 0.25, -4, 0.5, 6),
        (4, 24, 24, 0.5, 16, 4, 1, 0.5),
    ),
    (
        (-0.25, -1, -5, 0.125, 32, -24, 0, 12),
        (-24, 2, -16, -0.125, -2, -32, 1, -0.5),
        (0.5, 0.75, 0.125, 0.125, 0.125, -3, 6, -2),
        (0.75, 12, 2, 32, 4, 16, 24, 3),
    ),
)
# The row that bounds a cone has entries so small that it hardly changes the lengths of edges.
_BOUNDING_ENTRY = mpq(1, 16)


def from_slacks(table: Table, request: Request) -> Builder:
    builder = Builder.with_costs(table[-1])
    for row in table[:-1]:
        builder.add_row(row, hi=0)
    builder.add_row([_BOUNDING_ENTRY] * builder.n, hi=request.choices.one(range(1, 9)))
    return builder


def from_artificials(table: Table, request: Request) -> Builder:
    builder = Builder.with_costs(request.choices.many((-1, -2, -3), len(table[0])))
    for row in table[:-1]:
        builder.add_row(row, hi=0)
    builder.add_row(table[-1], hi=1)
    return builder


def for_dual_simplex(table: Table, request: Request) -> Builder:
    return dual_of(from_slacks(table, request))


def disguised(request: Request) -> Builder:
    """A table in another order or scale, among other rows, with ≥ rows or shifted variables."""
    choices = request.choices
    table = choices.one(FROM_SLACKS)
    if choices.one((False, True)):  # Another order makes other rules cycle.
        order = choices.shuffled(range(len(table[0])))
        table = [[row[j] for j in order] for row in (*choices.shuffled(table[:-1]), table[-1])]
    builder = from_slacks(table, request)
    builder.add_row(choices.many((0, 1, -1, 2), builder.n), hi=choices.one((50, 100)))
    builder.scale_objective(mpq(choices.one((1, 3, 8))))
    shift = choices.many((0, 0, 0, 1), builder.n)
    builder.lo = list(map(mpq, shift))
    for i, (row, level) in enumerate(zip(builder.A, builder.row_hi)):
        assert level is not None
        builder.row_hi[i] = level + mpq(sum(a * shift[j] for j, a in row.items()))
        builder.scale_row(i, mpq(choices.one((1, -1))))
    return builder


def dual_of(primal: Builder) -> Builder:
    """Of minimising cx over Ax ≤ b, x ≥ 0. The dual simplex method takes the primal's steps."""
    dual = Builder.with_costs(primal.row_hi)
    for j, cost in enumerate(primal.c):
        dual.add_row([-row.get(j, 0) for row in primal.A], hi=cost)
    return dual
