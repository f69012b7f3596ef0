"""A Pyomo model, of `pyomo.environ` or `pyomo.kernel`, read exactly."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.component_namer import name_repr
from pyomo.core.expr.numvalue import native_types
from pyomo.core.kernel.block import IBlock
from pyomo.core.kernel.constraint import IConstraint
from pyomo.core.kernel.objective import IObjective
from pyomo.core.kernel.suffix import ISuffix
from pyomo.core.kernel.variable import IVariable

from reflsn.model.errors import InputError
from reflsn.model.lazy import cached_property
from reflsn.model.numbers import Q, quoted
from reflsn.modelling.evaluation import Bounds, Evaluation, Noise
from reflsn.modelling.expressions import Value, are_numbers, column, total
from reflsn.modelling.readers.pyomo_evaluation import evaluate_model
from reflsn.modelling.readers.pyomo_walk import Walk, constant_of, without_infinities
from reflsn.modelling.statement import (
    ById,
    Found,
    LastSolve,
    Row,
    Statement,
    at,
    integer_error,
    limit,
    number,
    plain_bounds,
    unused,
)

# The kinds of component that are read, or that put no condition on a solution.
_COVERED = {
    *("Var", "Constraint", "Objective", "Block", "Param", "Expression", "Suffix", "Port"),
    *("Set", "RangeSet", "SetOf", "ContinuousSet", "BuildAction", "BuildCheck"),
    *("ExternalFunction", "BooleanVar"),
    *("IVariable", "IConstraint", "IObjective", "IBlock", "IParameter", "IExpression", "ISuffix"),
}
_KERNEL_KINDS = {
    pyo.Var: IVariable,
    pyo.Constraint: IConstraint,
    pyo.Objective: IObjective,
    pyo.Suffix: ISuffix,
}
# Exported suffixes that guide a solver, and do not change the optima.
_GUIDING_SUFFIXES = {
    *("dual", "rc", "lrc", "urc", "slack", "sstatus", "ipopt_zL_in", "ipopt_zU_in"),
    *("scaling_factor", "priority", "direction"),
}
_spelt = lru_cache(maxsize=4096, typed=True)(name_repr)


class PyomoStatement(Statement):
    """The columns are the free variables that the active parts use, in the order of first use."""

    how_to_solve = "SolverFactory(name).solve(model)"

    def __init__(self, model: Any) -> None:
        super().__init__(model.name or "kernel")
        self.is_kernel = isinstance(model, IBlock)
        self._model = model
        _require_covered(model)
        _require_guiding(self.members(pyo.Suffix))
        self.variables: list[Any] = []
        self.constraints = self.members(pyo.Constraint)
        self.objectives = self.members(pyo.Objective)
        if len(self.objectives) > 1:
            names = ", ".join(quoted(objective.name) for objective in self.objectives[:3])
            raise InputError(
                f"the model has {len(self.objectives)} active objectives, among them {names}. "
                "Call deactivate() on all but one."
            )
        self._columns = ById()
        self._row_of = ById((id(constraint), i) for i, constraint in enumerate(self.constraints))
        self._stems: dict[int, str] = {}
        self._continuous_domains: set[int] = set()
        declared = self.members(pyo.Var, active=None)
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

    def members(self, kind: type, active: bool | None = True) -> list[Any]:
        """The model's scalar components of one kind, which is named as in `pyomo.environ`."""
        if self.is_kernel:
            return list(self._model.components(_KERNEL_KINDS[kind], active=active))
        return list(self._model.component_data_objects(kind, active=active))

    def find(self, key: Any) -> Found | None:
        if id(key) in self._row_of:
            return Found(self._row_of[id(key)], True)
        if id(key) in self._columns:
            return Found(column(self._columns[id(key)]))
        if id(key) in self._declared:
            fixed = self._fixed.get(id(key))
            return Found(unused(*self._bounds(key)) if fixed is None else number(fixed))
        kind = getattr(key, "ctype", None)
        if kind not in (pyo.Var, pyo.Constraint, IVariable, IConstraint):
            return None
        members = {index: self.find(member) for index, member in _indexed(key)}
        entries = {index: found.entries for index, found in members.items() if found}
        is_found = entries or (not members and hasattr(key, "__len__") and not len(key))
        return Found(entries, kind in (pyo.Constraint, IConstraint)) if is_found else None

    def evaluate(self, point: Sequence[float], noise: Noise | None) -> Evaluation:
        found = evaluate_model(self.objectives, self.constraints, self.variables, point, noise)
        found.conditions += self._float_bounds.worst(point)
        return found

    @cached_property
    def _float_bounds(self) -> Bounds:
        return Bounds(self.variables, (variable.bounds for variable in self.variables))

    def last_solve(self) -> LastSolve:
        suffix: Any = getattr(self._model, "dual", None)
        has_duals = isinstance(suffix, (pyo.Suffix, ISuffix))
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
            return Row(name, *self._limited(body, self._limit(lo, False), self._limit(hi, True)))
        except InputError as error:
            raise at(f"constraint {quoted(name)}", error) from None

    def _limited(self, body: Any, lo: Q | None, hi: Q | None) -> tuple[Value, Q | None, Q | None]:
        """The body and its limits. An infinite term, as in x − y − inf ≤ 0, lifts the limit."""
        try:
            return self._walk.read(body), lo, hi
        except InputError:
            finite, infinite = without_infinities(body)
            if not math.isinf(infinite) or (hi if infinite > 0 else lo) is not None:
                raise
        return total(self._walk.read(term) * sign for sign, term in finite), None, None

    def _column_of(self, variable: Any) -> int:
        j: int | None = self._columns.get(id(variable))
        if j is None:
            self._require_continuous(variable)
            bounds = self._bounds(variable)
            j = self._columns[id(variable)] = self.add_column(self._name(variable), *bounds)
            self.variables.append(variable)
        return j

    def _require_continuous(self, variable: Any) -> None:
        # Most variables share a domain, which Pyomo is slow to classify.
        domain = id(variable.domain_type if self.is_kernel else variable.domain)
        if domain not in self._continuous_domains:
            if not variable.is_continuous():
                mend = "apply the transformation core.relax_integer_vars"
                raise integer_error(
                    variable.name, "set its domain_type to RealSet" if self.is_kernel else mend
                )
            self._continuous_domains.add(domain)

    def _name(self, member: Any) -> str:
        """`member.name`, without spelling its component and each part of its index afresh."""
        if self.is_kernel:
            return str(member.name)
        component, index = member.parent_component(), member.index()
        if component is member or (type(index) is tuple and len(index) < 2):
            return str(member.name)
        if id(component) not in self._stems:
            self._stems[id(component)] = component.name
        parts = map(_spelt, index) if type(index) is tuple else (_spelt(index),)
        return f"{self._stems[id(component)]}[{','.join(parts)}]"

    def _bounds(self, variable: Any) -> tuple[Q | None, Q | None]:
        lo, hi = variable.lower, variable.upper
        if type(lo) in native_types and type(hi) in native_types:
            return plain_bounds(lo, hi)
        return self._limit(lo, False), self._limit(hi, True)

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


