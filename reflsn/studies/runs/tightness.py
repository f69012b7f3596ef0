"""Each bound of the paper over the true distance, at points on a line that ends at x̄."""

import random
from collections.abc import Iterator, Sequence
from fractions import Fraction

from gmpy2 import mpq

from reflsn.bounds import PointBounds, bounds_at, perturbed_program
from reflsn.exact.face import is_definite, optimal_face
from reflsn.exact.solution import Solution
from reflsn.exact.solver import optimise
from reflsn.model.display import sqrt_text
from reflsn.model.errors import TimeLimitError
from reflsn.model.numbers import ZERO, Q, exact, log2
from reflsn.model.sparse import distance2, dot, identity
from reflsn.studies import results
from reflsn.studies.results import DIGITS, Row, RunResult, root_cells
from reflsn.studies.runs.reference import Bench

# Each point is 10³ times nearer than the last.
_DECADES = range(0, 19, 3)
_RESOLUTION = 1 << 20
_DUAL_FEASIBLE = {"2.15", "3.19", "3.26"}
_OWN_MULTIPLIERS = {"3.6", "3.8", "3.9"}


def run_tightness(bench: Bench, *, path: str) -> RunResult:
    """The points are of any kind, feasible or optimal, since the bounds' hypotheses differ."""
    problem = bench.problem
    if not problem.is_lp and not is_definite(problem.minimizing(), bench.deadline):
        return RunResult(results.NOT_APPLICABLE, "the bounds need k > 0, and P is singular")
    direction = _direction(bench, path)
    if direction is None:
        note = "the model has no columns" if path == "any" else f"no other {path} point was found"
        return RunResult(results.NOT_APPLICABLE, note)
    rows: list[Row] = []
    try:
        for step, decade in enumerate(_DECADES):
            x = [end + slope / 10**decade for end, slope in zip(bench.proof.x, direction)]
            rows += [{"step": str(step), **row} for row in _rows_at(bench, x)]
    except TimeLimitError as error:
        return RunResult(results.TIMED_OUT, str(error), rows=rows)
    return RunResult(results.DONE, rows=rows)


def _rows_at(bench: Bench, x: Sequence[Q]) -> Iterator[Row]:
    """u is that of (2.20), but for a bound that needs ∇ₓL ≥ 0 where that u does not give it."""
    first = second = _bounds(bench, x, None)
    if first.unmet.keys() & _DUAL_FEASIBLE and (dual := _linearised_dual(bench, x)) is not None:
        second = _bounds(bench, x, dual)
    square = distance2(x, bench.proof.x)
    for equation in sorted({*first.bounds, *first.unmet}, key=equation_order):
        row = {"equation": equation, **root_cells("error", square)}
        found = second if equation in first.unmet else first
        if bound := found.bounds.get(equation):
            if equation not in _OWN_MULTIPLIERS:
                row["multipliers"] = "2.20" if found is first else "linearised"
            row["bound"] = sqrt_text(bound.bound2, DIGITS, "up")
            yield row | root_cells("ratio", exact(bound.bound2) / square, "up")
        else:
            yield row | {"note": found.unmet[equation]}


def _bounds(bench: Bench, x: Sequence[Q], dual: Sequence[Fraction] | None) -> PointBounds:
    constants = bench.constants if bench.problem.is_lp else None
    found = bounds_at(
        bench.form, x, dual=dual, constants=constants, proof=bench.proof, time_limit=bench.deadline
    )
    bench.deadline.check()  # At the limit, some bounds are left out.
    return found


def _linearised_dual(bench: Bench, x: Sequence[Q]) -> Sequence[Fraction] | None:
    """The duals of the LP whose costs are the gradient at x: the best u that has ∇ₓL ≥ 0."""
    program = bench.problem
    if program.is_lp:
        program = perturbed_program(bench.form, bench.constants.epsilon_star).source
    tangent = program.replace_exact(c=program.gradient(x), hessian=())
    return Solution(tangent, optimise(tangent, bench.deadline)).dual


def equation_order(equation: str) -> list[int]:
    return list(map(int, equation.split(".")))


def _direction(bench: Bench, path: str) -> list[Q] | None:
    """A seeded step from x̄, or its projection, which is unique whichever way it is computed."""
    draw = random.Random(bench.settings.seed).random
    step = [mpq(2 * int(draw() * _RESOLUTION) + 1, _RESOLUTION) - 1 for _ in bench.proof.x]
    if path == "any":
        return _shortened(step) if step else None
    region = bench.problem
    if path == "optimal":
        region = optimal_face(region, bench.proof, bench.deadline)
    # If the region has another point, the step or its opposite all but surely leans towards it.
    for sign in (1, -1):
        nearest = region.replace_exact(
            c=[-(end + sign * slope) for end, slope in zip(bench.proof.x, step)],
            hessian=identity(region.n),
            offset=ZERO,
            maximize=False,
        )
        projected = [a - b for a, b in zip(optimise(nearest, bench.deadline).x, bench.proof.x)]
        if any(projected):
            return _shortened(projected)
    return None


def _shortened(step: Sequence[Q]) -> list[Q]:
    """Halved until its length is about 1 or less. It is never lengthened, which keeps it inside."""
    halvings = max(0, (log2(dot(step, step)) + 1) // 2)
    return [slope / 2**halvings for slope in step]
