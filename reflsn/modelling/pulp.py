"""reflsn as a PuLP solver."""

# ruff: noqa: E402
from functools import partial
from typing import Any

from reflsn.model.errors import InputError, import_extra
from reflsn.modelling.timed import read_and_solve

import_extra("pulp", "pulp")

import pulp

from reflsn.model.numbers import quoted, to_float
from reflsn.modelling.readers.pulp_statement import IS_PULP_3, PulpStatement, bounds_of
from reflsn.modelling.solving import FloatAnswer
from reflsn.modelling.statement import nearest_zero

__all__ = ["Solver"]

_STATUSES = {"optimal": "Optimal", "infeasible": "Infeasible", "unbounded": "Unbounded"}


class Solver(pulp.LpSolver):  # type: ignore[misc]
    """reflsn as a PuLP solver: `problem.solve(Solver())`.

    It fills in each `varValue`, `dj`, `pi` and `slack`. With `mip=False` it solves the relaxation
    of an integer model. `options` are those of `reflsn.solve`: `repair`, `hints`, `enclose`,
    `digits` and `least_norm_dual`.
    """

    name = "reflsn"

    def __init__(
        self, mip: bool = True, msg: bool = False, timeLimit: float | None = None, **options: Any
    ) -> None:
        if unread := options.pop("options", None):
            raise InputError(f"options is {quoted(unread)}. Give reflsn's options as keywords.")
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, **options)

    def available(self) -> bool:
        return True

    def copy(self) -> "Solver":
        return Solver(self.mip, self.msg, self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: Any) -> Any:
        """Return what PuLP's own solvers do: a status, or from PuLP 4 on, an `LpSolveStats`."""
        started = None if IS_PULP_3 else pulp.apis.core.clocks()
        read = partial(PulpStatement, lp, relax=not self.mip)
        options = {"time_limit": self.timeLimit, **self.optionsDict}
        statement, answer = read_and_solve(read, options, "to Solver(), as keywords")
        if self.msg:
            print(f"reflsn: {answer.summary}")
        _fill_in(lp, statement, answer)
        if not IS_PULP_3:
            status = pulp.LpSolveStatus[_STATUSES.get(answer.status, "TimeLimit")]
            return self.buildStats(lp, status, answer.status == "optimal", start=started)
        status = getattr(pulp, f"LpStatus{_STATUSES.get(answer.status, 'NotSolved')}")
        lp.assignStatus(
            status, pulp.LpSolutionNoSolutionFound if answer.status == "limit" else None
        )
        return status


def _fill_in(lp: Any, statement: PulpStatement | None, answer: FloatAnswer) -> None:
    solved = answer.status == "optimal"
    for variable in lp.variables():
        variable.varValue = to_float(nearest_zero(*bounds_of(variable))) if solved else None
        variable.dj = 0.0 if solved else None
    if statement is None:
        return
    for variable, value, cost in zip(
        statement.variables, answer.values, answer.reduced_costs or ()
    ):
        variable.varValue, variable.dj = value, cost
    for constraint in statement.constraints:
        constraint.pi = constraint.slack = None
    if solved:
        for constraint, row, dual in zip(statement.constraints, statement.rows, answer.duals or ()):
            side = row.hi if row.lo is None else row.lo
            constraint.pi = dual
            constraint.slack = None if side is None else answer.value_of(side - row.body)
