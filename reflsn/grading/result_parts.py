"""The parts of a Python result besides its status and x, in the rows of the model.

A saved script carries the source of these functions, so they use the standard library alone. They
leave a malformed part for the grade to find, as an empty list.
"""

from collections.abc import Mapping
from typing import Any

from reflsn.model.plain import Model

Sides = list[tuple[int, int]]
"""For each row that a solver was given: the line that it bounds, and the sign of its entries."""


def parts_in(result: Any) -> dict[str, Any]:
    """`split` is true of SciPy's and qpsolvers' results, which are about A_ub and A_eq."""
    names = ("objective", "dual", "reduced_costs", "ray", "farkas", "basis")
    parts = {name: getattr(result, name, None) for name in names}
    if hasattr(result, "ineqlin") or (hasattr(result, "slack") and parts["dual"] is None):
        parts["split"] = True
        kinds = (getattr(result, kind, None) for kind in ("ineqlin", "eqlin", "lower", "upper"))
        below, equal, lower, upper = (
            kind.get("marginals") if isinstance(kind, Mapping) else getattr(kind, "marginals", None)
            for kind in kinds
        )
        if below is not None or equal is not None:
            parts["dual"] = as_list(below) + as_list(equal)
        if lower is not None and upper is not None:
            parts["lower_marginals"] = as_list(lower)
            parts["reduced_costs"] = combined([(1, lower), (1, upper)])
    elif hasattr(result, "z_box"):  # Its multipliers have Px + q + Aᵀy + Gᵀz + z_box = 0.
        parts |= {"split": True, "objective": getattr(result, "obj", None)}
        if result.z is not None or result.y is not None:
            parts["dual"] = combined([(-1, as_list(result.z) + as_list(result.y))])
        parts["reduced_costs"] = combined([(-1, result.z_box)]) or None
    if parts["objective"] is None and (parts.get("split") or not hasattr(result, "nfev")):
        parts["objective"] = getattr(result, "fun", None)
    if getattr(parts["objective"], "shape", None) in ((1,), (1, 1)):  # As from c.T @ x.
        parts["objective"] = as_list(parts["objective"])[0]
    if parts["basis"] is not None:
        parts["basis"] = basis_in(parts["basis"])
    return {name: part for name, part in parts.items() if part is not None and not callable(part)}


def parts_in_file(found: Any) -> dict[str, Any]:
    """The same of a `SolutionFile`."""
    stated = {} if found.stated_objective is None else {"objective": found.stated_objective}
    return parts_in(found) | stated | {"unusable": found.unusable}


def as_list(vector: Any) -> list[Any]:
    try:
        return [] if vector is None else list(getattr(vector, "flat", vector))
    except TypeError:
        return [vector]


def combined(terms: list[tuple[int, Any]]) -> list[Any]:
    """The sum of sign × vector."""
    try:
        signed = ([sign * entry for entry in as_list(vector)] for sign, vector in terms)
        return [sum(entries) for entries in zip(*signed, strict=True)]
    except (TypeError, ValueError):
        return []


def basis_in(basis: Any) -> list[str] | None:
    """The statuses of the columns and then of the rows, from a pair, a mapping or a HighsBasis."""
    if hasattr(basis, "col_status"):
        if not getattr(basis, "valid", True):
            return None
        basis = basis.col_status, basis.row_status
    elif isinstance(basis, Mapping):
        basis = basis.get("columns"), basis.get("rows")
    elif getattr(basis, "ndim", None) == 2:
        basis = list(basis)
    if len(as_list(basis)) != 2:
        return []
    return [basis_word(status) for statuses in basis for status in as_list(statuses)]


def basis_word(status: Any) -> str:
    """reflsn's word for a status of HiGHS, GLPK or CPLEX. A number is one of HiGHS's codes."""
    text = str(getattr(status, "name", status)).lower().removeprefix("k")
    spellings = {
        "lower": ("0", "l", "lb", "ll", "nl"),
        "basic": ("1", "b", "bs"),
        "upper": ("2", "u", "ub", "ul", "nu"),
        "zero": ("3", "f", "fr", "nf", "free"),
        "nonbasic": ("4", "s", "fx", "nb", "ns", "fixed"),
    }
    return next((word for word, others in spellings.items() if text in others), text)


def row_sides(model: Model) -> tuple[Sides, Sides]:
    """Where the rows of A_ub and of A_eq come from, in the order of `split_rows`."""
    below, equal = [], []
    for line, (low, high) in enumerate(zip(model["row_lo"], model["row_hi"]), len(model["c"])):
        if low is not None and low == high:
            equal.append((line, 1))
        else:
            below += [(line, sign) for sign, end in ((1, high), (-1, low)) if end is not None]
    return below, equal


def in_model_rows(
    parts: dict[str, Any], model: Model, sides: Sides | None = None
) -> dict[str, Any]:
    """Restate parts that are about a minimisation with no constant, whose rows are `sides`.

    By default those are A_ub's and A_eq's. A row that stood for a column's bound adds its dual to
    that column's reduced cost.
    """
    n, m, sense = len(model["c"]), len(model["A"]), -1 if model["maximize"] else 1
    if sides is None:
        sides = [side for group in row_sides(model) for side in group]

    def by_line(vector: Any) -> list[Any]:
        totals = [0] * (n + m)
        try:
            for (line, sign), entry in zip(sides, as_list(vector), strict=True):
                totals[line] += sign * entry
        except (TypeError, ValueError):
            return []
        return totals

    new = {name: part for name, part in parts.items() if name != "split"}
    if "objective" in parts:
        value = combined([(sense, [parts["objective"]]), (1, [model.get("offset", 0)])])
        new["objective"] = value[0] if value else parts["objective"]
    duals = by_line(parts["dual"]) if "dual" in parts else []
    if "dual" in parts:
        new["dual"] = combined([(sense, duals[n:])])
    if "reduced_costs" in parts:
        new["reduced_costs"] = combined(
            [(sense, parts["reduced_costs"]), (sense, duals[:n] or [0] * n)]
        )
    if any(line < n for line, _ in sides):
        new.pop("lower_marginals", None)
        if not duals:
            new.pop("reduced_costs", None)
    if "farkas" in parts:
        new["farkas"] = by_line(parts["farkas"])[n:]
    if "basis" in parts:
        new["basis"] = (
            parts["basis"][:n] + ["basic"] * m if len(parts["basis"]) == n + len(sides) else []
        )
        for (line, sign), word in zip(sides, parts["basis"][n:] if new["basis"] else []):
            if word != "basic":
                is_active = word in ("lower", "upper", "nonbasic")
                new["basis"][line] = ("upper" if sign > 0 else "lower") if is_active else word
    return new
