"""Plant one program: sketch it, draft it, then mirror and scale it."""

import random
from collections.abc import Iterator
from dataclasses import replace
from typing import Unpack

from gmpy2 import mpq

from reflsn.certificates.proof import Proof
from reflsn.model.errors import InputError
from reflsn.model.numbers import ONE, Q, quoted, to_fractions
from reflsn.model.problem import Problem
from reflsn.model.sparse import Row
from reflsn.strategies.planted import Planted
from reflsn.strategies.planting.choices import Choices
from reflsn.strategies.planting.data import Constraint, Draft, make_draft
from reflsn.strategies.planting.draws import Sketch, draw_sketch
from reflsn.strategies.planting.matrices import Vector
from reflsn.strategies.planting.options import Options, Rank, Recipe


def plant(seed: int, *, rank: Rank = 0, **options: Unpack[Options]) -> Planted:
    """The program that this seed gives, without Hypothesis. The options are the strategies'.

    >>> planted = plant(1, rank=2, min_columns=4, max_columns=4, conditioning="well")
    >>> planted.status, planted.problem.n, planted.rank
    ('optimal', 4, 2)
    """
    if type(seed) is not int:
        raise InputError(f"seed is {quoted(seed)}. Give an integer.")
    return plant_from(Choices(random.Random(seed).randbytes), Recipe(rank=rank, **options))


def plant_from(choices: Choices, recipe: Recipe) -> Planted:
    sketch = draw_sketch(choices, recipe)
    planted = _Finish(sketch).planted()
    while sketch.shift and not fits_doubles(planted.problem):
        sketch = replace(sketch, shift=sketch.shift * 3 // 4)
        planted = _Finish(sketch).planted()
    return planted


def numbers_in(problem: Problem) -> Iterator[Q]:
    """The costs, the entries of A and P, and the finite limits."""
    yield from problem.c
    yield from (value for row in problem.rows + problem.hessian for _, value in row)
    limits = problem.row_lo + problem.row_hi + problem.lo + problem.hi
    yield from (limit for limit in limits if limit is not None)


def fits_doubles(problem: Problem) -> bool:
    return all(float(number) == number for number in numbers_in(problem))


class _Finish:
    """Changes of sign and of scale, by powers of 2, that keep the draft's answer."""

    def __init__(self, sketch: Sketch) -> None:
        self.sketch = sketch
        self.draft: Draft = make_draft(sketch)
        self.signs = [column.factor for column in self.draft.columns]
        self.cost = mpq(2) ** sketch.cost_exponent if sketch.shift else ONE
        self.size = mpq(2) ** sketch.size_exponent if sketch.shift else ONE

    def planted(self) -> Planted:
        sketch, draft = self.sketch, self.draft
        problem = self.problem()
        planted = Planted(problem, self.proof(problem), sketch.rank, well_scaled=not sketch.shift)
        if sketch.unique:
            planted = replace(planted, unique=True)
        if sketch.direction == "optimum":
            other = self.point(draft.along_direction(ONE))
            planted = replace(planted, unique=False, other_optimum=to_fractions(other))
        if sketch.direction == "inside":
            inside = self.point(draft.along_direction(ONE / 2))
            planted = replace(planted, interior=to_fractions(inside))
        if sketch.degenerate:
            prices = self.prices([row.other_price for row in draft.rows])
            planted = replace(planted, other_dual=to_fractions(prices))
        return planted

    def problem(self) -> Problem:
        draft = self.draft
        cost = -self.cost if self.sketch.maximize else self.cost
        rows, columns = (list(map(self.limits, part)) for part in (draft.rows, draft.columns))
        return Problem.from_exact(
            self.signed(draft.c, cost),
            [self.sparse(row.normal, row.factor) for row in draft.rows],
            [lo for lo, _ in rows],
            [hi for _, hi in rows],
            [lo for lo, _ in columns],
            [hi for _, hi in columns],
            hessian=[self.sparse(row, s * cost / self.size) for row, s in zip(draft.P, self.signs)],
            offset=mpq(self.sketch.offset),
            maximize=self.sketch.maximize,
            name="planted",
            floats="binary",
        )

    def proof(self, problem: Problem) -> Proof:
        draft = self.draft
        x, dual = self.point(draft.x), self.prices([row.price for row in draft.rows])
        if self.sketch.status == "infeasible":
            return Proof("infeasible", farkas=dual)
        if self.sketch.status == "unbounded":
            return Proof("unbounded", x=x, ray=self.point(draft.z))
        if self.sketch.rank == problem.n:
            return Proof("optimal", x, problem.objective(x), dual)
        epsilon = draft.epsilon()
        curvature = self.signed(draft.curvature, self.size**2 / self.cost)
        return Proof(
            "optimal",
            x,
            problem.objective(x),
            dual,
            epsilon=epsilon * self.cost / self.size,
            perturbed_dual=self.prices([row.price + epsilon * row.pull for row in draft.rows]),
            curvature=curvature if self.sketch.rank else (),
        )

    def signed(self, values: Vector, factor: Q) -> tuple[Q, ...]:
        return tuple(value * sign * factor for value, sign in zip(values, self.signs))

    def sparse(self, values: Vector, factor: Q) -> Row:
        return tuple((j, value * self.signs[j] * factor) for j, value in enumerate(values) if value)

    def point(self, values: Vector) -> tuple[Q, ...]:
        return self.signed(values, self.size)

    def prices(self, values: Vector) -> tuple[Q, ...]:
        return tuple(value * self.cost / row.factor for value, row in zip(values, self.draft.rows))

    def limits(self, constraint: Constraint) -> tuple[Q | None, Q | None]:
        factor = constraint.factor * self.size
        lo, hi = (None if end is None else end * factor for end in (constraint.lo, constraint.hi))
        return (lo, hi) if factor > 0 else (hi, lo)
