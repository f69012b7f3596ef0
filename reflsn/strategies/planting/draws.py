"""Every random choice behind one program, made before any of its data is derived.

Rows and columns are always drawn at the largest size, each with a flag that keeps it. So Hypothesis
can drop any one of them without disturbing the choices made for the others.
"""

from dataclasses import dataclass
from itertools import compress
from typing import Any, NamedTuple

from reflsn.model.numbers import ONE, Q
from reflsn.strategies.planting.choices import BYTE, Choices
from reflsn.strategies.planting.options import CheckedOptions

_KEPT = (False, True, True, True)
_RARELY = (False,) * 7 + (True,)
_ENTRY = (0, 1, -1, 2, -2, 0, 1, -1, 3, -3, 0, 1, -1, 2, 4, -5)
_SMALL = (0, 1, -1, 0, 1, -1, 2, -2)


class Activity(NamedTuple):
    """The state of a row or a column at x̄. Its lower bound is the one that may be active."""

    slack: int
    multiplier: int
    """In the program itself, if the slack is 0."""
    norm_multiplier: int
    """In the problem of least norm over the optimal set."""
    headroom: int | None
    """From x̄ to its upper bound."""
    mirrored: bool
    """Negate it in the end, so that upper limits are active too."""

    @property
    def always_active(self) -> bool:
        """Whether every optimum lies on it."""
        return self.slack == 0 and (self.multiplier > 0 or self.headroom == 0)


class RowDraw(NamedTuple):
    activity: Activity
    kind: str
    """"independent" keeps its entries. The others mix in earlier rows, which `partner` picks."""
    partner: int
    exponent: int
    entries: list[int]


class ColumnDraw(NamedTuple):
    activity: Activity
    kind: str
    """Its lower bound is "zero" or "shifted", or it is "free" of one."""
    value: int
    direction: int
    curvature: int
    diagonal: int
    """Its entry of D, in P = Bᵀ(D + CᵀC)B. 0 stands for a tiny one."""
    factor_entries: list[int]
    """Its row of B, and then its two entries of C."""


@dataclass(frozen=True)
class Draws:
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
    """Picks the column in which the direction is 1, and the place of an added row."""
    rows: list[RowDraw]
    columns: list[ColumnDraw]

    @property
    def tiny(self) -> Q:
        return ONE / 2**self.shift


def draw_all(choices: Choices, options: CheckedOptions) -> Draws:
    pools = _header_pools(options)
    header = dict(zip(pools, choices.pick(*pools.values())))
    fewest = options.fewest_columns
    kept = _keep(choices, fewest, options.max_columns)
    columns = list(compress((_draw_column(choices, options) for _ in kept), kept))
    header |= _settle(options, header.pop("optimum"), header, len(columns))

    added = header["status"] == "infeasible" or header["degenerate"]
    wanted = _keep(choices, options.min_rows - added, options.max_rows)
    drawn = list(compress((_draw_row(choices, options, kept) for _ in wanted), wanted))
    return Draws(**header, rows=drawn[: options.max_rows - added], columns=columns)


def _header_pools(options: CheckedOptions) -> dict[str, Any]:
    general = options.form == "general"
    shifts = {"well": (0,), "ill": (4, 10, 16, 22), "any": (0,) * 9 + (4, 10, 20)}
    statuses = ("optimal", "optimal", "infeasible", "unbounded")
    return {
        "status": statuses if options.status == "any" else (options.status,),
        "optimum": ("any", "unique", "multiple")
        if options.optimum == "any"
        else (options.optimum,),
        "rank": BYTE,
        "degenerate": (True,) if options.degenerate else (False, False, False, True),
        "zero_objective": _RARELY,
        "maximize": (False, False, False, general),
        "offset": (0, 0, 1, -3) if general else (0,),
        "denominator": (1, 1, 1, 1, 1, 2, 3, 7),
        "shift": shifts[options.conditioning],
        "cost_exponent": (0, 0, -10, 10),
        "size_exponent": (0, 0, 10, -10),
        "place": BYTE,
    }


def _settle(
    options: CheckedOptions, optimum: str, header: dict[str, Any], n: int
) -> dict[str, Any]:
    """Give way where the drawn wishes conflict. What the options demand never does."""
    rank = _rank(options, header["rank"], n)
    status = "optimal" if header["status"] == "unbounded" and rank == n else header["status"]
    optimal = status == "optimal"
    direction = None
    if status == "unbounded":
        direction = "ray"
    elif options.interior:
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


def _rank(options: CheckedOptions, byte: int, n: int) -> int:
    if isinstance(options.rank, int):
        return options.rank
    if options.rank == "full":
        return n
    if options.rank == "singular":
        return 1 + byte % (n - 1)
    return byte % (n if options.needs_flat_direction else n + 1)


def _keep(choices: Choices, least: int, most: int) -> list[bool]:
    kept = choices.pick(*[_KEPT] * most)
    for k in range(most):
        if sum(kept) >= least:
            break
        kept[k] = True
    return kept


def _activity_pools(
    options: CheckedOptions, slacks: tuple[int, ...]
) -> tuple[tuple[Any, ...], ...]:
    general = options.form == "general"
    headrooms = (None,) * 4 + ((1, 1, 2, 3) if options.interior else (0, 1, 0, 3))
    return (
        slacks,
        (0, 1, 2, 1, 0, 3, 1, 5),
        (0, 1, -1, 2, 1, -2, 1, 3),
        headrooms if general else (None,),
        (False, general),
    )


def _draw_row(choices: Choices, options: CheckedOptions, kept: list[bool]) -> RowDraw:
    kinds = ("independent",) * 4 + ("near", "near", "sum", "opposite")
    exponents = (0, 0, 0, 0, 6, -6, 12, -12)
    activity = _activity_pools(options, (0, 0, 0, 0, 0, 1, 2, 5))
    picks = choices.pick(*activity, kinds, BYTE, exponents, *[_ENTRY] * len(kept))
    kind, partner, exponent, *entries = picks[len(activity) :]
    return RowDraw(
        Activity(*picks[: len(activity)]), kind, partner, exponent, list(compress(entries, kept))
    )


def _draw_column(choices: Choices, options: CheckedOptions) -> ColumnDraw:
    kinds = ("zero", "zero", "shifted", "free") if options.form == "general" else ("zero",)
    activity = _activity_pools(options, (1, 0, 2, 1, 0, 3, 1, 0))
    factor_entries = [_SMALL] * (0 if options.rank == 0 else options.max_columns + 2)
    picks = choices.pick(*activity, kinds, _ENTRY, _SMALL, _SMALL, (1, 2, 0, 0), *factor_entries)
    kind, value, direction, curvature, diagonal, *drawn = picks[len(activity) :]
    return ColumnDraw(
        Activity(*picks[: len(activity)]), kind, value, direction, curvature, diagonal, drawn
    )
