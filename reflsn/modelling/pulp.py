"""reflsn as a PuLP solver."""

# ruff: noqa: E402
from typing import Any

from reflsn.model.errors import import_extra

import_extra("pulp", "pulp")

import pulp

from reflsn.model.numbers import to_float
from reflsn.modelling.readers.pulp_statement import STATUSES, PulpStatement, bounds_of
from reflsn.modelling.solving import solve_in_floats
from reflsn.modelling.statement import nearest_zero

__all__ = ["Solver"]


class Solver(pulp.LpSolver):  # type: ignore[misc]
    """reflsn as a PuLP solver: `problem.solve(Solver())`.

    It fills in each `varValue`, `dj`, `pi` and `slack`. With `mip=False` it solves the relaxation
    of an integer model. `options` are those of `reflsn.solve`: `repair`, `hints` and
    `least_norm_dual`.
    """

    name = "reflsn"

    def __init__(
        self, mip: bool = True, msg: bool = False, timeLimit: float | None = None, **options: Any
    ) -> None:
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, **options)

    def available(self) -> bool:
        return True

    def copy(self) -> "Solver":
        return Solver(self.mip, self.msg, self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: Any) -> int:
        statement = PulpStatement(lp, relax=not self.mip)
        answer = solve_in_floats(statement, {"time_limit": self.timeLimit, **self.optionsDict})
        if self.msg:
            print(f"reflsn: {answer.summary}")
        solved = answer.status == "optimal"
        for variable in lp.variables():
            variable.varValue = to_float(nearest_zero(*bounds_of(variable))) if solved else None
            variable.dj = 0.0 if solved else None
        for variable, value, cost in zip(
            statement.variables, answer.values, answer.reduced_costs or ()
        ):
            variable.varValue, variable.dj = value, cost
        for constraint in statement.constraints:
            constraint.pi = constraint.slack = None
        for constraint, row, dual in zip(statement.constraints, statement.rows, answer.duals or ()):
            side = row.hi if row.lo is None else row.lo
            constraint.pi, constraint.slack = dual, answer.value_of(side - row.body)
        status: int = STATUSES.get(answer.status, pulp.LpStatusNotSolved)
        lp.assignStatus(
            status, pulp.LpSolutionNoSolutionFound if answer.status == "limit" else None
        )
        return status
