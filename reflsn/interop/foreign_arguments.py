"""Arguments that were written for another solver: which to honour, refuse, warn of or ignore."""

import difflib
import warnings
from collections.abc import Mapping
from functools import cache
from typing import Any

from reflsn.model import arrays
from reflsn.model.deadline import Deadline, TimeLimit
from reflsn.model.display import decimal_text
from reflsn.model.errors import InputError, ReflsnWarning
from reflsn.model.numbers import exact, quoted
from reflsn.model.problem import Problem

_SOLVERS_INFINITY = 10**20
# The warnings below point past the function that raises them and the drop-in call, to the user's.
_USERS_FRAME = 3

# As SciPy and most of qpsolvers' solvers, as SCS, and as Gurobi and COPT spell it.
_TIME_LIMITS = ("time_limit", "time_limit_secs", "TimeLimit")
# The options of all methods of scipy.optimize.linprog, as its documentation lists them.
_SCIPY_OPTIONS = frozenset(
    (
        *("maxiter", "disp", "presolve", "time_limit", "simplex_dual_edge_weight_strategy"),
        *("primal_feasibility_tolerance", "dual_feasibility_tolerance", "ipm_optimality_tolerance"),
        *("mip_rel_gap", "mip_max_nodes", "tol", "autoscale", "rr", "rr_method", "bland"),
        *("maxupdate", "mast", "pivot", "alpha0", "beta", "sparse", "lstsq", "sym_pos"),
        *("cholesky", "pc", "ip", "permc_spec"),
    )
)
_OUR_KEYWORDS = ("dtype", "floats", "repair", "time_limit", "hints")
# In some other interface each of these is part of the problem, so ignoring it would solve another.
_PROBLEM_KEYWORDS = frozenset(
    (
        *("c", "A_ub", "b_ub", "A_eq", "b_eq", "Aeq", "beq", "bounds", "integrality"),
        *("lo", "hi", "row_lo", "row_hi", "maximize", "constraints", "meq", "factorized"),
        *("P", "q", "R", "s", "W", "H", "f", "g", "Q", "C", "l", "u"),
    )
)


def earliest_deadline(time_limit: TimeLimit, options: object) -> Deadline:
    """The first to expire of our own time limit and any among a solver's options."""
    deadline = Deadline.of(time_limit)
    if isinstance(options, Mapping):
        for key in _TIME_LIMITS:
            seconds = options.get(key)
            if seconds is not None and not (
                key == "time_limit_secs" and seconds == 0
            ):  # SCS's none.
                deadline = min(deadline, Deadline(seconds), key=Deadline.remaining)
    return deadline


def require_continuous(integrality: Any) -> None:
    if integrality is None:
        return
    for j, kind in enumerate(arrays.entries(integrality, "integrality")):
        if exact(kind, f"integrality[{j}]"):
            raise InputError(
                f"integrality[{j}] is {kind}, but reflsn has no integer or semi-continuous "
                "variables. Leave integrality out to solve the continuous problem."
            )


def screen_options(options: object) -> None:
    """Warn as SciPy does of an option that it does not know, which may be a misspelt time limit."""
    if isinstance(options, Mapping) and (
        unknown := options.keys() - {*_SCIPY_OPTIONS, *_TIME_LIMITS}
    ):
        message = f"options has {', '.join(sorted(map(quoted, unknown)))}, which linprog ignores."
        warnings.warn(message, _option_warning(), stacklevel=_USERS_FRAME)


@cache
def _option_warning() -> type[Warning]:
    """Of SciPy's category too, so that a filter which was written for SciPy goes on working."""
    from scipy.optimize import OptimizeWarning

    return type("ReflsnWarning", (ReflsnWarning, OptimizeWarning), {})


def screen_keywords(keywords: Mapping[str, Any]) -> None:
    """Any solver's settings pass, but not a part of the problem or a misspelt keyword of ours."""
    for key, value in keywords.items():
        if key in _PROBLEM_KEYWORDS and value is not None and value is not False:
            raise InputError(
                f"{key} would change the problem, and this call has no such argument. "
                "Give the constraints as Gx ≤ h, Ax = b and lb ≤ x ≤ ub."
            )
        if key not in _TIME_LIMITS:
            for ours in difflib.get_close_matches(key, _OUR_KEYWORDS, n=1, cutoff=0.8):
                message = f"the keyword {quoted(key)} is ignored. Did you mean {ours}?"
                warnings.warn(message, ReflsnWarning, stacklevel=_USERS_FRAME)


def warn_of_huge_limits(problem: Problem, names: tuple[str, str, str, str]) -> None:
    """`names` are the arguments with the lower bounds, upper bounds, ceilings and levels."""
    ceilings = sum(limit is None for limit in problem.row_lo)
    sides = (problem.lo, problem.hi, problem.row_hi[:ceilings], problem.row_hi[ceilings:])
    for name, limits in zip(names, sides):
        for k, limit in enumerate(limits):
            if limit and abs(limit) >= _SOLVERS_INFINITY:
                warnings.warn(
                    f"{name}[{k}] holds {decimal_text(limit)}, which is kept as a finite limit. "
                    "Most solvers read 1e20 and more as infinite. For no limit, give inf or None.",
                    ReflsnWarning,
                    stacklevel=_USERS_FRAME,
                )
                return
