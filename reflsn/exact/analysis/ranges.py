"""What `reflsn.ranges` returns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, Self, TypeAlias

from reflsn.exact.analysis.ranging import Finding, Wanted
from reflsn.formats.tables import Table, to_frame, to_html
from reflsn.model.display import exact_text
from reflsn.model.errors import InputError
from reflsn.model.numbers import quoted, to_fraction
from reflsn.model.problem import Problem

Range: TypeAlias = tuple[Fraction | float, Fraction | float]
"""The least and the greatest value. An end is a float only if it is infinite."""


class ColumnRanges(NamedTuple):
    """A column's range over all optima, and the range of its cost in which x stays optimal."""

    value: Range | None = None
    cost: Range | None = None


class RowRanges(NamedTuple):
    """A row's range over all optimal duals, and the shifts of its limits over which they hold."""

    dual: Range | None = None
    shift: Range | None = None


@dataclass(frozen=True, repr=False)
class Ranges:
    """Proved ranges by name, in the order in which they were asked for.

    `status` is that of the model, or "limit" if time ran out. Then these are the ranges that were
    finished, and `unfinished` counts the others. A range that is not there is None.
    """

    problem: Problem
    status: str
    columns: Mapping[str, ColumnRanges]
    rows: Mapping[str, RowRanges]
    unfinished: int = 0
    __iter__ = None  # Otherwise Python would iterate by trying the keys 0, 1, 2, ...

    @classmethod
    def of(
        cls, problem: Problem, status: str, wanted: Wanted, found: list[Finding], **more: Any
    ) -> Self:
        """Internal: the findings by name. `more` holds the fields of a subclass."""
        ranges = {(each.kind, each.position): _public(each) for each in found}

        def named(kind: Any, names: tuple[str, ...], positions: Any) -> dict[str, Any]:
            entries = ((k, [ranges.get((field, k)) for field in kind._fields]) for k in positions)
            return {names[k]: kind(*entry) for k, entry in entries if any(entry)}

        columns = named(ColumnRanges, problem.column_names, wanted.columns)
        rows = named(RowRanges, problem.row_names, wanted.rows)
        unfinished = wanted.total - len(ranges) if status == "limit" else 0
        return cls(problem, status, columns, rows, unfinished, **more)

    def __getitem__(self, key: Any) -> Any:
        """The ranges of the column of this name, or else of the row."""
        found = isinstance(key, str) and (self.columns.get(key) or self.rows.get(key))
        if not found:
            raise InputError(f"there is no range for {quoted(key)}. The status is {self.status!r}.")
        return found

    def to_json(self) -> dict[str, Any]:
        """What `reflsn ranges --json` writes, as a JSON value."""
        return {
            "problem": self.problem.name,
            "status": self.status,
            "columns": {name: _document(entry) for name, entry in self.columns.items()},
            "rows": {name: _document(entry) for name, entry in self.rows.items()},
        }

    def to_frame(self, part: str | None = None) -> Any:
        """A pandas table by name of the "columns", the "rows", or by default both.

        Each end is there as a float, and under the same heading with `_exact` as a Fraction.
        """
        return to_frame(_table(self.columns), _table(self.rows), part)

    def _repr_html_(self) -> str:
        tables = (_table(undetermined_first(part)) for part in (self.columns, self.rows))
        return to_html(repr(self)[1:-1], *tables)

    def __repr__(self) -> str:
        facts = [self.status + (f", {self.unfinished:,} unfinished" if self.unfinished else "")]
        for what, part in (("columns", self.columns), ("duals", self.rows)):
            if part:
                count = sum(map(is_undetermined, part.values()))
                facts.append(f"{count:,} of {len(part):,} {what} not determined")
        return f"<Ranges: {'; '.join(facts)}>"


def is_undetermined(entry: ColumnRanges | RowRanges) -> bool:
    """Whether the optima differ in this column, or the optimal duals in this row."""
    return entry[0] is not None and entry[0][0] != entry[0][1]


def undetermined_first(part: Mapping[str, Any]) -> dict[str, Any]:
    return dict(sorted(part.items(), key=lambda item: not is_undetermined(item[1])))


def _public(found: Finding) -> Range:
    lo = -math.inf if found.lo is None else to_fraction(found.lo)
    return lo, math.inf if found.hi is None else to_fraction(found.hi)


def _document(entry: ColumnRanges | RowRanges) -> dict[str, list[str]]:
    return {
        field: [str(end) if isinstance(end, float) else exact_text(end) for end in ends]
        for field, ends in entry._asdict().items()
        if ends
    }


def _table(part: Mapping[str, Any]) -> Table:
    fields = {}
    for field in next(iter(part.values()))._fields if part else ():
        ranges = [getattr(entry, field) for entry in part.values()]
        if any(ranges):
            fields[f"{field}_lo"] = [ends and ends[0] for ends in ranges]
            fields[f"{field}_hi"] = [ends and ends[1] for ends in ranges]
    return Table(list(part), fields)
