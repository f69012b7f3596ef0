"""Problems whose duals, rays, basis or value a solver must restore after presolve and scaling.

Each has a dense core that presolve cannot remove. Around it stands one structure that presolve
does remove, with a multiplier that is not 0.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from gmpy2 import mpq

from reflsn.model.numbers import Q
from reflsn.strategies.families.builder import Builder, Request, with_curvature

_FACTORS = (2, -4, 0.5, -2, 8, -0.25)
_SCALE_BITS = 10


@dataclass
class _Row:
    entries: dict[int, Any]
    dual: Any
    is_equality: bool = False
    slack: Any = 0


class Plan:
    """An LP by its optimum. Its rows pass through x, and its costs are Aᵀy + the reduced costs."""

    def __init__(self, request: Request) -> None:
        self.choices, self.builder = request.choices, Builder.with_costs((0, 0))
        self.x: list[Q] = list(map(mpq, self.choices.many((1, 2, 3), 2)))
        self.rows = [
            _Row({0: 2, 1: 1}, self.choices.one((1, 3))),
            _Row({0: 1, 1: 3}, self.choices.one((2, -1)), self.choices.one((False, True))),
        ]

    def column(self, value: Any, reduced: Any = 0, lo: Any = 0, hi: Any = None) -> int:
        self.x.append(mpq(value))
        return self.builder.add_column(reduced, lo, hi)

    def in_core(self, value: Any, reduced: Any = 0, lo: Any = 0, hi: Any = None) -> int:
        """A column with an entry in both rows of the core."""
        j = self.column(value, reduced, lo, hi)
        for row, entry in zip(self.rows, self.choices.many((1, -1, 2), 2)):
            row.entries[j] = entry
        return j

    def built(self) -> Builder:
        """The rows come in a drawn order, and those outside the core with a drawn factor."""
        builder = self.builder
        for k, row in self.choices.shuffled(enumerate(self.rows)):
            level = sum(mpq(entry) * self.x[j] for j, entry in row.entries.items())
            lo = level if row.is_equality or row.dual > 0 else None
            hi = level + row.slack if row.is_equality or row.dual <= 0 else None
            builder.add_row(row.entries, lo, hi)
            if k >= 2:
                builder.scale_row(len(builder.A) - 1, mpq(self.choices.one(_FACTORS)))
            for j, entry in row.entries.items():
                builder.c[j] += mpq(entry) * row.dual
        return builder


def reduction(add: Callable[[Plan], None], request: Request) -> Builder:
    plan = Plan(request)
    add(plan)
    return plan.built()


def singleton_rows(plan: Plan) -> None:
    """They become bounds, whose reduced costs must go back to the rows."""
    plan.rows.append(_Row({plan.in_core(2): 1}, plan.choices.one((3, -3))))
    plan.rows.append(_Row({plan.in_core(1.5, hi=4): 1}, plan.choices.one((-1, 2)), True))


def forcing_row(plan: Plan) -> None:
    """Its columns can meet it only at their bounds, which their costs would have them leave."""
    plan.rows.append(_Row({plan.in_core(0, 1): 1, plan.in_core(2, hi=2): -2}, -3))


def doubleton_equation(plan: Plan) -> None:
    """One column is substituted out, and its active bound passes to the other."""
    kept, gone = plan.in_core(1), plan.in_core(2, -1, hi=2)
    plan.rows.append(
        _Row({kept: 1, gone: plan.choices.one((2, -2))}, plan.choices.one((2, -3)), True)
    )


def free_column_singleton(plan: Plan) -> None:
    """Its row goes with it, and has its cost over its entry for a dual."""
    row = _Row({0: 1, 1: -1, plan.column(-1, lo=None): 2}, plan.choices.one((2, -3)))
    row.is_equality = plan.choices.one((True, False))
    plan.rows.append(row)


def slack_column(plan: Plan) -> None:
    """A bounded column in one equality alone, which so becomes a range."""
    entries = {0: 1, plan.in_core(1): 2, plan.column(3, -2, hi=3): 1}
    plan.rows.append(_Row(entries, plan.choices.one((-2, 1)), True))


def parallel_rows(plan: Plan) -> None:
    """They merge into a range, whose dual belongs to the one that gave the active limit."""
    entries = {0: 1, plan.in_core(2): 2}
    plan.rows += [_Row(entries, -2), _Row(entries, 0, slack=1)]
    plan.rows.append(_Row({j: -entry for j, entry in entries.items()}, 0, slack=3))


def parallel_columns(plan: Plan) -> None:
    """One is a multiple of a column of the core, and is dominated by it or ties with it."""
    twin = plan.column(0, plan.choices.one((2, 0)), hi=5)
    for row in plan.rows:
        row.entries[twin] = 2 * row.entries[0]


def implied_bound(plan: Plan) -> None:
    """The row implies a bound on its first column, and that bound is active in its place."""
    plan.rows.append(_Row({plan.in_core(3): 1, plan.in_core(0, 2): 1}, -2))


def redundant_rows(plan: Plan) -> None:
    """An empty row and one that the bounds imply go, so the later rows have other indices."""
    plan.rows += [_Row({}, 0, slack=1), _Row({plan.in_core(1, -1, hi=1): 1, 0: -1}, 0, slack=8)]


def fixed_columns(request: Request) -> Builder:
    """Their costs, and a constant, are missing from the value of the reduced problem."""
    plan, choices = Plan(request), request.choices
    for value in choices.many((2, -1.5, 3), 2):
        plan.in_core(value, choices.one((5, -3)), value, value)
    plan.column(4, -2, hi=4)
    builder = plan.built()
    builder.offset = mpq(choices.one((7, -3, 0.5)))
    return with_curvature(builder, request)


def no_optimum(is_feasible: bool, request: Request) -> Builder:
    """The ray, or the Farkas vector, runs through a doubleton equation and past a fixed column."""
    builder, choices = Builder.with_costs((-1, 1, -2, 0)), request.choices
    builder.lo[3] = builder.hi[3] = mpq(2)
    rows = [({0: 1, 1: -2}, 1, 1), ({1: 3, 2: -1, 3: 1}, 4, None), ({0: 1, 2: -1, 3: 2}, None, 9)]
    if not is_feasible:
        rows += [({0: 1}, None, 3), ({1: 1, 2: 1}, 4, None)]
    for i, row in enumerate(choices.shuffled(rows)):
        builder.add_row(*row)
        builder.scale_row(i, mpq(choices.one(_FACTORS)))
    return builder


def rescaled(build: Callable[[Request], Builder], request: Request) -> Builder:
    """Each row and column has a scale of its own, which a solver must take out of its answer."""
    builder, most = build(request), request.bits(_SCALE_BITS) // 2
    for i in range(len(builder.A)):
        builder.scale_row(i, mpq(2) ** request.choices.one(range(-most, most + 1)))
    for j in range(builder.n):
        builder.scale_column(j, mpq(2) ** request.choices.one(range(-most // 2, most // 2 + 1)))
    return builder
