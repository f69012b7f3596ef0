"""Every random choice behind one program, made before any of its data is derived.

Rows and columns are always drawn at the largest size, each with a flag that keeps it. So Hypothesis
can drop any one of them without disturbing the choices made for the others.
"""

from dataclasses import dataclass
from itertools import compress
from typing import Any, NamedTuple

from reflsn.model.numbers import ONE, Q
from reflsn.strategies.planting.choices import BYTE, Choices
from reflsn.strategies.planting.options import Recipe

_KEPT = (False, True, True, True)
_RARELY = (False,) * 7 + (True,)
_ENTRY = (0, 1, -1, 2, -2, 0, 1, -1, 3, -3, 0, 1, -1, 2, 4, -5)
_SMALL = (0, 1, -1, 0, 1, -1, 2, -2)


class Limit(NamedTuple):
    """How a row or a column stands at x̄. Its lower limit is the one that may be active."""

    slack: int
    price: int
    """Its multiplier, if the slack is 0."""
    pull: int
    """Its multiplier in the problem of least norm over the optimal set."""
    width: int | None
    """From x̄ to its upper limit."""
    mirrored: bool
    """Negate it in the end, so that upper limits are active too."""

    @property
    def is_held(self) -> bool:
        """Whether every optimum lies on it."""
        return self.slack == 0 and (self.price > 0 or self.width == 0)


class RowSketch(NamedTuple):
    limit: Limit
    kind: str
    """"fresh" keeps its entries. The other kinds mix in earlier rows, which `partner` picks."""
    partner: int
    exponent: int
    entries: list[int]


class ColumnSketch(NamedTuple):
    limit: Limit
    kind: str
    """Its lower bound is "zero" or "shifted", or it is "free" of one."""
    value: int
    direction: int
    curvature: int
    weight: int
    """Its entry on the diagonal of P's core. 0 stands for a tiny one."""
    bends: list[int]
    """Its entries in the factors of P."""


@dataclass(frozen=True)
class Sketch:
    status: str
    direction: str | None
    """Where a planted direction leads from x̄: to an "optimum", along a "ray", or "inside"."""
    rank: int
    unique: bool
    degenerate: bool
    zero_objective: bool
    maximize: bool
    offset: int
    denominator: int
    """Of x̄, so that the answer need not be a double although the data are."""
    shift: int
    """Nearly dependent means to within 2^-shift. It is 0 for a well-scaled program."""
    cost_exponent: int
    size_exponent: int
    place: int
    """Picks the column that leads the direction, and the place of an added row."""
    rows: list[RowSketch]
    columns: list[ColumnSketch]

    @property
    def tiny(self) -> Q:
        return ONE / 2**self.shift


def draw_sketch(choices: Choices, recipe: Recipe) -> Sketch:
    pools = _header_pools(recipe)
    header = dict(zip(pools, choices.pick(*pools.values())))
    fewest = recipe.fewest_columns
    kept = _keep(choices, fewest, recipe.max_columns)
    columns = list(compress((_draw_column(choices, recipe) for _ in kept), kept))
    header |= _settle(recipe, header.pop("optimum"), header, len(columns))

    added = header["status"] == "infeasible" or header["degenerate"]
    wanted = _keep(choices, recipe.min_rows - added, recipe.max_rows)
    drawn = list(compress((_draw_row(choices, recipe, kept) for _ in wanted), wanted))
    return Sketch(**header, rows=drawn[: recipe.max_rows - added], columns=columns)


