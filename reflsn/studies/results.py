"""What a run gives back, and the two tidy tables. Every cell is text, so that it is kept as is."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from reflsn.model.display import Rounding, spreadsheet_text, sqrt_text
from reflsn.model.numbers import Q
from reflsn.plotting import log10

Row = dict[str, str]

DONE, STALLED, BUDGET = "done", "stalled", "budget spent"
NOT_APPLICABLE, TIMED_OUT, FAILED = "does not apply", "timed out", "failed"
SKIPPED, PENDING = "skipped", "pending"
RIGHT = "right status"
"""The verdict on a solver's answer that passes. Any other is a kind of fault."""
DEFAULT = "default"
"""The `tolerance` of a solver's first row, for which none was asked."""
DIGITS = 6

_RUN = ("model", "part", "run", "status")
PARAMETERS = ("scheme", "inner", "bits", "omega", "mu", "nu", "path", "solver")
RUN_COLUMNS = (
    *_RUN,
    *PARAMETERS,
    *("answer", "epsilon_bar", "sigma", "sigma_exact", "sigma_sharp", "first_exact_step"),
    *("steps", "stall_step", "sweeps", "least_error", "log10_least_error"),
    *("observed_rate", "proved_rate", "observed_order", "proved_order", "solver_version", "note"),
)
RESULT_COLUMNS = (
    *_RUN,
    *PARAMETERS,
    *("step", "accepted", "epsilon", "sweeps", "working_bits", "residual"),
    *(
        "error",
        "log10_error",
        "envelope",
        "log10_envelope",
        "envelope_sharp",
        "log10_envelope_sharp",
    ),
    *("equation", "multipliers", "bound", "ratio", "log10_ratio"),
    *("tolerance", "answer", "verdict", "correct_digits", "note", "dual_digits"),
)

TIME_COLUMNS = ("model", "solver", "tolerance", "seconds")

_TEXT_COLUMNS = ("model", "equation", "multipliers", "solver", "solver_version", "note")
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[+-]\d+)?|-?inf")


@dataclass(frozen=True)
class RunResult:
    """How a run ended, its `summary`, and a row for each thing that it measured.

    `known` is what later runs on the model need. `time_limit` is the one that cut it short.
    """

    status: str
    note: str = ""
    summary: Row = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    known: dict[str, Any] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    time_limit: float | None = None


@dataclass(frozen=True)
class Record:
    """A run as the tables show it: its line of runs.csv, and its lines of results.csv."""

    cells: Row
    rows: list[Row]

    def __getitem__(self, column: str) -> str:
        return self.cells[column]


def record_of(labels: Row, outcome: RunResult) -> Record:
    """A run that measured nothing still has one row, which says why."""
    shared = {**labels, "status": outcome.status, "note": outcome.note}
    rows = [_filled(shared | row, RESULT_COLUMNS) for row in outcome.rows or [{}]]
    return Record(_filled(shared | outcome.summary, RUN_COLUMNS), rows)


def lacks_point(row: Row) -> bool:
    """A solver rightly says "optimal", but its x is absent, of the wrong length or not finite."""
    is_optimal = row["answer"] == "optimal" and row.get("verdict") != "wrong status"
    return is_optimal and not row.get("correct_digits")


def has_failed(row: Row) -> bool:
    if row["answer"] == "unsupported":
        return False
    return row.get("verdict") != RIGHT or lacks_point(row)


def tally(runs: Iterable[Mapping[str, str]]) -> str:
    """How many runs have each status, the commonest first."""
    statuses = Counter(run["status"] for run in runs)
    return ", ".join(f"{count:,} {status}" for status, count in statuses.most_common())


def root_cells(name: str, square: Q | Fraction, rounding: Rounding = "nearest") -> Row:
    """A root, and its logarithm, which a program that reads doubles can use at any size.

    >>> root_cells("error", Fraction(4, 10**1000))
    {'error': '2e-500', 'log10_error': '-499.6990'}
    """
    height = f"{log10(square) / 2:z.4f}" if square else "-inf"
    return {name: sqrt_text(square, DIGITS, rounding), f"log10_{name}": height}


def csv_text(rows: Iterable[Mapping[str, str]], columns: Sequence[str]) -> str:
    """CSV in which all text is quoted, and a `'` precedes any that could pass for a formula.

    >>> csv_text([{"model": "=1+1", "log10_error": "-3.5"}], ["model", "log10_error"])
    'model,log10_error\\n"\\'=1+1",-3.5\\n'
    """
    lines = [",".join(_cell(row[column], column) for column in columns) for row in rows]
    return "\n".join([",".join(columns), *lines, ""])


def _cell(value: str, column: str) -> str:
    if not value or (column not in _TEXT_COLUMNS and _NUMBER.fullmatch(value)):
        return value
    text = spreadsheet_text(value).replace('"', '""')
    return f'"{text}"'


def _filled(cells: Row, columns: Sequence[str]) -> Row:
    return {column: cells.get(column, "") for column in columns}
