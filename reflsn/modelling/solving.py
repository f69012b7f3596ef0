"""Solve a package's model, and give the answer back by the user's own objects."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from typing import Any

from reflsn.exact.diagnosis.conflict import ConflictMember, conflict_members
from reflsn.exact.options import SolveOptions
from reflsn.exact.solution import Solution, solve_problem
from reflsn.exact.workspace import Workspace
from reflsn.model.deadline import Deadline
from reflsn.model.errors import InputError, TimeLimitError
from reflsn.model.lazy import cached_property
from reflsn.model.numbers import ONE, Q, exact, quoted, to_float
from reflsn.model.problem import Problem
from reflsn.model.sparse import multiply
from reflsn.modelling.confirming import confirm_enclosure, confirm_solution
from reflsn.modelling.conflict import users_conflict
from reflsn.modelling.conversion import Conversion, converted, describe, entrywise
from reflsn.modelling.expressions import Evaluator, Value
from reflsn.modelling.statement import Statement
from reflsn.modelling.warning import warn_user

_SOLVER_OPTIONS = ("time_limit", "repair", "hints", "digits", "least_norm_dual", "enclose")


@dataclass(frozen=True, repr=False)
class ModelSolution(Solution):
    """The `Solution` of an LP or a QP that is held in a modelling package.

    `solution[variable]` is a Fraction, an array of them in the shape of a CVXPY variable, or a dict
    for an indexed Pyomo one. `solution[constraint]` is the dual in the same form, with the sign
    that the package gives it. A name, as in `solution["x[0]"]`, stands for one entry.

    `problem` is the converted model: the user's variables and constraints, and then the helpers.
    `x`, `reduced_costs` and `second_optimum` have the user's variables alone. `conversion`,
    `users_conflict` and `defers_conflict` are internal.
    """

    conversion: Conversion = field(kw_only=True, compare=False)
    users_conflict: tuple[ConflictMember, ...] | None = field(default=None, kw_only=True)
    defers_conflict: bool = field(default=True, kw_only=True)
    __iter__ = None  # Otherwise Python would iterate by trying the keys 0, 1, 2, ...

    def __getitem__(self, key: Any) -> Any:
        return _look_up(self, key)

    @cached_property
    def x(self) -> tuple[Fraction, ...] | None:
        """The optimum of least 2-norm, in the order of `problem.column_names`."""
        return _own(super().x, self.conversion)

    @cached_property
    def second_optimum(self) -> tuple[Fraction, ...] | None:
        return _own(super().second_optimum, self.conversion)

    @cached_property
    def reduced_costs(self) -> tuple[Fraction, ...] | None:
        return _own(super().reduced_costs, self.conversion)

    def _own_lines(self) -> tuple[int, Sequence[int]]:
        statement = self.conversion.statement
        signs = [row.dual_sign for row in statement.rows[: statement.own_rows]]
        return self.conversion.own_columns, signs

    @cached_property
    def conflict(self) -> tuple[ConflictMember, ...] | None:
        """The user's bounds and constraints that cannot all hold, but can without any one.

        Where helpers take part, this needs one small LP for each member. A solve with a time limit
        does that within it, and this is None if the limit came first. Otherwise the first use does.
        """
        if not self.defers_conflict:
            return self.users_conflict
        return self.find_conflict(Workspace())

    def find_conflict(self, work: Workspace) -> tuple[ConflictMember, ...] | None:
        """Internal: the search behind `conflict`."""
        if self.proof is None or self.status != "infeasible":
            return None
        members = conflict_members(self.problem, self.proof)
        return users_conflict(self.problem, self.conversion.statement, members, work)

    @cached_property
    def point(self) -> Sequence[Q] | None:
        """Internal: the optimum in all the columns."""
        return self.kkt_point.x if self.kkt_point else None

    @cached_property
    def value_of(self) -> Evaluator:
        """Internal: the value of an expression at the optimum."""
        return Evaluator(self.point or ())


class ModelEnclosure:
    """The answer to a nonlinear model that is held in a modelling package.

    `enclosure[variable]` is as for a `ModelSolution`, and lies within `radius` of the optimum.
    `status`, `objective`, `radius`, `certificate` and the rest are those of `nonlinear.solve`.
    """

    __iter__ = None

    def __init__(self, conversion: Conversion, answer: Any) -> None:
        self.conversion = conversion
        self._answer = answer
        self.x = _own(answer.x, conversion)
        self.point = None if answer.x is None else [exact(value) for value in answer.x]
        self.value_of = Evaluator(self.point or ())

    def __getitem__(self, key: Any) -> Any:
        return _look_up(self, key)

    @cached_property
    def dual(self) -> tuple[Fraction, ...] | None:
        """By the rows of the model, as for an LP. `dual_radius` says how much is proved of them."""
        from reflsn.modelling.to_program import row_duals

        return (
            None if self.point is None else row_duals(self.conversion.statement, self._answer.dual)
        )

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._answer, name)

    def __dir__(self) -> list[str]:
        return [name for name in dir(self._answer) if not name.startswith("_")]

    def __repr__(self) -> str:
        return repr(self._answer)


def solve_converted(
    conversion: Conversion, options: SolveOptions, deadline: Deadline
) -> ModelSolution | ModelEnclosure:
    problem, over = conversion.problem, conversion.norm_over(options.norm_over)
    if isinstance(problem, Problem):
        own_rows = conversion.statement.own_rows
        found = solve_problem(problem, replace(options, norm_over=over), deadline, own_rows)
        parts = {part.name: getattr(found, part.name) for part in fields(found)}
        confirm_solution(conversion, found)
        return ModelSolution(**parts, conversion=conversion)
    if options.unique or options.least_norm_dual or over is not None:
        raise InputError(
            "the model is nonlinear. unique, norm_over and least_norm_dual are for LPs and QPs."
        )
    from reflsn import nonlinear

    answer = nonlinear.solve(problem, time_limit=deadline, **options.for_program)
    confirm_enclosure(conversion, answer, deadline)
    return ModelEnclosure(conversion, answer)


def _own(x: tuple[Fraction, ...] | None, conversion: Conversion) -> tuple[Fraction, ...] | None:
    return None if x is None else x[: conversion.own_columns]


def _look_up(answer: ModelSolution | ModelEnclosure, key: Any) -> Any:
    from reflsn.model.fraction_arrays import FractionArray, public_number

    found = answer.conversion.find(key)
    if found is None:
        raise InputError(
            f"{describe(key)} is no variable or active constraint of the model that was solved. "
            "Give a whole variable, as in solution[x][0]."
        )
    if answer.point is None:
        raise InputError(f"{describe(key)} has no value, as the status is {answer.status!r}.")
    if not found.is_constraint:
        values = entrywise(lambda entry: public_number(answer.value_of(entry)), found.entries)
    else:
        rows, duals = answer.conversion.statement.rows, answer.dual or ()
        values = entrywise(lambda i: public_number(rows[i].dual_sign * duals[i]), found.entries)
    return values.view(FractionArray) if hasattr(values, "view") else values


@dataclass(frozen=True)
class FloatAnswer:
    """An answer for a package's solver interface, by the statement's columns and rows.

    An enclosure counts as "optimal". The `duals` of an infeasible LP or QP are its Farkas vector,
    with the signs that the package gives to duals.
    """

    status: str
    summary: str
    objective: float | None = None
    values: Sequence[float] = ()
    duals: Sequence[float] | None = None
    reduced_costs: Sequence[float] | None = None
    exact_value_of: Evaluator | None = None

    def value_of(self, value: Value) -> float:
        assert self.exact_value_of is not None
        return to_float(self.exact_value_of(value))


def solve_in_floats(statement: Statement, options: Mapping[str, Any], where: str) -> FloatAnswer:
    """`where` says how the package's users give an option, for the hint about `repair`."""
    for name in options:
        if name not in _SOLVER_OPTIONS:
            raise InputError(
                f"reflsn has no option {quoted(name)}. It has {', '.join(_SOLVER_OPTIONS)}."
            )
    given = dict(options)
    deadline = Deadline.of(given.pop("time_limit", None))
    try:
        answer = solve_converted(converted(statement), SolveOptions(**given), deadline)
    except TimeLimitError:
        return FloatAnswer("limit", "the time limit was reached")
    if diagnosis := getattr(answer, "diagnosis", None):
        warn_user(f"{diagnosis} Options go {where}.")
    if isinstance(answer, ModelSolution) and answer.status == "infeasible":
        return FloatAnswer(answer.status, repr(answer), duals=_farkas_vector(answer))
    if answer.point is None:
        return FloatAnswer(answer.status, repr(answer))
    duals = costs = None
    if isinstance(answer, ModelSolution):
        problem, y = answer.solved, [exact(dual) for dual in answer.dual or ()]
        duals = [to_float(row.dual_sign * dual) for row, dual in zip(statement.rows, y)]
        gradient, combined = problem.gradient(answer.point), multiply(problem.columns, y)
        costs = [to_float(g - a) for g, a in zip(gradient, combined)]
    else:
        duals = [
            to_float(row.dual_sign * exact(y)) for row, y in zip(statement.rows, answer.dual or ())
        ]
    values = [to_float(value) for value in answer.point]
    objective = to_float(exact(answer.objective))
    return FloatAnswer("optimal", repr(answer), objective, values, duals, costs, answer.value_of)


def _farkas_vector(solution: ModelSolution) -> list[float]:
    """The multipliers of the statement's rows in the proof of infeasibility, the largest ±1."""
    problem, rows = solution.problem, solution.conversion.statement.rows
    assert solution.proof is not None
    members = conflict_members(problem, solution.proof)
    by_name = {member.name: exact(member.price) for member in members if member.part == "row"}
    scale = max(map(abs, by_name.values()), default=ONE) * (-1 if problem.maximize else 1)
    multipliers = (by_name.get(name, 0) / scale for name in problem.row_names)
    return [to_float(row.dual_sign * y) for row, y in zip(rows, multipliers)]
