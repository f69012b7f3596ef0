"""What a family is asked for, and the program that it builds column by column and row by row."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from gmpy2 import mpq

from reflsn.model.numbers import ZERO, Q
from reflsn.model.problem import Problem
from reflsn.model.sparse import sparse_row
from reflsn.strategies.planting.choices import Choices

Kind = Literal["lp", "definite", "singular"]
KINDS: tuple[Kind, ...] = ("lp", "definite", "singular")
Demand = Literal["long", "extreme"]
"""Why a sound solver may give up: it needs hundreds of steps, or the scales are far apart."""

# Up to these ratios between scales, 2¹⁴ in an LP and 2¹⁰ in a QP, plain interior-point and
# active-set methods in doubles converge. Their systems square the ratio.
_MODERATE_BITS, _MODERATE_QP_BITS = 14, 10
# At 2¹⁷, which is past a tolerance of 1e-5, they may give up on a QP but they claim nothing false.
_MOST_QP_BITS = 17
_FEWEST_BITS = 2


@dataclass
class Request:
    """`size` is the most rows and the most columns to aim for.

    With `utmost`, a family goes as far as is fair, and otherwise it draws how far. `extra_bits`
    makes its scales harsher than is fair or, if it is negative, milder.
    """

    choices: Choices
    kind: Kind
    size: int
    utmost: bool = False
    extra_bits: int = 0
    demand: Demand | None = None
    """Set by the family, for the problem that it built."""

    def bits(self, most: int, most_for_qp: int = _MOST_QP_BITS) -> int:
        """The exponent of a power of 2, by which two scales of the problem differ."""
        most = most if self.kind == "lp" else min(most, most_for_qp)
        bits = most if self.utmost else min(most, self.choices.one(range(most // 3, most * 4 // 3)))
        return max(_FEWEST_BITS, bits + self.extra_bits)

    def scale(self, most: int, most_for_qp: int = _MOST_QP_BITS) -> Q:
        """2 to the power of `bits`, as a factor that a solver has to cope with."""
        bits = self.bits(most, most_for_qp)
        if bits > (_MODERATE_BITS if self.kind == "lp" else _MODERATE_QP_BITS):
            self.demand = "extreme"
        return mpq(2) ** bits

    def count(self, least: int, most: int) -> int:
        """A drawn number of rows or columns, within `size` if `least` allows."""
        count: int = self.choices.one(range(least, max(least, min(most, self.size)) + 1))
        return count


@dataclass
class Builder:
    """A minimisation. A row is a sequence of its first entries, or a mapping by column."""

    c: list[Q] = field(default_factory=list)
    lo: list[Q | None] = field(default_factory=list)
    hi: list[Q | None] = field(default_factory=list)
    A: list[dict[int, Q]] = field(default_factory=list)
    row_lo: list[Q | None] = field(default_factory=list)
    row_hi: list[Q | None] = field(default_factory=list)
    P: list[dict[int, Q]] = field(default_factory=list)
    offset: Q = ZERO

    @classmethod
    def with_costs(cls, costs: Iterable[Any]) -> "Builder":
        """A program with these columns, all nonnegative, and no rows yet."""
        builder = cls()
        for cost in costs:
            builder.add_column(cost)
        return builder

    @property
    def n(self) -> int:
        return len(self.c)

    def add_column(self, cost: Any = 0, lo: Any = 0, hi: Any = None) -> int:
        self.c.append(mpq(cost))
        self.lo.append(_bound(lo))
        self.hi.append(_bound(hi))
        self.P.append({})
        return self.n - 1

    def add_row(self, entries: Any, lo: Any = None, hi: Any = None) -> None:
        self.A.append(_by_column(entries))
        self.row_lo.append(_bound(lo))
        self.row_hi.append(_bound(hi))

    def add_square(self, entries: Any, weight: Any = 1) -> None:
        """Add weight·(entries·x)²/2 to the objective."""
        factor = _by_column(entries)
        for i, left in factor.items():
            for j, right in factor.items():
                self.P[i][j] = self.P[i].get(j, ZERO) + mpq(weight) * left * right

    def scale_row(self, i: int, factor: Q) -> None:
        self.A[i] = {j: a * factor for j, a in self.A[i].items()}
        lo, hi = _times(self.row_lo[i], factor), _times(self.row_hi[i], factor)
        self.row_lo[i], self.row_hi[i] = (lo, hi) if factor > 0 else (hi, lo)

    def scale_column(self, j: int, factor: Q) -> None:
        """Multiply the column by a positive factor, which divides its variable by it."""
        self.c[j] *= factor
        self.lo[j], self.hi[j] = _times(self.lo[j], 1 / factor), _times(self.hi[j], 1 / factor)
        self.P[j] = {k: p * factor for k, p in self.P[j].items()}
        for row in (*self.A, *self.P):
            if j in row:
                row[j] *= factor

    def scale_objective(self, factor: Q) -> None:
        self.c = [cost * factor for cost in self.c]
        self.P = [{j: p * factor for j, p in row.items()} for row in self.P]

    def scale_solution(self, factor: Q) -> None:
        """Multiply every bound, and so the optimum, by a positive factor."""
        for bounds in (self.lo, self.hi, self.row_lo, self.row_hi):
            bounds[:] = [_times(bound, factor) for bound in bounds]
        self.P = [{j: p / factor for j, p in row.items()} for row in self.P]

    def problem(self) -> Problem:
        return Problem.from_exact(
            self.c,
            map(sparse_row, self.A),
            self.row_lo,
            self.row_hi,
            self.lo,
            self.hi,
            hessian=map(sparse_row, self.P),
            offset=self.offset,
            floats="binary",
        )


def with_curvature(builder: Builder, request: Request, weight: Any = 0.25) -> Builder:
    """Give an LP of two or more columns a P of the wanted kind, mild enough to keep its point."""
    if request.kind != "lp":
        flat = request.choices.one(range(builder.n)) if request.kind == "singular" else None
        curved = [j for j in range(builder.n) if j != flat]
        for j in curved:
            builder.add_square({j: 1}, weight)
        builder.add_square(dict(zip(curved, request.choices.many((0, 1, -1), 3))), weight)
    return builder


def _by_column(entries: Any) -> dict[int, Q]:
    pairs = entries.items() if isinstance(entries, Mapping) else enumerate(entries)
    return {j: mpq(value) for j, value in pairs if value}


def _bound(value: Any) -> Q | None:
    return None if value is None else mpq(value)


def _times(bound: Q | None, factor: Q) -> Q | None:
    return None if bound is None else bound * factor
