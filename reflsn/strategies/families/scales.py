"""Problems in which a small or a large number decides the answer.

Each is a small problem whose matrix is totally unimodular, with one part scaled by a power of 2. So
a simplex method in doubles makes no rounding error at all on the LPs. If it goes wrong, then a
tolerance, a big M or a stand-in for infinity is the cause.
"""

from typing import Literal

from reflsn.exact.solver import optimise
from reflsn.model.numbers import ONE
from reflsn.strategies.families.builder import Builder, Request, with_curvature

Shape = Literal["packing", "covering", "equalities"]

# 2⁻²⁴ is 6e-8: under a tolerance of 1e-7, and well over the usual 1e-9.
SMALL_BITS = 24
# 2³⁰ is just over 1e9. With it, all sums still fit in the 53 bits of a double.
_LARGE_BITS = 30
# Scaling a column scales its diagonal entry of P twice over.
_QP_COLUMN_BITS = 8
# A curvature of 2⁻¹⁸ changes the objective by more than 1e-6 over a distance of 2.
_FLAT_BITS = 18
# A step of 2⁻¹⁴ is under a tolerance of 1e-4, and a factor of 2²² takes a rate under 1e-5.
_STEEP_BITS, _PASSING_BITS = 14, 22


def small_row(shape: Shape, request: Request) -> Builder:
    """A row of small entries that holds the optimum, and so has a large multiplier."""
    builder = _unimodular(shape, request)
    builder.scale_row(_deciding_row(builder, request), 1 / request.scale(SMALL_BITS))
    return builder


def large_row(shape: Shape, request: Request) -> Builder:
    """A row of large entries, whose multiplier and whose slack's reduced cost are small."""
    builder = _unimodular(shape, request)
    builder.scale_row(request.choices.one(range(len(builder.A))), request.scale(SMALL_BITS))
    return builder


def small_column(shape: Shape, request: Request) -> Builder:
    """A column with small entries and a small cost, which is large at the optimum."""
    builder = _unimodular(shape, request)
    j = _deciding_column(builder, request)
    builder.scale_column(j, 1 / request.scale(SMALL_BITS, _QP_COLUMN_BITS))
    return builder


def large_column(shape: Shape, request: Request) -> Builder:
    """A column with large entries, which is small at the optimum, but not 0."""
    builder = _unimodular(shape, request)
    builder.scale_column(_deciding_column(builder, request), request.scale(18, _QP_COLUMN_BITS))
    return builder


def small_objective(shape: Shape, request: Request) -> Builder:
    """All costs are small and the solution is large, so the objective is neither."""
    builder, scale = _unimodular(shape, request), request.scale(21, _QP_COLUMN_BITS)
    builder.scale_objective(1 / scale)
    builder.scale_solution(scale)
    return builder


def close_costs(request: Request) -> Builder:
    """Two columns compete for a large demand, and one is slightly cheaper."""
    saving = 1 / request.scale(16)
    builder = Builder.with_costs(request.choices.shuffled((1, 1 - saving)))
    builder.add_row((1, 1), lo=request.choices.one((1, 3, 100)))
    builder.add_row((1, 1), hi=128)
    return builder


def flat_valley(distance: int, request: Request) -> Builder:
    """P is nearly flat along one column, so its slope is small, though its optimum is far off."""
    curvature = 1 / request.scale(_FLAT_BITS, _FLAT_BITS)
    builder = Builder.with_costs((-distance * curvature, request.choices.one((-1, 1, -0.5))))
    builder.add_square({0: 1}, curvature)
    builder.add_square({1: 1}, 1)
    builder.add_row((1, 1), hi=2 * distance)
    return builder


def steep_valley(request: Request) -> Builder:
    """P is so large that the step from the origin to the optimum is short, and yet it matters."""
    distance = 1 / request.scale(_STEEP_BITS, _STEEP_BITS)
    builder = Builder.with_costs(request.choices.shuffled((-0.25, -0.375)))
    for j in range(builder.n):
        builder.add_square({j: 1}, 1 / (4 * distance))
    builder.add_row((1, 1), hi=1)
    return builder


