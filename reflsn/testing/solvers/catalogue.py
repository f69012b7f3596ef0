"""The built-in adapters: what each solver takes, whether it is here, and how to call it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module, metadata, util
from typing import Any

from reflsn.grading.answer import Answer
from reflsn.linalg.definiteness.ldl import analyse
from reflsn.linalg.rank import nonsingular_part
from reflsn.model.deadline import NEVER
from reflsn.model.errors import InputError, MissingExtraError
from reflsn.model.numbers import exact, quoted, to_float
from reflsn.model.problem import Problem
from reflsn.model.sparse import Row, restricted
from reflsn.strategies.families.builder import KINDS, Kind
from reflsn.testing.answer import Call
from reflsn.testing.solvers.child import Child
from reflsn.testing.solvers.options import require_accepted
from reflsn.testing.standalone.calls import call_highs, call_qpsolvers, call_scipy, call_sympy
from reflsn.testing.standalone.forms import Reply


def kind_of(problem: Problem) -> Kind:
    """Whether P is zero, definite or neither."""
    if problem.is_lp:
        return "lp"
    return "definite" if analyse(problem.minimizing().hessian).definite else "singular"


@dataclass(frozen=True)
class Adapter:
    """One outside solver. Get one from `adapter` or `adapters`.

    `kinds` are the problems that it takes. `default_tolerance` is the solver's own, or None if it
    has none to set, and `tolerance_options` are the options of its own that a tolerance sets.
    """

    name: str
    kinds: tuple[Kind, ...]
    default_tolerance: float | None
    tolerance_options: tuple[str, ...]
    _packages: tuple[str, ...] = field(repr=False)
    _module: str = field(repr=False)
    _function: Callable[..., Reply] = field(repr=False)
    _keywords: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)

    @property
    def installed(self) -> bool:
        return all(map(_version, self._packages))

    @property
    def version(self) -> str | None:
        """The version of the solver's package, or None if it is not installed."""
        return _version(self._packages[-1]) if self.installed else None

    def can_solve(self, problem: Problem) -> bool:
        """Whether the problem is of a kind that the solver takes, and meets its preconditions."""
        return obstacle(self, problem) is None

    def solve(
        self,
        problem: Problem,
        *,
        tol: float | None = None,
        options: Mapping[str, Any] | None = None,
        timeout: float | None = None,
        tolerance: float | None = None,
    ) -> Answer:
        """The solver's answer to `problem`, rounded to doubles unless the solver is exact.

        With a `timeout` in seconds it runs in a child process, and a hang or a crash of native code
        is an answer too. `options` are the solver's own. An option or a tolerance that the solver
        refuses or would ignore raises InputError. `tolerance` is another name for `tol`.
        """
        if tol is not None and tolerance is not None:
            raise InputError("tolerance is another name for tol. Give one of them.")
        tolerance = tol if tolerance is None else tolerance
        with child_for(self) as child:  # It starts on first use, so only with a timeout.
            call = checked_call(self, tolerance, options, None if timeout is None else child)
            if reason := obstacle(self, problem):
                return Answer("unsupported", detail=reason)
            return call.answer(problem) if timeout is None else child.answer(call, problem, timeout)


def obstacle(chosen: Adapter, problem: Problem) -> str | None:
    """Why the solver's documentation rules this problem out, if it does."""
    if chosen.kinds != KINDS and kind_of(problem) not in chosen.kinds:
        return f"{chosen.name} takes {', '.join(chosen.kinds)} only"
    if chosen.name == "qpsolvers-cvxopt" and not _has_full_ranks(problem):
        return "CVXOPT needs independent equality rows, and [P; A; G] of full column rank"
    return None


def _has_full_ranks(problem: Problem) -> bool:
    def rank(rows: list[Row]) -> int:
        return len(nonsingular_part(rows, problem.n, NEVER)[0])

    limited = [
        (row, lo == hi)
        for row, lo, hi in zip(problem.rows, problem.row_lo, problem.row_hi)
        if lo is not None or hi is not None
    ]
    equalities = [row for row, is_equality in limited if is_equality]
    # A bound is a row of G that makes its own column independent of the others.
    free = [j for j in range(problem.n) if problem.lo[j] is None and problem.hi[j] is None]
    stacked = restricted([*problem.hessian, *(row for row, _ in limited)], free)
    return rank(equalities) == len(equalities) and rank(stacked) == len(free)


def require_installed(chosen: Adapter) -> None:
    if not chosen.installed:
        needed = " ".join(chosen._packages)
        raise MissingExtraError(f"{chosen.name} is not installed. Run: pip install {needed}")


def child_for(chosen: Adapter) -> Child:
    """A process that loads the solver once, and then answers many calls."""
    return Child(partial(_preload, chosen._module))


