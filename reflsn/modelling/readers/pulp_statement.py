"""A `pulp.LpProblem`, read exactly."""

from functools import lru_cache
from itertools import count
from operator import attrgetter
from typing import Any

import pulp

from reflsn.model.errors import InputError
from reflsn.model.numbers import ZERO, Q, quoted
from reflsn.modelling.expressions import Value, column, from_weights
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

STATUSES = {
    "optimal": pulp.LpStatusOptimal,
    "infeasible": pulp.LpStatusInfeasible,
    "unbounded": pulp.LpStatusUnbounded,
}


class PulpStatement(Statement):
    """The columns are the variables of the objective and the constraints, in order of name."""

    how_to_solve = "problem.solve()"

    def __init__(self, problem: Any, *, relax: bool = False) -> None:
        super().__init__(problem.name)
        if (problem.sos1 or problem.sos2) and not relax:
            raise InputError(
                f"problem {quoted(problem.name)} has special ordered sets, and reflsn solves "
                "continuous models. For the relaxation, clear its sos1 and sos2."
            )
        self._problem = problem
        # From PuLP 3.3, the public mapping warns that it is to become a list.
        named = problem._constraints if hasattr(problem, "_constraints") else problem.constraints
        self.constraints = list(named.values())
        objective = problem.objective
        if not isinstance(objective, pulp.LpAffineExpression):
            objective = pulp.LpAffineExpression(objective)
        # `problem.variables()` would change the problem's own list.
        used: dict[int, Any] = {}
        for part in (objective, *self.constraints):
            used.update(zip(map(id, part.keys()), part.keys()))
        used.pop(id(problem.dummyVar), None)
        self.variables = sorted(used.values(), key=attrgetter("name"))
        self._unused = ById((id(v), v) for v in problem._variables if id(v) not in used)
        self._column_of = ById(zip(map(id, self.variables), count()))
        self._row_of = ById(zip(map(id, self.constraints), count()))
        self.column_names = [variable.name for variable in self.variables]
        bounds = list(map(bounds_of, self.variables))
        self.lo, self.hi = [lo for lo, _ in bounds], [hi for _, hi in bounds]
        for variable, (lo, hi) in zip(self.variables, () if relax else bounds):
            if variable.cat != pulp.LpContinuous and (lo is None or lo != hi or lo % 1):
                raise integer_error(variable.name, "set its cat to LpContinuous")
        self.maximize = problem.sense == pulp.LpMaximize
        place = "the objective"
        try:
            self.objective = self._linear(objective) + number(objective.constant)
            for name, constraint in named.items():
                place = f"constraint {quoted(name)}"
                lo = limit(constraint.getLb(), upper=False)
                hi = limit(constraint.getUb(), upper=True)
                self.rows.append(Row(name, self._linear(constraint), lo, hi))
        except InputError as error:
            raise at(place, error) from None

    def find(self, key: Any) -> Found | None:
        if id(key) in self._row_of:
            return Found(self._row_of[id(key)], True)
        if id(key) in self._column_of:
            return Found(column(self._column_of[id(key)]))
        return Found(nearest_zero(*bounds_of(key))) if id(key) in self._unused else None

    def last_solve(self) -> LastSolve:
        claims = {code: word for word, code in STATUSES.items()}
        return LastSolve(
            claims.get(self._problem.status),
            [variable.varValue for variable in self.variables],
            [constraint.pi for constraint in self.constraints],
        )

    def _linear(self, part: Any) -> Value:
        columns = map(self._column_of.get, map(id, part.keys()))
        weights: dict[Any, Q] = dict(zip(columns, map(number, part.values())))
        weights.pop(None, None)  # PuLP's dummy variable, which is fixed at zero.
        return from_weights(weights, ZERO)


def bounds_of(variable: Any) -> tuple[Q | None, Q | None]:
    try:
        return _limits(variable.lowBound, variable.upBound)
    except InputError as error:
        raise at(f"variable {quoted(variable.name)}", error) from None


@lru_cache(maxsize=256, typed=True)  # Most variables share their bounds.
def _limits(lo: Any, hi: Any) -> tuple[Q | None, Q | None]:
    return limit(lo, upper=False), limit(hi, upper=True)
