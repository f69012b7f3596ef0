"""A Pyomo model, read exactly."""

import math
from contextlib import suppress
from functools import lru_cache
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.component_namer import name_repr
from pyomo.core.expr.numvalue import native_types

from reflsn.model.errors import InputError
from reflsn.model.numbers import Q, quoted
from reflsn.modelling.expressions import are_numbers, column
from reflsn.modelling.readers.pyomo_walk import Walk, constant_of
from reflsn.modelling.statement import (
    ById,
    Found,
    LastSolve,
    Row,
    Statement,
    at,
    integer_error,
    limit,
    nearest_zero,
    number,
)

# The kinds of component that are read, or that put no condition on a solution.
_COVERED = {
    *("Var", "Constraint", "Objective", "Block", "Param", "Expression", "Suffix", "Port"),
    *("Set", "RangeSet", "SetOf", "ContinuousSet", "BuildAction", "BuildCheck"),
    *("ExternalFunction", "BooleanVar"),
}
_PLAIN = (type(None), int, float)
_spelt = lru_cache(maxsize=4096, typed=True)(name_repr)


class PyomoStatement(Statement):
    """The columns are the free variables that the active parts use, in the order of first use."""

    how_to_solve = "SolverFactory(name).solve(model)"

    def __init__(self, model: Any) -> None:
        super().__init__(model.name)
        _require_covered(model)
        self._model = model
        self.variables: list[Any] = []
        self.constraints = list(model.component_data_objects(pyo.Constraint, active=True))
        self.objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(self.objectives) > 1:
            names = ", ".join(quoted(objective.name) for objective in self.objectives[:3])
            raise InputError(
                f"the model has {len(self.objectives)} active objectives, among them {names}. "
                "Call deactivate() on all but one."
            )
        self._columns = ById()
        self._row_of = ById((id(constraint), i) for i, constraint in enumerate(self.constraints))
        self._stems: dict[int, str] = {}
        self._shared_bounds: dict[Any, tuple[Q | None, Q | None]] = {}
        declared = (v for var in model.component_objects(pyo.Var) for v in var._data.values())
        self._declared = ById((id(variable), variable) for variable in declared)
        self._fixed = {key: v.value for key, v in self._declared.items() if v.fixed}
        self._walk = Walk(self._column_of, self.rounded.append)
        for objective in self.objectives:
            self.maximize = objective.sense == pyo.maximize
            try:
                self.objective = self._walk.read(objective.expr)
            except InputError as error:
                raise at(f"objective {quoted(objective.name)}", error) from None
        self.rows = [self._row(constraint) for constraint in self.constraints]

    def find(self, key: Any) -> Found | None:
        if id(key) in self._row_of:
            return Found(self._row_of[id(key)], True)
        if id(key) in self._columns:
            return Found(column(self._columns[id(key)]))
        if id(key) in self._declared:
            fixed = self._fixed.get(id(key))
            return Found(nearest_zero(*self._bounds(key)) if fixed is None else number(fixed))
        if getattr(key, "ctype", None) in (pyo.Var, pyo.Constraint) and key.is_indexed():
            members = {index: self.find(member) for index, member in key.items()}
            entries = {index: found.entries for index, found in members.items() if found}
            return Found(entries, key.ctype is pyo.Constraint) if entries or not members else None
        return None

    def last_solve(self) -> LastSolve:
        suffix = self._model.component("dual")
        has_duals = isinstance(suffix, pyo.Suffix)
        duals = [suffix.get(constraint) for constraint in self.constraints] if has_duals else None
        return LastSolve(None, [variable.value for variable in self.variables], duals)

    def _row(self, constraint: Any) -> Row:
        name = self._name(constraint)
        try:
            lo, body, hi = constraint.to_bounded_expression()
        except ValueError:
            raise InputError(
                f"constraint {quoted(name)} is a range with a variable in a limit. "
                "State its two sides as two constraints."
            ) from None
        try:
            return Row(name, self._walk.read(body), self._limit(lo, False), self._limit(hi, True))
        except InputError as error:
            raise at(f"constraint {quoted(name)}", error) from None

    def _column_of(self, variable: Any) -> int:
        j: int | None = self._columns.get(id(variable))
        if j is None:
            # Most variables share a domain and plain bounds, which Pyomo is slow to combine.
            key = id(variable.domain), variable._lb, variable._ub
            is_plain = type(key[1]) in _PLAIN and type(key[2]) in _PLAIN
            bounds = self._shared_bounds.get(key) if is_plain else None
            if bounds is None:
                if not variable.is_continuous():
                    mend = "apply the transformation core.relax_integer_vars"
                    raise integer_error(variable.name, mend)
                bounds = self._bounds(variable)
                if is_plain:
                    self._shared_bounds[key] = bounds
            j = self._columns[id(variable)] = self.add_column(self._name(variable), *bounds)
            self.variables.append(variable)
        return j

    def _name(self, member: Any) -> str:
        """`member.name`, without spelling its component and each part of its index afresh."""
        component, index = member.parent_component(), member._index
        if component is member or (type(index) is tuple and len(index) < 2):
            return str(member.name)
        if id(component) not in self._stems:
            self._stems[id(component)] = component.name
        parts = map(_spelt, index) if type(index) is tuple else (_spelt(index),)
        return f"{self._stems[id(component)]}[{','.join(parts)}]"

    def _bounds(self, variable: Any) -> tuple[Q | None, Q | None]:
        return self._limit(variable.lower, False), self._limit(variable.upper, True)

    def _limit(self, given: Any, upper: bool) -> Q | None:
        if type(given) in native_types or not hasattr(given, "is_expression_type"):
            return limit(given, upper=upper)
        if not given.is_expression_type():
            return limit(constant_of(given), upper=upper)
        # A variable's bound is the max or min of two, and a parameter in it may be infinite.
        if given.getname() == ("min" if upper else "max"):
            ends = [end for arg in given.args if (end := self._limit(arg, upper)) is not None]
            return (min if upper else max)(ends, default=None)
        try:
            found = self._walk.read(given)
        except InputError:
            with suppress(InputError):
                if math.isinf(end := constant_of(given)):
                    return limit(end, upper=upper)
            raise
        assert are_numbers([found])
        return found


def _require_covered(model: Any) -> None:
    if not model.parent_component().is_constructed():
        raise InputError("the Pyomo model is abstract. Give model.create_instance(data).")
    if not model.active:
        raise InputError(f"block {quoted(model.name)} is deactivated. Call its activate().")
    for kind in sorted(model.collect_ctypes(active=True), key=lambda kind: kind.__name__):
        if kind.__name__ not in _COVERED:
            for component in model.component_objects(kind, active=True):
                if not hasattr(component, "values") or any(
                    getattr(member, "active", True) for member in component.values()
                ):
                    raise InputError(
                        f"{quoted(component.name)} is a {kind.__name__}, which reflsn does not "
                        "cover. Deactivate it, or transform it into constraints."
                    )
