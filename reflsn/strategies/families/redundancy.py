"""Problems with more constraints than they need, which phase 1 and presolve must handle."""

from collections.abc import Sequence

from gmpy2 import mpq

from reflsn.strategies.families.builder import Builder, Request, with_curvature

# Division by these leaves rounding errors where exact arithmetic leaves zeros.
_ENTRIES = (1, -1, 3, 0, 2, -3, 5, 7, -2, -5, 6, 11)


def crowded_vertex(request: Request) -> Builder:
    """Two or three times as many rows as columns, all through the optimum."""
    choices, n = request.choices, request.count(2, max(2, request.size // 2))
    point, denominator = choices.many((1, 0, 2, 0, 5), n), choices.one((1, 3, 7))
    rows = [choices.many(_ENTRIES, n) for _ in range(min(request.size, 3 * n))]
    builder = Builder.with_costs(-sum(column) for column in zip(*rows[: request.count(1, n)]))
    for row in choices.shuffled(rows):
        builder.add_row([denominator * a for a in row], hi=_inner(row, point))
    return with_curvature(builder, request)


def cone(request: Request) -> Builder:
    """All rows but one pass through the origin, where the simplex method starts."""
    choices, n = request.choices, request.count(2, request.size)
    builder = Builder.with_costs(choices.many((-1, -3, 2, -2, -7), n))
    for _ in range(request.count(1, request.size - 1)):
        builder.add_row([-a for a in choices.many(_ENTRIES, n)], hi=0)
    builder.add_row([1] * n, hi=choices.one((1, 2, 10)))
    return with_curvature(builder, request)


def prism(slope: int, request: Request) -> Builder:
    """Every row is parallel to a ray, along which the objective falls by `slope`, perhaps 0.

    So the last pivot column, or the last reduced cost, is 0 but for rounding. A solver that takes
    that residue seriously stops on the ray or, if the slope is 0, calls the problem unbounded.
    """
    choices, n = request.choices, request.count(4, 6)
    ray = choices.many((1, 2, 3), n - 1)
    heads = [choices.many((3, 5, 7, 11, -3, 13), n - 1) for _ in range(n)]
    rows = [[*head, -_inner(head, ray)] for head in heads]
    builder = Builder.with_costs(-sum(column) for column in zip(*rows))
    builder.c[-1] -= slope
    for row, level in zip(rows, choices.many(range(1, 10), n)):
        builder.add_row(row, hi=level)
    return builder


def forcing_equality(request: Request) -> Builder:
    """An equality holds two columns at 0. Phase 1 ends with its artificial variable still basic."""
    choices = request.choices
    builder = Builder.with_costs(choices.many((-2, -3, -5), 2) + choices.many((-1, 1), 1))
    rows = [([-a for a in choices.many((1, 2, 3), 2)], 0, 0), ((1, 1, 1), None, 4)]
    for row in choices.shuffled(rows):
        builder.add_row(*row)
    return with_curvature(builder, request)


def pinching_rows(request: Request) -> Builder:
    """Two inequalities that force an equality, so the ratio test of phase 1 ends in a tie."""
    choices = request.choices
    builder = Builder.with_costs(choices.many((1, 2, 3), 3))
    entries, level = choices.many((1, 2, 3), 2), choices.one((2, 3, 6))
    builder.add_row([*entries, 1], hi=level)
    builder.add_row(entries, lo=level)
    return with_curvature(builder, request)


def dependent_equalities(error: int, request: Request) -> Builder:
    """Some equalities combine others. With an `error`, the last one contradicts them."""
    choices, n = request.choices, request.count(min(5, request.size), request.size)
    point, denominator = choices.many((1, 0, 2, 3, 0), n), choices.one((1, 3, 7))
    rows = [
        choices.many(_ENTRIES, n) for _ in range(request.count(1, min(n, request.size - 1) - 1))
    ]
    independent = list(zip(*rows))
    for _ in range(min(choices.one((1, 2)), request.size - len(rows))):
        weights = choices.many((1, -1, 2, 3), len(independent[0]))
        rows.append([_inner(weights, column) for column in independent])
    levels = [_inner(row, point) for row in rows]
    levels[-1] += error
    builder = Builder.with_costs(choices.many((1, 2, 3, 5), n))
    for row, level in choices.shuffled(zip(rows, levels)):
        builder.add_row([denominator * a for a in row], level, level)
    return with_curvature(builder, request)


def parallel_rows(factor: float, tighter_first: bool, request: Request) -> Builder:
    """The row that decides has a multiple, which is looser although its bound may look tighter."""
    builder = Builder.with_costs(request.choices.shuffled((-2, -3, -5)))
    entries = request.choices.many((1, 2, 3), 3)
    for level in (4, 5) if tighter_first else (5, 4):
        builder.add_row(entries, hi=level)
    builder.scale_row(int(tighter_first), mpq(factor))
    return with_curvature(builder, request, 0.125)


def opposite_rows(width: int, request: Request) -> Builder:
    """Two parallel rows bound from both sides. With a negative `width` they contradict."""
    builder = Builder.with_costs(request.choices.shuffled((2, 3, 1)))
    entries = request.choices.many((1, 2, 3), 3)
    builder.add_row([2 * a for a in entries], hi=2 * (3 + width))
    builder.add_row([-a for a in entries], hi=-3)
    return with_curvature(builder, request)


def singleton_rows(request: Request) -> Builder:
    """Rows of one entry, of either sign, that repeat or tighten bounds and are no integers."""
    builder = _knapsack(request)
    for entry, level in request.choices.shuffled([(2, 1), (3, 4)]):
        builder.add_row({0: entry}, hi=level)
    builder.add_row({2: -2}, hi=-request.choices.one((1, 3)))
    builder.hi[0] = request.choices.one((None, mpq(1), mpq(1, 4)))
    return builder


def singleton_equality(level: int, request: Request) -> Builder:
    """An equality of one entry fixes a column: at a negative `level`, outside its bounds."""
    builder = _knapsack(request)
    builder.add_row({request.choices.one((2, 0)): 2}, level, level)
    return builder


def capped_column(request: Request) -> Builder:
    """The best column stops at its upper bound, and the next best takes the rest."""
    builder = _knapsack(request)
    builder.hi[0] = mpq(request.choices.one((1, 2, 3)))
    return builder


def fixed_column(request: Request) -> Builder:
    builder, j = _knapsack(request), request.choices.one((2, 0))
    builder.lo[j] = builder.hi[j] = mpq(request.choices.one((1, 1.5, 2)))
    return builder


def empty_row(level: int, request: Request) -> Builder:
    """0 ≤ level, or 0 = level."""
    builder = _knapsack(request)
    builder.add_row((), request.choices.one((None, level)), level)
    return builder


def empty_column(hi: int | None, feasible: bool, request: Request) -> Builder:
    """A column in no row improves the objective. That is a ray only if the rest is feasible."""
    builder = _knapsack(request)
    builder.add_row((1, 1, 1), lo=1 if feasible else 20)
    builder.add_column(-1, hi=hi)
    return builder


def twin_columns(request: Request) -> Builder:
    """A column repeats another, with a better or a worse cost."""
    builder = _knapsack(request)
    twin = builder.add_column(builder.c[0] + request.choices.one((-1, 1)))
    builder.A[0][twin] = builder.A[0][0]
    return builder


def _knapsack(request: Request) -> Builder:
    """One row, for which the first column is the best and the last is the worst."""
    builder = Builder.with_costs((-7, -3, -1))
    builder.add_row((1, *request.choices.many((1, 2), 2)), hi=request.choices.one((5, 6, 7)))
    return with_curvature(builder, request)


def _inner(left: Sequence[int], right: Sequence[int]) -> int:
    return sum(a * b for a, b in zip(left, right))
