"""The feasible set as the solver sees it, and a point in its relative interior."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from reflsn.model.deadline import Deadline
from reflsn.model.numbers import Q
from reflsn.nonlinear.errors import UndecidedError
from reflsn.nonlinear.expressions.tree import Node, rational, variable, weighted_sum
from reflsn.nonlinear.program import Program
from reflsn.nonlinear.proof import polynomials
from reflsn.nonlinear.proof.balls import precision
from reflsn.nonlinear.proof.domains.polyhedron import Line
from reflsn.nonlinear.proof.equalities import spanning
from reflsn.nonlinear.proof.polynomials import Polynomial
from reflsn.nonlinear.search.barrier import Landscape
from reflsn.nonlinear.search.floating import Floating, Real
from reflsn.nonlinear.search.linear import relative_interior
from reflsn.nonlinear.search.proximal import NO_INTERIOR, nearest_on, relaxations


@dataclass(frozen=True)
class Region:
    """`rows` are the constraints' g, then −xⱼ for each nonnegative variable. The rest index it."""

    n: int
    rows: Sequence[Node]
    lines: Mapping[int, Polynomial]
    """The rows that are affine."""
    loose: Sequence[int]
    """The inequalities that are to hold strictly."""
    pinned: Sequence[int]
    """Independent rows that are to be 0: equalities, and inequalities that are never slack."""
    balance: Mapping[int, Q] = field(default_factory=dict)
    """Weights under which the rows sum to 0. They are positive on those inequalities."""

    def landscape(self, objective: Node) -> Landscape:
        loose, pinned = ([self.rows[i] for i in part] for part in (self.loose, self.pinned))
        return Landscape(objective, loose, pinned)

    def rational_row(self, i: int) -> Line | None:
        """Row i, if it is affine with rational coefficients."""
        line = self.lines.get(i)
        return Line.of(line) if line is not None and polynomials.is_rational(line) else None


def find_interior(program: Program, deadline: Deadline) -> tuple[Region, list[Real]]:
    """A point that meets every inequality strictly, but for linear ones that no point does."""
    deadline.report("looking for a strictly feasible point")
    region = _region(program, {}, deadline)
    try:
        return region, _strictly_feasible(region, program.base_precision, deadline)
    except UndecidedError:
        balance = _balance(region, deadline)
        if not any(balance.get(i) for i in region.loose):
            raise
    region = _region(program, balance, deadline)
    return region, _strictly_feasible(region, program.base_precision, deadline)


def _region(program: Program, balance: Mapping[int, Q], deadline: Deadline) -> Region:
    rows = [
        *program.functions[1:],
        *(weighted_sum([(-1, variable(j))]) for j in program.nonnegative),
    ]
    level = {i for i, constraint in enumerate(program.constraints) if constraint.equality}
    level |= {i for i, weight in balance.items() if weight}
    with precision(program.base_precision, deadline):
        pinned = spanning({i: rows[i] for i in sorted(level)})
        expanded = (polynomials.affine(row, deadline) for row in rows)
        lines = {i: line for i, line in enumerate(expanded) if line is not None}
    loose = [i for i in range(len(rows)) if i not in level]
    return Region(program.n, rows, lines, loose, pinned, balance)


def _strictly_feasible(region: Region, bits: int, deadline: Deadline) -> list[Real]:
    arithmetic, inner = Floating(bits, deadline), region.landscape(rational(0))
    x = nearest_on(inner.equalities, [arithmetic.mp.zero] * region.n, arithmetic)
    if not inner.inequalities:
        return x
    for path in relaxations(x, inner.inequalities, replace(inner, inequalities=()), bits, deadline):
        if path.x[-1] < 0:
            return path.x[:-1]
    raise UndecidedError(f"{NO_INTERIOR}: the program may be infeasible, or have no interior")


def _balance(region: Region, deadline: Deadline) -> dict[int, Q]:
    """Weights on the rational linear rows, positive on those that are 0 at every feasible point."""
    lines = {
        i: line._replace(equality=i in region.pinned)
        for i in (*region.pinned, *region.loose)
        if (line := region.rational_row(i))
    }
    point, weights = relative_interior(region.n, list(lines.values()), deadline)
    if point is None:
        raise UndecidedError(f"{NO_INTERIOR}: the linear constraints contradict each other")
    return dict(zip(lines, weights))
