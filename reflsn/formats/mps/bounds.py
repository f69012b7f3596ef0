"""The BOUNDS section of an MPS file, and the choice among several named sets."""

import math

from reflsn.formats.mps.columns import Columns
from reflsn.formats.mps.fields import without_comment
from reflsn.formats.reading import Reading, Side, as_limit, with_zero
from reflsn.model.errors import InputError
from reflsn.model.numbers import ONE, ZERO, Q, quoted

_VALUED = ("UP", "LO", "FX", "UI", "LI", "SC", "SI")
_VALUELESS: dict[str, tuple[Side | None, Side | None]] = {
    "FR": (-math.inf, math.inf),
    "MI": (-math.inf, None),
    "PL": (None, math.inf),
    "BV": (ZERO, ONE),
}
_DISCRETE = {
    "BV": "binary",
    "LI": "integer",
    "UI": "integer",
    "SC": "semi-continuous",
    "SI": "semi-integer",
}


class FirstSet:
    """Of the sets in an RHS, RANGES or BOUNDS section, the first one counts."""

    def __init__(self, reading: Reading, section: str) -> None:
        self._reading, self._section = reading, section
        self.name: str | None = None
        self._current = ""

    def holds(self, name: str) -> bool:
        """Whether a record counts. One with no set name continues the set before it."""
        if self.name is None:
            self.name = name
        if name and name != self._current:
            self._current = name
            if name != self.name:
                first = quoted(self.name) if self.name else "which has no name"
                self._reading.assume(
                    self._section,
                    f"the {self._section} set {quoted(name)} is ignored for the first, {first}",
                )
        return self._current == self.name


class Bounds:
    """Collects bound records, and applies the defaults once all are known."""

    def __init__(self, reading: Reading, columns: Columns) -> None:
        self._reading, self._columns = reading, columns
        self._sets = FirstSet(reading, "BOUNDS")
        self._lower: dict[str, Q | None] = {}
        self._upper: dict[str, Q | None] = {}
        self._negative: dict[str, int] = {}
        self._semi: list[str] = []
        self.marked: dict[str, int] = {}

    def add(self, fields: list[str]) -> None:
        kind = fields[0].upper()
        set_name, column, token = self._parts(kind, fields)
        if not column:
            raise InputError(f"the {kind} bound names no column")
        if kind in _VALUELESS and token:
            self._reading.numbers.extended(token)
        if not self._sets.holds(set_name):
            self._reading.numbers.extended(token or "0")
            return
        self._columns.admit(column)
        if kind in _DISCRETE:
            self._reading.need_relaxation(f"the column {quoted(column)} is {_DISCRETE[kind]}")
        low, high = _VALUELESS.get(kind) or self._sides(kind, column, self._reading.side(token))
        if low is not None:
            self._set(self._lower, column, low, upper=False)
        if high is not None:
            self._set(self._upper, column, high, upper=True)

    def limits(self) -> tuple[list[Q | None], list[Q | None]]:
        lower, upper, reading = self._lower, self._upper, self._reading
        for column, reading.line in self._negative.items():
            if column not in lower:
                lower[column] = None
                reading.assume(
                    "negative",
                    f"{quoted(column)} has a negative upper bound and no lower bound, "
                    "which is taken as -infinity",
                )
        for column, reading.line in self.marked.items():
            if column not in lower and column not in upper:
                upper[column] = ONE
                reading.assume(
                    "binary", f"the integer column {quoted(column)} has no bounds, and gets [0, 1]"
                )
        for column in self._semi:
            lower[column], upper[column] = with_zero(lower.get(column, ZERO), upper[column])
        return [lower.get(c, ZERO) for c in self._columns], [upper.get(c) for c in self._columns]

    def _parts(self, kind: str, fields: list[str]) -> tuple[str, str, str]:
        """The set's name, the column and the value, of which the first and last may be absent."""
        if kind not in _VALUED and kind not in _VALUELESS:
            raise InputError(f"{quoted(fields[0])} is not a type of bound")
        valued = kind in _VALUED
        if valued and len(fields) == 4 and fields[3][:1] not in "$*":
            return fields[1], fields[2], fields[3]
        parts = without_comment(self._reading, fields, 3 if valued else 2, self._columns)[1:]
        if len(parts) == 3:
            return parts[0], parts[1], parts[2]
        if len(parts) == 2 and valued:
            if parts[0] not in self._columns and parts[1] in self._columns:
                raise InputError(f"the {kind} bound of {quoted(parts[1])} has no value")
            return "", parts[0], parts[1]
        if len(parts) == 2:
            # These are a set and a column, or a column and a value that will be ignored.
            first_is_column, second_is_column = (part in self._columns for part in parts)
            has_sets = self._sets.name != ""
            if has_sets if first_is_column == second_is_column else second_is_column:
                return parts[0], parts[1], ""
            return "", parts[0], parts[1]
        if len(parts) == 1 and not valued:
            return "", parts[0], ""
        raise InputError(
            f"a {kind} bound has a set name if any, a column{' and a value' if valued else ''}, "
            f"but {len(parts)} fields follow it"
        )

    def _sides(self, kind: str, column: str, value: Side) -> tuple[Side | None, Side | None]:
        if kind == "FX":
            return value, value
        if kind in ("LO", "LI"):
            return value, None
        if kind in ("SC", "SI"):
            if not value:
                raise InputError(f"an {kind} bound of 0 means no limit to some solvers only")
            self._semi.append(column)
        if value < 0:
            self._negative[column] = self._reading.line
        return None, value

    def _set(self, sides: dict[str, Q | None], column: str, value: Side, *, upper: bool) -> None:
        if column in sides:
            raise InputError(
                f"the {'upper' if upper else 'lower'} bound of {quoted(column)} is given twice, "
                "and solvers differ on which counts"
            )
        sides[column] = as_limit(value, "the column", column, upper=upper)