def _indexed(key: Any) -> Iterator[tuple[Any, Any]]:
    """The members of an indexed component, or of one of the kernel's dicts, lists and tuples."""
    if hasattr(key, "children"):
        return ((child.storage_key, child) for child in key.children())
    return iter(key.items() if key.is_indexed() else ())


def _require_guiding(suffixes: Sequence[Any]) -> None:
    """A suffix may change what a solver solves, as sosno and ref declare special ordered sets."""
    for suffix in suffixes:
        if len(suffix) and suffix.export_enabled() and suffix.local_name not in _GUIDING_SUFFIXES:
            raise InputError(
                f"the model exports the suffix {quoted(suffix.name)}, which reflsn does not read, "
                "and which may change the problem. To solve without it, deactivate it."
            )


def _require_covered(model: Any) -> None:
    if not isinstance(model, IBlock) and not model.parent_component().is_constructed():
        raise InputError("the Pyomo model is abstract. Give model.create_instance(data).")
    if not model.active:
        raise InputError(f"block {quoted(model.name)} is deactivated. Call its activate().")
    for kind in sorted(model.collect_ctypes(active=True), key=lambda kind: kind.__name__):
        if kind.__name__ not in _COVERED:
            found = model.components if isinstance(model, IBlock) else model.component_objects
            for component in found(kind, active=True):
                if not hasattr(component, "values") or any(
                    getattr(member, "active", True) for member in component.values()
                ):
                    word = type(component).__name__ if isinstance(model, IBlock) else kind.__name__
                    raise InputError(
                        f"{quoted(component.name)} is a {word}, which reflsn does not "
                        "cover. Deactivate it, or transform it into constraints."
                    )
