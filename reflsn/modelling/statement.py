"""A model as its user stated it, in exact numbers, with the way back to the user's own objects."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, Self

from gmpy2 import mpq

from reflsn.model.deadline import check_deadline
from reflsn.model.errors import InputError
from reflsn.model.numbers import ZERO, Q, exact, extended, quoted, to_float
from reflsn.modelling.evaluation import Evaluation, Noise
from reflsn.modelling.expressions import Expression, Term, Value, column_of, parts

# The statuses of CVXPY and COBRApy that claim something, in the words of `reflsn.check`.
CLAIMS = {
    "optimal": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "infeasible_or_unbounded": "infeasible or unbounded",
}
_NEVER_NEGATIVE = {"abs", "huber", "norm", "pnorm", "geo_mean", "quad_over_lin", "exp", "nonneg"}
# From this size on, the doubles are further apart than the integers.
LARGE_DOUBLE = 2.0**53
# A large number with more significant digits than this was computed, and not typed as a float.
_TYPED_DIGITS = 12


class Row(NamedTuple):
    """lo ≤ body ≤ hi. The package's own dual is `dual_sign` times the row's dual in reflsn."""

    name: str
    body: Value
    lo: Q | None
    hi: Q | None
    dual_sign: int = 1


class Found(NamedTuple):
    """What one of the user's objects stands for: one entry, or an array or a dict of entries.

    A variable's entry is an expression. A constraint's entry is the index of its row.
    """

    entries: Any
    is_constraint: bool = False


@dataclass(frozen=True)
class LastSolve:
    """What a solver left behind: its claim, a value for each column, and a dual for each row.

    A value or a dual that it did not leave is None. Duals have the package's own signs.
    """

    status: str | None
    values: list[Any]
    duals: list[Any] | None = None


class ById(dict[int, Any]):
    """A table by the `id` of the user's objects, on which == would build a constraint.

    A pickled or copied one is empty, since its ids might by then belong to other objects.
    """

    def __reduce__(self) -> tuple[type["ById"], tuple[()]]:
        return ById, ()


class Statement(ABC):
    """Each package's reader fills this in. The last `auxiliaries` columns are not in the norm."""

    how_to_solve: str
    """The package's call that leaves an answer in the model, for an error message."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.column_names: list[str] = []
        self.lo: list[Q | None] = []
        self.hi: list[Q | None] = []
        self.auxiliaries = 0
        self.rows: list[Row] = []
        self.auxiliary_rows = 0
        """So many of the last rows are the reader's own, and no constraints of the user's."""
        self.objective: Value = ZERO
        self.maximize = False
        self.rounded: list[str] = []
        """The irrational constants that were taken at the package's own floating-point value."""
        self.caveats: list[str] = []
        """Other warnings about how the model was read."""
        self._signs: dict[Term, int] = {}

    @property
    def own_rows(self) -> int:
        return len(self.rows) - self.auxiliary_rows

    @abstractmethod
    def find(self, key: Any) -> Found | None:
        """One of the user's variables or constraints, or None if it is not in the model."""

    @abstractmethod
    def last_solve(self) -> LastSolve: ...

    @abstractmethod
    def evaluate(self, point: Sequence[float], noise: Noise | None) -> Evaluation:
        """What the package makes of a point in the columns. The user's model is left unchanged.

        This must not use the rows, the bounds or the objective as they were read, since it is the
        independent opinion against which the alarm tests them.
        """

    def restated(
        self, lo: Sequence[Q | None], hi: Sequence[Q | None], rows: Sequence[Row], objective: Value
    ) -> Self:
        """A copy with other parts, for an auxiliary program over the same columns."""
        other = copy(self)
        other.column_names, other.lo, other.hi = list(self.column_names), list(lo), list(hi)
        other.rows, other.objective, other._signs = list(rows), objective, {}
        return other

    def note_large_doubles(self, values: Iterable[Any]) -> None:
        """Warn of a double that may stand for a long integer, which the package has rounded."""
        for value in values:
            if isinstance(value, float) and LARGE_DOUBLE <= abs(value) < math.inf:
                read = number(float(value))
                if read != int(value) and len(str(abs(read)).rstrip("0")) > _TYPED_DIGITS:
                    self.caveats.append(
                        f"the model holds the double {float(value)!r}, which is read as that "
                        f"decimal and not as {int(value)}. If you gave a longer integer, the "
                        "package has rounded it: state it as a product of smaller constants, or "
                        "build a reflsn.Problem."
                    )
                    return

    def result_of(self, given: Any) -> LastSolve | None:
        """The answer in `given`, if that is the package's own kind of result."""
        return None

    def place(self, entries: Any, given: Any, values: list[Any]) -> None:
        """Copy the values given for one of the user's variables into its columns' places."""
        if isinstance(entries, dict):
            for index, entry in entries.items():
                self.place(entry, given[index], values)
        elif hasattr(entries, "flat"):
            for entry, value in zip(entries.flat, given.flat, strict=True):
                self.place(entry, value, values)
        elif (j := column_of(entries)) is not None:
            values[j] = given
        elif type(entries) is not Expression and not _is_same(given, entries):
            raise InputError(
                f"it has the value {quoted(given)} where the model fixes {to_float(entries)}"
            )

    def add_column(self, name: str, lo: Q | None, hi: Q | None) -> int:
        check_deadline()
        self.column_names.append(name)
        self.lo.append(lo)
        self.hi.append(hi)
        return len(self.lo) - 1

    def sign(self, value: Value) -> int:
        """1 if the columns' bounds show that the value is never negative, −1 if never positive.

        It is 0 where they show neither.
        """
        weights, constant = parts(value)
        signs = {self._key_sign(key) * (1 if w > 0 else -1) for key, w in weights.items()}
        if constant or not weights:
            signs.add(1 if constant >= 0 else -1)
        return signs.pop() if len(signs) == 1 else 0

    def _key_sign(self, key: int | Term) -> int:
        if isinstance(key, int):
            lo, hi = self.lo[key], self.hi[key]
            return 1 if lo is not None and lo >= 0 else -1 if hi is not None and hi <= 0 else 0
        if key not in self._signs:
            self._signs[key] = self._term_sign(key)
        return self._signs[key]

    def _term_sign(self, key: Term) -> int:
        if key.kind in _NEVER_NEGATIVE or (key.kind == "power" and key.number % 2 != 1):
            return 1
        signs = [self.sign(arg) for arg in key.args]
        if key.kind == "max":
            return max(signs)
        if key.kind in ("sum", "sum_largest", "power"):
            return signs[0] if len(set(signs)) == 1 else 0
        return 0


