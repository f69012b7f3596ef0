"""A `pulp.LpProblem`, of PuLP 3.3 or PuLP 4, read exactly."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from operator import attrgetter
from typing import Any

import pulp

from reflsn.model.deadline import check_deadline
from reflsn.model.errors import InputError
from reflsn.model.numbers import ZERO, Q, quoted
from reflsn.modelling.evaluation import Condition, Evaluation, Noise, excess, perturbation
from reflsn.modelling.expressions import Value, column, from_weights
from reflsn.modelling.statement import (
    LARGE_DOUBLE,
    ById,
    Found,
    LastSolve,
    Row,
    Statement,
    at,
    integer_error,
    limit,
    number,
    unused,
)

IS_PULP_3 = not hasattr(pulp, "LpSolveStats")

# The codes of both versions.
_CLAIMS = {1: "optimal", -1: "infeasible", -2: "unbounded"}
# The variable, fixed at zero, that PuLP adds to an objective that has none.
_DUMMY = "__dummy"


class PulpStatement(Statement):
    """The columns are the variables of the objective and the constraints, in order of name."""

    how_to_solve = "problem.solve()"

    def __init__(self, problem: Any, *, relax: bool = False) -> None:
        super().__init__(problem.name)
        if not relax and ((problem.sos1 or problem.sos2) if IS_PULP_3 else problem.has_sos()):
            mend = "clear its sos1 and sos2" if IS_PULP_3 else "call its clear_sos()"
            raise InputError(
                f"problem {quoted(problem.name)} has special ordered sets, and reflsn solves "
                f"continuous models. For the relaxation, {mend}."
            )
        self._problem = problem
        named = _named_constraints(problem)
        self.constraints = [constraint for _, constraint in named]
        objective = problem.objective
        if IS_PULP_3 and not isinstance(objective, pulp.LpAffineExpression):
            objective = pulp.LpAffineExpression(objective)
        parts = (objective, *self.constraints)
        self._terms = [[] if part is None else list(part.items()) for part in parts]
        self._constant = 0 if objective is None else objective.constant
        used = {_key(variable): variable for terms in self._terms for variable, _ in terms}
        self.variables = sorted(
            (v for v in used.values() if not _is_dummy(v)), key=attrgetter("name")
        )
        # In PuLP 3, `problem.variables()` would change the problem's own list.
        declared = problem._variables if IS_PULP_3 else problem.variables()
        self._unused = ById((_key(v), v) for v in declared if _key(v) not in used)
        self._column_of = ById((_key(v), j) for j, v in enumerate(self.variables))
        self._row_of = ById((_key(c), i) for i, c in enumerate(self.constraints))
        self.column_names = [variable.name for variable in self.variables]
        bounds = list(map(bounds_of, self.variables))
        self.lo, self.hi = [lo for lo, _ in bounds], [hi for _, hi in bounds]
        for variable, (lo, hi) in zip(self.variables, () if relax else bounds):
            if variable.cat != pulp.LpContinuous and (lo is None or lo != hi or lo % 1):
                raise integer_error(variable.name, "set its cat to LpContinuous")
        self.note_large_doubles(end for v in self.variables for end in (v.lowBound, v.upBound))
        self.maximize = problem.sense == pulp.LpMaximize
        place = "the objective"
        try:
            self.objective = self._linear(self._terms[0], self._constant) + number(self._constant)
            for (name, constraint), terms in zip(named, self._terms[1:]):
                check_deadline()
                place = f"constraint {quoted(name)}"
                lo = limit(constraint.getLb(), upper=False)
                hi = limit(constraint.getUb(), upper=True)
                self.rows.append(Row(name, self._linear(terms, constraint.constant), lo, hi))
        except InputError as error:
            raise at(place, error) from None

    def __getstate__(self) -> dict[str, Any]:
        """PuLP 4's objects cannot be pickled, and a pickled solution answers by name alone."""
        return vars(self) | {"_problem": None, "_terms": [], "variables": [], "constraints": []}

    def find(self, key: Any) -> Found | None:
        if not isinstance(key, (pulp.LpVariable, pulp.LpConstraint)):
            return None
        if (own := _key(key)) in self._row_of:
            return Found(self._row_of[own], True)
        if own in self._column_of:
            return Found(column(self._column_of[own]))
        return Found(unused(*bounds_of(key))) if own in self._unused else None

    def last_solve(self) -> LastSolve:
        """PuLP 4 keeps no status in a problem. It is in the `LpSolveStats` that a solve returns."""
        duals = [constraint.pi for constraint in self.constraints]
        if self.maximize and self._fit_negated_costs(duals):
            duals = [None if dual is None else -dual for dual in duals]
        status = _CLAIMS.get(self._problem.status) if IS_PULP_3 else None
        return LastSolve(status, [variable.varValue for variable in self.variables], duals)

    def _fit_negated_costs(self, duals: Sequence[Any]) -> bool:
        """Do the duals π and the reduced costs d give Aᵀπ + d = −c, where it should be c?

        PuLP hands some solvers a maximisation with its costs negated, and keeps the duals of that.
        Which ones depends on its version and their options: HiGHS in PuLP 3, and CBC in PuLP 4.
        """
        totals = {_key(variable): variable.dj for variable in self.variables}
        if None in duals or None in totals.values():
            return False
        for dual, terms in zip(duals, self._terms[1:]):
            for variable, a in terms:
                totals[_key(variable)] = totals.get(_key(variable), 0) + dual * a
        return bool(sum(totals.get(_key(variable), 0) * c for variable, c in self._terms[0]) < 0)

    def result_of(self, given: Any) -> LastSolve | None:
        if IS_PULP_3 or not isinstance(given, pulp.LpSolveStats):
            return None
        held = self.last_solve()
        return LastSolve(_CLAIMS.get(given.status), held.values, held.duals)

    def evaluate(self, point: Sequence[float], noise: Noise | None) -> Evaluation:
        """PuLP's meaning of a constraint: its terms plus its constant have the sign `sense`."""
        values, perturbed = dict(zip(map(_key, self.variables), point)), perturbation(noise)

        def value(terms: Sequence[tuple[Any, Any]], constant: Any) -> float:
            try:
                products = [perturbed(a) * values.get(_key(v), 0.0) for v, a in terms]
                return sum(products, perturbed(constant))
            except OverflowError:  # An integer beyond the doubles.
                return math.nan

        found = Evaluation(value(self._terms[0], self._constant))
        for constraint, terms in zip(self.constraints, self._terms[1:]):
            check_deadline()
            left = value(terms, constraint.constant)
            found.excesses.append(-constraint.sense * left if constraint.sense else abs(left))
        for variable, x in zip(self.variables, point):
            found.conditions.append(
                Condition(variable, excess(x, variable.lowBound, variable.upBound))
            )
        return found

    def _linear(self, terms: Sequence[tuple[Any, Any]], constant: Any) -> Value:
        column_of = self._column_of.get
        weights: dict[Any, Q] = {column_of(_key(variable)): number(a) for variable, a in terms}
        if max([abs(constant), *map(abs, weights.values())]) >= LARGE_DOUBLE:
            self.note_large_doubles([constant, *(a for _, a in terms)])
        weights.pop(None, None)  # The dummy variable.
        return from_weights(weights, ZERO)


def _handle_key(handle: Any) -> tuple[bool, int, str]:
    return isinstance(handle, pulp.LpVariable), handle.id, handle.name


# What identifies a variable or a constraint. PuLP 4 makes a new Python object at each access.
_key: Callable[[Any], Any] = id if IS_PULP_3 else _handle_key


def _is_dummy(variable: Any) -> bool:
    return bool(variable.name == _DUMMY and variable.lowBound == variable.upBound == 0)


def _named_constraints(problem: Any) -> list[tuple[str, Any]]:
    if not IS_PULP_3:
        return [(constraint.name, constraint) for constraint in problem.constraints()]
    # The names that PuLP 3 makes up are in this mapping alone, whose public form is deprecated.
    return list(problem._constraints.items())


def bounds_of(variable: Any) -> tuple[Q | None, Q | None]:
    try:
        return _limits(variable.lowBound, variable.upBound)
    except InputError as error:
        raise at(f"variable {quoted(variable.name)}", error) from None


@lru_cache(maxsize=256, typed=True)  # Most variables share their bounds.
def _limits(lo: Any, hi: Any) -> tuple[Q | None, Q | None]:
    return limit(lo, upper=False), limit(hi, upper=True)
