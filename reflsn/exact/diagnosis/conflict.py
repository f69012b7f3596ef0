"""An irreducible conflict: bounds that cannot all hold, but can once any one is dropped."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from reflsn.certificates.proof import Proof
from reflsn.exact.solver import checked, optimise
from reflsn.exact.workspace import Workspace
from reflsn.linalg.rank import nonsingular_part
from reflsn.model.display import decimal_text
from reflsn.model.numbers import ONE, ZERO, Q, to_fraction
from reflsn.model.problem import Limits, Problem
from reflsn.model.sparse import multiply, reduced_costs, restricted, transpose

# Enough to distinguish any two doubles. A conflict that comes of rounding lies in the last digit.
_LIMIT_DIGITS = 17


@dataclass(frozen=True, repr=False)
class ConflictMember:
    """The `side` bound `limit` of the row or column `name`, and its Farkas multiplier `price`."""

    part: Literal["row", "column"]
    name: str
    side: Literal["lower", "upper"]
    limit: Fraction
    price: Fraction

    def inequality(self, digits: int = _LIMIT_DIGITS) -> str:
        limit = decimal_text(self.limit, max(digits, _LIMIT_DIGITS))
        return f"{'>=' if self.side == 'lower' else '<='} {limit}"

    def __repr__(self) -> str:
        return f"<{self.part} {self.name!r} {self.inequality()}>"


def conflict_members(problem: Problem, proof: Proof) -> tuple[ConflictMember, ...]:
    """The bounds that a proof of infeasibility adds up to a contradiction, rows before columns."""
    limits, n = problem.line_limits, problem.n
    if (k := problem.crossed_line()) is None:
        multipliers, scale = reduced_costs(problem.columns, [ZERO] * n, proof.farkas)
        order = [*range(n, len(multipliers)), *range(n)]
        members = [(k, multipliers[k] / scale) for k in order if multipliers[k]]
    elif k >= n and not problem.rows[k - n]:
        # An empty row has the value 0, which one of its bounds excludes by itself.
        members = [(k, ONE if (limits[k][0] or ZERO) > 0 else -ONE)]
    else:
        members = [(k, ONE), (k, -ONE)]
    return tuple(
        ConflictMember(
            "column" if k < n else "row",
            problem.column_names[k] if k < n else problem.row_names[k - n],
            "lower" if multiplier > 0 else "upper",
            to_fraction(limits[k][multiplier < 0]),
            to_fraction(multiplier),
        )
        for k, multiplier in members
    )


def leaned_on(multipliers: Sequence[Q], lo: Limits, hi: Limits) -> list[Q]:
    """Each line's lower bound if its multiplier is positive, its upper if negative, and else 0."""
    return [(p and (low if p > 0 else high)) or ZERO for p, low, high in zip(multipliers, lo, hi)]


def thinned(problem: Problem, proof: Proof, work: Workspace) -> Proof:
    """A checked Farkas proof on some of the same bounds, of which none can be dropped.

    Bounds are irreducible exactly when their normals have one linear dependence, up to scale
    (Gleeson and Ryan, 1990). Where there are more, the proofs on these bounds form a cone whose
    extreme rays have just one, and a vertex of its cross-section is such a ray.
    """
    if problem.crossed_line() is not None:
        return proof
    work.deadline.report("thinning the conflict")
    rows = [i for i, multiplier in enumerate(proof.farkas) if multiplier]
    multipliers, _ = reduced_costs(problem.columns, [ZERO] * problem.n, proof.farkas)
    unused = [j for j in range(problem.n) if not multipliers[j]]
    normals = restricted((problem.rows[i] for i in rows), unused)
    if len(nonsingular_part(normals, len(unused), work.deadline)[0]) == len(rows) - 1:
        return proof
    weights = optimise(_cross_section(problem, rows, multipliers), work).x
    farkas, heaviest = [ZERO] * problem.m, max(weights)
    for i, weight in zip(rows, weights):
        farkas[i] = (weight if proof.farkas[i] > 0 else -weight) / heaviest
    return checked(problem, Proof("infeasible", farkas=farkas), work)


def _cross_section(problem: Problem, rows: Sequence[int], multipliers: Sequence[Q]) -> Problem:
    """The LP for the sharpest contradiction, over weights on the rows that add up to 1.

    Each multiplier keeps its sign or falls to 0, so Σ multiplier × bound is linear in the weights.
    """
    n = problem.n
    signs = [ONE if multipliers[n + i] > 0 else -ONE for i in rows]
    bounds = leaned_on(multipliers, problem.lo + problem.row_lo, problem.hi + problem.row_hi)
    # Row k holds the multipliers that a unit weight on rows[k] puts on the columns.
    induced = [tuple((j, -s * a) for j, a in problem.rows[i]) for i, s in zip(rows, signs)]
    gains = [s * bounds[n + i] + v for i, s, v in zip(rows, signs, multiply(induced, bounds[:n]))]
    columns = {j: column for j, column in enumerate(transpose(induced, n)) if column}
    return Problem.from_exact(
        gains,
        [*columns.values(), tuple((k, ONE) for k in range(len(rows)))],
        [*(None if multipliers[j] < 0 else ZERO for j in columns), ONE],
        [*(None if multipliers[j] > 0 else ZERO for j in columns), ONE],
        [ZERO] * len(rows),
        [None] * len(rows),
        maximize=True,
    )
