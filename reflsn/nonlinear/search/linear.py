"""What exact LPs find out about a program's linear rows: an interior point, and signs."""

from collections.abc import Sequence

from reflsn.certificates.proof import Proof
from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.model.problem import Problem
from reflsn.model.sparse import sparse_row
from reflsn.nonlinear.program import Program
from reflsn.nonlinear.proof.domains.polyhedron import Line, Polyhedron
from reflsn.nonlinear.proof.polynomials import UNKNOWN, Polynomial

# With fewer rows than this, exact pivots finish before a floating-point solver has loaded.
_HINTED_ROWS = 40


class SearchingPolyhedron(Polyhedron):
    """It looks for the evidence of each sign that it is asked about, and keeps it in `evidence`.

    `interior` and `weights` are those of `relative_interior`, the latter by name. Unless it is
    `thorough`, it solves no LP: it has no `interior`, and takes every inequality to have slack.
    """

    def __init__(self, program: Program, deadline: Deadline, thorough: bool) -> None:
        super().__init__(program, deadline)
        self.n = program.n
        self.evidence: list[dict[str, Q]] = []
        self.interior: list[Q] | None = None
        self.weights: dict[str, Q] = {}
        if thorough:
            self.interior, weights = relative_interior(self.n, list(self.lines.values()), deadline)
            self.weights = {name: weight for name, weight in zip(self.lines, weights) if weight}
        # Points of the polyhedron. A function that is negative at one needs no LP.
        self._points = [] if self.interior is None else [self.interior]

    @property
    def pinned(self) -> list[str]:
        """The lines that are 0 on the whole polyhedron."""
        return [name for name, line in self.lines.items() if line.equality or name in self.weights]

    def sign(self, affine: Polynomial) -> int:
        if (known := super().sign(affine)) != UNKNOWN or not self._points:
            return known
        goal = Line.of(affine)
        if any(goal.value(point) < 0 for point in self._points):
            return known
        slopes = dict(goal.slopes)
        costs, free = [slopes.get(j, ZERO) for j in range(self.n)], [None] * self.n
        proof = minimise(costs, list(self.lines.values()), free, free, self._deadline)
        if proof.objective is None:
            return known
        if proof.objective + goal.constant < 0:
            self._points.append(list(proof.x))
            return known
        self.evidence.append({name: -y for name, y in zip(self.lines, proof.dual) if y})
        self.admit(self.evidence[-1])
        return super().sign(affine)


def minimise(
    costs: Sequence[Q],
    lines: Sequence[Line],
    lo: Sequence[Q | None],
    hi: Sequence[Q | None],
    deadline: Deadline,
) -> Proof:
    """The exact solver's proof for this LP. The lines' multipliers are its duals, negated."""
    from reflsn.exact.solver import optimise
    from reflsn.exact.workspace import Workspace

    row_lo = [-line.constant if line.equality else None for line in lines]
    rows, row_hi = [line.slopes for line in lines], [-line.constant for line in lines]
    problem = Problem.from_exact(costs, rows, row_lo, row_hi, lo, hi)
    return optimise(problem, Workspace(deadline, hints=len(lines) > _HINTED_ROWS))


def relative_interior(
    n: int, lines: Sequence[Line], deadline: Deadline
) -> tuple[list[Q] | None, list[Q]]:
    """A point at which every line is slack that can be, and weights under which the lines sum to 0.

    The weights are positive on the inequalities that are never slack. If there is no point, they
    are a Farkas proof. The LP maximises Σtᵢ over aᵢx + bᵢτ + tᵢ ≤ 0, 0 ≤ tᵢ ≤ 1 and τ ≥ 1, where
    scaling lets tᵢ be 1 wherever line i can be slack.
    """
    if not lines:
        return [ZERO] * n, []
    scaled = [
        Line(sparse_row(dict(a) | {n: b, n + 1 + i: ONE * (not equality)}), ZERO, equality)
        for i, (a, b, equality) in enumerate(lines)
    ]
    count = len(lines)
    costs = [ZERO] * (n + 1) + [-ONE] * count
    lo, hi = [None] * n + [ONE] + [ZERO] * count, [None] * (n + 1) + [ONE] * count
    proof = minimise(costs, scaled, lo, hi, deadline)
    if proof.status == "infeasible":
        return None, [-y for y in proof.farkas]
    return [value / proof.x[n] for value in proof.x[:n]], [-y for y in proof.dual]
