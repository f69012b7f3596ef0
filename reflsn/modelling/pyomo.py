"""reflsn as a Pyomo solver. Importing this module makes `SolverFactory("reflsn")` work."""

# ruff: noqa: E402
import time
from typing import Any, Self

from reflsn.model.errors import InputError, import_extra

import_extra("pyomo.environ", "pyomo")

import pyomo.environ as pyo
from pyomo import opt
from pyomo.common.collections import Bunch
from pyomo.core.base.PyomoModel import ModelSolutions
from pyomo.core.expr.symbol_map import SymbolMap

from reflsn import __version__
from reflsn.modelling.readers.pyomo_statement import PyomoStatement
from reflsn.modelling.solving import FloatAnswer, solve_in_floats

__all__ = ["Solver"]

_OUTCOMES = {
    "optimal": (opt.SolverStatus.ok, opt.TerminationCondition.optimal),
    "infeasible": (opt.SolverStatus.warning, opt.TerminationCondition.infeasible),
    "unbounded": (opt.SolverStatus.warning, opt.TerminationCondition.unbounded),
    "limit": (opt.SolverStatus.aborted, opt.TerminationCondition.maxTimeLimit),
}
# Every solver of Pyomo's takes these. They concern files, logs and starting points.
_WITHOUT_EFFECT = {"keepfiles", "logfile", "report_timing", "symbolic_solver_labels", "warmstart"}


@pyo.SolverFactory.register("reflsn", doc="The exact optimum of least 2-norm")
class Solver:
    """reflsn as a Pyomo solver.

    Its `options` are `time_limit`, `repair`, `hints`, `digits` and `least_norm_dual`.
    It fills in the variables, and any `dual` and `rc` suffix that the model imports.
    """

    name = "reflsn"

    def __init__(self, options: Any = None, solver_io: str | None = None) -> None:
        self.options = Bunch(**dict(options or {}))

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        return False

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in __version__.split(".") if part.isdigit())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        return None

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        load_solutions: bool = True,
        timelimit: float | None = None,
        options: Any = None,
        **others: Any,
    ) -> Any:
        """Return Pyomo's `SolverResults`. Only an optimum is loaded into the model."""
        if unknown := sorted(others.keys() - _WITHOUT_EFFECT):
            raise InputError(f"solve has no argument {unknown[0]}. Give reflsn's own in options.")
        started, statement = time.monotonic(), PyomoStatement(model)
        settings = {"time_limit": timelimit, **self.options, **dict(options or {})}
        answer = solve_in_floats(statement, settings)
        results = opt.SolverResults()
        results.problem.name = model.name
        results.problem.sense = pyo.maximize if statement.maximize else pyo.minimize
        results.problem.number_of_variables = len(statement.variables)
        results.problem.number_of_constraints = len(statement.constraints)
        results.solver.name = self.name
        results.solver.status, results.solver.termination_condition = _OUTCOMES[answer.status]
        results.solver.wallclock_time = time.monotonic() - started
        if tee:
            print(f"reflsn: {answer.summary}")
        if answer.status == "optimal":
            _add_solution(results, statement, answer)
            if load_solutions:
                solutions = getattr(model, "solutions", None)
                (ModelSolutions(model) if solutions is None else solutions).load_from(results)
                results.solution.clear()
        return results


def _add_solution(results: Any, statement: PyomoStatement, answer: FloatAnswer) -> None:
    results.problem.lower_bound = results.problem.upper_bound = answer.objective
    solution, symbols = results.solution.add(), SymbolMap()
    solution.status = opt.SolutionStatus.optimal
    for j, variable in enumerate(statement.variables):
        symbols.addSymbol(variable, f"x{j}")
        solution.variable[f"x{j}"] = {"Value": answer.values[j]}
        if answer.reduced_costs is not None:
            solution.variable[f"x{j}"]["Rc"] = answer.reduced_costs[j]
    for i, (constraint, dual) in enumerate(zip(statement.constraints, answer.duals or ())):
        symbols.addSymbol(constraint, f"c{i}")
        solution.constraint[f"c{i}"] = {"Dual": dual}
    for objective in statement.objectives:
        symbols.addSymbol(objective, "objective")
        solution.objective["objective"] = {"Value": answer.objective}
    results._smap = symbols
