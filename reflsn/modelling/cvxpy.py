"""reflsn as a CVXPY solver."""

# ruff: noqa: E402
import time
from contextvars import ContextVar
from functools import partial
from typing import Any

from reflsn.model.errors import InputError, import_extra
from reflsn.modelling.timed import read_and_solve

import_extra("cvxpy", "cvxpy")

import cvxpy as cp
import numpy as np
from cvxpy.reductions.solution import Solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from scipy import sparse

from reflsn.model.deadline import Deadline
from reflsn.modelling.conversion import entrywise
from reflsn.modelling.cvxpy_duals import CONES, save_duals
from reflsn.modelling.readers.cvxpy_statement import CvxpyStatement

__all__ = ["Solver"]

# The problem for which CVXPY is building a chain of reductions, in this thread.
_stated: ContextVar[Any] = ContextVar("stated", default=None)


class Solver(ConicSolver):  # type: ignore[misc]
    """reflsn as a CVXPY solver: `problem.solve(solver=Solver())`.

    The options `time_limit`, `repair`, `hints`, `enclose`, `digits` and `least_norm_dual` go to
    `problem.solve`. The values are the floats nearest to those of `reflsn.solve(problem)`.

    CVXPY hands a solver rounded matrices, in which the user's variables are mixed with its own.
    This one sets them aside. It cuts CVXPY's chain of reductions down to itself, and reads the
    problem as the user stated it. CVXPY has no public way to do either.

    A solver keeps no state, so threads may share one.
    """

    SUPPORTED_CONSTRAINTS = (*ConicSolver.SUPPORTED_CONSTRAINTS, *CONES)
    MIP_CAPABLE = True  # So that reflsn refuses an integer variable itself, and names it.

    def name(self) -> str:
        return "REFLSN"

    def import_solver(self) -> None:
        return None

    def cite(self, data: Any) -> str:
        return ""

    def supports_quad_obj(self) -> bool:
        return True

    def can_solve(self, problem_form: Any) -> bool:
        """CVXPY asks this just before it builds a chain, and shows the problem nowhere else."""
        if problem_form._gp:
            raise InputError("reflsn does not take gp=True. State the program in logarithms.")
        _stated.set(problem_form._problem)
        return True

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        if not isinstance(problem, cp.Problem):
            problem = _stated.get()
            _stated.set(None)
            problem._cache.solving_chain.reductions = [self]
        return {"problem": problem}, {}

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> Any:
        problem, started = data["problem"], time.monotonic()
        # CVXPY reads this option itself, and then passes it on.
        options = {key: option for key, option in solver_opts.items() if key != "use_quad_obj"}
        options["time_limit"] = Deadline.of(options.get("time_limit"))
        read = partial(CvxpyStatement, problem)
        statement, answer = read_and_solve(read, options, "to problem.solve")
        if verbose:
            print(f"reflsn: {answer.summary}")
        if statement is None or answer.status == "limit":
            raise cp.SolverError("reflsn reached its time limit, and claims nothing.")
        duals = save_duals(problem, statement, answer, options)
        stats = {cp.settings.SOLVE_TIME: time.monotonic() - started}
        if answer.status != "optimal":
            is_high = (answer.status == "infeasible") != statement.maximize
            return Solution(answer.status, np.inf if is_high else -np.inf, {}, duals, stats)
        values = {}
        for variable in problem.variables():
            found = statement.find(variable)
            assert found is not None
            value = np.asarray(entrywise(answer.value_of, found.entries), dtype=float)
            values[variable.id] = sparse.dia_array(value) if variable.is_diag() else value
        return Solution(cp.OPTIMAL, answer.objective, values, duals, stats)

    def invert(self, solution: Any, inverse_data: Any) -> Any:
        return solution
