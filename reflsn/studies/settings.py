"""What a study varies. With the models, these decide every result."""

import copy
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import InitVar, dataclass, fields
from fractions import Fraction
from typing import Any

from reflsn.model.display import exact_text
from reflsn.model.errors import InputError
from reflsn.model.numbers import quoted, to_fraction
from reflsn.model.options import between, one_of, whole_number
from reflsn.schemes import Linear
from reflsn.schemes.arithmetic import MAX_BITS
from reflsn.schemes.inner.target import NAMES as INNER_SOLVERS
from reflsn.testing import Adapter, adapter, adapters
from reflsn.testing.solvers.catalogue import find_adapter, require_installed

PARTS = ("precision", "convergence", "tightness", "solvers")
RATIONAL = "rational"
ALL = "all"
MOST_SEED = 2**63


@dataclass(frozen=True, kw_only=True, repr=False)
class Settings:
    """The parameters of a study. The first of `inner`, `omega`, `mu` and `nu` are the baseline.

    >>> Settings(mu=["0.5", "1/2", 0.25]).mu
    (Fraction(1, 2), Fraction(1, 4))
    """

    parts: Sequence[str] = PARTS
    """Any of "solvers", "precision", "convergence" and "tightness"."""
    bits: Sequence[int | str] = (11, 24, 53, 113, 256, RATIONAL)
    """The fixed precisions to compare. "rational" has as many bits as it needs."""
    inner: Sequence[str] = INNER_SOLVERS
    """What solves each step's program: "sor" or "newton"."""
    omega: Sequence[Any] = ("3/2", "1", "9/5")
    """SOR's relaxation factors."""
    mu: Sequence[Any] = ("1/4", "1/10", "1/2")
    """The factors by which ε falls in a step."""
    nu: Sequence[Any] = ("1/4", "1/10", "2/5")
    """The factors by which the residual must fall in a step. The theorem needs ν < √μ."""
    epsilon0: Any = 1
    """The first ε."""
    steps: int | None = None
    """Of each run. By default, enough for the highest precision to stall, or to see a rate."""
    max_sweeps: int = 15_000
    """The budget of a run with SOR."""
    max_newton_steps: int = 2_000
    """The budget of a run with Newton's method."""
    solvers: Sequence[Any] | None = None
    """Whatever `hunt` takes: a built-in solver or its name, a function, "FILE.py:FUNCTION",
    "module:function" or a command. "all", the default, is each built-in one that is installed."""
    tolerances: Sequence[Any] = ("1e-4", "1e-6", "1e-8", "1e-10")
    """What each solver's own tolerances are set to, where they can be, after a run without."""
    tol: InitVar[Any] = None
    """One tolerance or several, which take the place of `tolerances`."""
    seed: int = 0
    """Picks the direction from which points near x̄."""
    enclose: bool = False
    """Grade against an enclosure, where there is one. The study then has the part "solvers"."""

    def __post_init__(self, tol: Any) -> None:
        parts = _each(self.parts, "parts", _word(PARTS))
        one_of(self.enclose, "enclose", (True, False))
        if self.enclose and self.parts is not PARTS and parts != ("solvers",):
            raise InputError("with `enclose=True`, the one part is solvers. The others need x̄.")
        parts = ("solvers",) if self.enclose else parts
        tolerances = _each(self.tolerances if tol is None else tol, "tol", _below(1))
        vars(self).update(
            parts=tuple(sorted(parts, key=PARTS.index)),
            bits=tuple(sorted(_each(self.bits, "bits", _precision), key=_width)),
            inner=_each(self.inner, "inner", _word(INNER_SOLVERS)),
            omega=_each(self.omega, "omega", _below(2)),
            mu=_each(self.mu, "mu", _below(1)),
            nu=_each(self.nu, "nu", _below(1)),
            epsilon0=to_fraction(between(self.epsilon0, "epsilon0", 0)),
            steps=None if self.steps is None else whole_number(self.steps, "steps", 1),
            max_sweeps=whole_number(self.max_sweeps, "max_sweeps", 1),
            max_newton_steps=whole_number(self.max_newton_steps, "max_newton_steps", 1),
            solvers=_solvers(self.solvers) if "solvers" in parts else None,
            tolerances=tuple(sorted(tolerances, reverse=True)),
            seed=whole_number(self.seed, "seed", 0, MOST_SEED),
        )
        Linear(mu=self.mu[0], nu=self.nu[0])  # The baseline must meet (3.17).

    def __repr__(self) -> str:
        shown = (f"{name}={value!r}" for name, value in settings_document(self).items())
        return f"Settings({', '.join(shown)})"


