"""From an estimate to a feasible point, and to multipliers of the right signs."""

from collections.abc import Sequence
from contextlib import suppress

from gmpy2 import mpq

from reflsn.bounds.hypotheses import UnmetHypothesisError
from reflsn.linalg.systems import solve_system
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ZERO, Q
from reflsn.nonlinear.proof.balls import precision
from reflsn.nonlinear.proof.checker import working_precision
from reflsn.nonlinear.proof.domains.polyhedron import Line
from reflsn.nonlinear.proof.local_bound import feasible_centre
from reflsn.nonlinear.search.estimate import Estimate, Search
from reflsn.nonlinear.search.region import Region


def feasible_point(
    region: Region, estimate: Estimate, search: Search, deadline: Deadline
) -> list[Q]:
    """The estimate, moved towards a strictly feasible point until it is proved feasible.

    Raises UnmetHypothesisError if that would cost half of its digits.
    """
    program, places = region.form.program, estimate.places
    pinned = [region.lines.lines[name] for name in region.lines.pinned]

    def checked(x: list[Q]) -> list[Q]:
        with precision(working_precision(program, [*x, mpq(10) ** places]), deadline):
            feasible_centre(program, x)
        return x

    x = onto_lines(list(estimate.x[: program.n]), pinned, deadline)
    with suppress(UnmetHypothesisError):
        return checked(x)
    inside, lost = onto_lines(search.inside(places), pinned, deadline), 2
    while True:
        try:
            return checked([a + (b - a) / 10 ** (places - lost) for a, b in zip(x, inside)])
        except UnmetHypothesisError:
            if (lost := 2 * lost) >= places // 2:
                raise


def signed_multipliers(region: Region, estimate: Estimate) -> dict[str, Q]:
    """The estimate's multipliers, with those of inequalities made nonnegative.

    The search treats an inequality that is never slack as an equality, so its multiplier may be
    negative. Such rows sum to 0 under `lines.weights`, so any multiple of those weights can be
    added without changing the Lagrangian.
    """
    u, weights, rows = dict(estimate.u), region.lines.weights, region.form.rows
    if signed := [name for name in weights if not rows[name].equality]:
        lift = 1 + 2 * max([ZERO, *(-u.get(name, ZERO) / weights[name] for name in signed)])
        u |= {name: u.get(name, ZERO) + lift * weight for name, weight in weights.items()}
    return {name: y if rows[name].equality else max(ZERO, y) for name, y in u.items()}


def onto_lines(x: list[Q], lines: Sequence[Line], deadline: Deadline) -> list[Q]:
    """x, moved so that each line is exactly 0."""
    misses = [-line.value(x) for line in lines]
    if not any(misses):
        return x
    # A variable that is at its bound stays there if the others can make up the difference.
    for movable in ({j for j, value in enumerate(x) if value}, set(range(len(x)))):
        matrix = [tuple(entry for entry in line.slopes if entry[0] in movable) for line in lines]
        if move := solve_system(matrix, len(x), misses, deadline):
            return [value + change for value, change in zip(x, move)]
    return x
