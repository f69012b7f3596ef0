"""The Hypothesis strategies. Each shrinks towards few rows and columns, and small integers."""

from collections.abc import Iterable
from functools import cache, partial
from typing import Unpack

from hypothesis import strategies as st

from reflsn.exact.solver import prove
from reflsn.linalg.rank import nonsingular_part
from reflsn.model.deadline import NEVER
from reflsn.model.options import one_of, plain_int
from reflsn.strategies.families.builder import KINDS, Kind, Request
from reflsn.strategies.families.catalogue import CATALOGUE, Pattern
from reflsn.strategies.pairs import Where, check_request, pair_from
from reflsn.strategies.planted import Planted, Point
from reflsn.strategies.planting.assembly import numbers_in, plant_from
from reflsn.strategies.planting.choices import Choices
from reflsn.strategies.planting.options import LARGEST, CheckedOptions, Options, Rank


def linear_programs(**options: Unpack[Options]) -> st.SearchStrategy[Planted]:
    """LPs, each built from its answer: no solver runs and nothing is filtered.

    form: "general" (the default), or "paper" to minimise over Ax ≥ b, x ≥ 0. The general form adds
        ≤ rows, equalities, ranges, every kind of bound, an offset and maximisation.
    status: "optimal" (the default), "infeasible", "unbounded" or "any".
    optimum: "any" (the default), "unique" or "multiple".
    degenerate: True always adds a redundant active row, so that the multipliers are not unique.
    conditioning: "any" (the default), "well" for small integers alone, or "ill" for rows that are
        dependent to within 2⁻²², a nearly singular P, and scales of 2^±12. "any" is ill one time in
        four.
    min_rows, max_rows, min_columns, max_columns: by default 0 to 6 rows and 1 to 5 columns.

    Dependent rows, empty rows, active constraints with a zero multiplier, a zero objective and
    b = 0 all occur unasked. A request that cannot be met raises InputError at once.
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


def family_programs(
    family: str, *, kinds: Iterable[Kind] | None = None, size: int | None = None
) -> st.SearchStrategy[Planted]:
    """The programs of one of `list_families()`, as a hunt tries them, with proved answers.

    kinds: any of "lp", "definite" and "singular". By default all that the family has.
    size: the number of rows and columns to grow to. A pattern of a fixed size, such as a cycling
        example, keeps that. By default it is the family's own, from 8 to 60.
    """
    one_of(family, "family", tuple(CATALOGUE))
    size = CATALOGUE[family].size if size is None else plain_int(size, "size", 2, LARGEST)
    patterns = CATALOGUE[family].patterns
    possible = [k for k in KINDS if not patterns or any(k in each.kinds for each in patterns)]
    wanted = possible if kinds is None else [kinds] if isinstance(kinds, str) else list(kinds)
    for kind in wanted or [wanted]:
        one_of(kind, f"a kind of the family {family}", possible)
    if patterns:
        pairs = [(each, kind) for each in patterns for kind in each.kinds if kind in wanted]
        return _family_programs(pairs, size)
    ranks: dict[str, Rank] = {"lp": 0, "definite": "full", "singular": "singular"}
    options = partial(CheckedOptions, status="any", conditioning="well")
    return st.one_of(
        [_programs(options(rank=ranks[kind], max_rows=size, max_columns=size)) for kind in wanted]
    )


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
def _family_programs(draw: st.DrawFn, pairs: list[tuple[Pattern, Kind]], size: int) -> Planted:
    choices = drawn_choices(draw)
    (pattern, kind), size, utmost = choices.pick(pairs, range(2, size + 1), (False, False, True))
    problem = pattern.build(Request(choices, kind, size, utmost)).problem()
    rank = len(nonsingular_part(list(problem.hessian), problem.n, NEVER)[0])
    is_modest = all(each.denominator == 1 and abs(each) < 1000 for each in numbers_in(problem))
    return Planted(problem, prove(problem), rank, well_scaled=is_modest)


@st.composite
def _pairs(draw: st.DrawFn, planted: Planted, where: Where) -> tuple[Point, Point]:
    return pair_from(drawn_choices(draw), planted, where)
