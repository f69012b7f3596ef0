"""Each bound of the paper over the true distance, at points on a line that ends at x̄."""

import random
from collections.abc import Sequence

from gmpy2 import mpq

from reflsn.bounds import bounds_at
from reflsn.exact.face import identity, optimal_face
from reflsn.exact.solver import is_definite, optimise
from reflsn.model.numbers import ZERO, Q, exact, log2
from reflsn.model.sparse import dot
from reflsn.studies import results
from reflsn.studies.reference import Bench
from reflsn.studies.results import Outcome, Row, root_cells

# Each point is 10³ times nearer than the last.
_DECADES = range(0, 19, 3)
_RESOLUTION = 1 << 20


def run_tightness(bench: Bench, *, path: str) -> Outcome:
    """The points are of any kind, feasible or optimal, since the bounds' hypotheses differ."""
    problem = bench.problem
    if not problem.is_lp and not is_definite(problem.minimizing(), bench.deadline):
        return Outcome(results.NOT_APPLICABLE, "the bounds need k > 0, and P is singular")
    direction = _direction(bench, path)
    if direction is None:
        return Outcome(results.NOT_APPLICABLE, f"no other {path} point was found")
    rows: list[Row] = []
    for step, decade in enumerate(_DECADES):
        x = [end + slope / 10**decade for end, slope in zip(bench.proof.x, direction)]
        found = bounds_at(
            bench.form,
            x,
            constants=bench.constants if problem.is_lp else None,
            proof=bench.proof,
            time_limit=bench.deadline,
        )
        if found.unfinished or not found.distance2:
            note = f"the time limit of {bench.deadline.seconds:g} s was reached"
            return Outcome(results.TIMED_OUT, note, rows=rows)
        point = {"step": str(step), **root_cells("error", found.distance2)}
        for equation in sorted({*found.bounds, *found.unmet}, key=equation_order):
            row = point | {"equation": equation, "note": found.unmet.get(equation, "")}
            if bound := found.bounds.get(equation):
                row["bound"] = root_cells("bound", bound.bound2, "up")["bound"]
                row |= root_cells("ratio", exact(bound.bound2) / exact(found.distance2), "up")
            rows.append(row)
    return Outcome(results.DONE, rows=rows)


def equation_order(equation: str) -> list[int]:
    return list(map(int, equation.split(".")))


def _direction(bench: Bench, path: str) -> list[Q] | None:
    """A seeded step from x̄, or its projection, which is unique whichever way it is computed."""
    draw = random.Random(bench.settings.seed).random
    step = [mpq(2 * int(draw() * _RESOLUTION) + 1, _RESOLUTION) - 1 for _ in bench.proof.x]
    if path == "any":
        return _shortened(step) if step else None
    region = bench.problem if path == "feasible" else optimal_face(bench.problem, bench.proof)
    # If the region has another point, the step or its opposite all but surely leans towards it.
    for sign in (1, -1):
        nearest = region.replace(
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
