"""Ranges by the user's own variables and constraints."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from reflsn.exact.analysis.ranges import Ranges
from reflsn.exact.analysis.ranging import Finding, Wanted
from reflsn.model.errors import InputError
from reflsn.model.problem import Problem
from reflsn.modelling.confirming import confirm_claim
from reflsn.modelling.conversion import Conversion, describe, entrywise, flattened
from reflsn.modelling.expressions import column_of
from reflsn.modelling.statement import Found


@dataclass(frozen=True, repr=False)
class ModelRanges(Ranges):
    """The `Ranges` of a model that is held in a modelling package, with its signs for duals.

    `ranges[variable]` and `ranges[constraint]` give one entry, or an array or a dict of them, in
    the form in which a solution gives values. An entry with no range is None there.
    """

    conversion: Conversion = field(kw_only=True, compare=False)

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            return super().__getitem__(key)
        found = _found(self.conversion, key)
        part = self.rows if found.is_constraint else self.columns
        names = entrywise(lambda entry: _name(self.problem, found, entry), found.entries)
        if not any(name in part for name in flattened(names)):
            raise InputError(
                f"there is no range for {describe(key)}. The status is {self.status!r}."
            )
        return entrywise(part.get, names)


def model_ranges(
    conversion: Conversion, status: str, wanted: Wanted, found: list[Finding]
) -> ModelRanges:
    """`Ranges.of` for the converted problem."""
    problem, rows = conversion.problem, conversion.statement.rows
    assert isinstance(problem, Problem)
    if status != "limit":
        confirm_claim(conversion, status)
    negated = {i for i, row in enumerate(rows) if row.dual_sign < 0}
    signed = [f.negated() if f.kind == "dual" and f.position in negated else f for f in found]
    return ModelRanges.of(problem, status, wanted, signed, conversion=conversion)


def own_names(conversion: Conversion, columns: Any, rows: Any) -> tuple[list[str], list[str]]:
    """The names of the listed variables and constraints, or of all the user's own."""
    problem = conversion.problem
    assert isinstance(problem, Problem)
    if columns is None and rows is None:
        return (
            list(problem.column_names[: conversion.own_columns]),
            list(problem.row_names[: conversion.statement.own_rows]),
        )
    return _names(conversion, columns, "columns"), _names(conversion, rows, "rows")


def _names(conversion: Conversion, keys: Any, what: str) -> list[str]:
    problem, is_rows = conversion.problem, what == "rows"
    kind = "constraint" if is_rows else "variable"
    assert isinstance(problem, Problem)
    if keys is None:
        return []
    if isinstance(keys, str) or conversion.find(keys) or not isinstance(keys, Iterable):
        raise InputError(f"{what} is {describe(keys)}. Give a list of {kind}s.")
    names = []
    for key in keys:
        if isinstance(key, str):  # A variable and a constraint may share a name.
            names.append(key)
            continue
        found = _found(conversion, key)
        if found.is_constraint != is_rows:
            raise InputError(f"{what} has {describe(key)}, which is no {kind} of the model.")
        entries = [_name(problem, found, entry) for entry in flattened(found.entries)]
        if entries and not any(entries):
            raise InputError(
                f"{what} has {describe(key)}, which is fixed or unused, or is not a column of the "
                "model as reflsn solves it. Leave it out."
            )
        names += filter(None, entries)
    return names


def _found(conversion: Conversion, key: Any) -> Found:
    if (found := conversion.find(key)) is None:
        raise InputError(
            f"{describe(key)} is no variable or active constraint of the model. "
            "Give a whole variable, or the name of one entry."
        )
    return found


def _name(problem: Problem, found: Found, entry: Any) -> str | None:
    if found.is_constraint:
        return str(problem.row_names[entry])
    return None if (j := column_of(entry)) is None else problem.column_names[j]
