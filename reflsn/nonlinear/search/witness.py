"""Why a program is refused: a point that shows it not convex, or else what the rules lack."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations, islice

from reflsn.model.deadline import Deadline
from reflsn.model.errors import InputError, NotConvexError
from reflsn.model.numbers import ONE, ZERO, Q, to_fractions
from reflsn.nonlinear.errors import NoValueError
from reflsn.nonlinear.expressions.calculus import evaluate
from reflsn.nonlinear.expressions.tree import Node
from reflsn.nonlinear.program import Program
from reflsn.nonlinear.proof.balls import BALLS, balls
from reflsn.nonlinear.proof.domains.polyhedron import Line
from reflsn.nonlinear.proof.refutation import (
    point_text,
    refute_curvature,
    sample_points,
    sample_size,
)
from reflsn.nonlinear.proof.rules import Rules
from reflsn.nonlinear.search.linear import SearchingPolyhedron

# Each pair of this many points is tried as a chord.
_CHORD_ENDS = 24


def refusal(
    program: Program, gap: str, rules: Rules, lines: SearchingPolyhedron, deadline: Deadline
) -> InputError:
    """The points tried meet the linear inequalities. Call this at a stated `precision`."""
    deadline.report("looking for a point where convexity fails")
    for position, function in enumerate(program.functions):
        if rules.is_convex(function):
            continue
        points = list(islice(_sample(function, lines), sample_size(function, program.n)))
        try:
            refute_curvature(program, position, points, ZERO, deadline)
            _refute_by_chord(program, position, points[:_CHORD_ENDS], deadline)
        except NotConvexError as error:
            return error
    return InputError(
        f"the rules do not prove {gap}. Signs come only from bounds and linear rows. If the "
        "program is smooth and strongly convex on all of Rⁿ, you may vouch for it with modulus "
        "and assume_convex; results then say 'assumed'."
    )


def towards(start: Sequence[Q], end: Sequence[Q], limits: Sequence[Line], stop: Q) -> list[Q]:
    """`end` if it meets the inequalities. Otherwise go the share `stop` of the way to the first
    one that the segment from `start` crosses."""
    values = ((line.value(start), line.value(end)) for line in limits)
    share = min((stop * near / (near - far) for near, far in values if far > 0), default=ONE)
    return [a + share * (b - a) for a, b in zip(start, end)]


def _sample(function: Node, lines: SearchingPolyhedron) -> Iterator[list[Q]]:
    assert lines.interior is not None
    pinned = set(lines.pinned)
    limits = [line for name, line in lines.lines.items() if name not in pinned]
    for point in sample_points(function, lines.n):
        mirrored = [abs(v) if lines.lo.get(j, -1) >= 0 else v for j, v in enumerate(point)]
        yield towards(lines.interior, mirrored, limits, ONE * 7 / 8)


def _refute_by_chord(
    program: Program, position: int, points: Sequence[Sequence[Q]], deadline: Deadline
) -> None:
    """A concave kink has no second derivative to show it."""
    function = program.functions[position]
    for a, b in combinations(points, 2):
        deadline.check()
        middle = [(first + second) / 2 for first, second in zip(a, b)]
        with suppress(NoValueError):
            left, centre, right = (evaluate(function, balls(p), BALLS) for p in (a, middle, b))
            if 2 * centre > left + right:
                shape = "concave" if position == 0 and program.maximize else "convex"
                ends = " and ".join(f"({point_text(program, list(p))})" for p in (a, b))
                raise NotConvexError(
                    f"{program.labels[position]} is not {shape}: midway between {ends}, it is on "
                    "the wrong side of their chord.",
                    dict(zip(program.column_names, to_fractions(middle))),
                )
