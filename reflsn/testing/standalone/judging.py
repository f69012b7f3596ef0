"""A finding's verdict once more, in the standard library's fractions."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from reflsn.testing.standalone.forms import Model, Reply


def show_fault(model: Model, right: dict[str, Any], reply: Reply) -> int:
    """Print what the solver said and what is wrong with it. Return 1 for a fault, else 0."""
    status, x, native = reply
    print("the solver:", status, f"({native})" if native else "", "" if x is None else x)
    if status == "optimal" == right["status"]:
        fault = point_fault(model, right, x)
    elif status == "gave up":
        fault = "it gives up" if right["status"] == "optimal" else None
    else:
        fault = None if right["status"] in status.split(" or ") else "the status is wrong"
    print(f"FAULT: {fault}" if fault else "The fault does not show.")
    return 1 if fault else 0


def point_fault(model: Model, right: dict[str, Any], given: Any) -> str | None:
    z, tol = right["x"], right["tol"]
    try:
        if isinstance(given, Mapping):
            given = [given.get(f"x{j + 1}", 0) for j in range(len(z))]
        x = [as_fraction(entry) for entry in getattr(given, "flat", given)]
        errors = [entry - best for entry, best in zip(x, z, strict=True)]
    except (ArithmeticError, TypeError, ValueError) as error:
        return f"x is no point: {error}"
    if right["claim"] in ("accurate", "least-norm"):
        square = sum(error**2 for error in errors)
        far = square > tol**2 * max(1, sum(best**2 for best in z))
        return f"x is {float(square) ** 0.5:.4g} from that optimum" if far else None
    if all(abs(error) <= tol * max(1, abs(best)) for error, best in zip(errors, z)):
        return None
    values = [sum(Fraction(a) * x[j] for j, a in row.items()) for row in model["A"]] + x
    names = [f"row {i + 1}" for i in range(len(model["A"]))] + [f"x{j + 1}" for j in range(len(x))]
    for sign, limits in ((-1, model["row_lo"] + model["lo"]), (1, model["row_hi"] + model["hi"])):
        for name, value, limit in zip(names, values, limits):
            if limit is not None and sign * (value - Fraction(limit)) > tol * max(1, abs(limit)):
                return f"{name} is {float(value):.12g}, beyond its bound {limit}"
    gap = (objective(model, x) - objective(model, z)) * (-1 if model["maximize"] else 1)
    if right["claim"] == "optimal" and gap > tol * max(1, abs(objective(model, z))):
        return f"the objective is {float(gap):.4g} worse than at that optimum"
    return None


def objective(model: Model, x: list[Fraction]) -> Fraction:
    bend = (
        x[i] * Fraction(p) * x[j] for i, row in enumerate(model["P"] or []) for j, p in row.items()
    )
    return sum(bend, Fraction(0)) / 2 + sum(Fraction(c) * entry for c, entry in zip(model["c"], x))


def as_fraction(number: Any) -> Fraction:
    if hasattr(number, "as_integer_ratio"):
        return Fraction(*map(int, number.as_integer_ratio()))
    return Fraction(str(number))
