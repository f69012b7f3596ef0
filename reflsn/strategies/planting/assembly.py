"""Plant one program: make the draws, derive the data, then mirror and scale it."""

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
from reflsn.strategies.planting.data import Constraint, ProgramData, derive_data
from reflsn.strategies.planting.draws import Draws, draw_all
from reflsn.strategies.planting.matrices import Vector
from reflsn.strategies.planting.options import CheckedOptions, Options, Rank


def plant(seed: int, *, rank: Rank = 0, **options: Unpack[Options]) -> Planted:
    """The program that this seed gives, without Hypothesis. The options are the strategies'.

    >>> planted = plant(1, rank=2, min_columns=4, max_columns=4, conditioning="well")
    >>> planted.status, planted.problem.n, planted.rank
    ('optimal', 4, 2)
    """
    if type(seed) is not int:
        raise InputError(f"seed is {quoted(seed)}. Give an integer.")
    return plant_from(Choices(random.Random(seed).randbytes), CheckedOptions(rank=rank, **options))


def plant_from(choices: Choices, options: CheckedOptions) -> Planted:
    draws = draw_all(choices, options)
    planted = _Assembly(draws).planted()
    while draws.shift and not fits_doubles(planted.problem):
        draws = replace(draws, shift=draws.shift * 3 // 4)
        planted = _Assembly(draws).planted()
    return planted


def numbers_in(problem: Problem) -> Iterator[Q]:
    """The costs, the entries of A and P, and the finite limits."""
    yield from problem.c
    yield from (value for row in problem.rows + problem.hessian for _, value in row)
    limits = problem.row_lo + problem.row_hi + problem.lo + problem.hi
    yield from (limit for limit in limits if limit is not None)


def fits_doubles(problem: Problem) -> bool:
    return all(float(number) == number for number in numbers_in(problem))


class _Assembly:
    """Changes of sign and of scale, by powers of 2, that keep the planted answer."""

    def __init__(self, draws: Draws) -> None:
        self.draws = draws
        self.data: ProgramData = derive_data(draws)
        self.signs = [column.factor for column in self.data.columns]
        self.cost = mpq(2) ** draws.cost_exponent if draws.shift else ONE
        self.size = mpq(2) ** draws.size_exponent if draws.shift else ONE

    def planted(self) -> Planted:
        draws, data = self.draws, self.data
        problem = self.problem()
        planted = Planted(problem, self.proof(problem), draws.rank, well_scaled=not draws.shift)
        if draws.unique:
            planted = replace(planted, unique=True)
        if draws.direction == "optimum":
            other = self.point(data.along_direction(ONE))
            planted = replace(planted, unique=False, other_optimum=to_fractions(other))
        if draws.direction == "inside":
            inside = self.point(data.along_direction(ONE / 2))
            planted = replace(planted, interior=to_fractions(inside))
        if draws.degenerate:
            multipliers = self.multipliers([row.other_multiplier for row in data.rows])
            planted = replace(planted, other_dual=to_fractions(multipliers))
        return planted

    def problem(self) -> Problem:
        data = self.data
        cost = -self.cost if self.draws.maximize else self.cost
        rows, columns = (list(map(self.limits, part)) for part in (data.rows, data.columns))
        return Problem.from_exact(
            self.signed(data.c, cost),
            [self.sparse(row.normal, row.factor) for row in data.rows],
            [lo for lo, _ in rows],
            [hi for _, hi in rows],
            [lo for lo, _ in columns],
            [hi for _, hi in columns],
            hessian=[self.sparse(row, s * cost / self.size) for row, s in zip(data.P, self.signs)],
            offset=mpq(self.draws.offset),
            maximize=self.draws.maximize,
            name="planted",
            floats="binary",
        )

    def proof(self, problem: Problem) -> Proof:
        data = self.data
        x, dual = self.point(data.x), self.multipliers([row.multiplier for row in data.rows])
        if self.draws.status == "infeasible":
            return Proof("infeasible", farkas=dual)
        if self.draws.status == "unbounded":
            return Proof("unbounded", x=x, ray=self.point(data.z))
        if self.draws.rank == problem.n:
            return Proof("optimal", x, problem.objective(x), dual)
        epsilon = data.epsilon()
        curvature = self.signed(data.curvature, self.size**2 / self.cost)
        return Proof(
            "optimal",
            x,
            problem.objective(x),
            dual,
            epsilon=epsilon * self.cost / self.size,
            perturbed_dual=self.multipliers(
                [row.multiplier + epsilon * row.norm_multiplier for row in data.rows]
            ),
            curvature=curvature if self.draws.rank else (),
        )

    def signed(self, values: Vector, factor: Q) -> tuple[Q, ...]:
        return tuple(value * sign * factor for value, sign in zip(values, self.signs))

    def sparse(self, values: Vector, factor: Q) -> Row:
        return tuple((j, value * self.signs[j] * factor) for j, value in enumerate(values) if value)

    def point(self, values: Vector) -> tuple[Q, ...]:
        return self.signed(values, self.size)

    def multipliers(self, values: Vector) -> tuple[Q, ...]:
        return tuple(value * self.cost / row.factor for value, row in zip(values, self.data.rows))

    def limits(self, constraint: Constraint) -> tuple[Q | None, Q | None]:
        factor = constraint.factor * self.size
        lo, hi = (None if end is None else end * factor for end in (constraint.lo, constraint.hi))
        return (lo, hi) if factor > 0 else (hi, lo)