def checked_call(
    chosen: Adapter, tolerance: float | None, options: Mapping[str, Any] | None, child: Child | None
) -> Call:
    """The call with these settings. They are tried first, in `child` or else in this process."""
    require_installed(chosen)
    tolerances: dict[str, Any] = {}
    if tolerance is not None:
        if not chosen.tolerance_options:
            raise InputError(f"{chosen.name} has no tolerance to set.")
        size = to_float(exact(tolerance, "tol"))
        if not 0 < size < math.inf:
            raise InputError(f"tol is {quoted(tolerance)}. Give a positive number.")
        tolerances = dict.fromkeys(chosen.tolerance_options, size)
    keywords, asked = dict(chosen._keywords), {**tolerances, **(options or {})}
    keywords["options"] = {**keywords.get("options", {}), **asked}
    call = Call(chosen._function, keywords, exact=chosen._function is call_sympy)
    if asked:
        require_accepted(chosen.name, call, takes_lp="lp" in chosen.kinds, child=child)
    return call


_FEASIBILITY = ("primal_feasibility_tolerance", "dual_feasibility_tolerance")
_INTERIOR = (*_FEASIBILITY, "ipm_optimality_tolerance")
_EPS = ("eps_abs", "eps_rel")
_ECOS = ("abstol", "reltol", "feastol")
_Row = tuple[tuple[Kind, ...], float | None, tuple[str, ...]]

_SCIPY: dict[str, _Row] = {
    "highs": (("lp",), 1e-7, _INTERIOR),
    "highs-ds": (("lp",), 1e-7, _FEASIBILITY),
    "highs-ipm": (("lp",), 1e-7, _INTERIOR),
    "interior-point": (("lp",), 1e-8, ("tol",)),
    "revised simplex": (("lp",), 1e-12, ("tol",)),
    "simplex": (("lp",), 1e-9, ("tol",)),
}
_QPSOLVERS: dict[str, _Row] = {
    "clarabel": (KINDS, 1e-8, ("tol_feas", "tol_gap_abs", "tol_gap_rel")),
    "cvxopt": (KINDS, 1e-6, _ECOS),
    "daqp": (KINDS, 1e-6, ("primal_tol",)),
    "ecos": (("definite",), 1e-8, _ECOS),
    "highs": (KINDS, 1e-7, _FEASIBILITY),
    "osqp": (KINDS, 1e-3, _EPS),
    "piqp": (KINDS, 1e-8, (*_EPS, "eps_duality_gap_abs", "eps_duality_gap_rel")),
    "proxqp": (KINDS, 1e-5, ("eps_abs",)),
    "qpalm": (KINDS, 1e-4, _EPS),
    "quadprog": (("definite",), None, ()),
    "scs": (KINDS, 1e-4, _EPS),
}
_PACKAGE_OF = {"highs": "highspy", "proxqp": "proxsuite"}


def adapters() -> list[Adapter]:
    """Every built-in adapter, installed or not, and one for each other solver of qpsolvers."""
    offered = import_module("qpsolvers").available_solvers if util.find_spec("qpsolvers") else []
    others = sorted(set(offered) - set(_QPSOLVERS))
    return _listed() + [_through_qpsolvers(name, (("definite",), None, ())) for name in others]


def adapter(name: str) -> Adapter:
    """The adapter of this name. `scipy` is `scipy-highs`, and `osqp` is `qpsolvers-osqp`."""
    if found := find_adapter(name, _listed()) or find_adapter(name, adapters()):
        return found
    here = ", ".join(each.name for each in adapters() if each.installed)
    raise InputError(f"{quoted(name)} is not a built-in solver. These are installed: {here}.")


def find_adapter(name: str, among: list[Adapter] | None = None) -> Adapter | None:
    by_name = {each.name: each for each in among or _listed()}
    plain = name.lower().replace(":", "-").replace(" ", "-")
    spellings = (plain, f"qpsolvers-{plain}", f"scipy-{plain}", f"{plain}-highs")
    return next((by_name[spelling] for spelling in spellings if spelling in by_name), None)


def _listed() -> list[Adapter]:
    highs = ("highspy",), "highspy", call_highs
    scipy = ("scipy",), "scipy.optimize", call_scipy
    return [
        Adapter("highs", KINDS, 1e-7, _FEASIBILITY, *highs),
        Adapter("highs-ipm", ("lp",), 1e-7, _INTERIOR, *highs, {"options": {"solver": "ipm"}}),
        *(
            Adapter(f"scipy-{method.replace(' ', '-')}", *row, *scipy, {"method": method})
            for method, row in _SCIPY.items()
        ),
        Adapter("sympy", ("lp",), None, (), ("sympy",), "sympy.solvers.simplex", call_sympy),
        *(_through_qpsolvers(name, row) for name, row in _QPSOLVERS.items()),
    ]


def _through_qpsolvers(name: str, row: _Row) -> Adapter:
    package = _PACKAGE_OF.get(name, name)
    packages = ("qpsolvers", package) if name in _QPSOLVERS or _version(package) else ("qpsolvers",)
    keywords = {"solver": name}
    return Adapter(f"qpsolvers-{name}", *row, packages, "qpsolvers", call_qpsolvers, keywords)


def _version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def _preload(module: str) -> None:
    import_module(module)
    if module == "highspy":
        import_module("scipy.sparse")
