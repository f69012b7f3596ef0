"""What `reflsn bounds` writes: text for people, and JSON."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from reflsn.bounds import BasisNorm, Bound, PaperForm, PointBounds, paper_form
from reflsn.bounds.of_model import Request, Survey
from reflsn.bounds.section3.bases import candidate_count, within_budget
from reflsn.cli.common import say, say_table
from reflsn.model.display import decimal_text, exact_text, figure_text, number_text, sqrt_text

_DIGITS = 6
_NAMES_SHOWN = 12

# By the JSON name of each figure: its symbol, its equation and its meaning.
_FIGURES = {
    "epsilon_bar": ("ε̄", "3.23", "the largest ε at which (3.3) gives x̄"),
    "tau": ("τ", "3.24", "bounds ‖x̄(ε)‖₁ up to ε₀"),
    "basis_norm": ("K", "3.22", "the largest ‖B⁻¹‖₁"),
    "beta_bar": ("β̄", "3.25", "bounds the multipliers up to ε₀"),
    "sigma2": ("σ", "3.27", "the constant of (3.26) and Theorem 3.8"),
    "delta2": ("δ", "3.31", "the constant of Theorem 3.7, from u = v = 0"),
    "first_exact_step": ("ī", "3.32", "the first step with ε ≤ ε̄"),
    "modulus": ("k", "1.2", "the modulus, within 1% of the best"),
    "alpha": ("α", "2.8", "bounds ‖x̄‖∞"),
    "beta": ("β", "2.9", "the least ‖u‖₁ over W"),
    "gamma": ("γ", "2.10", "the least ‖v‖₁ over W"),
    "lambda2": ("λ", "2.14", "the Lipschitz constant, from one pair of W"),
    "slater_beta": ("β(x̂, û)", "2.17", "bounds every ‖u‖₁ in W"),
    "slater_gamma": ("γ(x̂, û)", "2.18", "bounds every ‖v‖₁ in W"),
}
_FROM_K = ("basis_norm", "beta_bar", "sigma2", "delta2")
_LOWER_BOUNDS = ("epsilon_bar", "epsilon", "modulus", "k")
RESULTS = {
    "2.7": "Theorem 2.2",
    "2.13": "Remark 2.3",
    "2.15": "Corollary 2.4",
    "2.19": "Theorem 2.5",
    "3.6": "Theorem 3.1",
    "3.8": "Theorem 3.2 at ε₀",
    "3.9": "Theorem 3.2",
    "3.19": "Theorem 2.2 on (3.3)",
    "3.26": "the residual (3.14)",
}
_SYMBOLS = {
    "alpha": "α",
    "beta": "β",
    "gamma": "γ",
    "epsilon": "ε",
    "lambda2": "λ²",
    "sigma2": "σ²",
}
_TERMS = {
    "dual": "dual violation",
    "constraint": "constraint violation",
    "sign": "sign violation",
    "norm2": "squared norm",
}


def budget_notice(request: Request) -> str | None:
    """What to say, before any long work, if K will be bounded and not enumerated."""
    if not request.problem.is_lp:
        return None
    form = paper_form(request.problem)
    if within_budget(form, request.budget) or not any(form.b):
        return None
    return (
        f"{_count(candidate_count(form))} candidate bases of size {form.problem.n + 1} are past "
        f"the budget of {request.budget:,} (--budget); K gets the bound of Cramer and Hadamard"
    )


def header(name: str) -> dict[str, Any]:
    return {"format": "reflsn-bounds", "version": 1, "problem": name}


def document(request: Request, found: Survey) -> dict[str, Any]:
    result: dict[str, Any] = header(request.problem.name) | {
        "status": "limit" if found.unfinished else "complete",
        "distance_factor": found.form and found.form.distance_factor,
    }
    if request.problem.is_lp:
        result.update(epsilon0=exact_text(request.epsilon0), mu=exact_text(request.mu))
    for name, value in found.figures.items():
        if name == "basis_norm":
            result.update(_basis_document(value, found.form))
        else:
            result[name] = value if name == "first_exact_step" else figure_text(value)
    if point := found.point:
        result["distance2"] = figure_text(point.distance2)
        result["bound2"] = {name: figure_text(bound.bound2) for name, bound in point.bounds.items()}
        result["terms"] = {name: bound_document(bound) for name, bound in point.bounds.items()}
    return result | {"unmet": found.unmet, "unfinished": found.unfinished}


def show(request: Request, found: Survey) -> None:
    problem, kind = request.problem, "an LP" if request.problem.is_lp else "a QP"
    say(f"{problem.name or 'The model'} is {kind}. {_shape(found.form)}")
    if problem.is_lp:
        say(f"Constants at ε₀ = {number_text(request.epsilon0)} and μ = {number_text(request.mu)}:")
    elif found.figures:
        say("Constants:")
    say_table((_figure_row(name, found) for name in found.figures), "  ")
    if (largest := found.figures.get("basis_norm")) and found.form:
        _show_bases(largest, found.form)
    if found.point:
        say()
        _show_point(request, found.point)


def bound_document(bound: Bound) -> dict[str, Any]:
    def exactly(values: Mapping[str, Fraction]) -> dict[str, str]:
        return {name: exact_text(value) for name, value in values.items()}

    parts = {"terms": exactly(bound.terms), "constants": exactly(bound.constants)}
    return {"scale": exact_text(bound.scale), **parts}


def _basis_document(largest: BasisNorm | None, form: PaperForm | None) -> dict[str, Any]:
    counted = largest.nonsingular if largest else None
    return {
        "basis_norm": exact_text(largest.value) if largest else None,
        "basis_norm_exact": largest.exact if largest else False,
        "basis_candidates": exact_text(largest.candidates) if largest else None,
        "basis_nonsingular": figure_text(counted),
        "worst_basis": _worst_names(largest, form) if largest and form else None,
    }


def _worst_names(largest: BasisNorm, form: PaperForm) -> dict[str, list[str]] | None:
    if largest.worst is None:
        return None
    return {
        "u": [form.problem.row_names[i] for i in largest.worst.rows],
        "v": [form.problem.column_names[j] for j in largest.worst.slacks],
    }


def _shape(form: PaperForm | None) -> str:
    if form is None:
        return "Time ran out on the way to the paper's form."
    shape = f"In the paper's form, m = {form.problem.m} and n = {form.problem.n}"
    return shape + (f", with {len(form.split)} of its columns split." if form.split else ".")


def _figure_row(name: str, found: Survey) -> list[str]:
    (symbol, equation, meaning), value = _FIGURES[name], found.figures[name]
    if value is None:
        return [symbol, f"({equation})", "none", found.unmet.get(name, "time ran out")]
    if name in _FROM_K and not found.figures["basis_norm"].exact:
        meaning = "an upper bound, by Cramer and Hadamard"
    if name.endswith("2"):
        text = sqrt_text(value, _DIGITS, "up")
    else:
        text = _figure(name, value.value if isinstance(value, BasisNorm) else value)
    return [symbol, f"({equation})", text, meaning]


def _show_bases(largest: BasisNorm, form: PaperForm) -> None:
    worst = _worst_names(largest, form)
    if worst is None or largest.nonsingular is None:
        say(f"The {_count(largest.candidates)} candidate bases were not enumerated.")
        return
    say(f"Of {largest.candidates:,} candidate bases, {largest.nonsingular:,} are nonsingular.")
    say(f"The worst has u on {_listed(worst['u'])}, and v on {_listed(worst['v'])}.")


def _show_point(request: Request, point: PointBounds) -> None:
    if point.distance2 is not None:
        say(f"The true distance ‖x − x̄‖ is {sqrt_text(point.distance2, _DIGITS)}.")
    source = "that of (2.20)" if request.dual is None else "from the duals given"
    section = (
        "Section 2 is applied to (3.3) at ε = min{ε̄, ε₀}, and u" if request.problem.is_lp else "u"
    )
    say(f"{section} is {source}.")
    for equation, result in RESULTS.items():
        heading = f"({equation}) {result}:"
        if equation in point.bounds:
            show_bound(heading, point.bounds[equation], point.distance2)
        elif equation in point.unmet:
            say(f"{heading} no bound. It {point.unmet[equation]}.")
        elif equation in point.unfinished:
            say(f"{heading} time ran out.")


def show_bound(heading: str, bound: Bound, distance2: Fraction | None) -> None:
    line = f"{heading} at most {sqrt_text(bound.bound2, _DIGITS, 'up')}"
    if distance2:
        line += f", which is {sqrt_text(bound.bound2 / distance2, 3)} times the distance"
    say(line)
    terms = [[_TERMS.get(name, name), _figure(name, term)] for name, term in bound.terms.items()]
    used = [
        f"{_SYMBOLS.get(name, name)} = {_figure(name, v)}" for name, v in bound.constants.items()
    ]
    last = ["the square is their sum times", _figure("scale", bound.scale)]
    say_table([*terms, last], "    ")
    if used:
        say(f"    with {', '.join(used)}")


def _figure(name: str, value: Fraction) -> str:
    """Rounded the way that keeps a bound true."""
    if value == math.inf:
        return "inf"
    return decimal_text(value, _DIGITS, "down" if name in _LOWER_BOUNDS else "up")


def _count(count: int) -> str:
    return f"{count:,}" if count < 10**15 else decimal_text(count, 3)


def _listed(names: Iterable[str]) -> str:
    listed = list(names)
    more = f" and {len(listed) - _NAMES_SHOWN} more" if len(listed) > _NAMES_SHOWN else ""
    return ", ".join(listed[:_NAMES_SHOWN]) + more or "no column"
