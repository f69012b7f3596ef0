"""Points (x, u) around the answer of a program in the paper's form."""

from typing import Literal, get_args

from gmpy2 import mpq

from reflsn.model.errors import InputError
from reflsn.model.numbers import ONE, ZERO, Q, to_fractions
from reflsn.model.options import one_of
from reflsn.model.problem import Problem
from reflsn.model.sparse import row_dot
from reflsn.strategies.planted import Planted, Point
from reflsn.strategies.planting.choices import BYTE, Choices

Where = Literal["any", "near", "far", "infeasible", "negative"]

_STEP = (0, 1, -1, 0, 2, -2, 0, 3)
_SCALES = {
    "any": (ONE, ONE / 2, ONE / 8, ONE / 3, ONE / 1000, ONE, mpq(10), mpq(1000)),
    "near": (ONE / 10, ONE / 1000, ONE / 2**20, ONE / 10**12),
    "far": (mpq(10), mpq(1000), mpq(2**20), mpq(10**9)),
}


def check_request(planted: Planted, where: Where) -> None:
    one_of(where, "where", get_args(Where))
    if not isinstance(planted, Planted):
        raise InputError("planted is not a Planted. Give one that a strategy or plant() made.")
    problem = planted.problem
    one_sided = all(hi is None for hi in problem.row_hi + problem.hi)
    in_form = one_sided and not problem.maximize and all(lo == 0 for lo in problem.lo)
    if planted.status != "optimal" or not in_form:
        raise InputError('points needs a program planted with form="paper" and status="optimal".')


def pair_from(choices: Choices, planted: Planted, where: Where) -> tuple[Point, Point]:
    problem, proof = planted.problem, planted.proof
    scales = _SCALES.get(where, _SCALES["any"])
    x_scale, u_scale, place, *steps = choices.pick(
        scales, scales, BYTE, *[_STEP] * (problem.n + problem.m)
    )
    if where == "far" and not any(steps[: problem.n]):
        steps[place % problem.n] = 1
    x = [value + x_scale * step for value, step in zip(proof.x, steps)]
    u = [max(ZERO, value + u_scale * step) for value, step in zip(proof.dual, steps[problem.n :])]
    if where == "negative" or (where == "infeasible" and not problem.nonzeros):
        x[place % problem.n] = -x_scale
    elif where == "infeasible":
        _break_a_row(problem, x, place, x_scale)
    return to_fractions(x), to_fractions(u)


def _break_a_row(problem: Problem, x: list[Q], place: int, violation: Q) -> None:
    breakable = [(row, lo) for row, lo in zip(problem.rows, problem.row_lo) if row]
    row, lo = breakable[place % len(breakable)]
    j, entry = row[place // len(breakable) % len(row)]
    x[j] -= (row_dot(row, x) - lo + violation) / entry
