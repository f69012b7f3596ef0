"""Problems that a narrow margin decides: between two rows, or between a value and an integer."""

from gmpy2 import mpq

from reflsn.model.numbers import Q
from reflsn.strategies.families.builder import Builder, Request, with_curvature
from reflsn.strategies.families.scales import SMALL_BITS

# 2⁻¹⁸ is 3.8e-6, the least error that still fails a tol of 1e-6 on values up to 3.
_MARGIN_BITS = 18
# Odd entries cause rounding errors, which an angle of 2⁻¹⁰ keeps well under 1e-9.
_ANGLE_BITS = 10
# 2⁻²¹ is 4.8e-7. A phase 1 that accepts 1e-7 is usual, and is not counted as a fault.
_INFEASIBLE_BITS = 21


def _margin(request: Request) -> Q:
    return mpq(1, 2 ** request.bits(_MARGIN_BITS, _MARGIN_BITS))


def slab(sign: int, request: Request) -> Builder:
    """Two opposite rows that leave a thin slab or, if `sign` is −1, just miss each other."""
    builder = Builder.with_costs(request.choices.shuffled((-1, -2)))
    rows = [((1, 1), 1, None), ((1, 1), None, 1 + sign * _margin(request))]
    for row in request.choices.shuffled(rows):
        builder.add_row(*row)
    return with_curvature(builder, request)


def triangle(sign: int, request: Request) -> Builder:
    """Three rows that enclose a small triangle or, if `sign` is −1, just fail to."""
    builder = Builder.with_costs(request.choices.many((-1, -2, 1), 3))
    rows = [
        ((1, 1, 0), 1, None),
        ((0, -1, 1), 0, None),
        ((1, 0, 1), None, 1 + 2 * sign * _margin(request)),
    ]
    for row in request.choices.shuffled(rows):
        builder.add_row(*row)
    return with_curvature(builder, request)


def near_tie(looser_first: bool, request: Request) -> Builder:
    """Two rows block the first step at almost the same point, and only the nearer one is right."""
    builder = Builder.with_costs((-3, request.choices.one((1, 2))))
    rows = [((1, 1), 1), ((1, -1), 1 + _margin(request))]
    for entries, level in reversed(rows) if looser_first else rows:
        builder.add_row(entries, hi=level)
    return builder


def single_point(request: Request) -> Builder:
    """Inequalities that one point alone satisfies. That point is no double."""
    choices, n = request.choices, request.count(2, min(4, request.size - 1))
    builder = Builder.with_costs(choices.many((1, -1, 2, -3), n))
    point, denominator = choices.many(range(1, 12), n), choices.one((3, 7, 11))
    rows = [choices.many((1, -1, 2, 3, -2), n) for _ in range(n)]
    for i, row in enumerate(rows):
        row[i] += 11  # The diagonal dominates, so the rows are independent.
    for row in (*rows, [-sum(column) for column in zip(*rows)]):
        builder.add_row([denominator * a for a in row], hi=sum(a * x for a, x in zip(row, point)))
    return with_curvature(builder, request)


def unequal_equalities(request: Request) -> Builder:
    """An equality is the sum of two others, but for a small error in its right-hand side."""
    builder = Builder.with_costs(request.choices.many((1, 2, -1), 3))
    level = 1 + request.choices.one((2, -2)) * _margin(request)
    for row, side in (((1, 1, 0), 0.5), ((0, 0, 1), 0.5), ((1, 1, 1), level)):
        builder.add_row(row, side, side)
    return with_curvature(builder, request)


def small_infeasible_row(request: Request) -> Builder:
    """Infeasible by a wide margin in x, but by a narrow one in the row's own small units."""
    builder = Builder.with_costs(request.choices.shuffled((1, 2, 3)))
    builder.add_row((1, 1, 0), lo=3)
    builder.add_row((1, 1, 1), hi=2)
    builder.scale_row(0, 1 / request.scale(_INFEASIBLE_BITS))
    return with_curvature(builder, request)


def near_integer(whole: int, sign: int, request: Request) -> Builder:
    """The optimum has an entry just beside a whole number, as has a right-hand side."""
    builder = Builder.with_costs((-2, -1))
    builder.add_row((1, 1), hi=whole + 1)
    builder.add_row((1, 0), hi=whole + sign * _margin(request))
    return with_curvature(builder, request, 0.125)


def near_integer_entry(request: Request) -> Builder:
    """An entry of A is just beside 1, and a difference magnifies that."""
    entry, size = 1 + request.choices.one((1, -1)) / request.scale(SMALL_BITS), 64
    builder = Builder.with_costs((0, 0, 1))
    builder.add_row((entry, -1, -1), hi=-1)
    builder.add_row((1, 0, 0), lo=size)
    builder.add_row((0, 1, 0), hi=size)
    return builder


def many_digits(request: Request) -> Builder:
    """A small difference of two bounds decides, and one of them is not a single-precision float."""
    size = request.choices.one((512, 768, 1000))
    builder = Builder.with_costs((0, 0, 1))
    builder.add_row((1, -1, -1), hi=0)
    builder.add_row((1, 0, 0), lo=size + 1 - 4 * _margin(request))
    builder.add_row((0, 1, 0), hi=size)
    request.demand = "extreme"
    return builder


def narrow_angle(equalities: bool, request: Request) -> Builder:
    """Two nearly parallel rows of odd entries meet at the optimum, whose entries are thirds."""
    choices, tilt = request.choices, mpq(1, 2 ** request.bits(_ANGLE_BITS, 6))
    (a, b), (x, y) = choices.shuffled((3, 5, 7))[:2], choices.many((1, 2, 4, 5), 2)
    builder = Builder.with_costs((-2 * a, -2 * b - tilt))
    for entry in choices.shuffled((b, b + tilt)):
        level = a * x + entry * y
        builder.add_row((3 * a, 3 * entry), level if equalities else None, level)
    return with_curvature(builder, request, tilt / 8) if equalities else builder


def far_crossing(request: Request) -> Builder:
    """Of two nearly parallel rows, the looser one near the origin is the tighter one far out."""
    far = request.scale(SMALL_BITS)
    builder = Builder.with_costs((-1, 0, 0))
    for row in request.choices.shuffled([((1, 1, -1), None, 2), ((1, 1, 1 / far - 1), None, 3)]):
        builder.add_row(*row)
    builder.add_row((0, 1, -1), lo=0)
    builder.add_row((0, 0, 1), lo=2 * far)
    return builder


def long_wedge(request: Request) -> Builder:
    """Two nearly opposite rows that meet far out. Were they opposite, it would be unbounded."""
    builder = Builder.with_costs((-1, request.choices.one((0, -1))))
    builder.add_row((1, -1), hi=1)
    builder.add_row((-1, 1 + 1 / request.scale(20)), hi=request.choices.one((1, 2)))
    return builder