def _header_pools(recipe: Recipe) -> dict[str, Any]:
    general = recipe.form == "general"
    shifts = {"well": (0,), "ill": (4, 10, 16, 22), "any": (0,) * 9 + (4, 10, 20)}
    statuses = ("optimal", "optimal", "infeasible", "unbounded")
    return {
        "status": statuses if recipe.status == "any" else (recipe.status,),
        "optimum": ("any", "unique", "multiple") if recipe.optimum == "any" else (recipe.optimum,),
        "rank": BYTE,
        "degenerate": (True,) if recipe.degenerate else (False, False, False, True),
        "zero_objective": _RARELY,
        "maximize": (False, False, False, general),
        "offset": (0, 0, 1, -3) if general else (0,),
        "denominator": (1, 1, 1, 1, 1, 2, 3, 7),
        "shift": shifts[recipe.conditioning],
        "cost_exponent": (0, 0, -10, 10),
        "size_exponent": (0, 0, 10, -10),
        "place": BYTE,
    }


def _settle(recipe: Recipe, optimum: str, header: dict[str, Any], n: int) -> dict[str, Any]:
    """Give way where the drawn wishes conflict. What the recipe demands never does."""
    rank = _rank(recipe, header["rank"], n)
    status = "optimal" if header["status"] == "unbounded" and rank == n else header["status"]
    optimal = status == "optimal"
    direction = None
    if status == "unbounded":
        direction = "ray"
    elif recipe.interior:
        direction = "inside"
    elif optimal and optimum == "multiple" and rank < n:
        direction = "optimum"
    unique = optimal and (optimum == "unique" or rank == n)
    degenerate = optimal and header["degenerate"]
    return {
        "rank": rank,
        "status": status,
        "direction": direction,
        "unique": unique,
        "degenerate": degenerate,
        "zero_objective": header["zero_objective"] and optimal and not (unique or degenerate),
    }


def _rank(recipe: Recipe, byte: int, n: int) -> int:
    if isinstance(recipe.rank, int):
        return recipe.rank
    if recipe.rank == "full":
        return n
    if recipe.rank == "singular":
        return 1 + byte % (n - 1)
    return byte % (n if recipe.needs_flat_direction else n + 1)


def _keep(choices: Choices, least: int, most: int) -> list[bool]:
    kept = choices.pick(*[_KEPT] * most)
    for k in range(most):
        if sum(kept) >= least:
            break
        kept[k] = True
    return kept


def _limit_pools(recipe: Recipe, slacks: tuple[int, ...]) -> tuple[tuple[Any, ...], ...]:
    general = recipe.form == "general"
    widths = (None,) * 4 + ((1, 1, 2, 3) if recipe.interior else (0, 1, 0, 3))
    return (
        slacks,
        (0, 1, 2, 1, 0, 3, 1, 5),
        (0, 1, -1, 2, 1, -2, 1, 3),
        widths if general else (None,),
        (False, general),
    )


def _draw_row(choices: Choices, recipe: Recipe, kept: list[bool]) -> RowSketch:
    kinds = ("fresh", "fresh", "fresh", "fresh", "near", "near", "sum", "opposite")
    exponents = (0, 0, 0, 0, 6, -6, 12, -12)
    limit = _limit_pools(recipe, (0, 0, 0, 0, 0, 1, 2, 5))
    picks = choices.pick(*limit, kinds, BYTE, exponents, *[_ENTRY] * len(kept))
    kind, partner, exponent, *entries = picks[len(limit) :]
    return RowSketch(
        Limit(*picks[: len(limit)]), kind, partner, exponent, list(compress(entries, kept))
    )


def _draw_column(choices: Choices, recipe: Recipe) -> ColumnSketch:
    kinds = ("zero", "zero", "shifted", "free") if recipe.form == "general" else ("zero",)
    limit = _limit_pools(recipe, (1, 0, 2, 1, 0, 3, 1, 0))
    bends = [_SMALL] * (0 if recipe.rank == 0 else recipe.max_columns + 2)
    picks = choices.pick(*limit, kinds, _ENTRY, _SMALL, _SMALL, (1, 2, 0, 0), *bends)
    kind, value, direction, curvature, weight, *drawn = picks[len(limit) :]
    return ColumnSketch(
        Limit(*picks[: len(limit)]), kind, value, direction, curvature, weight, drawn
    )
