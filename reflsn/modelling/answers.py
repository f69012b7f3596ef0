"""An answer to a package's model, in the columns and rows that `reflsn.check` grades."""

import math
from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any, NamedTuple

from reflsn.model import arrays, labels
from reflsn.model.errors import InputError
from reflsn.model.numbers import ZERO, Floats, exact, quoted
from reflsn.model.problem import Problem
from reflsn.modelling.alarm import confirm_values
from reflsn.modelling.conversion import Conversion, describe
from reflsn.modelling.expressions import keys_under
from reflsn.modelling.solving import ModelEnclosure, ModelSolution
from reflsn.modelling.statement import LastSolve, Statement, at, nearest_zero


class ConvertedAnswer(NamedTuple):
    x: Any
    dual: Any
    status: Any


def converted_answer(
    conversion: Conversion, x: Any, dual: Any, status: Any, floats: Floats, norm_over: Any
) -> ConvertedAnswer:
    """The arguments of `check`. With no `x`, the answer is what the last solve left in the model.

    A `dual` or a `status` that is given takes the place of the answer's own.
    """
    answer = _point_and_claim(conversion, x, dual, status, floats, norm_over)
    problem = conversion.problem
    if not isinstance(x, ModelSolution) or not isinstance(problem, Problem):
        return answer
    if (x.problem.column_names, x.problem.row_names) != (problem.column_names, problem.row_names):
        return answer
    parts = {"dual": x.dual, "objective": x.objective, "proof": x.proof}
    return answer._replace(x=SimpleNamespace(x=answer.x, status=answer.status, **parts))


def _point_and_claim(
    conversion: Conversion, x: Any, dual: Any, status: Any, floats: Floats, norm_over: Any
) -> ConvertedAnswer:
    statement = conversion.statement
    if norm_over is not None and isinstance(x, Mapping):
        by_column = zip(conversion.problem.column_names, _by_variable(conversion, x, absent=None))
        by_name = {name: value for name, value in by_column if value is not None}
        if by_name.keys() <= set(conversion.norm_over(norm_over) or ()):
            return ConvertedAnswer(by_name, dual, status)  # The rest take their best values.
    held = _held(conversion, x, floats)
    if held is None:
        return ConvertedAnswer(x, dual, status)
    status = held.status if status is None else status
    if status not in (None, 0) and str(status).lower() != "optimal":
        return ConvertedAnswer(None, None, status)
    names, values = conversion.problem.column_names, held.values[: conversion.own_columns]
    used = _used_columns(statement) if any(value is None for value in values) else set()
    point = []
    for j, value in enumerate(values):
        lo, hi = statement.lo[j], statement.hi[j]
        if value is None and j in used and (lo is None or lo != hi):
            mend = f"Call {statement.how_to_solve} first, or give the values or a status to check"
            raise InputError(
                f"variable {quoted(names[j])} has no value to check. "
                f"{mend if x is None else 'Give a value for each variable'}."
            )
        if value is None:  # A package leaves out a variable whose coefficients are all zero.
            value = nearest_zero(lo, hi)
        point.append(exact(value, f"variable {quoted(names[j])}", floats))
    if dual is None and _has_every_dual(conversion, held):
        dual = [row.dual_sign * y for row, y in zip(statement.rows, held.duals or ())]
    if not statement.auxiliaries:
        confirm_values(statement, point)
    # The best values of a statement's own auxiliaries have no formula, so `check` finds them.
    return ConvertedAnswer(
        point if statement.auxiliaries else conversion.completed(point), dual, status
    )


def _held(conversion: Conversion, x: Any, floats: Floats) -> LastSolve | None:
    """None where `x` is something that `check` reads for itself, such as a solution file."""
    statement, names = conversion.statement, conversion.problem.column_names
    if x is None:
        return statement.last_solve()
    if isinstance(x, (ModelSolution, ModelEnclosure)):
        if x.status == "limit":
            raise InputError("the solution reached its time limit, so it claims nothing.")
        if x.point is None:
            return LastSolve(x.status, [])
        if x.conversion.problem.column_names != names:
            raise InputError("the solution has other variables than this model. Solve it again.")
        return LastSolve("optimal", list(x.point))
    if (result := statement.result_of(x)) is not None:
        return result
    x = labels.as_series(x)
    if labels.is_pandas(x, "Series") and not set(names).isdisjoint(x.index):
        x = arrays.by_label(x, "x")
    if isinstance(x, Mapping):
        return LastSolve(None, _by_variable(conversion, x))
    if (
        isinstance(x, str)
        or not hasattr(x, "__len__")
        or len(x) == len(names) > conversion.own_columns
    ):
        return None
    return LastSolve(
        None, list(arrays.named_vector(x, "x", names[: conversion.own_columns], floats))
    )


def _by_variable(conversion: Conversion, given: Mapping[Any, Any], absent: Any = ZERO) -> list[Any]:
    """As everywhere in `check`, a variable that a mapping leaves out is 0."""
    values: list[Any] = [absent] * conversion.problem.n
    for key, value in given.items():
        entries = conversion.variable(key, "x")
        if isinstance(entries, dict) and labels.is_pandas(value, "Series"):
            value = arrays.by_label(value, f"x[{describe(key)}]")
        if hasattr(entries, "shape"):
            import numpy as np

            value = np.array(value, dtype=object)
            if value.shape != entries.shape:
                raise InputError(
                    f"x gives {describe(key)} the shape {value.shape}. It has {entries.shape}."
                )
        elif isinstance(entries, dict) and not (
            isinstance(value, Mapping) and entries.keys() == value.keys()
        ):
            raise InputError(
                f"x needs a dict for {describe(key)}, with a value for each index and no other."
            )
        try:
            conversion.statement.place(entries, value, values)
        except InputError as error:
            raise at(f"x[{describe(key)}]", error) from None
    return values


def _has_every_dual(conversion: Conversion, held: LastSolve) -> bool:
    """A package gives no duals for the rows that define helpers."""
    problem, duals = conversion.problem, held.duals
    if not isinstance(problem, Problem) or not duals or len(duals) != problem.m:
        return False
    return all(dual is not None and math.isfinite(dual) for dual in duals)


def _used_columns(statement: Statement) -> set[int]:
    keys = keys_under([statement.objective, *(row.body for row in statement.rows)])
    return {key for key in keys if isinstance(key, int)}
