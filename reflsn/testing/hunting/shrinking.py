"""Shrink a problem while it keeps a property. Its rows and columns keep their names."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice, permutations, product
from typing import Any

import gmpy2
from gmpy2 import mpq

from reflsn.certificates.proof import Proof
from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.model.problem import Problem
from reflsn.model.sparse import Row, sparse_row, transpose
from reflsn.strategies.planting.assembly import numbers_in
from reflsn.testing.hunting.restricting import Anchored, anchored, rounded, without

_SIDES = ("row_lo", "row_hi", "lo", "hi")
_MOST_TO_MERGE, _MOST_TO_PAIR = 4, 30
_ROUNDINGS = (1, 2, 4, 8, 15)
# Larger numbers are only halved. Counting down to a threshold of 1e9 would use up all the time.
_MOST_TO_COUNT_DOWN = 256


def shrink(
    problem: Problem, proof: Proof, fails: Callable[[Problem], Proof | None]
) -> Iterator[Problem]:
    """Yield ever simpler problems for which `fails` gives a proof, until no step gives one."""
    tried, anchor = {problem}, anchored(problem, proof)

    def smaller(_: Problem) -> Iterator[Problem]:
        return _smaller_parts(problem, anchor)

    progress = True
    while progress:
        progress = False
        for step in (smaller, _merged_columns, _fewer_digits, _plainer_shape, _smaller_numbers):
            skip = 0  # After a success, go on from the same place and not from the start.
            while True:
                size = complexity(problem)
                for index, candidate in islice(enumerate(step(problem)), skip, None):
                    if not candidate.n or candidate in tried or complexity(candidate) >= size:
                        continue
                    tried.add(candidate)
                    if (found := fails(candidate)) is not None:
                        problem, anchor = candidate, anchored(candidate, found)
                        skip, progress = max(0, index - 4), True
                        yield problem
                        break
                else:
                    break


def complexity(problem: Problem) -> tuple[Any, ...]:
    """Falls with every step, so shrinking ends."""
    numbers = [*numbers_in(problem), problem.offset]
    special = sum(lo != 0 for lo in problem.lo) + sum(hi is not None for hi in problem.hi)
    sides = sum(end is not None for end in problem.row_lo + problem.row_hi)
    return (
        problem.n + problem.m,
        special + sides + problem.maximize + sum(map(bool, numbers)),
        sum(abs(number.numerator) + number.denominator - 1 for number in numbers),
        sum(number < 0 for number in numbers),
    )


def _smaller_parts(problem: Problem, anchor: Anchored) -> Iterator[Problem]:
    """Without halves of the rows and the columns, then quarters, and so on down to single ones."""
    rows, columns = anchor.idle()
    yield from (anchor.without(*gone) for gone in ((rows, columns), ((), columns), (rows, ())))
    pieces = 1
    while pieces < 2 * max(problem.m, problem.n):
        pieces *= 2
        for k in range(pieces):
            for part, count in (("columns", problem.n), ("rows", problem.m)):
                gone = {part: range(k * count // pieces, (k + 1) * count // pieces)}
                if gone[part] and pieces < 2 * max(2, count):
                    yield anchor.without(**gone)
                    yield without(problem, **gone)
    # Where all the rows are equalities, a column often cannot go without a row of its own.
    if problem.n <= _MOST_TO_PAIR:
        for i, row in enumerate(problem.rows):
            yield from (anchor.without({i}, {j}) for j, _ in row)


def _merged_columns(problem: Problem) -> Iterator[Problem]:
    for j, ends in enumerate(zip(problem.lo, problem.hi)):
        yield from (without(_shifted(problem, j, end), columns={j}) for end in filter(None, ends))
    if problem.n <= _MOST_TO_MERGE:
        for (j, k), sign in product(permutations(range(problem.n), 2), (ONE, -ONE)):
            yield without(_sheared(problem, j, k, sign), columns={j})


def _fewer_digits(problem: Problem) -> Iterator[Problem]:
    """All the costs, all the limits or all the entries at once, since a real model has many."""
    for digits in _ROUNDINGS:
        costs = {"c": [rounded(cost, digits) for cost in problem.c]}
        limits = {s: [end and rounded(end, digits) for end in getattr(problem, s)] for s in _SIDES}
        entries = {"rows": [tuple((j, rounded(a, digits)) for j, a in row) for row in problem.rows]}
        for changes in (costs | limits | entries, costs, limits, entries):
            yield problem.replace_exact(**changes)


def _sheared(problem: Problem, j: int, k: int, sign: Q) -> Problem:
    """Column k takes on ± column j, as if xⱼ = ±xₖ."""

    def added(rows: Sequence[Row]) -> list[Row]:
        cells = map(dict, rows)
        return [sparse_row(r | {k: r.get(k, ZERO) + sign * r.get(j, ZERO)}) for r in cells]

    hessian = added(transpose(added(problem.hessian), problem.n))
    problem = _with_entry(problem, "c", k, problem.c[k] + sign * problem.c[j])
    return problem.replace_exact(rows=added(problem.rows), hessian=hessian)


def _shifted(problem: Problem, j: int, origin: Q) -> Problem:
    """The same problem in the variable xⱼ − origin."""
    point = [origin if k == j else ZERO for k in range(problem.n)]
    moves = [dict(row).get(j, ZERO) * origin for row in problem.rows]
    sides = {
        side: [
            None if end is None else end - move
            for end, move in zip(getattr(problem, side), moves if "row" in side else point)
        ]
        for side in _SIDES
    }
    return problem.replace_exact(c=problem.gradient(point), **sides)


def _plainer_shape(problem: Problem) -> Iterator[Problem]:
    yield problem.minimizing()
    yield from (problem.replace_exact(offset=constant) for constant in (ZERO, ONE))
    yield from (problem.replace_exact(hessian=hessian) for hessian in _plainer_hessians(problem))
    for side in _SIDES:
        for k in range(len(getattr(problem, side))):
            yield _with_entry(problem, side, k, ZERO if side == "lo" else None)
    for j, ends in enumerate(zip(problem.lo, problem.hi)):
        yield from (_shifted(problem, j, end) for end in ends if end)
    for i, row in enumerate(problem.rows):
        if row:
            yield _with_row_divided(problem, i, abs(min((a for _, a in row), key=abs)))


def _plainer_hessians(problem: Problem) -> Iterator[Sequence[Row]]:
    """Each stays semidefinite, which a change of one entry seldom does."""
    if problem.is_lp:
        return
    rows, unit = problem.hessian, -ONE if problem.maximize else ONE
    yield ()
    yield [((j, unit),) for j in range(problem.n)]
    yield [tuple((j, p) for j, p in row if j == i) for i, row in enumerate(rows)]
    least = min(abs(p) for row in rows for _, p in row)
    yield [tuple((j, p / least) for j, p in row) for row in rows]
    for k in range(problem.n):
        yield [tuple((j, p) for j, p in row if k not in (i, j)) for i, row in enumerate(rows)]


def _with_row_divided(problem: Problem, i: int, divisor: Q) -> Problem:
    problem = _with_entry(problem, "rows", i, tuple((j, a / divisor) for j, a in problem.rows[i]))
    for side in _SIDES[:2]:
        if end := getattr(problem, side)[i]:
            problem = _with_entry(problem, side, i, end / divisor)
    return problem


def _smaller_numbers(problem: Problem) -> Iterator[Problem]:
    # A fault often needs two limits to be equal, so that neither can shrink alone.
    sizes = {abs(end) for side in _SIDES for end in getattr(problem, side) if end}
    for size in sorted(sizes, reverse=True):
        yield from (_with_limits_swapped(problem, size, value) for value in _simpler(size))
    for j, cost in enumerate(problem.c):
        yield from (_with_entry(problem, "c", j, value) for value in _simpler(cost))
    for i, row in enumerate(problem.rows):
        for j, entry in row:
            yield from (_with_cell(problem, "rows", i, j, value) for value in _simpler(entry))
    for i, row in enumerate(problem.hessian):
        for j, entry in (pair for pair in row if pair[0] >= i):
            for value in _simpler(entry):
                yield _with_cell(
                    _with_cell(problem, "hessian", i, j, value), "hessian", j, i, value
                )
    for low, high in (_SIDES[:2], _SIDES[2:]):
        for k, (lo, hi) in enumerate(zip(getattr(problem, low), getattr(problem, high))):
            for value in _simpler(lo) if lo == hi else ():
                yield _with_entry(_with_entry(problem, low, k, value), high, k, value)
            yield from (_with_entry(problem, low, k, value) for value in _simpler(lo))
            yield from (_with_entry(problem, high, k, value) for value in _simpler(hi))


def _with_limits_swapped(problem: Problem, size: Q, value: Q) -> Problem:
    swaps = {size: value, -size: -value}
    return problem.replace_exact(
        **{side: [swaps.get(end, end) for end in getattr(problem, side)] for side in _SIDES}
    )


def _simpler(value: Q | None) -> list[Q]:
    if not value:
        return []
    sign, whole = gmpy2.sign(value), gmpy2.t_div(value.numerator, value.denominator)
    less = whole - sign if abs(whole) <= _MOST_TO_COUNT_DOWN else whole
    values: tuple[Any, ...] = (0, 1, sign, gmpy2.t_div(whole, 2), whole, less, abs(value))
    if (
        value.denominator > 1
    ):  # A small number, or a small part of one, grows while the fault stays.
        nearest = round(value)
        values += tuple(nearest + (value - nearest) * factor for factor in (16, 2))
    values += tuple(rounded(value, digits) for digits in _ROUNDINGS)
    return [mpq(each) for each in dict.fromkeys(values) if each != value]


def _with_entry(problem: Problem, part: str, k: int, value: Any) -> Problem:
    entries = list(getattr(problem, part))
    entries[k] = value
    return problem.replace_exact(**{part: entries})


def _with_cell(problem: Problem, part: str, i: int, j: int, value: Q) -> Problem:
    rows = getattr(problem, part)
    return (
        _with_entry(problem, part, i, sparse_row({**dict(rows[i]), j: value})) if rows else problem
    )