def settings_document(settings: Settings) -> dict[str, Any]:
    def plain(value: Any) -> Any:
        if isinstance(value, tuple):
            return list(map(plain, value))
        if callable(value):
            return solver_name(value)
        return exact_text(value) if isinstance(value, Fraction) else value

    document = {field.name: plain(getattr(settings, field.name)) for field in fields(settings)}
    if not settings.enclose:  # Studies that were saved before it existed keep their identity.
        del document["enclose"]
    return document


def _each(values: Any, name: str, check: Callable[[Any, str], Any]) -> tuple[Any, ...]:
    """The checked values without repeats. One value alone is a list of one."""
    listed = values if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    checked = tuple(dict.fromkeys(check(value, name) for value in listed))
    if not checked:
        raise InputError(f"{name} is empty. Give at least one.")
    return checked


def _word(choices: Sequence[str]) -> Callable[[Any, str], Any]:
    def check(value: Any, name: str) -> Any:
        one_of(value, name, choices)
        return value

    return check


def _below(limit: int) -> Callable[[Any, str], Fraction]:
    return lambda value, name: to_fraction(between(value, name, 0, limit))


def _precision(value: Any, name: str) -> int | str:
    if not isinstance(value, str):
        return whole_number(value, name, 2, MAX_BITS)
    if value != RATIONAL:
        raise InputError(f"{name} has {quoted(value)}. Give whole numbers, or {RATIONAL!r}.")
    return value


def _width(bits: int | str) -> int:
    return bits if isinstance(bits, int) else MAX_BITS + 1


class InstalledSolvers(tuple[str, ...]):
    """The default, which may differ between the machine that starts a study and the next."""


def is_built_in(solver: Any) -> bool:
    """Of an entry of `Settings.solvers`, where a built-in solver has its own plain name."""
    return isinstance(solver, str) and re.fullmatch(r"[\w-]+", solver) is not None


def solver_name(solver: Any) -> str:
    if isinstance(solver, str):
        return solver
    return str(getattr(getattr(solver, "func", solver), "__name__", type(solver).__name__))


def with_solvers(settings: Settings, names: Sequence[str]) -> Settings:
    """A copy with these names for its solvers, which can be stored, and sent to a worker."""
    changed = copy.copy(settings)
    vars(changed)["solvers"] = tuple(names) if "solvers" in settings.parts else None
    return changed


def _solvers(given: Any) -> tuple[Any, ...]:
    if given is None:
        return InstalledSolvers(each.name for each in adapters() if each.installed)
    if isinstance(given, InstalledSolvers):
        return given
    is_one = isinstance(given, str) or callable(given) or not isinstance(given, Iterable)
    found: list[Any] = []
    for each in [given] if is_one else given:
        meant = _solvers(None) if isinstance(each, str) and each == ALL else [_solver(each)]
        found += [solver for solver in meant if solver not in found]
    if not found:
        raise InputError("solvers is empty. Give at least one.")
    return tuple(found)


def _solver(given: Any) -> Any:
    """A built-in solver becomes its name. A user's own is tried when the study starts."""
    if callable(given):
        return given
    name = given.name if isinstance(given, Adapter) else given
    if not isinstance(name, str):
        raise InputError(f"a solver is {quoted(given)}. Give a function, a name or a command.")
    if find_adapter(name) is None and re.search(r"[\s:]|\{model\}", name):
        return name
    try:
        found = adapter(name)
    except InputError as error:
        advice = "Your own is FILE.py:FUNCTION, module:function, or a command with {model}."
        raise InputError(f"{error} {advice}") from None
    require_installed(found)
    return found.name
