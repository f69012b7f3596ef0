"""A conflict among the user's own bounds and constraints, of which none can be dropped.

An irreducible conflict of the converted problem is not yet one for the user. Its proof may use
x ≥ 0 where a row that defines |x| would have served, so that it lists too much. Or the conversion
may have used x ≥ 0 to replace |x| by x, so that it lists too little. So each candidate set of
members is converted afresh, as a model of its own.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

from reflsn.exact.diagnosis.conflict import ConflictMember, conflict_members, thinned
from reflsn.exact.solver import optimise
from reflsn.exact.workspace import Workspace
from reflsn.model.errors import NotConvexError
from reflsn.model.numbers import ZERO, Q, to_fraction
from reflsn.model.problem import Problem
from reflsn.modelling.expressions import Term, Value, is_affine, keys_under, substitution
from reflsn.modelling.statement import Row, Statement
from reflsn.modelling.to_problem import to_problem

# Without its bound, a term |a| may make a set of members nonconvex, and then both signs of a are
# tried. Where more terms than this need that at once, the bound stays in the conflict.
_MAX_CASE_SPLITS = 8


class _Limit(NamedTuple):
    """One side of one of the statement's rows or columns."""

    part: Literal["row", "column"]
    position: int
    side: Literal["lower", "upper"]


_Conflict = dict[_Limit, Fraction]
"""Each member with its multiplier, which is 0 for a bound that serves only to fix a sign."""


class _UnknownSignError(Exception):
    def __init__(self, term: Term) -> None:
        self.term = term


def users_conflict(
    problem: Problem, statement: Statement, members: Sequence[ConflictMember], work: Workspace
) -> tuple[ConflictMember, ...]:
    """`members` is an irreducible conflict of `problem`, the conversion of the statement."""
    rows = {name: i for i, name in enumerate(problem.row_names[: len(statement.rows)])}
    kept = _own(
        members, {name: i for i, name in enumerate(problem.column_names[: len(statement.lo)])}, rows
    )
    bodies = {k.position: statement.rows[k.position].body for k in kept if k.part == "row"}
    if len(kept) == len(members) and not any(
        isinstance(k, Term) for k in keys_under(bodies.values())
    ):
        return tuple(members)
    written_out = substitution(lambda term: term.args[0] if term.kind == "sum" else None)
    search = _Search(statement, {i: written_out(body) for i, body in bodies.items()}, work)
    kinks = [body for body in search.bodies.values() if not is_affine(body)]
    kept = dict.fromkeys(_sign_bounds(statement, kinks), Fraction(0)) | kept
    kept = search.conflict(kept, {}) or kept
    for limit in list(kept) if kinks else ():
        if limit in kept:
            kept = search.conflict({k: y for k, y in kept.items() if k != limit}, {}) or kept
    order = sorted(kept, key=lambda limit: (limit.part == "column", *limit[1:]))
    return tuple(_member(problem, limit, kept[limit]) for limit in order)


class _Search:
    def __init__(self, statement: Statement, bodies: Mapping[int, Value], work: Workspace) -> None:
        self._statement, self.bodies, self._work = statement, bodies, work

    def conflict(self, limits: _Conflict, signs: Mapping[Term, int]) -> _Conflict | None:
        """Some of the limits that cannot all hold, or None if that is not proved.

        `signs` holds the sign that is assumed for the argument of some terms |a|.
        """
        try:
            return self._convex_conflict(limits, signs)
        except NotConvexError:
            return None
        except _UnknownSignError as unknown:
            term = unknown.term
        if len(signs) == _MAX_CASE_SPLITS:
            return None
        if (first := self.conflict(limits, {**signs, term: 1})) is None:
            return None
        second = self.conflict(limits, {**signs, term: -1})
        return None if second is None else second | first

    def _convex_conflict(self, limits: _Conflict, signs: Mapping[Term, int]) -> _Conflict | None:
        row_limits = [limit for limit in limits if limit.part == "row"]
        rows = [self._row(limit) for limit in row_limits]
        rows += [Row("sign", term.args[0] * sign, ZERO, None) for term, sign in signs.items()]
        lo, hi = self._column_ends(limits, "lower"), self._column_ends(limits, "upper")
        part, signed = self._statement.restated(lo, hi, rows, ZERO), []

        def sign_in_abs(term: Term, weight: Q) -> int:
            """Use the bounds only where the model would not be convex without them."""
            [arg] = term.args
            if term in signs or (weight > 0 and is_affine(arg)):
                return signs.get(term, 0)
            if sign := part.sign(arg):
                signed.append(arg)
            elif is_affine(arg):
                raise _UnknownSignError(term)
            return sign

        problem, _ = to_problem(part, sign_in_abs)
        work = self._work
        if (proof := optimise(problem, work)).status != "infeasible":
            return None
        found = _own(
            conflict_members(problem, thinned(problem, proof, work)),
            {name: j for j, name in enumerate(problem.column_names[: len(lo)])},
            {name: limit.position for name, limit in zip(problem.row_names, row_limits)},
        )
        return dict.fromkeys(_sign_bounds(part, signed), Fraction(0)) | found

    def _column_ends(self, limits: _Conflict, side: Literal["lower", "upper"]) -> list[Q | None]:
        ends = self._statement.lo if side == "lower" else self._statement.hi
        return [end if _Limit("column", j, side) in limits else None for j, end in enumerate(ends)]

    def _row(self, limit: _Limit) -> Row:
        row = self._statement.rows[limit.position]
        lo, hi = (row.lo, None) if limit.side == "lower" else (None, row.hi)
        return Row(row.name, self.bodies[limit.position], lo, hi)


def _own(
    members: Sequence[ConflictMember], columns: Mapping[str, int], rows: Mapping[str, int]
) -> _Conflict:
    """The members that are not helpers, given the positions of the names that are not."""
    positions = {"column": columns, "row": rows}
    return {
        _Limit(member.part, positions[member.part][member.name], member.side): member.price
        for member in members
        if member.name in positions[member.part]
    }


def _sign_bounds(statement: Statement, values: Sequence[Value]) -> Iterator[_Limit]:
    """The bounds that give a sign to a column that the values use."""
    for j in keys_under(values):
        if isinstance(j, int):
            lo, hi = statement.lo[j], statement.hi[j]
            if lo is not None and lo >= 0:
                yield _Limit("column", j, "lower")
            elif hi is not None and hi <= 0:
                yield _Limit("column", j, "upper")


def _member(problem: Problem, limit: _Limit, multiplier: Fraction) -> ConflictMember:
    part, position, side = limit
    names = problem.row_names if part == "row" else problem.column_names
    ends = (problem.row_lo, problem.row_hi) if part == "row" else (problem.lo, problem.hi)
    end = ends[side == "upper"][position]
    return ConflictMember(part, names[position], side, to_fraction(end), multiplier)
