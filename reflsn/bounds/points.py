"""A user's x and multipliers, made exact, and the way between the two forms of multipliers.

A `dual` has one entry for each row of the user's model, with the signs of `Solution.dual`. A `u`
has one for each row of the paper's form, where every row is Aᵢx ≥ bᵢ, and is never negative.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from reflsn.bounds.form import FormLike, PaperForm, paper_form
from reflsn.bounds.hypotheses import UnmetHypothesisError
from reflsn.model import arrays
from reflsn.model.display import decimal_text
from reflsn.model.errors import InputError
from reflsn.model.numbers import ZERO, Q, quoted, to_fractions
from reflsn.model.problem import Problem

_CONVERT = "If these are a solver's duals, convert them with u_from_dual"


def u_from_dual(problem: FormLike, dual: Any, x: Any) -> tuple[Fraction, ...]:
    """The paper's u for a solver's row duals at x. Rows that hold bounds take the reduced costs.

    A dual whose sign belongs to a limit that its row lacks gives a negative entry.

    >>> u_from_dual(Problem([-1], [[1]], row_lo=0, row_hi=3), dual=[-1], x=[3])
    (Fraction(0, 1), Fraction(1, 1))
    """
    form = paper_form(problem)
    source = form.source
    return to_fractions(form.dual_to_paper(read_dual(source, dual), read_user_point(source, x)))


def dual_from_u(problem: FormLike, u: Any) -> tuple[Fraction, ...]:
    """The model's row duals, with the signs of `Solution.dual`, for the paper's u.

    >>> dual_from_u(Problem([-1], [[1]], row_lo=0, row_hi=3), [0, 1])
    (Fraction(-1, 1),)
    """
    form = paper_form(problem)
    dual = [ZERO] * form.source.m
    for origin, value in zip(form.origins, read_u(form, u)):
        if not origin.is_bound:
            dual[origin.position] += origin.sign * value
    return to_fractions(-value if form.source.maximize else value for value in dual)


def read_user_point(source: Problem, x: Any, name: str = "x") -> Sequence[Q]:
    """A point in the user's variables: in order, by name, or the x of a `Solution` or `Run`."""
    if hasattr(x, "certificate"):
        if x.x is None:
            raise InputError(f"{name} has the status {x.status!r}, and so holds no point.")
        x = x.x
    return arrays.named_vector(x, name, source.column_names, "decimal")


def read_point(form: PaperForm, x: Any, name: str = "x") -> Sequence[Q]:
    """A point in the paper's coordinates. After a split, its length tells which it was given in."""
    if not (isinstance(x, Mapping) or hasattr(x, "certificate") or hasattr(x, "to_numpy")):
        x = arrays.entries(x, name)
    if hasattr(x, "certificate") or isinstance(x, Mapping) or len(x) == form.source.n:
        return form.to_paper(read_user_point(form.source, x, name))
    return arrays.vector(x, name, "decimal", form.problem.n)


def read_dual(source: Problem, dual: Any) -> Sequence[Q]:
    return arrays.named_vector(dual, "dual", source.row_names, "decimal")


def read_u(form: PaperForm, u: Any) -> Sequence[Q]:
    """The paper's u. A solver's duals in its place are refused, where they show as such."""
    source, rows = form.source, form.problem.m
    if not isinstance(u, Mapping) and not hasattr(u, "to_numpy"):
        u = arrays.entries(u, "u")
        if len(u) == source.m != rows:
            raise InputError(
                f"u has {len(u)} entries but needs {rows}, one for each row of the paper's form. "
                f"{_CONVERT}."
            )
    return arrays.named_vector(u, "u", form.problem.row_names, "decimal")


def refuse_dual_signs(form: PaperForm, u: Sequence[Q]) -> None:
    """Refuse a u that is negative on a row where a solver's dual has the other sign."""
    sense = -1 if form.source.maximize else 1
    for origin, value, name in zip(form.origins, u, form.problem.row_names):
        if value < 0 and origin.sign != sense and form.problem.m == form.source.m:
            cause = f"u < 0 at {quoted(name)}, where it is {decimal_text(value, 6)}. {_CONVERT}"
            raise UnmetHypothesisError("u ≥ 0", cause)
