"""reflsn as a Pyomo solver. Importing this module makes `SolverFactory("reflsn")` work."""

# ruff: noqa: E402
import math
import shlex
import time
from collections.abc import Iterable
from typing import Any, Self

from reflsn.model.errors import InputError, import_extra
from reflsn.modelling.timed import read_and_solve

import_extra("pyomo.environ", "pyomo")

import pyomo.environ as pyo
from pyomo import opt
from pyomo.common.collections import Bunch
from pyomo.core.base.PyomoModel import ModelSolutions
from pyomo.core.expr.symbol_map import SymbolMap

from reflsn import __version__
from reflsn.formats.output import write_whole
from reflsn.model.numbers import quoted
from reflsn.modelling.readers.pyomo_statement import PyomoStatement
from reflsn.modelling.solving import FloatAnswer
from reflsn.modelling.statement import Row
from reflsn.modelling.warning import warn_user

__all__ = ["Solver"]

_OUTCOMES = {
    "optimal": (opt.SolverStatus.ok, opt.TerminationCondition.optimal),
    "infeasible": (opt.SolverStatus.warning, opt.TerminationCondition.infeasible),
    "unbounded": (opt.SolverStatus.warning, opt.TerminationCondition.unbounded),
    "limit": (opt.SolverStatus.aborted, opt.TerminationCondition.maxTimeLimit),
}
# Every solver of Pyomo's takes these. They concern temporary files, timings and starting points,
# of which reflsn has none.
_WITHOUT_EFFECT = {"keepfiles", "report_timing", "symbolic_solver_labels", "warmstart"}
_SUFFIXES = ("dual", "rc", "slack")
_TRUTH = {"true": True, "false": False}


@pyo.SolverFactory.register("reflsn", doc="The exact optimum of least 2-norm")
class Solver:
    """reflsn as a Pyomo solver.

    Its `options` are `time_limit`, `repair`, `hints`, `enclose`, `digits` and `least_norm_dual`.
    It fills in the variables, and any `dual`, `rc` and `slack` suffix that the model imports or
    that `suffixes=` names.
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
        options_string: str = "",
        suffixes: Iterable[str] = (),
        logfile: Any = None,
        **others: Any,
    ) -> Any:
        """Return Pyomo's `SolverResults`. Only an optimum is loaded into the model."""
        if unknown := sorted(others.keys() - _WITHOUT_EFFECT):
            raise InputError(f"solve has no argument {unknown[0]}. Give reflsn's own in options.")
        started, wanted = time.monotonic(), set()

        def read() -> PyomoStatement:
            wanted.update(_wanted_suffixes(statement := PyomoStatement(model), suffixes))
            return statement

        settings = {
            "time_limit": timelimit,
            **self.options,
            **dict(options or {}),
            **_parsed(options_string),
        }
        statement, answer = read_and_solve(read, settings, "in the dict `options` of solve")
        results = opt.SolverResults()
        results.problem.name = model.name
        if statement:
            results.problem.sense = pyo.maximize if statement.maximize else pyo.minimize
            results.problem.number_of_variables = len(statement.variables)
            results.problem.number_of_constraints = len(statement.constraints)
        results.solver.name = self.name
        results.solver.status, results.solver.termination_condition = _OUTCOMES[answer.status]
        results.solver.wallclock_time = time.monotonic() - started
        results.solver.message = answer.summary
        if tee:
            print(f"reflsn: {answer.summary}")
        if logfile is not None:
            write_whole(logfile, f"reflsn: {answer.summary}\n")
        if statement and answer.status == "optimal":
            _add_solution(results, statement, answer, wanted)
            if load_solutions:
                _load(results, model, statement)
        return results


def _parsed(options_string: str) -> dict[str, Any]:
    """Options as in "time_limit=60 hints=False". A decimal stays text, which is read exactly."""
    try:
        words = shlex.split(options_string)
        words = words[0].split() if len(words) == 1 else words  # The whole may be in quotes.
    except ValueError as error:
        raise InputError(f"options_string cannot be read: {error}.") from None
    options: dict[str, Any] = {}
    for word in words:
        name, _, text = word.partition("=")
        if not text:
            raise InputError(f"options_string has {quoted(word)}. Give each as option=value.")
        options[name] = int(text) if text.isdecimal() else _TRUTH.get(text.lower(), text)
    return options


def _wanted_suffixes(statement: PyomoStatement, named: Iterable[str]) -> set[str]:
    named = [named] if isinstance(named, str) else list(named)
    for name in named:
        if name not in (*_SUFFIXES, ".*"):
            raise InputError(f"reflsn has no suffix {quoted(name)}. It has {', '.join(_SUFFIXES)}.")
    imported = {s.local_name for s in statement.members(pyo.Suffix) if s.import_enabled()}
    if unknown := sorted(imported.difference(_SUFFIXES)):
        warn_user(
            f"reflsn leaves the suffix {quoted(unknown[0])} empty. It has {', '.join(_SUFFIXES)}."
        )
    return {"dual", "rc", *imported, *(_SUFFIXES if ".*" in named else named)}


def _load(results: Any, model: Any, statement: PyomoStatement) -> None:
    if statement.is_kernel:
        model.load_solution(results.solution(0))
    else:
        solutions = getattr(model, "solutions", None)
        (ModelSolutions(model) if solutions is None else solutions).load_from(results)
    results.solution.clear()


def _slack(row: Row, answer: FloatAnswer) -> float:
    """The limit less the body, as in Pyomo's interface to Gurobi. Of a range, the larger."""
    slacks = (answer.value_of(end - row.body) for end in (row.lo, row.hi) if end is not None)
    return max(slacks, key=abs, default=math.inf)


def _add_solution(
    results: Any, statement: PyomoStatement, answer: FloatAnswer, wanted: set[str]
) -> None:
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
        if "slack" in wanted:
            solution.constraint[f"c{i}"]["Slack"] = _slack(statement.rows[i], answer)
    for objective in statement.objectives:
        symbols.addSymbol(objective, "objective")
        solution.objective["objective"] = {"Value": answer.objective}
    # Each of Pyomo's two kinds of model looks for the symbols in a place of its own.
    if statement.is_kernel:
        solution.symbol_map = symbols
    else:
        results._smap = symbols
