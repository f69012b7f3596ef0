"""The built-in adapters: what each solver takes, whether it is here, and how to call it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module, metadata, util
from typing import Any, Literal

from reflsn.linalg.ldl import analyse
from reflsn.model.errors import InputError, MissingExtraError
from reflsn.model.numbers import quoted
from reflsn.model.problem import Problem
from reflsn.testing.answer import Answer, Call
from reflsn.testing.solvers.child import Child
from reflsn.testing.standalone.calls import call_highs, call_qpsolvers, call_scipy, call_sympy
from reflsn.testing.standalone.forms import Reply

Kind = Literal["lp", "definite", "singular"]
KINDS: tuple[Kind, ...] = ("lp", "definite", "singular")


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
        return self.kinds == KINDS or kind_of(problem) in self.kinds

    def solve(
        self,
        problem: Problem,
        *,
        tolerance: float | None = None,
        options: Mapping[str, Any] | None = None,
        timeout: float | None = None,
    ) -> Answer:
        """The solver's answer to `problem`, rounded to doubles unless the solver is exact.

        With a `timeout` in seconds it runs in a child process, and a hang or a crash of native code
        is an answer too. `options` are the solver's own.
        """
        call = call_for(self, tolerance, options)
        if not self.can_solve(problem):
            return Answer("unsupported", detail=f"{self.name} takes {', '.join(self.kinds)} only")
        if timeout is None:
            return call.answer(problem)
        with child_for(self) as child:
            return child.answer(call, problem, timeout)


def require_installed(chosen: Adapter) -> None:
    if not chosen.installed:
        needed = " ".join(chosen._packages)
        raise MissingExtraError(f"{chosen.name} is not installed. Run: pip install {needed}")


def child_for(chosen: Adapter) -> Child:
    """A process that loads the solver once, and then answers many calls."""
    return Child(partial(_preload, chosen._module))


def call_for(
    chosen: Adapter, tolerance: float | None, options: Mapping[str, Any] | None = None
) -> Call:
    require_installed(chosen)
    tolerances: dict[str, Any] = {}
    if tolerance is not None:
        if not chosen.tolerance_options:
            raise InputError(f"{chosen.name} has no tolerance to set.")
        tolerances = dict.fromkeys(chosen.tolerance_options, float(tolerance))
    keywords = dict(chosen._keywords)
    keywords["options"] = {**keywords.get("options", {}), **tolerances, **(options or {})}
    return Call(chosen._function, keywords, exact=chosen._function is call_sympy)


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
    "cvxopt": (("definite",), 1e-6, _ECOS),
    "daqp": (("definite",), 1e-6, ("primal_tol",)),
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
