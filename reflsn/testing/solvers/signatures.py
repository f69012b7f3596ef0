"""Which arguments a user's function takes, and so which problems it can be given."""

import inspect
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from reflsn.model.errors import InputError
from reflsn.testing.edits.steps import METHODS
from reflsn.testing.standalone.functions import load_function

_LINPROG = {name: name for name in ("c", "A_ub", "b_ub", "A_eq", "b_eq", "bounds")}
_SOLVE_QP = {"P": "P", "c": "q", "A_ub": "G", "b_ub": "h", "A_eq": "A", "b_eq": "b"}
_SOLVE_QP |= {"lb": "lb", "ub": "ub"}
_ROLES = {name: name for name in (*_LINPROG, "P", "lb", "ub")}
_ROLES |= {"q": "c", "Q": "P", "H": "P", "G": "A_ub", "h": "b_ub", "Aeq": "A_eq", "beq": "b_eq"}
_PAIRS = (("A_ub", "b_ub"), ("A_eq", "b_eq"), ("lb", "ub"))
_ACCEPTED = (
    "Take (c, A_ub, b_ub, A_eq, b_eq, bounds) as scipy's linprog does, or just (c, A_ub, b_ub) or "
    "(c, A_eq, b_eq) with x >= 0, or (P, q, G, h, A, b, lb, ub) as qpsolvers' solve_qp does, or "
    "one argument for a reflsn.Problem."
)


@dataclass(frozen=True)
class Signature:
    """`names` gives the function's name for each array. It is None if it takes a `Problem`.

    `edits` are the methods of a class that is edited between solves.
    """

    names: dict[str, str] | None
    edits: tuple[str, ...] = ()

    @property
    def quadratic(self) -> bool:
        return self.names is None or "P" in self.names

    @property
    def nonnegative(self) -> bool:
        """An LP solver that takes no bounds may well assume x ≥ 0."""
        return self.names is not None and not self.names.keys() & {"P", "bounds", "lb"}

    @property
    def equalities_only(self) -> bool:
        return self.names is not None and "A_ub" not in self.names


def signature_of(target: Any, folder: str, options: Collection[str]) -> Signature:
    """`options` are the keywords that the user gives values for."""
    function = load_function(target, folder)
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        raise InputError(f"the solver is not a function with a signature. {_ACCEPTED}") from None
    if inspect.isclass(function) and hasattr(function, "solve"):
        edits = tuple(method for method in METHODS if callable(getattr(function, method, None)))
        if edits or "row_lo" in signature.parameters:
            return _class_signature(signature, edits, options)
    every = [p for p in signature.parameters.values() if p.name not in options]
    named = [p for p in every if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    names = _array_names([p.name for p in named], takes_more=len(every) > len(named))
    given = names.values() if names else [p.name for p in named[:1]]
    missing = [p.name for p in named if p.default is p.empty and p.name not in given]
    if names and missing:
        raise InputError(
            f"the solver needs a value for {missing[0]!r}. Give it among the solver's options, "
            "or give the argument a default."
        )
    if not names and (missing or not named or named[0].name in ("c", "P")):
        shown = ", ".join(signature.parameters)
        raise InputError(f"the solver's arguments ({shown}) do not say what they mean. {_ACCEPTED}")
    if unknown := [name for name in options if not _accepts(signature, name)]:
        raise InputError(f"the solver has no option {unknown[0]!r}.")
    return Signature(names)


def _class_signature(
    signature: inspect.Signature, edits: tuple[str, ...], options: Collection[str]
) -> Signature:
    try:
        signature.bind(*range(6), **dict.fromkeys(options))
    except TypeError as error:
        raise InputError(
            f"the class must take (c, A, row_lo, row_hi, lo, hi) and the options: {error}."
        ) from None
    if not edits:
        raise InputError(f"the class has no edit to try. Give it any of {', '.join(METHODS)}.")
    return Signature(None, edits)


def _array_names(parameters: list[str], *, takes_more: bool) -> dict[str, str] | None:
    names = {_ROLES[name]: name for name in reversed(parameters) if name in _ROLES}
    if "A" in parameters and "b" in parameters:
        # They are the equalities beside G and h, and the inequalities beside A_eq and b_eq.
        if "A_ub" in names and "A_eq" not in names:
            names |= {"A_eq": "A", "b_eq": "b"}
        elif "A_eq" in names and "A_ub" not in names:
            names |= {"A_ub": "A", "b_ub": "b"}
        elif "A_ub" not in names:
            return None
    if takes_more and "A_ub" not in names and (not parameters or parameters[0] in names.values()):
        return (_SOLVE_QP if "P" in names else _LINPROG) | names
    complete = all((first in names) == (second in names) for first, second in _PAIRS)
    # Equalities alone make sense for an LP in standard form, or beside bounds.
    takes_slacks = "A_eq" in names and ("P" not in names or bool(names.keys() & {"bounds", "lb"}))
    return names if complete and "c" in names and ("A_ub" in names or takes_slacks) else None


def _accepts(signature: inspect.Signature, keyword: str) -> bool:
    parameters = signature.parameters
    return keyword in parameters or any(p.kind is p.VAR_KEYWORD for p in parameters.values())
