"""The search for a point at which a program is undefined, not convex, or short of its modulus.

Floats choose where to look. A refusal stands only on interval arithmetic.
"""

import math
import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice

from gmpy2 import mpq

from reflsn.model.deadline import Deadline
from reflsn.model.display import decimal_text, number_text
from reflsn.model.errors import InputError, NotConvexError
from reflsn.model.numbers import ONE, ZERO, Q, exact, to_float, to_fractions
from reflsn.model.sparse import Matrix, sparse_row
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.expressions.calculus import Outer, along, differentiate, evaluate
from reflsn.nonlinear.expressions.text import short_text
from reflsn.nonlinear.expressions.tree import Node, walk
from reflsn.nonlinear.program import Program
from reflsn.nonlinear.proof import polynomials
from reflsn.nonlinear.proof.balls import (
    BALLS,
    Ball,
    balls,
    is_exact,
    lower,
    precision,
    rounded_up,
    upper,
)
from reflsn.nonlinear.proof.convexity import ROUGH_KINDS
from reflsn.nonlinear.proof.domains.conditions import own_conditions

Point = list[Q]

_WORK = 100_000
_POINTS = range(12, 301)
_EXACT_SEARCH_COLUMNS = 12
_SHOWN_ENTRIES = 8


def refute(program: Program, deadline: Deadline, points: Sequence[Sequence[Q]] = ()) -> None:
    """Raise InputError, or its subclass NotConvexError, if one of the points shows a fault.

    With no points given, a fixed sample is tried. Finding no fault proves nothing.
    """
    deadline.report("looking for a point where convexity fails")
    with precision(program.base_precision, deadline):
        for position, function in enumerate(program.functions):
            count = sample_size(function, program.n)
            sample = [*map(list, points)] or list(islice(sample_points(function, program.n), count))
            _refute_domain(program, position, sample, deadline)
            if polynomials.expand(function, 2, deadline) is not None:
                sample = sample[:1]  # Its Hessian is the same everywhere.
            refute_curvature(program, position, sample, ZERO, deadline)
            if position == 0:
                objective_sample = sample
        if program.modulus is not None:
            refute_curvature(program, 0, objective_sample, program.modulus, deadline)


