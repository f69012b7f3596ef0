"""The test that a hunt puts an answer to before it calls that a fault.

It asks whether rounding explains the answer's errors, and solves nothing. A saved script carries
the source of these functions, so they use the standard library alone. `right` is the right answer
and the tolerances, from `Standard.right_answer`.
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from reflsn.model.plain import Model


def point_fault(model: Model, right: dict[str, Any], given: Any) -> str | None:
    """`right` holds an optimum `x`, its `multipliers`, the `claim`, `tol` and `entry_tol`."""
    z, entry_tol = right["x"], right["entry_tol"]
    try:
        x = as_vector(given, "x", len(z))
    except (ArithmeticError, TypeError, ValueError) as error:
        return f"x is no point: {error}"
    errors = [entry - best for entry, best in zip(x, z)]
    if right["claim"] in ("accurate", "least-norm"):
        square = sum(error**2 for error in errors)
        far = square > entry_tol**2 * max(1, sum(best**2 for best in z))
        return f"x is {float(square) ** 0.5:.4g} from that optimum" if far else None
    if all(abs(error) <= entry_tol * max(1, abs(entry)) for error, entry in zip(errors, x)):
        return None
    return residual_fault(model, right, x)


def residual_fault(model: Model, right: dict[str, Any], x: list[Fraction]) -> str | None:
    """The claims `feasible` and `optimal`, except that x may beat the optimum by its violations.

    Missing a bound by δ gains δ times that bound's multiplier. An x whose gap is just that gain
    hides no loss elsewhere behind it.
    """
    tol, rows = right["tol"], model["A"] + [{j: 1} for j in range(len(x))]
    names = [f"row {i + 1}" for i in range(len(model["A"]))] + [f"x{j + 1}" for j in range(len(x))]
    gain = Fraction(0)
    for sign, limits in ((-1, model["row_lo"] + model["lo"]), (1, model["row_hi"] + model["hi"])):
        for name, row, limit, multiplier in zip(names, rows, limits, right["multipliers"]):
            value = sum(Fraction(a) * x[j] for j, a in row.items())
            miss = 0 if limit is None else sign * (value - Fraction(limit))
            if miss <= 0:
                continue
            if miss > tol * max(1, abs(Fraction(limit))):
                return f"{name} is {float(value):.12g}, beyond its bound {limit}"
            # A row of small entries can be missed by less than tol, and yet by more than rounding.
            size = sum(abs(Fraction(a)) * max(1, abs(x[j])) for j, a in row.items())
            if miss <= tol * max(size, abs(Fraction(limit))):
                gain += miss * max(0, -sign * multiplier)
    best = objective(model, right["x"])
    gap = (objective(model, x) - best) * (-1 if model["maximize"] else 1)
    if right["claim"] == "optimal" and min(abs(gap), abs(gap + gain)) > tol * max(1, abs(best)):
        side = "worse" if gap > 0 else "better, by more than rounding explains,"
        return f"the objective is {float(abs(gap)):.4g} {side} than at that optimum"
    return None


def objective(model: Model, x: list[Fraction]) -> Fraction:
    terms = (
        x[i] * Fraction(p) * x[j] for i, row in enumerate(model["P"] or []) for j, p in row.items()
    )
    linear = (Fraction(c) * entry for c, entry in zip(model["c"], x))
    return Fraction(model.get("offset", 0)) + sum(linear) + sum(terms, Fraction(0)) / 2


def as_vector(given: Any, prefix: str, size: int) -> list[Fraction]:
    """From a sequence, or from a mapping by the names x1, x2, … or r1, r2, …."""
    if isinstance(given, Mapping):
        names = [f"{prefix}{k + 1}" for k in range(size)]
        if any(name not in names for name in given):
            raise ValueError("it has a name that the model lacks")
        given = [given.get(name, 0) for name in names]
    vector = [as_fraction(entry) for entry in getattr(given, "flat", given)]
    if len(vector) != size:
        raise ValueError(f"it has {len(vector)} entries, and needs {size}")
    return vector


def as_fraction(number: Any) -> Fraction:
    if hasattr(number, "as_integer_ratio"):
        return Fraction(*map(int, number.as_integer_ratio()))
    return Fraction(str(number))
