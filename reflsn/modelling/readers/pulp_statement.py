"""A `pulp.LpProblem`, of PuLP 3.3 or PuLP 4, read exactly."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import count
from operator import attrgetter, mul
from typing import Any, NamedTuple

import pulp

from reflsn.model.deadline import check_deadline
from reflsn.model.errors import InputError
from reflsn.model.lazy import cached_property
from reflsn.model.numbers import ZERO, Q, quoted
from reflsn.modelling.evaluation import Bounds, Evaluation, Noise, perturbation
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
    plain_bounds,
    unused,
)

IS_PULP_3 = not hasattr(pulp, "LpSolveStats")

# The codes of both versions.
_CLAIMS = {1: "optimal", -1: "infeasible", -2: "unbounded"}
_ends_of = attrgetter("lowBound", "upBound")


class _Terms(NamedTuple):
    """An objective or a constraint as PuLP holds it, with a key for each variable."""

    keys: list[Any]
    coefficients: list[Any]
    constant: Any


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
        self._terms: list[_Terms] = []
        used: dict[Any, Any] = {}
        for part in (objective, *self.constraints):
            check_deadline()
            variables = [] if part is None else list(part.keys())
            keys = list(map(_key, variables))
            used.update(zip(keys, variables))
            self._terms.append(
                _Terms(keys, list(part.values()) if keys else [], getattr(part, "constant", 0))
            )
        if problem.dummyVar is not None:  # PuLP adds this, fixed at 0, to an empty objective.
            used.pop(_key(problem.dummyVar), None)
        self.variables = sorted(used.values(), key=attrgetter("name"))
        # In PuLP 3, `problem.variables()` would change the problem's own list.
        declared = problem._variables if IS_PULP_3 else problem.variables()
        self._unused = ById((_key(v), v) for v in declared if _key(v) not in used)
        self._column_of = ById(zip(map(_key, self.variables), count()))
        self._row_of = ById((_key(c), i) for i, c in enumerate(self.constraints))
        self.column_names = [variable.name for variable in self.variables]
        bounds = list(map(bounds_of, self.variables))
        self.lo, self.hi = [lo for lo, _ in bounds], [hi for _, hi in bounds]
        for variable, (lo, hi) in zip(self.variables, () if relax else bounds):
            if variable.cat != pulp.LpContinuous and (lo is None or lo != hi or lo % 1):
                raise integer_error(variable.name, "set its cat to LpContinuous")
        self.note_large_doubles(end for ends in set(map(_ends_of, self.variables)) for end in ends)
        self.maximize = problem.sense == pulp.LpMaximize
        place = "the objective"
        try:
            self.objective = self._linear(self._terms[0]) + number(self._terms[0].constant)
            for (name, constraint), terms in zip(named, self._terms[1:]):
                check_deadline()
                place = f"constraint {quoted(name)}"
                lo = limit(constraint.getLb(), upper=False)
                hi = limit(constraint.getUb(), upper=True)
                self.rows.append(Row(name, self._linear(terms), lo, hi))
        except InputError as error:
            raise at(place, error) from None

    def __getstate__(self) -> dict[str, Any]:
        """PuLP 4's objects cannot be pickled, and a pickled solution answers by name alone."""
        return vars(self) | dict.fromkeys(("_problem", "_bounds", "variables", "constraints"))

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
            for key, a in zip(terms.keys, terms.coefficients):
                totals[key] = totals.get(key, 0) + dual * a
        costs = self._terms[0]
        return bool(
            sum(totals.get(key, 0) * c for key, c in zip(costs.keys, costs.coefficients)) < 0
        )

    def result_of(self, given: Any) -> LastSolve | None:
        if IS_PULP_3 or not isinstance(given, pulp.LpSolveStats):
            return None
        held = self.last_solve()
        return LastSolve(_CLAIMS.get(given.status), held.values, held.duals)

    def evaluate(self, point: Sequence[float], noise: Noise | None) -> Evaluation:
        """PuLP's meaning of a constraint: its terms plus its constant have the sign `sense`."""
        values = defaultdict(float, zip(self._column_of, point))
        perturbed = perturbation(noise)

        def value(terms: _Terms) -> float:
            products = map(
                mul, map(perturbed, terms.coefficients), map(values.__getitem__, terms.keys)
            )
            try:
                return sum(products, perturbed(terms.constant))
            except OverflowError:  # An integer beyond the doubles.
                return math.nan

        found = Evaluation(value(self._terms[0]), conditions=self._bounds.worst(point))
        for constraint, terms in zip(self.constraints, self._terms[1:]):
            left = value(terms)
            found.excesses.append(-constraint.sense * left if constraint.sense else abs(left))
        return found

    @cached_property
    def _bounds(self) -> Bounds:
        return Bounds(self.variables, map(_ends_of, self.variables))

    def _linear(self, terms: _Terms) -> Value:
        numbers = [terms.constant, *terms.coefficients]
        if max(map(abs, numbers)) >= LARGE_DOUBLE:
            self.note_large_doubles(numbers)
        columns = map(self._column_of.get, terms.keys)
        weights: dict[Any, Q] = dict(zip(columns, map(number, terms.coefficients)))
        weights.pop(None, None)  # The dummy variable.
        return from_weights(weights, ZERO)


def _handle_key(handle: Any) -> tuple[bool, int, str]:
    return isinstance(handle, pulp.LpVariable), handle.id, handle.name


# What identifies a variable or a constraint. PuLP 4 makes a new Python object at each access.
_key: Callable[[Any], Any] = id if IS_PULP_3 else _handle_key


def _named_constraints(problem: Any) -> list[tuple[str, Any]]:
    if not IS_PULP_3:
        return [(constraint.name, constraint) for constraint in problem.constraints()]
    # The names that PuLP 3 makes up are in this mapping alone, whose public form is deprecated.
    return list(problem._constraints.items())


def bounds_of(variable: Any) -> tuple[Q | None, Q | None]:
    try:
        return plain_bounds(variable.lowBound, variable.upBound)
    except InputError as error:
        raise at(f"variable {quoted(variable.name)}", error) from None
