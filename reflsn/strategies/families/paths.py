"""Problems that take many steps: cubes of Klee and Minty, staircases, and dense problems."""

from reflsn.model.numbers import ONE
from reflsn.strategies.families.builder import Builder, Request, with_curvature
from reflsn.strategies.families.cycling import dual_of

# Up to these dimensions a problem takes under 300 pivots, which every solver should afford.
_SHORT_CUBE, _SHORT_PLAIN_CUBE, _SHORT_STAIRCASE = 8, 11, 24
# In a slow tableau of Python fractions these take a second or two.
LONGEST_CUBE, LONGEST_PLAIN_CUBE, LONGEST_STAIRCASE = 10, 14, 60


def cube(most: int, request: Request) -> Builder:
    """Dantzig's rule visits all 2ⁿ vertices (V. Klee and G. J. Minty, 1972)."""
    return _cube(_dimension(request, most, _SHORT_CUBE), 2, request)


def plain_cube(most: int, request: Request) -> Builder:
    """A cube of ones and twos, on which Bland's rule takes about 1.6ⁿ pivots."""
    return _cube(_dimension(request, most, _SHORT_PLAIN_CUBE), 1, request)


def dual_cube(most: int, request: Request) -> Builder:
    return dual_of(cube(most, request))


def phase_one_cube(most: int, request: Request) -> Builder:
    """Equalities with one solution, to which phase 1 walks along the cube.

    Phase 1 maximises the sum of the rows. So the last row is a multiple of the cube's objective,
    less the other rows. The multiple keeps its right-hand side positive.
    """
    n = _dimension(request, min(most, request.size // 2), _SHORT_CUBE - 1)
    builder = _cube(n, 2, request)
    last = {
        j: -2 * cost - sum(row.get(j, 0) for row in builder.A) for j, cost in enumerate(builder.c)
    }
    level = 2 * builder.row_hi[-1] - sum(builder.row_hi)  # type: ignore[operator, arg-type]
    for row in builder.A:
        slack = builder.add_column()
        row[slack], last[slack] = ONE, -1
    builder.row_lo = list(builder.row_hi)
    builder.add_row(last, level, level)
    return builder


def staircase(most: int, request: Request) -> Builder:
    """xⱼ ≤ xⱼ₋₁ + 1. Every row is active at the optimum, so any pivot rule needs n steps."""
    n = _dimension(request, most, _SHORT_STAIRCASE)
    builder = Builder.with_costs(-j - k for j, k in enumerate(request.choices.many((2, 3), n)))
    for j in range(n):
        builder.add_row({j: 1, j - 1: -1} if j else {j: 1}, hi=1)
    return with_curvature(builder, request, 0.125)


def dense(request: Request) -> Builder:
    """Packing or covering rows with no structure, whose optimum has long denominators."""
    choices, n = request.choices, request.size
    m, sign = request.count(max(1, n // 2), n), choices.one((1, -1))
    builder = Builder.with_costs(-sign * cost for cost in choices.many(range(5, 40), n))
    for _ in range(m):
        level = sign * choices.one(range(20, 120))
        builder.add_row([sign * a for a in choices.many(range(1, 20), n)], hi=level)
    return with_curvature(builder, request, 4)


def _dimension(request: Request, most: int, short: int) -> int:
    """A long problem is costly, so one is made only where the utmost is asked for."""
    n = (
        max(2, min(most, request.size))
        if request.utmost
        else request.count(2, min(most, short - 1))
    )
    if n > short:
        request.demand = "long"
    return n


def _cube(n: int, ratio: int, request: Request) -> Builder:
    """The rows are xᵢ + 2(x₁ + … + xᵢ₋₁) ≤ 2ⁱ − 1, with row i and variable i scaled by ratioⁱ."""
    builder = Builder.with_costs(-(ratio ** (n - 1 - j)) for j in range(n))
    unit = request.choices.one((1, 2, 3))
    for i in range(n):
        entries = [2 * ratio ** (i - j) for j in range(i)] + [1]
        builder.add_row(entries, hi=unit * ratio**i * (2 ** (i + 1) - 1))
    return builder