def passing_row(large: bool, request: Request) -> Builder:
    """On the way from the origin, an active-set method adds row 0, adds row 1, and drops row 0.

    If row 0 is `large`, the multiplier that says to drop it is small. Otherwise row 1 is small, and
    so is the rate at which a step approaches it.
    """
    builder = Builder.with_costs((-8, request.choices.one((-8, -7))))
    for j in range(builder.n):
        builder.add_square({j: 1})
    builder.add_row((-1, 2), hi=2)
    builder.add_row((1, 2), hi=9)
    scale = request.scale(_PASSING_BITS, _PASSING_BITS)
    builder.scale_row(0 if large else 1, scale if large else 1 / scale)
    return builder


def slow_ray(request: Request) -> Builder:
    """Unbounded, along a column whose cost is small."""
    builder = _unimodular("covering", request)
    j = request.choices.one(range(builder.n))
    builder.c[j] = -ONE
    builder.scale_column(j, 1 / request.scale(21))
    return builder


def large_solution(shape: Shape, request: Request) -> Builder:
    builder = _unimodular(shape, request)
    builder.scale_solution(request.scale(_LARGE_BITS))
    return builder


def large_bound(request: Request) -> Builder:
    """Only a large upper bound keeps the problem from being unbounded."""
    builder = Builder.with_costs((-2, 1))
    builder.add_row((1, -1), hi=request.choices.one((1, 2, 3)))
    builder.hi[1] = ONE
    builder.scale_solution(request.scale(_LARGE_BITS))
    return builder


def large_objective(shape: Shape, request: Request) -> Builder:
    """All costs are large, and so are the multipliers."""
    builder = _unimodular(shape, request)
    builder.scale_objective(request.scale(_LARGE_BITS + 1))
    return builder


def dear_demand(request: Request) -> Builder:
    """A demand is met at a large cost. No column can stand in for its row's artificial variable."""
    builder = Builder.with_costs(request.choices.shuffled((2, 3)))
    builder.add_row((1, 1), lo=request.choices.one((1, 2, 3)))
    builder.add_row((1, 1), hi=4)
    builder.scale_objective(request.scale(_LARGE_BITS))
    return builder


def growing_chain(request: Request) -> Builder:
    """Each variable is a multiple of the last. Modest data give large values and multipliers."""
    n = request.count(3, 4)
    factor = 2 ** max(1, request.bits(SMALL_BITS) // (n - 1))
    request.demand = "extreme"
    builder = Builder.with_costs([0] * (n - 1) + [request.choices.one((1, 2, 3))])
    builder.add_row({0: 1}, lo=request.choices.one((1, 2, 3)))
    for j in range(1, n):
        builder.add_row({j: 1, j - 1: -factor}, lo=0)
    return builder


def _unimodular(shape: Shape, request: Request) -> Builder:
    """Row i holds xᵢ + xᵢ₊₁. The costs push the point against the rows."""
    choices, n = request.choices, request.count(3, 4)
    sign = -1 if shape == "packing" else 1
    builder = Builder.with_costs(sign * cost for cost in choices.shuffled((2, 3, 4, 7))[:n])
    for i, level in enumerate(choices.shuffled((2, 3, 4))[: n - 1]):
        lo, hi = None if shape == "packing" else level, None if shape == "covering" else level
        builder.add_row({i: 1, i + 1: 1}, lo, hi)
    return with_curvature(builder, request)


def _deciding_row(builder: Builder, request: Request) -> int:
    dual = optimise(builder.problem()).dual
    i: int = request.choices.one([i for i, value in enumerate(dual) if value] or [0])
    return i


def _deciding_column(builder: Builder, request: Request) -> int:
    x = optimise(builder.problem()).x
    j: int = request.choices.one([j for j, value in enumerate(x) if value])
    return j
