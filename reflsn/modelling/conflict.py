"""A conflict among the user's own bounds and constraints, of which none can be dropped."""

from collections.abc import Sequence

from reflsn.exact.diagnosis.conflict import ConflictMember, conflict_members
from reflsn.exact.solver import optimise
from reflsn.model.numbers import ZERO, Q, exact
from reflsn.model.problem import Problem
from reflsn.modelling.statement import Statement

_Bound = tuple[str, str, str]


def users_conflict(
    problem: Problem, statement: Statement, members: Sequence[ConflictMember]
) -> tuple[ConflictMember, ...]:
    """`members` is an irreducible conflict of the converted problem, helpers included.

    That is not yet irreducible for the user. A proof may lean on x ≥ 0 where it could have leaned
    on a row that defines |x|. So each member is dropped in turn, with all such rows in force.
    """
    helpers = {("column", name) for name in problem.column_names[len(statement.lo) :]}
    helpers |= {("row", name) for name in problem.row_names[len(statement.rows) :]}

    def own(found: Sequence[ConflictMember]) -> dict[_Bound, ConflictMember]:
        return {(m.part, m.name, m.side): m for m in found if (m.part, m.name) not in helpers}

    kept = own(members)
    if len(kept) == len(members):
        return tuple(members)
    for bound in list(kept):
        if bound in kept:
            rest = _with_bounds(problem, statement, [m for key, m in kept.items() if key != bound])
            if (proof := optimise(rest)).status == "infeasible":
                kept = own(conflict_members(rest, proof))
    return tuple(kept.values())


def _with_bounds(
    problem: Problem, statement: Statement, members: Sequence[ConflictMember]
) -> Problem:
    """The feasibility problem of the helpers' definitions, and of these bounds alone."""
    limits: dict[_Bound, Q] = {(m.part, m.name, m.side): exact(m.limit) for m in members}

    def side(part: str, which: str, given: Sequence[Q | None]) -> list[Q | None]:
        names = problem.row_names if part == "row" else problem.column_names
        count = len(statement.rows if part == "row" else statement.lo)
        return [*(limits.get((part, name, which)) for name in names[:count]), *given[count:]]

    return problem.replace_exact(
        c=[ZERO] * problem.n,
        hessian=(),
        lo=side("column", "lower", problem.lo),
        hi=side("column", "upper", problem.hi),
        row_lo=side("row", "lower", problem.row_lo),
        row_hi=side("row", "upper", problem.row_hi),
    )