# Models repeat a few numbers many times, and finding a float's shortest decimal is slow.
@lru_cache(maxsize=4096, typed=True)
def number(value: Any) -> Q:
    check_deadline()
    if type(value) is float and math.isfinite(value):
        return mpq(repr(value))  # As `exact` would read it, at a third of the cost.
    return exact(value, "a number in it")


def _is_same(given: Any, fixed: Q) -> bool:
    return to_float(exact(given, "a value in it")) == to_float(fixed)


def limit(value: Any, *, upper: bool) -> Q | None:
    """A bound exactly, or None where it is absent or infinite."""
    if value is None or value == (math.inf if upper else -math.inf):
        return None
    if value != value or value in (math.inf, -math.inf):
        side = "an upper" if upper else "a lower"
        raise InputError(f"it has {side} limit of {extended(value, 'it', 'decimal')}")
    return number(value)


@lru_cache(maxsize=256, typed=True)  # Most variables share their bounds.
def plain_bounds(lo: Any, hi: Any) -> tuple[Q | None, Q | None]:
    return limit(lo, upper=False), limit(hi, upper=True)


def nearest_zero(lo: Q | None, hi: Q | None) -> Q:
    """The value of least norm for a variable that nothing but its bounds constrains."""
    return lo if lo is not None and lo > 0 else hi if hi is not None and hi < 0 else ZERO


def unused(lo: Q | None, hi: Q | None) -> Expression:
    """The entry of a variable that the model does not use. Unlike a number, it fixes nothing."""
    return Expression({}, nearest_zero(lo, hi))


def at(place: str, error: InputError) -> InputError:
    """The error, led by the user's name for the object in which it arose."""
    return InputError(f"{place}: {str(error).rstrip('.')}.")


def integer_error(name: str, mend: str) -> InputError:
    return InputError(
        f"variable {quoted(name)} is integer, and reflsn solves continuous models. "
        f"For the relaxation, {mend}."
    )


def distinct(names: Iterable[str]) -> list[str]:
    """The names, with #2, #3 and so on after any that repeats, as a certificate needs."""
    listed = list(names)
    taken = set(listed)
    if len(taken) == len(listed) and "" not in taken:
        return listed
    counts = {"": 0}
    for k, name in enumerate(listed):
        if name not in counts:
            counts[name] = 1
            continue
        while listed[k] in taken:
            counts[name] += 1
            listed[k] = f"{name}#{counts[name]}"
        taken.add(listed[k])
    return listed
