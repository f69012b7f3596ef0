"""The feasible set as the solver sees it, and a point in its relative interior."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from gmpy2 import mpq

from reflsn.model.deadline import Deadline
from reflsn.model.numbers import ONE, ZERO, Q
from reflsn.model.problem import Problem
from reflsn.model.sparse import Row, sparse_row
from reflsn.nonlinear.errors import UndecidedError
from reflsn.nonlinear.expressions.calculus import Jet, differentiate, evaluate
from reflsn.nonlinear.expressions.tree import Node, power, variable, weighted_sum
from reflsn.nonlinear.program import Program
from reflsn.nonlinear.proof import polynomials
from reflsn.nonlinear.proof.balls import precision, upper
from reflsn.nonlinear.proof.equalities import spanning
from reflsn.nonlinear.proof.polynomials import Polynomial
from reflsn.nonlinear.search.barrier import CentralPath, Landscape
from reflsn.nonlinear.search.floating import Floating, Real
from reflsn.nonlinear.search.start import tamed

_NO_INTERIOR = "no strictly feasible point was found"
_MOST_ROUNDS = 2_000
_MOST_REACH_BITS = 16_000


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

    def rational_row(self, i: int) -> tuple[Row, Q] | None:
        """Row i as (a, b) in ax + b, if it is affine with rational coefficients."""
        line = self.lines.get(i)
        if line is None or not polynomials.is_rational(line):
            return None
        slopes = {monomial[0]: upper(value) for monomial, value in line.items() if monomial}
        return sparse_row(slopes), upper(line.get((), 0))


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


def _nearest_to_origin(region: Region, arithmetic: Floating) -> list[Real]:
    """The point of least norm at which the pinned rows are 0."""
    origin, one = [arithmetic.mp.zero] * region.n, arithmetic.mp.one
    if not region.pinned:
        return origin
    identity = Jet(None, {}, [(one, {j: one}, {j: one}) for j in range(region.n)])
    rows = [differentiate(region.rows[i], origin, arithmetic) for i in region.pinned]
    return arithmetic.newton_step(region.n, identity, rows)[0]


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
    """Minimise s over g(x) ≤ s, until s < 0.

    A tether μΣ(xⱼ/Rⱼ)² keeps the path bounded. It is lengthened whenever it pulls harder than the
    barrier can push, for it then holds x back from where s is lower.
    """
    arithmetic, s = Floating(bits, deadline), variable(region.n)
    x, inner = _nearest_to_origin(region, arithmetic), region.landscape(s)
    if not inner.inequalities:
        return x
    x = tamed(x, inner.inequalities, replace(inner, inequalities=()), arithmetic, deadline)
    worst = max(evaluate(g, x, arithmetic) for g in inner.inequalities)
    margin = max(arithmetic.mp.one, abs(worst))
    rows = [weighted_sum([(1, g), (-1, s)]) for g in inner.inequalities]
    reach = [max(0, arithmetic.bits(value)) for value in x]
    relaxed = Landscape(s, rows, inner.equalities, _tether(reach))
    path = CentralPath(relaxed, [*x, worst + margin], bits, deadline)
    path.start(margin)
    for _ in range(_MOST_ROUNDS):
        if path.x[-1] < 0:
            return path.x[:-1]
        if arithmetic.bits(path.mu) < -2 * bits:
            break
        strain = evaluate(path.landscape.proximal, path.x, arithmetic) / len(rows)
        if strain < 4:
            path.advance()
            continue
        reach = [max(old, arithmetic.bits(value)) for old, value in zip(reach, path.x)]
        if max(reach) > _MOST_REACH_BITS:
            break
        path.landscape = replace(relaxed, proximal=_tether(reach))
        path.start(path.mu * strain)
    raise UndecidedError(f"{_NO_INTERIOR}: the program may be infeasible, or have no interior")


def _tether(reach: Sequence[int]) -> Node:
    """Σ(xⱼ/Rⱼ)², where Rⱼ is 2 to the power reach[j]."""
    squares = (power(variable(j), mpq(2)) for j in range(len(reach)))
    return weighted_sum(
        (mpq(1, 4 ** min(r, _MOST_REACH_BITS)), x2) for r, x2 in zip(reach, squares)
    )


def _balance(region: Region, deadline: Deadline) -> dict[int, Q]:
    """Find the rational linear inequalities that hold with equality at every feasible point.

    Maximise Σtᵢ over aᵢx + bᵢτ + tᵢ ≤ 0, 0 ≤ tᵢ ≤ 1 and τ ≥ 1. Scaling lets tᵢ be 1 wherever row i
    can be slack, and the exact prices of the other rows are the weights.
    """
    from reflsn.exact.solver import optimise

    n, slack = region.n, set(region.loose)
    found = {i: row for i in (*region.pinned, *region.loose) if (row := region.rational_row(i))}
    rows = [
        sparse_row(dict(slopes) | {n: constant, n + 1 + k: ONE * (i in slack)})
        for k, (i, (slopes, constant)) in enumerate(found.items())
    ]
    count = len(rows)
    proof = optimise(
        Problem.from_exact(
            [ZERO] * (n + 1) + [-ONE] * count,
            rows,
            [None if i in slack else ZERO for i in found],
            [ZERO] * count,
            [None] * n + [ONE] + [ZERO] * count,
            [None] * (n + 1) + [ONE] * count,
        ),
        deadline,
        hints=False,
    )
    if proof.status == "infeasible":
        raise UndecidedError(f"{_NO_INTERIOR}: the linear constraints contradict each other")
    return {i: -price for i, price in zip(found, proof.dual)}
