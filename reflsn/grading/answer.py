"""What a solver under test said about a problem."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any, Literal

from gmpy2 import mpq

from reflsn.grading.figures import PartGrade
from reflsn.grading.text import point_text
from reflsn.model.arrays import named_vector
from reflsn.model.display import printable
from reflsn.model.errors import InputError
from reflsn.model.numbers import Floats, Q, exact, quoted, to_float, to_fraction, to_fractions
from reflsn.model.plain import Model
from reflsn.model.problem import Problem, numbered

AnswerStatus = Literal[
    "optimal",
    "infeasible",
    "unbounded",
    "infeasible or unbounded",
    "gave up",
    "unsupported",
    "crash",
    "hang",
]


Vector = tuple[Fraction, ...]
BASIS_STATUSES = ("basic", "lower", "upper", "zero", "nonbasic")
FEWEST_DIGITS = 6
"""A plain file shows only the digits that its values need, and is taken to keep at least these."""
_FIELDS = {
    "objective": ("objective",),
    "duals": ("dual", "reduced_costs", "lower_marginals"),
    "ray": ("ray", "farkas"),
    "basis": ("basis",),
}


@dataclass(frozen=True, kw_only=True)
class Parts:
    """What an answer has besides its status and x, in the model's own rows, columns and sense."""

    objective: Fraction | None = None
    dual: Vector | None = None
    reduced_costs: Vector | None = None
    lower_marginals: Vector | None = None
    """SciPy's: the share of each reduced cost that is on the lower bound, in a minimisation."""
    ray: Vector | None = None
    farkas: Vector | None = None
    basis: tuple[str, ...] | None = None
    """The status of each column and then of each row."""
    unusable: tuple[tuple[str, str], ...] = ()
    """Each part that was given but could not be read, with the cause."""

    def gives(self, part: str) -> bool:
        has_values = any(getattr(self, name) is not None for name in _FIELDS[part])
        return has_values or part in dict(self.unusable)

    def unless_usable(self, part: str) -> PartGrade | None:
        """The grade of a part that is absent or could not be read."""
        if not self.gives(part):
            return PartGrade(holds=None, given=False, reason=f"the answer gives no {part}")
        if cause := dict(self.unusable).get(part):
            return PartGrade(holds=False, reason=f"the {part} cannot be read: {cause}")
        return None

    def by_name(self) -> dict[str, Any]:
        found = {field.name: getattr(self, field.name) for field in fields(Parts)}
        return {name: value for name, value in found.items() if value is not None}


def exact_parts(
    given: Mapping[str, Any],
    status: str | None,
    columns: Sequence[str],
    rows: Sequence[str],
    floats: Floats,
) -> dict[str, Any]:
    """The fields of `Parts`, from those of a solver's result that go with its status."""
    wanted = {"ray": "unbounded" in (status or ""), "farkas": "infeasible" in (status or "")}
    found: dict[str, Any] = {}
    unusable = dict(given.get("unusable", ()))
    for part, names in _FIELDS.items():
        for name in names:
            if given.get(name) is None or not wanted.get(name, status in (None, "optimal")):
                continue
            try:
                found[name] = _exact_part(name, given[name], columns, rows, floats)
            except (InputError, TypeError) as error:
                unusable[part] = str(error).rstrip(".")
    return found | {"unusable": tuple(unusable.items())}


def _exact_part(
    name: str, value: Any, columns: Sequence[str], rows: Sequence[str], floats: Floats
) -> Any:
    if name == "objective":
        return to_fraction(exact(value, "it", floats))
    names = rows if name in ("dual", "farkas") else columns
    if name != "basis":
        if isinstance(value, list) and names and not value:
            raise InputError(f"{name} has the wrong length, or holds what is no number")
        return to_fractions(named_vector(value, name, names, floats))
    if len(value) != len(columns) + len(rows):
        raise InputError("it needs a status for each column, and one for each row")
    for status in value:
        if status not in BASIS_STATUSES:
            raise InputError(f"{quoted(status)} is none of {', '.join(BASIS_STATUSES)}")
    return tuple(value)


@dataclass(frozen=True)
class Answer(Parts):
    """A solver's claim. `x` holds the binary values of its floats, or None if it gave no point.

    `detail` is the solver's own status, or what went wrong. `digits` is how many significant
    digits a solution file keeps, where that is limited. With `claims_nothing`, the solver gave a
    point but no status, so it is not held to the status "optimal".
    """

    status: AnswerStatus
    x: tuple[Fraction, ...] | None = None
    detail: str = ""
    digits: int | None = None
    traceback: str = ""
    claims_nothing: bool = False

    def __str__(self) -> str:
        """The status, the solver's own words if they differ, and the point in decimals."""
        words = f" ({self.detail})" if self.detail.lower() not in ("", self.status) else ""
        if self.x is None:
            return printable(self.status + words)
        return printable(f"{self.status}{words}: {point_text(numbered('x', len(self.x)), self.x)}")


def last_digit(digits: int) -> Q:
    """The largest relative error of rounding to this many significant digits."""
    return mpq(5, 10**digits)


def plain_model(problem: Problem, *, exact: bool) -> Model:
    """The problem in plain lists of doubles, or else of integers and Fractions."""

    def plain(value: Q | None) -> float | Fraction | None:
        if value is None:
            return None
        if not exact:
            return to_float(value)
        return int(value) if value.denominator == 1 else to_fraction(value)

    model: Model = {"maximize": problem.maximize, "c": list(map(plain, problem.c))}
    model["P"] = [{j: plain(p) for j, p in row} for row in problem.hessian] or None
    model["A"] = [{j: plain(a) for j, a in row} for row in problem.rows]
    for side in ("row_lo", "row_hi", "lo", "hi"):
        model[side] = list(map(plain, getattr(problem, side)))
    return model | {"offset": plain(problem.offset)} if problem.offset else model
