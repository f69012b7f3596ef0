"""The text of `reflsn bounds`, for every kind of model."""

from collections.abc import Iterable, Mapping
from fractions import Fraction

from reflsn.bounds import BasisNorm, Bound, PaperForm
from reflsn.bounds.of_model import Request, Survey
from reflsn.bounds.section3.bases import candidate_count, within_budget
from reflsn.cli.bounds_document import worst_names
from reflsn.cli.common import say, say_table
from reflsn.model.display import decimal_text, number_text, sqrt_text

_DIGITS = 6
_NAMES_SHOWN = 12

# By the JSON name of each figure: its symbol, its equation and its meaning.
FIGURES = {
    "epsilon_bar": ("ε̄", "3.23", "the largest ε at which (3.3) gives x̄"),
    "tau": ("τ", "3.24", "bounds ‖x̄(ε)‖₁ up to ε₀"),
    "basis_norm": ("K", "3.22", "the largest ‖B⁻¹‖₁"),
    "beta_bar": ("β̄", "3.25", "bounds the multipliers up to ε₀"),
    "sigma2": ("σ", "3.27", "the constant of (3.26) and Theorem 3.8"),
    "delta2": ("δ", "3.31", "the constant of Theorem 3.7, from u = v = 0"),
    "first_exact_step": ("ī", "3.32", "the first step with ε ≤ ε̄"),
    "beta_sharp": ("β*", "ours", "the least bound on the multipliers along the schedule"),
    "sigma2_sharp": ("σ*", "ours", "serves for σ along the schedule"),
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
_RESULTS = {
    "2.7": "(2.7) Theorem 2.2",
    "2.13": "(2.13) Remark 2.3",
    "2.15": "(2.15) Corollary 2.4",
    "2.19": "(2.19) Theorem 2.5",
    "3.6": "(3.6) Theorem 3.1",
    "3.8": "(3.8) Theorem 3.2 at ε₀",
    "3.9": "(3.9) Theorem 3.2",
    "3.19": "(3.19) Theorem 2.2 on (3.3)",
    "3.26": "(3.26) the residual (3.14)",
    "lagrangian": "The Lagrangian bound",
}
_SYMBOLS = {
    "alpha": "α",
    "beta": "β",
    "gamma": "γ",
    "epsilon": "ε",
    "lambda2": "λ²",
    "sigma2": "σ²",
}
# A term's label says which norm of the violations it takes, and what multiplies that.
_WEIGHTED_TERMS = {
    "dual": "α × sum of dual violations",
    "constraint": "β × largest constraint violation",
    "sign": "γ × largest sign violation",
    "norm2": "squared norm",
}
_UNWEIGHTED_TERMS = {
    "2.13": {name: f"sum of {name} violations" for name in ("dual", "constraint", "sign")},
    "3.26": {name: f"largest {name} violation" for name in ("constraint", "sign")},
}


def budget_notice(form: PaperForm, budget: int) -> str | None:
    """What to say, before any long work, if K will be bounded and not enumerated."""
    if not form.source.is_lp or within_budget(form, budget) or not any(form.b):
        return None
    return (
        f"{_count(candidate_count(form))} candidate bases of size {form.problem.n + 1} are past "
        f"the budget of {budget:,} (--budget); K gets the bound of Cramer and Hadamard"
    )


def show(request: Request, found: Survey, *, terms: bool) -> None:
    """An LP or a QP. The point comes before the constants, since it is what a user asked about."""
    problem, kind = request.problem, "an LP" if request.problem.is_lp else "a QP"
    say(f"{problem.name or 'The model'} is {kind}. {_shape(found.form)}")
    if found.point:
        source = "that of (2.20)" if request.dual is None else "from the duals given"
        applied = "Section 2 is applied to (3.3) at ε = min{ε̄, ε₀}, and " if problem.is_lp else ""
        show_point(found, f"{applied}u is {source}.", terms=terms)
        say()
    if problem.is_lp:
        say(f"Constants at ε₀ = {number_text(request.epsilon0)} and μ = {number_text(request.mu)}:")
    elif found.figures:
        say("Constants:")
    show_figures(found, FIGURES)
    if (largest := found.figures.get("basis_norm")) and found.form:
        _show_bases(largest, found.form)


def show_figures(found: Survey, labels: Mapping[str, tuple[str, str, str]]) -> None:
    """The constants, in the order of `labels`."""
    names = (name for name in labels if name in found.figures)
    say_table((_figure_row(name, labels[name], found) for name in names), "  ")


def show_point(found: Survey, multipliers: str, *, terms: bool) -> None:
    """The true distance and the best bound, and then every bound. `multipliers` says what u is."""
    point = found.point
    assert point is not None
    low, high = point.distance2 if isinstance(point.distance2, tuple) else [point.distance2] * 2
    say()
    if low is not None and sqrt_text(low, _DIGITS) == sqrt_text(high, _DIGITS):
        say(f"The true distance ‖x − x̄‖ is {sqrt_text(low, _DIGITS)}.")
    elif low is not None:
        ends = f"{sqrt_text(low, _DIGITS, 'down')} and {sqrt_text(high, _DIGITS, 'up')}"
        say(f"The true distance ‖x − x̄‖ is between {ends}.")
    if best := point.best:
        say(f"The best bound is {_bound_line(best, low).replace('The ', 'the ', 1)}.")
    say()
    say(multipliers + ("" if terms or not best else " --terms shows what makes up each bound."))
    for equation, result in _RESULTS.items():
        if equation in point.bounds:
            say(_bound_line(point.bounds[equation], low))
            if terms:
                _show_terms(point.bounds[equation])
        elif equation in point.unmet:
            say(f"{result}: no bound. It {point.unmet[equation]}.")
        elif equation in found.unfinished:
            say(f"{result}: time ran out.")


def constant_text(name: str, value: Fraction | float) -> str:
    """A constant by its JSON name, as every verb prints it: rounded so that a bound stays true.

    A name that ends in 2, but for a suffix, holds a square, and its root is printed.
    """
    if isinstance(value, float):
        return "inf"
    if name.removesuffix("_sharp").endswith("2"):
        return sqrt_text(value, _DIGITS, "up")
    return _rounded(name, value)


def _shape(form: PaperForm | None) -> str:
    if form is None:
        return "Time ran out on the way to the paper's form."
    shape = f"In the paper's form, m = {form.problem.m} and n = {form.problem.n}"
    return shape + (f", with {len(form.split)} of its columns split." if form.split else ".")


def _figure_row(name: str, label: tuple[str, str, str], found: Survey) -> list[str]:
    (symbol, equation, meaning), value = label, found.figures[name]
    if value is None:
        return [symbol, f"({equation})", "none", found.unmet.get(name, "time ran out")]
    if name in _FROM_K and not found.figures["basis_norm"].exact:
        meaning = "an upper bound, by Cramer and Hadamard"
    text = constant_text(name, value.value if isinstance(value, BasisNorm) else value)
    return [symbol, f"({equation})", text, meaning]


def _show_bases(largest: BasisNorm, form: PaperForm) -> None:
    worst = worst_names(largest, form)
    if worst is None or largest.nonsingular is None:
        say(f"The {_count(largest.candidates)} candidate bases were not enumerated.")
        return
    say(f"Of {largest.candidates:,} candidate bases, {largest.nonsingular:,} are nonsingular.")
    say(f"The worst has u on {_listed(worst['u'])}, and v on {_listed(worst['v'])}.")


def _bound_line(bound: Bound, distance2: Fraction | None) -> str:
    result = _RESULTS.get(bound.equation, bound.equation)
    line = f"{result}: at most {sqrt_text(bound.bound2, _DIGITS, 'up')}"
    if distance2:
        line += f", which is {sqrt_text(bound.bound2 / distance2, 3)} times the distance"
    return line


def _show_terms(bound: Bound) -> None:
    labels = _UNWEIGHTED_TERMS.get(bound.equation, _WEIGHTED_TERMS)
    terms = {labels.get(name, name): _rounded(name, term) for name, term in bound.terms.items()}
    total = " + ".join(terms.values()).replace("+ -", "- ")
    say(f"    bound² = {_rounded('scale', bound.scale)} × ({total})")
    say_table(terms.items(), "    ")
    used = [
        f"{_SYMBOLS.get(name, name)} = {_rounded(name, v)}" for name, v in bound.constants.items()
    ]
    if used:
        say(f"    with {', '.join(used)}")


def _rounded(name: str, value: Fraction) -> str:
    return decimal_text(value, _DIGITS, "down" if name in _LOWER_BOUNDS else "up")


def _count(count: int) -> str:
    return f"{count:,}" if count < 10**15 else decimal_text(count, 3)


def _listed(names: Iterable[str]) -> str:
    listed = list(names)
    more = f" and {len(listed) - _NAMES_SHOWN} more" if len(listed) > _NAMES_SHOWN else ""
    return ", ".join(listed[:_NAMES_SHOWN]) + more or "no column"
