"""As residuals.py, for a whole answer. `right["claim"]` names the claim or the part to test."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from reflsn.grading.residuals import as_fraction, as_vector, objective, point_fault
from reflsn.model.plain import Model


def fault_in(
    model: Model, right: dict[str, Any], status: str, x: Any, parts: Mapping[str, Any]
) -> str | None:
    if status == "gave up" or (parts.get("claims_nothing") and right["status"] != "optimal"):
        return None if right["may_give_up"] else "it gives up"
    if right["status"] not in status.split(" or "):
        return "the status is wrong"
    claim = right["claim"]
    if claim == "status" or (claim == "ray") == (status == "optimal"):
        return None
    if claim not in ("objective", "duals", "ray", "basis"):
        return point_fault(model, right, x)
    try:
        if claim == "ray":
            return rays_fault(model, right, status, parts)
        # The other parts go with the solver's own x, if that is optimal.
        is_optimal = point_fault(model, right | {"claim": "optimal"}, x) is None
        point = as_vector(x, "x", len(model["c"])) if is_optimal else right["x"]
        if claim == "duals":
            return duals_fault(model, right, point, parts)
        if claim not in parts:
            return f"it gives no {claim}"
        if claim == "basis":
            return basis_fault(model, right["entry_tol"], point, parts["basis"])
        values = objective(model, right["x"]), objective(model, point)
        stated, tol = as_fraction(parts["objective"]), right["entry_tol"]
        is_near = any(abs(stated - value) <= tol * max(1, abs(value)) for value in values)
        return None if is_near else f"the stated objective should be {float(values[0]):.15g}"
    except (ArithmeticError, KeyError, TypeError, ValueError) as error:
        return f"the {claim} cannot be read: {error}"


def lines_of(model: Model) -> list[tuple[dict[int, Fraction], Any, Any]]:
    """Each column and then each row, as its entries and its two bounds."""
    rows = [{j: 1} for j in range(len(model["c"]))] + model["A"]
    lows, highs = (
        [None if end is None else Fraction(end) for end in model[side] + model[f"row_{side}"]]
        for side in ("lo", "hi")
    )
    return list(zip(({j: Fraction(a) for j, a in row.items()} for row in rows), lows, highs))


def times(row: Mapping[int, Any], vector: list[Fraction]) -> Fraction:
    return sum((Fraction(a) * vector[j] for j, a in row.items() if vector[j]), Fraction(0))


def largest(vector: list[Fraction]) -> Fraction:
    return max((abs(entry) for entry in vector), default=Fraction(0))


def columns_of(model: Model) -> list[dict[int, Any]]:
    columns: list[dict[int, Any]] = [{} for _ in model["c"]]
    for i, row in enumerate(model["A"]):
        for j, a in row.items():
            columns[j][i] = a
    return columns


def is_near(vector: list[Fraction], best: list[Fraction], tol: Fraction) -> bool:
    square = sum((a - b) ** 2 for a, b in zip(vector, best, strict=True))
    return bool(square <= tol**2 * max(1, sum(b**2 for b in best)))


def duals_fault(
    model: Model, right: dict[str, Any], x: list[Fraction], parts: Mapping[str, Any]
) -> str | None:
    """Duals pass if they are near the right ones, or if they fit x as `DualFit` has it."""
    n, m, tol = len(x), len(model["A"]), right["entry_tol"]
    reduced = as_vector(parts["reduced_costs"], "x", n) if "reduced_costs" in parts else None
    if "dual" not in parts and m:
        if reduced is None or right["needs_row_duals"]:
            return "it gives no duals"
        return (
            None if is_near(reduced, right["reduced_costs"], tol) else "the reduced costs are wrong"
        )
    y, columns = as_vector(parts.get("dual", []), "r", m), columns_of(model)
    P: list[dict[int, Any]] = model["P"] or [{}] * n
    gradient = [Fraction(c) + times(row, x) for c, row in zip(model["c"], P)]
    implied = [g - times(column, y) for g, column in zip(gradient, columns)]
    sense, steepest = -1 if model["maximize"] else 1, max(Fraction(1), largest(gradient))
    if not is_near(y, right["dual"], tol):
        slackness = Fraction(0)
        for multiplier, (row, lo, hi) in zip(implied + y, lines_of(model)):
            bound = lo if sense * multiplier > 0 else hi
            if bound is None and abs(multiplier) > tol * steepest:
                return "the duals are wrong: a multiplier has a sign that no bound allows"
            slackness += 0 if bound is None else abs(multiplier * (times(row, x) - bound))
        if slackness > tol * max(1, abs(objective(model, x))):
            return "the duals are wrong: a bound that is not active has a multiplier"
    lower = as_vector(parts["lower_marginals"], "x", n) if "lower_marginals" in parts else None
    for j, stated in enumerate(reduced or []):
        room = tol * max(steepest, sum(abs(Fraction(a) * y[i]) for i, a in columns[j].items()))
        if abs(stated - implied[j]) > room:
            return f"the reduced cost of x{j + 1} should be {float(implied[j]):.9g}"
        is_fixed = model["lo"][j] is not None and model["lo"][j] == model["hi"][j]
        if lower and not is_fixed and abs(lower[j] - max(Fraction(0), sense * implied[j])) > room:
            return f"the marginal of x{j + 1} is on the wrong bound"
    return None


def rays_fault(
    model: Model, right: dict[str, Any], status: str, parts: Mapping[str, Any]
) -> str | None:
    """A sign may be wrong by tol times the vector's largest entry, times the line's Σ |entry|."""
    lines, tol = lines_of(model), right["entry_tol"]
    ray = parts.get("ray") if "unbounded" in status else None
    farkas = parts.get("farkas") if "infeasible" in status else None
    if ray is None and farkas is None:
        return "it gives no ray"
    if ray is not None:
        ray = as_vector(ray, "x", len(model["c"]))
        for row, lo, hi in lines + [(row, 0, 0) for row in model["P"] or []]:
            move = times(row, ray)
            room = tol * largest(ray) * sum(abs(Fraction(a)) for a in row.values())
            if (lo if move < 0 else hi) is not None and abs(move) > room:
                return "the ray runs into a bound, or the objective curves along it"
        if times(dict(enumerate(model["c"])), ray) * (-1 if model["maximize"] else 1) >= 0:
            return "the objective does not improve along the ray"
    if farkas is not None:
        y, total = as_vector(farkas, "r", len(model["A"])), Fraction(0)
        terms = [{i: -a for i, a in column.items()} for column in columns_of(model)]
        for term, (_, lo, hi) in zip(terms + [{i: 1} for i in range(len(y))], lines):
            multiplier = times(term, y)
            bound = lo if multiplier > 0 else hi
            room = tol * largest(y) * sum(abs(Fraction(a)) for a in term.values())
            if bound is None and abs(multiplier) > room:
                return "the Farkas vector needs a bound that is not there"
            total += multiplier * (bound or 0)
        if total <= 0:
            return "the bounds that the Farkas vector combines do not contradict each other"
    return None


def basis_fault(model: Model, tol: Fraction, x: list[Fraction], basis: list[str]) -> str | None:
    """The n nonbasic lines N fix a point z by Nz = levels, and their multipliers u by Nᵀu = c."""
    n, lines, held = len(x), lines_of(model), []
    for status, (row, lo, hi) in zip(basis, lines, strict=True):
        if status != "basic":
            value, ends = times(row, x), [end for end in (lo, hi) if end is not None]
            nearer = min(ends, key=lambda end: abs(end - value), default=0)
            level = {"lower": lo, "upper": hi, "zero": 0, "nonbasic": nearer}[status]
            size = sum(abs(a * x[j]) for j, a in row.items())
            if level is None or abs(value - level) > tol * max(1, size):
                return "the basis is not that of x"
            held.append((row, level, lo, hi))
    N = [[row.get(j, Fraction(0)) for j in range(n)] for row, _, _, _ in held]
    z = solved(N, [level for _, level, _, _ in held]) if len(held) == n else None
    if z is None:
        return "the basis is singular, or has the wrong size"
    for row, lo, hi in lines:
        for sign, end in ((-1, lo), (1, hi)):
            if end is not None and sign * (times(row, z) - end) > tol * max(1, abs(end)):
                return "the basis is not feasible"
    costs = [Fraction(-c if model["maximize"] else c) for c in model["c"]]
    for u, (_, level, lo, hi) in zip(solved(list(zip(*N)), costs) or [], held):
        if level != (lo if u > 0 else hi) and abs(u) > tol * max(Fraction(1), largest(costs)):
            return "the basis is not optimal"
    return None


def solved(matrix: list[Any], levels: list[Fraction]) -> list[Fraction] | None:
    """The solution of a square system by Gauss-Jordan elimination, or None if it is singular."""
    rows = [[*row, level] for row, level in zip(matrix, levels)]
    for k in range(len(rows)):
        rows[k:] = sorted(rows[k:], key=lambda row: row[k] == 0)
        if not rows[k][k]:
            return None
        pivot = [entry / rows[k][k] for entry in rows[k]]
        rows = [[a - row[k] * b for a, b in zip(row, pivot)] if row[k] else row for row in rows]
        rows[k] = pivot
    return [row[-1] for row in rows]
