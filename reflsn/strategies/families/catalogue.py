"""The families by name: what each stresses, and the patterns that its problems follow."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from types import MappingProxyType
from typing import Any

from reflsn.strategies.families import (
    applications,
    cycling,
    margins,
    paths,
    postsolve,
    redundancy,
    scales,
)
from reflsn.strategies.families.builder import KINDS, Builder, Kind, Request


@dataclass(frozen=True)
class Pattern:
    """One way to build a problem, for any of `kinds`."""

    build: Callable[[Request], Builder]
    kinds: tuple[Kind, ...]


@dataclass(frozen=True)
class Family:
    """A hunt tries the `patterns` in order, so the costly ones come last.

    `size` is the most rows and columns, unless the user says otherwise. It keeps a whole hunt of a
    dense tableau in Python's fractions under a minute. `has_scales` says whether the family can be
    made ill-conditioned. A family that `is_inserted` is drawn by a generator of its own, so that
    adding it leaves the other problems of a seed as they were. Set that for each new family.
    """

    stresses: str
    patterns: tuple[Pattern, ...]
    size: int = 8
    has_scales: bool = False
    is_inserted: bool = False


def _any(build: Callable[..., Builder], *arguments: Any) -> Pattern:
    return Pattern(partial(build, *arguments), KINDS)


def _lp(build: Callable[..., Builder], *arguments: Any) -> Pattern:
    return Pattern(partial(build, *arguments), KINDS[:1])


def _definite(build: Callable[..., Builder], *arguments: Any) -> Pattern:
    return Pattern(partial(build, *arguments), ("definite",))


def _qp(build: Callable[..., Builder]) -> Pattern:
    return Pattern(build, KINDS[1:])


RANDOM = "random"
"""The planted programs of `plant`. They have options of their own, and so no patterns."""

CATALOGUE: Mapping[str, Family] = {
    RANDOM: Family("every kind of row, bound and status, and P of every rank", (), has_scales=True),
    "presolve": Family(
        "rows of one entry or none, and capped, fixed, empty or repeated columns",
        (
            _lp(redundancy.capped_column),
            _lp(redundancy.empty_column, None, True),
            _any(redundancy.singleton_rows),
            _lp(redundancy.empty_row, -1),
            _lp(redundancy.empty_column, None, False),
            _lp(redundancy.singleton_equality, -1),
            _any(redundancy.fixed_column),
            _lp(redundancy.twin_columns),
            _lp(redundancy.empty_column, 3, True),
        ),
    ),
    "postsolve": Family(
        "the duals, basis and rays that must be restored after each reduction of presolve",
        (
            _lp(postsolve.reduction, postsolve.singleton_rows),
            _lp(postsolve.reduction, postsolve.forcing_row),
            _lp(postsolve.reduction, postsolve.doubleton_equation),
            _lp(postsolve.no_optimum, False),
            _lp(postsolve.reduction, postsolve.free_column_singleton),
            _lp(postsolve.reduction, postsolve.slack_column),
            _lp(postsolve.reduction, postsolve.parallel_rows),
            _lp(postsolve.reduction, postsolve.parallel_columns),
            _lp(postsolve.reduction, postsolve.implied_bound),
            _lp(postsolve.reduction, postsolve.redundant_rows),
            _lp(postsolve.no_optimum, True),
        ),
        is_inserted=True,
    ),
    "scaled": Family(
        "the unscaling of duals, reduced costs and rays",
        (
            _lp(postsolve.rescaled, partial(postsolve.reduction, postsolve.implied_bound)),
            _lp(postsolve.rescaled, partial(postsolve.no_optimum, True)),
            _lp(postsolve.rescaled, partial(postsolve.no_optimum, False)),
        ),
        is_inserted=True,
    ),
    "fixed-costs": Family(
        "the costs of fixed columns, and the objective's constant where the solver takes one",
        (_any(postsolve.fixed_columns),),
        is_inserted=True,
    ),
    "degenerate": Family(
        "ties in the ratio test, zeros that rounding hides, and the end of phase 1",
        (
            _any(redundancy.forcing_equality),
            _lp(redundancy.pinching_rows),
            _any(redundancy.cone),
            *[_any(redundancy.crowded_vertex)] * 2,
            _lp(redundancy.crowded_vertex),
            _lp(redundancy.prism, 1),
            *[_lp(redundancy.prism, 0)] * 3,
        ),
        size=12,
    ),
    "dependent": Family(
        "redundant and contradictory equalities",
        (
            _any(redundancy.dependent_equalities, 1),
            _any(redundancy.dependent_equalities, 0),
            # About one in ten of these makes a solver with no tolerance pivot on a rounding error.
            *[_lp(redundancy.dependent_equalities, 0)] * 8,
        ),
    ),
    "small-costs": Family(
        "the tolerance on reduced costs and multipliers, and a ridge added to P",
        (
            _lp(scales.slow_ray),
            _any(scales.small_column, "packing"),
            _lp(scales.close_costs),
            *(_definite(scales.flat_valley, distance) for distance in (2, 256)),
            _any(scales.small_objective, "packing"),
            _lp(scales.small_objective, "covering"),
            _lp(scales.small_column, "equalities"),
        ),
        has_scales=True,
    ),
    "small-entries": Family(
        "the tolerance on pivots, and the dropping of small entries",
        (
            _any(scales.small_row, "packing"),
            _lp(scales.small_column, "covering"),
            _definite(scales.passing_row, False),
            _lp(scales.small_row, "packing"),
            _lp(scales.small_row, "equalities"),
        ),
        has_scales=True,
    ),
    "large-entries": Family(
        "tolerances that ignore scale, and the zeroing of small values",
        (
            _any(scales.large_row, "packing"),
            _any(scales.large_row, "covering"),
            _definite(scales.passing_row, True),
            _lp(scales.large_column, "covering"),
            _definite(scales.steep_valley),
        ),
        has_scales=True,
    ),
    "large-values": Family(
        "a fixed stand-in for infinity",
        (
            _any(scales.large_solution, "packing"),
            _lp(scales.large_bound),
            _lp(scales.large_solution, "covering"),
        ),
        has_scales=True,
    ),
    "large-duals": Family(
        "a fixed big M or penalty",
        (
            _lp(scales.dear_demand),
            _any(scales.small_row, "covering"),
            _any(scales.large_objective, "covering"),
            _lp(scales.growing_chain),
            _lp(scales.large_objective, "equalities"),
        ),
        has_scales=True,
    ),
    "thin": Family(
        "feasible sets with little or no interior, and near ties in the ratio test",
        (
            _any(margins.slab, 1),
            _any(margins.single_point),
            _lp(margins.near_tie, True),
            _lp(margins.triangle, 1),
            _lp(margins.near_tie, False),
            _lp(margins.single_point),
        ),
        has_scales=True,
    ),
    "slightly-infeasible": Family(
        "the tolerance on feasibility",
        (
            _any(margins.slab, -1),
            _definite(margins.slab, -1),
            _lp(margins.unequal_equalities),
            _any(margins.triangle, -1),
            _lp(margins.small_infeasible_row),
        ),
        has_scales=True,
    ),
    "near-integer": Family(
        "the rounding of data or answers, and single precision",
        (
            _any(margins.near_integer, 1, -1),
            _lp(margins.near_integer, 0, 1),
            _lp(margins.many_digits),
            _lp(margins.near_integer_entry),
        ),
        has_scales=True,
    ),
    "parallel": Family(
        "the merging of rows that are multiples of each other",
        (
            _any(redundancy.parallel_rows, 1, False),
            _lp(redundancy.parallel_rows, 0.5, True),
            _lp(redundancy.opposite_rows, -1),
            _lp(redundancy.parallel_rows, 1, True),
            _lp(redundancy.parallel_rows, 0.25, False),
            _lp(redundancy.opposite_rows, 1),
        ),
    ),
    "nearly-parallel": Family(
        "the merging of rows that differ slightly, and the loss of digits",
        (
            _any(margins.narrow_angle, True),
            _lp(margins.long_wedge),
            _lp(margins.narrow_angle, False),
            _lp(margins.far_crossing),
        ),
        has_scales=True,
    ),
    "cycling": Family(
        "the rule that keeps the simplex method from cycling",
        (
            *(_lp(cycling.from_slacks, table) for table in cycling.FROM_SLACKS),
            *(_lp(cycling.from_artificials, table) for table in cycling.FROM_ARTIFICIALS),
            *(_lp(cycling.for_dual_simplex, cycling.FROM_SLACKS[k]) for k in (0, 3, 4, 5)),
            *[_lp(cycling.disguised)] * 2,
        ),
    ),
    "long-path": Family(
        "the limit on iterations, and what is reported at it",
        (
            _any(paths.staircase, 8),
            _lp(paths.cube, 6),
            _lp(paths.cube, 8),
            _lp(paths.plain_cube, 11),
            _lp(paths.dual_cube, 8),
            _any(paths.staircase, 24),
            _lp(paths.phase_one_cube, 8),
            Pattern(partial(paths.staircase, paths.LONGEST_STAIRCASE), ("lp", "definite")),
            _lp(paths.plain_cube, paths.LONGEST_PLAIN_CUBE),
            _lp(paths.cube, paths.LONGEST_CUBE),
        ),
        size=paths.LONGEST_STAIRCASE,
    ),
    "dense": Family(
        "the growth of rounding errors over many steps",
        (_any(paths.dense), _any(paths.dense), _lp(paths.dense), _definite(paths.dense)),
        size=16,
    ),
    "assignment": Family(
        "degenerate vertices, tied costs and a redundant equality",
        (_lp(applications.assignment),) * 2,
        size=16,
    ),
    "transport": Family(
        "a redundant equality, or supply that falls short",
        (_lp(applications.transport, 1), _lp(applications.transport, 0)),
        size=16,
    ),
    "flow": Family(
        "upper bounds, equalities of both signs, and cycles of negative cost",
        (_lp(applications.flow, True), _lp(applications.flow, False)),
        size=12,
    ),
    "lasso": Family(
        "a P of low rank, and many bounds that are active", (_qp(applications.lasso),) * 2, size=12
    ),
    "portfolio": Family(
        "a small and dense P, with a budget and caps", (_qp(applications.portfolio),) * 2, size=12
    ),
    "control": Family(
        "chained equalities, free variables and saturated bounds",
        (_qp(applications.control),) * 2,
        size=15,
    ),
}

FAMILIES: Mapping[str, str] = MappingProxyType(
    {name: family.stresses for name, family in CATALOGUE.items()}
)


def list_families() -> dict[str, str]:
    """The name of each family of problems, and what it stresses in a solver.

    >>> list_families()["large-duals"]
    'a fixed big M or penalty'
    """
    return dict(FAMILIES)
