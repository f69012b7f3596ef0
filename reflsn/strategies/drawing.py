"""The Hypothesis strategies. Each shrinks towards few rows and columns, and small integers."""

from functools import cache
from typing import Unpack

from hypothesis import strategies as st

from reflsn.strategies.pairs import Where, check_request, pair_from
from reflsn.strategies.planted import Planted, Point
from reflsn.strategies.planting.assembly import plant_from
from reflsn.strategies.planting.choices import Choices
from reflsn.strategies.planting.options import CheckedOptions, Options, Rank


def linear_programs(**options: Unpack[Options]) -> st.SearchStrategy[Planted]:
    """LPs, each built from its answer: no solver runs and nothing is filtered.

    form: "general" (the default), or "paper" to minimise over Ax ≥ b, x ≥ 0.
    status: "optimal" (the default), "infeasible", "unbounded" or "any".
    optimum: "any" (the default), "unique" or "multiple".
    degenerate: True always adds a redundant active row, so that the multipliers are not unique.
    conditioning: "any" (the default), "well" for small integers alone, or "ill".
    min_rows, max_rows, min_columns, max_columns: by default 0 to 6 rows and 1 to 5 columns.
    """
    return _programs(CheckedOptions(rank=0, **options))


def quadratic_programs(
    *, interior: bool = False, **options: Unpack[Options]
) -> st.SearchStrategy[Planted]:
    """Strongly convex QPs, with the options of `linear_programs`.

    `interior=True` also plants a point that meets every limit strictly, as (2.6) asks.
    """
    return _programs(CheckedOptions(rank="full", interior=interior, **options))


def convex_programs(
    *, rank: Rank = "any", **options: Unpack[Options]
) -> st.SearchStrategy[Planted]:
    """Convex QPs with their optimum of least norm, with the options of `linear_programs`.

    `rank` is that of P: a number, "singular" for 0 < rank < n, "full", or "any" from 0 to n.
    """
    return _programs(CheckedOptions(rank=rank, **options))


def points(planted: Planted, *, where: Where = "any") -> st.SearchStrategy[tuple[Point, Point]]:
    """Pairs (x, u) with u ≥ 0, for a program in the paper's form. They shrink towards its answer.

    `where` puts x "near" x̄ or "far" from it, makes it "infeasible" (for a row, unless A = 0), or
    gives it a "negative" entry. "any" draws at every distance, on all sides.
    """
    check_request(planted, where)
    return _pairs(planted, where)


@cache
def _blocks(size: int) -> st.SearchStrategy[bytes]:
    return st.binary(min_size=size, max_size=size)


def drawn_choices(draw: st.DrawFn) -> Choices:
    return Choices(lambda size: draw(_blocks(size)))


@st.composite
def _programs(draw: st.DrawFn, options: CheckedOptions) -> Planted:
    return plant_from(drawn_choices(draw), options)


@st.composite
def _pairs(draw: st.DrawFn, planted: Planted, where: Where) -> tuple[Point, Point]:
    return pair_from(drawn_choices(draw), planted, where)
