"""A sequence of edits to an LP, and the calls and the models that it comes to.

A step names its row or column by a label, which unlike an index survives when other steps are
dropped. The steps before `CREATE` build the model that the solver starts from.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gmpy2 import mpq

from reflsn.model.problem import Problem
from reflsn.model.sparse import sparse_row

METHODS = (
    *("set_cost", "set_bounds", "set_row_bounds", "set_coefficient"),
    *("add_row", "delete_row", "add_column", "delete_column"),
)


class Step(NamedTuple):
    """`value` is a cost or a coefficient. `entries` are those of a new line, by label."""

    method: str
    row: int | None = None
    column: int | None = None
    value: int = 0
    lo: int | None = None
    hi: int | None = None
    entries: tuple[tuple[int, int], ...] = ()


CREATE, SOLVE = Step("create"), Step("solve")


@dataclass
class EditedModel:
    """`columns` and `rows` hold, by label and in order, the step that would add each as it is."""

    columns: dict[int, Step] = field(default_factory=dict)
    rows: dict[int, Step] = field(default_factory=dict)
    cells: dict[tuple[int, int], int] = field(default_factory=dict)

    def copy(self) -> "EditedModel":
        return EditedModel(dict(self.columns), dict(self.rows), dict(self.cells))

    def apply(self, step: Step) -> tuple[Any, ...] | None:
        """Return the call that makes this edit, or None if its row or column is not there."""
        rows, columns = list(self.rows), list(self.columns)
        value, limits = (
            float(step.value),
            [None if end is None else float(end) for end in (step.lo, step.hi)],
        )
        entries: Mapping[int, int] = dict(step.entries)
        row, column = step.row or 0, step.column or 0
        if step.method == "add_row":
            self.rows[row] = step
            self.cells |= {(row, j): entries[j] for j in columns if j in entries}
            return step.method, [float(entries.get(j, 0)) for j in columns], *limits
        if step.method == "add_column":
            self.columns[column] = step
            self.cells |= {(i, column): entries[i] for i in rows if i in entries}
            return step.method, value, [float(entries.get(i, 0)) for i in rows], *limits
        if step.row not in (None, *rows) or step.column not in (None, *columns):
            return None
        if step.method == "set_coefficient":
            self.cells[row, column] = step.value
            return step.method, rows.index(row), columns.index(column), value
        lines, label = (self.columns, column) if step.row is None else (self.rows, row)
        index = list(lines).index(label)
        if step.method == "set_cost":
            lines[label] = lines[label]._replace(value=step.value)
            return step.method, index, value
        if step.method.startswith("delete"):
            del lines[label]
            return step.method, index
        lines[label] = lines[label]._replace(lo=step.lo, hi=step.hi)
        return step.method, index, *limits

    def problem(self) -> Problem:
        def side(lines: Mapping[int, Step], name: str) -> list[Any]:
            ends = (getattr(step, name) for step in lines.values())
            return [None if end is None else mpq(end) for end in ends]

        rows = (
            sparse_row({k: self.cells.get((i, j), 0) for k, j in enumerate(self.columns)})
            for i in self.rows
        )
        limits = (side(lines, name) for lines in (self.rows, self.columns) for name in ("lo", "hi"))
        return Problem.from_exact(
            side(self.columns, "value"), rows, *limits, name="finding", floats="binary"
        )


class Session(NamedTuple):
    """The model that a solver starts from, the calls to it, and the model at each solve."""

    start: Problem
    calls: list[tuple[Any, ...]]
    solved: list[Problem]


def session_of(steps: Iterable[Step]) -> Session | None:
    """None if the solver would at any time have no column, or bounds that cross."""
    model, session = EditedModel(), None
    for step in steps:
        if step.lo is not None and step.hi is not None and step.lo > step.hi:
            return None
        if step == CREATE:
            session = Session(model.problem(), [], [])
        elif session is not None and step == SOLVE:
            session.calls.append(("solve",))
            session.solved.append(model.problem())
        elif (call := model.apply(step)) is not None and session is not None:
            session.calls.append(call)
        if session is not None and not model.columns:
            return None
    return session