def sample_size(function: Node, n: int) -> int:
    return min(max(_WORK // function.size // n, _POINTS[0]), _POINTS[-1])


def sample_points(function: Node, n: int) -> Iterator[Point]:
    """Simple points, then in turn those where an inner affine part vanishes, and random ones."""
    yield from ([mpq(value)] * n for value in (0, 1, -1, 2, -2))
    generator = random.Random(0)
    landmarks = list(islice(_landmarks(function, n), _POINTS[-1]))
    for turn in range(_POINTS[-1]):
        yield from landmarks[turn : turn + 1]
        centre = generator.choice([[ZERO] * n, *landmarks])
        scale = mpq(10) ** generator.choice((-4, -3, -2, -2, -1, -1, -1, 0, 1, 4))
        yield [value + scale * generator.randint(-40, 40) for value in centre]


def _landmarks(function: Node, n: int) -> Iterator[Point]:
    for node in walk([function]):
        if node.kind == "sum" and (line := polynomials.expand(node, 1)) and () in line:
            with suppress(NoValueError, ZeroDivisionError, StopIteration):
                (j,) = next(monomial for monomial in line if monomial)
                yield [-upper(line[()]) / upper(line[j,]) if i == j else ZERO for i in range(n)]


def _refute_domain(
    program: Program, position: int, sample: list[Point], deadline: Deadline
) -> None:
    for node in walk([program.functions[position]]):
        if node.is_constant or not (own_conditions(node) or node.kind in ROUGH_KINDS):
            continue
        divides = node.kind == "power" and node.number.denominator == 1
        place = f"{short_text(node, program.column_names)} in {program.labels[position]}"
        if node.kind in ROUGH_KINDS:
            _refuse_domain(node, f"{place} is not smooth")
        sides: dict[bool, Point] = {}
        for point, value in _values(node.child, sample, deadline):
            if value == 0 or (value <= 0 and not divides):
                _refuse_domain(node, f"{place} is not smooth at {point_text(program, point)}")
            if value > 0 or value < 0:
                sides.setdefault(value > 0, point)
        if len(sides) == 2:
            ends = " and ".join(f"({point_text(program, point)})" for point in sides.values())
            _refuse_domain(node, f"{place} divides by zero somewhere between {ends}")


def _values(node: Node, sample: list[Point], deadline: Deadline) -> Iterator[tuple[Point, Ball]]:
    for point in sample:
        deadline.check()
        with suppress(NoValueError):
            yield point, evaluate(node, balls(point), BALLS)


def _refuse_domain(node: Node, fault: str) -> None:
    hint = " To bound a norm, square both sides." if node.number == ONE / 2 else ""
    raise InputError(
        f"{fault}. A modulus, and assume_convex, are for functions that are differentiable on all "
        f"of Rⁿ, outside the feasible set too.{hint}"
    )


def refute_curvature(
    program: Program, position: int, sample: list[Point], k: Q, deadline: Deadline
) -> None:
    """Look for x and d with dᵀ∇²f(x)d < k·dᵀd."""
    for point in sample:
        deadline.check()
        with suppress(NoValueError):
            outers = differentiate(program.functions[position], balls(point), BALLS).hessian
            thorough = point is sample[0] or program.n <= _EXACT_SEARCH_COLUMNS
            for direction in _directions(outers, program.n, k, thorough, deadline):
                d = balls(direction)
                second = sum(w * along(a, d) * along(b, d) for w, a, b in outers)
                curvature = second / sum(value * value for value in d)
                if curvature < BALLS.number(k):
                    raise _refusal(program, position, point, direction, upper(curvature))


def _directions(
    outers: list[Outer], n: int, k: Q, thorough: bool, deadline: Deadline
) -> Iterator[Point]:
    """Candidates for a direction of too little curvature, the simplest first."""
    hessian = _hessian(outers, n, k)
    for j, row in enumerate(hessian):
        if dict(row).get(j, ZERO) < 0:
            yield [mpq(i == j) for i in range(n)]
    if not any(hessian):
        return
    if not thorough:
        yield _least_eigenvector(hessian)
    elif witness := polynomials.analyse(hessian, deadline).witness:
        direction = [witness.get(j, ZERO) for j in range(n)]
        yield [rounded_up(value, 2) for value in direction]
        yield direction


def _hessian(outers: list[Outer], n: int, k: Q) -> Matrix:
    """A symmetric rational matrix near ∇²f − kI."""
    entries: dict[tuple[int, int], Ball] = {(j, j): -BALLS.number(k) for j in range(n)}
    for weight, a, b in outers:
        for i, first in a.items():
            scaled = weight * first
            for j in (j for j in b if j >= i):
                entries[i, j] = entries.get((i, j), 0) + scaled * b[j]
    rows: list[dict[int, Q]] = [{} for _ in range(n)]
    for (i, j), value in entries.items():
        rows[i][j] = rows[j][i] = _short(value)
    return tuple(map(sparse_row, rows))


def _short(value: Ball) -> Q:
    """Outside the range of doubles, an interval's end would make the search crawl."""
    if not is_exact(value) and not 0 < abs(float(value.mid())) < math.inf:
        if abs(value) > 1:
            raise NoValueError("the Hessian is too large to search")
        return ZERO
    return lower(value)


def _least_eigenvector(hessian: Matrix) -> Point:
    import numpy

    largest = max(abs(value) for _, value in chain(*hessian))
    dense = numpy.zeros((len(hessian), len(hessian)))
    for i, row in enumerate(hessian):
        for j, value in row:
            dense[i, j] = to_float(value / largest)
    return [exact(round(float(value), 9)) for value in numpy.linalg.eigh(dense)[1][:, 0]]


def _refusal(
    program: Program, position: int, point: Point, direction: Point, curvature: Q
) -> InputError:
    where = f"at {point_text(program, point)}, along ({point_text(program, direction)})"
    if curvature >= 0:
        return InputError(
            f"the modulus is too large: {where}, the objective has a curvature of only "
            f"{decimal_text(curvature, 6, 'up')}."
        )
    if position == 0 and program.maximize:
        fault, curvature = "the objective is not concave", -curvature
    elif position == 0:
        fault = "the objective is not convex"
    else:
        fault = f"{program.labels[position]}, as g(x) <= 0, is not convex"
    return NotConvexError(
        f"{fault}: {where}, its second derivative is {decimal_text(curvature, 6)}.",
        dict(zip(program.column_names, to_fractions(point))),
    )


def point_text(program: Program, point: Point) -> str:
    entries = list(zip(program.column_names, point))
    if len(entries) > _SHOWN_ENTRIES:
        entries = [entry for entry in entries if entry[1]] or entries[:1]
    words = [f"{name} = {number_text(value)}" for name, value in entries[:_SHOWN_ENTRIES]]
    if len(words) < program.n:
        words.append("..." if len(words) < len(entries) else "the others 0")
    return ", ".join(words)
